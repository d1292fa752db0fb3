//! The chaos game on all cores, sixteen walkers a vector; the twin of shaders/chaos.

use super::COLOUR_BITS;
use super::bins::Layout;
use super::fixed::{FixedMap, FixedSystem, HALF_BITS, POSITION_BITS};
use super::game::{Backward, Game, Rule, Target};
use super::lookup::Table;
use super::plotter::{ONE_HIT, Plotter};
use crate::math::{Histogram, Rect, hash};
use crate::progress::Share;
use fearless_simd::{Simd, dispatch, f32x16, i32x16, prelude::*, u32x16};
use rayon::prelude::*;
use std::array::from_fn;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

const LANES: usize = 16;

/// Vectors in flight, to hide the latency of a step.
const VECTORS: usize = 2;

/// Steps that are taken before any point is plotted, so that many cache misses overlap.
const QUEUE: usize = 16;

/// Points in a piece of work.
const RUN_POINTS: u64 = 1 << 18;

/// Adds a run of the game's points, from the start of a round, to the histogram of a rectangle of
/// pixels. Threads share their working bins rather than take more than `working_bytes`.
pub fn add(
    game: &Game,
    points: Range<u64>,
    (histogram, rect): (&mut Histogram, Rect),
    working_bytes: usize,
    progress: Share,
) {
    let target = game.target(rect, histogram.size.width / rect.width);
    play(game, points, (histogram, target), working_bytes, progress);
}

pub(super) fn play(
    game: &Game,
    points: Range<u64>,
    (histogram, target): (&mut Histogram, Target),
    working_bytes: usize,
    progress: Share,
) {
    let (length, layout) = (u64::from(game.length), Layout::new(target.bins));
    let count = points.end - points.start;
    let threads = rayon::current_num_threads().min(count.div_ceil(RUN_POINTS) as usize);
    let (plotter, tables) =
        (Plotter::new(histogram, layout, threads, working_bytes), Tables::new(game));
    let runs = Mutex::new(
        game.walkers(points.clone(), (RUN_POINTS / length).max((LANES * VECTORS) as u64)),
    );
    let next_run = || runs.lock().unwrap_or_else(PoisonError::into_inner).next();
    (0..threads).into_par_iter().with_max_len(1).for_each(|thread| {
        let walk = Walk { game, points: points.end, target, layout, plotter: &plotter, thread };
        while let Some(walkers) = next_run() {
            progress((walkers.start * length - points.start) as f64 / count as f64);
            dispatch!(game.level, simd => tables.walk(simd, &walk, walkers));
        }
    });
    plotter.finish();
}

/// Sixteen walkers. Backward iteration keeps the bits of f32 in `place`.
#[derive(Clone, Copy)]
struct Walkers<S: Simd> {
    place: [i32x16<S>; 3],
    colour: i32x16<S>,
}

trait Stepper {
    fn start(&self) -> [i32; 3];
    /// Moves the walkers, and gives their positions in the image. `SMALL` is for its tables.
    fn step<S: Simd, const SMALL: bool>(
        &self,
        simd: S,
        walkers: &mut Walkers<S>,
        random: u32x16<S>,
    ) -> [i32x16<S>; 2];
}

