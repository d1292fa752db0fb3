// From bins to pixels; the twin of src/families/flame/develop.rs. toned is written for each flame.

struct Toned {
    level: vec4<f32>,
    light: vec4<f32>,
}

// Four sums for each bin, in units of 1 / LIGHT_UNIT. They are integers, so their order does not matter.
@group(0) @binding(4) var<storage, read_write> light: array<atomic<u32>>;
// The squared radius, the peak and the reach of each kernel; and the weights of the filter.
@group(0) @binding(5) var kernels: texture_2d<u32>;
@group(0) @binding(6) var filter_weights: texture_2d<u32>;
// The picture, and then for each pixel two words of its weight and four of its light.
@group(0) @binding(7) var<storage, read_write> results: array<u32>;

fn ln_1p(x: f32) -> f32 {
    return select(log(1.0 + x), x * (1.0 - min(x, 1.0) * (0.5 - min(x, 1.0) / 3.0)), x < 0.02);
}

// Over a square of bins.
fn weight_within(corner: vec2<u32>, side: u32) -> vec2<u32> {
    var sum = vec2(0u);
    for (var tap = 0u; tap < side * side; tap++) {
        sum += weight_of((corner.y + tap / side) * panel.extent.x + corner.x + tap % side);
    }
    return sum;
}

fn level_of(bin: vec2<u32>) -> u32 {
    let weight = vec2<f32>(weight_within(bin - NEIGHBOURS, 2 * NEIGHBOURS + 1));
    // A little low, so that a division's error does not lift a whole count to the next.
    let count = (weight.y * 65536.0 + weight.x) * (SHARE * 0.999999 / UNIT);
    let grouped = COUNTED + exp2(min(log2(max(count - COUNTED, 1.0)) * CURVE, 20.0));
    return min(u32(select(max(ceil(count) - 1.0, 0.0), grouped, count >= COUNTED + 1.0)), KERNELS - 1);
}

@compute @workgroup_size(GROUP_SIZE)
fn estimate(@builtin(global_invocation_id) id: vec3<u32>) {
    let bin = vec2(id.x, panel.first_row + id.y);
    if any(bin < vec2(NEIGHBOURS)) || any(bin + NEIGHBOURS >= panel.extent) {
        return;
    }
    let index = bin.y * panel.extent.x + bin.x;
    let sums = vec4(pair_of(2u * index), pair_of(2u * index + 1u).yx);
    if sums.w == 0.0 {
        return;
    }
    let kernel = entry(kernels, level_of(bin));
    let squared_radius = bitcast<f32>(kernel.x);
    let lit = ln_1p(min(sums.w * panel.exposure, 1e30));
    let value = max(sums, vec4(0.0)) / sums.w * (bitcast<f32>(kernel.y) * lit * LIGHT_UNIT);
    let reach = i32(kernel.z);
    let first = max(vec2<i32>(bin) - reach, vec2(0));
    let end = min(vec2<i32>(bin) + reach + 1, vec2<i32>(panel.extent));
    for (var y = first.y; y < end.y; y++) {
        for (var x = first.x; x < end.x; x++) {
            let away = vec2<f32>(vec2(x, y) - vec2<i32>(bin));
            if dot(away, away) <= squared_radius {
                let share = vec4<u32>(value * exp(-FALL * dot(away, away) / squared_radius) + 0.5);
                let target_word = 4u * (u32(y) * panel.extent.x + u32(x));
                atomicAdd(&light[target_word], share.x);
                atomicAdd(&light[target_word + 1u], share.y);
                atomicAdd(&light[target_word + 2u], share.z);
                atomicAdd(&light[target_word + 3u], share.w);
            }
        }
    }
}

fn light_of(bin: u32) -> vec4<f32> {
    let at = 4u * bin;
    let sums = vec4(atomicLoad(&light[at]), atomicLoad(&light[at + 1u]), atomicLoad(&light[at + 2u]), atomicLoad(&light[at + 3u]));
    return vec4<f32>(sums) / LIGHT_UNIT;
}

@compute @workgroup_size(GROUP_SIZE)
fn finish(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= panel.columns {
        return;
    }
    let corner = vec2(id.x, panel.first_row + id.y) * SIDE;
    var density = vec4(0.0);
    for (var tap = 0u; tap < FILTER_WIDTH * FILTER_WIDTH; tap++) {
        let within = vec2(tap % FILTER_WIDTH, tap / FILTER_WIDTH);
        let weights = bitcast<vec2<f32>>(vec2(entry(filter_weights, within.x).x, entry(filter_weights, within.y).x));
        let bin = corner + FILTER_START + within;
        density += light_of(bin.y * panel.extent.x + bin.x) * (weights.x * weights.y);
    }
    let pixel = toned(density);
    let index = id.y * panel.columns + id.x;
    store_pixel(0u, index, vec4<u32>(pixel.level * 65535.0 + 0.5));
    if HAS_VALUES == 1 {
        let at = panel.pixels * (PICTURE_BITS / 8) + 6u * index;
        let weight = weight_within(corner + MARGIN * SIDE, SIDE);
        let bits = bitcast<vec4<u32>>(pixel.light);
        results[at] = weight.x;
        results[at + 1u] = weight.y;
        results[at + 2u] = bits.x;
        results[at + 3u] = bits.y;
        results[at + 4u] = bits.z;
        results[at + 5u] = bits.w;
    }
}
