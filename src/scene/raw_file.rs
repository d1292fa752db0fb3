//! Pictures and arrays as things to measure: a set of pixels, or heights.

use super::picture_file::read_image;
use super::text::{read_bytes, unreadable};
use crate::error::{Error, Result};
use crate::math::{Mask, Size};
use image::DynamicImage;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

const MAX_ARRAY_BYTES: usize = 1 << 29;

/// A pixel is part of the shape if it differs from the background by this share of the most any does.
const THRESHOLD: f32 = 0.25;

pub enum Raw {
    Set(Mask),
    Heights(Size, Vec<f32>),
}

/// `None` unless it is a PNG, JPEG or `.npy`. Floats and 16-bit grey are heights.
pub fn read_raw(path: &Path, as_heights: bool, invert: bool) -> Result<Option<Raw>> {
    let failed = |error| unreadable(error).at(path.display());
    let mut reader = BufReader::new(File::open(path).map_err(failed)?);
    match reader.fill_buf().map_err(failed)? {
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => {
            Ok(Some(match read_image(path)? {
                image if as_heights || matches!(image, DynamicImage::ImageLuma16(_)) => {
                    Raw::Heights(
                        Size::new(image.width(), image.height()),
                        image.to_luma32f().into_raw(),
                    )
                }
                image => Raw::Set(silhouette(image, invert)),
            }))
        }
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            let bytes =
                read_bytes(path, MAX_ARRAY_BYTES).map_err(|error| error.at(path.display()))?;
            let refusal = "it is not a whole array with one or two axes, in C order, of finite <f4 or <f8, or of <u8, |u1 or |b1";
            array(&bytes, invert).map(Some).ok_or_else(|| Error::input(refusal).at(path.display()))
        }
        _ => Ok(None),
    }
}

/// What stands out from the commonest colour of the border. A plain picture is all shape.
pub fn silhouette(image: DynamicImage, invert: bool) -> Mask {
    let image = image.into_rgba8();
    let size = Size::new(image.width(), image.height());
    let seen = |pixel: &image::Rgba<u8>| {
        pixel.0.map(|level| (u32::from(level) * u32::from(pixel[3]) / 255) as u8)
    };
    let mut votes = BTreeMap::new();
    for (_, _, pixel) in image
        .enumerate_pixels()
        .filter(|&(x, y, _)| x == 0 || y == 0 || x + 1 == size.width || y + 1 == size.height)
    {
        votes.entry(seen(pixel).map(|level| level / 16)).or_insert((0, seen(pixel))).0 += 1;
    }
    let (_, background) = votes.into_values().max().unwrap_or_default();
    let differences = || {
        image.pixels().map(|pixel| {
            seen(pixel).iter().zip(background).map(|(a, b)| a.abs_diff(b)).max().unwrap_or(0)
        })
    };
    let least = THRESHOLD * f32::from(differences().max().unwrap_or(0));
    Mask {
        size,
        pixels: differences()
            .map(|difference| (f32::from(difference) >= least) != invert)
            .collect(),
    }
}

fn array(bytes: &[u8], invert: bool) -> Option<Raw> {
    let (length, rest) = match bytes.get(6..)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    let header = str::from_utf8(header).ok()?.replace([' ', '\'', '"'], "");
    let value = |key: &str, end: [char; 2]| header.split_once(key)?.1.split(end).next();
    let sides = value("shape:(", [')'; 2])?.split_terminator(',').map(|side| side.parse().ok());
    let size = match sides.collect::<Option<Vec<u32>>>()?[..] {
        [width @ (1..)] => Size::new(width, 1),
        [height @ (1..), width @ (1..)] if header.contains("fortran_order:False") => {
            Size::new(width, height)
        }
        _ => return None,
    };
    let set = |bytes: usize| {
        Raw::Set(Mask {
            size,
            pixels: data
                .chunks_exact(bytes)
                .map(|item| item.iter().any(|&byte| byte != 0) != invert)
                .collect(),
        })
    };
    let raw = match value("descr:", [',', '}'])? {
        "<f4" => {
            Raw::Heights(size, data.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
        }
        "<f8" => Raw::Heights(
            size,
            data.as_chunks().0.iter().map(|&item| f64::from_le_bytes(item) as f32).collect(),
        ),
        "<u8" => set(8),
        "|u1" | "|b1" => set(1),
        _ => return None,
    };
    let is_whole = match &raw {
        Raw::Set(set) => set.pixels.len() == size.rect().area(),
        Raw::Heights(_, heights) => {
            heights.len() == size.rect().area() && heights.iter().all(|height| height.is_finite())
        }
    };
    is_whole.then_some(raw)
}
