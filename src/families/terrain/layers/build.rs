//! The order in which a layered land is made.

use super::detail::Detail;
use super::dunes::Dunes;
use super::landform::Landform;
use super::rivers::Rivers;
use super::{Layers, sediment};
use crate::error::{Error, Result};
use crate::families::terrain::erosion::{Flow, Regime, Waters, erode_by_levels};
use crate::families::terrain::params::TerrainParams;
use crate::families::terrain::raster::{Cells, Raster};
use crate::families::terrain::recipe::Recipe;
use crate::families::terrain::shape::{SeaLevel, default_water};
use crate::families::terrain::terraces::Terraces;
use crate::family::Context;
use crate::io::Heightmap;
use crate::numeric::float::{max, min, smoothstep};
use crate::numeric::{GradientNoise, hash};
use crate::raster::Size;

const BYTES_A_POINT: usize = 96;

/// The steps of thermal erosion after which fans have their full size.
const FULL_FANS: f32 = 40.0;

const ROLE: u64 = 1 << 44;

fn stretched(land: &Raster, top: f32) -> Raster {
    let [low, high] = land.range();
    land.mapped(|height, _| (height - low) / (high - low).max(f32::MIN_POSITIVE) * top)
}

impl TerrainParams {
    /// A heightmap has a shape already.
    pub fn effective_landform(&self) -> Option<Landform> {
        self.landform
            .or(self.shaping.island.then_some(Landform::Island))
            .filter(|_| self.heightmap.is_none())
    }

    /// The land in metres before any erosion, and the height of its water unless `sea-level` says otherwise.
    fn first_shape(&self, cells: Cells, relief: f32, context: Context) -> Result<(Raster, f32)> {
        if let Some(file) = &self.heightmap {
            let Heightmap { outline, heights, is_in_metres } = Heightmap::read(&file.path)?;
            if Some(outline) != file.outline {
                return Err(
                    Error::input("it has changed since the scene was read").at(file.path.display())
                );
            }
            let land =
                Raster { cells: Cells { size: outline.stored, wraps: false }, values: heights }
                    .resampled(cells);
            let is_kept = is_in_metres && self.relief.is_none();
            let land = if is_kept { land } else { stretched(&land, relief) };
            let low = land.range()[0];
            return Ok((land, if is_kept && low <= 0.0 { 0.01 } else { low - 1.0 }));
        }
        let mut plain = self.clone();
        plain.shaping.island = false;
        let recipe = Recipe::new(&plain, cells.size, context)?;
        let values = recipe.heights(
            &recipe.generators(context)?,
            cells.size.rect().into(),
            context.cancel,
        )?;
        let noise = stretched(&Raster { cells, values }, 1.0);
        let Some(landform) = self.effective_landform() else {
            let shore = relief * noise.quantile(default_water(self.erosion.steps > 0));
            return Ok((noise.mapped(|height, _| height * relief), shore));
        };
        let plan = landform.plan(&noise, self.generator.seed);
        let [low, high] = plan.range();
        Ok(match landform {
            Landform::Dunes => (stretched(&plan, 0.3 * relief), -1.0),
            _ => (
                plan.mapped(|height, _| height / (high - low).max(f32::MIN_POSITIVE) * relief),
                0.0,
            ),
        })
    }
}

