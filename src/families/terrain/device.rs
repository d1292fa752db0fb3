//! What the terrain kernels share.

use super::world::{Area, FRACTION_BITS};
use crate::error::Result;
use crate::gpu::{self, Buffer, Commands, GROUP_SIZE, HASH, Kernel};
use crate::numeric::noise::NOISE_BITS;

/// Heights on a device.
pub struct DeviceGrid {
    pub buffer: Buffer,
    pub area: Area,
}

impl DeviceGrid {
    /// By a kernel that takes the area, a table of its own, and the heights.
    pub fn filled(
        commands: &mut Commands,
        (kernel, table): (&Kernel, &Buffer),
        area: Area,
    ) -> Result<Self> {
        let uniform = commands.gpu.uniform("area", bytemuck::cast_slice(&area.to_words()))?;
        let buffer = commands.gpu.storage("heights", 4 * area.points())?;
        commands.dispatch(kernel, &[(0, &uniform), (1, table), (2, &buffer)], groups(area));
        Ok(Self { buffer, area })
    }
}

/// The workgroups for one thread at each point of an area.
pub fn groups(area: Area) -> [usize; 2] {
    [(area.width as usize).div_ceil(GROUP_SIZE), area.height as usize]
}

/// A module of one terrain kernel file, with the noise and the areas that they all use.
pub fn terrain_shader(constants: &[(&str, i64)], file: &str) -> String {
    let shared = [("NOISE_BITS", NOISE_BITS.into()), ("FRACTION_BITS", FRACTION_BITS.into())];
    gpu::shader(
        &[&shared, constants].concat(),
        &[
            HASH,
            include_str!("../../../shaders/common/noise.wgsl"),
            include_str!("../../../shaders/terrain/noise.wgsl"),
            include_str!("../../../shaders/terrain/area.wgsl"),
            file,
        ],
    )
}
