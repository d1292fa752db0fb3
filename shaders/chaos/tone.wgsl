// Colours for a panel's bins; the twin of src/methods/chaos/paint.rs, to the last bit.

struct Tones {
    // Its fourth part is 0 if it is transparent.
    background: vec4<f32>,
    bright_hits: f32,
    // The ratio of densities that is shown, and log2 of 1 + that.
    range: f32,
    log_range: f32,
    middle_colour: f32,
    colour_span: f32,
    // Those of the palette from its first colour to its last.
    turns: f32,
    exponent: f32,
    on_light: u32,
    zero: u32,
}

@group(0) @binding(5) var<uniform> tones: Tones;
@group(0) @binding(6) var palette: texture_2d<u32>;

fn colour_at(share: f32) -> vec3<f32> {
    let along = fract(rounded(saturate(share) * tones.turns)) * GRADIENT_STEPS;
    let below = bitcast<vec4<f32>>(entry(palette, u32(along)));
    let above = bitcast<vec4<f32>>(entry(palette, u32(along) + 1u));
    return plus_product4(below, rounded4(above - below), rounded(fract(along))).xyz;
}

// A bin's colour times the share of the background that it covers, and that share.
fn shade(hits: f32, colours: f32) -> vec4<f32> {
    let logarithm = exact_log2(plus_product(1.0, tones.range, quotient(hits, tones.bright_hits)));
    let level = clamp(quotient(logarithm, tones.log_range), 1e-9, 1.0);
    let off_middle = rounded(quotient(colours, hits) - tones.middle_colour);
    let colour = colour_at(rounded(0.5 + quotient(off_middle, tones.colour_span)));
    let coverage = exact_exp2(clamp(rounded(exact_log2(level) * tones.exponent), -60.0, 0.0));
    let clear = rounded(1.0 - coverage);
    let inked = rounded(1.0 - rounded(rounded(clear * clear) * clear));
    return rounded4(vec4(colour, 1.0) * select(coverage, inked, tones.on_light == 1u));
}

fn divided(value: vec4<f32>, by: f32) -> vec4<f32> {
    return vec4(quotient(value.x, by), quotient(value.y, by), quotient(value.z, by), quotient(value.w, by));
}

@compute @workgroup_size(GROUP_SIZE)
fn paint(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= strip.width {
        return;
    }
    unknown_zero = tones.zero;
    let side = strip.subdivision;
    let corner = (id.xy + vec2(strip.left, strip.top)) * side;
    var sum = vec4(0.0);
    for (var down = 0u; down < side; down++) {
        for (var across = 0u; across < side; across++) {
            let index = index_of(corner + vec2(across, down));
            let hits = hits_at(index);
            if any(hits != vec2(0u)) {
                let light = shade(from_count(hits), from_count(colours_at(index, hits)));
                sum = rounded4(sum + divided(light, f32(side * side)));
            }
        }
    }
    let over = plus_product4(sum, tones.background, rounded(1.0 - sum.w));
    let light = select(divided(sum, max(sum.w, 1e-30)), over, tones.background.w > 0.0);
    let levels = vec4(encode_srgb(light.x), encode_srgb(light.y), encode_srgb(light.z), quantise(sum.w));
    store_pixel(0u, id.y * strip.width + id.x, levels);
}
