//! The chaos game in WGSL, with one atomic add a point to 32-bit bins that carry into 64.

use super::COLOUR_BITS;
use super::bins::{HIT_BITS, HIT_MASK, Layout};
use super::fixed::{FixedSystem, HALF_BITS, POSITION_BITS};
use super::game::{self, EPOCH, Rule, Target};
use crate::error::Result;
use crate::gpu::{
    self, Buffer, Commands, GROUP_SIZE, Gpu, Kernel, Pacer, Submitter, pack, wgsl_struct,
};
use crate::math::{Complex, Histogram, Rect, Size};
use crate::progress::Share;
use rayon::prelude::*;
use std::ops::Range;

/// Points after which the host takes over the sums, before any bin's carries could wrap.
const DRAIN_POINTS: u64 = 1 << (31 + HIT_BITS);

/// The most points in a dispatch, and the most maps to keep in registers.
const DISPATCH_POINTS: u64 = 1 << 30;
const MAX_HELD_MAPS: usize = 8;

const CARRY_BYTES: usize = 8;

wgsl_struct! {
    #[derive(Clone, Copy, Default)]
    #[repr(align(16))]
    struct Game {
        start: [i32; 4],
        first_z: [f32; 2],
        c: [f32; 2],
        centre: [f32; 2],
        scale: [f32; 2],
        corner: [i32; 2],
        extent: [u32; 2],
        subdivision: u32,
        bin_shift: u32,
        page_bits: u32,
        line_bits: u32,
        pages_across: u32,
        alias_shift: u32,
        headroom: u32,
        burn_in: u32,
        length: u32,
        walker_key: u32,
        step_key: u32,
        first_walker: u32,
        points: u32,
    }

    struct Map {
        x: [i32; 4],
        y: [i32; 4],
        z: [i32; 4],
        tint: i32,
        threshold: i32,
        other: u32,
        weight: u32,
    }
}

pub(super) const AFFINE: &str = include_str!("../../shaders/chaos/affine.wgsl");

/// A module of `files`, with the constants and hashes that all chaos kernels use.
pub(super) fn shader(spatial: bool, files: &[&str]) -> String {
    let constants = [
        ("AXES", if spatial { 3 } else { 2 }),
        ("HALF_BITS", HALF_BITS.into()),
        ("POSITION_BITS", POSITION_BITS.into()),
        ("HIT_BITS", HIT_BITS.into()),
        ("COLOUR_BITS", COLOUR_BITS.into()),
    ];
    gpu::shader(&constants, &[&[gpu::HASH], files].concat())
}

/// For backward iteration, or for an affine system: whether it is in space, and its columns.
fn source(affine: Option<(bool, usize)>) -> String {
    let scatter = include_str!("../../shaders/chaos/scatter.wgsl");
    let Some((spatial, columns)) = affine else {
        return shader(false, &[include_str!("../../shaders/chaos/backward_walker.wgsl"), scatter]);
    };
    let held =
        format!("const HELD_MAPS = {};\n", if columns <= MAX_HELD_MAPS { columns } else { 0 });
    shader(
        spatial,
        &[&held, AFFINE, include_str!("../../shaders/chaos/affine_walker.wgsl"), scatter],
    )
}

/// One record for each column of the alias table, which has at least as many as there are maps.
pub(super) fn upload_maps(gpu: &Gpu, system: &FixedSystem) -> Result<Buffer> {
    let record = |column: usize| {
        let index = column.min(system.maps.len() - 1);
        let map = system.maps[index];
        let (threshold, other) =
            (system.table.thresholds[column], system.table.aliases[column] as u32);
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let [a, b, c] = map.linear[axis];
            [a, b, c, map.offset[axis]]
        });
        Map { x, y, z, tint: map.tint, threshold, other, weight: system.fixed_weight(index) }
    };
    gpu.upload("maps", &pack((0..system.table.aliases.len()).map(record)))
}

pub struct Engine<'a> {
    gpu: Gpu,
    game: &'a game::Game,
    scatter: Kernel,
    maps: Option<Buffer>,
    params: Game,
    pacer: Pacer,
}

impl<'a> Engine<'a> {
    pub fn new(gpu: &Gpu, game: &'a game::Game) -> Result<Self> {
        let mut params = Game { burn_in: game.burn_in, length: game.length, ..Game::default() };
        let (affine, maps) = match &game.rule {
            Rule::Affine(system) => {
                params.start[..3].copy_from_slice(&system.start);
                (params.alias_shift, params.headroom) = (system.table.shift, system.headroom);
                (
                    Some((system.spatial, system.table.aliases.len())),
                    Some(upload_maps(gpu, system)?),
                )
            }
            Rule::Backward(rule) => {
                let narrow = |value: Complex| [value.re as f32, value.im as f32];
                [params.first_z, params.c, params.centre, params.scale] =
                    [rule.start, rule.c, rule.centre, rule.scale].map(narrow);
                (None, None)
            }
        };
        let [scatter] = gpu.compile(&source(affine), ["scatter"])?;
        Ok(Self { gpu: gpu.clone(), game, scatter, maps, params, pacer: Pacer::new(1e6) })
    }

