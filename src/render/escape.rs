//! Escape time as a job.

use super::{Dispute, Job, Renderer, Ruling, Source, Wants};
use crate::error::Result;
use crate::escape::gpu::Engine;
use crate::escape::{self, Plan, TILE, cpu, exact};
use crate::gpu::Gpu;
use crate::math::{EscapeField, Field, Rect, Values};
use crate::output::Band;
use crate::paint::escape::Painter;
use crate::paint::{Canvas, sample_positions};
use crate::progress::Share;
use crate::scene::{EscapeScene, Family, Scene};

/// Pixels in a band: for each CPU thread, and at the most, which is also what a GPU gets.
const BAND_PIXELS_A_THREAD: usize = 1 << 16;
const MAX_BAND_PIXELS: usize = 1 << 20;

/// Products of 64-bit words that exact iteration may spend, on all rulings and on one that it has
/// no reason to finish. A core does about 1e9 a second.
const RULINGS_BUDGET: f64 = 1e10;
const OPEN_RULING_BUDGET: f64 = 5e8;

const CENTRE: [f64; 2] = [0.0; 2];

pub struct EscapeJob<'a> {
    renderer: &'a Renderer,
    scene: Scene,
    escape: EscapeScene,
    plan: Plan,
}

impl<'a> EscapeJob<'a> {
    pub fn new(renderer: &'a Renderer, scene: &Scene, escape: &EscapeScene) -> Result<Self> {
        if let Some(gpu) = &renderer.gpu {
            escape::gpu::check_precision(gpu, renderer.precision(true))?;
        }
        let plan =
            Plan::new(&escape.params, scene.frame.size, renderer.level, renderer.progress())?;
        let (mut scene, mut escape) = (scene.clone(), escape.clone());
        escape.params.iterations = Some(plan.limit);
        if plan.limit_is_doubtful {
            scene.warnings.push(
                "no iteration limit within reach settled this view; --iterations sets a higher one"
                    .into(),
            );
        }
        scene.family = Family::Escape(escape.clone());
        Ok(Self { renderer, scene, escape, plan })
    }

    /// What one exact step costs, in products of words.
    fn step_cost(&self) -> f64 {
        let words = exact::bits(&self.escape.params, self.scene.frame.size) as f64 / 64.0;
        400.0 + 6.0 * words.powf(1.7)
    }
}

impl Job for EscapeJob<'_> {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let precision = self.renderer.precision(true);
        let engine = gpu.map(|gpu| escape::gpu::engine(gpu, &self.plan, precision)).transpose()?;
        let height = self.scene.frame.size.height;
        let painter =
            wants.image.then(|| Painter::new(&self.escape.style, &self.plan.probe().field, height));
        Ok(Box::new(EscapeSource { job: self, engine, painter, wants_field: wants.field }))
    }

    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        let (cpu, gpu) = (fields[0].escape()?, fields[1].escape()?);
        // The pixels to the nearest change of count, by the distance estimate.
        let margin = |field: &EscapeField| {
            let (fraction, [x, y]) = (field.fractions[index], field.distances[index]);
            x.hypot(y) * std::f32::consts::LN_2 * fraction.min(1.0 - fraction).max(1e-3)
        };
        let bound = self.renderer.precision(true).bound() as f32;
        (cpu.counts[index] != gpu.counts[index])
            .then(|| Dispute { suspicion: margin(cpu).max(margin(gpu)) / bound })
    }

    fn affordable_rulings(&self, typical_count: f64) -> usize {
        ((RULINGS_BUDGET / (self.step_cost() * typical_count)) as usize).clamp(4, 400)
    }

    fn settle(&self, pixel: (u32, u32), counts: [f64; 2]) -> Option<Ruling> {
        // A limit of billions cannot be reached. Going well past any claimed escape still tests
        // that claim, and tests a claim of no escape as far as it goes.
        let affordable =
            (OPEN_RULING_BUDGET / self.step_cost()).max(2.0 * counts[0].max(counts[1]));
        let limit = self.plan.limit.min(affordable as u64);
        let exact::Exact { count, margin, .. } =
            exact::iterate(&self.escape.params, self.scene.frame.size, limit, pixel);
        let wrong = [0, 1].map(|backend| {
            counts[backend] != count as f64
                && margin >= self.renderer.precision(backend == 1).bound()
        });
        Some(Ruling { exact: count as f64, margin, wrong })
    }
}

struct EscapeSource<'a> {
    job: &'a EscapeJob<'a>,
    engine: Option<Box<dyn Engine>>,
    painter: Option<Painter>,
    wants_field: bool,
}

impl Source for EscapeSource<'_> {
    fn band_rows(&self, width: u32) -> u32 {
        let pixels = match self.engine {
            Some(_) => MAX_BAND_PIXELS,
            None => (BAND_PIXELS_A_THREAD * rayon::current_num_threads()).min(MAX_BAND_PIXELS),
        };
        // Whole tiles, unless a row of them would take too much memory.
        let at_most = (2 * MAX_BAND_PIXELS / width as usize).max(1);
        let rows = (pixels / width as usize).max(TILE as usize).min(at_most);
        1 << rows.ilog2()
    }

    fn band(&mut self, rect: Rect, done: Share) -> Result<Band> {
        let EscapeJob { renderer, plan, escape, .. } = self.job;
        let passes = if self.painter.is_some() { escape.samples } else { 1 };
        let (mut on_cpu, mut pass) = (None, 0);
        let mut sample = |jitter: [f64; 2]| {
            let before = f64::from(pass);
            pass += 1;
            let done = &|share: f64| done(((before + share) / f64::from(passes)).min(1.0));
            match &mut self.engine {
                Some(engine) => engine.field(rect, jitter, renderer.progress(), done),
                None => {
                    Ok(on_cpu.get_or_insert_with(|| cpu::Band::new(plan, rect)).field(jitter, done))
                }
            }
        };

        let (mut band, mut centres) = (Band::default(), None);
        if let Some(painter) = &self.painter {
            let mut canvas = Canvas::new(rect.size(), renderer.level);
            for jitter in sample_positions(escape.samples) {
                let field = sample(jitter)?;
                painter.paint(&field, &mut canvas);
                if jitter == CENTRE && self.wants_field {
                    centres = Some(field);
                }
            }
            band.image = Some(canvas.finish());
        }
        if self.wants_field {
            let centres = centres.map_or_else(|| sample(CENTRE), Ok)?;
            band.field = Some(Field { rect, values: Values::Escape(centres) });
        }
        Ok(band)
    }
}
