// Read-only tables in textures; the twin of src/gpu/table.rs.

fn entry(table: texture_2d<u32>, index: u32) -> vec4<u32> {
    return textureLoad(table, vec2(index & ((1u << ROW_BITS) - 1u), index >> ROW_BITS), 0);
}

// Four reals, whose LAYERS of f32 start with `first` at an index.
fn reals(table: texture_2d<u32>, index: u32, first: vec4<u32>) -> vec4<real> {
    var sum = vec4<real>(bitcast<vec4<f32>>(first));
    if LAYERS > 1 {
        sum += vec4<real>(bitcast<vec4<f32>>(entry(table, index + 1u)));
        sum += vec4<real>(bitcast<vec4<f32>>(entry(table, index + 2u)));
    }
    return sum;
}
