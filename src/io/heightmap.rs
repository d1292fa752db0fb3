//! Height fields that are read: pictures, GeoTIFF, EXR, NumPy arrays and bare rows.

use super::npy_file::Array;
use super::picture_file::{MAX_PICTURE_BYTES, read_image};
use super::text::{open_at_most, read_bytes};
use crate::error::{Error, Result};
use crate::raster::Size;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

const MAX_POINTS: usize = 8193 * 8193;

/// Elevation models mark a void with a height below this, if not with NaN.
const VOID_BELOW: f32 = -20_000.0;
const MAX_HEIGHT: f32 = 1e9;

/// Along a meridian, and along the equator.
const METRES_A_DEGREE: [f64; 2] = [111_132.0, 111_320.0];

/// What a file's header says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outline {
    pub stored: Size,
    /// The same area in square cells.
    pub size: Size,
    /// The metres along its longer side.
    pub extent: Option<f64>,
}

pub struct Heightmap {
    pub outline: Outline,
    /// Row by row from the top, with any voids filled.
    pub heights: Vec<f32>,
    /// Otherwise only their proportions are known.
    pub is_in_metres: bool,
}

impl Outline {
    pub fn read(path: &Path) -> Result<Self> {
        open(path, false).map(|own| own.outline)
    }

    /// `steps` are the metres between columns and between rows.
    fn new(stored: Size, steps: Option<[f64; 2]>) -> Result<Self> {
        let steps = steps.filter(|steps| steps.iter().all(|step| (1e-6..1e6).contains(step)));
        let [across, down] = steps.unwrap_or([1.0; 2]);
        let sides = [(stored.width, across), (stored.height, down)]
            .map(|(points, step)| (f64::from(points) - 1.0) * step);
        let [width, height] =
            sides.map(|side| ((side / across.min(down)).round() as u32).saturating_add(1));
        if stored.width.min(stored.height) < 4
            || u64::from(width) * u64::from(height) > MAX_POINTS as u64
        {
            return Err(Error::input(format!(
                "it has {width}x{height} points; a heightmap has at least 4 a side, and at most {MAX_POINTS} (8193x8193) in all"
            )));
        }
        Ok(Self {
            stored,
            size: Size::new(width, height),
            extent: steps.map(|_| sides[0].max(sides[1])),
        })
    }
}

impl Heightmap {
    pub fn read(path: &Path) -> Result<Self> {
        let mut map = open(path, true)?;
        map.fill_voids().map_err(|error| error.at(path.display()))?;
        map.is_in_metres &= map.heights.iter().any(|height| !(0.0..=1.0).contains(height));
        Ok(map)
    }

    /// Each void gets the line between the heights on either side of it, or the nearest row if its own has none.
    fn fill_voids(&mut self) -> Result<()> {
        let (width, is_known) = (self.outline.stored.width as usize, |height: f32| {
            (VOID_BELOW..MAX_HEIGHT).contains(&height)
        });
        if self.heights.len() != self.outline.stored.rect().area() {
            return Err(Error::input("it is damaged: its values do not fill its size"));
        }
        let mut filled = Vec::new();
        for (y, row) in self.heights.chunks_mut(width).enumerate() {
            let known = Vec::from_iter((0..width).filter(|&x| is_known(row[x])));
            let (Some(&first), Some(&last)) = (known.first(), known.last()) else { continue };
            for pair in known.windows(2) {
                let slope = (row[pair[1]] - row[pair[0]]) / (pair[1] - pair[0]) as f32;
                (pair[0] + 1..pair[1])
                    .for_each(|x| row[x] = row[pair[0]] + slope * (x - pair[0]) as f32);
            }
            (0..first).chain(last + 1..width).for_each(|x| row[x] = row[x.clamp(first, last)]);
            filled.push(y);
        }
        for y in (0..self.heights.len() / width).filter(|y| filled.binary_search(y).is_err()) {
            let nearest = filled
                .iter()
                .min_by_key(|own| own.abs_diff(y))
                .ok_or_else(|| Error::input("it has no heights, only voids"))?;
            self.heights.copy_within(nearest * width..(nearest + 1) * width, y * width);
        }
        Ok(())
    }
}

