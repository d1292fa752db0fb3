//! Variations that are smooth formulas in x and y.

use super::definition::{EPSILON, cis, cosh_and_sinh, inverse, point, swapped, tan, variations};
use std::f64::consts::{FRAC_PI_2, PI};

variations! {
    ALL, scaled: true, |at, x, y|
    linear => at.z;
    sinusoidal => point(x.sin(), y.sin());
    cylinder => point(x.sin(), y);
    spherical => at.z.scaled(inverse(at.z.norm() + EPSILON));
    horseshoe => (at.z * at.z).scaled(inverse(at.radius() + EPSILON));
    swirl => at.z * swapped(cis(at.z.norm()));
    eyefish => at.z.scaled(at.number(2.0) / (at.radius() + 1.0));
    fisheye => swapped(at.z).scaled(at.number(2.0) / (at.radius() + 1.0));
    bubble => at.z.scaled(at.number(4.0) / (at.z.norm() + 4.0));
    cross => at.z.scaled(inverse(((x * x - y * y) * (x * x - y * y) + EPSILON).sqrt()));
    tangent => point(x.sin() / y.cos(), tan(y));
    exponential => cis(y * PI).scaled((x - 1.0).exp());
    cosine => {
        let [cosh, sinh] = cosh_and_sinh(y);
        point((x * PI).cos() * cosh, -(x * PI).sin() * sinh)
    };
    waves => {
        let [.., across, up, shift_x, shift_y] = at.coefs;
        let wave = |along, length| inverse(length * length + EPSILON) * along;
        at.z + point(across * wave(y, shift_x).sin(), up * wave(x, shift_y).sin())
    };
    waves2(freqx = 0.0, scalex = 0.0, freqy = 0.0, scaley = 0.0) =>
        at.z + point(scalex * (y * freqx).sin(), scaley * (x * freqy).sin());
    popcorn => at.z + point(at.coefs[4] * tan(y * 3.0).sin(), at.coefs[5] * tan(x * 3.0).sin());
    popcorn2(x = 0.0, y = 0.0, c = 0.0) =>
        at.z + point(x * tan(at.z.im * c).sin(), y * tan(at.z.re * c).sin());
    pdj(a = 0.0, b = 0.0, c = 0.0, d = 0.0) =>
        point((a * y).sin() - (b * x).cos(), (c * x).sin() - (d * y).cos());
    perspective(angle = 0.0, dist = 0.0) => {
        let tilt = cis(angle * FRAC_PI_2);
        point(x, y * tilt.re).scaled(dist / (dist - y * tilt.im))
    };
    secant2 => {
        let cosine = (at.weight * at.radius()).cos();
        point(x, inverse(cosine) - at.number(1.0).signed(cosine))
    };
    butterfly => {
        let stretched = point(x, y * 2.0);
        stretched.scaled(((x * y).abs() / (stretched.norm() + EPSILON)).sqrt() * (4.0 / (3.0 * PI).sqrt()))
    };
    curve(xamp = 0.0, yamp = 0.0, xlength = 1.0, ylength = 1.0) => {
        let [across, up] = [(y, xlength), (x, ylength)]
            .map(|(along, length)| (-(along * along) / (length * length).at_least(1e-20)).exp());
        at.z + point(xamp * across, yamp * up)
    };
    foci => {
        let [cosh, sinh] = cosh_and_sinh(x);
        point(sinh, y.sin()).scaled(inverse(cosh - y.cos()))
    };
    auger(sym = 0.0, weight = 0.5, freq = 1.0, scale = 1.0) => {
        let [across, up] = [(x, y), (y, x)]
            .map(|(own, other)| weight * (scale * 0.5 + own.abs()) * (freq * other).sin());
        at.z + point(sym * across, up)
    };
}
