//! The heights of one land at one resolution, however they are made. They do not depend on how it is painted.

use super::erosion::{self, Waters};
use super::generator::Generator;
use super::layers::{Layers, Surface};
use super::method::TerrainMethod;
use super::params::TerrainParams;
use super::raster::{Cells, axes_of};
use super::recipe::Recipe;
use super::shape::{HeightProbe, Shaper, default_water};
use super::terraces::Terraces;
use super::world::Area;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::family::Context;
use crate::numeric::float::clamp;
use crate::raster::Size;
use std::sync::Arc;

/// The share of Mount Takagi's height that is under water, which just covers the plain around it.
const TAKAGI_WATER: f32 = 0.005;

pub struct HeightField {
    pub size: Size,
    /// Only those that decide the heights.
    pub params: TerrainParams,
    /// Knows the statistics of its heights.
    pub statistics: Shaper,
    pub shore: f32,
    /// What outputs are flooded to.
    pub sea_level: Option<f32>,
    terraces: Option<Terraces>,
    origin: Origin,
}

enum Origin {
    Local(Recipe),
    /// As the planning backend eroded it, which says whether that is a GPU.
    Eroded(Recipe, Arc<Eroded>, bool),
    Layered(Arc<Layers>),
}

/// A whole land after erosion at the image's own resolution.
pub struct Eroded {
    cells: Cells,
    heights: Vec<f32>,
    pub waters: Waters,
}

/// Where one backend's heights come from.
pub enum Ground {
    Made(Vec<Generator>),
    Eroded(Arc<Eroded>),
    Layered(Arc<Layers>),
}

impl Eroded {
    fn new(
        params: &TerrainParams,
        recipe: &Recipe,
        (size, shore): (Size, f32),
        context: Context,
    ) -> Result<Arc<Self>> {
        // Erosion would turn the rounding of a device's FFT into other rivers.
        let (cells, gpu) = (
            params.cells_of(size),
            context.gpu.filter(|_| params.generator.method != TerrainMethod::Fourier),
        );
        let mut heights = recipe.heights(
            &recipe.generators(Context { gpu, ..context })?,
            cells.size.rect().into(),
            context.cancel,
        )?;
        let waters = erosion::erode(params.erosion, cells, (&mut heights, shore), context)?;
        Ok(Arc::new(Self { cells, heights, waters }))
    }

    /// The values of an area, which repeat or stay as at the edge beyond the land.
    pub fn gather<T: Copy>(&self, values: &[T], area: Area) -> Vec<T> {
        let Cells { size, wraps } = self.cells;
        let along = |at: i32, side: u32| if wraps { at.rem_euclid(side as i32) } else { at.clamp(0, side as i32 - 1) } as u32;
        let row = |y| {
            area.columns().map(move |x| {
                values[size.rect().index_of(along(x, size.width), along(y, size.height))]
            })
        };
        area.rows().flat_map(row).collect()
    }
}

