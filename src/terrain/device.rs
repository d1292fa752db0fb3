//! What the terrain kernels share.

use super::world::Area;
use super::{noise, resample};
use crate::gpu::{self, Buffer, GROUP_SIZE};

/// Heights on a device.
pub struct DeviceGrid {
    pub buffer: Buffer,
    pub area: Area,
}

/// The workgroups for one thread at each point of an area.
pub fn groups(area: Area) -> [usize; 2] {
    [(area.width as usize).div_ceil(GROUP_SIZE), area.height as usize]
}

/// A module of one terrain kernel file, with the noise and the areas that they all use.
pub fn shader(constants: &[(&str, i64)], file: &str) -> String {
    let shared = [
        ("NOISE_BITS", noise::NOISE_BITS.into()),
        ("FRACTION_BITS", resample::FRACTION_BITS.into()),
    ];
    gpu::shader(
        &[&shared, constants].concat(),
        &[
            gpu::HASH,
            include_str!("../../shaders/terrain/noise.wgsl"),
            include_str!("../../shaders/terrain/area.wgsl"),
            file,
        ],
    )
}
