//! The lattice methods in WGSL: one or two dispatches a level, all in one submission.

use super::Lattice;
use super::refinement::Refinements;
use crate::error::Result;
use crate::families::terrain::device::{DeviceGrid, groups, terrain_shader};
use crate::families::terrain::method::TerrainMethod;
use crate::families::terrain::noise::Displacement;
use crate::families::terrain::resample::Resampler;
use crate::families::terrain::world::Area;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{Buffer, Commands, Gpu, Kernel};
use crate::numeric::noise::Noise;

wgsl_struct! {
    #[repr(align(16))]
    struct Refinement {
        coarse: [i32; 4],
        fine: [i32; 4],
        cells: [i32; 4],
        centres: [i32; 4],
        period: [i32; 2],
        edge: i32,
        axis: u32,
        noise: Displacement,
    }
}

/// The cells, one below another, that a thread of diamond-square takes.
const RUN: i32 = 8;

fn in_runs(cells: Area) -> Area {
    Area { height: (cells.height + RUN - 1) / RUN, ..cells }
}

fn source(cubic: bool, noise: Noise) -> String {
    let constants = [("CUBIC", cubic.into()), ("RUN", RUN.into()), ("NOISE_KIND", noise as i64)];
    terrain_shader(&constants, include_str!("../../../../shaders/terrain/lattice.wgsl"))
}

/// A kernel, the bindings that it uses, and the area that it has a thread for each point of.
type Pass = (Kernel, &'static [u32], fn(&super::Refinement) -> Area);

pub struct Refiner {
    passes: Vec<Pass>,
    resampler: Option<Resampler>,
    /// Two levels that take turns, and the centres. They are kept from tile to tile.
    buffers: Vec<Buffer>,
}

impl Refiner {
    pub fn new(gpu: &Gpu, lattice: &Lattice) -> Result<Self> {
        type Entry = (&'static str, &'static [u32], fn(&super::Refinement) -> Area);
        const DIAMOND_SQUARE: [Entry; 3] = [
            ("displace", &[0, 1], |refinement| refinement.coarse),
            ("diamond", &[0, 1, 2], |refinement| in_runs(refinement.centres)),
            ("square", &[0, 1, 2, 4], |refinement| in_runs(refinement.cells)),
        ];
        let entries: &[Entry] = match lattice.method {
            TerrainMethod::Triangle => &[("triangle", &[0, 1, 4], |refinement| refinement.cells)],
            TerrainMethod::SquareSquare => {
                &[("square_square", &[0, 1, 4], |refinement| refinement.cells)]
            }
            TerrainMethod::Hexagon => &[("hexagon", &[0, 1, 3], |refinement| Area {
                width: (refinement.fine.width + 1) / 2,
                ..refinement.fine
            })],
            TerrainMethod::Additions => &DIAMOND_SQUARE,
            _ => &DIAMOND_SQUARE[1..],
        };
        let source = source(lattice.cubic, lattice.params.noise);
        let compile = |&(entry, bindings, threads): &Entry| {
            gpu.compile_counted_loops(&source, [entry]).map(|[kernel]| (kernel, bindings, threads))
        };
        Ok(Self {
            passes: entries.iter().map(compile).collect::<Result<_>>()?,
            resampler: (lattice.method == TerrainMethod::Hexagon)
                .then(|| Resampler::new(gpu))
                .transpose()?,
            buffers: Vec::new(),
        })
    }

    /// Records the making of heights on an area that holds at least `area`.
    pub fn refine(
        &mut self,
        commands: &mut Commands,
        lattice: &Lattice,
        area: Area,
    ) -> Result<DeviceGrid> {
        let (gpu, Refinements { start, refinements, sampling }) =
            (commands.gpu, lattice.refinements(area));
        let largest = refinements
            .iter()
            .map(|refinement| refinement.fine.points())
            .fold(start.area.points(), usize::max);
        if self.buffers.first().is_none_or(|buffer| buffer.size() < 4 * largest as u64) {
            self.buffers = (0..3)
                .map(|_| gpu.storage("lattice points", 4 * largest))
                .collect::<Result<_>>()?;
        }
        gpu.write(&self.buffers[0], bytemuck::cast_slice(&start.heights));

        let mut held = start.area;
        for (level, refinement) in refinements.iter().enumerate() {
            let [coarse, fine, cells, centres] =
                [held, refinement.fine, refinement.cells, refinement.centres].map(Area::to_words);
            let super::Refinement { noise, period, edge, axis, .. } = *refinement;
            let uniform = gpu.uniform(
                "refinement",
                &pack([Refinement { noise, period, coarse, fine, cells, centres, edge, axis }]),
            )?;
            let next = &self.buffers[1 - level % 2];
            let buffers = [&uniform, &self.buffers[level % 2], &self.buffers[2], next, next];
            for (kernel, used, threads) in &self.passes {
                let bindings: Vec<_> =
                    used.iter().map(|&binding| (binding, buffers[binding as usize])).collect();
                commands.dispatch(
                    kernel,
                    &bindings,
                    groups(threads(&super::Refinement { coarse: held, ..*refinement })),
                );
            }
            held = refinement.fine;
        }
        let grid = DeviceGrid { buffer: self.buffers[refinements.len() % 2].clone(), area: held };
        match (sampling, &self.resampler) {
            (Some(sampling), Some(resampler)) => resampler.apply(commands, &sampling, &grid),
            _ => Ok(grid),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_structs_agree() {
        [false, true].into_iter().for_each(|cubic| assert_portable(&source(cubic, Noise::Up)));
        assert_layout::<Refinement>(&source(false, Noise::Up));
        assert_layout::<Displacement>(&source(false, Noise::Up));
    }
}
