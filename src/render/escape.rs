//! Escape time as a job.

use super::job::{Appetite, Pieces};
use super::{Dispute, Job, Renderer, Ruling, Source, Wants};
use crate::error::Result;
use crate::escape::gpu::Engine;
use crate::escape::{self, Plan, TILE, cpu, exact};
use crate::gpu::Gpu;
use crate::host::Host;
use crate::landscape::{Land, relief};
use crate::math::{Band, EscapeField, Field, Rect, Size, Values};
use crate::paint::escape::Painter;
use crate::paint::{Canvas, Fit, Ladder, sample_positions};
use crate::progress::{Share, Stage};
use crate::scene::{EscapeScene, Family, Scene};
use crate::store::Checkpoint;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Samples in a piece: on the CPU, where its field should stay in a core's cache, and on a GPU.
const CPU_PIECE_SAMPLES: u32 = 4 * TILE * TILE;
const GPU_PIECE_PIXELS: usize = 1 << 20;

/// For a pixel of a piece: the field and the canvas.
const WORKING_BYTES: usize = 20 + 12;

/// Products of 64-bit words that exact iteration may spend, on all rulings and on one that it has
/// no reason to finish. A core does about 1e9 a second.
const RULINGS_BUDGET: f64 = 1e10;
const OPEN_RULING_BUDGET: f64 = 5e8;

/// A view with the set this many times its own size away shows next to nothing.
const FAR_IMAGES: f32 = 100.0;

const CENTRE: [f64; 2] = [0.0; 2];

pub struct EscapeJob<'a> {
    renderer: &'a Renderer,
    scene: Scene,
    escape: EscapeScene,
    plan: Plan,
    host: Host<'a>,
    fit: OnceLock<Fit>,
    blankness: OnceLock<&'static str>,
    /// For a keyframe, the colours of its zoom and its octaves from the deepest.
    zoom: Option<(Arc<Ladder>, u32)>,
}

impl<'a> EscapeJob<'a> {
    pub fn new(
        renderer: &'a Renderer,
        scene: &Scene,
        escape: &EscapeScene,
        checkpoint: Option<&'a Checkpoint>,
    ) -> Result<Self> {
        if let Some(gpu) = &renderer.gpu {
            escape::gpu::check_precision(gpu, renderer.precision(true))?;
        }
        Self::planned(renderer, scene, escape, renderer.host(checkpoint))
    }

    /// One of many in a picture, which may share their colours. It reports and saves nothing.
    pub fn part_of_a_picture(
        renderer: &'a Renderer,
        scene: &Scene,
        escape: &EscapeScene,
        fit: Option<Fit>,
    ) -> Result<Self> {
        let job = Self::planned(
            renderer,
            scene,
            escape,
            Host { progress: &|_, _| (), ..renderer.host(None) },
        )?;
        Ok(Self { fit: fit.map_or_else(OnceLock::new, OnceLock::from), ..job })
    }

    fn planned(
        renderer: &'a Renderer,
        scene: &Scene,
        escape: &EscapeScene,
        host: Host<'a>,
    ) -> Result<Self> {
        let plan = Plan::new(&escape.params, scene.frame.size, host)?;
        let (mut scene, mut escape) = (scene.clone(), escape.clone());
        escape.params.iterations = Some(plan.limit);
        if plan.limit_is_doubtful {
            scene.warnings.push(
                "no iteration limit within reach settled this view; --iterations sets a higher one"
                    .into(),
            );
        }
        scene.family = Family::Escape(escape.clone());
        Ok(Self {
            renderer,
            scene,
            escape,
            plan,
            host,
            fit: OnceLock::new(),
            blankness: OnceLock::new(),
            zoom: None,
        })
    }