impl Layers {
    /// For images of this shape. It is made on the CPU, so every backend has the same land.
    pub fn new(params: &TerrainParams, size: Size, context: Context) -> Result<Self> {
        let (cells, context, seed) =
            (params.own_grid(size), context.on_cpu(), params.generator.seed);
        context.memory.check(BYTES_A_POINT * cells.size.rect().area(), "the land's own grid")?;
        let (extent, relief) = (params.extent_at(size) as f32, params.relief_at(size) as f32);
        let (landform, spacing) =
            (params.effective_landform(), extent / cells.longer_span() as f32);
        let (mut rock, own_shore) = params.first_shape(cells, relief, context)?;
        let sea_level = |land: &Raster| match params.shaping.sea_level {
            Some(SeaLevel::Height(height)) => height as f32,
            Some(SeaLevel::Percent(percent)) => land.quantile(percent as f32 / 100.0),
            None => own_shore,
        };
        let [low, high] = rock.range();
        let (span, is_dunes) = (high - low, landform == Some(Landform::Dunes));
        let first_shore = if landform.is_some() { own_shore } else { sea_level(&rock) };
        let base_level = first_shore.clamp(low, high);

        let is_carved = params.erosion.steps > 0 && base_level < high;
        if is_carved || landform.is_some() {
            let mut land = rock.mapped(|height, _| height - base_level);
            if is_carved {
                let own = if params.heightmap.is_some() { Regime::AT_REST } else { Regime::RISING };
                land = erode_by_levels(
                    params.erosion,
                    landform.map_or(own, Landform::regime),
                    &land,
                    context,
                )?
                .0;
            }
            if let Some(landform) = landform {
                land = landform.finish(land, seed, context.cancel)?;
            }
            // The sea floor may have been deepened, and the peaks have what is left of the relief.
            let [deepest, peak] = land.range();
            let down =
                min(1.0, 0.3 * span / max(-deepest, 1e-9)).max(f32::from(landform.is_none()));
            let up = if params.heightmap.is_some() {
                1.0
            } else {
                (span + down * deepest.min(0.0)) / peak.max(1e-9)
            };
            rock =
                land.mapped(|height, _| base_level + height * if height < 0.0 { down } else { up });
        }

        if is_carved && params.heightmap.is_none() {
            rock = craggy(
                &rock,
                spacing,
                params.detail as f32,
                GradientNoise::new(seed, ROLE + 2, cells.spans()),
            );
        }
        let terraces = Terraces::new(params.beds, seed, rock.range(), base_level);
        let through = |land: Raster, curve: fn(&Terraces, f32) -> f32| match &terraces {
            Some(terraces) => land.mapped(|height, _| curve(terraces, height)),
            None => land,
        };
        // Sand has already slid.
        let thermal = if is_dunes { 0 } else { params.thermal };
        let mut bare = through(rock.clone(), Terraces::apply);
        let scree = sediment::crumble(&mut bare, spacing, thermal, context.cancel)?;
        if thermal > 0 {
            rock = through(bare.clone(), Terraces::undo);
        }
        let (mut ground, mut rivers) = (bare.joined(&scree, |rock, scree| rock + scree), None);
        let flow_over = |ground: &Raster| {
            Flow::over(&ground.mapped(|height, _| height - base_level), context.cancel)
        };
        // Silt would fill a crater.
        if is_carved && params.heightmap.is_none() && landform != Some(Landform::Volcano) {
            let mut above = ground.mapped(|height, _| height - base_level);
            Waters::settle(&flow_over(&ground)?, &mut above.values, high - base_level);
            let floors = above.blurred(2).joined(&above, min);
            ground = ground.joined(&floors, |old, floor| max(old, floor + base_level));
        }
        if thermal > 0 {
            let flow = flow_over(&ground)?;
            sediment::spread_fans(
                &mut ground,
                &flow,
                spacing,
                (thermal as f32 / FULL_FANS).sqrt().min(1.0),
            );
        }
        let shore = if landform.is_some() { sea_level(&ground) } else { first_shore };
        if is_carved
            && !matches!(landform, Some(Landform::Canyon | Landform::Dunes | Landform::Volcano))
        {
            rivers = Some(Rivers::new(
                &ground,
                &flow_over(&ground)?,
                (spacing, base_level),
                GradientNoise::new(seed, ROLE, cells.spans()),
            ));
        }

        let loose = if is_dunes {
            ground.mapped(|height, _| height + 0.05 * spacing)
        } else {
            top_of_sediment(&bare, &ground, spacing)
        };
        let mut layers = Self {
            spacing,
            rock,
            terraces,
            detail: Detail {
                key: hash::key(seed, ROLE + 1),
                strength: params.detail as f32 * f32::from(!is_dunes),
                spacing,
            },
            loose,
            dunes: is_dunes.then(|| Dunes::new(seed, cells, extent, relief)),
            rivers,
            base_level: if is_dunes { f32::MIN_POSITIVE } else { base_level },
            gain: 1.0,
            shore,
            range: [0.0; 2],
            is_alone: landform.is_some_and(Landform::is_alone),
        };
        layers.range = layers.heights().range();
        let ([low, high], pivot) = (layers.range, layers.base_level);
        if params.heightmap.is_none() && high > pivot {
            let gain = (low + relief - pivot) / (high - pivot);
            (layers.gain, layers.range) =
                (gain, [low + max(low - pivot, 0.0) * (gain - 1.0), low + relief]);
        }
        Ok(layers)
    }
}

/// Erosion leaves even faces, which this breaks into buttresses and ledges where they are steep.
fn craggy(rock: &Raster, spacing: f32, strength: f32, noise: GradientNoise) -> Raster {
    let steps = rock.cells.longer_span() as f32;
    let crags = rock.mapped(
        #[inline(always)]
        |_, place| {
            let fold = |number: u32, cells: f32| {
                (0.3 - noise.other(number).at(place, steps / cells).abs()) * cells
            };
            0.1 * fold(0, 22.0) + 0.15 * fold(1, 10.0) + 0.17 * fold(2, 4.5)
        },
    );
    let shares = rock.blurred(2).rises().mapped(|rise, _| {
        smoothstep(0.45, 0.95, rise / spacing) * (rise / spacing).clamp(1.0, 2.2)
    });
    rock.joined(&crags.joined(&shares, |crag, share| crag * share), |height, crag| {
        height + crag * spacing * strength
    })
}

/// Where sediment is thin, or still sliding, its top sinks under the lowest rock nearby.
fn top_of_sediment(rock: &Raster, ground: &Raster, spacing: f32) -> Raster {
    let buried = rock.by_neighbours(|rows| {
        rows.as_flattened().iter().fold(f32::MAX, |least, &own| min(least, own)) - 0.1 * spacing
    });
    let shares = ground.joined(rock, |top, rock| smoothstep(0.0, 0.14 * spacing, top - rock));
    let shares = shares.joined(&ground.rises(), |share, rise| {
        share * (1.0 - smoothstep(1.02, 1.25, rise / spacing / sediment::REPOSE))
    });
    let lifts = ground
        .joined(&buried, |top, buried| top - buried)
        .joined(&shares, |lift, share| lift * share);
    buried.joined(&lifts, |buried, lift| buried + lift).blurred(1)
}
