// The clipmap, and where a ray meets it; the twin of src/families/landscape/nature/ground.rs.

// A place in the finest level that holds it.
struct Spot {
    index: u32,
    part: vec2<f32>,
    per_metre: f32,
}

struct Ground {
    normal: vec3<f32>,
    height: f32,
    // Its height above the top of the shadow there.
    sunlit: f32,
    depth: f32,
    wood: f32,
    spacing: f32,
    // Sky, green, rock and snow.
    shares: vec4<f32>,
}

fn locate(place: vec2<f32>) -> Spot {
    let sides = max(-place * setting.per_reach.xy, place * setting.per_reach.zw);
    let squared = max(dot(place, place) * setting.per_radius * setting.per_radius, max(sides.x * sides.x, sides.y * sides.y));
    let number = u32(clamp(((bitcast<i32>(squared) >> 23u) - 125) >> 1u, 0, i32(setting.levels) - 1));
    let level = bitcast<vec4<f32>>(entry(levels, number));
    let within = clamp(place * level.z + level.xy, vec2(0.0), vec2<f32>(setting.size) - 1.01);
    let cell = vec2<u32>(within);
    return Spot((number * setting.size.y + cell.y) * setting.size.x + cell.x, within - vec2<f32>(cell), level.z);
}

fn height_of(spot: Spot) -> f32 {
    let below = spot.index + setting.size.x;
    let corners = vec4(entry(points, spot.index).x, entry(points, spot.index + 1u).x, entry(points, below).x, entry(points, below + 1u).x);
    let rows = mix(bitcast<vec2<f32>>(corners.xz), bitcast<vec2<f32>>(corners.yw), spot.part.x);
    return mix(rows.x, rows.y, spot.part.y);
}

fn nearest(spot: Spot) -> vec4<u32> {
    return entry(points, spot.index + u32(spot.part.x > 0.5) + u32(spot.part.y > 0.5) * setting.size.x);
}

fn ground_at(place: vec2<f32>) -> Ground {
    let spot = locate(place);
    var signed = vec4(0.0);
    var others = vec2(0.0);
    var shares = vec4(0.0);
    for (var corner = 0u; corner < 4u; corner++) {
        let sides = select(1.0 - spot.part, spot.part, vec2((corner & 1u) == 1u, corner > 1u));
        let point = entry(points, spot.index + (corner & 1u) + (corner >> 1u) * setting.size.x);
        let whole = bitcast<vec4<i32>>(vec4(point.z << 16u, point.z, point.y << 16u, point.y << 8u)) >> vec4(16u, 16u, 16u, 24u);
        let own = vec4<f32>(whole) / vec4(32767.0, 32767.0, 32767.0, 127.0);
        signed += vec4(own.xy, own.zw * abs(own.zw)) * (sides.x * sides.y);
        others += vec2(bitcast<f32>(point.x), f32(point.y >> 24u) / 255.0) * (sides.x * sides.y);
        shares += bytes_of(point.w) * (sides.x * sides.y);
    }
    let normal = vec3(signed.xy, sqrt(max(1.0 - dot(signed.xy, signed.xy), 1e-4)));
    return Ground(normal, others.x, signed.z * DEEPEST_SHADOW, signed.w * DEEPEST_WATER, others.y, 1.0 / spot.per_metre, shares);
}

// The most that the gap under a ray is likely to close by in a metre.
fn closing(direction: vec3<f32>) -> f32 {
    return max(setting.steepness * length(direction.xy) - direction.z, 0.1);
}

// Where a ray leaves the clipmap, or passes above a height.
fn exit(origin: vec3<f32>, direction: vec3<f32>, top: f32) -> f32 {
    return min(setting.horizon / max(length(direction.xy), 0.05), (top - origin.z) / max(direction.z, 1e-6) + select(0.0, MISS, direction.z <= 0.0));
}

// The distance to the ground along a ray, which has already come so far `behind` its origin. Each step is at least a
// share of the way so far.
fn trace(origin: vec3<f32>, direction: vec3<f32>, start: f32, behind: f32, least: f32) -> f32 {
    let pace = 1.0 / closing(direction);
    let end = exit(origin, direction, setting.top);
    // Distances with their gaps: the last above the ground, and the first under it.
    var above = vec2(start, 0.0);
    var under = vec2(MISS, 0.0);
    var t = start;
    var narrowings = 0;
    for (var step = 0; step < MAX_STEPS && narrowings < 4 && t < end; step++) {
        let at = origin + direction * t;
        let gap = at.z - height_of(locate(at.xy));
        above = select(above, vec2(t, gap), gap > 0.0);
        under = select(vec2(t, gap), under, gap > 0.0);
        if under.x < MISS {
            narrowings += select(1, 4, abs(gap) < 0.05 * setting.pixel * (t + behind));
            t = mix(above.x, under.x, above.y / max(above.y - under.y, 1e-9));
        } else {
            t += max(gap * pace, least * t + LEAST_STEP * behind + 0.01);
        }
    }
    // Beyond the clipmap there is level ground.
    let far = select(MISS, (setting.shore - origin.z) / min(direction.z, -1e-6), direction.z < -1e-6 && origin.z > setting.shore);
    return select(max(far, t), t, under.x < MISS);
}

// How far all rays within a cone are clear of each tier of plants, and of the ground.
fn clear_within(direction: vec3<f32>, spread: f32) -> vec4<f32> {
    let heights = vec4(setting.tier[0].height, setting.tier[1].height, setting.tier[2].height, 0.0);
    let eye = vec3(0.0, 0.0, setting.eye_height);
    let pace = 1.0 / closing(direction);
    let end = exit(eye, direction - vec3(0.0, 0.0, spread), setting.top + max(heights.y, heights.z));
    var clear = vec4(MISS);
    var before = 0.0;
    var t = 0.0;
    for (var step = 0; step < MAX_STEPS && clear.w >= MISS && t < end; step++) {
        let at = eye + direction * t;
        let spot = locate(at.xy);
        let gap = at.z - height_of(spot) - spread * t * (1.0 + setting.steepness);
        let is_wooded = (nearest(spot).y >> 24u) > 0u;
        let is_near = vec4(gap < heights.x, gap < heights.y, gap < heights.z && is_wooded, gap < 0.0 || step + 1 == MAX_STEPS);
        clear = select(clear, min(clear, vec4(before)), is_near);
        before = t;
        t += max(gap * pace, LEAST_STEP * t + 0.01);
    }
    return min(clear, vec4(min(clear.w, max(end, 0.0))));
}
