// One sample in each pixel; the twin of src/families/landscape/nature/view.rs.

struct Shot {
    // The ray of the first pixel's sample, and what it changes by for a pixel across and down.
    first: vec3<f32>,
    // What a sample counts for in its pixel.
    weight: f32,
    across: vec3<f32>,
    number: u32,
    down: vec3<f32>,
    // The blocks in a row of this dispatch, and the first of them in the image.
    blocks: u32,
    corner: vec2<u32>,
}

@group(0) @binding(5) var<uniform> shot: Shot;
// For each block, how far its rays are clear.
@group(0) @binding(6) var<storage, read_write> starts: array<vec4<f32>>;
// Linear light, and the distance that the last sample saw.
@group(0) @binding(7) var<storage, read_write> pixels: array<vec4<f32>>;

fn ray_through(pixel: vec2<f32>) -> vec3<f32> {
    return normalize(shot.first + shot.across * pixel.x + shot.down * pixel.y);
}

// A curve like that of film, with a toe and a shoulder.
fn developed(light: vec3<f32>) -> vec3<f32> {
    let own = clamp(light, vec3(0.0), vec3(100.0));
    return saturate(own * (2.2 * own + 0.16) / (own * (2.15 * own + 0.85) + 0.22));
}

// The second pass follows the reflection off water, and sees no plants.
fn radiance(aim: vec3<f32>, clear: vec4<f32>, dice: vec2<f32>) -> vec4<f32> {
    var origin = vec3(0.0, 0.0, setting.eye_height);
    var direction = aim;
    var colour = vec3(0.0);
    var share = vec3(1.0);
    var seen = 0.0;
    for (var bounce = 0; bounce < 2 && share.y > 0.0; bounce++) {
        // Ripples hide the faults of a reflection's long steps.
        let least = select(0.07 + 0.03 * dice.y, LEAST_STEP, bounce == 0);
        var leaf = Leaf(trace(origin, direction, select(0.0, clear.w, bounce == 0), 4.0 * seen, least), origin, 0u, 0u, 0u);
        for (var tier = 0u; tier < TIERS && bounce == 0; tier++) {
            leaf = first_in_tier(tier, setting.tier[tier].plantings.x, origin, direction, clear[tier], leaf);
        }
        let distance = leaf.distance;
        // Waves that are too small to see blur the clouds' reflection away.
        let clarity = 1.0 - min(1.6 * setting.waves + 0.3, 0.9) * ease(0.0, 0.5, setting.pixel * seen);
        let cloud = clouds(origin, direction, distance, dice.x, 1.0 + 2.0 * f32(bounce));
        colour += cloud.xyz * share * clarity;
        share *= mix(1.0, cloud.w, clarity);
        if distance >= MISS {
            colour += sky(origin, direction) * share;
            share = vec3(0.0);
            seen = select(seen, MISS, bounce == 0);
            continue;
        }
        let is_plant = leaf.texel != 0u;
        let at = select(origin + direction * min(distance, 4.0 * setting.horizon), leaf.at, is_plant);
        let ground = ground_at(at.xy);
        var material: Material;
        if is_plant {
            material = foliage(leaf, ground, direction);
        } else {
            material = land(at, ground, distance + seen + f32(bounce) * setting.tree_reach * ground.wood, dice.y);
        }
        var sun = sun_share(at, ground);
        if sun > 0.02 && bounce == 0 {
            sun *= plant_shadow(at, distance, select(0.0, 0.6 * setting.planting[leaf.planting].radius, is_plant));
        }
        var own = lit(material, sun);
        var reflected = 0.0;
        var normal = vec3(0.0, 0.0, 1.0);
        if !is_plant && ground.depth > 0.0 {
            normal = water_normal(at, direction, distance + seen);
            let grazing = 1.0 - saturate(-dot(direction, normal));
            reflected = (0.02 + 0.9 * grazing * grazing * grazing * grazing * grazing) * ease(0.0, 0.04, ground.depth);
            let glint = decay(mix(170.0, 14.0, ease(0.0, 1.0, setting.pixel * distance)) / (0.1 + setting.waves) * length(normalize(setting.sun - direction) - normal));
            let light = setting.sunlight * (sun * max(setting.sun.z, 0.0)) + setting.skylight * 1.3;
            own = under_water(own, at, ground.depth, light) * (1.0 - reflected) + setting.sunlight * (sun * glint * 25.0 * reflected);
        }
        let passed = transmitted(origin, direction, min(distance, 1e6));
        colour += hazed(own, direction, passed) * share;
        share *= passed * reflected;
        seen = select(seen, distance, bounce == 0);
        direction = reflect(direction, normal);
        direction.z = max(direction.z, 0.004);
        origin = vec3(at.xy, ground.height + 0.02 + 0.05 * ground.spacing);
    }
    return vec4(developed(colour), seen);
}

@compute @workgroup_size(GROUP_SIZE)
fn search(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < shot.blocks {
        let middle = vec2<f32>((shot.corner + id.xy) * BLOCK) + 0.5 * (BLOCK - 1);
        starts[id.y * shot.blocks + id.x] = clear_within(ray_through(middle), 0.75 * BLOCK * setting.pixel);
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn view(@builtin(workgroup_id) block: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let within = block.xy * BLOCK + vec2(thread % BLOCK, thread / BLOCK);
    let pixel = shot.corner * BLOCK + within;
    // Each pixel has its own start, and its samples go on from there by steps that spread evenly.
    let word = hash_at(0u, pixel.x, pixel.y);
    let dice = vec2<f32>((vec2(word, word << 16u) + shot.number * vec2(0x9e3779b9u, 0xc13fa9a9u)) >> vec2(16u)) / 65536.0;
    let seen = radiance(ray_through(vec2<f32>(pixel)), starts[block.y * shot.blocks + block.x], dice);
    let index = within.y * shot.blocks * BLOCK + within.x;
    pixels[index] = vec4(pixels[index].xyz + seen.xyz * shot.weight, seen.w);
}
