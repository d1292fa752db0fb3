//! Deep Zoom: `NAME.dzi`, its PNG tiles in `NAME_files/LEVEL/COLUMN_ROW.png`, and `NAME.html` to
//! look at them with. Each level is the one below it halved in linear light.

use super::encoder::{Encoder, Header, picture_of};
use super::pending::{PendingFile, sibling};
use super::png;
use super::strip::{Strip, TILE};
use crate::error::{Error, Result};
use crate::io::file_system::{is_desktop_file, rename};
use crate::raster::srgb::{LINEAR, encode};
use crate::raster::{Band, Content, PictureKind, Rect, Size, to_byte};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

const PAGE: &str = include_str!("viewer.html");
const PAGE_MARK: &str = r#"<meta name="generator" content="Romanesco">"#;

fn level_sizes(size: Size) -> Vec<Size> {
    let halved = |&Size { width, height }: &Size| {
        (width.max(height) > 1).then(|| Size::new(width.div_ceil(2), height.div_ceil(2)))
    };
    let mut sizes: Vec<_> = std::iter::successors(Some(size), halved).collect();
    sizes.reverse();
    sizes
}

pub fn memory(size: Size, channels: usize) -> usize {
    level_sizes(size).into_iter().map(|size| Strip::memory(size, channels)).sum()
}

/// What goes in place together with the `.dzi`. Dropping it removes the new tiles.
pub struct Companions {
    page: Option<PendingFile>,
    tiles: PathBuf,
    unfinished: PathBuf,
}

impl Companions {
    /// Refuses to replace what is not an earlier pyramid's: the user did not name these files.
    pub fn new(index: &Path) -> Result<Self> {
        let page = index.with_extension("html");
        let tiles = sibling(&index.with_extension(""), "", "_files");
        let is_level = |entry: io::Result<std::fs::DirEntry>| {
            let name = entry.map(|entry| entry.file_name());
            name.is_ok_and(|name| {
                name.to_string_lossy().parse::<u8>().is_ok() || is_desktop_file(&name)
            })
        };
        let our_tiles = !tiles.exists() || tiles.read_dir().is_ok_and(|mut all| all.all(is_level));
        let mut start = Vec::new();
        let our_page =
            File::open(&page).and_then(|file| file.take(512).read_to_end(&mut start)).is_err()
                || String::from_utf8_lossy(&start).contains(PAGE_MARK);
        if let Some((path, _)) =
            [(&tiles, our_tiles), (&page, our_page)].iter().find(|(_, ours)| !ours)
        {
            let message = "the pyramid needs this name, and it holds something else; move it";
            return Err(Error::input(message).at(path.display()));
        }
        let unfinished = sibling(&tiles, ".", ".unfinished");
        Ok(Self { page: Some(PendingFile::create(&page)?), tiles, unfinished })
    }

    /// Puts the tiles in place, and gives the page, which must follow them.
    pub fn commit_tiles(mut self) -> Result<Option<PendingFile>> {
        let replaced = self.unfinished.with_extension("replaced");
        let _ = std::fs::remove_dir_all(&replaced);
        let swap = || {
            if self.tiles.exists() {
                rename(&self.tiles, &replaced)?;
            }
            // Windows refuses this while any new tile is open. The old ones then go back.
            rename(&self.unfinished, &self.tiles)
                .inspect_err(|_| drop(rename(&replaced, &self.tiles)))
        };
        swap().map_err(|error| Error::io(&self.tiles, error))?;
        // The old tiles go when this is dropped.
        self.unfinished = replaced;
        Ok(self.page.take())
    }
}

impl Drop for Companions {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.unfinished);
    }
}

pub struct Pyramid {
    folder: PathBuf,
    picture: PictureKind,
    content: Content,
    /// From one pixel up to the whole image.
    levels: Vec<Strip>,
}

impl Pyramid {
    pub fn new(mut index: File, companions: &Companions, header: &Header) -> io::Result<Self> {
        let Size { width, height } = header.size;
        writeln!(
            index,
            r#"<?xml version="1.0" encoding="UTF-8"?>
<Image xmlns="http://schemas.microsoft.com/deepzoom/2008" Format="png" Overlap="0" TileSize="{TILE}">
  <Size Width="{width}" Height="{height}"/>
</Image>"#
        )?;
        if let Some(page) = &companions.page {
            page.handle()?.write_all(viewer(&companions.tiles, header.size).as_bytes())?;
        }

        let (folder, sizes) = (companions.unfinished.clone(), level_sizes(header.size));
        if folder.exists() {
            std::fs::remove_dir_all(&folder)?;
        }
        (0..sizes.len())
            .try_for_each(|level| std::fs::create_dir_all(folder.join(level.to_string())))?;
        let picture = PictureKind { bits: 8, ..header.picture() };
        let levels = sizes.into_iter().map(|size| Strip::new(size, picture.bytes())).collect();
        Ok(Self { folder, picture, content: header.content, levels })
    }

