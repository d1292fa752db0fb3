//! The chaos game as a job.

use super::bins::MAX_SUBDIVISION;
use super::cpu;
use super::density::Density;
use super::game::Game;
use super::gpu::Engine;
use super::paint::{DensityPainter, Exposure};
use super::params::ScatterParams;
use super::schedule::ROUND_POINTS;
use crate::colour::Palette;
use crate::error::{Error, Result};
use crate::family::capabilities::{Comparison, Mismatch, PointSum};
use crate::family::{Context, Frame, Job, Pieces, Planned, Source, TilingHints, Wants};
use crate::io::journal::CheckpointStore;
use crate::progress::ProgressFn;
use crate::raster::{Band, Field, Forms, Rect, Size, Values};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

/// The most bins in the thinnest band there can be.
const MAX_ROW_BINS: usize = 1 << 26;

/// For a bin: its totals, and the working bins of the CPU or the buffers of a GPU.
const TOTAL_BYTES: usize = 16;
const WORKING_BYTES: [usize; 2] = [8, 24];

/// A guess at a second's rounds, for the time up to the first snapshot of the bins.
const ROUNDS_A_SECOND: f64 = 512.0;

/// The game runs for at least this many times as long as a snapshot takes.
const PLAY_TO_SAVE: f64 = 10.0;

/// With fewer points than this for each pixel of the attractor, they are drawn as separate dots.
const SPARSE: f64 = 8.0;

const DEFAULT_SUBDIVISION: u32 = 2;

pub fn subdivision_for(samples: u32) -> u32 {
    ((samples - 1).isqrt() + 1).min(MAX_SUBDIVISION)
}

/// `dot_size` is in bins, and a dot gathers the hits of all the bins under it.
pub fn exposure(density: &Density, points: u64, subdivision: u32, dot_size: u32) -> Exposure {
    let bright_hits = density.bright_hits(points, subdivision) * f64::from(dot_size * dot_size);
    Exposure {
        bright_hits,
        contrast: density.contrast,
        colours: density.colours,
        subdivision,
        dot_size,
    }
}

struct GameJob {
    game: Game,
    points: u64,
    subdivision: u32,
    dot_size: u32,
    painter: DensityPainter,
    /// The pixels across the scene's window.
    width: u32,
    /// The bytes that the threads' working bins may take together.
    working_budget: usize,
}

/// Without `samples`, it is antialiased unless its points are few.
pub fn plan_game(
    game: Game,
    (scatter, palette, samples): (&ScatterParams, &Palette, Option<u32>),
    frame: &Frame,
    context: Context,
) -> Result<Planned> {
    let density = game.density(context)?;
    let points = scatter.points.unwrap_or_else(|| density.fitted_points());
    let dot_size =
        scatter.style.dot_size.unwrap_or_else(|| fitted_dot_size(&density, points, frame.size));
    let sparse = (points as f64) < SPARSE * density.covered_pixels() || dot_size > 1;
    let subdivision = samples.map_or(if sparse { 1 } else { DEFAULT_SUBDIVISION }, subdivision_for);
    let dot_size = if sparse { dot_size * subdivision } else { 1 };
    let exposure = exposure(&density, points, subdivision, dot_size);
    let job = Arc::new(GameJob {
        game,
        points,
        subdivision,
        dot_size,
        painter: DensityPainter::new(&scatter.style, palette, exposure),
        width: frame.rect()?.width,
        working_budget: context.memory.bytes() / (TOTAL_BYTES + WORKING_BYTES[0])
            * WORKING_BYTES[0],
    });
    Ok(Planned {
        points: Some(points),
        point_sum: Some(job.clone()),
        comparison: Some(job.clone()),
        ..Planned::new(job)
    })
}

impl GameJob {
    /// A pixel's hits are the same however finely it is cut.
    fn subdivision(&self, wants: Wants) -> u32 {
        if wants.image { self.subdivision } else { 1 }
    }

    fn halo(&self, wants: Wants) -> u32 {
        if wants.image { self.painter.halo() } else { 0 }
    }
}

/// Wide enough to see, but leaving most of the attractor clear between the dots.
fn fitted_dot_size(density: &Density, points: u64, size: Size) -> u32 {
    let visible = size.width.min(size.height) / 350;
    visible.min((density.covered_pixels() / points as f64 / 6.0).sqrt() as u32).clamp(1, 32)
}

impl Job for GameJob {
    /// Every band plays the whole game again, so bands are as large as memory allows.
    fn tiling(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        let widened = if wants.image && self.dot_size > 1 { TOTAL_BYTES } else { 0 };
        let bin_bytes = TOTAL_BYTES + WORKING_BYTES[usize::from(on_gpu)] + widened;
        let working_bytes = bin_bytes * self.subdivision(wants).pow(2) as usize;
        let held_bytes = 2 * self.halo(wants) as usize * self.width as usize * working_bytes;
        TilingHints { held_bytes, ..TilingHints::new(Pieces::Whole, working_bytes) }
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let bins = Arc::clone(&self).partial_source(context, wants, &|rounds| 0..rounds)?;
        Ok(Box::new(GameSource { job: self, bins, wants }))
    }
}

