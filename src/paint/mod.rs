//! From fields to pixels.

mod canvas;
mod colour;
pub mod density;
pub mod escape;
mod fit;
mod palette;
pub mod terrain;

pub use canvas::{Canvas, sample_positions};
pub use colour::Colour;
pub use palette::Palette;
