//! Rectangles of an image, and what they hold: raw values, pixels, histograms and line work.

mod band;
mod content;
mod drawing;
mod field;
mod histogram;
mod image;
pub mod lettering;
pub mod lines;
mod mask;
mod orbit_channels;
mod rect;
pub mod srgb;
mod window;

pub use band::{Band, Forms, PictureKind, Plane, ValueKind};
pub use content::{Content, ExrChannels, HeightPicture, HeightScale, MeshTextures};
pub use drawing::{Drawing, Ink, Shape, dot};
pub use field::{Channel, EscapeField, Field, LightField, Values};
pub use histogram::Histogram;
pub use image::{Image, from_byte, quantise, to_byte, unpack_pixels};
pub use mask::Mask;
pub use orbit_channels::{OrbitChannel, OrbitChannels};
pub use rect::{Rect, Size};
pub use window::Window;
