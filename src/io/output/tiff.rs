//! TIFF: pictures as BigTIFF in deflated tiles, and the header for rows of float heights.

use super::encoder::{Encoder, Header, picture_of};
use super::strip::{Strip, TILE};
use crate::raster::{Band, HeightScale, PictureKind, Rect, Size};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const DOUBLE: u16 = 12;
const LONG8: u16 = 16;

const TILE_OFFSETS: u16 = 324;
const TILE_LENGTHS: u16 = 325;

/// Tiles that are deflated at once.
const BATCH: usize = 64;

/// A tag, and its values. One with fewer bytes than its count needs is filled in later.
struct Entry {
    tag: u16,
    kind: u16,
    count: u64,
    bytes: Vec<u8>,
}

fn width_of(kind: u16) -> u64 {
    match kind {
        ASCII => 1,
        SHORT => 2,
        LONG => 4,
        _ => 8,
    }
}

fn entry(tag: u16, kind: u16, values: impl IntoIterator<Item = u64>) -> Entry {
    let width = width_of(kind);
    let bytes = |value: u64| value.to_le_bytes().into_iter().take(width as usize);
    let bytes: Vec<u8> = values.into_iter().flat_map(bytes).collect();
    Entry { tag, kind, count: bytes.len() as u64 / width, bytes }
}

fn common_entries(size: Size, description: &str) -> [Entry; 3] {
    [
        entry(256, LONG, [size.width.into()]),
        entry(257, LONG, [size.height.into()]),
        entry(270, ASCII, description.bytes().chain([0]).map(u64::from)),
    ]
}

/// Writes the header and the directory. Returns where each tag's values are, and where they end.
/// BigTIFF's counts and offsets are twice as wide.
fn write_directory(
    file: &mut File,
    big: bool,
    mut entries: Vec<Entry>,
) -> io::Result<(Vec<(u16, u64)>, u64)> {
    let word = if big { 8 } else { 4 };
    let number = |value: u64| value.to_le_bytes()[..word].to_vec();
    let mut table = match big {
        true => [&b"II\x2b\0\x08\0\0\0"[..], &number(16), &number(entries.len() as u64)].concat(),
        false => [&b"II\x2a\0"[..], &number(8), &(entries.len() as u16).to_le_bytes()].concat(),
    };
    let mut end = (table.len() + entries.len() * (4 + 2 * word) + word) as u64;
    let mut places = Vec::new();
    entries.sort_by_key(|entry| entry.tag);
    for Entry { tag, kind, count, mut bytes } in entries {
        table.extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &number(count)].concat());
        let length = count * width_of(kind);
        if length <= word as u64 {
            places.push((tag, table.len() as u64));
            bytes.resize(word, 0);
            table.extend(bytes);
        } else {
            places.push((tag, end));
            table.extend(number(end));
            write_at(file, end, &bytes)?;
            end = (end + length).next_multiple_of(2);
        }
    }
    table.extend(number(0));
    write_at(file, 0, &table).map(|()| (places, end))
}

fn write_at(file: &mut File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}

/// Writes all that comes before the floats of an uncompressed TIFF with one strip a row. It is
/// BigTIFF only past 4 GiB, as fewer game tools read that.
pub fn start_heights(file: &mut File, header: &Header, meaning: HeightScale) -> io::Result<()> {
    let (size, description) = (header.size, header.scene.as_deref().unwrap_or_default());
    let (rows, row_bytes) = (u64::from(size.height), 4 * u64::from(size.width));
    let big = rows * (row_bytes + 8) + description.len() as u64 > (1 << 32) - 8192;
    let offsets = if big { LONG8 } else { LONG };
    // The pixels start on a page boundary beyond anything that the header can need.
    let pixels =
        (1024 + description.len() as u64 + 2 * rows * width_of(offsets)).next_multiple_of(4096);
    let spacing = f64::from(meaning.spacing);
    let [east, north] = [header.corner[0], meaning.rows - 1 - header.corner[1]]
        .map(|steps| f64::from(steps) * spacing);
    let own = [
        entry(258, SHORT, [32]), // bits a sample
        entry(259, SHORT, [1]),  // not compressed
        entry(262, SHORT, [1]),  // black is zero
        entry(273, offsets, (0..rows).map(|row| pixels + row * row_bytes)),
        entry(277, SHORT, [1]), // samples a pixel
        entry(278, LONG, [1]),  // rows a strip
        entry(279, offsets, (0..rows).map(|_| row_bytes)),
        entry(339, SHORT, [3]), // floats
        // GeoTIFF: the pixel scale, and where the first point is, with the whole image's bottom left one at 0.
        entry(33550, DOUBLE, [spacing, spacing, 1.0].map(f64::to_bits)),
        entry(33922, DOUBLE, [0.0, 0.0, 0.0, east, north, 0.0].map(f64::to_bits)),
        // Its keys: a system of the user's own, whose samples are points and whose unit is the metre.
        entry(34735, SHORT, [1, 1, 0, 3, 1024, 0, 1, 32767, 1025, 0, 1, 2, 3076, 0, 1, 9001]),
    ];
    write_directory(file, big, own.into_iter().chain(common_entries(size, description)).collect())?;
    file.seek(SeekFrom::Start(pixels)).map(drop)
}

