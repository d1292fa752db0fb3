//! Pictures that a scene refers to.

use super::text::unreadable;
use crate::error::Result;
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