impl HeightField {
    /// `earlier` may have done some of the work.
    pub fn new(
        terrain: &TerrainParams,
        size: Size,
        earlier: Option<&Arc<Self>>,
        context: Context,
    ) -> Result<Arc<Self>> {
        let params = terrain.of_the_heights(size);
        let earlier = earlier.filter(|own| own.params == params);
        if let Some(same) = earlier.filter(|own| own.size == size) {
            return Ok(Arc::clone(same));
        } else if params.is_layered() {
            let is_alike = |own: &&Arc<Self>| params.own_grid(own.size) == params.own_grid(size);
            let layers = match earlier.filter(is_alike).and_then(|own| own.layers()) {
                Some(layers) => Arc::clone(layers),
                None => Arc::new(Layers::new(&params, size, context)?),
            };
            let probe = HeightProbe::new(
                layers.cells().size,
                layers.heights().values,
                0.0,
                params.ratios(size)[0].recip() as f32,
            );
            let (mut statistics, shore) = (Shaper::survey(probe), layers.shore);
            statistics.range = layers.range;
            let sea_level = params.shaping.sea_level.map(|_| shore);
            return Ok(Arc::new(Self {
                size,
                params,
                statistics,
                shore,
                sea_level,
                terraces: None,
                origin: Origin::Layered(layers),
            }));
        }

        let erodes = params.erosion.steps > 0;
        if erodes {
            context.memory.check(erosion::BYTES_A_POINT * size.rect().area(), "erosion")?;
        }
        let recipe = if params.is_sized() {
            Recipe::fitted(&params, size, context)
        } else {
            Recipe::new(&params, size, context)
        }?;
        let (mut statistics, sea_level) = (recipe.shaper.clone(), recipe.shaper.sea_level);
        let shore = sea_level.unwrap_or(match params.generator.method {
            _ if params.shaping.island => 0.0,
            TerrainMethod::Takagi => {
                statistics.range[0] + TAKAGI_WATER * (statistics.range[1] - statistics.range[0])
            }
            _ => statistics.quantile(default_water(erodes)),
        });
        let origin = if erodes {
            let eroded = Eroded::new(&params, &recipe, (size, shore), context)?;
            statistics = Shaper::survey(HeightProbe::new(
                eroded.cells.size,
                eroded.heights.clone(),
                0.0,
                1.0,
            ));
            Origin::Eroded(recipe, eroded, context.gpu.is_some())
        } else {
            Origin::Local(recipe)
        };
        let terraces = Terraces::new(params.beds, params.generator.seed, statistics.range, shore);
        Ok(Arc::new(Self { size, params, statistics, shore, sea_level, terraces, origin }))
    }

    pub fn cells(&self) -> Cells {
        self.params.cells_of(self.size)
    }

    pub fn layers(&self) -> Option<&Arc<Layers>> {
        if let Origin::Layered(layers) = &self.origin { Some(layers) } else { None }
    }

    /// Whether it was eroded at this resolution, so that at another it would be another land.
    pub fn is_tied_to_its_size(&self) -> bool {
        matches!(self.origin, Origin::Eroded(..))
    }

    /// The bytes that it takes to make any part of it.
    pub fn memory(&self) -> usize {
        if let Origin::Local(recipe) | Origin::Eroded(recipe, ..) = &self.origin {
            recipe.memory()
        } else {
            0
        }
    }

    pub fn ground(&self, context: Context) -> Result<Ground> {
        match &self.origin {
            Origin::Local(recipe) => recipe.generators(context).map(Ground::Made),
            Origin::Eroded(_, eroded, on_gpu) if *on_gpu == context.gpu.is_some() => {
                Ok(Ground::Eroded(Arc::clone(eroded)))
            }
            Origin::Eroded(recipe, ..) => {
                Eroded::new(&self.params, recipe, (self.size, self.shore), context)
                    .map(Ground::Eroded)
            }
            Origin::Layered(layers) => Ok(Ground::Layered(Arc::clone(layers))),
        }
    }

    /// Shaped, but not flooded, so that a map can still show the depth of the water.
    pub fn heights(&self, ground: &Ground, area: Area, cancel: &CancelToken) -> Result<Vec<f32>> {
        let mut heights = match (ground, &self.origin) {
            (Ground::Made(generators), Origin::Local(recipe)) => {
                recipe.heights(generators, area, cancel)?
            }
            (Ground::Eroded(eroded), _) => eroded.gather(&eroded.heights, area),
            _ => self.surface(ground, area, cancel)?.iter().map(|surface| surface.height).collect(),
        };
        if let Some(terraces) = &self.terraces {
            heights.iter_mut().for_each(|height| *height = terraces.apply(*height));
        }
        Ok(heights)
    }

