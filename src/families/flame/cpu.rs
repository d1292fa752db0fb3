//! Plays a flame on the CPU; the twin of shaders/flame/scatter.wgsl.
//!
//! Each walker chooses its own xform. After every step the walkers are sorted into blocks by their choices, so that
//! one routine takes a whole block through an xform, the final xform and the camera.

use super::game::{FUSE, Game, WALKERS};
use super::shot::{SHADES, UNIT};
use super::step::{Slot, Writer};
use super::xform::MAX_XFORMS;
use crate::error::Result;
use crate::expr::{Builder, LANES, Layout, Register, Routine};
use crate::family::Context;
use crate::numeric::simd::prefetch;
use crate::numeric::{Precision, hash};
use crate::progress::ProgressFn;
use crate::raster::{Histogram, Rect};
use crate::sync::lock;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A thread's own bin has 16 bits for each colour and for the weight, which comes last and is the largest.
/// It is drained when the weight reaches this.
const FULL: u64 = (u16::MAX as u64 - UNIT as u64) << 48;
pub const WORKING_BYTES: usize = size_of::<u64>();

/// Points are plotted so many at a time, so that their misses of the cache overlap.
const BATCH: usize = 4 * WALKERS;

/// Adding this leaves a whole number in the low bits of an f64.
const WHOLE: f64 = (1_u64 << 52) as f64;

struct XformRoutine {
    routine: Routine<Slot>,
    randoms: Vec<usize>,
    /// The registers of the next state, of the place of its bin, and of its shade.
    results: [usize; 5],
    /// Where its shades start.
    first_shade: u32,
}

pub struct Routines {
    layout: Layout,
    /// The registers that all share.
    inputs: Vec<(Slot, usize)>,
    xforms: Vec<XformRoutine>,
    /// What points add to a bin, for each weight that there is.
    shades: Vec<u64>,
}

impl Routines {
    pub fn new(game: &Game) -> Self {
        let (mut layout, mut weights) = (Layout::default(), Vec::new());
        let shared = (0..3).map(Slot::State).chain((0..4).map(Slot::Bounds));
        let shared = shared.chain([Slot::Restart(0), Slot::Restart(1), Slot::Time]);
        let mut inputs = Vec::from_iter(shared.map(|slot| (slot, layout.fresh())));
        let mut assembled = |index: usize| {
            let builder = Builder::new();
            let writer = Writer::new(&builder, None);
            let (walker, weight) = writer.step(&game.shots, index);
            let [column, row, shade] = writer.plotted(&game.shots, &game.grid, walker);
            // A point that is not plotted goes to a bin after the last.
            let [left, top, width, height] = [0, 1, 2, 3].map(|k| builder.input(Slot::Bounds(k)));
            let (x, y) = (column - left, row - top);
            let room = (x + 1.0).min(width - x).min((y + 1.0).min(height - y)).min(weight);
            let place = room.with(0.0).below(room, y * width + x, width * height);
            let plot = [(Slot::Bin(0), place + WHOLE), (Slot::Shade, shade + WHOLE)];
            let program = builder.finish(&[&walker.outputs()[..], &plot].concat());
            let program = program.expanded(Precision::F32);
            let mut randoms = Vec::new();
            let registers = Vec::from_iter(program.inputs().iter().map(|&slot| {
                let known = inputs.iter().find(|(own, _)| *own == slot).map(|&(_, own)| own);
                let register = known.unwrap_or_else(|| layout.fresh());
                inputs.extend(known.is_none().then_some((slot, register)));
                randoms.extend(matches!(slot, Slot::Random(_)).then_some(register));
                register
            }));
            let routine = layout.assemble(&program, &registers, |_| None);
            let [weight, _] = game.shots[0].xforms[index].visibility();
            weights.extend((!weights.contains(&weight)).then_some(weight));
            let first_shade =
                (SHADES * weights.iter().take_while(|&&own| own != weight).count()) as u32;
            let results = std::array::from_fn(|k| routine.outputs[k].1);
            XformRoutine { routine, randoms, results, first_shade }
        };
        let xforms = (0..game.shots[0].xforms.len()).map(&mut assembled).collect();
        let packed = |weight: f64, &[red, green, blue]: &[u32; 3]| {
            let part = |own: u32| (f64::from(own) * weight / f64::from(UNIT)).round() as u64;
            part(red) | part(green) << 16 | part(blue) << 32 | part(UNIT) << 48
        };
        let of_weight = |&weight: &f64| game.shades.iter().map(move |shade| packed(weight, shade));
        Self { layout, inputs, xforms, shades: weights.iter().flat_map(of_weight).collect() }
    }

    fn register(&self, slot: Slot) -> usize {
        self.inputs.iter().find(|(own, _)| *own == slot).expect("all share it").1
    }
}

/// Room for the walkers and a block more. As it is a power of two, a mask keeps an index within it.
const ROOM: usize = 2 * WALKERS;

