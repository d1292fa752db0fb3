//! Variations that cut the plane along straight lines.

use super::definition::{either, if_negative, point, remainder, variations};
use crate::expr::Pair;
use std::f64::consts::{PI, TAU};

variations! {
    ALL, scaled: true, |at, x, y|
    bent => point(if_negative(x, x * 2.0, x), if_negative(y, y * 0.5, y));
    bent2(x = 1.0, y = 1.0) => Pair::new([(at.z.re, x), (at.z.im, y)].map(|(own, by)| if_negative(own, own * by, own)));
    rectangles(x = 1.0, y = 1.0) => Pair::new([(at.z.re, x), (at.z.im, y)].map(|(own, side)| {
        let mirrored = ((own / side).floor() * 2.0 + 1.0) * side - own;
        if_negative(-side.abs(), mirrored, own)
    }));
    modulus(x = 0.0, y = 0.0) => Pair::new([(at.z.re, x), (at.z.im, y)].map(|(own, half)| {
        let [above, below] = [own, -own].map(|size| remainder(size + half, half * 2.0) - half);
        half.below(own, above, own.below(-half, -below, own))
    }));
    splits(x = 0.0, y = 0.0) => at.z + point(x.signed(at.z.re), y.signed(at.z.im));
    split(xsize = 0.0, ysize = 0.0) => point(x.signed((y * ysize * PI).cos()), y.signed((x * xsize * PI).cos()));
    separation(x = 0.0, xinside = 0.0, y = 0.0, yinside = 0.0) =>
        Pair::new([(at.z.re, x, xinside), (at.z.im, y, yinside)].map(|(own, gap, inside)| {
            -(own * own + gap * gap).sqrt().signed(-own) - own * inside
        }));
    stripes(space = 0.0, warp = 0.0) => {
        let within = x - (x + 0.5).floor();
        point(x - within * space, y + within * within * warp)
    };
    oscilloscope(separation = 1.0, frequency = PI, amplitude = 1.0, damping = 0.0) => {
        let trace = amplitude * (-x.abs() * damping).exp() * (x * frequency * TAU).cos() + separation;
        point(x, trace.below(y.abs(), y, -y))
    };
    // The cells on the two sides of an axis are dealt out in turn to one side.
    cell(size = 1.0) => Pair::new([x, y].map(|own| {
        let cell = (own / size).floor();
        own + size * if_negative(cell, cell * -3.0 - 1.0, cell)
    })).conj();
    boarders => {
        let centre = Pair::new([x, y].map(|own| (own + 0.5).floor()));
        let within = at.z - centre;
        let to_border = within.scaled(at.number(0.25) / within.re.abs().max(within.im.abs()));
        let inner = centre + within.scaled(at.number(0.5));
        either(at.uniform() - 0.75, inner + to_border, inner)
    };
}