enum Tables<'a> {
    Plane(Box<Affine<'a, 2, 7>>),
    Space(Box<Affine<'a, 3, 13>>),
    Backward(Backward),
}

impl<'a> Tables<'a> {
    fn new(game: &'a Game) -> Self {
        match &game.rule {
            Rule::Affine(system) if system.spatial => Self::Space(Box::new(Affine::new(system))),
            Rule::Affine(system) => Self::Plane(Box::new(Affine::new(system))),
            Rule::Backward(backward) => Self::Backward(*backward),
        }
    }

    #[inline(always)]
    fn walk<S: Simd>(&self, simd: S, walk: &Walk, walkers: Range<u64>) {
        for first in walkers.step_by(LANES * VECTORS) {
            match self {
                Self::Plane(maps) if maps.choices.is_small::<S>() => {
                    walk.run::<S, true>(simd, &**maps, first)
                }
                Self::Space(maps) if maps.choices.is_small::<S>() => {
                    walk.run::<S, true>(simd, &**maps, first)
                }
                Self::Plane(maps) => walk.run::<S, false>(simd, &**maps, first),
                Self::Space(maps) => walk.run::<S, false>(simd, &**maps, first),
                Self::Backward(roots) => walk.run::<S, true>(simd, roots, first),
            }
        }
    }
}

struct Walk<'a, 'b> {
    game: &'a Game,
    /// The points of the game up to the end of this run.
    points: u64,
    target: Target,
    layout: Layout,
    plotter: &'a Plotter<'b>,
    thread: usize,
}

impl Walk<'_, '_> {
    /// Takes the walkers from `first` on through their burn-in and all their points.
    #[inline(always)]
    fn run<S: Simd, const SMALL: bool>(&self, simd: S, stepper: &impl Stepper, first: u64) {
        let Game { burn_in, length, .. } = *self.game;
        let [walker_key, step_key] = self.game.keys(first);
        let number = |vector: usize, lane: usize| first + (vector * LANES + lane) as u64;
        let keys: [u32x16<S>; VECTORS] = from_fn(|v| {
            u32x16::from_fn(simd, |lane| hash::counted(walker_key, number(v, lane) as u32))
        });
        let length_of = |walker: u64| {
            self.points.saturating_sub(walker * u64::from(length)).min(length.into()) as u32
        };
        let lengths: [u32x16<S>; VECTORS] =
            from_fn(|v| u32x16::from_fn(simd, |lane| length_of(number(v, lane))));
        let place = stepper.start().map(|part| i32x16::splat(simd, part));
        let mut walkers = [Walkers { place, colour: i32x16::splat(simd, 1 << 15) }; VECTORS];

        let (mut indices, mut amounts, mut queued) =
            ([[[0; LANES]; VECTORS]; QUEUE], [[[0; LANES]; VECTORS]; QUEUE], 0);
        let steps = burn_in + length_of(first);
        for step in 0..steps {
            let step_hash = hash::counted(step_key, step);
            for vector in 0..VECTORS {
                let position = stepper.step::<S, SMALL>(
                    simd,
                    &mut walkers[vector],
                    hash::mix16(keys[vector] ^ step_hash),
                );
                let plotting = lengths[vector].simd_gt(step.wrapping_sub(burn_in));
                self.locate(simd, position, plotting).store_array(&mut indices[queued][vector]);
                let colour = walkers[vector].colour.cast_unsigned() >> (16 - COLOUR_BITS);
                (colour + ONE_HIT).store_array(&mut amounts[queued][vector]);
            }
            queued += usize::from(step >= burn_in);
            if queued == QUEUE || step + 1 == steps {
                let [indices, amounts] =
                    [&indices, &amounts].map(|queue| queue[..queued].as_flattened().as_flattened());
                self.plotter.plot(self.thread, indices, amounts);
                queued = 0;
            }
        }
    }

    #[inline(always)]
    fn locate<S: Simd>(
        &self,
        simd: S,
        position: [i32x16<S>; 2],
        plotting: fearless_simd::mask32x16<S>,
    ) -> u32x16<S> {
        let Target { corner, extent, subdivision, shift, .. } = self.target;
        let (x, y) =
            ((position[0] - corner[0]).cast_unsigned(), (position[1] - corner[1]).cast_unsigned());
        let (column, row) = (((x >> 4) * subdivision) >> shift, ((y >> 4) * subdivision) >> shift);
        let inside = plotting & x.simd_lt(extent[0]) & y.simd_lt(extent[1]);
        let spare =
            u32x16::load_array(simd, from_fn(|lane| lane as u32)) + self.layout.length as u32;
        inside.select(self.layout.indices(column, row), spare)
    }
}

/// A system with `AXES` axes, as `WORDS` words a map: the linear part, the offset and the tint.
struct Affine<'a, const AXES: usize, const WORDS: usize> {
    system: &'a FixedSystem,
    choices: Table<2>,
    words: Table<WORDS>,
}

