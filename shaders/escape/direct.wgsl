// Plain iteration; the twin of src/escape/cpu/direct.rs.
//
// A thread runs four pixels through stretches of steps with no test. One that has escaped by the
// end of a stretch is put back to its start, and replayed a step at a time.

alias quad = vec4<real>;

fn in_cardioid_or_bulb(c: complex) -> bool {
    let from_cusp = complex(c.x - 0.25, c.y);
    let from_bulb = complex(c.x + 1.0, c.y);
    let norm = dot(from_cusp, from_cusp);
    return norm * (norm + from_cusp.x) < 0.25 * c.y * c.y || dot(from_bulb, from_bulb) < 0.0625;
}

@compute @workgroup_size(GROUP_SIZE)
fn start(@builtin(global_invocation_id) id: vec3<u32>) {
    let slot = locate(id.x);
    if !slot.wanted {
        return;
    }
    let offset = pieces[slot.piece].corner + slot.offset + params.jitter;
    let z = params.z + times(offset, params.z_step);
    let c = params.c + times(offset, params.c_step);
    if max_part(params.c_step) > 0.0 && in_cardioid_or_bulb(c) {
        finish_inside(id.x);
    } else {
        keep_alive(id.x, Pixel(z, params.z_step, c, z, vec2(0u), vec2(0u), 0u, 0, 0.0));
    }
}

// z and its derivative for four pixels.
struct Orbits {
    x: quad,
    y: quad,
    dx: quad,
    dy: quad,
}

fn stepped(at: Orbits, cx: quad, cy: quad) -> Orbits {
    let x2 = at.x + at.x;
    let y2 = at.y + at.y;
    return Orbits(
        at.x * at.x - at.y * at.y + cx,
        x2 * at.y + cy,
        x2 * at.dx - y2 * at.dy + params.c_step.x,
        x2 * at.dy + y2 * at.dx + params.c_step.y,
    );
}

fn chosen(old: Orbits, next: Orbits, mask: vec4<bool>) -> Orbits {
    return Orbits(
        select(old.x, next.x, mask),
        select(old.y, next.y, mask),
        select(old.dx, next.dx, mask),
        select(old.dy, next.dy, mask),
    );
}

// The bits are tested too, because a compiler may assume that z has not overflowed to NaN.
fn is_inside(at: Orbits) -> vec4<bool> {
    let norm = at.x * at.x + at.y * at.y;
    let finite = (bitcast<vec4<u32>>(vec4<f32>(norm)) & vec4(0x7f800000u)) != vec4(0x7f800000u);
    return finite & (norm <= quad(params.radius_squared));
}

// Ends one pixel's share of a dispatch.
fn settle(slot: u32, pixel: Pixel, escaped: bool, periodic: bool) {
    if escaped {
        finish_escaped(slot, pixel.count, pixel.delta, pixel.derivative);
    } else if periodic || !count_above(params.limit, pixel.count) {
        finish_inside(slot);
    } else {
        keep_alive(slot, pixel);
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn advance(@builtin(global_invocation_id) id: vec3<u32>) {
    let positions = id.x * PIXELS_A_THREAD + vec4(0u, 1u, 2u, 3u);
    let present = positions < vec4(live.count);
    if !present.x {
        return;
    }
    let listed = select(positions.xxxx, positions, present);
    let slots = vec4(
        live.slots[listed.x],
        live.slots[listed.y],
        live.slots[listed.z],
        live.slots[listed.w],
    );
    let a = pixels[slots.x];
    let b = pixels[slots.y];
    let c = pixels[slots.z];
    let d = pixels[slots.w];
    let cx = quad(a.offset.x, b.offset.x, c.offset.x, d.offset.x);
    let cy = quad(a.offset.y, b.offset.y, c.offset.y, d.offset.y);
    var at = Orbits(
        quad(a.delta.x, b.delta.x, c.delta.x, d.delta.x),
        quad(a.delta.y, b.delta.y, c.delta.y, d.delta.y),
        quad(a.derivative.x, b.derivative.x, c.derivative.x, d.derivative.x),
        quad(a.derivative.y, b.derivative.y, c.derivative.y, d.derivative.y),
    );
    var saved_x = quad(a.saved.x, b.saved.x, c.saved.x, d.saved.x);
    var saved_y = quad(a.saved.y, b.saved.y, c.saved.y, d.saved.y);
    // Stretches until z is next saved, and between the last two saves.
    var wait = vec4(a.due.x, b.due.x, c.due.x, d.due.x);
    var window = vec4(a.due.y, b.due.y, c.due.y, d.due.y);

    var steps = vec4(0u);
    var running = present;
    var overran = vec4(false);
    var periodic = vec4(false);
    for (var round = 0u; round < params.rounds && any(running); round++) {
        var next = at;
        for (var turn = 0u; turn < STRETCH / 4; turn++) {
            next = stepped(stepped(stepped(stepped(next, cx, cy), cx, cy), cx, cy), cx, cy);
        }
        let inside = is_inside(next);
        overran |= running & !inside;
        running &= inside;
        at = chosen(at, next, running);
        steps += select(vec4(0u), vec4(STRETCH), running);

        let returned = max(abs(at.x - saved_x), abs(at.y - saved_y));
        periodic |= running & (returned < quad(params.cycle_tolerance));
        let save = running & (wait == vec4(0u));
        saved_x = select(saved_x, at.x, save);
        saved_y = select(saved_y, at.y, save);
        window = select(window, min(window + window / 2u + 1u, vec4(1u << 30u)), save);
        wait = select(wait, window, save) - vec4<u32>(running);
        running &= !periodic;
    }

    // If the replay rounds differently and stays inside, the pixel simply goes on from there.
    var escaped = vec4(false);
    for (var turn = 0u; turn < STRETCH && any(overran); turn++) {
        at = chosen(at, stepped(at, cx, cy), overran);
        steps += vec4<u32>(overran);
        escaped |= overran & !is_inside(at);
        overran &= !escaped;
    }

    var counts = array(a.count, b.count, c.count, d.count);
    for (var k = 0u; k < PIXELS_A_THREAD && present[k]; k++) {
        let pixel = Pixel(
            complex(at.x[k], at.y[k]),
            complex(at.dx[k], at.dy[k]),
            complex(cx[k], cy[k]),
            complex(saved_x[k], saved_y[k]),
            vec2(wait[k], window[k]),
            count_add(counts[k], vec2(steps[k], 0u)),
            0u,
            0,
            0.0,
        );
        settle(slots[k], pixel, escaped[k], periodic[k]);
    }
}
