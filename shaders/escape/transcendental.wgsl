// z -> c * f(z), where FUNCTION is 1 for sin, 2 for cos and 3 for exp. WGSL's own sine is only good
// to 2^-11, and has no f64.

fn is_inside(z: Pair) -> mask {
    let extent = select(abs(z.y), max(z.x, lanes(0.0)), FUNCTION == 3);
    return (extent < lanes(1e15)) & (extent * extent <= lanes(params.radius_squared));
}

// One step from within the radius stays in the range of f32.
fn is_calm(z: Pair) -> mask {
    return is_inside(z);
}

fn is_calm_constant(c: Pair) -> mask {
    return mask(true);
}

fn term(sums: Pair, square: lanes, k: real) -> Pair {
    let odd = sums.x * (square * (1.0 / (k * (k + 1.0))));
    return Pair(1.0 + odd, 1.0 + sums.y * (square * (1.0 / (k * (k - 1.0)))));
}

// sin and cos for a sign of -1, or sinh and cosh for 1, up to pi / 2.
fn series(x: lanes, sign: real) -> Pair {
    let square = x * x * sign;
    var sums = Pair(lanes(1.0), lanes(1.0));
    if LAYERS > 1 {
        sums = term(term(term(term(sums, square, 20.0), square, 18.0), square, 16.0), square, 14.0);
    }
    sums = term(term(term(sums, square, 12.0), square, 10.0), square, 8.0);
    sums = term(term(term(sums, square, 6.0), square, 4.0), square, 2.0);
    return Pair(sums.x * x, sums.y);
}

fn doubled(times: lanes) -> lanes {
    let biased = vec4<i32>(vec4<f32>(times)) + 127;
    return lanes(bitcast<vec4<f32>>(biased << vec4(23u)));
}

fn image(z: Pair, c: Pair) -> Image {
    let angle = select(z.x, z.y, FUNCTION == 3);
    let growth = clamp(select(z.y, z.x, FUNCTION == 3), lanes(-80.0), lanes(80.0));

    // Each constant is in two parts, of which the first has few bits, so that its product is exact.
    let half_turns = floor(angle * 0.3183098861837907 + 0.5);
    let rest = angle - half_turns * 3.140625 - half_turns * 9.676535897932385e-4;
    let sign = floor(half_turns * 0.5) * 4.0 - half_turns * 2.0 + 1.0;
    let circular = series(clamp(rest, lanes(-2.0), lanes(2.0)), -1.0);
    let sine = circular.x * sign;
    let cosine = circular.y * sign;

    let doublings = floor(growth * 1.4426950408889634 + 0.5);
    let small = series(growth - doublings * 0.693359375 + doublings * 2.1219444005469058e-4, 1.0);
    let rising = (small.y + small.x) * doubled(doublings);
    let falling = (small.y - small.x) * doubled(-doublings);
    let odd = select((rising - falling) * 0.5, small.x, doublings == lanes(0.0));
    let even = (rising + falling) * 0.5;

    var value = Pair(sine * even, cosine * odd);
    var derivative = Pair(cosine * even, -sine * odd);
    if FUNCTION == 2 {
        let negated = Pair(-value.x, -value.y);
        value = derivative;
        derivative = negated;
    } else if FUNCTION == 3 {
        value = Pair(cosine * rising, sine * rising);
        derivative = value;
    }
    return Image(product(c, value), product(c, derivative), value);
}
