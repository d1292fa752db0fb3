// The reference orbit, as src/escape/gpu/pages.rs lays it out.

// The part of it that is bound. Pixels elsewhere wait for their page.
struct Page {
    first: u32,
    length: u32,
}

struct Point {
    z: complex,
    // radius^2 - |z|^2.
    gap: real,
    // Above LINK_BITS, the biased exponent of |delta| below which a skip may hold;
    // a positive one means that every pixel must leap.
    // Below, 1 + the index of the station here, or 0 for none.
    link: u32,
}

struct Station {
    z: complex,
    // The parts of z again, each times 2^-its exponent.
    parts: complex,
    part_exponents: vec2<i32>,
    gap: real,
    z_exponent: i32,
    gap_exponent: i32,
    first_skip: u32,
    skip_count: u32,
    // NO_TRAP but at the end of an orbit. There every pixel rebases, unless |delta| < 2^trap
    // proves it interior.
    trap: i32,
}

// With t = f(z) - f(Z), or its conjugate if the skip mirrors, delta becomes a * t + b * offset.
struct Skip {
    a: complex,
    b: Slope,
    a_exponent: i32,
    b_exponent: i32,
    length: u32,
    mirrors: bool,
}

@group(0) @binding(6) var<uniform> page: Page;
@group(0) @binding(7) var points: texture_2d<u32>;
@group(0) @binding(8) var stations: texture_2d<u32>;
@group(0) @binding(9) var skips: texture_2d<u32>;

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

fn station_at(point: Point) -> Station {
    let link = point.link & ((1u << LINK_BITS) - 1u);
    if link == 0u {
        let exponent = exponent_of(max_part(point.z));
        let exponents = vec2(exponent_of(point.z.x), exponent_of(point.z.y));
        let parts = point.z * complex(pow2(-exponents.x), pow2(-exponents.y));
        let z = point.z * pow2(-exponent);
        return Station(z, parts, exponents, point.gap, exponent, 0, 0u, 0u, NO_TRAP);
    }
    let index = (link - 1u) * (LAYERS + 1);
    let whole = entry(stations, index);
    let parts = reals(stations, index + 1u, entry(stations, index + 1u));
    let skip_count = whole.z & ((1u << SKIP_COUNT_BITS) - 1u);
    let signs = bitcast<vec4<i32>>(whole);
    // With creases each part has its own exponent, and the last real is their difference.
    let lead = select(0, i32(f32(parts.w)), FOLD_X >= 2);
    let lags = min(vec2(lead, -lead), vec2(0));
    let z = parts.xy * complex(pow2(lags.x), pow2(lags.y));
    let first_skip = whole.z >> SKIP_COUNT_BITS;
    return Station(z, parts.xy, signs.x + lags, parts.z, signs.x, signs.y, first_skip, skip_count, signs.w);
}

// log2 of a skip's relative error, where log2 |t| is exponent + size.
fn skip_error(skip: u32, exponent: i32, size: f32) -> f32 {
    let bounds = entry(skips, skip * SKIP_ENTRIES);
    return max(f32(exponent + bitcast<i32>(bounds.x)) + size, bitcast<f32>(bounds.y));
}

fn skip_at(skip: u32) -> Skip {
    let index = skip * SKIP_ENTRIES;
    let whole = entry(skips, index + 1u);
    let parts = reals(skips, index + 2u, entry(skips, index + 2u));
    var up = complex();
    if SKEWED {
        up = reals(skips, index + 2u + LAYERS, entry(skips, index + 2u + LAYERS)).xy;
    }
    let exponents = bitcast<vec2<i32>>(whole.xy);
    return Skip(parts.xy, slope_from(parts.zw, up), exponents.x, exponents.y, whole.z, whole.w != 0u);
}
