// The chaos game; the twin of src/methods/chaos/cpu.rs. A thread is one walker, from its start to its
// last point. Walker, first_walker, step_walker and position come from the rule's own file.

struct GameUniforms {
    start: vec4<i32>,
    // For backward iteration: a position, with y up, is (z - centre) * scale.
    first_z: vec2<f32>,
    c: vec2<f32>,
    centre: vec2<f32>,
    scale: vec2<f32>,
    // The top left of the histogram and its size, as positions.
    corner: vec2<i32>,
    extent: vec2<u32>,
    subdivision: u32,
    bin_shift: u32,
    // The layout of the bins; see layout.wgsl.
    page_bits: u32,
    line_bits: u32,
    pages_across: u32,
    alias_shift: u32,
    headroom: u32,
    burn_in: u32,
    length: u32,
    walker_key: u32,
    step_key: u32,
    first_walker: u32,
    // The points of this dispatch.
    points: u32,
}

@group(0) @binding(0) var<uniform> params: GameUniforms;
// A bin is the sum of 1 + (colour << HIT_BITS) over its points, modulo 2^32.
@group(0) @binding(2) var<storage, read_write> bins: array<atomic<u32>>;
// For each bin, how often its hits carried past HIT_BITS, and how often it wrapped. Exactly one
// thread sees each carry, so panel.wgsl can recover both sums in 64 bits.
@group(0) @binding(3) var<storage, read_write> carries: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> wraps: array<atomic<u32>>;

fn plot(index: u32, colour: u32) {
    let added = 1u + (colour << HIT_BITS);
    let sum = atomicAdd(&bins[index], added) + added;
    if (sum & ((1u << HIT_BITS) - 1u)) == 0u {
        atomicAdd(&carries[index], 1u);
    }
    if sum < added {
        atomicAdd(&wraps[index], 1u);
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn scatter(@builtin(global_invocation_id) id: vec3<u32>) {
    let game = params;
    let before = id.x * game.length;
    if before >= game.points {
        return;
    }
    let key = hash_counted(game.walker_key, game.first_walker + id.x);
    var walker = first_walker(game);
    for (var step = 0u; step < game.burn_in; step++) {
        walker = step_walker(game, walker, mix_bits(key ^ hash_counted(game.step_key, step)));
    }
    let end = game.burn_in + min(game.length, game.points - before);
    for (var step = game.burn_in; step < end; step++) {
        walker = step_walker(game, walker, mix_bits(key ^ hash_counted(game.step_key, step)));
        let within = bitcast<vec2<u32>>(position(game, walker) - game.corner);
        if all(within < game.extent) {
            let bin = ((within >> vec2(4u)) * game.subdivision) >> vec2(game.bin_shift);
            let index = bin_index(game.page_bits, game.line_bits, game.pages_across, bin);
            plot(index, u32(walker.colour) >> (16u - COLOUR_BITS));
        }
    }
}
