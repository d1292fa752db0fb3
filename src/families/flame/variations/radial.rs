//! Variations in polar and elliptic coordinates.

use super::definition::{
    Argument, EPSILON, cis, cosh_and_sinh, either, if_negative, inverse, point, remainder, swapped,
    variations,
};
use crate::expr::{Pair, Real};
use std::f64::consts::{FRAC_1_PI, FRAC_2_PI, FRAC_PI_2, PI, TAU};

variations! {
    ALL, scaled: true, |at, x, y|
    polar => point(at.bearing() * FRAC_1_PI, at.radius() - 1.0);
    polar2 => point(at.bearing() * FRAC_1_PI, at.log_radius() * FRAC_1_PI);
    handkerchief => folded_cloth(at, at.z);
    ex => {
        let [first, second] = folded_cloth(at, at.direction()).parts().map(|part| part * part * part);
        point(first + second, first - second).scaled(at.radius())
    };
    heart => swapped(cis(at.radius() * at.bearing())).conj().scaled(at.radius());
    disc => swapped(cis(at.radius() * PI)).scaled(at.bearing() * FRAC_1_PI);
    disc2(rot = 0.0, twist = 0.0) => {
        // A twist of more than a turn also grows.
        let growth = (twist - twist.clamp(-TAU, TAU)) + 1.0;
        let shift = point(twist.cos() - 1.0, twist.sin()).scaled(growth);
        (swapped(cis(rot * PI * (x + y))) + shift).scaled(at.bearing() * FRAC_1_PI)
    };
    spiral => (swapped(at.direction()) + swapped(cis(at.radius())).conj()).scaled(inverse(at.radius() + EPSILON));
    hyperbolic => point(x / (at.z.norm() + EPSILON * EPSILON), y);
    diamond => point(at.direction().re * at.radius().cos(), at.direction().im * at.radius().sin());
    power => swapped(at.direction()).scaled((at.log_radius() * at.direction().re).exp());
    rings => swapped(at.direction()).scaled(ringed(at.radius(), at.coefs[4]));
    rings2(val = 0.0) => at.direction().scaled(ringed(at.radius(), val));
    fan => fanned(at, at.coefs[4], at.coefs[5]);
    fan2(x = 0.0, y = 0.0) => swapped(fanned(at, x, y));
    blob(low = 0.0, high = 1.0, waves = 1.0) =>
        at.z.scaled(low + (high - low) * 0.5 * ((waves * at.bearing()).sin() + 1.0));
    ngon(sides = 5.0, power = 3.0, circle = 1.0, corners = 2.0) => {
        let sector = at.number(TAU) / sides;
        let within = at.angle() - sector * (at.angle() / sector).floor();
        let within = (sector * 0.5).below(within, within - sector, within);
        let side = corners * (inverse(within.cos() + EPSILON) - 1.0) + circle;
        at.z.scaled(side / ((at.log_radius() * power).exp() + EPSILON))
    };
    wedge(angle = 0.0, hole = 0.0, count = 1.0, swirl = 0.0) =>
        wedged(at.angle() + swirl * at.radius(), count, angle).scaled(at.radius() + hole);
    wedge_sph(angle = 0.0, hole = 0.0, count = 1.0, swirl = 0.0) => {
        let radius = inverse(at.radius() + EPSILON);
        wedged(at.angle() + swirl * radius, count, angle).scaled(radius + hole)
    };
    whorl(inside = 0.0, outside = 0.0) =>
        at.z * cis(at.radius().below(at.weight, inside, outside) / (at.weight - at.radius()));
    loonie => {
        let widened = ((at.weight * at.weight) / at.z.norm() - 1.0).at_least(0.0).sqrt();
        at.z.scaled(at.z.norm().below(at.weight * at.weight, widened, at.number(1.0)))
    };
    bipolar(shift = 0.0) => {
        let turn = (y * 2.0).atan2(at.z.norm() - 1.0) * 0.5 - shift * FRAC_PI_2;
        let [near, far] = focal_norms(at, at.number(1.0));
        let wrapped = turn - (turn * FRAC_1_PI + 0.5).floor() * PI;
        point((far / near).ln() * 0.25, wrapped).scaled(at.number(FRAC_2_PI))
    };
    flux(spread = 0.0) => {
        let [near, far] = focal_norms(at, at.weight);
        let turn = y.atan2(x - at.weight) - y.atan2(x + at.weight);
        cis(turn * 0.5).scaled((spread + 2.0) * (far / near).sqrt().sqrt())
    };
    elliptic => {
        let [across, along, height] = elliptic_parts(at);
        point(across.atan2(along), (-height).signed(-y)).scaled(at.number(FRAC_2_PI))
    };
    edisc => {
        let [across, along, height] = elliptic_parts(at);
        let [cosh, sinh] = cosh_and_sinh(along.atan2(across));
        point(cosh * height.cos(), -(sinh * height.sin()).signed(-y)).scaled(at.number(2.0 / libm::exp(PI)))
    };
}

