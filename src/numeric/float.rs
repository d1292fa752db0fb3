//! Functions of f32 that compile to vector instructions, and give the same bits on every machine.

/// log2 of a positive normal number, to about 2e-7.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    const SQRT_HALF_BITS: i32 = 0x3f35_04f3;
    let bits = value.to_bits() as i32;
    let exponent = bits.wrapping_sub(SQRT_HALF_BITS) >> 23;
    let mantissa = f32::from_bits(bits.wrapping_sub(exponent << 23) as u32);
    // ln m = 2 atanh((m - 1) / (m + 1))
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let t2 = t * t;
    let atanh = t * (1.0 + t2 * (1.0 / 3.0 + t2 * (1.0 / 5.0 + t2 * (1.0 / 7.0))));
    exponent as f32 + atanh * (2.0 * std::f32::consts::LOG2_E)
}

/// Adding this rounds a value below 2^22 to an integer, left in the sum's low bits.
const ROUNDER: f32 = 12_582_912.0;

/// The nearest integer to a value below 2^22. A float-to-int cast would not vectorise.
#[inline(always)]
pub fn round_to_int(value: f32) -> i32 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}

/// A value below 2^22 as an integer, and a rest from 0 to 1. At a whole value the rest may be either.
#[inline(always)]
pub fn split(value: f32) -> (i32, f32) {
    let whole = round_to_int(value - 0.5);
    (whole, value - whole as f32)
}

/// Unlike `f32::min`, it is one instruction.
#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// The lesser of two values, with the corner between them rounded over this width.
#[inline(always)]
pub fn smooth_min(a: f32, b: f32, width: f32) -> f32 {
    let near = max(width - (a - b).abs(), 0.0);
    min(a, b) - near * near / (4.0 * width)
}

/// 2^value for |value| below 126, to about 2e-7 of the result; the counterpart of [`log2`].
#[inline(always)]
pub fn exp2(value: f32) -> f32 {
    let whole = round_to_int(value);
    let x = (value - whole as f32) * std::f32::consts::LN_2;
    let tail = 1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0)));
    let power = 1.0 + x * (1.0 + x * (0.5 + x * tail));
    f32::from_bits(power.to_bits().wrapping_add((whole << 23) as u32))
}

/// The length of a vector. The systems' own `hypot` differ in the last bit.
#[inline(always)]
pub fn hypot(x: f32, y: f32) -> f32 {
    let (x, y) = (f64::from(x), f64::from(y));
    (x * x + y * y).sqrt() as f32
}

/// Clamps as the vector instructions do, without a branch; NaN becomes `low`.
#[inline(always)]
pub fn clamp(value: f32, low: f32, high: f32) -> f32 {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

#[inline(always)]
pub fn decay(halvings: f32) -> f32 {
    exp2(-clamp(halvings, 0.0, 100.0))
}

#[inline(always)]
pub fn smoothstep(low: f32, high: f32, value: f32) -> f32 {
    let t = clamp((value - low) / (high - low), 0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fast_functions_match_libm() {
        for step in -6000..6000 {
            let power = step as f32 * 0.0173;
            let value = power.exp2();
            assert!((exp2(power) / value - 1.0).abs() < 5e-7, "exp2({power})");
            assert!((log2(value) - value.log2()).abs() < 3e-7 * power.abs().max(1.0), "{value}");
        }
    }
}
