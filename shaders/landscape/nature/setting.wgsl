// All that the kernels read; the twin of src/families/landscape/nature/setting.rs. Lengths are in metres from the point
// under the camera: x to the right of the map, y down it, and z up.

// Plants of one kind, at most one in each cell of a grid.
struct Planting {
    colour: vec3<f32>,
    // Whether that colour is their own, or multiplies that of the grass or the rock.
    base_colour: u32,
    // The chance of one in a wood, on a meadow and on bare ground.
    habitat: vec3<f32>,
    first_sprite: u32,
    // From metres to cells: a complex factor, and then the camera's place in its own cell, and that cell.
    turn: vec2<f32>,
    offset: vec2<f32>,
    first_cell: vec2<i32>,
    key: u32,
    // Of the largest.
    height: f32,
    radius: f32,
    cell: f32,
    // None is drawn farther off than this.
    reach: f32,
    padding: u32,
}

// Plantings of about one height, which a ray looks for together.
struct Tier {
    // The first, and the one after the last.
    plantings: vec2<u32>,
    // The most of any of them.
    height: f32,
    reach: f32,
    // The length of ray that is searched at once.
    stretch: f32,
    // The first that casts a shadow.
    first_shading: u32,
    padding: vec2<u32>,
}

struct Setting {
    // Towards the sun.
    sun: vec3<f32>,
    eye_height: f32,
    // Lights are what they make of a white surface that faces them.
    sunlight: vec3<f32>,
    // The angle of a pixel.
    pixel: f32,
    skylight: vec3<f32>,
    // The highest ground.
    top: f32,
    light_on_clouds: vec3<f32>,
    cloud_base: f32,
    // Halvings of light in a metre of air, and of haze at the height of the shore.
    extinction: vec3<f32>,
    haze: f32,
    // The colours and shares of the climate.
    dark_rock: vec3<f32>,
    bedding: f32,
    pale_rock: vec3<f32>,
    ripples: f32,
    dark_soil: vec3<f32>,
    waves: f32,
    pale_soil: vec3<f32>,
    // A slope that little of the ground exceeds, which sets the length of a ray's steps.
    steepness: f32,
    lush_grass: vec3<f32>,
    padding: f32,
    dry_grass: vec3<f32>,
    tree_reach: f32,
    beach: vec3<f32>,
    shore: f32,
    canopy: vec3<f32>,
    cirrus: f32,
    water: vec3<f32>,
    levels: u32,
    murk: vec3<f32>,
    more_padding: u32,
    // 1 over how far the finest level goes left, up, right and down.
    per_reach: vec4<f32>,
    // The camera's place on the map, as a round number and the rest.
    anchor: vec2<f32>,
    drift: vec2<f32>,
    // The points of a level, and 1 over how far the finest is used.
    size: vec2<u32>,
    per_radius: f32,
    // How far the coarsest is.
    horizon: f32,
    tier: array<Tier, TIERS>,
    planting: array<Planting, MAX_PLANTINGS>,
}

@group(0) @binding(0) var<uniform> setting: Setting;
@group(0) @binding(1) var levels: texture_2d<u32>;
@group(0) @binding(2) var points: texture_2d<u32>;
@group(0) @binding(3) var sky_table: texture_2d<u32>;
@group(0) @binding(4) var texels: texture_2d<u32>;

const MISS = 1e30;

// Where each table starts among the texels.
const ROCK = 0u;
const SOFT = ROCK + TEXTURE_SIDE * TEXTURE_SIDE;
const BILLOWS = SOFT + TEXTURE_SIDE * TEXTURE_SIDE;
const CLOUDS = BILLOWS + BILLOW_SIDE * BILLOW_SIDE * BILLOW_SIDE;
const SPRITES = CLOUDS + CLOUD_SIDE * CLOUD_SIDE * (CLOUD_LAYERS + 1);

fn bytes_of(word: u32) -> vec4<f32> {
    return vec4<f32>((vec4(word) >> vec4(0u, 8u, 16u, 24u)) & vec4(255u)) * (1.0 / 255.0);
}

fn texel(index: u32) -> u32 {
    let four = entry(texels, index >> 2u);
    let two = select(four.xy, four.zw, (index & 2u) != 0u);
    return select(two.x, two.y, (index & 1u) != 0u);
}

// From a square that repeats, at a place in texels.
fn bilinear(first: u32, side: u32, place: vec2<f32>) -> vec4<f32> {
    let part = place - floor(place);
    let low = bitcast<vec2<u32>>(vec2<i32>(floor(place))) & vec2(side - 1u);
    let high = (low + 1u) & vec2(side - 1u);
    let upper = mix(bytes_of(texel(first + low.y * side + low.x)), bytes_of(texel(first + low.y * side + high.x)), part.x);
    let lower = mix(bytes_of(texel(first + high.y * side + low.x)), bytes_of(texel(first + high.y * side + high.x)), part.x);
    return mix(upper, lower, part.y);
}

fn ease(low: f32, high: f32, value: f32) -> f32 {
    let t = saturate((value - low) / (high - low));
    return t * t * (3.0 - 2.0 * t);
}

fn decay(halvings: f32) -> f32 {
    return exp2(-clamp(halvings, 0.0, 100.0));
}

fn decays(halvings: vec3<f32>) -> vec3<f32> {
    return exp2(-clamp(halvings, vec3(0.0), vec3(100.0)));
}

fn on_map(place: vec2<f32>) -> vec2<f32> {
    return place + setting.drift + setting.anchor;
}
