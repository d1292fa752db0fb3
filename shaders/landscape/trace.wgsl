// Where a ray meets the land; the twin of src/families/landscape/trace.rs. It steps over the squares of
// a pyramid of greatest heights, going down a level where it might touch one.

// Level by level from the top, four to an entry.
@group(0) @binding(2) var pyramid: texture_2d<u32>;

const MISS = 1e30;

fn greatest(level: u32, square: vec2<i32>) -> f32 {
    let across = 1u << (setting.levels - level);
    let index = (0x55555555u & (across * across - 1u)) + u32(square.y) * across + u32(square.x);
    return bitcast<f32>(entry(pyramid, index >> 2u)[index & 3u]);
}

// The first t in a cell at which the ray is on or under the surface.
fn meet(cell: vec2<i32>, origin: vec3<f32>, direction: vec3<f32>, enters: f32, leaves: f32) -> f32 {
    let heights = corners(cell);
    let first = origin + direction * enters - vec3(vec2<f32>(cell), 0.0);
    let span = leaves - enters;
    let closing = direction.x - direction.y;
    let fold = clamp((first.y - first.x) / select(closing, 1e-12, abs(closing) < 1e-12), 0.0, span);
    let middle = first + direction * fold;
    let last = first + direction * span;
    let above = vec3(first.z, middle.z, last.z)
        - vec3(surface(heights, first.xy), surface(heights, middle.xy), surface(heights, last.xy));
    if above.x <= 0.0 {
        return enters;
    } else if above.y <= 0.0 {
        return enters + fold * above.x / (above.x - above.y);
    } else if above.z <= 0.0 {
        return enters + fold + (span - fold) * above.y / (above.y - above.z);
    }
    return MISS;
}

// The distance along a ray of unit length, if that is less than `limit`.
fn trace(start: vec3<f32>, aim: vec3<f32>, limit: f32) -> f32 {
    let direction = select(aim, vec3(1e-9), abs(aim) < vec3(1e-9));
    let inverse = 1.0 / direction;
    let cells = vec2<f32>(setting.cells);
    let near = (vec3(cells * f32(setting.tiles.x), setting.bottom) - start) * inverse;
    let far = (vec3(cells * f32(setting.tiles.y + 1), setting.top) - start) * inverse;
    let entries = min(near, far);
    let exits = max(near, far);
    var t = max(max(entries.x, entries.y), max(entries.z, 0.0));
    let end = min(min(exits.x, exits.y), min(exits.z, limit));

    // The origin moves from copy to copy of the land, so that cells are always the first copy's.
    let entered = start.xy + direction.xy * t;
    let tile = clamp(floor(entered / cells), vec2(f32(setting.tiles.x)), vec2(f32(setting.tiles.y)));
    var origin = start - vec3(tile * cells, 0.0);
    var cell = cell_of(clamp(entered - tile * cells, vec2(0.0), cells));
    var level = select(setting.levels, 0u, t <= 0.0);
    let forwards = direction.xy > vec2(0.0);
    var hit = MISS;
    for (var turn = 0; turn < MAX_TURNS && t < end && hit >= MISS; turn++) {
        let square = cell >> vec2(level);
        let low = square << vec2(level);
        let high = min(low + (1 << level), setting.cells);
        let walls = (vec2<f32>(select(low, high, forwards)) - origin.xy) * inverse.xy;
        let leaves = max(min(min(walls.x, walls.y), end), t);
        let ceiling = greatest(level, square);
        let touches = origin.z + min(direction.z * t, direction.z * leaves) <= ceiling;
        let descends = touches && level > 0u;
        if touches && level == 0u {
            hit = meet(cell, origin, direction, t, leaves);
        }
        let lands = select(t, (ceiling - origin.z) * inverse.z, direction.z < 0.0);
        t = select(leaves, clamp(lands, t, leaves), descends);
        let there = vec2<i32>(floor(origin.xy + direction.xy * t));
        // Rounding must not take the ray back, or it could go round in circles.
        cell = clamp(there, select(low, cell, forwards), select(cell, high - 1, forwards));
        let crosses = vec2(walls.x <= walls.y, walls.x > walls.y) & vec2(!descends);
        cell = select(cell, select(low - 1, high, forwards), crosses);
        let has_left_parent = any((cell >> vec2(level + 1u)) != (square >> vec2(1u)));
        level = select(min(level + u32(has_left_parent), setting.levels), level - 1u, descends);

        let copies = vec2<i32>(cell >= setting.cells) - vec2<i32>(cell < vec2(0));
        cell -= copies * setting.cells;
        origin -= vec3(vec2<f32>(copies) * cells, 0.0);
    }
    return hit;
}
