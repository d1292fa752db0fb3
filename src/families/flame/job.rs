//! A flame as a job. Any rectangle costs all of the points, so shards and checkpoints divide those.

use super::cpu::{self, Routines, WORKING_BYTES};
use super::develop::develop;
use super::game::Game;
use super::gpu::DeviceSource;
use super::shot::UNIT;
use super::tone::GAIN;
use crate::error::{Error, Result};
use crate::family::capabilities::{Comparison, Mismatch, PointSum};
use crate::family::{Context, Job, Pieces, Planned, Source, TilingHints, Wants};
use crate::methods::chaos::{Bins, ROUND_POINTS, Rounds};
use crate::progress::ProgressFn;
use crate::raster::{Band, Content, Field, Forms, Rect};
use std::ops::Range;
use std::sync::Arc;

const TOTAL_BYTES: usize = size_of::<[u64; 4]>();

/// The threads' own bins get as much memory as this many sets of them take, if the image needs several bands.
const LEAST_PLANES: usize = 2;

/// The most bins in the thinnest band there can be, and in any band.
const MAX_ROW_BINS: usize = 1 << 26;
const MAX_BAND_BINS: usize = 1 << 31;

/// Two devices' hits in a pixel agree within so many standard deviations of counting, and this share besides, for
/// walkers that linger. This share of the pixels may differ by more.
const DEVIATIONS: f64 = 5.0;
const LINGERING: f64 = 0.03;
const OUTLIERS: f64 = 0.005;

pub struct FlameJob {
    game: Arc<Game>,
    /// The scene's window.
    window: Rect,
}

impl FlameJob {
    pub fn planned(game: Game, window: Rect) -> Planned {
        let job = Arc::new(Self { game: Arc::new(game), window });
        Planned {
            points: Some(job.game.points),
            picture_tolerance: Some((job.picture_noise(), OUTLIERS)),
            point_sum: Some(job.clone()),
            comparison: Some(job.clone()),
            ..Planned::new(job)
        }
    }

    /// The most that the noise of counting changes a sample by, at any density.
    fn picture_noise(&self) -> u16 {
        let Game { shots: [shot, _], grid, exposure, .. } = &*self.game;
        let a_hit = f64::from(*exposure) * f64::from(UNIT) / f64::from(grid.side * grid.side);
        let level = |hits: f64| {
            libm::pow(shot.brightness * GAIN * libm::log1p(hits * a_hit), shot.tone.gamma.recip())
        };
        let noise = |hits: f64| {
            let spread = noise_of(hits, hits);
            // The mixture of colours is as uncertain as the count.
            level(hits + spread) - level(hits) + level(hits) * (spread / hits).min(1.0)
        };
        let most = (0..40).map(|power| noise(libm::exp2(power.into()))).fold(0.0, f64::max);
        // The colour of a transparent pixel is that of however few points it has.
        if shot.tone.background.is_some() { (most * 65535.0) as u16 } else { u16::MAX }
    }

    fn rounds(&self, select: &dyn Fn(u64) -> Range<u64>) -> Rounds<Game> {
        let (game, range) = (Arc::clone(&self.game), select(self.game.rounds()));
        Rounds { points: game.points, range, forms: game.bin_forms(), game }
    }

    fn band_forms(&self, wants: Wants, context: Context) -> Forms {
        let transparent = self.game.shots[0].tone.background.is_none();
        wants.forms(Content::Light { transparent }, context.picture_bits)
    }
}

fn noise_of(one: f64, other: f64) -> f64 {
    DEVIATIONS * (one + other + 1.0).sqrt() + LINGERING * one.max(other)
}

impl Comparison for FlameJob {
    fn mismatch(&self, fields: [&Field; 2], index: usize, _: Context) -> Option<Mismatch> {
        let [cpu, gpu] = fields.map(|field| field.value(index));
        ((cpu - gpu).abs() > noise_of(cpu, gpu)).then_some(Mismatch::CERTAIN)
    }
}

impl Job for FlameJob {
    fn tiling(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        if on_gpu { TilingHints::new(Pieces::Whole, 0) } else { self.tiling_of_bins(false, wants) }
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let all = &|rounds| 0..rounds;
        if let Some(gpu) = context.gpu {
            let forms = self.band_forms(wants, context);
            return Ok(Box::new(DeviceSource::new(
                gpu,
                self.rounds(all),
                self.window,
                forms,
                context,
            )?));
        }
        let bins = Arc::clone(&self).partial_source(context, wants, all)?;
        Ok(Box::new(Developed { job: self, bins, wants }))
    }
}

