//! Terrain as a job.

use super::job::{Appetite, Pieces};
use super::{Dispute, Job, Renderer, Source, Wants};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::math::{Band, Field, Rect, Size, Values, hash};
use crate::output::{Content, Heights};
use crate::paint::terrain::{Levels, Paint, Painter};
use crate::progress::Share;
use crate::scene::{Scene, TerrainScene, read_image};
use crate::terrain::{Area, Generator, Method, Params, Plan, Shaper};

/// A piece on the CPU, which should stay in a core's cache, and the most points in one on a GPU.
const CPU_PIECE: Size = Size::new(2048, 64);
const GPU_PIECE_POINTS: usize = 1 << 22;

/// How far, in scales, the backends' FFTs may differ before any shaping.
const FOURIER_TOLERANCE: f64 = 1e-4;

/// The share of a map that is water when no sea level is given.
const DEFAULT_WATER: f32 = 0.25;

/// The share of a map's land that is sand.
const BEACH: f32 = 0.05;

pub struct TerrainJob {
    scene: Scene,
    terrain: TerrainScene,
    /// The landscape, and the one to multiply it by.
    plans: Vec<Plan>,
    shaper: Shaper,
}

impl TerrainJob {
    pub fn new(renderer: &Renderer, scene: &Scene, terrain: &TerrainScene) -> Result<Self> {
        let (params, size) = (&terrain.effective_params(), scene.frame.size);
        let guide = terrain.guide.as_deref().map(read_image).transpose()?;
        let mut plans = vec![Plan::new(
            params,
            size,
            guide.as_ref().map(|guide| (guide, terrain.guide_levels)),
            renderer.level,
        )?];
        if let Some(hurst) = terrain.shaping.multiply {
            let seed = params.seed ^ u64::from(hash::key(params.seed, u32::MAX.into())) << 32;
            plans.push(Plan::new(
                &Params { hurst, seed, ..params.clone() },
                size,
                None,
                renderer.level,
            )?);
        }
        let second = plans.get(1).map(Plan::probe).transpose()?;
        let shaper = Shaper::new(&terrain.shaping, size, plans[0].probe()?, second);
        Ok(Self { scene: scene.clone(), terrain: terrain.clone(), plans, shaper })
    }

    fn flood(&self, heights: &mut [f32]) {
        if let Some(level) = self.shaper.sea_level {
            heights.iter_mut().for_each(|height| *height = height.max(level));
        }
    }

    /// What the ends of a quantised output stand for.
    fn range(&self) -> [f32; 2] {
        let mut range = self.shaper.range;
        self.flood(&mut range);
        let [low, high] = self.terrain.range.map_or(range, |range| range.map(|end| end as f32));
        [low, if high > low { high } else { low + low.abs().max(1.0) }]
    }

    fn painter(&self) -> Painter {
        let TerrainScene { paint, palette, light_angle, shaping, spacing, .. } = &self.terrain;
        let unflooded = if shaping.island { 0.0 } else { self.shaper.quantile(DEFAULT_WATER) };
        let shore = self.shaper.sea_level.unwrap_or(unflooded);
        let levels = Levels {
            range: self.range(),
            deep: self.shaper.range[0],
            shore,
            beach: self.shaper.quantile(BEACH + (1.0 - BEACH) * self.shaper.share_below(shore)),
            peak: self.shaper.quantile(0.999),
            typical_rise: self.shaper.typical_rise.max(f32::MIN_POSITIVE),
            spacing: *spacing as f32,
        };
        Painter::new(*paint, levels, palette.as_ref(), *light_angle)
    }
}

impl Job for TerrainJob {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn content(&self) -> Content {
        match self.scene.content() {
            Content::Heights(heights) => {
                Content::Heights(Heights { range: self.range(), ..heights })
            }
            other => other,
        }
    }

    fn appetite(&self, on_gpu: bool, wants: Wants) -> Appetite {
        let pieces = if on_gpu {
            Pieces::Paced { most: GPU_PIECE_POINTS }
        } else {
            Pieces::Parallel(CPU_PIECE)
        };
        let working_bytes = if wants.image { size_of::<f32>() } else { 0 };
        Appetite {
            held_bytes: self.plans.iter().map(Plan::memory).sum(),
            ..Appetite::new(pieces, working_bytes)
        }
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let generators =
            self.plans.iter().map(|plan| Generator::new(plan, gpu)).collect::<Result<_>>()?;
        let painter = wants.image.then(|| self.painter());
        Ok(Box::new(TerrainSource { job: self, generators, painter, wants_field: wants.field }))
    }

    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        let Params { method, scale, .. } = self.terrain.params;
        let tolerance = if method == Method::Fourier {
            FOURIER_TOLERANCE * scale * self.terrain.shaping.steepest()
        } else {
            0.0
        };
        let difference = (fields[0].value(index) - fields[1].value(index)).abs();
        (difference > tolerance || difference.is_nan())
            .then_some(Dispute { suspicion: 1.0 + (difference / scale) as f32 })
    }
}

struct TerrainSource<'a> {
    job: &'a TerrainJob,
    generators: Vec<Generator>,
    painter: Option<Painter>,
    wants_field: bool,
}

impl TerrainSource<'_> {
    fn shaped(&self, area: Area) -> Result<Vec<f32>> {
        let second = self.generators.get(1).map(|second| second.heights(area)).transpose()?;
        let mut heights = self.generators[0].heights(area)?;
        self.job.shaper.shape(area, &mut heights, second.as_deref());
        Ok(heights)
    }

    /// Past the edge of an image that does not wrap, continues the slope that leads up to it.
    fn extrapolate(&self, heights: &mut [f32], area: Area) {
        let size = self.job.scene.frame.size;
        let (width, height) = (size.width as i32, size.height as i32);
        let mut extend = |x: i32, y: i32, (right, down): (i32, i32)| {
            if area.columns().contains(&x) && area.rows().contains(&y) {
                let at = |steps: i32| area.index_of(x + steps * right, y + steps * down);
                heights[at(0)] = 2.0 * heights[at(1)] - heights[at(2)];
            }
        };
        for y in area.rows() {
            extend(-1, y, (1, 0));
            extend(width, y, (-1, 0));
        }
        for x in area.columns() {
            extend(x, -1, (0, 1));
            extend(x, height, (0, -1));
        }
    }
}

impl Source for TerrainSource<'_> {
    fn band(&self, rect: Rect, _: Share) -> Result<Band> {
        let job = self.job;
        let field = |mut heights: Vec<f32>| {
            job.flood(&mut heights);
            Values::Heights(heights)
        };
        if self.painter.is_none() {
            return Ok(Band::new(rect, Some(field(self.shaped(rect.into())?)), None));
        }

        // Slopes need a point on every side.
        let area = Area::from(rect).grown(1, 1);
        let mut heights = self.shaped(area)?;
        let padded = Rect::new(0, 0, rect.width + 2, rect.height + 2);
        let field =
            self.wants_field.then(|| field(padded.crop(&heights, Rect { x: 1, y: 1, ..rect })));
        if job.terrain.paint != Paint::Map {
            job.flood(&mut heights);
        }
        if !job.plans[0].wraps() {
            self.extrapolate(&mut heights, area);
        }
        let image = self.painter.as_ref().map(|painter| painter.paint(&heights, rect.size()));
        Ok(Band::new(rect, field, image))
    }
}
