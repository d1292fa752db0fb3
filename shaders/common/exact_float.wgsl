// Arithmetic in f32 that gives the bits of IEEE 754 on every device, and so those of the CPU; the twin of
// src/numeric/float.rs and src/raster/srgb.rs. No value may be subnormal.
//
// Devices round a sum or a product correctly, but their compilers fuse and reorder them. Neither is
// possible across an integer operation whose operand the compiler does not know.

// A kernel starts by setting this to a 0 that it has read from a buffer.
var<private> unknown_zero: u32;

fn rounded(value: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(value) ^ unknown_zero);
}

fn rounded4(value: vec4<f32>) -> vec4<f32> {
    return bitcast<vec4<f32>>(bitcast<vec4<u32>>(value) ^ vec4(unknown_zero));
}

// sum + a * b, rounded twice.
fn plus_product(sum: f32, a: f32, b: f32) -> f32 {
    return rounded(sum + rounded(a * b));
}

fn plus_product4(sum: vec4<f32>, a: vec4<f32>, b: f32) -> vec4<f32> {
    return rounded4(sum + rounded4(a * b));
}

// a / b for a positive b. A device's division may be off by a few places, which the remainder shows.
fn quotient(a: f32, b: f32) -> f32 {
    let bits = bitcast<vec2<u32>>(vec2(a, b));
    let mantissas = (bits & vec2(0x7fffffu)) | vec2(0x800000u);
    let exponents = vec2<i32>((bits >> vec2(23u)) & vec2(0xffu));
    let shift = u32(mantissas.x < mantissas.y);
    let dividend = mantissas.x << shift;
    let divisor = i32(mantissas.y);
    var result = i32(f32(dividend) / f32(divisor) * 8388608.0);
    var remainder = bitcast<i32>((dividend << 23u) - u32(result) * mantissas.y);
    let correction = i32(floor(f32(remainder) / f32(divisor) + 0.5));
    remainder -= correction * divisor;
    result += correction + i32(2 * remainder > divisor) - i32(2 * remainder < -divisor);
    let exponent = exponents.x - exponents.y + 126 - i32(shift);
    let size = select(0u, bitcast<u32>((exponent << 23u) + result), exponents.x > 0 && exponent >= 0);
    return bitcast<f32>((bits.x & 0x80000000u) | size);
}

// The nearest f32 to a 64-bit integer, whose low word is first.
fn from_count(count: vec2<u32>) -> f32 {
    let is_long = count.y > 0u;
    let high = select(count.x, count.y, is_long);
    let low = select(0u, count.x, is_long);
    let zeros = countLeadingZeros(high | 1u);
    let top = (high << zeros) | ((low >> 1u) >> (31u - zeros));
    let rest = (top & 0xffu) | u32((low << zeros) != 0u);
    let kept = top >> 8u;
    let mantissa = kept + u32(rest + (kept & 1u) > 0x80u);
    let exponent = select(157u, 189u, is_long) - zeros;
    return bitcast<f32>(select(0u, (exponent << 23u) + mantissa, high > 0u));
}

fn exact_log2(value: f32) -> f32 {
    let bits = bitcast<i32>(value);
    let exponent = (bits - 0x3f3504f3) >> 23u;
    let mantissa = bitcast<f32>(bits - (exponent << 23u));
    let t = quotient(rounded(mantissa - 1.0), rounded(mantissa + 1.0));
    let t2 = rounded(t * t);
    let tail = plus_product(1.0 / 3.0, t2, plus_product(1.0 / 5.0, t2, 1.0 / 7.0));
    return plus_product(f32(exponent), rounded(t * plus_product(1.0, t2, tail)), 2.0 * 1.4426950408889634);
}

fn round_to_int(value: f32) -> i32 {
    return bitcast<i32>(rounded(value + 12582912.0)) - 0x4b400000;
}

fn exact_exp2(value: f32) -> f32 {
    let whole = round_to_int(value);
    let x = rounded(rounded(value - f32(whole)) * 0.6931471805599453);
    let tail = plus_product(1.0 / 6.0, x, plus_product(1.0 / 24.0, x, plus_product(1.0 / 120.0, x, 1.0 / 720.0)));
    let power = plus_product(1.0, x, plus_product(1.0, x, plus_product(0.5, x, tail)));
    return bitcast<f32>(bitcast<i32>(power) + (whole << 23u));
}

// From 0 to 65535.
fn quantise(value: f32) -> u32 {
    return u32(round_to_int(rounded(saturate(value) * 65535.0)));
}

// Linear light to 16-bit sRGB.
fn encode_srgb(light: f32) -> u32 {
    let bounded = clamp(light, 1e-9, 1.0);
    let curved = plus_product(-0.055, 1.055, exact_exp2(rounded(exact_log2(bounded) * (1.0f / 2.4f))));
    return quantise(select(curved, rounded(12.92 * bounded), bounded <= 0.0031308));
}