    /// Orbits that a keyframe needs of its own are short, and are neither reported nor saved.
    fn quiet_host(&self) -> Host<'a> {
        Host { progress: &|_, _| (), shelf: None, ..self.host }
    }

    /// The probe of the view that is 2^octaves times as wide.
    pub fn probe_widened(&self, octaves: u32) -> Result<EscapeField> {
        Ok(self.plan.widened(octaves, self.quiet_host())?.probe().field)
    }

    /// The share of the probe that never escapes.
    pub fn share_inside(&self) -> f64 {
        let counts = self.plan.probe().field.counts;
        counts.iter().filter(|&&count| count == 0).count() as f64 / counts.len() as f64
    }

    /// That view as a keyframe. Only its source is of use, as its scene is still this one's.
    pub fn keyframe(&self, octaves: u32, ladder: &Arc<Ladder>) -> Result<Self> {
        Ok(Self {
            scene: self.scene.clone(),
            escape: self.escape.clone(),
            plan: self.plan.widened(octaves, self.quiet_host())?,
            host: self.quiet_host(),
            fit: OnceLock::new(),
            zoom: Some((Arc::clone(ladder), octaves)),
            blankness: OnceLock::new(),
            ..*self
        })
    }

    /// The whole view as land. It is made on the CPU, so that every backend looks at the same one.
    pub fn relief(&self) -> Land {
        let (size, fit) = (self.scene.frame.size, self.fit());
        let done = |share| (self.host.progress)(Stage::Pixels, share);
        let (field, _) = cpu::Sampler::new(&self.plan, size.rect()).field(CENTRE, true, &done);
        let steps = |index: usize| {
            field.counts[index].wrapping_sub(fit.origin) as i64 as f32 + field.fractions[index]
        };
        relief::land(&field, size, |index| fit.position(steps(index)))
    }

    fn fit(&self) -> Fit {
        self.fit.get().copied().unwrap_or_else(|| {
            let probe = self.plan.probe().field;
            if let Some(cause) = blankness(&probe, self.scene.frame.size) {
                self.blankness.get_or_init(|| cause);
            }
            let fit = Fit::new(&probe);
            *self.fit.get_or_init(|| fit)
        })
    }

    fn painter(&self) -> Painter {
        let (style, height) = (&self.escape.style, self.scene.frame.size.height);
        match &self.zoom {
            Some((ladder, octaves)) => Painter::in_zoom(style, ladder, *octaves, height),
            None => Painter::new(style, self.fit(), height),
        }
    }

    /// What one exact step costs, in products of words.
    fn step_cost(&self) -> f64 {
        let words = exact::bits(&self.escape.params, self.scene.frame.size) as f64 / 64.0;
        let formula = self.escape.params.formula;
        let products = if formula.is_polynomial() { 2 * formula.power - 3 } else { 100 };
        (400.0 + 6.0 * words.powf(1.7)) * f64::from(products)
    }
}

/// What a probe says against a view.
fn blankness(probe: &EscapeField, size: Size) -> Option<&'static str> {
    let is_far = |&[x, y]: &[f32; 2]| x.hypot(y) > FAR_IMAGES * size.width.max(size.height) as f32;
    if probe.counts.iter().all(|&count| count == 0) {
        Some(
            "nothing in this view seems to escape: it is inside the set, or needs more --iterations",
        )
    } else if probe.distances.iter().all(is_far) {
        Some(
            "this view is far from the set; a deep zoom needs a centre with as many digits as its zoom",
        )
    } else {
        None
    }
}

impl Job for EscapeJob<'_> {
    fn blankness(&self) -> Option<&'static str> {
        self.blankness.get().copied()
    }

    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn colour_fit(&self) -> Option<String> {
        serde_json::to_string(&self.fit()).ok()
    }

    fn appetite(&self, on_gpu: bool, wants: Wants) -> Appetite {
        if on_gpu {
            return Appetite::new(Pieces::Paced { most: GPU_PIECE_PIXELS }, WORKING_BYTES);
        }
        // A piece is what a crash may cost, so with very many samples it is less than a tile.
        let samples = if wants.image { self.escape.view.samples().next_power_of_two() } else { 1 };
        let width = (CPU_PIECE_SAMPLES / TILE / samples).max(TILE);
        let height = (16 * CPU_PIECE_SAMPLES / TILE / samples).clamp(4, TILE);
        Appetite::new(Pieces::Parallel(Size::new(width, height)), WORKING_BYTES)
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let precision = self.renderer.precision(true);
        let painter = wants.image.then(|| self.painter());
        let distances = wants.field && !wants.counts_only
            || painter.as_ref().is_some_and(Painter::uses_distances);
        let engine = gpu.map(|gpu| escape::gpu::engine(gpu, &self.plan, precision, distances));
        let engine = engine.transpose()?.map(Mutex::new);
        Ok(Box::new(EscapeSource {
            job: self,
            engine,
            painter,
            wants_field: wants.field,
            distances,
        }))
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
    engine: Option<Mutex<Box<dyn Engine>>>,
    painter: Option<Painter>,
    wants_field: bool,
    distances: bool,
}

impl Source for EscapeSource<'_> {
    fn band(&self, rect: Rect, done: Share) -> Result<Band> {
        let EscapeJob { renderer, plan, escape, host, .. } = self.job;
        let passes = if self.painter.is_some() { escape.view.samples() } else { 1 };
        let (mut on_cpu, mut pass) = (None, 0);
        let mut sample = |jitter: [f64; 2]| {
            let before = f64::from(pass);
            pass += 1;
            let done = &|share: f64| done(((before + share) / f64::from(passes)).min(1.0));
            match &self.engine {
                Some(engine) => engine
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .field(rect, jitter, *host, done),
                None => Ok(on_cpu
                    .get_or_insert_with(|| cpu::Sampler::new(plan, rect))
                    .field(jitter, self.distances, done)
                    .0),
            }
        };

        let (mut image, mut centres) = (None, None);
        if let Some(painter) = &self.painter {
            let mut canvas = Canvas::new(rect.size(), renderer.level);
            for jitter in sample_positions(escape.view.samples()) {
                let field = sample(jitter)?;
                painter.paint(&field, &mut canvas);
                if jitter == CENTRE && self.wants_field {
                    centres = Some(field);
                }
            }
            image = Some(canvas.finish());
        }
        let centres = self.wants_field.then(|| centres.map_or_else(|| sample(CENTRE), Ok));
        Ok(Band::new(rect, centres.transpose()?.map(Values::Escape), image))
    }
}
