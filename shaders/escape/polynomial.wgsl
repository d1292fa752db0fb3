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

// Any z that one step from within the radius gives, although its square may not fit.
fn is_inside(z: Pair) -> mask {
    let is_small = (abs(z.x) < lanes(1e15)) & (abs(z.y) < lanes(1e15));
    return is_small & (z.x * z.x + z.y * z.y <= lanes(params.radius_squared));
}

// An orbit with |z| and |c| at most 3 stays in the range of f32, with |z|^2, for five steps of z^2 + c or one
// of a higher power. One that leaves that disc never comes back.
fn is_calm(z: Pair) -> mask {
    return z.x * z.x + z.y * z.y <= lanes(min(params.radius_squared, 9.0));
}

fn is_calm_constant(c: Pair) -> mask {
    return c.x * c.x + c.y * c.y <= lanes(9.0);
}
