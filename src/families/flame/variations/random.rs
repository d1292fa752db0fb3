//! Variations that blur, or that choose a branch of a root.

use super::definition::{Argument, EPSILON, cis, point, pow, swapped, tan, variations};
use super::radial::wedged;
use crate::expr::{Pair, Real};
use std::f64::consts::{FRAC_PI_4, LOG10_E, PI, TAU};

variations! {
    ALL, scaled: true, |at, x, y|
    julia => Pair::new({
        let side = at.uniform() - 0.5;
        swapped(at.z).sqrt().parts().map(|part| part.signed(side))
    });
    julian(power = 1.0, dist = 1.0) =>
        cis((at.angle() + at.any_branch(power) * TAU) / power).scaled(rooted(at, power, dist));
    juliascope(power = 1.0, dist = 1.0) => {
        let branch = at.any_branch(power);
        let angle = at.angle().signed((branch * 0.5).floor() - branch * 0.5);
        cis((angle + branch * TAU) / power).scaled(rooted(at, power, dist))
    };
    wedge_julia(angle = 0.0, count = 1.0, power = 1.0, dist = 0.0) =>
        wedged((at.angle() + at.any_branch(power) * TAU) / power, count, angle).scaled(rooted(at, power, dist));
    cpow(r = 1.0, i = 0.0, power = 1.0) => {
        let log = point(at.log_radius(), at.angle()) * point(r / power, i / power);
        cis(log.im + (at.uniform() * power).floor() * (at.number(TAU) / power)).scaled(log.re.exp())
    };
    blur => at.any_direction().scaled(at.uniform());
    gaussian_blur => at.any_direction().scaled(at.bell());
    pre_blur => at.any_direction().scaled(at.bell());
    square => point(at.uniform() - 0.5, at.uniform() - 0.5);
    noise => {
        let disc = at.any_direction().scaled(at.uniform());
        point(x * disc.re, y * disc.im)
    };
    pie(slices = 6.0, rotation = 0.0, thickness = 0.5) => {
        let slice = at.uniform() * slices + 0.5;
        let slice = slice.abs().floor().signed(slice) + at.uniform() * thickness;
        cis(rotation + slice * (at.number(TAU) / slices)).scaled(at.uniform())
    };
    arch => {
        let angle = at.uniform() * at.weight * PI;
        point(angle.sin(), angle.sin() * tan(angle))
    };
    rays => {
        let reach = at.weight * tan(at.uniform() * at.weight * PI) / (at.z.norm() + EPSILON);
        point(x.cos(), y.sin()).scaled(reach)
    };
    blade => {
        let [cosine, sine] = cis(at.uniform() * at.weight * at.radius()).parts();
        point(cosine + sine, cosine - sine).scaled(x)
    };
    twintrian => {
        let [cosine, sine] = cis(at.uniform() * at.weight * at.radius()).parts();
        let along = (sine * sine).at_least(1e-31).ln() * LOG10_E + cosine;
        point(along, along - sine * PI).scaled(x)
    };
    parabola(height = 0.0, width = 0.0) => {
        let [cosine, sine] = cis(at.radius()).parts();
        point(height * sine * sine * at.uniform(), width * cosine * at.uniform())
    };
    flower(petals = 0.0, holes = 0.0) => at.direction().scaled((at.uniform() - holes) * (petals * at.angle()).cos());
    conic(eccentricity = 1.0, holes = 0.0) =>
        at.direction().scaled((at.uniform() - holes) * eccentricity / (eccentricity * at.direction().re + 1.0));
    // Gielis's superformula.
    super_shape(rnd = 0.0, m = 0.0, n1 = 1.0, n2 = 1.0, n3 = 1.0, holes = 0.0) => {
        let [cosine, sine] = cis(m * 0.25 * at.angle() + FRAC_PI_4).parts();
        let outline = pow(pow(cosine.abs(), n2) + pow(sine.abs(), n3), at.number(-1.0) / n1);
        at.direction().scaled((at.radius() + rnd * (at.uniform() - at.radius()) - holes) * outline)
    };
}

fn rooted<'a>(at: &Argument<'a, '_>, power: Real<'a>, dist: Real<'a>) -> Real<'a> {
    pow(at.z.norm(), dist * 0.5 / power)
}
