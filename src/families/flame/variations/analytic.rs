//! Variations that are functions of a complex number.

use super::definition::{cis, cosh_and_sinh, inverse, point, swapped, variations};
use crate::expr::Pair;

variations! {
    ALL, scaled: true, |at, x, y|
    exp => cis(y).scaled(x.exp());
    log => point(at.log_radius(), at.angle());
    sin => sine(at.z);
    cos => cosine(at.z);
    tan => tangent(at.z, 1.0);
    sec => reciprocal(cosine(at.z));
    csc => reciprocal(sine(at.z));
    cot => tangent(at.z, -1.0).conj();
    sinh => swapped(sine(swapped(at.z)));
    cosh => cosine(swapped(at.z)).conj();
    tanh => swapped(tangent(swapped(at.z), 1.0));
    sech => reciprocal(cosine(swapped(at.z)).conj());
    csch => reciprocal(swapped(sine(swapped(at.z))));
    // In flame files, this is the conjugate of the true function.
    coth => swapped(tangent(swapped(at.z), -1.0));
    curl(c1 = 1.0, c2 = 0.0) =>
        at.z * reciprocal(Pair::real(at.number(1.0)) + at.z.scaled(c1) + (at.z * at.z).scaled(c2));
    escher(beta = 0.0) => {
        let log = point(at.log_radius(), at.angle()) * point((beta.cos() + 1.0) * 0.5, beta.sin() * 0.5);
        cis(log.im).scaled(log.re.exp())
    };
    mobius(re_a = 0.0, im_a = 0.0, re_b = 0.0, im_b = 0.0, re_c = 0.0, im_c = 0.0, re_d = 0.0, im_d = 0.0) =>
        (at.z * point(re_a, im_a) + point(re_b, im_b)) * reciprocal(at.z * point(re_c, im_c) + point(re_d, im_d));
}

fn reciprocal(z: Pair) -> Pair {
    z.conj().scaled(inverse(z.norm()))
}

fn sine(z: Pair) -> Pair {
    let [cosh, sinh] = cosh_and_sinh(z.im);
    point(z.re.sin() * cosh, z.re.cos() * sinh)
}

fn cosine(z: Pair) -> Pair {
    let [cosh, sinh] = cosh_and_sinh(z.im);
    point(z.re.cos() * cosh, -(z.re.sin() * sinh))
}

/// With a `sign` of -1, it is the conjugate of the cotangent.
fn tangent(z: Pair, sign: f64) -> Pair {
    let ([cosh, sinh], turn) = (cosh_and_sinh(z.im * 2.0), cis(z.re * 2.0));
    point(turn.im, sinh).scaled(inverse(cosh + turn.re * sign))
}
