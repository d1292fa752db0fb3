//! The settings that every fractal has: the image's size, the part wanted, and how it is stored.

use super::keys::Key;
use super::values::{choice, or_none, rect, size, unless, whole};
use crate::error::{Error, Result};
use crate::math::{Rect, Size};
use crate::output::DEFAULT_QUALITY;

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub size: Size,
    pub window: Option<Rect>,
    pub bit_depth: u8,
    pub quality: u8,
}

impl Frame {
    pub fn new(size: Size) -> Self {
        Self { size, window: None, bit_depth: 8, quality: DEFAULT_QUALITY }
    }

    pub const KEYS: &[Key<Self>] = &[
        Key {
            name: "size",
            value: "WxH",
            help: "Size of the image in pixels; one number gives a square [default: 1920x1080, or what suits the fractal]",
            set: |frame, input| {
                let size = size(input.text)?;
                // A window's pixels mean nothing at another size.
                frame.window = frame.window.filter(|_| size == frame.size);
                frame.size = size;
                Ok(())
            },
            get: |frame| Some(format!("{}x{}", frame.size.width, frame.size.height).into()),
        },
        Key {
            name: "window",
            value: "X,Y,W,H",
            help: "Render only this rectangle of the image, counted from its top left",
            set: |frame, input| or_none(input.text, rect).map(|window| frame.window = window),
            get: |frame| {
                frame.window.map(|w| format!("{},{},{},{}", w.x, w.y, w.width, w.height).into())
            },
        },
        Key {
            name: "bit-depth",
            value: "8|16",
            help: "Bits a channel in a PNG or TIFF [default: 8]",
            set: |frame, input| {
                choice(input.text, &[("8", 8), ("16", 16)]).map(|bits| frame.bit_depth = bits)
            },
            get: |frame| unless(8, frame.bit_depth),
        },
        Key {
            name: "quality",
            value: "1..100",
            help: "Quality of a JPEG or video [default: 92]",
            set: |frame, input| whole(input.text, 1..=100).map(|quality| frame.quality = quality),
            get: |frame| unless(DEFAULT_QUALITY, frame.quality),
        },
    ];

    /// The window, or else the whole image.
    pub fn rect(&self) -> Result<Rect> {
        let (whole, Size { width, height }) = (self.size.rect(), self.size);
        match self.window {
            Some(window) if window.intersect(whole) != Some(window) => Err(Error::input(format!(
                "window: it reaches to {},{}, outside the image of {width}x{height}",
                window.right(),
                window.bottom()
            ))),
            window => Ok(window.unwrap_or(whole)),
        }
    }
}
