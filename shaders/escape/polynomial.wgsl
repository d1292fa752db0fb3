// z -> fold(z)^POWER + c.
// The host adds lower_power(w), which is w^(POWER - 1).

fn image(z: Pair, c: Pair) -> Image {
    let w = folded(z, z);
    let lower = lower_power(w);
    let factor = Pair(lower.x * real(POWER), lower.y * real(POWER));
    // A square takes one product fewer.
    let y = select(lower.x * w.y + lower.y * w.x, factor.x * w.y, POWER == 2);
    return Image(Pair(lower.x * w.x + (c.x - lower.y * w.y), y + c.y), factor, Pair());
}

// The square of what the escape radius is held against.
fn extent_squared(z: Pair) -> lanes {
    return z.x * z.x + z.y * z.y;
}
