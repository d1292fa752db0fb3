//! Random discs of every size, each raised or sunk as a whole.
//!
//! A layer has one disc in each cell of a lattice, at most a cell across, so only four can reach a
//! point. Their rims are soft, because a cliff would hold the Hurst exponent at 0.5 or below.

use super::device::{DeviceGrid, terrain_shader};
use super::method::GeneratorParams;
use super::noise::Displacement;
use super::world::{Area, Grid, World};
use crate::error::Result;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{Buffer, Commands, Gpu, Kernel};
use crate::numeric::hash;
use crate::numeric::noise::{NOISE_BITS, from_word};

/// One layer leaves half the ground untouched.
const LAYERS_A_LEVEL: u32 = 2;

/// The width of a cell, in the units that discs are drawn in.
const CELL: i32 = 1 << NOISE_BITS;

wgsl_struct! {
    #[derive(Clone, Copy)]
    #[repr(align(8))]
    struct Layer {
        noise: Displacement,
        offset: [i32; 2],
        cell_bits: u32,
    }
}

pub struct Patches(Vec<Layer>);

impl Patches {
    pub fn new(params: &GeneratorParams, world: World) -> Self {
        let layer = |number: u32| {
            let level = number / LAYERS_A_LEVEL;
            let noise = Displacement::new(params, number, level.into(), world.masks(level));
            let cell_bits = world.levels - level;
            let offset =
                [0, 1].map(|axis| (hash::counted(!noise.key, axis) >> (32 - cell_bits)) as i32);
            Layer { noise, offset, cell_bits }
        };
        Self((0..world.levels * LAYERS_A_LEVEL).map(layer).collect())
    }

    #[inline(always)]
    pub fn heights(&self, area: Area) -> Grid {
        let mut grid = Grid::zeroed(area);
        for (y, row) in grid.rows_mut() {
            for layer in &self.0 {
                // From the cell's first corner, which is half a cell behind the point.
                let place = |point: i32| {
                    let within = ((point as u32) << (32 - layer.cell_bits)) >> (32 - NOISE_BITS);
                    (point >> layer.cell_bits, within as i32 + CELL / 2)
                };
                let (cell_y, within_y) = place(y + layer.offset[1]);
                for (right, down) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                    for (step, height) in row.iter_mut().enumerate() {
                        let (cell_x, within_x) =
                            place((area.x + layer.offset[0]).wrapping_add(step as i32));
                        let word = layer.noise.word(cell_x.wrapping_add(right), cell_y + down);
                        let within = [within_x - right * CELL, within_y - down * CELL];
                        *height = height.wrapping_add(disc(&layer.noise, word, within));
                    }
                }
            }
        }
        grid
    }
}

#[inline(always)]
fn disc(noise: &Displacement, word: u32, within: [i32; 2]) -> i32 {
    let shape = hash::mix(word);
    let (x, y) = (
        within[0] - (shape as i32 & (CELL - 1)),
        within[1] - ((shape >> NOISE_BITS) as i32 & (CELL - 1)),
    );
    let radius = CELL / 2 - 3 * (shape >> 24) as i32;
    let depth = ((radius * radius - x * x - y * y) >> 9).clamp(0, CELL);
    let profile = (((depth * depth) >> NOISE_BITS) * (3 * CELL - 2 * depth)) >> NOISE_BITS;
    noise.scaled((from_word(noise.kind, word) * profile) >> NOISE_BITS)
}

fn source() -> String {
    terrain_shader(&[], include_str!("../../../shaders/terrain/patches.wgsl"))
}

pub struct DevicePatches {
    kernel: Kernel,
    layers: Buffer,
}

impl DevicePatches {
    pub fn new(gpu: &Gpu, patches: &Patches) -> Result<Self> {
        let [kernel] = gpu.compile_counted_loops(&source(), ["patches"])?;
        let bytes = pack(patches.0.iter().copied());
        let layers = gpu.storage("layers", bytes.len())?;
        gpu.write(&layers, &bytes);
        Ok(Self { kernel, layers })
    }

    pub fn heights(&self, commands: &mut Commands, area: Area) -> Result<DeviceGrid> {
        DeviceGrid::filled(commands, (&self.kernel, &self.layers), area)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_struct_agrees() {
        assert_portable(&source());
        assert_layout::<Layer>(&source());
    }
}
