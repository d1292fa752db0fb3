//! The definition: z² + c in plain big integers, one sample at a time.

use super::Params;
use super::view::View;
use crate::math::{Size, Wide, WideComplex};
use dashu_int::IBig;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exact {
    /// The first n ≥ 1 with |z_n| above the escape radius, or 0 for none.
    pub count: u64,
    /// How far, in pixels, the sample may move before its count changes.
    pub margin: f64,
    /// The last z, and how much it changes for one pixel to the right.
    pub z: WideComplex,
    pub derivative: WideComplex,
}

/// The fraction bits that [`iterate`] works with.
pub fn bits(params: &Params, size: Size) -> usize {
    let resolution = View::new(params, size).resolution();
    (-resolution.exponent).max(0) as usize + 128
}

/// Iterates the centre of pixel (x, y) at most `limit` times.
pub fn iterate(params: &Params, size: Size, limit: u64, (x, y): (u32, u32)) -> Exact {
    let (view, bits) = (View::new(params, size), bits(params, size));
    let [[mut re, mut im], c] = view.start(view.pixels([0.0; 2]).offset(x, y), bits);
    let round = |value: &IBig| Wide::from_big(value, -(bits as i32));
    let radius = Wide::from(params.escape_radius);
    let radius_mantissa = IBig::from((radius.mantissa * (1_u64 << 52) as f64) as u64);
    let radius_squared = (radius_mantissa << (bits + radius.exponent as usize - 52)).pow(2);

    // The change in z for one pixel, and the largest it has been.
    let mut derivative = if view.is_julia() { view.step } else { WideComplex::ZERO };
    let mut steepest = derivative.abs();
    let mut margin = Wide::from(1e300);
    let mut z = WideComplex::from_parts(round(&re), round(&im));
    let (mut re_squared, mut im_squared) = (re.pow(2), im.pow(2));
    for count in 1..=limit {
        derivative = z * derivative * 2.0 + view.c_step();
        im = ((re * im) >> (bits - 1)) + &c[1];
        re = ((re_squared - im_squared) >> bits) + &c[0];
        (re_squared, im_squared) = (re.pow(2), im.pow(2));
        z = WideComplex::from_parts(round(&re), round(&im));

        let excess = &re_squared + &im_squared - &radius_squared;
        let size = z.abs().to_f64();
        if size >= 2.0 {
            // |ln(|z| / R)|, from the exact excess where the two are too close for f64.
            let mut log = Wide::from((size / params.escape_radius).ln());
            if log.exponent < -20 {
                log = Wide::from_big(&excess, -2 * bits as i32) / (radius * radius * 2.0);
            }
            margin = margin.min(log * (size * log.mantissa.signum()) / derivative.abs());
        }
        if excess > IBig::ZERO {
            return Exact { count, margin: margin.to_f64(), z, derivative };
        }
        if derivative.abs() > steepest {
            steepest = derivative.abs();
        }
    }
    let margin = margin.min(Wide::from(1.0 / 16.0) / steepest).to_f64();
    Exact { count: 0, margin, z, derivative }
}
