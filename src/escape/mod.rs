//! Escape time of z² + c: for each sample, the first n with |z_n| above the escape radius.
//!
//! [`exact`] is the definition. Everything else computes the exact count of some point within a
//! small fraction of a pixel of the sample, faster; docs/accuracy.md gives the reasoning.

pub mod cpu;
mod direct;
pub mod exact;
pub mod gpu;
mod miniature;
mod notes;
mod orbit;
mod plan;
mod probe;
mod reference;
mod series;
mod table;
mod tracer;
mod view;

pub use plan::Plan;

use crate::math::{Complex, Decimal, Size, exponent_of};

/// The side in pixels of the squares, aligned to the image's corner, that share a series.
pub const TILE: u32 = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct Params {
    /// The Julia set's constant, or `None` for the Mandelbrot set.
    pub c: Option<[Decimal; 2]>,
    pub re: Decimal,
    pub im: Decimal,
    /// The view is 4 / zoom high.
    pub zoom: Decimal,
    /// Degrees by which the picture is turned anticlockwise, after any flip.
    pub rotate: f64,
    /// The imaginary axis points down.
    pub flip: bool,
    /// `None` asks for a limit that resolves the view.
    pub iterations: Option<u64>,
    pub escape_radius: f64,
}

/// The view's centre, c, and the move for one pixel to the right, for methods that work in floats.
pub fn rounded_view(params: &Params, size: Size) -> [Complex; 3] {
    let view = view::View::new(params, size);
    let [centre, c] = view.rounded_start();
    [centre, c, view.step.to_complex()]
}

/// How far from its sample the point may be whose exact count a pixel shows.
///
/// This names a bound; a backend may do better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// Within 1/100 of a pixel. The default on a GPU.
    F32,
    /// Within 1/10,000 of a pixel. The default on the CPU; a GPU needs 64-bit floats for it.
    F64,
}

impl Precision {
    /// The bound in pixels.
    pub(crate) fn bound(self) -> f64 {
        match self {
            Self::F32 => 1e-2,
            Self::F64 => 1e-4,
        }
    }

    /// The share of the bound, in pixels, that one source of error may use.
    pub(crate) fn allowance(self) -> f64 {
        self.bound() / 16.0
    }

    /// log2 of the pixels by which a sample's first skip may move it. All its skips together may
    /// move it by eight times that: each may use an eighth, times the square of the share left.
    pub(crate) fn skip_allowance(self) -> i32 {
        exponent_of(self.allowance() / 2.0)
    }

    /// The relative error of one operation.
    pub(crate) fn rounding(self) -> f64 {
        match self {
            Self::F32 => f64::from(f32::EPSILON) / 2.0,
            Self::F64 => f64::EPSILON / 2.0,
        }
    }
}
