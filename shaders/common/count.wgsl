// Unsigned 64-bit integers as two words, the low one first.

fn count_add(a: vec2<u32>, b: vec2<u32>) -> vec2<u32> {
    let low = a.x + b.x;
    return vec2(low, a.y + b.y + u32(low < a.x));
}

fn count_above(a: vec2<u32>, b: vec2<u32>) -> bool {
    return a.y > b.y || (a.y == b.y && a.x > b.x);
}

fn count_half(a: vec2<u32>) -> vec2<u32> {
    return vec2((a.x >> 1u) | (a.y << 31u), a.y >> 1u);
}
