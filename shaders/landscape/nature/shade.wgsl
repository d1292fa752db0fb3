// What the ground, the plants and the water are made of; the twin of src/families/landscape/nature/shade.rs.

const SNOW = vec3(0.8, 0.82, 0.86);
const BARK = vec3(0.075, 0.058, 0.045);

struct Material {
    colour: vec3<f32>,
    normal: vec3<f32>,
    // The share of the sky that it sees, and how far light wraps round it, as it does through leaves.
    openness: f32,
    wrap: f32,
}

// A texture from -1 to 1, with texels of 2^octave metres.
fn texture_at(first: u32, place: vec2<f32>, anchor: vec2<f32>, octave: i32) -> vec4<f32> {
    let scale = bitcast<f32>((127 - octave) << 23u);
    let corner = anchor * (scale / TEXTURE_SIDE);
    return 2.0 * bilinear(first, TEXTURE_SIDE, place * scale + (corner - floor(corner)) * TEXTURE_SIDE + 37.0 * f32(octave)) - 1.0;
}

// The same at the two scales, four times apart, whose texels are nearest to a size.
fn texture_near(first: u32, place: vec2<f32>, anchor: vec2<f32>, size: f32) -> vec4<f32> {
    let step = 0.5 * log2(max(size, 0.001));
    let share = step - floor(step);
    let octave = 2 * i32(floor(step));
    let weights = sqrt(vec2(1.0 - share, share));
    return texture_at(first, place, anchor, octave) * weights.x + texture_at(first, place, anchor, octave + 2) * weights.y;
}

// Patches of the size of fields and of bushes.
fn patches(place: vec2<f32>) -> vec2<f32> {
    return vec2(texture_at(SOFT, place + setting.drift, setting.anchor, 4).z, texture_at(ROCK, place + setting.drift, setting.anchor, -2).w);
}

fn grass_colour(mottle: vec2<f32>, green: f32) -> vec3<f32> {
    return mix(setting.lush_grass, setting.dry_grass, saturate(1.25 - green + 0.6 * mottle.x + 0.45 * mottle.y));
}

// `dice` is from 0 to 1, and chooses the plane that textures are seen in.
fn land(at: vec3<f32>, ground: Ground, distance: f32, dice: f32) -> Material {
    let size = 0.65 * setting.pixel * distance;
    let place = at.xy + setting.drift;
    let squares = ground.normal * ground.normal;
    let facing = squares * squares * squares * squares;
    let choice = dice * (facing.x + facing.y + 2.0 * facing.z);
    // The two axes of that plane.
    var first = vec3(1.0, 0.0, 0.0);
    var second = vec3(0.0, 0.0, 1.0);
    if choice < facing.x {
        first = vec3(0.0, 1.0, 0.0);
    } else if choice >= facing.x + facing.y {
        second = vec3(0.0, 1.0, 0.0);
    }
    let own = vec3(place, at.z - setting.shore);
    let anchor = vec3(setting.anchor, 0.0);
    let stone = texture_near(ROCK, vec2(dot(own, first), dot(own, second)), vec2(dot(anchor, first), dot(anchor, second)), size);
    let soft = texture_near(SOFT, place, setting.anchor, size);
    let mottle = patches(at.xy);

    let is_green = ease(0.4, 0.6, ground.shares.y + 0.45 * soft.z + 0.2 * mottle.y - 0.3 * f32(ground.shares.y < 0.02));
    let is_rock = ease(0.42, 0.58, ground.shares.z * 1.2 - 0.2 + 0.3 * stone.w + 0.15 * stone.z);
    let is_snow = ease(0.42, 0.58, ground.shares.w * 1.15 - 0.2 - 0.4 * stone.w - 0.45 * is_rock * stone.y);
    let is_beach = ease(-1.3, -0.5, ground.depth + 2.6 * mottle.x + 0.9 * mottle.y + 0.3 * soft.z) * ease(-3.0, -2.0, ground.depth);

    let stony = 1.0 - 0.84 * setting.ripples;
    var colour = mix(setting.dark_soil, setting.pale_soil, saturate(0.5 + 0.7 * mottle.x + 0.4 * mottle.y * stony));
    colour = mix(colour, setting.beach, is_beach) * (1.0 + stony * (0.15 * soft.z + (0.75 - 0.4 * is_beach) * soft.w));
    var tilt = vec3(soft.xy, 0.0) * (0.2 * stony);
    if setting.ripples > 0.0 && size < 0.05 {
        // The wind's ripples, which slipping sand wipes out.
        let phase = place.x * 5.0 + place.y * 2.0 + 1.1 * texture_at(SOFT, place, setting.anchor, -3).z + 1.6 * mottle.y;
        let saw = abs(phase - floor(phase) - 0.5) * 4.0 - 1.0;
        tilt += vec3(0.93, 0.37, 0.0) * (saturate(0.15 + 0.25 * mottle.y + 0.2 * mottle.x) * setting.ripples * saw * (1.0 - ease(0.01, 0.05, size)) * ease(0.85, 0.93, ground.normal.z));
    }

    let grass = grass_colour(mottle, ground.shares.y) * (1.0 + 0.35 * soft.z + 0.3 * soft.w + 0.3 * stone.w);
    colour = mix(colour, grass * mix(0.85 + 0.7 * soft.w + 0.6 * stone.z, 1.1, ease(0.012, 0.035, setting.pixel * distance)), is_green);

    let bed = texture_at(ROCK, vec2(own.z + 4.0 * mottle.x, 0.004 * (at.x + setting.drift.x + setting.anchor.x)), vec2(0.0), 2).w;
    let seam = texture_at(SOFT, vec2(own.z + 4.0 * mottle.x, 0.0), vec2(0.0), -1);
    let pale = saturate(0.5 + mix(0.8 * mottle.x + 0.5 * stone.w, 1.5 * bed + 0.2 * stone.w, setting.bedding));
    let rock = mix(setting.dark_rock, setting.pale_rock, pale) * (1.0 + 0.95 * stone.z + 0.5 * setting.bedding * seam.z);
    colour = mix(colour, rock, is_rock);
    tilt = mix(tilt, (first * stone.x + second * stone.y) * 1.15 + vec3(0.0, 0.0, 0.6 * setting.bedding * seam.x), is_rock);

    colour = mix(colour, SNOW, is_snow);
    tilt = mix(tilt, vec3(soft.xy, 0.0) * 0.12, is_snow);

    // The floor of a wood, which far off stands for its trees.
    let wood = ease(0.1, 0.6, ground.wood + 0.15 * soft.w);
    let far = ease(0.5, 0.95, distance / setting.tree_reach);
    colour = mix(colour, setting.canopy * (1.2 + 1.6 * soft.w), wood * mix(0.85, 1.0, far));
    tilt = mix(tilt, vec3(stone.xy, 0.0), wood * far);
    let wet = 1.0 - 0.45 * ease(-0.3, -0.1, ground.depth + 0.25 * mottle.y);
    return Material(colour * wet, normalize(ground.normal + tilt), ground.shares.x * (1.0 - 0.55 * wood * (1.0 - far)), 0.15 * is_green * (1.0 - is_rock));
}