pub struct Tiled {
    file: File,
    picture: PictureKind,
    strip: Strip,
    /// Where the next tile's offset and length go, and the tile itself.
    tables: [u64; 2],
    end: u64,
}

impl Tiled {
    pub fn new(mut file: File, header: &Header) -> io::Result<Self> {
        let (size, picture) = (header.size, header.picture());
        let count = u64::from(size.width.div_ceil(TILE)) * u64::from(size.height.div_ceil(TILE));
        let mut entries = vec![
            entry(258, SHORT, (0..picture.channels).map(|_| picture.bits.into())),
            entry(259, SHORT, [8]), // deflate
            entry(262, SHORT, [if picture.channels == 1 { 1 } else { 2 }]), // grey or RGB
            entry(277, SHORT, [picture.channels.into()]),
            entry(284, SHORT, [1]), // channels are interleaved
            entry(317, SHORT, [2]), // samples are differences from the pixel to the left
            entry(322, LONG, [TILE.into()]),
            entry(323, LONG, [TILE.into()]),
            Entry { tag: TILE_OFFSETS, kind: LONG8, count, bytes: Vec::new() },
            Entry { tag: TILE_LENGTHS, kind: LONG8, count, bytes: Vec::new() },
        ];
        entries.extend(common_entries(size, header.scene.as_deref().unwrap_or_default()));
        entries.extend((picture.channels == 4).then(|| entry(338, SHORT, [2]))); // straight alpha
        let (places, end) = write_directory(&mut file, true, entries)?;
        let place =
            |wanted| places.iter().find(|(tag, _)| *tag == wanted).map_or(0, |found| found.1);
        let tables = [TILE_OFFSETS, TILE_LENGTHS].map(place);
        Ok(Self { file, picture, strip: Strip::new(size, picture.bytes()), tables, end })
    }

    /// Tiles at the edges are padded to the full size.
    fn encode(&self, tile: Rect) -> Vec<u8> {
        let pixel = self.picture.bytes();
        let mut differences = vec![0; (TILE * TILE) as usize * pixel];
        for (row, line) in
            self.strip.rows_of(tile).zip(differences.chunks_mut(TILE as usize * pixel))
        {
            line[..pixel].copy_from_slice(&row[..pixel]);
            if self.picture.bits == 8 {
                for ((difference, value), left) in
                    line[pixel..].iter_mut().zip(&row[pixel..]).zip(row)
                {
                    *difference = value.wrapping_sub(*left);
                }
            } else {
                let samples = |from: usize| {
                    row[from..].as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair))
                };
                let differences = line[pixel..].as_chunks_mut().0.iter_mut();
                for ((difference, value), left) in differences.zip(samples(pixel)).zip(samples(0)) {
                    *difference = value.wrapping_sub(left).to_le_bytes();
                }
            }
        }
        fdeflate::compress_to_vec(&differences)
    }

    fn write_strip(&mut self) -> io::Result<()> {
        for tiles in self.strip.tiles().chunks(BATCH) {
            let encoded: Vec<_> = tiles.par_iter().map(|&tile| self.encode(tile)).collect();
            let mut tables = [Vec::new(), Vec::new()];
            for tile in encoded {
                write_at(&mut self.file, self.end, &tile)?;
                tables[0].extend(self.end.to_le_bytes());
                tables[1].extend((tile.len() as u64).to_le_bytes());
                self.end += tile.len() as u64;
            }
            for (place, table) in self.tables.iter_mut().zip(tables) {
                write_at(&mut self.file, *place, &table)?;
                *place += table.len() as u64;
            }
        }
        self.strip.advance();
        Ok(())
    }
}

impl Encoder for Tiled {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        let (image, mut row) = (picture_of(band)?, 0);
        while row < image.height() {
            let end = image.height().min(row + self.strip.room());
            image.append_bytes(
                row..end,
                self.picture.bits,
                u16::to_le_bytes,
                &mut self.strip.bytes,
            );
            if self.strip.room() == 0 {
                self.write_strip()?;
            }
            row = end;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}
