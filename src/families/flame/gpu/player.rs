//! Plays rounds into the bins on a device.

use super::panel::{DeviceBins, Panel};
use super::shader::{self, GROUPS_A_ROUND, choice_bits};
use crate::error::Result;
use crate::families::flame::game::Game;
use crate::family::Context;
use crate::gpu::record::pack;
use crate::gpu::{Buffer, Commands, Gpu, Kernel, Pacer, Submitter, TextureTable};
use crate::methods::chaos::ROUND_POINTS;
use crate::numeric::hash;
use crate::progress::ProgressFn;
use std::ops::Range;

/// The fewest rounds in a dispatch, on a card and on a software driver.
const LEAST_ROUNDS: [f64; 2] = [8.0, 1.0];

pub struct Player {
    gpu: Gpu,
    scatter: Kernel,
    numbers: Buffer,
    thresholds: TextureTable,
    shades: TextureTable,
    pacer: Pacer,
}

impl Player {
    pub fn new(gpu: &Gpu, game: &Game, sorts: bool) -> Result<Self> {
        let written = shader::scatter(game, sorts);
        let [scatter] = gpu.compile_counted_loops(&written.source, ["scatter"])?;
        let padded = |row: &Vec<u32>| {
            let row = row.iter().copied().chain(std::iter::repeat(u32::MAX));
            Vec::from_iter(row.take(1 << choice_bits(game)).map(|threshold| [threshold, 0, 0, 0]))
        };
        let shades = game.shades.iter().map(|&[red, green, blue]| [red, green, blue, 0]);
        Ok(Self {
            gpu: gpu.clone(),
            scatter,
            numbers: gpu.upload("numbers", bytemuck::cast_slice(&written.numbers))?,
            thresholds: gpu
                .table("thresholds", game.thresholds.iter().flat_map(padded).collect())?,
            shades: gpu.table("shades", shades.collect())?,
            pacer: Pacer::new(LEAST_ROUNDS[usize::from(gpu.adapter.is_software())]),
        })
    }

    /// The points start with a round.
    pub fn play(
        &mut self,
        (game, bins): (&Game, &DeviceBins),
        points: Range<u64>,
        context: Context,
        done: ProgressFn,
    ) -> Result<()> {
        let (gpu, last) = (&self.gpu, game.rounds() - 1);
        let mut panel = Panel {
            key: hash::key(game.seed, 0),
            last_round: last as u32,
            last_steps: game.steps_of(last),
            ..bins.uniforms()
        };
        let uniform = gpu.uniform("panel", &pack([panel]))?;
        let buffers = [(0, &uniform), (1, &bins.words), (2, &bins.carries), (3, &self.numbers)];
        let scatter =
            gpu.bind(&self.scatter, &buffers, &[(4, &self.thresholds), (5, &self.shades)]);
        let (mut submitter, mut played) = (Submitter::new(&mut self.pacer), points.start);
        while played < points.end {
            context.cancel.check()?;
            let rounds = submitter.pacer.rounds(1, (gpu.max_groups / GROUPS_A_ROUND) as u32);
            let count = (u64::from(rounds) * ROUND_POINTS).min(points.end - played);
            let rounds = count.div_ceil(ROUND_POINTS) as usize;
            panel.first_round = (played / ROUND_POINTS) as u32;
            gpu.write(&uniform, &pack([panel]));
            let mut commands = Commands::new(gpu);
            commands.run(&scatter, [rounds * GROUPS_A_ROUND, 1]);
            submitter.submit(commands, &bins.words, rounds as f64)?;
            gpu.count_points(count);
            done((played - points.start) as f64 / (points.end - points.start) as f64);
            played += count;
        }
        submitter.wait()
    }
}
