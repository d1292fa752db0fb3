// Turns the bins that scatter.wgsl has filled into 64-bit totals, and back. A thread has one cell of a
// strip, which is a bin or a pixel.

struct Strip {
    page_bits: u32,
    line_bits: u32,
    pages_across: u32,
    subdivision: u32,
    // In cells, from the panel's corner.
    left: u32,
    top: u32,
    width: u32,
}

@group(0) @binding(0) var<uniform> strip: Strip;
@group(0) @binding(1) var<storage, read_write> results: array<u32>;
@group(0) @binding(2) var<storage, read_write> bins: array<u32>;
@group(0) @binding(3) var<storage, read_write> carries: array<u32>;
@group(0) @binding(4) var<storage, read_write> wraps: array<u32>;

fn index_of(bin: vec2<u32>) -> u32 {
    return bin_index(strip.page_bits, strip.line_bits, strip.pages_across, bin);
}

fn hits_at(index: u32) -> vec2<u32> {
    let carried = carries[index];
    return vec2((carried << HIT_BITS) | (bins[index] & ((1u << HIT_BITS) - 1u)), carried >> (32u - HIT_BITS));
}

// The sum of the colours of a bin's hits.
fn colours_at(index: u32, hits: vec2<u32>) -> vec2<u32> {
    let low = bins[index];
    let high = wraps[index] - hits.y - u32(low < hits.x);
    return vec2(((low - hits.x) >> HIT_BITS) | (high << (32u - HIT_BITS)), high >> HIT_BITS);
}

@compute @workgroup_size(GROUP_SIZE)
fn read_bins(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < strip.width {
        let index = index_of(id.xy + vec2(strip.left, strip.top));
        let hits = hits_at(index);
        let colours = colours_at(index, hits);
        let first = 4u * (id.y * strip.width + id.x);
        results[first] = hits.x;
        results[first + 1u] = hits.y;
        results[first + 2u] = colours.x;
        results[first + 3u] = colours.y;
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn read_hits(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < strip.width {
        let side = strip.subdivision;
        let corner = (id.xy + vec2(strip.left, strip.top)) * side;
        var sum = vec2(0u);
        for (var bin = 0u; bin < side * side; bin++) {
            sum = count_add(sum, hits_at(index_of(corner + vec2(bin % side, bin / side))));
        }
        results[2u * (id.y * strip.width + id.x)] = sum.x;
        results[2u * (id.y * strip.width + id.x) + 1u] = sum.y;
    }
    // It has the same bindings as the others.
    _ = &wraps;
}

@compute @workgroup_size(GROUP_SIZE)
fn restore(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < strip.width {
        let index = index_of(id.xy + vec2(strip.left, strip.top));
        let first = 4u * (id.y * strip.width + id.x);
        let hits = vec2(results[first], results[first + 1u]);
        let colours = vec2(results[first + 2u], results[first + 3u]);
        let sum = count_add(hits, vec2(colours.x << HIT_BITS, (colours.y << HIT_BITS) | (colours.x >> (32u - HIT_BITS))));
        bins[index] = sum.x;
        carries[index] = (hits.x >> HIT_BITS) | (hits.y << (32u - HIT_BITS));
        wraps[index] = sum.y;
    }
}
