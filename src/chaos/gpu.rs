//! The chaos game in WGSL, with atomic adds to 32-bit words that drain into a second word.

use super::COLOUR_BITS;
use super::fixed::{FixedSystem, HALF_BITS, POSITION_BITS};
use super::game::{self, EPOCH, Rule, Target};
use crate::error::Result;
use crate::gpu::{
    self, Buffer, Commands, GROUP_SIZE, Gpu, Kernel, Pacer, Pipeline, pack, wgsl_struct,
};
use crate::math::{Complex, Histogram, Rect, Size};

/// Points between drains: even if all hit one bin, their colours add less than 2^31.
const DRAIN_POINTS: u64 = 1 << (31 - COLOUR_BITS);

/// The most words that one thread drains, to stay within a driver's loop limit.
const DRAINED_A_THREAD: usize = 1 << 10;

const BIN_BYTES: usize = 8;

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
        columns: u32,
        words: u32,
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
        linear: [[i32; 3]; 3],
        offset: [i32; 3],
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
        ("COLOUR_BITS", COLOUR_BITS.into()),
    ];
    gpu::shader(&constants, &[&[gpu::HASH], files].concat())
}

/// `None` is backward iteration; otherwise, whether the system is in space.
fn source(spatial: Option<bool>) -> String {
    let scatter = include_str!("../../shaders/chaos/scatter.wgsl");
    match spatial {
        Some(spatial) => shader(
            spatial,
            &[AFFINE, include_str!("../../shaders/chaos/affine_walker.wgsl"), scatter],
        ),
        None => shader(false, &[include_str!("../../shaders/chaos/backward_walker.wgsl"), scatter]),
    }
}

/// One record for each column of the alias table, which has at least as many as there are maps.
pub(super) fn upload_maps(gpu: &Gpu, system: &FixedSystem) -> Result<Buffer> {
    let record = |column: usize| {
        let index = column.min(system.maps.len() - 1);
        let map = system.maps[index];
        let (threshold, other) =
            (system.table.thresholds[column], system.table.aliases[column] as u32);
        Map {
            linear: map.linear,
            offset: map.offset,
            tint: map.tint,
            threshold,
            other,
            weight: system.fixed_weight(index),
        }
    };
    gpu.upload("maps", &pack((0..system.table.aliases.len()).map(record)))
}

pub struct Engine<'a> {
    gpu: Gpu,
    game: &'a game::Game,
    scatter: Kernel,
    drain: Kernel,
    maps: Option<Buffer>,
    params: Game,
    pacer: Pacer,
}

impl<'a> Engine<'a> {
    pub fn new(gpu: &Gpu, game: &'a game::Game) -> Result<Self> {
        let mut params = Game { burn_in: game.burn_in, length: game.length, ..Game::default() };
        let (spatial, maps) = match &game.rule {
            Rule::Affine(system) => {
                params.start[..3].copy_from_slice(&system.start);
                (params.alias_shift, params.headroom) = (system.table.shift, system.headroom);
                (Some(system.spatial), Some(upload_maps(gpu, system)?))
            }
            Rule::Backward(rule) => {
                let narrow = |value: Complex| [value.re as f32, value.im as f32];
                [params.first_z, params.c, params.centre, params.scale] =
                    [rule.start, rule.c, rule.centre, rule.scale].map(narrow);
                (None, None)
            }
        };
        let [scatter, drain] = gpu.compile(&source(spatial), ["scatter", "drain"])?;
        Ok(Self { gpu: gpu.clone(), game, scatter, drain, maps, params, pacer: Pacer::new(1e6) })
    }

