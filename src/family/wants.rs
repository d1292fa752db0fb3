//! Which forms of a band are needed: its raw values, its picture, or both.

use crate::io::output::Format;
use crate::raster::{Content, Forms, OrbitChannels};
use serde::{Deserialize, Serialize};

/// The forms in which bands are needed. Journals store this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wants {
    #[serde(rename = "values")]
    pub field: bool,
    #[serde(rename = "picture")]
    pub image: bool,
    /// Of escape times, nothing but the counts will be read.
    #[serde(default)]
    pub counts_only: bool,
}

impl Wants {
    pub const VALUES: Self = Self { field: true, image: false, counts_only: false };
    pub const PICTURE: Self = Self { field: false, image: true, counts_only: false };
    pub const BOTH: Self = Self { field: true, image: true, counts_only: false };

    pub fn of(mut formats: impl Iterator<Item = Format> + Clone) -> Self {
        Self {
            field: formats.clone().any(Format::holds_values),
            image: formats.clone().any(Format::holds_picture),
            counts_only: formats.clone().any(|format| format == Format::Npy)
                && formats.all(|format| format != Format::Exr),
        }
    }

    pub fn forms(self, content: Content, bits: u8) -> Forms {
        Forms {
            values: self.field.then(|| content.values()),
            picture: self.image.then(|| content.picture(bits)),
            bins: None,
            has_rgb_bins: false,
            orbit: match content {
                Content::EscapeTimes { orbit, .. } if self.field => orbit,
                _ => OrbitChannels::NONE,
            },
        }
    }
}
