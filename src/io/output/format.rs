//! The formats of still outputs: what each can hold, and what it keeps in memory.

use super::mesh::{self, MeshFormat};
use super::strip::Strip;
use super::{exr, jpeg, pyramid};
use crate::error::{Error, Result};
use crate::raster::{Content, PictureKind, Size};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    TiledTiff,
    Pyramid,
    Svg,
    Csv,
    Npy,
    Exr,
    R16,
    R32,
    FloatTiff,
    Mesh(MeshFormat),
}

impl Format {
    /// The format that a path's extension names, if it can hold this content at this size.
    pub fn choose(path: &Path, size: Size, content: Content) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mesh = |format| mesh::check(size).map(|()| Self::Mesh(format));
        let format = match (extension.as_str(), content) {
            ("png", _) => Ok(Self::Png),
            ("jpg" | "jpeg", _) => jpeg::check(size, content.picture(8)).map(|()| Self::Jpeg),
            ("tif" | "tiff", Content::Heights(_)) => Ok(Self::FloatTiff),
            ("tif" | "tiff" | "btf", _) => Ok(Self::TiledTiff),
            ("dzi", _) => Ok(Self::Pyramid),
            ("npy", _) if !matches!(content, Content::Picture { .. }) => Ok(Self::Npy),
            (
                "exr",
                Content::EscapeTimes { .. }
                | Content::Light { .. }
                | Content::Heights(_)
                | Content::View { .. },
            ) => Ok(Self::Exr),
            (
                "svg",
                Content::View { has_lines: true }
                | Content::Picture { has_lines: true, .. }
                | Content::Lines { .. },
            ) => Ok(Self::Svg),
            ("csv", Content::Lines { has_traces: true, .. }) => Ok(Self::Csv),
            ("r16" | "raw", Content::Heights(_)) => Ok(Self::R16),
            ("r32", Content::Heights(_)) => Ok(Self::R32),
            ("glb", Content::Heights(_)) => mesh(MeshFormat::Glb),
            ("obj", Content::Heights(_)) => mesh(MeshFormat::Obj),
            ("stl", Content::Heights(_)) => mesh(MeshFormat::Stl),
            _ => {
                let raw = match content {
                    Content::Heights(_) => ", .npy, .exr, .r16, .raw, .r32, .glb, .obj or .stl",
                    Content::EscapeTimes { .. } | Content::Light { .. } => ", .npy or .exr",
                    Content::View { has_lines: true } => {
                        ", .svg, .npy or .exr; heights need `view = map`"
                    }
                    Content::View { .. } => ", .npy or .exr; heights need `view = map`",
                    Content::Hits { .. } => " or .npy",
                    Content::Lines { has_traces: true, .. } => ", .svg, .csv or .npy",
                    Content::Lines { .. } => ", .svg or .npy",
                    Content::Picture { has_lines: true, .. } => " or .svg",
                    Content::Picture { .. } => "",
                };
                Err(Error::input(format!(
                    "the extension must be .png, .jpg, .tif, .btf, .dzi{raw}"
                )))
            }
        };
        format.map_err(|error| error.at(path.display()))
    }

    pub fn holds_picture(self) -> bool {
        matches!(self, Self::Png | Self::Jpeg | Self::TiledTiff | Self::Pyramid)
    }

    pub fn holds_values(self) -> bool {
        !self.holds_picture() && !self.holds_lines()
    }

    pub fn holds_lines(self) -> bool {
        matches!(self, Self::Svg | Self::Csv)
    }

    /// The bytes that its encoder holds however thin the bands are.
    pub fn memory(self, size: Size, picture: PictureKind) -> usize {
        let (width, pixels) = (size.width as usize, size.rect().area());
        match self {
            Self::Jpeg => 3 * pixels,
            Self::Mesh(MeshFormat::Glb) => 48 * pixels,
            Self::Mesh(_) => 4 * pixels,
            Self::TiledTiff => Strip::memory(size, picture.bytes()),
            Self::Pyramid => pyramid::memory(size, picture.channels.into()),
            // A block, and the copies that compressing it makes.
            Self::Exr => 4 * 20 * exr::BLOCK_ROWS * width,
            Self::Png
            | Self::Svg
            | Self::Csv
            | Self::Npy
            | Self::R16
            | Self::R32
            | Self::FloatTiff => 0,
        }
    }
}
