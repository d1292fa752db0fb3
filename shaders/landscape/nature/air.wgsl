// The sky, the haze and the clouds; the twin of src/families/landscape/nature/air.rs.

fn clear_sky(direction: vec3<f32>) -> vec3<f32> {
    let cosine = dot(direction.xy, setting.sun.xy) / max(length(direction.xy) * length(setting.sun.xy), 1e-6);
    let place = sqrt(saturate(vec2(0.5 - 0.5 * cosine, direction.z))) * (SKY_SIDE - 1.001);
    let part = place - floor(place);
    let first = u32(place.y) * SKY_SIDE + u32(place.x);
    let lower = mix(bitcast<vec4<f32>>(entry(sky_table, first)), bitcast<vec4<f32>>(entry(sky_table, first + 1u)), part.x);
    let upper = mix(bitcast<vec4<f32>>(entry(sky_table, first + SKY_SIDE)), bitcast<vec4<f32>>(entry(sky_table, first + SKY_SIDE + 1u)), part.x);
    return mix(lower, upper, part.y).xyz;
}

// The share of a colour that the air lets through.
fn transmitted(origin: vec3<f32>, direction: vec3<f32>, distance: f32) -> vec3<f32> {
    let height = origin.z + 0.5 * direction.z * distance - setting.shore;
    return decays((setting.extinction * decay(height / 5500.0) + setting.haze * decay(height / 900.0)) * distance);
}

fn hazed(colour: vec3<f32>, direction: vec3<f32>, passed: vec3<f32>) -> vec3<f32> {
    // Nearby air is partly in the shade of the land, and only the farthest is as bright as the horizon.
    let air = mix(clear_sky(vec3(direction.xy, 0.0)), setting.skylight * vec3(2.4, 1.9, 1.4), 0.9 * passed.y);
    return air + (colour - air) * passed;
}

// With the sun, and thin streaks of cirrus.
fn sky(origin: vec3<f32>, direction: vec3<f32>) -> vec3<f32> {
    let away = direction - setting.sun;
    let disc = setting.light_on_clouds * (40.0 * (1.0 - ease(2.5e-5, 5e-5, dot(away, away))) + 3.0 * decay(60.0 * length(away)));
    let place = on_map(origin.xy) + direction.xy * (CIRRUS_HEIGHT / (max(direction.z, 0.0) + 0.04));
    let broad = bilinear(SOFT, TEXTURE_SIDE, place / 1500.0);
    let streak = bilinear(ROCK, TEXTURE_SIDE, vec2(place.x + place.y, 0.22 * (place.x - place.y)) / 330.0 + 9.0 * broad.z).w;
    let thickness = setting.cirrus * 0.3 * ease(0.5, 0.95, 0.6 * broad.z + 0.5 * streak) * ease(0.0, 0.1, direction.z);
    return mix(clear_sky(direction) + disc, setting.light_on_clouds * (0.4 + decay(2.5 * length(away))) + setting.skylight, thickness);
}

// From voxels whose words also hold the one above.
fn trilinear(first: u32, side: u32, place: vec3<f32>) -> vec2<f32> {
    let layer = floor(place.z);
    let both = bilinear(first + (u32(layer) & (side - 1u)) * side * side, side, place.xy);
    return mix(both.xy, both.zw, place.z - layer);
}

fn cloud_shadow(at: vec3<f32>) -> f32 {
    let place = on_map(at.xy) + setting.sun.xy * (max(setting.cloud_base - at.z, 0.0) / max(setting.sun.z, 0.2));
    return mix(0.12, 1.0, ease(0.25, 0.95, bilinear(CLOUDS, CLOUD_SIDE, place / VOXEL).y));
}

// The light of the clouds along a ray, and the share that they let through.
fn clouds(origin: vec3<f32>, direction: vec3<f32>, limit: f32, jitter: f32, stride: f32) -> vec4<f32> {
    let rise = select(direction.z, 1e-5, abs(direction.z) < 1e-5);
    let ends = (vec2(0.0, VOXEL * CLOUD_LAYERS) + setting.cloud_base - origin.z) / rise;
    let end = min(min(max(ends.x, ends.y), limit), CLOUD_REACH);
    let start = vec3(on_map(origin.xy), origin.z - setting.cloud_base) / VOXEL;
    let away = direction - setting.sun;
    let sunlight = setting.light_on_clouds * (0.55 + 1.7 * decay(5.0 * length(away)));
    var t = max(min(ends.x, ends.y), 0.0);
    t += jitter * stride * (45.0 + 0.009 * t);
    var light = vec3(0.0);
    var passed = 1.0;
    var depth = 0.0;
    for (var step = 0; step < CLOUD_STEPS && t < end && passed > 0.03; step++) {
        let at = start + direction * (t / VOXEL);
        let voxel = trilinear(CLOUDS, CLOUD_SIDE, vec3(at.xy, clamp(at.z, 0.0, CLOUD_LAYERS - 0.001)));
        let inside = 2.0 * voxel.x - 1.0;
        let length = stride * (45.0 + 0.009 * t);
        if inside > -0.1 {
            let billow = trilinear(BILLOWS, BILLOW_SIDE, abs(at) * 4.3);
            let fine = trilinear(BILLOWS, BILLOW_SIDE, abs(at.yxz) * 13.0).x;
            let density = saturate(9.0 * (inside + 0.26 * (billow.x - 0.75) + 0.07 * (fine - 0.6) * (1.0 - ease(8e3, 25e3, t)))) * (1.0 - ease(0.35 * CLOUD_REACH, CLOUD_REACH, t));
            let taken = passed * (1.0 - decay(density * length / 55.0));
            let ambient = setting.skylight * (0.8 + at.z / CLOUD_LAYERS) + setting.sunlight * (0.07 * setting.sun.z);
            light += (sunlight * voxel.y * (0.3 + 1.4 * billow.y) + ambient) * taken;
            depth += t * taken;
            passed -= taken;
        }
        // Long steps skip fewer of their kind, or they would leap over a small cloud.
        t += length * (1.0 + floor(min(9.0, 1300.0 / length) * max(-inside - 0.1, 0.0)));
    }
    let covered = max(1.0 - passed, 1e-4);
    let seen = transmitted(origin, direction, 1.1 * depth / covered);
    let share = min(covered / 0.97, 1.0);
    return vec4(mix(clear_sky(direction), light / covered, seen) * share, 1.0 - share);
}
