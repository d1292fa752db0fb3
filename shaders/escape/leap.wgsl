// What a pixel does when it is too small for plain steps, can skip, or meets the end of its orbit.
// Mantissas are kept near 1, with the exponents apart. The twin of src/escape/cpu/leap.rs.

const RUNNING = 0u;
const ESCAPED = 1u;
const INSIDE = 2u;
const OFF_PAGE = 3u;
const WANTS_LEAP = 4u;

// Stores delta and its slope, given times 2^-exponent; as plain numbers unless they are tiny.
fn store(pixel: ptr<function, Pixel>, delta: complex, slope: Slope, exponent: i32) {
    let plain = exponent > PLAIN_EXPONENT;
    let factor = pow2(select(0, exponent, plain));
    (*pixel).delta = delta * factor;
    set_slope(pixel, slope * factor);
    (*pixel).exponent = select(max(exponent, ZERO_EXPONENT), 0, plain);
}

// log2 of a size, at most 0.09 too low: the bits of a float are nearly its logarithm.
fn log_size(size: real) -> f32 {
    return f32(bitcast<u32>(f32(size)) & 0x7fffffffu) / 8388608.0 - 127.0;
}

// The longest skip that the pixel can afford, which it pays for, or else a single step.
// t and its slope are times 2^-exponent.
fn best_skip(
    pixel: ptr<function, Pixel>,
    station: Station,
    t: Difference,
    exponent: i32,
) -> Skip {
    // All of these are logarithms. The mantissa of t is taken as at least 2^-20, so that a skip's
    // result has a true exponent.
    let size = max(log_size(max_part(t.t)), -20.0) + 0.5;
    let step = f32(params.step_exponent - exponent);
    let farthest = step + log_size(max_part((*pixel).offset) + 1.0) + 1.0;
    // |delta| / |derivative| after the step, in pixels.
    let lever = max(size, farthest) - max(log_size(slope_size(t.slope)), step)
        - f32(params.skip_allowance);
    let affordable = min(2.0 * log2((*pixel).credit) - lever, f32(MAX_SKIP_ERROR));

    var holding = 0u;
    var taken = 0.0;
    for (; holding < station.skip_count; holding++) {
        let error = skip_error(station.first_skip + holding, exponent, size);
        if error > affordable {
            break;
        }
        taken = error;
    }
    if holding == 0u {
        let b = slope_of(params.step_mantissa);
        return Skip(complex(1.0, 0.0), b, 0, params.step_exponent, 1u, false);
    }
    (*pixel).credit -= exp2(max(taken + lever - 3.0, -100.0));
    return skip_at(station.first_skip + holding - 1u);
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

// Escapes, rebases or skips. A pixel that escapes is left with z in place of delta.
fn leap(pixel: ptr<function, Pixel>, point: Point) -> u32 {
    let station = station_at(point);

    // A pixel on the reference itself takes its scale from the slope.
    let delta_size = max_part((*pixel).delta);
    let size = select(slope_size(slope_in(pixel)), delta_size, delta_size > 0.0);
    let shift = min(exponent_of(size), 100);
    let exponent = select(ZERO_EXPONENT, (*pixel).exponent + shift, size > 0.0);
    let delta = (*pixel).delta * pow2(-shift);
    let slope = slope_in(pixel) * pow2(-shift);

    // Z, z and delta, times 2^-z_exponent.
    let z_exponent = max(exponent, station.z_exponent);
    let reference = station.z * pow2(station.z_exponent - z_exponent);
    let alignment = pow2(exponent - z_exponent);
    let aligned = delta * alignment;
    let z = reference + aligned;

    // |z|^2 - |Z|^2 = delta * (2Z + delta) as a dot product, which stays exact when delta is tiny.
    let scale = pow2(min(exponent + z_exponent - station.gap_exponent, 100));
    let escaped = dot(delta, z + reference) * scale > station.gap;
    if escaped || station.trap != NO_TRAP || must_rebase(z, reference, aligned) {
        store(pixel, z, slope * alignment, z_exponent);
        (*pixel).index = 0u;
        let trapped = station.trap != NO_TRAP && exponent + 2 <= station.trap;
        return select(select(RUNNING, INSIDE, trapped), ESCAPED, escaped);
    }

    // A part of Z that is far larger than delta only needs its sign.
    let leads = min(station.part_exponents - exponent, vec2(60));
    let crease = station.parts * complex(pow2(leads.x), pow2(leads.y));
    var t = difference(z, reference, crease, delta, slope);
    let t_exponent = exponent + max(z_exponent, ZERO_EXPONENT / (POWER - 1)) * (POWER - 1);
    if (*pixel).index == 0u && closes_cycle(pixel, t.t, t_exponent) {
        return INSIDE;
    }

    let skip = best_skip(pixel, station, t, t_exponent);
    if SKEWED && skip.mirrors {
        let mirror = complex(1.0, -1.0);
        t = Difference(t.t * mirror, slope_from(t.slope.xy * mirror, slope_up(t.slope) * mirror));
    }
    let a_exponent = t_exponent + skip.a_exponent;
    let next_exponent = max(a_exponent, skip.b_exponent);
    let a = skip.a * pow2(a_exponent - next_exponent);
    let b = skip.b * pow2(skip.b_exponent - next_exponent);
    let next = times(a, t.t) + slope_at(b, (*pixel).offset);
    store(pixel, next, slope_times(a, t.slope) + b, next_exponent);
    (*pixel).index += skip.length;
    (*pixel).work += 1u;
    (*pixel).count = count_add((*pixel).count, vec2(skip.length, 0u));
    return RUNNING;
}
