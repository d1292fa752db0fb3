//! Escape time, checked against exact iteration.

use super::trial::{Trial, Work, changed, scale};
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::escape::gpu::{Engine, Outputs, RawValues};
use crate::families::escape::{EscapeParams, EscapePlan, Location, Shortcut, cpu, exact};
use crate::family::{Context, Scene, Source};
use crate::numeric::big_orbit::BigOrbit;
use crate::numeric::{Decimal, FloatExp, Precision, hash};
use crate::raster::{Field, Size, Values};
use crate::render::Renderer;
use dashu_int::IBig;
use fearless_simd::Level;
use rayon::prelude::*;

/// A view whose counts can be checked.
pub struct CheckedView {
    pub params: Location,
    pub size: Size,
    precision: Precision,
}

impl CheckedView {
    fn new(scene: &Scene, precision: Precision) -> Result<Self> {
        Ok(Self {
            params: EscapeParams::of(scene)?.location.clone(),
            size: scene.frame.size,
            precision,
        })
    }

    /// Mostly the period-3 bulb, whose pixels run to the limit, with corners that escape.
    pub fn bulb(renderer: &Renderer, precision: Precision) -> Result<Self> {
        let side = 384 * scale(renderer);
        let settings = format!("re=-0.1226 im=0.7449 zoom=20 iterations=4096 size={side}");
        Self::new(&changed(Scene::mandelbrot(), &settings)?, precision)
    }

    pub fn limit(&self) -> u64 {
        self.params.iterations.unwrap_or(0)
    }

    /// The iterations that the counts stand for, if a sample of them keeps the accuracy contract.
    pub fn iterations(&self, counts: &[u64], samples: u32) -> Option<u64> {
        if counts.len() != self.size.rect().area() {
            return None;
        }
        let checks = (0..samples).into_par_iter().filter_map(|sample| {
            let index = hash::mix(sample + 1) as usize % counts.len();
            let exact = exact::iterate(
                &self.params,
                self.size,
                self.limit(),
                self.size.rect().pixel_at(index),
                &CancelToken::new(),
            )
            .ok()?;
            (exact.margin >= self.precision.bound()).then_some((exact.count, counts[index]))
        });
        let checks: Vec<_> = checks.collect();
        let is_right = checks.iter().all(|(exact, count)| exact == count)
            && checks.iter().any(|&(exact, _)| exact > 0);
        is_right.then(|| {
            counts.iter().map(|&count| if count == 0 { self.limit() } else { count }).sum()
        })
    }
}

struct Escape<'a> {
    renderer: &'a Renderer,
    view: CheckedView,
    plan: EscapePlan,
    engine: Option<Engine>,
    distances: bool,
    /// Pixels to check.
    samples: u32,
    counts: Vec<u64>,
    executed: u64,
}

fn prepare(
    renderer: &Renderer,
    view: CheckedView,
    distances: bool,
    samples: u32,
) -> Result<Box<dyn Trial + '_>> {
    let plan = EscapePlan::new(&view.params, view.size, None, renderer.context())?
        .with_shortcut(Shortcut::NoEarlyOuts);
    let values = if distances { RawValues::All } else { RawValues::Counts };
    let outputs = Outputs { values, picture: None, counts_work: !plan.is_direct() };
    let context = Context { precision: Some(view.precision), ..renderer.context() };
    let engine = context.gpu.map(|gpu| Engine::new(gpu, &plan, outputs, context)).transpose()?;
    Ok(Box::new(Escape {
        renderer,
        view,
        plan,
        engine,
        distances,
        samples,
        counts: Vec::new(),
        executed: 0,
    }))
}

pub fn direct(
    renderer: &Renderer,
    precision: Precision,
    distances: bool,
) -> Result<Box<dyn Trial + '_>> {
    prepare(renderer, CheckedView::bulb(renderer, precision)?, distances, 64)
}

pub fn perturbed(renderer: &Renderer, precision: Precision) -> Result<Box<dyn Trial + '_>> {
    let deep = Scene::from_toml(include_str!("../../../examples/deep-zoom.toml"))?;
    let side = if renderer.gpu().is_some() { 128 * scale(renderer) } else { 768 };
    prepare(
        renderer,
        CheckedView::new(&deep.with("size", side)?.with("iterations", 42_000)?, precision)?,
        true,
        16,
    )
}

impl Trial for Escape<'_> {
    fn run(&mut self) -> Result<()> {
        let (rect, centres) = (self.view.size.rect(), [0.0; 2]);
        (self.counts, self.executed) = match &self.engine {
            Some(engine) => {
                let before = engine.work();
                let counts = match engine.band(rect, self.renderer.context(), &|_| ())?.field {
                    Some(Field { values: Values::Escape(field), .. }) => field.counts,
                    _ => Vec::new(),
                };
                (counts, engine.work() - before)
            }
            None => {
                let (field, work_count) = cpu::Sampler::new(
                    &self.plan,
                    rect,
                    &self.renderer.cancel,
                )?
                .field(centres, self.distances, &|_| ())?;
                (field.counts, work_count.steps + work_count.bla_steps)
            }
        };
        Ok(())
    }

    /// Steps past an escape are wasted, and do not count.
    fn check(&mut self) -> Result<Option<Work>> {
        let work = |all: u64| {
            let done = if self.plan.is_direct() { all } else { self.executed.min(all) };
            Work { done, skipped: all - done }
        };
        Ok(self.view.iterations(&self.counts, self.samples).map(work))
    }
}

/// About 5,000 digits. Each step at this c loses 0.8 bits, so the last depends on most of them.
const ORBIT_BITS: usize = 1 << 14;
const ORBIT_STEPS: u64 = 1 << 14;
const ORBIT_C: &str = "-1.9";

struct OrbitTrial {
    c: IBig,
    level: Level,
    last: f64,
}

pub fn reference_orbit(renderer: &Renderer) -> Result<Box<dyn Trial + '_>> {
    let c = ORBIT_C.parse::<Decimal>()?.to_fixed(BigOrbit::fraction_bits(ORBIT_BITS));
    Ok(Box::new(OrbitTrial { c, level: renderer.level, last: 0.0 }))
}

impl Trial for OrbitTrial {
    fn run(&mut self) -> Result<()> {
        let (c, bits) = ([self.c.clone(), IBig::ZERO], BigOrbit::fraction_bits(ORBIT_BITS));
        let mut orbit = BigOrbit::new(&[IBig::ZERO; 2], &c, bits, self.level);
        (0..ORBIT_STEPS).for_each(|_| orbit.step(2, [false; 2], ORBIT_BITS));
        self.last = orbit.value().to_complex().re;
        Ok(())
    }

    fn check(&mut self) -> Result<Option<Work>> {
        let bits = BigOrbit::fraction_bits(ORBIT_BITS);
        let exact = (0..ORBIT_STEPS).fold(IBig::ZERO, |z, _| IBig::from(z.sqr() >> bits) + &self.c);
        let error = FloatExp::from_big(&exact, -(bits as i32)).to_f64() - self.last;
        Ok(Work::if_right(error.abs() < 1e-12, ORBIT_STEPS))
    }
}