impl<'a, const AXES: usize, const WORDS: usize> Affine<'a, AXES, WORDS> {
    fn new(system: &'a FixedSystem) -> Self {
        let words = |map: &FixedMap| {
            from_fn(|word| match (word / AXES, word % AXES) {
                (row, column) if row < AXES => map.linear[row][column],
                (row, axis) if row == AXES => map.offset[axis],
                _ => map.tint,
            })
        };
        let choices = system
            .table
            .thresholds
            .iter()
            .zip(&system.table.aliases)
            .map(|(&threshold, &alias)| [threshold, alias]);
        Self {
            system,
            choices: Table::new(choices.collect()),
            words: Table::new(system.maps.iter().map(words).collect()),
        }
    }
}

impl<const AXES: usize, const WORDS: usize> Stepper for Affine<'_, AXES, WORDS> {
    fn start(&self) -> [i32; 3] {
        self.system.start
    }

    #[inline(always)]
    fn step<S: Simd, const SMALL: bool>(
        &self,
        simd: S,
        walkers: &mut Walkers<S>,
        random: u32x16<S>,
    ) -> [i32x16<S>; 2] {
        let (system, table) = (self.system, &self.system.table);
        let (column, rest) = (
            (random >> table.shift).cast_signed(),
            (random & ((1 << table.shift) - 1)).cast_signed(),
        );
        let [threshold, alias] = self.choices.fetch::<S, SMALL>(simd, column);
        let words =
            self.words.fetch::<S, SMALL>(simd, rest.simd_lt(threshold).select(column, alias));

        let (before, half) = (walkers.place, 1 << (HALF_BITS - 1));
        for row in 0..AXES {
            let (mut high, mut cross) = (words[AXES * AXES + row], i32x16::splat(simd, half));
            for (&entry, &part) in words[AXES * row..][..AXES].iter().zip(&before) {
                let entry_high = (entry + half) >> HALF_BITS;
                let (entry_low, part_high) = (entry - (entry_high << HALF_BITS), part >> HALF_BITS);
                high += entry_high * part_high;
                cross += entry_high * (part & (2 * half - 1)) + entry_low * part_high;
            }
            walkers.place[row] =
                (high + (cross >> HALF_BITS)).max(-system.limit()).min(system.limit())
                    << system.headroom;
        }
        let tint = words[WORDS - 1];
        walkers.colour = ((walkers.colour * (tint & 0xff)) >> 8) + (tint >> 8);
        [walkers.place[0], walkers.place[1]]
    }
}

impl Stepper for Backward {
    fn start(&self) -> [i32; 3] {
        [self.start.re, self.start.im, 0.0].map(|part| (part as f32).to_bits() as i32)
    }

    #[inline(always)]
    fn step<S: Simd, const SMALL: bool>(
        &self,
        _: S,
        walkers: &mut Walkers<S>,
        random: u32x16<S>,
    ) -> [i32x16<S>; 2] {
        let x = walkers.place[0].bitcast::<f32x16<S>>() - self.c.re as f32;
        let y = walkers.place[1].bitcast::<f32x16<S>>() - self.c.im as f32;
        // The larger part of the root comes from a sum, so that neither suffers cancellation.
        let larger = (((x * x + y * y).sqrt() + x.abs()) * 0.5).sqrt().max(1e-18);
        let (smaller, right) = (y.abs() * 0.5 / larger, x.simd_ge(0.0));
        let im = right.select(smaller, larger);
        let (re, im) = (right.select(larger, smaller), y.simd_lt(0.0).select(-im, im));
        let negate = random.cast_signed().simd_lt(0);
        let (re, im) = (negate.select(-re, re), negate.select(-im, im));
        (walkers.place[0], walkers.place[1]) = (re.bitcast(), im.bitcast());
        walkers.colour = (walkers.colour >> 1) + ((random >> 31) << 15).cast_signed();

        let (dx, dy) = (re - self.centre.re as f32, im - self.centre.im as f32);
        let (cos, sin, limit) =
            (self.scale.re as f32, self.scale.im as f32, (1 << POSITION_BITS) as f32);
        let (across, up) = (dx * cos - dy * sin, dx * sin + dy * cos);
        [across.max(-limit).min(limit).to_int(), (-up).max(-limit).min(limit).to_int()]
    }
}
