//! The chaos game and terrain, checked by a statistic and, on a GPU, against the CPU.

use super::trial::{Trial, Work, changed, scale};
use crate::error::{Error, Result};
use crate::families::terrain::{Generator, GeneratorPlan, TerrainParams};
use crate::family::{Context, Planned, Request, Scene, Wants};
use crate::raster::{Field, Size};
use crate::render::Renderer;
use std::sync::Arc;

const HURST: f64 = 0.7;

struct Fields<'a> {
    planned: Planned,
    size: Size,
    context: Context<'a>,
    work: u64,
    is_plausible: fn(&Field, u64) -> bool,
    field: Option<Field>,
}

pub fn chaos(renderer: &Renderer) -> Result<Box<dyn Trial + '_>> {
    let points = (1 << 25) * u64::from(scale(renderer).pow(2));
    let (scene, planned) =
        changed(Scene::ifs(), &format!("preset=gasket size=1024 points={points}"))?
            .plan(Request::new(renderer.context()))?;
    // No point is lost, and the gasket is symmetric.
    let is_plausible = |field: &Field, points: u64| {
        let (hits, width) = (field.hits().unwrap_or_default(), field.width() as usize);
        let left: u64 = hits.chunks(width).flat_map(|row| &row[..width / 2]).sum();
        hits.iter().sum::<u64>() == points && left.abs_diff(points / 2) < points / 500
    };
    Ok(Box::new(Fields {
        planned,
        size: scene.frame.size,
        context: renderer.context(),
        work: points,
        is_plausible,
        field: None,
    }))
}

pub fn terrain<'a>(renderer: &'a Renderer, method: &str, side: u32) -> Result<Box<dyn Trial + 'a>> {
    let side = ((side - 1) * scale(renderer)).min(8192) + 1;
    let (scene, planned) =
        changed(Scene::terrain(), &format!("method={method} size={side} hurst={HURST}"))?
            .plan(Request::new(renderer.context()))?;
    // Differences grow with the distance to the power of the Hurst exponent.
    let is_plausible = |field: &Field, _| {
        let rows = field.heights().unwrap_or_default().chunks(field.width() as usize).step_by(7);
        let variance = |lag: usize| {
            let pairs = rows.clone().flat_map(|row| row[..row.len() - 32].iter().zip(&row[lag..]));
            pairs.map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>()
        };
        (libm::log2(variance(32) / variance(8)) / 4.0 - HURST).abs() < 0.1
    };
    Ok(Box::new(Fields {
        planned,
        size: scene.frame.size,
        context: renderer.context(),
        work: u64::from(side).pow(2),
        is_plausible,
        field: None,
    }))
}

impl Fields<'_> {
    fn compute(&self, context: Context) -> Result<Option<Field>> {
        let source = Arc::clone(&self.planned.job).source(context, Wants::VALUES)?;
        Ok(source.band(self.size.rect(), context, &|_| ())?.field)
    }
}

impl Trial for Fields<'_> {
    fn run(&mut self) -> Result<()> {
        self.field = None;
        self.compute(self.context).map(|field| self.field = field)
    }

    fn check(&mut self) -> Result<Option<Work>> {
        let Some(field) = &self.field else { return Ok(None) };
        let twin =
            self.context.gpu.map(|_| self.compute(self.context.on_cpu())).transpose()?.flatten();
        let agrees = |twin: Field| {
            (0..field.rect.area())
                .all(|index| self.planned.mismatch([&twin, field], index, self.context).is_none())
        };
        Ok(Work::if_right(
            (self.is_plausible)(field, self.work) && twin.is_none_or(agrees),
            self.work,
        ))
    }
}

/// Makes the unshaped heights of a terrain scene in a buffer that already exists, so that timing it
/// does not time the system's page faults.
pub fn terrain_into(renderer: &Renderer, scene: &Scene, heights: &mut [f32]) -> Result<()> {
    let rect = scene.checked_rect()?;
    let (Some(terrain), true) = (scene.params::<TerrainParams>(), heights.len() == rect.area())
    else {
        return Err(Error::input("this needs a terrain scene and a buffer of its size"));
    };
    let plan =
        GeneratorPlan::new(&terrain.effective_params(), scene.frame.size, None, renderer.level)?;
    renderer.pool.install(|| {
        Generator::new(&plan, renderer.context())?.fill(rect.into(), heights, &renderer.cancel)
    })
}