    /// The heights with their water and their sediment.
    pub fn surface(
        &self,
        ground: &Ground,
        area: Area,
        cancel: &CancelToken,
    ) -> Result<Vec<Surface>> {
        let ([low, high], dry) = (self.statistics.range, |height: f32| Surface {
            height,
            depth: self.shore - height,
            sediment: 0.0,
        });
        Ok(match ground {
            Ground::Made(_) => self.heights(ground, area, cancel)?.into_iter().map(dry).collect(),
            Ground::Eroded(eroded) => {
                let [cover, silt] = [&eroded.waters.cover, &eroded.waters.silt]
                    .map(|bytes| eroded.gather(bytes, area));
                let river = |cover: u8| {
                    if cover == 0 {
                        f32::MIN
                    } else {
                        (f32::from(cover) / 255.0 - 0.3) * 0.002 * (high - low)
                    }
                };
                let wet = |(own, (cover, silt)): (Surface, (u8, u8))| Surface {
                    depth: own.depth.max(river(cover)),
                    sediment: f32::from(silt) / 255.0,
                    ..own
                };
                self.heights(ground, area, cancel)?
                    .into_iter()
                    .map(dry)
                    .zip(cover.into_iter().zip(silt))
                    .map(wet)
                    .collect()
            }
            Ground::Layered(layers) => {
                let ratios = self.params.ratios(self.size);
                let mut all = layers.surface(&axes_of(area, ratios), ratios[0].min(ratios[1]));
                all.iter_mut()
                    .for_each(|surface| surface.height = clamp(surface.height, low, high));
                all
            }
        })
    }

    /// How much of each point is river or lake, out of 255, if it has any.
    pub fn rivers(
        &self,
        ground: &Ground,
        area: Area,
        cancel: &CancelToken,
    ) -> Result<Option<Vec<u8>>> {
        Ok(match ground {
            Ground::Made(_) => None,
            Ground::Eroded(eroded) => Some(eroded.gather(&eroded.waters.cover, area)),
            Ground::Layered(_) => {
                let step = self.params.spacing_at(self.size) as f32;
                let cover = |own: &Surface| {
                    if own.height < self.shore - 0.3 * step {
                        0
                    } else {
                        (255.0 * own.water(step)) as u8
                    }
                };
                Some(self.surface(ground, area, cancel)?.iter().map(cover).collect())
            }
        })
    }

    pub fn flood(&self, heights: &mut [f32]) {
        if let Some(level) = self.sea_level {
            heights.iter_mut().for_each(|height| *height = height.max(level));
        }
    }

    /// Past the edge of an image that does not wrap, continues the slope that leads up to it.
    pub fn extrapolate<T>(&self, values: &mut [T], area: Area, height: fn(&mut T) -> &mut f32) {
        if self.cells().wraps {
            return;
        }
        let mut extend = |x: i32, y: i32, (right, down): (i32, i32)| {
            if area.columns().contains(&x) && area.rows().contains(&y) {
                let at = |steps: i32| area.index_of(x + steps * right, y + steps * down);
                *height(&mut values[at(0)]) =
                    2.0 * *height(&mut values[at(1)]) - *height(&mut values[at(2)]);
            }
        };
        for y in area.rows() {
            extend(-1, y, (1, 0));
            extend(self.size.width as i32, y, (-1, 0));
        }
        for x in area.columns() {
            extend(x, -1, (0, 1));
            extend(x, self.size.height as i32, (0, -1));
        }
    }

    /// The heights of an area with a point more on every side, which slopes need.
    pub fn padded(
        &self,
        ground: &Ground,
        area: Area,
        is_flooded: bool,
        cancel: &CancelToken,
    ) -> Result<Vec<f32>> {
        let mut heights = self.heights(ground, area.grown(1, 1), cancel)?;
        if is_flooded {
            self.flood(&mut heights);
        }
        self.extrapolate(&mut heights, area.grown(1, 1), |own| own);
        Ok(heights)
    }

    /// What makes its heights, above the shore, into shares of the longer side. A land that is not in metres gets the
    /// slopes of real mountains, unless its peaks would then be higher than `peak`.
    pub fn proportion(&self, peak: f32) -> f32 {
        const STEEP_SLOPE: f32 = 0.8;
        let ([low, high], cells) = (self.statistics.range, self.cells());
        if self.params.is_sized() {
            return 1.0 / (self.params.spacing_at(self.size) as f32 * cells.longer_span() as f32);
        }
        let factor = peak / (high - self.shore).max((high - low) / 4.0).max(f32::MIN_POSITIVE);
        match self.params.generator.method {
            // It is not meant to pass for a real mountain.
            TerrainMethod::Takagi => factor,
            _ => factor.min(
                STEEP_SLOPE / (self.statistics.typical_rise * (cells.longer_span() + 1) as f32),
            ),
        }
    }
}