fn foliage(leaf: Leaf, ground: Ground, direction: vec3<f32>) -> Material {
    let planting = setting.planting[leaf.planting];
    let own = bytes_of(leaf.texel);
    let dice = bytes_of(leaf.word);
    let mottle = patches(leaf.at.xy);
    let back = -direction.xy / max(length(direction.xy), 1e-4);
    let way = (2.0 * own.xy - 1.0) * vec2(1.0 - f32(leaf.word & 1u) * 2.0, 1.0);
    let out = sqrt(max(1.0 - dot(way, way), 0.0));
    let normal = vec3(vec2(back.y, -back.x) * way.x, way.y) + mix(vec3(back, 0.0), -direction, 0.6) * out;
    if planting.base_colour == OWN_COLOUR {
        let tint = vec3(1.0) + vec3(0.4, 0.22, 0.05) * (dice.z - 0.4 + 1.7 * mottle.x);
        let colour = select(planting.colour * tint * (0.45 + 1.1 * own.w) * (0.75 + 0.5 * dice.w), BARK, own.w == 0.0);
        return Material(colour * mix(0.25, 1.15, own.z), normalize(normal), ground.shares.x * own.z, 0.3);
    } else if planting.base_colour == GRASS_COLOUR {
        let colour = grass_colour(mottle + vec2(0.0, 1.4 * (own.w - 0.5) + dice.z - 0.5), ground.shares.y) * planting.colour * (0.7 + 0.8 * own.w);
        return Material(colour * mix(0.25, 1.3, own.z), normalize(ground.normal + 0.6 * normal), ground.shares.x, 0.3);
    }
    let colour = mix(setting.dark_rock, setting.pale_rock, dice.z) * planting.colour * (0.5 + own.w);
    return Material(colour, normalize(normal), ground.shares.x, 0.0);
}

// The sun's share is that which the land and the clouds leave.
fn sun_share(at: vec3<f32>, ground: Ground) -> f32 {
    return ease(-1.1, 0.1, (ground.sunlit + max(at.z - ground.height, 0.0)) / ground.spacing) * cloud_shadow(at);
}

fn lit(material: Material, sun: f32) -> vec3<f32> {
    let facing = max((dot(material.normal, setting.sun) + material.wrap) / (1.0 + material.wrap), 0.0);
    let sky = material.openness * (0.6 + 0.4 * material.normal.z);
    // What does not see the sky sees other land, which is partly sunlit.
    let bounced = (setting.sunlight * (0.4 * max(setting.sun.z, 0.0)) + setting.skylight) * mix(material.colour, setting.dark_soil, 0.5) * (1.0 - sky + 0.45 * setting.ripples);
    return material.colour * (setting.sunlight * (sun * facing) + setting.skylight * (1.3 * sky) + bounced);
}

// Waves that are finer than a pixel are left out. Those that are seen of them tilt towards the eye.
fn water_normal(at: vec3<f32>, direction: vec3<f32>, distance: f32) -> vec3<f32> {
    let place = at.xy + setting.drift;
    let swell = texture_near(SOFT, place, setting.anchor, max(0.5 * setting.pixel * distance, 0.03)).xy;
    let gust = 0.85 + 0.3 * texture_at(SOFT, place, setting.anchor, 6).z;
    let roughness = setting.waves * gust * 0.16;
    let unseen = ease(0.0, 1.0, setting.pixel * distance);
    return normalize(vec3((swell * (1.0 - 0.6 * unseen) - direction.xy * (0.4 + 0.5 * unseen)) * roughness, 1.0));
}

// What comes up through the surface, with surf along the shore.
fn under_water(bed: vec3<f32>, at: vec3<f32>, depth: f32, light: vec3<f32>) -> vec3<f32> {
    let colour = mix(setting.water * light, bed, decays(setting.murk * depth));
    let froth = texture_at(SOFT, at.xy + setting.drift, setting.anchor, -1).z;
    let wave = 1.1 * depth + 0.5 * froth;
    let surf = (1.0 - ease(0.1, 1.5, depth)) * ease(0.62, 1.0, 1.0 - (wave - floor(wave)) + 0.5 * froth) * ease(0.4, 1.0, setting.waves);
    return mix(colour, SNOW * light, 0.8 * surf);
}
