//! Views of a height field in three dimensions, by ray casting.
//!
//! A [`Stage`] holds the land with its light worked out for each point, and a [`Camera`] looks at
//! it. `light`, `trace`, `shade` and `view` are twins of the shaders with those names.

mod camera;
mod flight;
mod framing;
pub mod gpu;
mod light;
pub mod relief;
mod shade;
mod stage;
#[cfg(test)]
mod tests;
mod trace;
mod view;
mod wires;

pub use camera::{Camera, Pose};
pub use framing::Framing;
pub use stage::{Land, Look, RAMP_COLOURS, SKY_SIDE, Stage};
pub use view::Seen;
pub use wires::visible_wires;

/// The most points along a side of the land, and of a picture that is draped over it.
pub const MAX_SIDE: u32 = 4097;
