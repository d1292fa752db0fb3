//! From bands to files. Each file appears whole or not at all.

mod csv;
mod exr;
mod exr_reader;
mod ffmpeg;
mod film;
mod format;
mod heights;
mod jpeg;
mod mesh;
mod npy;
mod pending;
mod png;
mod pyramid;
mod strip;
mod svg;
mod tiff;
mod whole;

pub use exr_reader::ExrReader;
pub use film::{FilmFormat, FilmWriter};
pub use format::Format;
#[cfg(unix)]
pub use pending::abandon_pending_files;
pub use pending::{PendingFile, try_to_abandon_pending_files};
pub use whole::WholePicture;

use crate::error::Result;
use crate::math::{Band, Drawing, Field, Image, Paint, PictureKind, Rect, Size, ValueKind};
use std::fs::File;
use std::io;

/// Of JPEG and video, from 1 to 100.
pub const DEFAULT_QUALITY: u8 = 92;

/// What a file needs to know before its first band.
pub struct Header {
    pub size: Size,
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
}

impl Header {
    /// For a picture that belongs to no scene.
    pub fn bare(size: Size, content: Content) -> Self {
        Self {
            size,
            content,
            scene: None,
            colour_fit: None,
            drawing: None,
            bit_depth: 8,
            quality: DEFAULT_QUALITY,
        }
    }

    fn picture(&self) -> PictureKind {
        self.content.picture(self.bit_depth)
    }
}

/// What the bands will hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    EscapeTimes {
        iterations: u64,
    },
    Hits {
        transparent: bool,
    },
    Heights(Heights),
    /// A drawing, whose values are its coverage.
    Lines {
        transparent: bool,
        has_traces: bool,
    },
    /// One without values.
    Picture {
        is_grey: bool,
        has_lines: bool,
    },
    /// A view in three dimensions, whose values are distances.
    View {
        has_lines: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heights {
    /// What the ends of a quantised output stand for.
    pub range: [f32; 2],
    /// The distance between points, and the rows in the whole image.
    pub spacing: f32,
    pub rows: u32,
    pub picture: Paint,
}

impl Content {
    fn paint(self) -> Option<Paint> {
        if let Self::Heights(heights) = self { Some(heights.picture) } else { None }
    }

    /// Whether its pictures hold colours, rather than numbers that a reader must not convert.
    fn is_colour(self) -> bool {
        matches!(self.paint(), None | Some(Paint::Map | Paint::Clouds { .. }))
    }

    /// Grey pictures of heights always have 16 bits.
    pub fn picture(self, bits: u8) -> PictureKind {
        match (self, self.paint()) {
            (Self::Picture { is_grey: true, .. }, _) => PictureKind { channels: 1, bits },
            (Self::Hits { transparent: true } | Self::Lines { transparent: true, .. }, _)
            | (_, Some(Paint::Clouds { transparent: true })) => PictureKind { channels: 4, bits },
            (_, Some(Paint::Height | Paint::Flow | Paint::Rivers)) => {
                PictureKind { channels: 1, bits: 16 }
            }
            _ => PictureKind { channels: 3, bits },
        }
    }

    pub fn values(self) -> ValueKind {
        match self {
            Self::EscapeTimes { .. } => ValueKind::Escape,
            Self::Hits { .. } | Self::Lines { .. } | Self::Picture { .. } => ValueKind::Hits,
            Self::Heights(_) | Self::View { .. } => ValueKind::Heights,
        }
    }
}

/// The PNG keyword and EXR attribute that hold a scene.
pub const SCENE_TAG: &str = "romanesco";

/// Takes the bands of a file from top to bottom.
trait Encoder: Send {
    fn write(&mut self, band: &Band) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// The whole file is written at the start, and takes nothing from the bands.
struct Written;

impl Encoder for Written {
    fn write(&mut self, _: &Band) -> io::Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

fn field_of(band: &Band) -> io::Result<&Field> {
    band.field.as_ref().ok_or_else(|| io::Error::other("a band came without its values"))
}

fn heights_of(band: &Band) -> io::Result<&[f32]> {
    field_of(band)?.heights().ok_or_else(|| io::Error::other("a band came without heights"))
}

fn picture_of(band: &Band) -> io::Result<&Image> {
    band.image.as_ref().ok_or_else(|| io::Error::other("a band came without its picture"))
}

/// An output that this process has the right to write.
pub struct Output {
    pub format: Format,
    /// Dropped before the file, whose lock covers them.
    companions: Option<pyramid::Companions>,
    pub file: PendingFile,
}

impl Output {
    pub fn commit(self) -> Result<()> {
        self.companions.map_or(Ok(()), pyramid::Companions::commit)?;
        self.file.commit()
    }

    fn start(&self, handle: File, header: &Header) -> io::Result<Box<dyn Encoder>> {
        let scene = header.scene.as_deref().unwrap_or_default();
        Ok(match (self.format, header.content, &self.companions) {
            (Format::Png, ..) => Box::new(png::Png::new(handle, header)?),
            (Format::Jpeg, ..) => Box::new(jpeg::Jpeg::new(handle, header)),
            (Format::TiledTiff, ..) => Box::new(tiff::Tiled::new(handle, header)?),
            (Format::Pyramid, _, Some(companions)) => {
                Box::new(pyramid::Pyramid::new(handle, companions, header)?)
            }
            (Format::Svg | Format::Csv, ..) => {
                let (drawing, rect) = header.drawing.as_ref().ok_or(io::ErrorKind::Unsupported)?;
                Box::new(if self.format == Format::Svg {
                    svg::write(handle, drawing, *rect)
                } else {
                    csv::write(handle, drawing)
                }?)
            }
            (Format::Npy, ..) => Box::new(npy::Npy::new(handle, header)),
            (Format::Exr, ..) => Box::new(exr::Exr::new(handle, header)?),
            (Format::R16, Content::Heights(meaning), _) => {
                Box::new(heights::Rows::new(handle, Some(meaning.range)))
            }
            (Format::R32, ..) => Box::new(heights::Rows::new(handle, None)),
            (Format::FloatTiff, ..) => Box::new(heights::Rows::tiff(handle, header.size, scene)?),
            (Format::Mesh(format), Content::Heights(meaning), _) => {
                Box::new(mesh::Mesh::new(handle, format, header.size, meaning))
            }
            (Format::R16 | Format::Mesh(_) | Format::Pyramid, ..) => {
                return Err(io::ErrorKind::Unsupported.into());
            }
        })
    }
}

pub struct Writer {
    encoder: Box<dyn Encoder>,
    output: Output,
}

impl Writer {
    pub fn new(output: Output, header: &Header) -> Result<Self> {
        let encoder = output.file.handle().and_then(|handle| output.start(handle, header));
        Ok(Self { encoder: encoder.map_err(|error| output.file.error(error))?, output })
    }

    pub fn write(&mut self, band: &Band) -> Result<()> {
        self.encoder.write(band).map_err(|error| self.output.file.error(error))
    }

    /// Completes the file, which is then ready to be put in place.
    pub fn finish(self) -> Result<Output> {
        self.encoder.finish().map_err(|error| self.output.file.error(error))?;
        Ok(self.output)
    }
}
