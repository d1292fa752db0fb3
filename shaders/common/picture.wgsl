// Finished pixels of PICTURE_BITS a channel in the module's `results`; unpack_pixels in
// src/raster/image.rs reads them.

// The picture starts at a word of the results, and the levels have 16 bits.
fn store_pixel(first: u32, index: u32, levels: vec4<u32>) {
    if PICTURE_BITS == 8 {
        let bytes = ((levels + 128u) / 257u) << vec4(0u, 8u, 16u, 24u);
        results[first + index] = bytes.x | bytes.y | bytes.z | bytes.w;
    } else {
        results[first + 2u * index] = levels.x | (levels.y << 16u);
        results[first + 2u * index + 1u] = levels.z | (levels.w << 16u);
    }
}
