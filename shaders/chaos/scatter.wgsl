// The chaos game; the twin of src/chaos/cpu.rs. A thread is one walker, from its start to its last
// point. Walker, first_walker, step_walker and position come from the rule's own file.

struct Game {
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
    columns: u32,
    words: u32,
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

@group(0) @binding(0) var<uniform> params: Game;
// For each bin, its hits and the sum of their colours.
@group(0) @binding(2) var<storage, read_write> words: array<atomic<u32>>;
// For each word, the multiples of 2^31 that were drained from it.
@group(0) @binding(3) var<storage, read_write> carries: array<u32>;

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
            let index = 2u * (bin.y * game.columns + bin.x);
            atomicAdd(&words[index], 1u);
            atomicAdd(&words[index + 1u], u32(walker.colour) >> (16u - COLOUR_BITS));
        }
    }
}

// Runs before any word can have grown by 2^31 since the last time, so none ever wraps.
@compute @workgroup_size(GROUP_SIZE)
fn drain(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    for (var index = id.x; index < params.words; index += groups.x * GROUP_SIZE) {
        let word = atomicLoad(&words[index]);
        if word >= 0x80000000u {
            atomicStore(&words[index], word - 0x80000000u);
            carries[index] += 1u;
        }
    }
}