impl Comparison for GameJob {
    /// Floats move a few points across the edge of a pixel, and can send a walker down the other
    /// branch of a root, so a rule in floats is only held to the noise of its counts.
    fn mismatch(&self, fields: [&Field; 2], index: usize, _: Context) -> Option<Mismatch> {
        let [cpu, gpu] = fields.map(|field| field.value(index));
        let noise = if self.game.rule.is_exact() { 0.0 } else { 4.0 + 4.0 * cpu.max(gpu).sqrt() };
        ((cpu - gpu).abs() > noise).then_some(Mismatch::CERTAIN)
    }
}

impl PointSum for GameJob {
    fn forms(&self, wants: Wants) -> Forms {
        Forms { bins: Some(self.subdivision(wants)), ..Forms::default() }
    }

    fn tiling_of_bins(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        self.tiling(on_gpu, wants)
    }

    fn partial_source(
        self: Arc<Self>,
        context: Context,
        wants: Wants,
        select: &dyn Fn(u64) -> Range<u64>,
    ) -> Result<Box<dyn Source>> {
        let engine = context.gpu.map(|gpu| Engine::new(gpu, &*self.game.rule, &self.game.schedule));
        let engine = engine.transpose()?.map(Mutex::new);
        let (forms, rounds) = (self.forms(wants), select(self.points.div_ceil(ROUND_POINTS)));
        Ok(Box::new(Player { job: self, engine, forms, rounds }))
    }

    fn develop(
        &self,
        rect: Rect,
        wants: Wants,
        bins: &dyn Fn(Rect) -> Result<Band>,
        context: Context,
    ) -> Result<Band> {
        let padded = rect.grown(self.halo(wants), self.game.schedule.size);
        let histogram = bins(padded)?.bins.ok_or_else(|| Error::device("a band has no bins"))?;
        let within = Rect { x: rect.x - padded.x, y: rect.y - padded.y, ..rect };
        let hits = || {
            Values::Hits(padded.crop(&histogram.hits(histogram.size.width / padded.width), rect))
        };
        let image =
            wants.image.then(|| self.painter.paint(&histogram, within, None, context.cancel));
        Ok(Band::new(rect, wants.field.then(hits), image.transpose()?))
    }
}

struct GameSource {
    job: Arc<GameJob>,
    bins: Box<dyn Source>,
    wants: Wants,
}

impl Source for GameSource {
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        self.job.develop(rect, self.wants, &|padded| self.bins.band(padded, context, done), context)
    }
}

/// Plays some rounds of the game into bins, and saves those every few seconds.
struct Player {
    job: Arc<GameJob>,
    engine: Option<Mutex<Engine>>,
    forms: Forms,
    rounds: Range<u64>,
}

impl Player {
    fn play(
        &self,
        rounds: Range<u64>,
        band: &mut Band,
        context: Context,
        done: ProgressFn,
    ) -> Result<()> {
        let (job, all) = (&self.job, &self.rounds);
        let points = rounds.start * ROUND_POINTS..job.points.min(rounds.end * ROUND_POINTS);
        let (before, now) = ((rounds.start - all.start) as f64, (rounds.end - rounds.start) as f64);
        let done = &|share: f64| done((before + share * now) / (all.end - all.start) as f64);
        let Some(histogram) = &mut band.bins else { return Ok(()) };
        let Game { rule, schedule } = &job.game;
        if let Some(engine) = &self.engine {
            let mut engine = engine.lock().unwrap_or_else(PoisonError::into_inner);
            return engine.add(schedule, points, (histogram, band.rect), context.cancel, done);
        }
        let target = schedule.target(band.rect, histogram.size.width / band.rect.width);
        cpu::play(
            (&**rule, schedule),
            points,
            (histogram, target),
            job.working_budget,
            context,
            done,
        )
    }
}

impl Source for Player {
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        let row_bins = rect.width as usize * self.forms.bytes_a_pixel() / TOTAL_BYTES;
        if row_bins * rect.height.min(1 + 2 * self.job.painter.halo()) as usize > MAX_ROW_BINS {
            return Err(Error::input(
                "the rows are too wide for so many samples or such large dots",
            ));
        }
        let checkpoint = context.checkpoint;
        let saved =
            checkpoint.map(|checkpoint| checkpoint.load_bins(rect, self.forms)).transpose()?;
        let saved = saved.flatten().filter(|(_, round)| self.rounds.contains(round));
        let (mut band, mut round) =
            saved.unwrap_or_else(|| (self.forms.blank(rect), self.rounds.start));

        let interval = checkpoint
            .and_then(CheckpointStore::interval)
            .map_or(f64::INFINITY, |time| time.as_secs_f64());
        let mut stride = ROUNDS_A_SECOND * interval;
        while round < self.rounds.end {
            let (end, started) =
                (self.rounds.end.min(round.saturating_add((stride as u64).max(1))), Instant::now());
            self.play(round..end, &mut band, context, done)?;
            let played = started.elapsed().as_secs_f64();
            if let Some(checkpoint) = checkpoint.filter(|_| end < self.rounds.end) {
                checkpoint.save_bins(&band, self.forms, end)?;
            }
            let saving = started.elapsed().as_secs_f64() - played;
            stride = (end - round) as f64 / played * interval.max(PLAY_TO_SAVE * saving);
            round = end;
        }
        Ok(band)
    }
}
