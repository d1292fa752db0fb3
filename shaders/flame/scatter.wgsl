// Plays a flame; the twin of src/families/flame/cpu.rs. step_walker and plotted are written for each flame.
//
// Each walker chooses its own xform. Before every step a workgroup sorts its walkers by their choices, so that the
// threads of a subgroup take the same xform, but for those at the few places where one xform's walkers end.
// A walker's random numbers go with it, so the order in which threads win their places never shows.

struct Walker {
    x: f32,
    y: f32,
    colour: f32,
    weight: f32,
}

// What a thread holds: a walker, its number in the workgroup, and the xform that it takes next.
struct Held {
    walker: Walker,
    identity: u32,
    xform: u32,
}

@group(0) @binding(4) var thresholds: texture_2d<u32>;
@group(0) @binding(5) var shades: texture_2d<u32>;

// The walkers that have chosen each bucket of xforms. Steps use the two halves in turn.
var<workgroup> counts: array<atomic<u32>, 2 * BUCKETS>;
var<workgroup> sorted: array<vec4<u32>, GROUP_WALKERS>;

// From 0 to 1.
fn random(seed: u32, index: u32) -> f32 {
    return (f32(mix_bits(seed + (index + 1u) * 0x9e3779b9u) >> 9u) + 0.5) * (1.0 / 8388608.0);
}

fn restart(seed: u32, part: u32) -> f32 {
    return f32((seed >> (16u * part)) & 0xffffu) * (1.0 / 65536.0);
}

// By halving. A row has 2^CHOICE_BITS thresholds, of which the last are never reached.
fn choose(row: u32, word: u32) -> u32 {
    var chosen = 0u;
    for (var bit = u32(CHOICE_BITS); bit > 0u; bit--) {
        let tried = chosen + (1u << (bit - 1u));
        chosen = select(chosen, tried, (word >> 1u) >= entry(thresholds, (row << CHOICE_BITS) + tried - 1u).x);
    }
    return chosen;
}

fn plot(walker: Walker, seed: u32, time: f32) {
    let place = plotted(walker, mix_bits(~seed), time);
    let within = place.xy - vec2<f32>(panel.corner);
    if walker.weight > 0.0 && all(within >= vec2(0.0)) && all(within < vec2<f32>(panel.extent)) {
        let bin = u32(within.y) * panel.extent.x + u32(within.x);
        let colour = vec3<u32>(vec3<f32>(entry(shades, u32(place.z)).xyz) * (walker.weight / UNIT) + 0.5);
        add_pair(2u * bin, colour.x, colour.y);
        add_pair(2u * bin + 1u, u32(walker.weight), colour.z);
    }
}

// Gives the thread the walker that has its place in the order of the xforms.
fn exchanged(own: Held, thread: u32, step: u32) -> Held {
    let first = (step & 1u) * BUCKETS;
    let bucket = own.xform * BUCKETS / XFORMS;
    var place = atomicAdd(&counts[first + bucket], 1u);
    workgroupBarrier();
    for (var other = 0u; other < BUCKETS - 1; other++) {
        place += select(0u, atomicLoad(&counts[first + other]), other < bucket);
    }
    let state = vec3(own.walker.x, own.walker.y, own.walker.colour);
    sorted[place] = vec4(bitcast<vec3<u32>>(state), own.identity | (own.xform << 16u));
    if thread < BUCKETS {
        atomicStore(&counts[BUCKETS - first + thread], 0u);
    }
    workgroupBarrier();
    let taken = sorted[thread];
    let parts = bitcast<vec3<f32>>(taken.xyz);
    return Held(Walker(parts.x, parts.y, parts.z, 0.0), taken.w & 0xffffu, taken.w >> 16u);
}

@compute @workgroup_size(GROUP_WALKERS)
fn scatter(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let own_group = panel.first_round * GROUPS_A_ROUND + group.x;
    let key = hash_counted(panel.key, own_group);
    let steps = select(u32(STEPS), panel.last_steps, own_group / GROUPS_A_ROUND == panel.last_round);
    let first = hash_counted(~key, thread);
    let start = Walker(2.0 * random(first, 0u) - 1.0, 2.0 * random(first, 1u) - 1.0, random(first, 2u), 0.0);
    var own = Held(start, thread, choose(XFORMS, first));
    for (var step = 0u; step < FUSE + steps; step++) {
        if SORTS == 1 {
            own = exchanged(own, thread, step);
        }
        let seed = hash_counted(key, step * GROUP_WALKERS + own.identity);
        let time = (f32(max(step, FUSE) - FUSE) + 0.5) / f32(steps);
        own.walker = step_walker(own.xform, own.walker, seed, time);
        if step >= FUSE {
            plot(own.walker, seed, time);
        }
        own.xform = choose(own.xform, mix_bits(seed));
    }
}