    /// Adds a run of the game's points, from the start of a round, to the histogram of a rectangle
    /// of pixels. One that is larger than a binding is played once for each part.
    pub fn add(
        &mut self,
        points: Range<u64>,
        (histogram, rect): (&mut Histogram, Rect),
        progress: Share,
    ) -> Result<()> {
        let subdivision = histogram.size.width / rect.width;
        let most_bins = self.gpu.max_binding_bytes / CARRY_BYTES;
        let most_pixels = (most_bins / subdivision.pow(2) as usize).max(1) as u32;
        let fits = Layout::new(self.game.target(rect, subdivision).bins).length <= most_bins;
        let most_pixels =
            if fits { most_pixels } else { (most_pixels / Layout::PADDING as u32).max(1) };
        let width = rect.width.min(most_pixels);
        let parts: Vec<Rect> =
            rect.size().rect().split(Size::new(width, most_pixels / width)).collect();

        for (done, part) in parts.iter().enumerate() {
            let target = self
                .game
                .target(Rect { x: rect.x + part.x, y: rect.y + part.y, ..*part }, subdivision);
            let place = part.scaled(subdivision);
            let progress = |share: f64| progress((done as f64 + share) / parts.len() as f64);
            let share =
                |plotted: u64| (plotted - points.start) as f64 / (points.end - points.start) as f64;
            for first in points.clone().step_by(DRAIN_POINTS as usize) {
                let run = first..points.end.min(first + DRAIN_POINTS);
                let buffers = self.play(run, target, &|plotted| progress(share(plotted)))?;
                self.drain(buffers, histogram, place)?;
            }
        }
        Ok(())
    }

    /// Plots a run of the game's points into fresh bins and carries.
    fn play(
        &mut self,
        points: Range<u64>,
        target: Target,
        progress: &dyn Fn(u64),
    ) -> Result<[Buffer; 2]> {
        let (gpu, length) = (&self.gpu, u64::from(self.game.length));
        let Target { corner, extent, subdivision, shift: bin_shift, bins } = target;
        let Layout { page_bits, line_bits, pages_across, length: words } = Layout::new(bins);
        let mut params = Game {
            corner,
            extent,
            subdivision,
            bin_shift,
            page_bits,
            line_bits,
            pages_across,
            ..self.params
        };
        let uniform = gpu.uniform("game", &pack([params]))?;
        let buffers =
            [gpu.storage("bins", 4 * words)?, gpu.storage("carries", CARRY_BYTES * words)?];
        let mut bindings = vec![(0, &uniform), (2, &buffers[0]), (3, &buffers[1])];
        bindings.extend(self.maps.iter().map(|maps| (1, maps)));

        let group_points = GROUP_SIZE as u64 * length;
        let most_groups = (DISPATCH_POINTS / group_points).min(gpu.max_groups as u64) as u32;
        let mut submitter = Submitter::new(&mut self.pacer);
        let mut plotted = points.start;
        while plotted < points.end {
            let first = plotted / length;
            let groups = submitter.pacer.rounds(group_points as usize, most_groups);
            let count = (u64::from(groups) * group_points)
                .min((EPOCH - first % EPOCH) * length)
                .min(points.end - plotted);
            [params.walker_key, params.step_key] = self.game.keys(first);
            (params.first_walker, params.points) = (first as u32, count as u32);
            gpu.write(&uniform, &pack([params]));
            let mut commands = Commands::new(gpu);
            commands.dispatch(&self.scatter, &bindings, [count.div_ceil(group_points) as usize, 1]);
            submitter.submit(commands, &buffers[0], count as f64)?;
            progress(plotted);
            plotted += count;
        }
        Ok(buffers)
    }

    /// Adds bins and their carries to the totals at `place` in a histogram.
    fn drain(&self, buffers: [Buffer; 2], histogram: &mut Histogram, place: Rect) -> Result<()> {
        let [bins, carries] = buffers.map(|buffer| {
            Commands::new(&self.gpu).submit_and_read(&buffer, buffer.size() as usize)
        });
        let (layout, width) = (Layout::new(place.size()), histogram.size.width as usize);
        let rows = &mut histogram.bins[place.y as usize * width..][..place.height as usize * width];
        let mut add = |bins: &[u32], carries: &[[u32; 2]]| {
            rows.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
                for (x, total) in (0..place.width).zip(&mut row[place.x as usize..]) {
                    let index = layout.column_part(x) + layout.row_part(y as u32);
                    let (bin, [hit_carries, wraps]) = (bins[index], carries[index].map(u64::from));
                    let hits = (hit_carries << HIT_BITS) + u64::from(bin & HIT_MASK);
                    if hits > 0 {
                        *total = [
                            total[0] + hits,
                            total[1] + (((wraps << 32) + u64::from(bin) - hits) >> HIT_BITS),
                        ];
                    }
                }
            });
        };
        let carries = carries?;
        bins?.wait(|bins| carries.wait(|carries| add(bins, carries)))?
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn shaders_are_portable_and_their_structs_agree() {
        [None, Some((false, 4)), Some((true, 8)), Some((true, 32))]
            .into_iter()
            .for_each(|rule| assert_portable(&source(rule)));
        assert_layout::<Game>(&source(None));
        assert_layout::<Map>(&source(Some((true, 4))));
    }
}