fn open(path: &Path, wants_heights: bool) -> Result<Heightmap> {
    let read = || {
        let (mut file, mut start) = (open_at_most(path, MAX_PICTURE_BYTES)?, Vec::new());
        (&file)
            .take(8)
            .read_to_end(&mut start)
            .and_then(|_| file.rewind())
            .map_err(Error::unreadable)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (&start[..], extension.as_str()) {
            (_, "r16" | "raw" | "r32" | "hgt") => rows(file, &extension, wants_heights),
            ([0x89, b'P', b'N', b'G', ..], _) => picture(path, file, wants_heights),
            ([b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..], _) => {
                geotiff(file, wants_heights)
            }
            ([0x76, 0x2f, 0x31, 0x01, ..], _) => openexr(path, wants_heights),
            ([0x93, b'N', b'U', b'M', ..], _) => {
                let bytes = read_bytes(path, MAX_PICTURE_BYTES)?;
                let array = Array::parse(&bytes)?;
                Ok(Heightmap {
                    outline: Outline::new(array.size, None)?,
                    heights: array.values().collect(),
                    is_in_metres: true,
                })
            }
            _ => Err(Error::input(
                "a heightmap is a PNG, TIFF, EXR or .npy file, or bare rows named .r16, .raw, .r32 or .hgt",
            )),
        }
    };
    read().map_err(|error| error.at(path.display()))
}

fn rows(mut file: File, extension: &str, wants_heights: bool) -> Result<Heightmap> {
    let (length, width) =
        (file.metadata().map_err(Error::unreadable)?.len(), if extension == "r32" { 4 } else { 2 });
    let side = (length / width).isqrt();
    if side * side * width != length {
        return Err(Error::input(format!(
            "its {length} bytes are not a square of {}-bit heights; save any other shape as PNG or TIFF",
            8 * width
        )));
    }
    let (outline, mut bytes) =
        (Outline::new(Size::new(side as u32, side as u32), None)?, Vec::new());
    if wants_heights {
        file.read_to_end(&mut bytes).map_err(Error::unreadable)?;
    }
    let pairs = bytes.as_chunks().0.iter().copied();
    let heights = match extension {
        "r32" => bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect(),
        "hgt" => pairs.map(|pair| i16::from_be_bytes(pair).into()).collect(),
        _ => pairs.map(|pair| u16::from_le_bytes(pair).into()).collect(),
    };
    // A tile of the Shuttle Radar Topography Mission is one degree.
    let extent = (extension == "hgt").then_some(METRES_A_DEGREE[0]);
    Ok(Heightmap {
        outline: Outline { extent, ..outline },
        heights,
        is_in_metres: ["r32", "hgt"].contains(&extension),
    })
}

/// One of ours has its range in a text chunk.
fn picture(path: &Path, file: File, wants_heights: bool) -> Result<Heightmap> {
    let reader = png::Decoder::new(BufReader::new(file)).read_info().map_err(Error::unreadable)?;
    let (info, outline) =
        (reader.info(), Outline::new(Size::new(reader.info().width, reader.info().height), None)?);
    let chunk = info.uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == "height-range");
    let ends = chunk
        .filter(|_| info.color_type == png::ColorType::Grayscale)
        .and_then(|chunk| chunk.text.split_once(','));
    let range = ends.and_then(|(low, high)| low.parse::<f32>().ok().zip(high.parse::<f32>().ok()));
    let levels = wants_heights
        .then(|| read_image(path))
        .transpose()?
        .map(|own| own.into_luma16().into_raw());
    let (low, high) = range.unwrap_or((0.0, 1.0));
    let heights = levels
        .into_iter()
        .flatten()
        .map(|level| low + (high - low) * (f32::from(level) / 65535.0))
        .collect();
    Ok(Heightmap { outline, heights, is_in_metres: range.is_some() })
}

