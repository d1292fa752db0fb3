// What a pixel does when it is too small for plain steps, can BLA step, or meets the end of its orbit.
// Mantissas are kept near 1, with the exponents apart. The twin of
// src/families/escape/cpu/step_extended.rs.

const RUNNING = 0u;
const ESCAPED = 1u;
const INSIDE = 2u;
const OFF_PAGE = 3u;
const NEEDS_EXTENDED_STEP = 4u;
// A thread with no pixel.
const ABSENT = 5u;

// Stores delta and its Jacobian, given times 2^-exponent; as plain numbers unless they are tiny.
fn store(pixel: ptr<function, Pixel>, delta: complex, jacobian: Jacobian, exponent: i32) {
    let plain = exponent > PLAIN_EXPONENT;
    let factor = pow2(select(0, exponent, plain));
    (*pixel).delta = delta * factor;
    set_jacobian(pixel, jacobian_below(jacobian, 124 - max(exponent, 0)) * factor);
    (*pixel).exponent = select(max(exponent, ZERO_EXPONENT), 0, plain);
}

// log2 of a size, at most 0.09 too low: the bits of a float are nearly its logarithm.
fn log_size(size: real) -> f32 {
    return f32(bitcast<u32>(f32(size)) & 0x7fffffffu) / 8388608.0 - 127.0;
}

// The longest BLA step that the pixel can afford, which it pays for, or else a single step.
// t and its Jacobian are times 2^-exponent.
fn best_bla_step(
    pixel: ptr<function, Pixel>,
    node: BlaNode,
    t: Difference,
    exponent: i32,
) -> BlaStep {
    // All of these are logarithms. The mantissa of t is taken as at least 2^-20, so that a BLA step's
    // result has a true exponent.
    let size = max(log_size(max_part(t.t)), -20.0) + 0.5;
    let step = f32(params.step_exponent - exponent);
    let farthest = step + log_size(max_part((*pixel).offset) + 1.0) + 1.0;
    // |delta| / |derivative| after the step, in pixels.
    let lever = max(size, farthest) - max(log_size(jacobian_size(t.jacobian)), step)
        - f32(params.bla_allowance);
    let affordable = min(2.0 * log2((*pixel).error_budget) - lever, f32(MAX_BLA_ERROR));

    var holding = 0u;
    var taken = 0.0;
    for (; holding < node.bla_count; holding++) {
        let error = bla_error(node.first_bla + holding, exponent, size);
        if error > affordable {
            break;
        }
        taken = error;
    }
    if holding == 0u {
        let b = jacobian_of(params.step_mantissa);
        return BlaStep(complex(1.0, 0.0), b, 0, params.step_exponent, 1u, false);
    }
    (*pixel).error_budget -= exp2(max(taken + lever - 3.0, -100.0));
    return bla_step_at(node.first_bla + holding - 1u);
}

// Compares z^POWER with the saved one, which is replaced when it is due or a smaller one comes.
fn closes_cycle(pixel: ptr<function, Pixel>, mantissa: complex, exponent: i32) -> bool {
    let in_units = exponent - params.unit_exponent;
    if in_units > MAX_CYCLE_EXPONENT {
        return false;
    }
    let raised = mantissa * pow2(in_units);
    let saved = (*pixel).saved;
    let count = (*pixel).count;
    if !count_above((*pixel).due, count) || max_part(raised) * 4.0 < max_part(saved) {
        (*pixel).saved = raised;
        (*pixel).due = count_add(count, count_half(count));
    }
    return max_part(raised - saved) < params.cycle_tolerance;
}

// Escapes, rebases or BLA steps. A pixel that escapes is left with z in place of delta.
fn step_extended(pixel: ptr<function, Pixel>, point: Point) -> u32 {
    let node = node_at(point);

    // A pixel on the reference itself takes its scale from the Jacobian.
    let delta_size = max_part((*pixel).delta);
    let size = select(jacobian_size(jacobian_in(pixel)), delta_size, delta_size > 0.0);
    let shift = min(exponent_of(size), 100);
    let exponent = select(ZERO_EXPONENT, (*pixel).exponent + shift, size > 0.0);
    let delta = (*pixel).delta * pow2(-shift);
    let most = min(90 + shift, MAX_JACOBIAN_EXPONENT - 12 + max(shift, 0));
    let jacobian = jacobian_below(jacobian_in(pixel), most) * pow2(-shift);

    // Z, z and delta, times 2^-z_exponent.
    let z_exponent = max(exponent, node.z_exponent);
    let reference = node.z * pow2(node.z_exponent - z_exponent);
    let alignment = pow2(exponent - z_exponent);
    let aligned = delta * alignment;
    let z = reference + aligned;

    // |z|^2 - |Z|^2 = delta * (2Z + delta) as a dot product, which stays exact when delta is tiny.
    let scale = pow2(min(exponent + z_exponent - node.gap_exponent, 100));
    let escaped = dot(delta, z + reference) * scale > node.gap;
    if escaped || node.trap != NO_TRAP || must_rebase(z, reference, aligned) {
        store(pixel, z, jacobian * alignment, z_exponent);
        (*pixel).index = 0u;
        let trapped = node.trap != NO_TRAP && exponent + 2 <= node.trap;
        return select(select(RUNNING, INSIDE, trapped), ESCAPED, escaped);
    }

    // A part of Z that is far larger than delta only needs its sign.
    let leads = min(node.part_exponents - exponent, vec2(60));
    let crease = node.parts * complex(pow2(leads.x), pow2(leads.y));
    var t = difference(z, reference, crease, delta, jacobian);
    let t_exponent = exponent + max(z_exponent, ZERO_EXPONENT / (POWER - 1)) * (POWER - 1);
    if (*pixel).index == 0u && closes_cycle(pixel, t.t, t_exponent) {
        return INSIDE;
    }

    let bla = best_bla_step(pixel, node, t, t_exponent);
    if SKEWED && bla.mirrors {
        let mirror = complex(1.0, -1.0);
        t = Difference(t.t * mirror, jacobian_from(t.jacobian.xy * mirror, jacobian_up(t.jacobian) * mirror));
    }
    let a_exponent = t_exponent + bla.a_exponent;
    let next_exponent = max(a_exponent, bla.b_exponent);
    let a = bla.a * pow2(a_exponent - next_exponent);
    let b = bla.b * pow2(bla.b_exponent - next_exponent);
    let next = times(a, t.t) + jacobian_at(b, (*pixel).offset);
    store(pixel, next, jacobian_times(a, t.jacobian) + b, next_exponent);
    (*pixel).index += bla.length;
    (*pixel).work += 1u;
    (*pixel).count = count_add((*pixel).count, vec2(bla.length, 0u));
    return RUNNING;
}
