//! What every encoder is given, and what it must do.

use crate::cancel::CancelToken;
use crate::raster::{Band, Content, Drawing, Field, Image, MeshTextures, PictureKind, Rect, Size};
use std::fs::File;
use std::io;
use std::sync::Arc;

/// Of JPEG and video, from 1 to 100.
pub const DEFAULT_QUALITY: u8 = 92;

/// What a file needs to know before its first band.
pub struct Header {
    pub size: Size,
    /// Its first pixel in the whole image.
    pub corner: [u32; 2],
    pub textures: Option<Arc<MeshTextures>>,
    pub content: Content,
    /// The scene as TOML, for formats that embed it.
    pub scene: Option<String>,
    /// What the colours of escape times were fitted to.
    pub colour_fit: Option<String>,
    /// The line work, and the part of it that is wanted.
    pub drawing: Option<(Drawing, Rect)>,
    /// 8 or 16, for PNG and TIFF.
    pub bit_depth: u8,
    /// From 1 to 100, for JPEG and video.
    pub quality: u8,
    /// For the formats that do all their work at the end.
    pub cancel: CancelToken,
}

impl Header {
    /// For a picture that belongs to no scene.
    pub fn bare(size: Size, content: Content) -> Self {
        Self {
            size,
            corner: [0; 2],
            textures: None,
            content,
            scene: None,
            colour_fit: None,
            drawing: None,
            bit_depth: 8,
            quality: DEFAULT_QUALITY,
            cancel: CancelToken::new(),
        }
    }

    pub fn picture(&self) -> PictureKind {
        self.content.picture(self.bit_depth)
    }
}

/// The PNG keyword and EXR attribute that hold a scene.
pub const SCENE_TAG: &str = "romanesco";

/// Takes the bands of a file from top to bottom.
pub trait Encoder: Send {
    fn write(&mut self, band: &Band) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// The whole file is written at the start, and takes nothing from the bands.
pub struct Written;

impl Encoder for Written {
    fn write(&mut self, _: &Band) -> io::Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

pub fn field_of(band: &Band) -> io::Result<&Field> {
    band.field.as_ref().ok_or_else(|| io::Error::other("a band came without its values"))
}

pub fn heights_of(band: &Band) -> io::Result<&[f32]> {
    field_of(band)?.heights().ok_or_else(|| io::Error::other("a band came without heights"))
}

pub fn picture_of(band: &Band) -> io::Result<&Image> {
    band.image.as_ref().ok_or_else(|| io::Error::other("a band came without its picture"))
}

/// A file that refuses further bytes once the work is cancelled.
pub struct CancellableFile(pub File, pub CancelToken);

impl io::Write for CancellableFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
