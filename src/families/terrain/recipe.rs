//! The part of making a land that needs no neighbours: its generators, and the shaping of each height.

use super::generator::{Generator, GeneratorPlan};
use super::method::GeneratorParams;
use super::params::TerrainParams;
use super::shape::{HeightProbe, Shaper};
use super::world::Area;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::family::Context;
use crate::io::read_image;
use crate::numeric::hash;
use crate::raster::Size;

/// A land in metres has its relief on a grid of so many steps.
const FITTED_SPAN: u32 = 1024;

pub struct Recipe {
    /// The landscape, and the one to multiply it by.
    plans: Vec<GeneratorPlan>,
    pub shaper: Shaper,
}

fn plans(terrain: &TerrainParams, size: Size, context: Context) -> Result<Vec<GeneratorPlan>> {
    let params = &terrain.effective_params();
    let guide = terrain.guide.as_deref().map(read_image).transpose()?;
    let guide = guide.as_ref().map(|guide| (guide, terrain.guide_levels));
    let mut plans = vec![GeneratorPlan::new(params, size, guide, context.level)?];
    if let Some(hurst) = terrain.shaping.multiply {
        let seed = params.seed ^ u64::from(hash::key(params.seed, u32::MAX.into())) << 32;
        plans.push(GeneratorPlan::new(
            &GeneratorParams { hurst, seed, ..params.clone() },
            size,
            None,
            context.level,
        )?);
    }
    Ok(plans)
}

fn probes(plans: &[GeneratorPlan], context: Context) -> Result<(HeightProbe, Option<HeightProbe>)> {
    Ok((plans[0].probe(context)?, plans.get(1).map(|plan| plan.probe(context)).transpose()?))
}

impl Recipe {
    pub fn new(terrain: &TerrainParams, size: Size, context: Context) -> Result<Self> {
        let plans = plans(terrain, size, context)?;
        Ok(Self {
            shaper: Shaper::new(&terrain.shaping, size, probes(&plans, context)?, None),
            plans,
        })
    }

    /// For a land in metres, all of which is fitted into the image.
    pub fn fitted(terrain: &TerrainParams, size: Size, context: Context) -> Result<Self> {
        let image = terrain.cells_of(size);
        let span = image.longer_span().next_power_of_two().max(2);
        let (grid, stretch) = match image.wraps {
            true => (size, 1.0),
            false => (
                terrain.grid_like(size, span).size,
                f64::from(span) / f64::from(image.longer_span()),
            ),
        };
        let (probe, second) =
            probes(&plans(terrain, terrain.grid_like(size, FITTED_SPAN).size, context)?, context)?;
        let probe = probe.refined(
            f64::from(image.longer_span()) / f64::from(FITTED_SPAN),
            terrain.effective_params().hurst,
        );
        Ok(Self {
            plans: plans(terrain, grid, context)?
                .into_iter()
                .map(|plan| plan.stretched(stretch))
                .collect(),
            shaper: Shaper::new(
                &terrain.shaping,
                size,
                (probe, second),
                Some(terrain.relief_at(size) as f32),
            ),
        })
    }

    pub fn memory(&self) -> usize {
        self.plans.iter().map(GeneratorPlan::memory).sum()
    }

    pub fn generators(&self, context: Context) -> Result<Vec<Generator>> {
        self.plans.iter().map(|plan| Generator::new(plan, context)).collect()
    }

    pub fn heights(
        &self,
        generators: &[Generator],
        area: Area,
        cancel: &CancelToken,
    ) -> Result<Vec<f32>> {
        let second = generators.get(1).map(|second| second.heights(area, cancel)).transpose()?;
        let mut heights = generators[0].heights(area, cancel)?;
        self.shaper.shape(area, &mut heights, second.as_deref());
        Ok(heights)
    }
}
