// Ridged and billowed noise; the twin of Octaves::heights in src/families/terrain/octaves.rs.

struct Octave {
    // What the coordinates of its nodes are ANDed with, so that it wraps.
    mask: vec2<u32>,
    // A fraction of a cell, so that the lattices of different octaves do not line up.
    offset: vec2<i32>,
    key: u32,
    // log2 of a cell's side in grid points.
    cell_bits: u32,
    amplitude: i32,
}

// The area to make: x, y, width and height.
@group(0) @binding(0) var<uniform> area: vec4<i32>;
@group(0) @binding(1) var<storage> octaves: array<Octave>;
@group(0) @binding(2) var<storage, read_write> heights: array<i32>;

const ONE = 1 << BITS;

fn times(a: i32, b: i32) -> i32 {
    return (a >> 10u) * (b >> 10u) + (((a >> 10u) * (b & 1023) + (a & 1023) * (b >> 10u)) >> 10u);
}

fn between(start: i32, end: i32, share: i32) -> i32 {
    return start + times(end - start, share);
}

fn eased(t: i32) -> i32 {
    return times(times(t, t), 3 * ONE - 2 * t);
}

fn slope(octave: Octave, cell: vec2<i32>, within: vec2<i32>, corner: vec2<i32>) -> i32 {
    let node = bitcast<vec2<u32>>(cell + corner) & octave.mask;
    let word = bitcast<i32>(hash_at(octave.key, node.x, node.y));
    let tilt = dot(vec2(word, word << 8u) >> vec2(24u), within - corner * ONE);
    return (tilt >> 6u) + ((word << 16u) >> 13u);
}

fn gradient_noise(octave: Octave, point: vec2<i32>) -> i32 {
    let shifted = ((point << vec2(BITS - octave.cell_bits)) & vec2(ONE - 1)) + octave.offset;
    let cell = (point >> vec2(octave.cell_bits)) + (shifted >> vec2<u32>(BITS));
    let within = shifted & vec2(ONE - 1);
    let upper = between(slope(octave, cell, within, vec2(0, 0)), slope(octave, cell, within, vec2(1, 0)), eased(within.x));
    let lower = between(slope(octave, cell, within, vec2(0, 1)), slope(octave, cell, within, vec2(1, 1)), eased(within.x));
    return between(upper, lower, eased(within.y));
}

@compute @workgroup_size(GROUP_SIZE)
fn fold_octaves(@builtin(global_invocation_id) id: vec3<u32>) {
    if is_outside(area, id) {
        return;
    }
    var height = 0;
    var weight = ONE;
    for (var index = 0u; index < arrayLength(&octaves); index++) {
        let fold = min(abs(gradient_noise(octaves[index], area.xy + vec2<i32>(id.xy))), ONE);
        let crest = times(ONE - fold, ONE - fold);
        let own = select(fold - ONE / 3, times(crest - ONE / 2, weight), IS_RIDGED == 1);
        weight = clamp(2 * times(crest, weight), ONE / 4, ONE);
        height += times(own, octaves[index].amplitude) << (HEIGHT_BITS - BITS);
    }
    heights[id.y * u32(area.z) + id.x] = height;
}
