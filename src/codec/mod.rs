//! Fractal image compression: a picture as the fixed point of a partitioned IFS.
//!
//! A plane is cut into blocks. Each has its own brightness, and takes its detail from a block twice
//! its size nearby, shrunk, turned and scaled. docs/compression.md describes the file.

mod blocks;
mod choice;
mod coder;
mod container;
mod cpu;
mod deblock;
mod decode;
mod encode;
mod gpu;
mod plane;
mod search;
mod syntax;

pub use container::{Code, MAX_FILE_BYTES};
pub use decode::decompress;
pub use encode::{Budget, compress};

use crate::error::{Error, Result};
use crate::math::Size;

/// For a picture that is compressed or decompressed, each of which is held whole.
const MAX_PIXELS: usize = 1 << 26;
const MAX_SIDE: u32 = 1 << 16;

pub fn check_picture(size: Size) -> Result<()> {
    check_size(size.width.into(), size.height.into()).map(drop)
}

fn check_size(width: f64, height: f64) -> Result<Size> {
    if width.min(height) < 1.0
        || width.max(height) > MAX_SIDE.into()
        || width * height > MAX_PIXELS as f64
    {
        return Err(Error::input(format!(
            "{width}x{height} is not a size within the codec's limits of {MAX_SIDE} pixels a side and {MAX_PIXELS} in all"
        )));
    }
    Ok(Size::new(width as u32, height as u32))
}

#[cfg(test)]
mod tests;
