//! The chaos game as a job.

use super::cpu;
use super::density::Density;
use super::device_player::DevicePlayer;
use super::game::Game;
use super::gpu::{DeviceTones, Engine, MAX_PANEL_POINTS};
use super::grain::Grain;
use super::host_player::HostPlayer;
use super::paint::{DensityPainter, Exposure};
use super::params::ScatterParams;
use super::rounds::Rounds;
use super::schedule::ROUND_POINTS;
use crate::colour::Palette;
use crate::error::{Error, Result};
use crate::family::capabilities::{Comparison, Mismatch, PointSum};
use crate::family::{Context, Frame, Job, Pieces, Planned, Source, TilingHints, Wants};
use crate::progress::ProgressFn;
use crate::raster::{Band, Content, Field, Forms, Rect, Values};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// The most bins in the thinnest band there can be.
const MAX_ROW_BINS: usize = 1 << 26;

/// For a bin on the host: its totals, and the working bins of the CPU.
const TOTAL_BYTES: usize = 16;
const WORKING_BYTES: usize = 8;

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
    game: Arc<Game>,
    points: u64,
    subdivision: u32,
    dot_size: u32,
    painter: DensityPainter,
    /// The scene's window.
    window: Rect,
    is_transparent: bool,
    /// The bytes that the threads' working bins may take together.
    working_budget: usize,
}

pub fn plan_game(
    game: Game,
    (scatter, palette, samples): (&ScatterParams, &Palette, Option<u32>),
    frame: &Frame,
    context: Context,
) -> Result<Planned> {
    let density = game.density(context)?;
    let grain = Grain::new(&density, scatter, samples, frame.size);
    plan_probed_game(game, (&density, grain), (scatter, palette), frame, context)
}

