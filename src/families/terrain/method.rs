//! The methods that make a height field, and their settings.

use crate::choice::choices;
use crate::numeric::noise::Noise;

choices! {
    /// How a height field is made.
    pub enum TerrainMethod {
        /// Midpoint displacement that makes the centres of squares, and then the middles of their sides.
        DiamondSquare = "diamond-square",
        /// Midpoint displacement along the edges of triangles.
        Triangle = "triangle",
        /// Miller's subdivision, which replaces every point and so leaves no creases.
        SquareSquare = "square-square",
        /// Subdivision of a hexagonal lattice.
        Hexagon = "hexagon",
        /// Voss's successive random additions, which displace the old points too.
        Additions = "additions",
        /// Spectral synthesis: random waves summed by an FFT. It always tiles.
        Fourier = "fourier",
        /// Random lines that each raise one side and lower the other.
        Fault = "fault",
        /// Random discs of every size, each raised or sunk.
        Patches = "patches",
        /// Mount Takagi: a triangle whose midpoints are all raised, with nothing left to chance.
        Takagi = "takagi",
        /// Octaves of smooth noise that are folded into sharp crests.
        Ridged = "ridged",
        /// Octaves of smooth noise that are folded into round swells with creases between them.
        Billowed = "billowed",
    }

    /// How a new point of a lattice is placed among the old, before it is displaced.
    pub enum Interpolation {
        /// At their mean.
        Linear = "linear",
        /// On a cubic, which removes the spikes and creases of plain averaging.
        Cubic = "cubic",
    }
}

impl TerrainMethod {
    /// Whether it refines a lattice level by level, so that a guide can stand in for the first.
    pub(crate) fn subdivides(self) -> bool {
        !matches!(self, Self::Fourier | Self::Fault | Self::Patches | Self::Takagi)
            && !self.is_folded()
    }

    pub(crate) fn is_folded(self) -> bool {
        matches!(self, Self::Ridged | Self::Billowed)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct GeneratorParams {
    pub method: TerrainMethod,
    /// Displacement shrinks by 2^-hurst each time the distance is halved.
    pub hurst: f64,
    /// The displacement at half the world's side, in the units of the heights.
    pub scale: f64,
    pub seed: u64,
    pub wrap: bool,
    pub noise: Noise,
    pub interpolation: Interpolation,
    /// The lines of the fault method.
    pub faults: u32,
    /// How many times longer Fourier features are along `angle`, in degrees, than across it.
    pub anisotropy: f64,
    pub angle: f64,
    /// How far the land is bent sideways, from 0 to 1.
    pub warp: f64,
}
