// Each thing that the kernels rely on, with answers that src/gpu/self_test.rs knows.

struct Totals {
    zero: u32,
    sum: atomic<u32>,
    least: atomic<u32>,
    length: atomic<u32>,
    listed: array<u32>,
}

@group(0) @binding(0) var operands: texture_2d<u32>;
@group(0) @binding(1) var<storage, read_write> totals: Totals;
@group(0) @binding(2) var<storage, read_write> answers: array<vec4<u32>>;

fn claim(count: u32) -> u32 {
    return atomicAdd(&totals.length, count);
}

@compute @workgroup_size(GROUP_SIZE)
fn self_test(@builtin(global_invocation_id) id: vec3<u32>) {
    unknown_zero = totals.zero;
    let words = entry(operands, id.x);
    let x = bitcast<vec3<f32>>(words.xyz);

    var hash = words.w;
    for (var turn = 0u; turn < id.x; turn++) {
        hash = hash_counted(hash, turn);
    }
    // The product of two f32 is exact in f64, and loses its lower half in f32.
    let product = real(x.x) * real(x.y);
    let lower_half = select(0.0, f32(product - real(rounded(x.x * x.y))), LAYERS > 1);
    let floats = vec3(plus_product(x.z, x.x, x.y), quotient(x.x, x.y), lower_half);
    answers[id.x] = vec4(hash, bitcast<vec3<u32>>(floats));

    atomicAdd(&totals.sum, words.w);
    atomicMin(&totals.least, words.w);
    let position = reserve(words.w & 1u);
    if (words.w & 1u) == 1u {
        totals.listed[position] = id.x;
    }
}
