//! The lattice methods in WGSL: one or two dispatches a level, all in one submission.

use super::{Ladder, Lattice};
use crate::error::Result;
use crate::gpu::{Buffer, Commands, Gpu, Kernel, pack, wgsl_struct};
use crate::terrain::device::{DeviceGrid, groups};
use crate::terrain::noise::Displacement;
use crate::terrain::resample::Resampler;
use crate::terrain::world::Area;
use crate::terrain::{Method, Noise, shader};

wgsl_struct! {
    #[repr(align(16))]
    struct Rung {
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
    shader(&constants, include_str!("../../../shaders/terrain/lattice.wgsl"))
}

/// A kernel, the bindings that it uses, and the area that it has a thread for each point of.
type Pass = (Kernel, &'static [u32], fn(&super::Rung) -> Area);

pub struct Climber {
    passes: Vec<Pass>,
    resampler: Option<Resampler>,
    /// Two levels that take turns, and the centres. They are kept from tile to tile.
    buffers: Vec<Buffer>,
}

impl Climber {
    pub fn new(gpu: &Gpu, lattice: &Lattice) -> Result<Self> {
        type Entry = (&'static str, &'static [u32], fn(&super::Rung) -> Area);
        const DIAMOND_SQUARE: [Entry; 3] = [
            ("displace", &[0, 1], |rung| rung.coarse),
            ("diamond", &[0, 1, 2], |rung| in_runs(rung.centres)),
            ("square", &[0, 1, 2, 4], |rung| in_runs(rung.cells)),
        ];
        let entries: &[Entry] = match lattice.method {
            Method::Triangle => &[("triangle", &[0, 1, 4], |rung| rung.cells)],
            Method::SquareSquare => &[("square_square", &[0, 1, 4], |rung| rung.cells)],
            Method::Hexagon => &[("hexagon", &[0, 1, 3], |rung| Area {
                width: (rung.fine.width + 1) / 2,
                ..rung.fine
            })],
            Method::Additions => &DIAMOND_SQUARE,
            _ => &DIAMOND_SQUARE[1..],
        };
        let source = source(lattice.cubic, lattice.params.noise);
        let compile = |&(entry, bindings, threads): &Entry| {
            gpu.compile(&source, [entry]).map(|[kernel]| (kernel, bindings, threads))
        };
        Ok(Self {
            passes: entries.iter().map(compile).collect::<Result<_>>()?,
            resampler: (lattice.method == Method::Hexagon)
                .then(|| Resampler::new(gpu))
                .transpose()?,
            buffers: Vec::new(),
        })
    }

    /// Records the making of heights on an area that holds at least `area`.
    pub fn climb(
        &mut self,
        commands: &mut Commands,
        lattice: &Lattice,
        area: Area,
    ) -> Result<DeviceGrid> {
        let (gpu, Ladder { start, rungs, sampling }) = (commands.gpu, lattice.ladder(area));
        let largest =
            rungs.iter().map(|rung| rung.fine.points()).fold(start.area.points(), usize::max);
        if self.buffers.first().is_none_or(|buffer| buffer.size() < 4 * largest as u64) {
            self.buffers = (0..3)
                .map(|_| gpu.storage("lattice points", 4 * largest))
                .collect::<Result<_>>()?;
        }
        gpu.write(&self.buffers[0], bytemuck::cast_slice(&start.heights));

        let mut held = start.area;
        for (level, rung) in rungs.iter().enumerate() {
            let [coarse, fine, cells, centres] =
                [held, rung.fine, rung.cells, rung.centres].map(Area::to_words);
            let super::Rung { noise, period, edge, axis, .. } = *rung;
            let uniform = gpu.uniform(
                "rung",
                &pack([Rung { noise, period, coarse, fine, cells, centres, edge, axis }]),
            )?;
            let next = &self.buffers[1 - level % 2];
            let buffers = [&uniform, &self.buffers[level % 2], &self.buffers[2], next, next];
            for (kernel, used, threads) in &self.passes {
                let bindings: Vec<_> =
                    used.iter().map(|&binding| (binding, buffers[binding as usize])).collect();
                commands.dispatch(
                    kernel,
                    &bindings,
                    groups(threads(&super::Rung { coarse: held, ..*rung })),
                );
            }
            held = rung.fine;
        }
        let grid = DeviceGrid { buffer: self.buffers[rungs.len() % 2].clone(), area: held };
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
        assert_layout::<Rung>(&source(false, Noise::Up));
        assert_layout::<Displacement>(&source(false, Noise::Up));
    }
}
