//! OpenEXR: float heights, linear light, or escape times in the layout of Fraktaler 3, which zoomasm reads.

use super::encoder::{Encoder, Header, SCENE_TAG, field_of, heights_of};
use crate::raster::{Band, Content, EscapeField, ExrChannels, HeightScale, OrbitChannel};
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::attribute::{AttributeValue, ChannelDescription, LineOrder, SampleType, Text};
use exr::prelude::{Compression, Vec2};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

/// Added to every count, by the other tools' convention.
pub const BIAS: u64 = 1024;

/// The attribute that lets the values be painted exactly as their picture would have been.
pub const COLOUR_FIT_TAG: &str = "romanescoColourFit";

/// The rows that ZIP16 compresses together.
pub const BLOCK_ROWS: usize = 16;

/// Where a channel's 32 bits come from.
#[derive(Clone, Copy)]
enum Source {
    Height,
    Escape(SampleType, fn(&EscapeField, usize) -> u32),
    /// One part of it.
    Orbit(OrbitChannel, usize),
    Light(usize),
}

type Channel = (&'static str, Source);

fn biased(field: &EscapeField, index: usize) -> u64 {
    if field.counts[index] == 0 { u64::MAX } else { field.counts[index] + BIAS }
}

/// The names of its parts.
pub fn channel_names(channel: OrbitChannel) -> &'static [&'static str] {
    match channel {
        OrbitChannel::Z => &["ZX", "ZY"],
        OrbitChannel::Converged => &["CONVERGED"],
        OrbitChannel::Stripes => &["STRIPES"],
        OrbitChannel::Triangle => &["TRIANGLE"],
        OrbitChannel::Curvature => &["CURVATURE"],
        OrbitChannel::Trap => &["TRAP"],
        OrbitChannel::Atom => &["ATOM"],
        OrbitChannel::Period => &["PERIOD"],
        OrbitChannel::Multiplier => &["MX", "MY"],
        OrbitChannel::InteriorDistance => &["DI"],
    }
}

/// In alphabetical order, as the format demands.
fn channels(content: Content) -> Vec<Channel> {
    let (iterations, orbit) = match content {
        Content::EscapeTimes { iterations, orbit } => (iterations, orbit),
        Content::Light { transparent } => {
            let all = [("A", 3), ("B", 2), ("G", 1), ("R", 0)]
                .map(|(name, part)| (name, Source::Light(part)));
            return all[usize::from(!transparent)..].to_vec();
        }
        Content::Heights(HeightScale { exr_channels: ExrChannels::R, .. }) => {
            return vec![("R", Source::Height)];
        }
        Content::Heights(HeightScale { exr_channels: ExrChannels::Rgb, .. }) => {
            return ["B", "G", "R"].map(|name| (name, Source::Height)).to_vec();
        }
        _ => return vec![("Y", Source::Height)],
    };
    let mut channels = vec![
        (
            "DEX",
            Source::Escape(SampleType::F32, |field, index| field.distances[index][0].to_bits()),
        ),
        (
            "DEY",
            Source::Escape(SampleType::F32, |field, index| field.distances[index][1].to_bits()),
        ),
        ("N", Source::Escape(SampleType::U32, |field, index| biased(field, index) as u32)),
        ("NF", Source::Escape(SampleType::F32, |field, index| field.fractions[index].to_bits())),
    ];
    if iterations >= u64::from(u32::MAX) - BIAS {
        channels[2].0 = "N0";
        channels.insert(
            3,
            (
                "N1",
                Source::Escape(SampleType::U32, |field, index| (biased(field, index) >> 32) as u32),
            ),
        );
    }
    for channel in orbit.iter() {
        let names = channel_names(channel).iter().enumerate();
        channels.extend(names.map(|(part, &name)| (name, Source::Orbit(channel, part))));
    }
    channels.sort_by_key(|&(name, _)| name);
    channels
}

/// The exr crate pulls its chunks, so it runs on a thread that waits for them.
pub struct Exr {
    header: exr::meta::header::Header,
    channels: Vec<Channel>,
    /// Rows that do not fill a block yet, and how many came before them.
    unsent: Vec<u8>,
    rows_sent: usize,
    chunks: SyncSender<(usize, exr::block::chunk::Chunk)>,
    thread: Option<JoinHandle<exr::error::UnitResult>>,
}

impl Exr {
    pub fn new(file: File, header: &Header) -> io::Result<Self> {
        let channels = channels(header.content);
        let header = describe(header, &channels);
        let (chunks, received) = sync_channel(4);
        let headers = [header.clone()].into_iter().collect();
        let thread = std::thread::Builder::new().spawn(move || {
            exr::block::write(BufWriter::new(&file), headers, true, |_, writer| {
                received.iter().try_for_each(|(index, chunk)| writer.write_chunk(index, chunk))
            })?;
            Ok(sort_attributes(&file)?)
        })?;
        Ok(Self {
            header,
            channels,
            unsent: Vec::new(),
            rows_sent: 0,
            chunks,
            thread: Some(thread),
        })
    }

