// Where a ray meets a plant; the twin of src/families/landscape/nature/vegetation.rs. A plant is a picture that faces the
// ray, and lies within its cell, so the ray only has to look at the cells that it crosses near the ground.

struct Leaf {
    distance: f32,
    // Of the plant's axis, at the height of the leaf.
    at: vec3<f32>,
    // Its texel, and the random word of its plant.
    texel: u32,
    word: u32,
    planting: u32,
}

fn turned(place: vec2<f32>, turn: vec2<f32>) -> vec2<f32> {
    return vec2(place.x * turn.x - place.y * turn.y, place.x * turn.y + place.y * turn.x);
}

// How well a point suits a tree, a meadow's plant, and a stone.
fn habitats(point: vec4<u32>) -> vec3<f32> {
    let shares = bytes_of(point.w);
    let wood = f32(point.y >> 24u) / 255.0;
    let open = (1.0 - ease(0.3, 0.6, shares.z)) * (1.0 - ease(0.2, 0.5, shares.w));
    let is_dry = (bitcast<i32>(point.y << 8u) >> 24u) < -3;
    return vec3(1.15 * wood - 0.15, open * ease(0.3, 0.7, shares.y), open * (1.0 - 0.85 * shares.y)) * f32(is_dry);
}

// The nearer of `best` and the first leaf of one planting in the cells under a stretch of a ray.
fn first_leaf(number: u32, origin: vec3<f32>, direction: vec3<f32>, stretch: vec2<f32>, best: Leaf) -> Leaf {
    let planting = setting.planting[number];
    let level = max(length(direction.xy), 1e-4);
    let first = turned(origin.xy, planting.turn) + planting.offset;
    let aim = turned(direction.xy, planting.turn);
    let along = select(aim, vec2(1e-9), abs(aim) < vec2(1e-9));
    var leaf = best;
    var t = stretch.x;
    for (var turn = 0; turn < 8 && t < min(min(stretch.y, planting.reach), leaf.distance); turn++) {
        let cell = floor(first + along * t);
        let walls = (cell + select(vec2(0.0), vec2(1.0), along > vec2(0.0)) - first) / along;
        t = max(min(walls.x, walls.y), t) + 0.002 * planting.cell;
        let place = bitcast<vec2<u32>>(vec2<i32>(cell) + planting.first_cell);
        let word = hash_at(planting.key, place.x, place.y);
        let dice = bytes_of(word);
        // Stones come in more sizes than plants.
        let size = select(1.0 - 0.55 * dice.z * dice.z, 0.2 + 0.8 * dice.z * dice.z * dice.z, planting.base_colour == ROCK_COLOUR);
        let centre = cell + 0.5 + (dice.xy - 0.5) * (1.0 - 2.0 * size * planting.radius / planting.cell) - first;
        let aside = (along.x * centre.y - along.y * centre.x) * planting.cell * planting.cell / level;
        if abs(aside) >= size * planting.radius || dice.w >= dot(planting.habitat, vec3(1.0)) {
            continue;
        }
        let ahead = dot(centre, along) * planting.cell * planting.cell / level;
        let root = origin.xy + (direction.xy * ahead + vec2(-direction.y, direction.x) * aside) / level;
        let spot = locate(root);
        let chance = dot(habitats(nearest(spot)), planting.habitat);
        if dice.w >= chance {
            continue;
        }
        // Plants are stunted where they are rare, and shrink away before the end of their reach.
        let ground = height_of(spot);
        let far = length(vec3(root, ground - setting.eye_height)) / planting.reach;
        let scale = size * min(0.55 + 2.0 * (chance - dice.w), 1.0) * (1.0 - ease(0.65, 1.0, far)) + 1e-4;
        let half = scale * vec2(planting.radius, 0.5 * planting.height);
        let up = ground + 0.88 * half.y - origin.z;
        let within = vec2(aside / half.x, (direction.z * ahead - level * up) / length(half * vec2(direction.z, level)));
        let distance = ahead * level + up * direction.z - 0.3 * half.x;
        if max(abs(within.x), abs(within.y)) >= 1.0 || distance <= 0.02 * planting.height || distance >= leaf.distance {
            continue;
        }
        // Far plants read few of their texels, which then stay in the cache.
        let other = mix_bits(word);
        let pixels = max(half.y / (setting.pixel * far * planting.reach + 1e-6), 1.0);
        let coarse = vec2(u32(clamp(134 - (bitcast<i32>(pixels) >> 23u), 0, 3)));
        let place_in = (vec2<u32>((within * vec2(f32(other & 1u) * 2.0 - 1.0, 1.0) + 1.0) * (0.4999 * SPRITE_SIDE)) >> coarse) << coarse;
        let own = texel(SPRITES + planting.first_sprite + ((other >> 8u) % VARIANTS * SPRITE_SIDE + place_in.y) * SPRITE_SIDE + place_in.x);
        if own != 0u {
            leaf = Leaf(distance, vec3(root, ground + half.y * (1.0 + within.y)), own, other, number);
        }
    }
    return leaf;
}

