// Displacements in integers; the twin of src/terrain/noise.rs.

struct Displacement {
    // ANDed with coordinates before they are hashed, so that a world can wrap.
    mask: vec2<u32>,
    key: u32,
    // Gaussian, uniform, a sum of three, or else constant.
    kind: u32,
    // Noise is multiplied by mantissa / 2^shift.
    mantissa: i32,
    shift: u32,
}

// Times 2^NOISE_BITS.
fn noise_from_word(kind: u32, word: u32) -> i32 {
    // The sum of four bytes, stretched by a cubic to a Gaussian's variance and kurtosis.
    let pairs = (word & 0x00ff00ffu) + ((word >> 8u) & 0x00ff00ffu);
    let sum = i32((pairs & 0xffffu) + (pairs >> 16u)) - 510;
    let gaussian = (sum * (1683 + ((sum * sum * 100) >> 16u)) + 32) >> 6u;
    let even = i32((word >> 20u) * 2u + 1u) - (1 << NOISE_BITS);
    let thirds = (word & 0x3ffu) + ((word >> 10u) & 0x3ffu) + (word >> 22u);
    let sum3 = i32(thirds) * 4 + 6 - (3 << (NOISE_BITS - 1));
    let other = select(1 << NOISE_BITS, sum3, kind == 2u);
    return select(other, select(gaussian, even, kind == 1u), kind < 2u);
}

fn word_at(displacement: Displacement, point: vec2<i32>) -> u32 {
    let wrapped = bitcast<vec2<u32>>(point) & displacement.mask;
    return hash_at(displacement.key, wrapped.x, wrapped.y);
}

fn scaled(displacement: Displacement, noise: i32) -> i32 {
    return (noise * displacement.mantissa + (1 << (displacement.shift - 1u))) >> displacement.shift;
}

fn displacement_at(displacement: Displacement, point: vec2<i32>) -> i32 {
    return scaled(displacement, noise_from_word(displacement.kind, word_at(displacement, point)));
}
