// Counts the submissions that the device has run; see src/gpu/readback.rs.

@group(0) @binding(0) var<storage, read_write> serial: u32;

@compute @workgroup_size(1)
fn stamp() {
    serial += 1u;
}
