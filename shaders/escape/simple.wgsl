// The textbook kernel, which `bench` holds direct.wgsl against: one pixel a thread, and a test on
// every step.

struct Simple {
    corner: vec2<f32>,
    spacing: f32,
    radius_squared: f32,
    side: u32,
    limit: u32,
}

@group(0) @binding(0) var<uniform> view: Simple;
@group(0) @binding(1) var<storage, read_write> counts: array<u32>;

@compute @workgroup_size(GROUP_SIZE)
fn simple(@builtin(global_invocation_id) id: vec3<u32>) {
    let c = view.corner + vec2(f32(id.x), -f32(id.y)) * view.spacing;
    var z = vec2(0.0);
    var count = 0u;
    for (var step = 1u; step <= view.limit; step++) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
        if dot(z, z) > view.radius_squared {
            count = step;
            break;
        }
    }
    counts[id.y * view.side + id.x] = count;
}
