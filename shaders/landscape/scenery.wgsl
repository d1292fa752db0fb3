// The land as the kernels see it; the twin of src/families/landscape/scenery.rs. Lengths are in cells:
// x to the right of the map, y down it, and z up from the sea.

struct Setting {
    // Towards the sun.
    sun: vec3<f32>,
    // The cells along the longer side.
    side: f32,
    cells: vec2<i32>,
    // The first and the last copy of the land along each axis.
    tiles: vec2<i32>,
    // Of the draped picture; 0 for none.
    picture: vec2<i32>,
    // log2 of the cells under the top of the pyramid.
    levels: u32,
    wraps: u32,
    bottom: f32,
    top: f32,
    haze: f32,
    // The value of the sky's table above which there is cloud.
    cloud_level: f32,
    // Whether there is a sea at z = 0.
    flooded: u32,
    // Divides the altitude that chooses meadow, rock or snow. At 1, snow starts near 0.42 of the top.
    zone_scale: f32,
    // Whether `ramp` colours the land by its height.
    has_ramp: u32,
    padding: u32,
    ramp: array<vec4<f32>, RAMP_COLOURS>,
}

@group(0) @binding(0) var<uniform> setting: Setting;
// For each point: its height, its slopes, and its sunlight, skylight and water as bytes.
@group(0) @binding(1) var points: texture_2d<u32>;

fn point(at: vec2<i32>) -> vec4<u32> {
    return entry(points, u32(at.y * (setting.cells.x + 1) + at.x));
}

// Within the first copy of the land, or the nearest place on it if it does not wrap.
fn within(place: vec2<f32>) -> vec2<f32> {
    let cells = vec2<f32>(setting.cells);
    let wrapped = select(place, place - floor(place / cells) * cells, setting.wraps == 1u);
    return clamp(wrapped, vec2(0.0), cells);
}

// Top left, top right, bottom left and bottom right.
fn corners(cell: vec2<i32>) -> vec4<f32> {
    let above = vec2(point(cell).x, point(cell + vec2(1, 0)).x);
    return bitcast<vec4<f32>>(vec4(above, point(cell + vec2(0, 1)).x, point(cell + vec2(1, 1)).x));
}

// A cell is two triangles, which meet on the line from its top left to its bottom right.
fn surface(heights: vec4<f32>, part: vec2<f32>) -> f32 {
    let middle = select(heights.z, heights.y, part.x > part.y);
    return heights.x + (middle - heights.x) * max(part.x, part.y)
        + (heights.w - middle) * min(part.x, part.y);
}

fn cell_of(place: vec2<f32>) -> vec2<i32> {
    return min(vec2<i32>(place), setting.cells - 1);
}

fn height_at(place: vec2<f32>) -> f32 {
    let at = within(place);
    let cell = cell_of(at);
    return surface(corners(cell), at - vec2<f32>(cell));
}

fn is_on_map(place: vec2<f32>) -> bool {
    return setting.wraps == 1u || all((place >= vec2(0.0)) & (place <= vec2<f32>(setting.cells)));
}
