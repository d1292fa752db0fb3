//! What the bands of a render will hold, which decides the formats that can store them.

use super::band::{PictureKind, ValueKind};
use super::image::Image;
use super::orbit_channels::OrbitChannels;
use super::rect::Size;
use crate::choice::choices;

/// What the bands will hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    /// An `EscapeField`, and an RGB picture.
    EscapeTimes { iterations: u64, orbit: OrbitChannels },
    /// A whole number a pixel, and an RGB picture, or RGBA if it is transparent.
    Hits { transparent: bool },
    /// The same, with linear light among its values.
    Light { transparent: bool },
    /// A float a pixel, which can also be written as a mesh.
    Heights(HeightScale),
    /// A drawing, whose values are its coverage.
    Lines { transparent: bool, has_traces: bool },
    /// One without values.
    Picture { is_grey: bool, has_lines: bool },
    /// A view in three dimensions, whose values are distances.
    View { has_lines: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeightScale {
    /// What the ends of a quantised output stand for.
    pub range: [f32; 2],
    /// The distance between points, and the rows in the whole image.
    pub spacing: f32,
    pub rows: u32,
    pub picture: HeightPicture,
    /// How far a mesh may lie from the heights, if it is to be simplified.
    pub max_error: Option<f32>,
    pub exr_channels: ExrChannels,
}

choices! {
    /// The channels of an EXR that hold heights.
    pub enum ExrChannels {
        /// `Y`, as for any grey picture.
        Y = "y",
        /// `R` alone.
        R = "r",
        /// `R`, `G` and `B`, each with the same heights.
        Rgb = "rgb",
    }
}

/// What a mesh is drawn with. Slopes are tangents, to the right and down the picture.
pub struct MeshTextures {
    /// Its corner texels lie on the corners of the mesh.
    pub colours: Image,
    pub vertex_slopes: Vec<[f32; 2]>,
    /// On a grid that has a whole number of steps to each cell.
    pub texel_slopes: (Size, Vec<[f32; 2]>),
}

/// What a picture of heights holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeightPicture {
    Colours {
        transparent: bool,
    },
    /// One number a pixel, such as its height.
    Grey,
    Normals,
    /// Of one layer or of four, at the bit depth that was asked for.
    Weights {
        layers: u8,
    },
}

impl Content {
    fn height_picture(self) -> Option<HeightPicture> {
        if let Self::Heights(heights) = self { Some(heights.picture) } else { None }
    }

    /// Whether its pictures hold colours, rather than numbers that a reader must not convert.
    pub fn is_colour(self) -> bool {
        matches!(self.height_picture(), None | Some(HeightPicture::Colours { .. }))
    }

    /// Grey pictures of heights always have 16 bits.
    pub fn picture(self, bits: u8) -> PictureKind {
        match (self, self.height_picture()) {
            (Self::Picture { is_grey: true, .. }, _) => PictureKind { channels: 1, bits },
            (
                Self::Hits { transparent: true }
                | Self::Light { transparent: true }
                | Self::Lines { transparent: true, .. },
                _,
            )
            | (_, Some(HeightPicture::Colours { transparent: true })) => {
                PictureKind { channels: 4, bits }
            }
            (_, Some(HeightPicture::Grey)) => PictureKind { channels: 1, bits: 16 },
            (_, Some(HeightPicture::Weights { layers })) => PictureKind { channels: layers, bits },
            _ => PictureKind { channels: 3, bits },
        }
    }

    /// With the heights that the ends of a quantised output stand for, if it holds heights.
    pub fn with_height_range(self, range: Option<[f32; 2]>) -> Self {
        match (self, range) {
            (Self::Heights(scale), Some(range)) => Self::Heights(HeightScale { range, ..scale }),
            _ => self,
        }
    }

    pub fn values(self) -> ValueKind {
        match self {
            Self::EscapeTimes { .. } => ValueKind::Escape,
            Self::Hits { .. } | Self::Lines { .. } | Self::Picture { .. } => ValueKind::Hits,
            Self::Light { .. } => ValueKind::Light,
            Self::Heights(_) | Self::View { .. } => ValueKind::Heights,
        }
    }
}
