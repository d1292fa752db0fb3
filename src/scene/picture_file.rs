//! Pictures that a scene refers to.

use super::text::unreadable;
use crate::error::Result;
use crate::math::{Image, Size};
use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult};
use std::path::Path;

/// Reads a PNG or JPEG, the way up that its camera noted. The decoder refuses one of over 512 MiB.
pub fn read_image(path: &Path) -> Result<DynamicImage> {
    let read = || -> ImageResult<DynamicImage> {
        let mut decoder = ImageReader::open(path)?.with_guessed_format()?.into_decoder()?;
        image::Limits::default().reserve(decoder.total_bytes())?;
        let orientation = decoder.orientation()?;
        let mut image = DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(orientation);
        Ok(image)
    };
    read().map_err(|error| unreadable(error).at(path.display()))
}

/// A picture laid over white, with one channel if it is all grey, and whether it was transparent.
pub fn read_photograph(path: &Path) -> Result<(Image, bool)> {
    let image = read_image(path)?.into_rgba8();
    let channels = if image.pixels().all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2]) {
        1
    } else {
        3
    };
    let over_white =
        |level: u8, alpha: u8| 257 * (255 - u16::from(255 - level) * u16::from(alpha) / 255);
    let samples = image
        .pixels()
        .flat_map(|pixel| pixel.0[..channels].iter().map(|&level| over_white(level, pixel[3])))
        .collect();
    let size = Size::new(image.width(), image.height());
    Ok((Image { size, channels, samples }, image.pixels().any(|pixel| pixel[3] < 255)))
}