// The same for a tier's plantings from `first` on. It skips what is high above the ground, or has none of their habitat.
fn first_in_tier(number: u32, first: u32, origin: vec3<f32>, direction: vec3<f32>, start: f32, best: Leaf) -> Leaf {
    let tier = setting.tier[number];
    let level = max(length(direction.xy), 0.05);
    let end = min(tier.reach, exit(origin, direction, setting.top + tier.height));
    var leaf = best;
    var t = start;
    for (var turn = 0; turn < MAX_STRETCHES && t < min(end, leaf.distance) && first < tier.plantings.y; turn++) {
        let at = origin + direction * t;
        let point = nearest(locate(at.xy));
        let upright = f32(bitcast<i32>(point.z << 16u) >> 16u) * direction.x + f32(bitcast<i32>(point.z) >> 16u) * direction.y;
        let closing = max(0.14 * level + max(upright * (-2.0 / 32767.0), 0.0) - direction.z, 0.08);
        // A tree that is rooted further up a slope reaches higher.
        let steepness = f32(abs(bitcast<i32>(point.z << 16u) >> 16u) + abs(bitcast<i32>(point.z) >> 16u)) / 32767.0;
        let skip = min((at.z - bitcast<f32>(point.x) - tier.height * (1.0 + 0.6 * steepness)) / closing, 0.3 * t + 4.0 * tier.stretch);
        // A crown overhangs bare ground, which shows where it is large in the picture.
        let is_bare = (point.y >> 24u) == 0u && (t * setting.pixel * 20.0 > tier.height || t < tier.stretch);
        let is_barren = select((bitcast<i32>(point.y << 8u) >> 24u) > 6, is_bare, number == TIERS - 1);
        if skip > 0.5 * tier.stretch || is_barren {
            t += max(0.8 * skip, f32(is_barren) * (0.5 * tier.stretch + 0.008 * t));
            continue;
        }
        for (var planting = first; planting < tier.plantings.y; planting++) {
            leaf = first_leaf(planting, origin, direction, vec2(t, t + tier.stretch), leaf);
        }
        t += tier.stretch;
    }
    return leaf;
}

// The share of the sun that plants leave to a place.
fn plant_shadow(at: vec3<f32>, distance: f32, clearance: f32) -> f32 {
    let start = at + setting.sun * (clearance / max(length(setting.sun.xy), 0.3));
    var leaf = Leaf(MISS, at, 0u, 0u, 0u);
    for (var number = 0u; number < TIERS && leaf.texel == 0u; number++) {
        leaf.distance = select(0.0, setting.tier[number].height / max(setting.sun.z, 0.3), distance < 0.8 * setting.tier[number].reach);
        leaf = first_in_tier(number, setting.tier[number].first_shading, start, setting.sun, 0.0, leaf);
    }
    return select(1.0, 0.08, leaf.texel != 0u);
}
