//! The filter that gathers bins into pixels.

use crate::choice::choices;
use std::f64::consts::PI;

/// In bins.
pub const MAX_FILTER_WIDTH: usize = 128;

choices! {
    /// The shape of the filter that gathers a flame's bins into pixels.
    pub enum FlameFilter {
        /// A bell curve, which never rings.
        Gaussian = "gaussian",
        /// A smooth step down to 0.
        Hermite = "hermite",
        /// Equal weights.
        Box = "box",
        /// Weights that fall in a straight line.
        Triangle = "triangle",
        /// The quadratic B-spline.
        Bell = "bell" | "quadratic",
        /// The cubic B-spline.
        Bspline = "bspline",
        /// The cubic of Mitchell and Netravali.
        Mitchell = "mitchell",
        /// The cubic of Catmull and Rom.
        Catrom = "catrom",
        /// One lobe of a sinc under Blackman's window.
        Blackman = "blackman",
        /// The same under Hann's window.
        Hanning = "hanning",
        /// The same under Hamming's window.
        Hamming = "hamming",
        /// Two lobes of a sinc, which sharpens.
        Lanczos2 = "lanczos2",
        /// Three lobes of a sinc, which sharpens more.
        Lanczos3 = "lanczos3",
    }
}

/// How bins become pixels. Radii are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Smoothing {
    pub samples: u32,
    pub filter: FlameFilter,
    pub filter_radius: f64,
    pub estimator_radius: f64,
    pub estimator_minimum: f64,
    pub estimator_curve: f64,
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) }
}

/// The family of Mitchell and Netravali, Reconstruction Filters in Computer Graphics (1988), times 6.
fn cubic(b: f64, c: f64, x: f64) -> f64 {
    let coefficients = match x < 1.0 {
        true => [12.0 - 9.0 * b - 6.0 * c, -18.0 + 12.0 * b + 6.0 * c, 0.0, 6.0 - 2.0 * b],
        false => [-b - 6.0 * c, 6.0 * b + 30.0 * c, -12.0 * b - 48.0 * c, 8.0 * b + 24.0 * c],
    };
    coefficients.into_iter().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

impl FlameFilter {
    /// How far it reaches, in radii.
    fn support(self) -> f64 {
        match self {
            Self::Box => 0.5,
            Self::Hermite | Self::Triangle | Self::Blackman | Self::Hanning | Self::Hamming => 1.0,
            Self::Gaussian | Self::Bell => 1.5,
            Self::Bspline | Self::Mitchell | Self::Catrom | Self::Lanczos2 => 2.0,
            Self::Lanczos3 => 3.0,
        }
    }

    /// At a distance that is not negative.
    fn at(self, x: f64) -> f64 {
        let cosine = |times: f64| libm::cos(times * PI * x);
        match self {
            Self::Gaussian => libm::exp(-2.0 * x * x),
            _ if x > self.support() => 0.0,
            Self::Hermite => cubic(0.0, 0.0, x),
            Self::Box => 1.0,
            Self::Triangle => 1.0 - x,
            Self::Bell if x < 0.5 => 0.75 - x * x,
            Self::Bell => 0.5 * (1.5 - x) * (1.5 - x),
            Self::Bspline => cubic(1.0, 0.0, x),
            Self::Mitchell => cubic(1.0 / 3.0, 1.0 / 3.0, x),
            Self::Catrom => cubic(0.0, 0.5, x),
            Self::Blackman => sinc(x) * (0.42 + 0.5 * cosine(1.0) + 0.08 * cosine(2.0)),
            Self::Hanning => sinc(x) * (0.5 + 0.5 * cosine(1.0)),
            Self::Hamming => sinc(x) * (0.54 + 0.46 * cosine(1.0)),
            Self::Lanczos2 | Self::Lanczos3 => sinc(x) * sinc(x / self.support()),
        }
    }
}

impl Smoothing {
    /// The bins along a pixel's side.
    pub fn side(&self) -> u32 {
        (self.samples - 1).isqrt() + 1
    }

    /// In bins. It is even or odd as a pixel's side is, so that it is centred on the pixel.
    pub fn filter_width(&self) -> usize {
        let side = self.side() as usize;
        let width = (2.0 * self.filter.support() * side as f64 * self.filter_radius) as usize + 1;
        width + (width + side) % 2
    }

    /// The weights along one axis, which add up to 1.
    pub fn filter_weights(&self) -> Vec<f32> {
        let (width, radius) = (self.filter_width(), f64::from(self.side()) * self.filter_radius);
        let at = |bin: usize| {
            self.filter.at((bin as f64 + 0.5 - width as f64 / 2.0).abs() / radius.max(1e-9))
        };
        // A filter that falls between the bins takes the nearest.
        match (0..width).map(at).sum::<f64>() {
            sum @ 1e-200.. => (0..width).map(|bin| (at(bin) / sum) as f32).collect(),
            _ => vec![1.0 / width as f32; width],
        }
    }
}