    fn write_tile(&self, level: usize, tile: Rect) -> io::Result<()> {
        let mut bytes = Vec::new();
        let mut encoder = png::encoder(&mut bytes, tile.size(), self.picture, self.content);
        encoder.set_compression(::png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.levels[level].rows_of(tile).collect::<Vec<_>>().concat())?;
        writer.finish()?;
        let name = format!("{level}/{}_{}.png", tile.x / TILE, tile.y / TILE);
        std::fs::write(self.folder.join(name), bytes)
    }

    /// Writes each strip that is full, and halves it into the next level.
    fn flush(&mut self) -> io::Result<()> {
        for level in (0..self.levels.len()).rev() {
            if self.levels[level].room() > 0 {
                break;
            }
            let tiles = self.levels[level].tiles();
            tiles.into_par_iter().try_for_each(|tile| self.write_tile(level, tile))?;
            if let [.., coarse, fine] = &mut self.levels[..=level] {
                halve(fine, coarse, self.picture.bytes());
            }
            self.levels[level].advance();
        }
        Ok(())
    }
}

fn halve(fine: &Strip, coarse: &mut Strip, channels: usize) {
    let (start, row_bytes) = (coarse.bytes.len(), coarse.row_bytes());
    let pairs = fine.bytes.par_chunks(2 * fine.row_bytes());
    coarse.bytes.resize(start + pairs.len() * row_bytes, 0);
    coarse.bytes[start..].par_chunks_mut(row_bytes).zip(pairs).for_each(|(row, pair)| {
        // An odd row or column at the edge stands in for its missing neighbour.
        let rows = [&pair[..fine.row_bytes()], &pair[pair.len() - fine.row_bytes()..]];
        fearless_simd::dispatch!(fearless_simd::Level::new(), _ => match channels {
            1 => halve_row::<1>(rows, row),
            3 => halve_row::<3>(rows, row),
            _ => halve_row::<4>(rows, row),
        });
    });
}

#[inline(always)]
fn halve_row<const CHANNELS: usize>(rows: [&[u8]; 2], halved: &mut [u8]) {
    let (linear, [top, bottom]) = (&*LINEAR, rows.map(|row| row.as_chunks::<CHANNELS>().0));
    let mut light = vec![[0.0; CHANNELS]; top.len().div_ceil(2)];
    let mut alphas = Vec::new();
    for (light, (top, bottom)) in light.iter_mut().zip(top.chunks(2).zip(bottom.chunks(2))) {
        let mut cover = 0.0;
        for pixel in [top[0], top[top.len() - 1], bottom[0], bottom[bottom.len() - 1]] {
            let weight = pixel.get(3).map_or(1.0, |&alpha| f32::from(alpha));
            (0..CHANNELS).for_each(|k| light[k] += weight * linear[usize::from(pixel[k])]);
            cover += weight;
        }
        *light = light.map(|sum| sum / f32::max(cover, 1.0));
        alphas.extend((CHANNELS == 4).then_some((cover / 4.0 + 0.5) as u8));
    }
    halved
        .iter_mut()
        .zip(light.as_flattened())
        .for_each(|(byte, &light)| *byte = to_byte(encode(light)));
    halved.chunks_mut(CHANNELS).zip(alphas).for_each(|(pixel, alpha)| pixel[CHANNELS - 1] = alpha);
}

/// The folder's name is the only text of the user's in the page, and it is percent-encoded.
fn viewer(tiles: &Path, Size { width, height }: Size) -> String {
    let name = tiles.file_name().unwrap_or_default().as_encoded_bytes().iter();
    let encoded = |&byte: &u8| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let folder: String = name.map(encoded).collect();
    let settings =
        format!(r#"{{ width: {width}, height: {height}, tile: {TILE}, folder: "{folder}" }}"#);
    PAGE.replacen("/* image */ null", &settings, 1)
}

impl Encoder for Pyramid {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        let (image, mut row) = (picture_of(band)?, 0);
        while let Some(strip) = self.levels.last_mut().filter(|_| row < image.height()) {
            let end = image.height().min(row + strip.room());
            image.append_bytes(row..end, 8, u16::to_be_bytes, &mut strip.bytes);
            self.flush()?;
            row = end;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}