fn geotiff(file: File, wants_heights: bool) -> Result<Heightmap> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) =
        (MAX_PICTURE_BYTES, MAX_PICTURE_BYTES);
    let mut tiff =
        Decoder::new(BufReader::new(file)).map_err(Error::unreadable)?.with_limits(limits);
    let (width, height) = tiff.dimensions().map_err(Error::unreadable)?;
    let [scale, tie] = [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
        .map(|tag| tiff.get_tag_f64_vec(tag).unwrap_or_default());
    let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let key = |wanted: u16| {
        keys.as_chunks()
            .0
            .iter()
            .skip(1)
            .find_map(|&[key, _, _, value]| (key == wanted).then_some(value))
    };
    let steps = scale.first_chunk().map(|&[across, down]| match (key(1024), key(3076)) {
        (Some(2), _) => {
            let latitude = tie.get(4).unwrap_or(&0.0) - down * f64::from(height) / 2.0;
            [
                across * METRES_A_DEGREE[1] * libm::cos(latitude.to_radians()),
                down * METRES_A_DEGREE[0],
            ]
        }
        // Feet, and those of American surveys.
        (_, Some(9002 | 9003)) => [across * 0.3048, down * 0.3048],
        _ => [across, down],
    });
    let outline = Outline::new(Size::new(width, height), steps)?;
    if !wants_heights {
        return Ok(Heightmap { outline, heights: Vec::new(), is_in_metres: false });
    }
    let void = tiff
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim().parse::<f32>().ok());
    let (channels, is_planar) = (
        tiff.get_tag_u32(Tag::SamplesPerPixel).unwrap_or(1),
        tiff.get_tag_u32(Tag::PlanarConfiguration).ok() == Some(2),
    );
    let stride = if is_planar { 1 } else { channels.max(1) as usize };
    macro_rules! floats {
        ($samples:expr) => {
            $samples
                .into_iter()
                .step_by(stride)
                .map(|own| own as f32)
                .map(|own| if Some(own) == void { f32::NAN } else { own })
                .collect()
        };
    }
    let (heights, is_in_metres) = match tiff.read_image().map_err(Error::unreadable)? {
        DecodingResult::U8(samples) if samples.len() == stride * outline.stored.rect().area() => {
            (floats!(samples), false)
        }
        DecodingResult::U16(samples) => (floats!(samples), steps.is_some()),
        DecodingResult::U32(samples) => (floats!(samples), true),
        DecodingResult::I16(samples) => (floats!(samples), true),
        DecodingResult::I32(samples) => (floats!(samples), true),
        DecodingResult::F64(samples) => (floats!(samples), true),
        DecodingResult::F32(samples) => (floats!(samples.into_iter().map(f64::from)), true),
        _ => {
            return Err(Error::input(
                "its samples must be integers of 8, 16 or 32 bits, or floats of 32 or 64",
            ));
        }
    };
    Ok(Heightmap { outline, heights, is_in_metres })
}

fn openexr(path: &Path, wants_heights: bool) -> Result<Heightmap> {
    let meta = exr::meta::MetaData::read_from_file(path, false).map_err(Error::unreadable)?;
    let [width, height] = meta
        .headers
        .first()
        .map_or([0; 2], |own| [own.layer_size.0, own.layer_size.1].map(|side| side as u32));
    let outline = Outline::new(Size::new(width, height), None)?;
    if meta.headers.iter().any(|own| {
        own.layer_size.area().saturating_mul(own.channels.bytes_per_pixel) > 2 * MAX_PICTURE_BYTES
    }) {
        return Err(Error::input(format!(
            "its channels are past the limit of {} MiB decoded",
            MAX_PICTURE_BYTES >> 19
        )));
    }
    let mut heights = Vec::new();
    if wants_heights {
        let channels = exr::prelude::read_first_flat_layer_from_file(path)
            .map_err(Error::unreadable)?
            .layer_data
            .channel_data
            .list;
        let named =
            ["Y", "R", "Z"].iter().find_map(|name| channels.iter().find(|own| own.name == **name));
        let channel = named.or(channels.first().filter(|_| channels.len() == 1));
        heights.extend(
            channel
                .ok_or_else(|| Error::input("it has no channel Y, R or Z"))?
                .sample_data
                .values_as_f32(),
        );
    }
    Ok(Heightmap { outline, heights, is_in_metres: true })
}