/// For a game whose density and grain are known, as those of a film's frames are.
pub fn plan_probed_game(
    game: Game,
    (density, Grain { points, subdivision, dot_size }): (&Density, Grain),
    (scatter, palette): (&ScatterParams, &Palette),
    frame: &Frame,
    context: Context,
) -> Result<Planned> {
    let exposure = exposure(density, points, subdivision, dot_size);
    let unused_gpu = context.gpu.and(game.rule.needs_cpu());
    let job = Arc::new(GameJob {
        game: Arc::new(game),
        points,
        subdivision,
        dot_size,
        painter: DensityPainter::new(&scatter.style, palette, exposure),
        window: frame.rect()?,
        is_transparent: scatter.style.background.is_none(),
        working_budget: context.memory.bytes() / (TOTAL_BYTES + WORKING_BYTES) * WORKING_BYTES,
    });
    Ok(Planned {
        warnings: Vec::from_iter(unused_gpu.map(|why| format!("{why}, so the GPU is not used"))),
        points: Some(points),
        picture_tolerance: job.game.rule.is_exact().then_some((0, 0.0)),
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

    /// Whether a device can hold the sums of all the points, and paint them. Wide dots are few, and are
    /// drawn by the host.
    fn is_developed_on_device(&self, wants: Wants) -> bool {
        self.suits_a_gpu() && self.points <= MAX_PANEL_POINTS && !(wants.image && self.dot_size > 1)
    }

    fn suits_a_gpu(&self) -> bool {
        self.game.rule.needs_cpu().is_none()
    }

    fn rounds(&self, wants: Wants, select: &dyn Fn(u64) -> Range<u64>) -> Rounds<Game> {
        let (game, range) = (Arc::clone(&self.game), select(self.points.div_ceil(ROUND_POINTS)));
        Rounds { game, points: self.points, range, forms: self.forms(wants) }
    }

    /// It gives bands of bins.
    fn device_player(&self, engine: Engine, rounds: Rounds<Game>, wants: Wants) -> DevicePlayer {
        let bounds = self.window.grown(self.halo(wants), self.game.schedule.size);
        let (forms, engine) = (rounds.forms, Mutex::new((engine, None)));
        DevicePlayer { rounds, bounds, forms, tones: None, engine }
    }
}

impl Job for GameJob {
    fn tiling(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        match on_gpu && self.is_developed_on_device(wants) {
            true => TilingHints::new(Pieces::Whole, 0),
            false => self.tiling_of_bins(on_gpu, wants),
        }
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let all = &|rounds| 0..rounds;
        let Some(gpu) = context.gpu.filter(|_| self.is_developed_on_device(wants)) else {
            let bins = Arc::clone(&self).partial_source(context, wants, all)?;
            return Ok(Box::new(GameSource { job: self, bins, wants }));
        };
        let (engine, bits) = (Engine::new(gpu, &self.game, context.memory)?, context.picture_bits);
        Ok(Box::new(DevicePlayer {
            forms: wants.forms(Content::Hits { transparent: self.is_transparent }, bits),
            tones: wants.image.then(|| DeviceTones::new(gpu, &self.painter, bits)).transpose()?,
            ..self.device_player(engine, self.rounds(wants, all), wants)
        }))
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
    fn halo(&self, wants: Wants) -> u32 {
        if wants.image { self.painter.halo() } else { 0 }
    }

    fn forms(&self, wants: Wants) -> Forms {
        Forms { bins: Some(self.subdivision(wants)), ..Forms::default() }
    }

    /// On the CPU every band plays the whole game again, so bands are as large as memory allows.
    fn tiling_of_bins(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        let on_gpu = on_gpu && self.suits_a_gpu();
        let widened = if wants.image && self.dot_size > 1 { TOTAL_BYTES } else { 0 };
        let bin_bytes = TOTAL_BYTES + if on_gpu { 0 } else { WORKING_BYTES } + widened;
        let working_bytes = bin_bytes * self.subdivision(wants).pow(2) as usize;
        let held_bytes = 2 * self.halo(wants) as usize * self.window.width as usize * working_bytes;
        TilingHints { held_bytes, ..TilingHints::new(Pieces::Whole, working_bytes) }
    }

    fn partial_source(
        self: Arc<Self>,
        context: Context,
        wants: Wants,
        select: &dyn Fn(u64) -> Range<u64>,
    ) -> Result<Box<dyn Source>> {
        let row_bins = self.window.width as usize * self.subdivision(wants).pow(2) as usize;
        if row_bins * self.window.height.min(1 + 2 * self.painter.halo()) as usize > MAX_ROW_BINS {
            return Err(Error::input(
                "the rows are too wide for so many samples or such large dots",
            ));
        }
        let gpu = context.gpu.filter(|_| self.suits_a_gpu());
        let engine = gpu.map(|gpu| Engine::new(gpu, &self.game, context.memory));
        let (rounds, working_budget) = (self.rounds(wants, select), self.working_budget);
        Ok(match engine.transpose()? {
            Some(engine) if self.points <= MAX_PANEL_POINTS => {
                Box::new(self.device_player(engine, rounds, wants))
            }
            engine => {
                Box::new(HostPlayer { rounds, engine: engine.map(Mutex::new), working_budget })
            }
        })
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
        let image = wants
            .image
            .then(|| self.painter.paint(&histogram, within, None, (context.level, context.cancel)));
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
        let (job, wants) = (&*self.job, self.wants);
        if context.gpu.is_none()
            && wants.image
            && !wants.field
            && job.dot_size == 1
            && job.points <= cpu::MAX_PICTURE_POINTS
            && job.rounds(wants, &|rounds| 0..rounds).is_one_run(rect, context)?
        {
            let Game { rule, schedule } = &*job.game;
            let (game, bins) =
                ((&**rule, schedule), (&job.painter, schedule.target(rect, job.subdivision)));
            let image = cpu::picture(game, job.points, bins, job.working_budget, context, done)?;
            return Ok(Band::new(rect, None, Some(image)));
        }
        job.develop(rect, wants, &|padded| self.bins.band(padded, context, done), context)
    }
}
