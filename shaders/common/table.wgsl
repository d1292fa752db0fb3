// Read-only tables in textures; the twin of src/gpu/table.rs.

fn entry(table: texture_2d<u32>, index: u32) -> vec4<u32> {
    return textureLoad(table, vec2(index & ((1u << ROW_BITS) - 1u), index >> ROW_BITS), 0);
}
