//! Ridged and billowed noise: octaves of gradient noise, each folded at 0.
//!
//! Ridges follow Musgrave, in Texturing and Modeling (1994): each octave is weighted by the one before it, so crests
//! are rough and valleys smooth.

use super::device::{DeviceGrid, terrain_shader};
use super::method::{GeneratorParams, TerrainMethod};
use super::world::{Area, Grid, World};
use crate::error::Result;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{Buffer, Commands, Gpu, Kernel};
use crate::numeric::hash;
use crate::numeric::noise::HEIGHT_BITS;

/// Fractions have so many bits, which are as many as the largest world has levels.
const BITS: u32 = 20;
const ONE: i32 = 1 << BITS;

wgsl_struct! {
    #[derive(Clone, Copy)]
    #[repr(align(8))]
    struct Octave {
        mask: [u32; 2],
        offset: [i32; 2],
        key: u32,
        cell_bits: u32,
        amplitude: i32,
    }
}

pub struct Octaves {
    octaves: Vec<Octave>,
    is_ridged: bool,
}

/// The product of two fractions, without 64 bits.
#[inline(always)]
fn times(a: i32, b: i32) -> i32 {
    let crossed = (a >> 10).wrapping_mul(b & 1023).wrapping_add((a & 1023).wrapping_mul(b >> 10));
    (a >> 10).wrapping_mul(b >> 10).wrapping_add(crossed >> 10)
}

#[inline(always)]
fn between(from: i32, to: i32, share: i32) -> i32 {
    from.wrapping_add(times(to.wrapping_sub(from), share))
}

impl Octave {
    /// The cell of a coordinate, the fraction of the way through it, and that fraction eased.
    #[inline(always)]
    fn place(&self, axis: usize, at: i32) -> (u32, i32, i32) {
        let within = ((at << (BITS - self.cell_bits)) & (ONE - 1)).wrapping_add(self.offset[axis]);
        let (cell, t) = ((at >> self.cell_bits).wrapping_add(within >> BITS), within & (ONE - 1));
        (cell as u32, t, times(times(t, t), (3 * ONE).wrapping_sub(t << 1)))
    }

    #[inline(always)]
    fn slope(&self, column: u32, row: u32, [x, y]: [i32; 2]) -> i32 {
        let word = hash::at(self.key, column & self.mask[0], row & self.mask[1]) as i32;
        // A height of its own keeps the folds from passing through every node.
        let tilt = (word >> 24).wrapping_mul(x).wrapping_add((word << 8 >> 24).wrapping_mul(y));
        (tilt >> 6).wrapping_add(word << 16 >> 13)
    }

    #[inline(always)]
    fn noise(&self, x: i32, y: i32) -> i32 {
        let ((left, x, across), (top, y, down)) = (self.place(0, x), self.place(1, y));
        let (right, bottom, back, up) =
            (left.wrapping_add(1), top.wrapping_add(1), x.wrapping_sub(ONE), y - ONE);
        let upper =
            between(self.slope(left, top, [x, y]), self.slope(right, top, [back, y]), across);
        let lower = between(
            self.slope(left, bottom, [x, up]),
            self.slope(right, bottom, [back, up]),
            across,
        );
        between(upper, lower, down)
    }
}

impl Octaves {
    pub fn new(params: &GeneratorParams, world: World) -> Self {
        let octave = |level: u32| {
            let key = hash::key(params.seed, level.into());
            Octave {
                mask: world.masks(level),
                offset: [0, 1].map(|axis| (hash::counted(!key, axis) >> (32 - BITS)) as i32),
                key,
                cell_bits: world.levels - level,
                amplitude: (libm::exp2(-params.hurst * f64::from(level - 1)) * f64::from(2 * ONE))
                    as i32,
            }
        };
        Self {
            octaves: (1..=world.levels).map(octave).collect(),
            is_ridged: params.method == TerrainMethod::Ridged,
        }
    }

    #[inline(always)]
    pub fn heights(&self, area: Area) -> Grid {
        let (mut grid, mut weights) = (Grid::zeroed(area), vec![0; area.width as usize]);
        for (y, row) in grid.rows_mut() {
            weights.fill(ONE);
            for octave in &self.octaves {
                for (step, (height, weight)) in row.iter_mut().zip(&mut weights).enumerate() {
                    let fold =
                        octave.noise(area.x.wrapping_add(step as i32), y).wrapping_abs().min(ONE);
                    let crest = times(ONE.wrapping_sub(fold), ONE.wrapping_sub(fold));
                    let ridge = times(crest.wrapping_sub(ONE / 2), *weight);
                    let own = if self.is_ridged { ridge } else { fold.wrapping_sub(ONE / 3) };
                    *weight = (times(crest, *weight) << 1).clamp(ONE / 4, ONE);
                    *height =
                        height.wrapping_add(times(own, octave.amplitude) << (HEIGHT_BITS - BITS));
                }
            }
        }
        grid
    }
}

fn source(is_ridged: bool) -> String {
    let constants = [
        ("BITS", BITS.into()),
        ("HEIGHT_BITS", HEIGHT_BITS.into()),
        ("IS_RIDGED", is_ridged.into()),
    ];
    terrain_shader(&constants, include_str!("../../../shaders/terrain/octaves.wgsl"))
}

pub struct DeviceOctaves {
    kernel: Kernel,
    octaves: Buffer,
}

impl DeviceOctaves {
    pub fn new(gpu: &Gpu, octaves: &Octaves) -> Result<Self> {
        let [kernel] = gpu.compile_counted_loops(&source(octaves.is_ridged), ["fold_octaves"])?;
        let bytes = pack(octaves.octaves.iter().copied());
        let octaves = gpu.storage("octaves", bytes.len())?;
        gpu.write(&octaves, &bytes);
        Ok(Self { kernel, octaves })
    }

    pub fn heights(&self, commands: &mut Commands, area: Area) -> Result<DeviceGrid> {
        DeviceGrid::filled(commands, (&self.kernel, &self.octaves), area)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_struct_agrees() {
        assert_portable(&source(true));
        assert_layout::<Octave>(&source(true));
    }
}
