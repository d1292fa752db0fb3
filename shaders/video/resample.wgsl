// A frame of a zoom from two keyframes; the twin of src/video/resample.rs, to the last bit. `down` filters a
// keyframe's columns for each row of a strip, and `across` filters those sums and blends the two.

// The pixels of a keyframe that make each pixel along one axis of a frame.
struct Axis {
    // The frame's pixels that lie within the keyframe.
    start: u32,
    end: u32,
    // Each has so many sources. In `taps`, from this word on, it has the first of them and their weights.
    count: u32,
    word: u32,
}

struct Strip {
    // Across and down, for the outer keyframe and then for the inner.
    axes: array<vec4<u32>, 4>,
    top: u32,
    width: u32,
    // The entries of the table in a row of a keyframe, each of eight samples.
    entries: u32,
    // Where the inner keyframe's share of each column and of each row starts in `taps`.
    column_shares: u32,
    row_shares: u32,
    zero: u32,
}

@group(0) @binding(0) var<uniform> strip: Strip;
@group(0) @binding(1) var<storage> taps: array<u32>;
// For each row of the strip, a row of the outer keyframe's samples and one of the inner's.
@group(0) @binding(2) var<storage, read_write> sums: array<f32>;
@group(0) @binding(3) var<storage, read_write> results: array<u32>;
@group(0) @binding(4) var outer: texture_2d<u32>;
@group(0) @binding(5) var inner: texture_2d<u32>;

fn axis_of(number: u32) -> Axis {
    let words = strip.axes[number];
    return Axis(words.x, words.y, words.z, words.w);
}

fn covers(axis: Axis, pixel: u32) -> bool {
    return pixel >= axis.start && pixel < axis.end;
}

fn first_tap(axis: Axis, pixel: u32) -> u32 {
    return axis.word + (pixel - axis.start) * (axis.count + 1u);
}

fn first_sum(layer: u32, row: u32) -> u32 {
    return (2u * row + layer) * 8u * strip.entries;
}

fn filter_down(keyframe: texture_2d<u32>, layer: u32, at: vec2<u32>) {
    let axis = axis_of(2u * layer + 1u);
    if at.x >= strip.entries || !covers(axis, strip.top + at.y) {
        return;
    }
    let tap = first_tap(axis, strip.top + at.y);
    let first_row = taps[tap];
    var even = vec4(0.0);
    var odd = vec4(0.0);
    for (var k = 0u; k < axis.count; k++) {
        let pairs = entry(keyframe, (first_row + k) * strip.entries + at.x);
        let weight = bitcast<f32>(taps[tap + 1u + k]);
        even = plus_product4(even, vec4<f32>(pairs & vec4(0xffffu)), weight);
        odd = plus_product4(odd, vec4<f32>(pairs >> vec4(16u)), weight);
    }
    let first = first_sum(layer, at.y) + 8u * at.x;
    for (var k = 0u; k < 4u; k++) {
        sums[first + 2u * k] = even[k];
        sums[first + 2u * k + 1u] = odd[k];
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn down(@builtin(global_invocation_id) id: vec3<u32>) {
    unknown_zero = strip.zero;
    filter_down(outer, 0u, id.xy);
    filter_down(inner, 1u, id.xy);
}

fn filter_across(layer: u32, at: vec2<u32>) -> vec4<f32> {
    let axis = axis_of(2u * layer);
    let tap = first_tap(axis, at.x);
    let first = first_sum(layer, at.y) + 3u * taps[tap];
    var light = vec4(0.0);
    for (var k = 0u; k < axis.count; k++) {
        let sample = first + 3u * k;
        let pixel = vec4(sums[sample], sums[sample + 1u], sums[sample + 2u], 0.0);
        light = plus_product4(light, pixel, bitcast<f32>(taps[tap + 1u + k]));
    }
    return light;
}

fn level_of(light: f32) -> u32 {
    return encode_srgb(quotient(light, 65535.0));
}

@compute @workgroup_size(GROUP_SIZE)
fn across(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= strip.width {
        return;
    }
    unknown_zero = strip.zero;
    let row = strip.top + id.y;
    var light = filter_across(0u, id.xy);
    if covers(axis_of(2u), id.x) && covers(axis_of(3u), row) {
        let share = bitcast<f32>(taps[strip.row_shares + row]) * bitcast<f32>(taps[strip.column_shares + id.x]);
        light = plus_product4(light, rounded4(filter_across(1u, id.xy) - light), rounded(share));
    }
    store_pixel(0u, id.y * strip.width + id.x, vec4(level_of(light.x), level_of(light.y), level_of(light.z), 0u));
}
