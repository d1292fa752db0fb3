//! From bands to files. Each file appears whole or not at all.

mod exr;
mod heights;
mod jpeg;
mod mesh;
mod npy;
mod pending;
mod png;

pub use pending::PendingFile;
#[cfg(unix)]
pub use pending::abandon_pending_files;

use crate::error::{Error, Result};
use crate::math::{Field, Image, Size};
use mesh::MeshFormat;
use std::fs::File;
use std::io;
use std::path::Path;

/// Some whole rows of the output, in the forms that were asked for.
#[derive(Default)]
pub struct Band {
    pub field: Option<Field>,
    pub image: Option<Image>,
}

/// What a file needs to know before its first band.
pub struct Header {
    pub size: Size,
    pub content: Content,
    /// The scene as TOML, for formats that embed it.
    pub scene: Option<String>,
    /// 8 or 16, for PNG.
    pub bit_depth: u8,
    /// From 1 to 100, for JPEG.
    pub quality: u8,
}

/// What the bands will hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    EscapeTimes { iterations: u64 },
    Hits { transparent: bool },
    Heights(Heights),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heights {
    /// What the ends of a quantised output stand for.
    pub range: [f32; 2],
    /// The distance between points, and the rows in the whole image.
    pub spacing: f32,
    pub rows: u32,
    pub picture: HeightPicture,
}

/// What a picture of heights holds. Only a map is colours; the others are numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeightPicture {
    Map,
    Grey,
    Normals,
}

impl Content {
    fn height_picture(self) -> Option<HeightPicture> {
        if let Self::Heights(heights) = self { Some(heights.picture) } else { None }
    }

    /// The channels of its pictures.
    fn channels(self) -> usize {
        match (self, self.height_picture()) {
            (Self::Hits { transparent: true }, _) => 4,
            (_, Some(HeightPicture::Grey)) => 1,
            _ => 3,
        }
    }
}

/// The PNG keyword and EXR attribute that hold a scene.
pub const SCENE_TAG: &str = "romanesco";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Npy,
    Exr,
    R16,
    R32,
    Tiff,
    Mesh(MeshFormat),
}

impl Format {
    /// The format that a path's extension names, if it can hold this content at this size.
    pub fn choose(path: &Path, size: Size, content: Content) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match (extension.as_str(), content) {
            ("png", _) => Ok(Self::Png),
            ("jpg" | "jpeg", _) => jpeg::check(size, content.channels()).map(|()| Self::Jpeg),
            ("npy", _) => Ok(Self::Npy),
            ("exr", Content::EscapeTimes { .. } | Content::Heights(_)) => Ok(Self::Exr),
            ("r16" | "raw", Content::Heights(_)) => Ok(Self::R16),
            ("r32", Content::Heights(_)) => Ok(Self::R32),
            ("tif" | "tiff", Content::Heights(_)) => Ok(Self::Tiff),
            ("glb", Content::Heights(_)) => mesh::check(size).map(|()| Self::Mesh(MeshFormat::Glb)),
            ("obj", Content::Heights(_)) => mesh::check(size).map(|()| Self::Mesh(MeshFormat::Obj)),
            ("stl", Content::Heights(_)) => mesh::check(size).map(|()| Self::Mesh(MeshFormat::Stl)),
            (_, Content::Heights(_)) => Err(Error::input(
                "the extension must be .png, .jpg, .npy, .exr, .tif, .r16, .raw, .r32, .glb, .obj or .stl",
            )),
            (_, Content::EscapeTimes { .. }) => {
                Err(Error::input("the extension must be .png, .jpg, .npy or .exr"))
            }
            (_, Content::Hits { .. }) => {
                Err(Error::input("the extension must be .png, .jpg or .npy"))
            }
        };
        format.map_err(|error| error.at(path.display()))
    }

    /// Whether it holds a field's values rather than a picture.
    pub fn is_raw(self) -> bool {
        !matches!(self, Self::Png | Self::Jpeg)
    }
}

/// Takes the bands of a file from top to bottom.
trait Encoder: Send {
    fn write(&mut self, band: &Band) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

impl Band {
    fn field(&self) -> io::Result<&Field> {
        self.field.as_ref().ok_or_else(|| io::Error::other("a band came without its values"))
    }

    fn heights(&self) -> io::Result<&[f32]> {
        self.field()?.heights().ok_or_else(|| io::Error::other("a band came without heights"))
    }

    fn image(&self) -> io::Result<&Image> {
        self.image.as_ref().ok_or_else(|| io::Error::other("a band came without its picture"))
    }
}

pub struct Writer {
    encoder: Box<dyn Encoder>,
    file: PendingFile,
}

impl Writer {
    pub fn new(file: PendingFile, format: Format, header: &Header) -> Result<Self> {
        let start = |handle: File| -> io::Result<Box<dyn Encoder>> {
            Ok(match (format, header.content) {
                (Format::Png, _) => Box::new(png::Png::new(handle, header)?),
                (Format::Jpeg, _) => Box::new(jpeg::Jpeg::new(handle, header)),
                (Format::Npy, _) => Box::new(npy::Npy::new(handle, header)),
                (Format::Exr, _) => Box::new(exr::Exr::new(handle, header)?),
                (Format::R16, Content::Heights(meaning)) => {
                    Box::new(heights::Rows::new(handle, Some(meaning.range)))
                }
                (Format::R32, _) => Box::new(heights::Rows::new(handle, None)),
                (Format::Tiff, _) => Box::new(heights::Rows::tiff(
                    handle,
                    header.size,
                    header.scene.as_deref().unwrap_or_default(),
                )?),
                (Format::Mesh(format), Content::Heights(meaning)) => {
                    Box::new(mesh::Mesh::new(handle, format, header.size, meaning))
                }
                (Format::R16 | Format::Mesh(_), _) => return Err(io::ErrorKind::Unsupported.into()),
            })
        };
        let encoder = file.handle().and_then(start).map_err(|error| file.error(error))?;
        Ok(Self { encoder, file })
    }

    pub fn write(&mut self, band: &Band) -> Result<()> {
        self.encoder.write(band).map_err(|error| self.file.error(error))
    }

    /// Completes the file, which is then ready to be put in place.
    pub fn finish(self) -> Result<PendingFile> {
        self.encoder.finish().map_err(|error| self.file.error(error))?;
        Ok(self.file)
    }
}
