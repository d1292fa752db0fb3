// The reference orbit, as src/families/escape/gpu/pages.rs lays it out.

// The part of it that is bound. Pixels elsewhere wait for their page.
struct Page {
    first: u32,
    length: u32,
}

struct Point {
    z: complex,
    // radius^2 - |z|^2.
    gap: real,
    // Above LINK_BITS, the biased exponent of |delta| below which a BLA step may hold;
    // a positive one means that every pixel must take an extended step.
    // Below, 1 + the index of the node here, or 0 for none.
    link: u32,
}

struct BlaNode {
    z: complex,
    // The parts of z again, each times 2^-its exponent.
    parts: complex,
    part_exponents: vec2<i32>,
    gap: real,
    z_exponent: i32,
    gap_exponent: i32,
    first_bla: u32,
    bla_count: u32,
    // NO_TRAP but at the end of an orbit. There every pixel rebases, unless |delta| < 2^trap
    // proves it interior.
    trap: i32,
}

// With t = f(z) - f(Z), or its conjugate if the BLA step mirrors, delta becomes a * t + b * offset.
struct BlaStep {
    a: complex,
    b: Jacobian,
    a_exponent: i32,
    b_exponent: i32,
    length: u32,
    mirrors: bool,
}

@group(0) @binding(7) var<uniform> page: Page;
@group(0) @binding(8) var points: texture_2d<u32>;
@group(0) @binding(9) var nodes: texture_2d<u32>;
@group(0) @binding(10) var bla_steps: texture_2d<u32>;

// Four reals, whose LAYERS of f32 start with `first` at an index.
fn reals(table: texture_2d<u32>, index: u32, first: vec4<u32>) -> vec4<real> {
    var sum = vec4<real>(bitcast<vec4<f32>>(first));
    if LAYERS > 1 {
        sum += vec4<real>(bitcast<vec4<f32>>(entry(table, index + 1u)));
        sum += vec4<real>(bitcast<vec4<f32>>(entry(table, index + 2u)));
    }
    return sum;
}

// `index` is within the page.
fn point_at(index: u32) -> Point {
    let first = entry(points, index * LAYERS);
    let parts = reals(points, index * LAYERS, vec4(first.xyz, 0u));
    return Point(parts.xy, parts.z, first.w);
}

fn node_at(point: Point) -> BlaNode {
    let link = point.link & ((1u << LINK_BITS) - 1u);
    if link == 0u {
        let exponent = exponent_of(max_part(point.z));
        let exponents = vec2(exponent_of(point.z.x), exponent_of(point.z.y));
        let parts = point.z * complex(pow2(-exponents.x), pow2(-exponents.y));
        let z = point.z * pow2(-exponent);
        return BlaNode(z, parts, exponents, point.gap, exponent, 0, 0u, 0u, NO_TRAP);
    }
    let index = (link - 1u) * (LAYERS + 1);
    let whole = entry(nodes, index);
    let parts = reals(nodes, index + 1u, entry(nodes, index + 1u));
    let bla_count = whole.z & ((1u << BLA_COUNT_BITS) - 1u);
    let signs = bitcast<vec4<i32>>(whole);
    // With creases each part has its own exponent, and the last real is their difference.
    let lead = select(0, i32(f32(parts.w)), FOLD_X >= 2);
    let lags = min(vec2(lead, -lead), vec2(0));
    let z = parts.xy * complex(pow2(lags.x), pow2(lags.y));
    let first_bla = whole.z >> BLA_COUNT_BITS;
    return BlaNode(z, parts.xy, signs.x + lags, parts.z, signs.x, signs.y, first_bla, bla_count, signs.w);
}

// log2 of a BLA step's relative error, where log2 |t| is exponent + size.
fn bla_error(bla: u32, exponent: i32, size: f32) -> f32 {
    let bounds = entry(bla_steps, bla * BLA_ENTRIES);
    return max(f32(exponent + bitcast<i32>(bounds.x)) + size, bitcast<f32>(bounds.y));
}

fn bla_step_at(bla: u32) -> BlaStep {
    let index = bla * BLA_ENTRIES;
    let whole = entry(bla_steps, index + 1u);
    let parts = reals(bla_steps, index + 2u, entry(bla_steps, index + 2u));
    var up = complex();
    if SKEWED {
        up = reals(bla_steps, index + 2u + LAYERS, entry(bla_steps, index + 2u + LAYERS)).xy;
    }
    let exponents = bitcast<vec2<i32>>(whole.xy);
    return BlaStep(parts.xy, jacobian_from(parts.zw, up), exponents.x, exponents.y, whole.z, whole.w != 0u);
}