variations! {
    SELF_WEIGHTED, scaled: false, |at, x, y|
    scry => at.direction().scaled(inverse(at.z.norm() + inverse(at.weight + EPSILON)));
    lazysusan(spin = 0.0, space = 0.0, twist = 0.0, x = 0.0, y = 0.0) => {
        let centre = point(x, -y);
        let (own, radius) = (at.z - centre, (at.z - centre).norm().sqrt());
        let turned = own * cis(spin + twist * (at.weight - radius));
        either(radius - at.weight, turned, own.scaled(space / radius + 1.0)).scaled(at.weight) + centre
    };
    radial_blur(angle = 0.0) => {
        let [zoom, spin] = cis(angle * FRAC_PI_2).scaled(at.weight * at.bell()).parts();
        at.z * cis(spin) + at.z.scaled(zoom - 1.0)
    };
}

/// |z| times the sine of its bearing plus the radius, and the cosine of its bearing less the radius.
fn folded_cloth<'a>(at: &Argument<'a, '_>, z: Pair<'a>) -> Pair<'a> {
    let turn = cis(at.radius());
    point(z.dot(turn), swapped(z).dot(turn))
}

fn ringed<'a>(radius: Real<'a>, root_of_width: Real<'a>) -> Real<'a> {
    let width = root_of_width * root_of_width + EPSILON;
    remainder(radius + width, width * 2.0) - width + radius * (-width + 1.0)
}

/// Neighbouring sectors change places.
fn fanned<'a>(at: &Argument<'a, '_>, root_of_width: Real<'a>, phase: Real<'a>) -> Pair<'a> {
    let half = (root_of_width * root_of_width + EPSILON) * FRAC_PI_2;
    let within = remainder(at.bearing() + phase, half * 2.0);
    swapped(at.z) * point(half.cos(), if_negative(half - within, -half.sin(), half.sin()))
}

/// The direction after `count` wedges have been let into the circle.
pub fn wedged<'a>(turn: Real<'a>, count: Real<'a>, wedge: Real<'a>) -> Pair<'a> {
    let turns = count * turn * TAU.recip();
    cis(turn + wedge * ((turns + 0.5).floor() - turns))
}

/// The squared distances to the foci (d, 0) and (-d, 0).
fn focal_norms<'a>(at: &Argument<'a, '_>, d: Real<'a>) -> [Real<'a>; 2] {
    [at.z - Pair::real(d), at.z + Pair::real(d)].map(Pair::norm)
}

/// The cosine and the size of the sine of the elliptic angle, and a height above the line between the foci.
fn elliptic_parts<'a>(at: &Argument<'a, '_>) -> [Real<'a>; 3] {
    let [near, far] = focal_norms(at, at.number(1.0));
    let axis = (near.sqrt() + far.sqrt()) * 0.5;
    let across = at.z.re / axis;
    let root = |x: Real<'a>| x.at_least(0.0).sqrt();
    [across, root(-(across * across) + 1.0), (axis + root(axis - 1.0)).ln()]
}