/// The x, y and colour of every walker.
type States = [[f64; ROOM]; 3];

struct Walkers {
    /// After a step, with the xform that each takes next.
    moved: States,
    choices: [u8; ROOM],
    /// By those xforms, each of which has its start among them.
    sorted: States,
    starts: [usize; MAX_XFORMS + 1],
}

impl Walkers {
    #[inline(always)]
    fn store(&mut self, first: usize, states: [&Register; 3], choices: [u32; LANES]) {
        for (to, from) in self.moved.iter_mut().zip(states) {
            to[first..first + LANES].copy_from_slice(from.lanes());
        }
        for (to, choice) in self.choices[first..first + LANES].iter_mut().zip(choices) {
            *to = choice as u8;
        }
    }

    /// A counting sort. Neighbours have counters of their own, so that they do not wait for each other.
    #[inline(never)]
    fn sort(&mut self, xforms: usize) {
        const WAYS: usize = 4;
        let (mut counts, mut ranks) = ([[0_u16; WAYS]; MAX_XFORMS], [0; WALKERS]);
        for first in (0..WALKERS).step_by(WAYS) {
            for way in 0..WAYS {
                let count = &mut counts[usize::from(self.choices[first + way])][way];
                (ranks[first + way], *count) = (*count, *count + 1);
            }
        }
        let mut total = 0;
        for (counts, end) in counts[..xforms].iter_mut().zip(&mut self.starts[1..]) {
            counts.iter_mut().for_each(|count| (*count, total) = (total, total + *count));
            *end = total.into();
        }
        for first in (0..WALKERS).step_by(WAYS) {
            for (way, walker) in (first..first + WAYS).enumerate() {
                let place = ranks[walker] + counts[usize::from(self.choices[walker])][way];
                for (sorted, moved) in self.sorted.iter_mut().zip(&self.moved) {
                    sorted[usize::from(place) % ROOM] = moved[walker];
                }
            }
        }
    }
}

/// Gives a block of random words at each call.
struct Dice {
    key: u32,
    throws: u32,
}

impl Dice {
    #[inline(always)]
    fn words(&mut self) -> [u32; LANES] {
        self.throws += 1;
        let (first, mut words) = (hash::counted(self.key, self.throws), [0; LANES]);
        for (lane, word) in words.iter_mut().enumerate() {
            *word = hash::mix(first.wrapping_add((lane as u32).wrapping_mul(0x9e37_79b9))) >> 1;
        }
        words
    }

    #[inline(always)]
    fn fill(&mut self, register: &mut Register) {
        for (lane, word) in register.lanes_mut().iter_mut().zip(self.words()) {
            *lane = (f64::from(word as i32) + 0.5) * (1.0 / (1_u32 << 31) as f64);
        }
    }

    #[inline(always)]
    fn choose(&mut self, thresholds: &[u32]) -> [u32; LANES] {
        let (words, mut choices) = (self.words(), [0; LANES]);
        for &threshold in thresholds {
            for (choice, &word) in choices.iter_mut().zip(&words) {
                *choice += u32::from(word >= threshold);
            }
        }
        choices
    }
}

struct Player<'a, 'b> {
    game: &'a Game,
    routines: &'a Routines,
    registers: Vec<Register>,
    walkers: Box<Walkers>,
    /// The places and the shades of the points that wait to be plotted.
    batch: [Vec<u32>; 2],
    waiting: usize,
    working: &'a Mutex<Vec<u64>>,
    totals: &'a Mutex<&'b mut [[u64; 4]]>,
    drained: Vec<(u32, u64)>,
}

impl Player<'_, '_> {
    #[inline(always)]
    fn play_round(&mut self, round: u64, level: Level) {
        let (game, routines) = (self.game, self.routines);
        let (mut dice, steps) =
            (Dice { key: hash::key(game.seed, round), throws: 0 }, game.steps_of(round));
        let [state, restart] =
            [Slot::State(0), Slot::Restart(0)].map(|slot| routines.register(slot));
        let time = routines.register(Slot::Time);
        for first in (0..WALKERS).step_by(LANES) {
            let mut start = [self.registers[state]; 3];
            start.iter_mut().for_each(|part| dice.fill(part));
            start[..2].iter_mut().flat_map(Register::lanes_mut).for_each(|x| *x = 2.0 * *x - 1.0);
            self.walkers.store(
                first,
                start.each_ref(),
                dice.choose(&game.thresholds[routines.xforms.len()]),
            );
        }
        for step in 0..FUSE + steps {
            let moment = (f64::from(step.saturating_sub(FUSE)) + 0.5) / f64::from(steps);
            self.registers[time].lanes_mut().fill(moment);
            dice.fill(&mut self.registers[restart]);
            dice.fill(&mut self.registers[restart + 1]);
            self.walkers.sort(routines.xforms.len());
            for (index, xform) in routines.xforms.iter().enumerate() {
                let (mut first, end) = (self.walkers.starts[index], self.walkers.starts[index + 1]);
                while first < end {
                    for (register, all) in
                        self.registers[state..].iter_mut().zip(&self.walkers.sorted)
                    {
                        register.lanes_mut().copy_from_slice(&all[first..first + LANES]);
                    }
                    for &register in &xform.randoms {
                        dice.fill(&mut self.registers[register]);
                    }
                    xform.routine.run(level, &mut self.registers, (end - first).min(LANES));
                    let ([x, y, colour, place, shade], all) = (xform.results, &self.registers);
                    self.walkers.store(
                        first,
                        [&all[x], &all[y], &all[colour]],
                        dice.choose(&game.thresholds[index]),
                    );
                    let [places, shades] = &mut self.batch;
                    copy_wholes(&mut places[self.waiting + first..], &all[place], 0);
                    copy_wholes(
                        &mut shades[self.waiting + first..],
                        &all[shade],
                        xform.first_shade,
                    );
                    first += LANES;
                }
            }
            self.waiting += if step < FUSE { 0 } else { WALKERS };
            if self.waiting == BATCH || step + 1 == FUSE + steps {
                self.plot();
            }
        }
    }

