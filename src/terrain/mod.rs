//! Height fields.
//!
//! All methods but Fourier synthesis work in integers, on noise hashed from (seed, level,
//! position). So every device gives the same bytes, and any rectangle can be made by itself.

mod device;
pub mod erosion;
mod fault;
mod fourier;
mod generator;
mod guide;
mod lattice;
mod noise;
mod patches;
mod resample;
mod shape;
mod world;

use device::shader;
pub use generator::{Generator, Plan};
pub use noise::Noise;
pub use shape::{Relief, SeaLevel, Shaper, Shaping};
pub use world::Area;

/// Integer heights are in units of the scale times 2^-this, which leaves room for sums of them.
const HEIGHT_BITS: u32 = 23;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    DiamondSquare,
    Triangle,
    SquareSquare,
    Hexagon,
    Additions,
    Fourier,
    Fault,
    Patches,
}

impl Method {
    /// Whether it refines a lattice level by level, so that a guide can stand in for the first.
    pub fn subdivides(self) -> bool {
        !matches!(self, Self::Fourier | Self::Fault | Self::Patches)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Params {
    pub method: Method,
    /// Displacement shrinks by 2^-hurst each time the distance is halved.
    pub hurst: f64,
    /// The displacement at half the world's side, in the units of the heights.
    pub scale: f64,
    pub seed: u64,
    pub wrap: bool,
    pub noise: Noise,
    pub cubic: bool,
    /// The lines of the fault method.
    pub faults: u32,
    /// How many times longer Fourier features are along `angle`, in degrees, than across it.
    pub anisotropy: f64,
    pub angle: f64,
}
