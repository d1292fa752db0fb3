// One sample in each pixel; the twin of src/families/landscape/view.rs.

struct Shot {
    eye: vec3<f32>,
    // What a sample counts for in its pixel.
    weight: f32,
    // The ray of the first pixel's sample, and what it changes by for a pixel across and down.
    first: vec3<f32>,
    width: u32,
    across: vec3<f32>,
    // Half the width of a wire, in pixels.
    wire: f32,
    down: vec3<f32>,
    left: u32,
    top: u32,
}

@group(0) @binding(5) var<uniform> shot: Shot;
// Linear light, and the distance that the last sample saw.
@group(0) @binding(6) var<storage, read_write> pixels: array<vec4<f32>>;

fn sea_distance(start: vec3<f32>, direction: vec3<f32>) -> f32 {
    let is_met = setting.flooded == 1u && direction.z < -1e-7 && start.z > 0.0;
    return select(MISS, -start.z / direction.z, is_met);
}

// The second pass follows the reflection off the sea.
fn scenery(aim: vec3<f32>) -> vec4<f32> {
    var start = shot.eye;
    var direction = aim;
    var colour = vec3(0.0);
    var share = 1.0;
    var seen = MISS;
    var sees_sea = false;
    for (var bounce = 0; bounce < 2 && share > 0.0; bounce++) {
        let to_sea = sea_distance(start, direction);
        let to_land = trace(start, direction, to_sea);
        let distance = min(to_land, to_sea);
        let at = start + direction * min(distance, 100.0 * setting.side);
        seen = select(seen, distance, bounce == 0);
        if distance >= MISS {
            colour += sky(start, direction) * share;
            share = 0.0;
        } else if to_land < to_sea {
            colour += hazed(land(at, direction), direction, distance) * share;
            share = 0.0;
        } else {
            sees_sea = sees_sea || bounce == 0;
            let calm = 1.0 + 6.0 * distance / setting.side;
            let ripples = grain(at.xy * (1800.0 / setting.side)).xy * (0.028 / calm);
            let normal = normalize(vec3(ripples, 1.0));
            let grazing = 1.0 - clamp(-dot(direction, normal), 0.0, 1.0);
            share = 0.03 + 0.85 * grazing * grazing * grazing * grazing * grazing;
            colour = shallows(at) * (1.0 - share);
            direction = reflect(direction, normal);
            direction.z = max(direction.z, 1e-3);
            start = vec3(at.xy, 1e-3);
        }
    }
    if sees_sea {
        colour = hazed(colour, aim, seen);
    }
    // Highlights roll off rather than clip.
    return vec4(colour * inverseSqrt(1.0 + colour * colour * 0.6), seen);
}

// How far, as an angle, a ray passes from the line through two points.
fn passes(direction: vec3<f32>, a: vec3<f32>, b: vec3<f32>) -> f32 {
    let normal = cross(a - shot.eye, b - a);
    return abs(dot(normal, direction)) / max(length(normal), 1e-20);
}

fn wires(direction: vec3<f32>) -> vec4<f32> {
    let distance = trace(shot.eye, direction, MISS);
    let at = shot.eye + direction * min(distance, 100.0 * setting.side);
    let place = within(at.xy);
    let cell = cell_of(place);
    let part = place - vec2<f32>(cell);
    let heights = corners(cell);
    let upper = part.x > part.y;
    let first = vec3(at.xy - part, heights.x);
    let middle = vec3(first.xy + select(vec2(0.0, 1.0), vec2(1.0, 0.0), upper), select(heights.z, heights.y, upper));
    let last = vec3(first.xy + 1.0, heights.w);
    let nearest = min(passes(direction, first, last), min(passes(direction, first, middle), passes(direction, middle, last)));
    let is_on_top = distance < MISS && at.z > surface(heights, part) - 0.01;
    let ink = select(0.0, saturate(shot.wire + 0.5 - nearest / length(shot.across)), is_on_top);
    return vec4(mix(PAPER, INK, ink), distance);
}

@compute @workgroup_size(GROUP_SIZE)
fn view(@builtin(global_invocation_id) id: vec3<u32>) {
    // A group is a square of pixels, whose rays are alike.
    let pixel = vec2(id.x / GROUP_SIZE * SQUARE + id.x % SQUARE, id.y * SQUARE + id.x % GROUP_SIZE / SQUARE);
    if pixel.x >= shot.width {
        return;
    }
    let direction = normalize(shot.first + shot.across * f32(shot.left + pixel.x) + shot.down * f32(shot.top + pixel.y));
    var seen: vec4<f32>;
    if WIREFRAME == 1 {
        seen = wires(direction);
    } else {
        seen = scenery(direction);
    }
    let index = pixel.y * shot.width + pixel.x;
    pixels[index] = vec4(pixels[index].xyz + seen.xyz * shot.weight, seen.w);
}