    fn append_row(&mut self, band: &Band, pixels: Range<usize>) -> io::Result<()> {
        for (_, source) in &self.channels {
            match (source, field_of(band)?.escape()) {
                (Source::Escape(_, value), Some(field)) => {
                    self.unsent
                        .extend(pixels.clone().flat_map(|index| value(field, index).to_ne_bytes()));
                }
                (&Source::Orbit(channel, part), Some(field)) => {
                    let values = field
                        .orbit_channel(channel)
                        .ok_or_else(|| io::Error::other("a channel is missing"))?;
                    self.unsent.extend(
                        pixels
                            .clone()
                            .flat_map(|index| values[channel.width() * index + part].to_ne_bytes()),
                    );
                }
                (&Source::Light(part), _) => {
                    let light = field_of(band)?
                        .light()
                        .ok_or_else(|| io::Error::other("the light is missing"))?;
                    self.unsent.extend(
                        light[pixels.clone()].iter().flat_map(|own| own[part].to_ne_bytes()),
                    );
                }
                _ => {
                    let heights = &heights_of(band)?[pixels.clone()];
                    self.unsent.extend_from_slice(bytemuck::cast_slice(heights));
                }
            }
        }
        Ok(())
    }

    /// Compresses and sends every block that is complete.
    fn send_blocks(&mut self) -> io::Result<()> {
        let Vec2(width, height) = self.header.layer_size;
        let row_bytes = 4 * self.channels.len() * width;
        let waiting = self.unsent.len() / row_bytes;
        let rows = if self.rows_sent + waiting == height {
            waiting
        } else {
            waiting - waiting % BLOCK_ROWS
        };
        let compress = |(position, data): (usize, &[u8])| {
            let top = self.rows_sent + position * BLOCK_ROWS;
            let (pixel_position, pixel_size) = (Vec2(0, top), Vec2(width, data.len() / row_bytes));
            let index = BlockIndex { layer: 0, pixel_position, pixel_size, level: Vec2(0, 0) };
            let block = UncompressedBlock { index, data: data.to_vec() };
            Ok((top / BLOCK_ROWS, block.compress_to_chunk(std::slice::from_ref(&self.header))?))
        };
        let blocks = self.unsent[..rows * row_bytes].par_chunks(BLOCK_ROWS * row_bytes);
        let chunks: exr::error::Result<Vec<_>> = blocks.enumerate().map(compress).collect();
        self.unsent.drain(..rows * row_bytes);
        self.rows_sent += rows;
        let mut chunks = chunks.map_err(io::Error::other)?.into_iter();
        // The thread only hangs up when it has failed.
        chunks.try_for_each(|chunk| self.chunks.send(chunk)).or_else(|_| join(self.thread.take()))
    }
}

/// The exr crate writes them in the order of a hash map, which differs from run to run.
fn sort_attributes(mut file: &File) -> io::Result<()> {
    const MAGIC_AND_VERSION: SeekFrom = SeekFrom::Start(8);
    file.seek(MAGIC_AND_VERSION)?;
    let (mut reader, mut attributes) = (BufReader::new(file), Vec::new());
    loop {
        // A name, a type, a length and a value. An empty name ends them.
        let (mut bytes, mut length) = (Vec::new(), [0; 4]);
        if reader.read_until(0, &mut bytes)? <= 1 {
            break;
        }
        reader.read_until(0, &mut bytes)?;
        reader.read_exact(&mut length)?;
        bytes.extend(length);
        reader.by_ref().take(u32::from_le_bytes(length).into()).read_to_end(&mut bytes)?;
        attributes.push(bytes);
    }
    attributes.sort();
    file.seek(MAGIC_AND_VERSION)?;
    file.write_all(&attributes.concat())
}

fn join(thread: Option<JoinHandle<exr::error::UnitResult>>) -> io::Result<()> {
    match thread.map(JoinHandle::join) {
        Some(Ok(outcome)) => outcome.map_err(io::Error::other),
        _ => Err(io::Error::other("the EXR writer stopped")),
    }
}

fn describe(header: &Header, channels: &[Channel]) -> exr::meta::header::Header {
    let size = (header.size.width as usize, header.size.height as usize);
    let channels = channels.iter().map(|&(name, source)| {
        let kind = if let Source::Escape(kind, _) = source { kind } else { SampleType::F32 };
        ChannelDescription::new(name, kind, false)
    });
    let mut described = exr::meta::header::Header::new("".into(), size, channels.collect())
        .with_encoding(Compression::ZIP16, BlockDescription::ScanLines, LineOrder::Increasing);
    let text = |text: &str| AttributeValue::Text(Text::from_slice_unchecked(text.as_bytes()));
    let attributes = &mut described.own_attributes;
    attributes.layer_name = None;
    if let Content::EscapeTimes { iterations, .. } = header.content {
        // The other tools also write a limit that an int cannot hold as a string.
        let limit = i32::try_from(iterations)
            .map_or_else(|_| text(&iterations.to_string()), AttributeValue::I32);
        attributes.other.insert("Iterations".into(), limit);
        attributes.other.insert("IterationsBias".into(), AttributeValue::I32(BIAS as i32));
    }
    attributes.other.extend(header.scene.as_deref().map(|scene| (SCENE_TAG.into(), text(scene))));
    attributes
        .other
        .extend(header.colour_fit.as_deref().map(|fit| (COLOUR_FIT_TAG.into(), text(fit))));
    described
}

impl Encoder for Exr {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        let field = field_of(band)?;
        let width = field.width() as usize;
        for first in (0..field.rect.area()).step_by(width) {
            self.append_row(band, first..first + width)?;
        }
        self.send_blocks()
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        drop(self.chunks);
        join(self.thread)
    }
}
