// A polynomial's step on the difference delta between z and the reference Z.

alias lanes = real;
alias mask = bool;

// Whether the next step would lose digits unless z went on from the start of the orbit.
fn must_rebase(z: complex, reference: complex, delta: complex) -> bool {
    if POWER == 2 {
        return dot(z, z) < dot(delta, delta);
    }
    return dot(z, z) < dot(reference, reference) * (real(REBASE_THOUSANDTHS) / 1000.0);
}

fn pair(value: complex) -> Pair {
    return Pair(value.x, value.y);
}

fn fold_at(z: complex, value: complex) -> complex {
    let result = folded(pair(z), pair(value));
    return complex(result.x, result.y);
}

fn jacobian_of(factor: complex) -> Jacobian {
    return jacobian_from(factor, complex(-factor.y, factor.x));
}

// With no part above 2^exponent. A chaotic pixel's would overflow, and a distance that it gives is 0 to
// any eye long before that. One that is too small only makes BLA steps shorter.
fn jacobian_below(jacobian: Jacobian, exponent: i32) -> Jacobian {
    return clamp(jacobian, Jacobian(-pow2(exponent)), Jacobian(pow2(exponent)));
}

fn jacobian_times(factor: complex, jacobian: Jacobian) -> Jacobian {
    return jacobian_from(times(factor, jacobian.xy), times(factor, jacobian_up(jacobian)));
}

// fold(z)^POWER - fold(Z)^POWER, and its Jacobian.
struct Difference {
    t: complex,
    jacobian: Jacobian,
}

// z and Z have one unit. `crease` is Z in the unit of delta, which decides the folds.
fn difference(z: complex, reference: complex, crease: complex, delta: complex, jacobian: Jacobian) -> Difference {
    let moved = crease + delta;
    var change = delta;
    if FOLD_X >= 2 {
        let crosses = (moved < complex(0.0)) != (crease < complex(0.0));
        change = select(delta, moved + crease, crosses);
    }
    let w = fold_at(moved, z);
    let base = fold_at(crease, reference);

    // (w^POWER - base^POWER) / (w - base), by Horner's rule.
    var sum = w + base;
    var power = base;
    if POWER > 2 { power = times(power, base); sum = times(sum, w) + power; }
    if POWER > 3 { power = times(power, base); sum = times(sum, w) + power; }
    if POWER > 4 { power = times(power, base); sum = times(sum, w) + power; }
    if POWER > 5 { power = times(power, base); sum = times(sum, w) + power; }
    if POWER > 6 { power = times(power, base); sum = times(sum, w) + power; }
    if POWER > 7 { power = times(power, base); sum = times(sum, w) + power; }

    let lower = lower_power(pair(w));
    let turned = jacobian_from(fold_at(moved, jacobian.xy), fold_at(moved, jacobian_up(jacobian)));
    let factor = complex(lower.x, lower.y) * real(POWER);
    return Difference(times(fold_at(moved, change), sum), jacobian_times(factor, turned));
}
