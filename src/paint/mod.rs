//! From fields to pixels.

mod canvas;
pub mod clouds;
mod colour;
pub mod density;
pub mod escape;
mod fit;
mod keyframe;
mod ladder;
pub mod lines;
pub mod overlay;
mod palette;
pub mod sketch;
pub mod terrain;

pub use canvas::{Canvas, sample_positions};
pub use colour::Colour;
pub use fit::Fit;
pub use keyframe::Keyframe;
pub use ladder::Ladder;
pub use palette::{Palette, Ramp};
