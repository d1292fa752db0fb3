//! The chaos game as a job.

use super::job::{Appetite, Pieces, Sum};
use super::{Dispute, Job, Renderer, Shard, Source, Wants};
use crate::chaos::{Density, Game, MAX_SUBDIVISION, ROUND_POINTS, cpu, gpu};
use crate::error::{Error, Result};
use crate::escape;
use crate::gpu::Gpu;
use crate::host::Shelf;
use crate::math::{Band, Field, Forms, Rect, Size, Values};
use crate::paint::Palette;
use crate::paint::density::{Exposure, Painter};
use crate::progress::Share;
use crate::scene::{EscapeScene, IfsScene, Scatter, Scene};
use crate::store::Checkpoint;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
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

pub struct GameJob<'a> {
    scene: Scene,
    game: Game,
    points: u64,
    subdivision: u32,
    dot_size: u32,
    painter: Painter,
    /// The bytes that the threads' working bins may take together.
    working_budget: usize,
    checkpoint: Option<&'a Checkpoint>,
}

impl<'a> GameJob<'a> {
    pub fn affine(
        renderer: &Renderer,
        scene: &Scene,
        ifs: &IfsScene,
        checkpoint: Option<&'a Checkpoint>,
    ) -> Result<Self> {
        let game = Game::affine(&ifs.params, scene.frame.size, ifs.scatter.seed, renderer.level)?;
        Ok(Self {
            checkpoint,
            ..Self::new(renderer, scene, game, &ifs.scatter, &ifs.palette, ifs.samples)
        })
    }

    pub fn backward(
        renderer: &Renderer,
        scene: &Scene,
        julia: &EscapeScene,
        checkpoint: Option<&'a Checkpoint>,
    ) -> Result<Self> {
        let view = escape::rounded_view(&julia.params, scene.frame.size);
        let game = Game::backward(view, scene.frame.size, julia.scatter.seed, renderer.level)?;
        let (scatter, palette) = (&julia.scatter, &julia.style.palette);
        Ok(Self {
            checkpoint,
            ..Self::new(renderer, scene, game, scatter, palette, Some(julia.view.samples()))
        })
    }

    fn new(
        renderer: &Renderer,
        scene: &Scene,
        game: Game,
        scatter: &Scatter,
        palette: &Palette,
        samples: Option<u32>,
    ) -> Self {
        let density = game.density();
        let points = scatter.points.unwrap_or_else(|| density.fitted_points());
        let dot_size = scatter
            .style
            .dot_size
            .unwrap_or_else(|| fitted_dot_size(&density, points, scene.frame.size));
        let sparse = (points as f64) < SPARSE * density.covered_pixels() || dot_size > 1;
        let subdivision =
            samples.map_or(if sparse { 1 } else { DEFAULT_SUBDIVISION }, subdivision_for);
        let dot_size = if sparse { dot_size * subdivision } else { 1 };
        let exposure = exposure(&density, points, subdivision, dot_size);
        let painter = Painter::new(&scatter.style, palette, exposure);
        let working_budget =
            renderer.budget() / (TOTAL_BYTES + WORKING_BYTES[0]) * WORKING_BYTES[0];
        Self {
            scene: scene.clone(),
            game,
            points,
            subdivision,
            dot_size,
            painter,
            working_budget,
            checkpoint: None,
        }
    }

    /// A pixel's hits are the same however finely it is cut.
    fn subdivision(&self, wants: Wants) -> u32 {
        if wants.image { self.subdivision } else { 1 }
    }

    fn halo(&self, wants: Wants) -> u32 {
        if wants.image { self.painter.halo() } else { 0 }
    }

    fn player(&self, gpu: Option<&Gpu>, wants: Wants, shard: Shard) -> Result<Player<'_>> {
        let engine = gpu.map(|gpu| gpu::Engine::new(gpu, &self.game)).transpose()?.map(Mutex::new);
        let rounds = shard.rounds(self.points.div_ceil(ROUND_POINTS));
        Ok(Player { job: self, engine, forms: self.forms(wants), rounds })
    }
}

/// Wide enough to see, but leaving most of the attractor clear between the dots.
fn fitted_dot_size(density: &Density, points: u64, size: Size) -> u32 {
    let visible = size.width.min(size.height) / 350;
    visible.min((density.covered_pixels() / points as f64 / 6.0).sqrt() as u32).clamp(1, 32)
}