    /// The histogram of a rectangle of pixels, each cut into `subdivision` squared bins. One that is
    /// larger than a binding is played once for each part.
    pub fn histogram(
        &mut self,
        points: u64,
        rect: Rect,
        subdivision: u32,
        progress: &dyn Fn(f64),
    ) -> Result<Histogram> {
        let threads = self.gpu.max_groups * GROUP_SIZE;
        let most_bins =
            (self.gpu.max_binding_bytes / BIN_BYTES).min(threads * DRAINED_A_THREAD / 2);
        let most_pixels = (most_bins / subdivision.pow(2) as usize).max(1) as u32;
        let width = rect.width.min(most_pixels);
        let parts: Vec<Rect> =
            rect.size().rect().split(Size::new(width, most_pixels / width)).collect();

        let mut histogram = Histogram::new(self.game.target(rect, subdivision).bins);
        for (done, part) in parts.iter().enumerate() {
            let target = self
                .game
                .target(Rect { x: rect.x + part.x, y: rect.y + part.y, ..*part }, subdivision);
            let place = Rect::new(
                part.x * subdivision,
                part.y * subdivision,
                target.bins.width,
                target.bins.height,
            );
            let progress = |share: f64| progress((done as f64 + share) / parts.len() as f64);
            self.play(points, target, (&mut histogram, place), &progress)?;
        }
        Ok(histogram)
    }

    /// Plays the whole game into the bins at `place` in a histogram.
    fn play(
        &mut self,
        points: u64,
        target: Target,
        (histogram, place): (&mut Histogram, Rect),
        progress: &dyn Fn(f64),
    ) -> Result<()> {
        let (gpu, length, bytes) =
            (&self.gpu, u64::from(self.game.length), place.area() * BIN_BYTES);
        let Target { corner, extent, subdivision, shift: bin_shift, bins } = target;
        let (columns, words) = (bins.width, 2 * place.area() as u32);
        let mut params =
            Game { corner, extent, subdivision, bin_shift, columns, words, ..self.params };
        let uniform = gpu.uniform("game", &pack([params]))?;
        let (low, carries) = (gpu.storage("bins", bytes)?, gpu.storage("carries", bytes)?);
        let mut bindings = vec![(0, &uniform), (2, &low)];
        bindings.extend(self.maps.iter().map(|maps| (1, maps)));

        let group_points = GROUP_SIZE as u64 * length;
        let most_groups = (DRAIN_POINTS / group_points).min(gpu.max_groups as u64) as u32;
        let mut pipeline = Pipeline::new(&mut self.pacer);
        let (mut plotted, mut undrained) = (0, 0);
        while plotted < points {
            let first = plotted / length;
            let groups = pipeline.pacer.rounds(group_points as usize, most_groups);
            let count = (u64::from(groups) * group_points)
                .min((EPOCH - first % EPOCH) * length)
                .min(points - plotted);
            [params.walker_key, params.step_key] = self.game.keys(first);
            (params.first_walker, params.points) = (first as u32, count as u32);
            gpu.write(&uniform, &pack([params]));

            let mut commands = Commands::new(gpu);
            if undrained + count > DRAIN_POINTS {
                let groups = (words as usize).div_ceil(16 * GROUP_SIZE).min(gpu.max_groups);
                commands.dispatch(
                    &self.drain,
                    &[(0, &uniform), (2, &low), (3, &carries)],
                    [groups, 1],
                );
                undrained = 0;
            }
            commands.dispatch(&self.scatter, &bindings, [count.div_ceil(group_points) as usize, 1]);
            pipeline.submit(commands, &low, count as f64)?;
            progress(plotted as f64 / points as f64);
            (plotted, undrained) = (plotted + count, undrained + count);
        }

        let whole = histogram.size.rect();
        let drained = (points > DRAIN_POINTS).then_some((&carries, 31));
        for (buffer, shift) in [(&low, 0)].into_iter().chain(drained) {
            Commands::new(gpu).submit_and_read(buffer, bytes)?.wait(|words: &[[u32; 2]]| {
                for (y, row) in (place.y..).zip(words.chunks(columns as usize)) {
                    let totals = &mut histogram.bins[whole.index_of(place.x, y)..];
                    for (total, word) in
                        totals.iter_mut().zip(row).filter(|(_, word)| **word != [0; 2])
                    {
                        *total = [0, 1].map(|k| total[k] + (u64::from(word[k]) << shift));
                    }
                }
            })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn shaders_are_portable_and_their_structs_agree() {
        [None, Some(false), Some(true)].into_iter().for_each(|rule| assert_portable(&source(rule)));
        assert_layout::<Game>(&source(None));
        assert_layout::<Map>(&source(Some(true)));
    }
}