    #[inline(never)]
    fn plot(&mut self) {
        let ([places, shades], table) = (&self.batch, &self.routines.shades[..]);
        let mut working = lock(self.working);
        let bins = &mut working[..];
        let points = places[..std::mem::take(&mut self.waiting)].iter().zip(shades);
        for ((&place, &shade), &later) in points.zip(&places[LANES..]) {
            prefetch(bins, later as usize);
            let bin = &mut bins[place as usize];
            *bin += table[shade as usize];
            if *bin >= FULL {
                self.drained.push((place, std::mem::take(bin)));
            }
        }
        drop(working);
        if self.drained.len() >= BATCH {
            self.drain();
        }
    }

    fn drain(&mut self) {
        let mut totals = lock(self.totals);
        for (place, sum) in self.drained.drain(..) {
            totals.get_mut(place as usize).into_iter().for_each(|total| add(total, sum));
        }
    }
}

/// Of numbers that have had `WHOLE` added.
#[inline(always)]
fn copy_wholes(to: &mut [u32], from: &Register, offset: u32) {
    for (to, from) in to[..LANES].iter_mut().zip(from.lanes()) {
        *to = (from.to_bits() as u32).wrapping_add(offset);
    }
}

#[inline(always)]
fn add(total: &mut [u64; 4], working: u64) {
    for (k, part) in total.iter_mut().enumerate() {
        *part += working >> (16 * k) & 0xffff;
    }
}

/// Adds some rounds to the bins of a rectangle, which is counted in bins. The threads' own bins take up to `budget`
/// bytes, beyond which they are shared.
pub fn play(
    (game, routines): (&Game, &Routines),
    rounds: Range<u64>,
    (histogram, rect): (&mut Histogram, Rect),
    budget: usize,
    context: Context,
    done: ProgressFn,
) -> Result<()> {
    let count = rounds.end - rounds.start;
    let threads = rayon::current_num_threads().min(count as usize).max(1);
    let planes = (budget / (WORKING_BYTES * rect.area())).clamp(1, threads);
    let planes =
        Vec::from_iter((0..planes).map(|_| Mutex::new(bytemuck::zeroed_vec(rect.area() + 1))));
    let (totals, taken) = (Mutex::new(histogram.rgb_bins_mut()), AtomicU64::new(0));
    (0..threads).into_par_iter().with_max_len(1).try_for_each(|thread| {
        let mut registers = routines.layout.registers();
        for (k, value) in [rect.x, rect.y, rect.width, rect.height].into_iter().enumerate() {
            registers[routines.register(Slot::Bounds(k))].lanes_mut().fill(value.into());
        }
        let room = BATCH + LANES;
        let mut player = Player {
            game,
            routines,
            walkers: Box::new(Walkers { moved: [[0.0; ROOM]; 3], choices: [0; ROOM], sorted: [[0.0; ROOM]; 3], starts: [0; MAX_XFORMS + 1] }),
            registers,
            batch: [vec![0; room], vec![0; room]],
            waiting: 0,
            working: &planes[thread % planes.len()],
            totals: &totals,
            drained: Vec::new(),
        };
        loop {
            let round = taken.fetch_add(1, Relaxed);
            if round >= count {
                player.drain();
return Result::<()>::Ok(());
            }
            context.cancel.check()?;
            done(round as f64 / count as f64);
            dispatch!(context.level, _simd => player.play_round(rounds.start + round, context.level));
        }
    })?;
    for plane in planes {
        let pairs = (histogram.rgb_bins_mut(), &*lock(&plane));
        let pairs = pairs.0.par_iter_mut().zip(pairs.1).with_min_len(1 << 14);
        // An empty bin is left alone, so that its page need not exist.
        pairs.filter(|(_, sum)| **sum != 0).for_each(|(total, &sum)| add(total, sum));
    }
    Ok(())
}
