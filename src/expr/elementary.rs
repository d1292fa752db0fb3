//! The elementary functions as arithmetic, so that they run on vectors and are alike on every device.
//! WGSL's own sine is only good to 2^-11, and has no f64.

use super::program::Program;
use super::tape::{Binary, Op, Real, TINY, Unary};
use crate::numeric::Precision;
use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, LN_2, LOG2_E, PI, SQRT_2};

/// π and ln 2 in two parts. The first has so few bits that its product with a whole number is exact.
const PI_PARTS: [f64; 2] = [3.140_625, 9.676_535_897_932_385e-4];
const LN_2_PARTS: [f64; 2] = [0.693_359_375, -2.121_944_400_546_905_8e-4];

/// atan(t) / t in powers of -t², within 2e-8 for t up to 1 (Abramowitz and Stegun, 4.4.49).
const ARCTANGENT: [f64; 9] = [
    1.0,
    0.333_331_452_8,
    0.199_935_508_5,
    0.142_088_994_4,
    0.106_562_639_3,
    0.075_289_64,
    0.042_909_613_8,
    0.016_165_736_7,
    0.002_866_225_7,
];

impl<K: Copy + PartialEq> Program<K> {
    /// [`rounded`](Self::rounded), and with series for its functions that suit floats of a precision.
    pub fn expanded(&self, precision: Precision) -> Self {
        let (rounded, terms) = (self.rounded(), if precision == Precision::F64 { 12 } else { 7 });
        rounded.rewritten(|_, place, reals| match rounded.ops[place] {
            Op::Unary(Unary::Exp, a) => Some(exp(reals[a], terms + 2)),
            Op::Unary(Unary::Ln, a) => Some(ln(reals[a], terms - 1)),
            Op::Unary(kind @ (Unary::Sin | Unary::Cos), a) => {
                Some(circular(reals[a], kind == Unary::Sin, terms))
            }
            Op::Binary(Binary::Atan2, y, x) => Some(atan2(reals[y], reals[x], precision)),
            _ => None,
        })
    }
}

fn series<'a>(x: Real<'a>, terms: u32, coefficient: impl Fn(u32) -> f64) -> Real<'a> {
    (0..terms).rev().fold(x.with(0.0), |sum, k| sum * x + coefficient(k))
}

fn over_factorial(k: u32) -> f64 {
    (1..=k).map(f64::from).product::<f64>().recip()
}

fn nearest_whole(x: Real) -> Real {
    (x + 0.5).unary(Unary::Floor)
}

fn exp(x: Real, terms: u32) -> Real {
    let x = x.clamp(-800.0, 800.0);
    let doublings = nearest_whole(x * LOG2_E);
    let rest = (x - doublings * LN_2_PARTS[0] - doublings * LN_2_PARTS[1]).clamp(-0.5, 0.5);
    series(rest, terms, over_factorial).binary(Binary::Scale, doublings)
}

/// ln m = 2 atanh((m - 1) / (m + 1)).
fn ln(x: Real, terms: u32) -> Real {
    let (mantissa, exponent) = (x.unary(Unary::Mantissa), x.unary(Unary::Exponent));
    let [m, doublings] = [(mantissa, mantissa * 0.5), (exponent, exponent + 1.0)]
        .map(|(own, halved)| mantissa.below(x.with(SQRT_2), own, halved));
    let t = ((m - 1.0) / (m + 1.0)).clamp(-1.0, 1.0);
    t * series(t * t, terms, |k| 2.0 / f64::from(2 * k + 1)) + doublings * LN_2
}

fn circular(x: Real, is_sine: bool, terms: u32) -> Real {
    let half_turns = nearest_whole(x * FRAC_1_PI);
    let rest = (x - half_turns * PI_PARTS[0] - half_turns * PI_PARTS[1]).clamp(-2.0, 2.0);
    let below_0_if_odd = (half_turns * 0.5).unary(Unary::Floor) - half_turns * 0.5;
    let sum = series(-(rest * rest), terms, |k| over_factorial(2 * k + u32::from(is_sine)));
    if is_sine { sum * rest } else { sum }.signed(below_0_if_odd)
}

fn atan2<'a>(y: Real<'a>, x: Real<'a>, precision: Precision) -> Real<'a> {
    let (across, up) = (x.abs(), y.abs());
    let halved =
        |tangent: Real<'a>| (tangent / ((tangent * tangent + 1.0).sqrt() + 1.0)).clamp(0.0, 1.0);
    let t = (across.min(up) / across.max(up).at_least(TINY)).clamp(0.0, 1.0);
    let angle = if precision == Precision::F64 {
        let t = halved(halved(t));
        t * series(-(t * t), 12, |k| 4.0 / f64::from(2 * k + 1))
    } else {
        t * series(-(t * t), 9, |k| ARCTANGENT[k as usize])
    };
    let angle = across.below(up, -angle + FRAC_PI_2, angle);
    x.below(x.with(0.0), -angle + PI, angle).signed(y)
}
