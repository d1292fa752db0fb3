// Affine maps in fixed point. FixedSystem::apply in src/chaos/fixed.rs is the definition.

struct Map {
    linear: array<i32, 9>,
    offset: array<i32, 3>,
    // 256ths of a walker's colour to keep in the low 8 bits, and what to add above them.
    tint: i32,
    // The column of the alias table that has this map's number.
    threshold: i32,
    other: u32,
    // Times 2^32.
    weight: u32,
}

@group(0) @binding(1) var<storage> maps: array<Map>;

const HALF = 1 << (HALF_BITS - 1);

// One product, as its part above HALF_BITS bits twice over and its part above them once.
fn halves_product(entry: i32, part: i32) -> vec2<i32> {
    let entry_high = (entry + HALF) >> HALF_BITS;
    let entry_low = entry - (entry_high << HALF_BITS);
    let part_high = part >> HALF_BITS;
    return vec2(entry_high * part_high, entry_high * (part & (2 * HALF - 1)) + entry_low * part_high);
}

fn apply_row(map: u32, row: u32, point: vec3<i32>, headroom: u32) -> i32 {
    var sum = vec2(maps[map].offset[row], HALF)
        + halves_product(maps[map].linear[3u * row], point.x)
        + halves_product(maps[map].linear[3u * row + 1u], point.y);
    if AXES == 3 {
        sum += halves_product(maps[map].linear[3u * row + 2u], point.z);
    }
    let limit = (1 << (POSITION_BITS - headroom)) - 1;
    return clamp(sum.x + (sum.y >> HALF_BITS), -limit, limit) << headroom;
}

fn apply(map: u32, point: vec3<i32>, headroom: u32) -> vec3<i32> {
    var image = vec3(apply_row(map, 0u, point, headroom), apply_row(map, 1u, point, headroom), 0);
    if AXES == 3 {
        image.z = apply_row(map, 2u, point, headroom);
    }
    return image;
}
