// Complex numbers over `real`, and powers of two for rescaling them.

alias complex = vec2<real>;

fn times(a: complex, b: complex) -> complex {
    return complex(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

// A size that cannot underflow as the norm can.
fn max_part(a: complex) -> real {
    return max(abs(a.x), abs(a.y));
}

// 2^exponent; 0 where it is too small to matter beside 1, so that no product is subnormal.
fn pow2(exponent: i32) -> real {
    let power = bitcast<f32>(u32(clamp(exponent, -100, 127) + 127) << 23u);
    return real(select(power, 0.0, exponent < -100));
}

// floor(log2 |value|) within the range of f32, or -127 for zero.
fn exponent_of(value: real) -> i32 {
    return i32((bitcast<u32>(f32(value)) >> 23u) & 0xffu) - 127;
}