impl PointSum for FlameJob {
    fn forms(&self, _: Wants) -> Forms {
        self.game.bin_forms()
    }

    fn tiling_of_bins(&self, on_gpu: bool, _: Wants) -> TilingHints {
        let (padded, grid) = (self.game.padded(self.window), self.game.grid);
        let bin_bytes = TOTAL_BYTES + if on_gpu { 0 } else { LEAST_PLANES * WORKING_BYTES };
        let row_bins = padded.width as usize * grid.side.pow(2) as usize;
        TilingHints {
            held_bytes: 2 * grid.margin as usize * row_bins * bin_bytes,
            band_pixels: MAX_BAND_BINS / 2 / row_bins * self.window.width as usize,
            ..TilingHints::new(
                Pieces::Whole,
                (row_bins * bin_bytes).div_ceil(self.window.width as usize),
            )
        }
    }

    fn partial_source(
        self: Arc<Self>,
        context: Context,
        _: Wants,
        select: &dyn Fn(u64) -> Range<u64>,
    ) -> Result<Box<dyn Source>> {
        let (game, rounds) = (&self.game, self.rounds(select));
        if game.padded(Rect { height: 1, ..self.window }).scaled(game.grid.side).area()
            > MAX_ROW_BINS
        {
            return Err(Error::input(
                "the rows are too wide for so many samples or such wide filters",
            ));
        }
        Ok(match context.gpu {
            Some(gpu) => Box::new(DeviceSource::new(
                gpu,
                rounds,
                game.padded(self.window),
                game.bin_forms(),
                context,
            )?),
            None => Box::new(HostSource { routines: Routines::new(game), rounds }),
        })
    }

    fn develop(
        &self,
        rect: Rect,
        wants: Wants,
        bins: &dyn Fn(Rect) -> Result<Band>,
        context: Context,
    ) -> Result<Band> {
        let histogram = bins(self.game.padded(rect))?
            .bins
            .ok_or_else(|| Error::device("a band has no bins"))?;
        let mut band = self.band_forms(wants, context).blank(rect);
        develop(&self.game, &histogram, &mut band, context).map(|()| band)
    }
}

struct Developed {
    job: Arc<FlameJob>,
    bins: Box<dyn Source>,
    wants: Wants,
}

impl Source for Developed {
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        self.job.develop(rect, self.wants, &|padded| self.bins.band(padded, context, done), context)
    }
}

/// Gives bands of bins from the CPU.
struct HostSource {
    rounds: Rounds<Game>,
    routines: Routines,
}

struct HostBins<'a> {
    source: &'a HostSource,
    band: Band,
}

impl Source for HostSource {
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        if rect.scaled(self.rounds.game.grid.side).area() > MAX_BAND_BINS {
            return Err(Error::input("a rectangle of a flame is limited to 2^31 bins"));
        }
        let mut bins = HostBins { source: self, band: self.rounds.forms.blank(rect) };
        self.rounds.play(&mut bins, context, done).map(|()| bins.band)
    }
}

impl Bins for HostBins<'_> {
    fn rect(&self) -> Rect {
        self.band.rect
    }

    fn play(&mut self, points: Range<u64>, context: Context, done: ProgressFn) -> Result<()> {
        let (game, rounds) = (
            &*self.source.rounds.game,
            points.start / ROUND_POINTS..points.end.div_ceil(ROUND_POINTS),
        );
        let rect = self.band.rect.scaled(game.grid.side);
        let Some(histogram) = &mut self.band.bins else { return Ok(()) };
        let spare = (context.memory.bytes() / 2).saturating_sub(TOTAL_BYTES * rect.area());
        let budget = spare.max(LEAST_PLANES * WORKING_BYTES * rect.area());
        cpu::play((game, &self.source.routines), rounds, (histogram, rect), budget, context, done)
    }

    fn save(&self, take: &dyn Fn(&Band) -> Result<()>) -> Result<()> {
        take(&self.band)
    }

    fn restore(&mut self, read: &dyn Fn(Rect) -> Result<Band>) -> Result<()> {
        read(self.band.rect).map(|band| self.band = band)
    }
}