impl Job for GameJob<'_> {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn points(&self) -> Option<u64> {
        Some(self.points)
    }

    fn sum(&self) -> Option<&dyn Sum> {
        Some(self)
    }

    /// Every band plays the whole game again, so bands are as large as memory allows.
    fn appetite(&self, on_gpu: bool, wants: Wants) -> Appetite {
        let widened = if wants.image && self.dot_size > 1 { TOTAL_BYTES } else { 0 };
        let bin_bytes = TOTAL_BYTES + WORKING_BYTES[usize::from(on_gpu)] + widened;
        let working_bytes = bin_bytes * self.subdivision(wants).pow(2) as usize;
        let width = self.scene.frame.rect().map_or(0, |rect| rect.width);
        let held_bytes = 2 * self.halo(wants) as usize * width as usize * working_bytes;
        Appetite { held_bytes, ..Appetite::new(Pieces::Whole, working_bytes) }
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        Ok(Box::new(GameSource { player: self.player(gpu, wants, Shard::ONLY)?, wants }))
    }

    /// Floats move a few points across the edge of a pixel, and can send a walker down the other
    /// branch of a root, so backward iteration is only held to the noise of its counts.
    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        let [cpu, gpu] = fields.map(|field| field.value(index));
        let noise = if self.game.is_exact() { 0.0 } else { 4.0 + 4.0 * cpu.max(gpu).sqrt() };
        ((cpu - gpu).abs() > noise).then_some(Dispute { suspicion: 1.0 })
    }
}

impl Sum for GameJob<'_> {
    fn forms(&self, wants: Wants) -> Forms {
        Forms { bins: Some(self.subdivision(wants)), ..Forms::default() }
    }

    fn share(&self, gpu: Option<&Gpu>, wants: Wants, shard: Shard) -> Result<Box<dyn Source + '_>> {
        Ok(Box::new(self.player(gpu, wants, shard)?))
    }

    fn develop(
        &self,
        rect: Rect,
        wants: Wants,
        bins: &dyn Fn(Rect) -> Result<Band>,
    ) -> Result<Band> {
        let padded = rect.grown(self.halo(wants), self.scene.frame.size);
        let histogram = bins(padded)?.bins.ok_or_else(|| Error::device("a band has no bins"))?;
        let within = Rect { x: rect.x - padded.x, y: rect.y - padded.y, ..rect };
        let hits = || {
            Values::Hits(padded.crop(&histogram.hits(histogram.size.width / padded.width), rect))
        };
        let image = wants.image.then(|| self.painter.paint(&histogram, within, None));
        Ok(Band::new(rect, wants.field.then(hits), image))
    }
}

struct GameSource<'a> {
    player: Player<'a>,
    wants: Wants,
}

impl Source for GameSource<'_> {
    fn band(&self, rect: Rect, done: Share) -> Result<Band> {
        self.player.job.develop(rect, self.wants, &|padded| self.player.band(padded, done))
    }
}

/// Plays some rounds of the game into bins, and saves those every few seconds.
struct Player<'a> {
    job: &'a GameJob<'a>,
    engine: Option<Mutex<gpu::Engine<'a>>>,
    forms: Forms,
    rounds: Range<u64>,
}

impl Player<'_> {
    fn play(&self, rounds: Range<u64>, band: &mut Band, done: Share) -> Result<()> {
        let (job, all) = (self.job, &self.rounds);
        let points = rounds.start * ROUND_POINTS..job.points.min(rounds.end * ROUND_POINTS);
        let (before, now) = ((rounds.start - all.start) as f64, (rounds.end - rounds.start) as f64);
        let done = &|share: f64| done((before + share * now) / (all.end - all.start) as f64);
        let Some(histogram) = &mut band.bins else { return Ok(()) };
        let target = (histogram, band.rect);
        if let Some(engine) = &self.engine {
            return engine.lock().unwrap_or_else(PoisonError::into_inner).add(points, target, done);
        }
        cpu::add(&job.game, points, target, job.working_budget, done);
        Ok(())
    }
}

impl Source for Player<'_> {
    fn band(&self, rect: Rect, done: Share) -> Result<Band> {
        let row_bins = rect.width as usize * self.forms.bytes_a_pixel() / TOTAL_BYTES;
        if row_bins * rect.height.min(1 + 2 * self.job.painter.halo()) as usize > MAX_ROW_BINS {
            return Err(Error::input(
                "the rows are too wide for so many samples or such large dots",
            ));
        }
        let checkpoint = self.job.checkpoint;
        let saved =
            checkpoint.map(|checkpoint| checkpoint.load_bins(rect, self.forms)).transpose()?;
        let saved = saved.flatten().filter(|(_, round)| self.rounds.contains(round));
        let (mut band, mut round) =
            saved.unwrap_or_else(|| (self.forms.blank(rect), self.rounds.start));

        let interval =
            checkpoint.and_then(Shelf::interval).map_or(f64::INFINITY, |time| time.as_secs_f64());
        let mut stride = ROUNDS_A_SECOND * interval;
        while round < self.rounds.end {
            let (end, started) =
                (self.rounds.end.min(round.saturating_add((stride as u64).max(1))), Instant::now());
            self.play(round..end, &mut band, done)?;
            let played = started.elapsed().as_secs_f64();
            if let Some(checkpoint) =
                checkpoint.filter(|checkpoint| end < self.rounds.end && checkpoint.is_active())
            {
                checkpoint.save_bins(&band, self.forms, end)?;
            }
            let saving = started.elapsed().as_secs_f64() - played;
            stride = (end - round) as f64 / played * interval.max(PLAY_TO_SAVE * saving);
            round = end;
        }
        Ok(band)
    }
}
