//! Terrain as the subject of a camera.

use super::biome::Biome;
use super::country::LayeredCountry;
use super::field::HeightField;
use super::job::TerrainJob;
use super::layers::Landform;
use super::method::TerrainMethod;
use super::params::TerrainParams;
use super::surveyed::PEAK;
use crate::error::Result;
use crate::families::landscape::nature::{Outlook, plan_nature};
use crate::families::landscape::{
    Land, LandBuilder, LandSubject, PreparedLand, coarser, plan_view,
};
use crate::family::{Context, Planned, Request};
use crate::numeric::Complex;
use crate::raster::Size;
use std::sync::Arc;

/// The most that the ground is above the sea, in sides of the land.
const WIREFRAME_PEAK: f32 = 0.22;
const TAKAGI_PEAK: f32 = 0.45;

/// What a later plan may take over.
#[derive(Clone)]
struct SeenTerrain {
    /// Without their camera.
    params: TerrainParams,
    /// Only a plan that itself follows another keeps it, as a single render has no use for it.
    field: Option<Arc<HeightField>>,
    land: Arc<PreparedLand>,
}

/// All of it, scaled so that its highest ground is at most `peak` above the sea, unless it is in metres.
fn land(field: &HeightField, peak: f32, context: Context) -> Result<Land> {
    let ([width, height], wraps) = (field.cells().spans(), field.cells().wraps);
    let size = if wraps { Size::new(width + 1, height + 1) } else { field.size };
    let (ground, area, factor) =
        (field.ground(context)?, size.rect().into(), field.proportion(peak));
    let heights = field
        .heights(&ground, area, context.cancel)?
        .into_iter()
        .map(|height| (height - field.shore) * factor);
    Ok(Land {
        size,
        heights: heights.collect(),
        water: field.rivers(&ground, area, context.cancel)?,
        wraps,
    })
}

/// The sun's degrees anticlockwise from the east and above the horizon, at an equinox at 45° north.
fn sun_at(hours: f64) -> [f64; 2] {
    let (angle, tilt) =
        (Complex::from_degrees(15.0 * (hours - 12.0)), std::f64::consts::FRAC_1_SQRT_2);
    [libm::atan2(-tilt * angle.re, -angle.im), libm::asin(tilt * angle.re)].map(f64::to_degrees)
}

fn plan_with_biome(
    params: &TerrainParams,
    biome: Biome,
    size: Size,
    request: Request,
) -> Result<Option<Planned>> {
    let (flat, grid) = params.seen_from_above().unwrap_or((params.clone(), size));
    let job = TerrainJob::new(&flat, grid, request.earlier, request.context)?;
    let Some(layers) = job.field.layers().cloned() else { return Ok(None) };
    let (surveyed, exaggeration) =
        (job.surveyed(request.context)?, params.view.exaggeration as f32);
    let outlook = Outlook {
        steepness: (exaggeration * surveyed.survey.slopes.quantile(0.97)).clamp(0.3, 2.0),
        country: Arc::new(LayeredCountry { layers, surveyed, zones: biome.zones(), exaggeration }),
        climate: biome.climate(),
        sun: params.time.map_or([params.light_angle, params.view.sun_height], sun_at),
        eye_height: params.eye_height.map(|metres| metres as f32),
        clearing: params.clearing,
        seed: params.generator.seed,
    };
    let mut view = params.view.clone();
    view.set_samples(params.effective_samples());
    Ok(Some(Planned {
        reusable: Some(Arc::new(job)),
        ..plan_nature(&view, size, outlook, request)?
    }))
}

/// The land is made on the CPU, which is as quick as reading it back would be, and gives every backend the
/// same one to look at.
pub fn plan_terrain_view(params: &TerrainParams, size: Size, request: Request) -> Result<Planned> {
    if let Some(biome) = params.biome.filter(|_| params.shows_nature())
        && let Some(planned) = plan_with_biome(params, biome, size, request)?
    {
        return Ok(planned);
    }
    let (unplaced, earlier) = (
        TerrainParams { view: params.view.without_camera(), ..params.clone() },
        request.earlier_scenery::<SeenTerrain>(),
    );
    let seen = match earlier.filter(|earlier| earlier.params == unplaced) {
        Some(same) => same.clone(),
        None => {
            prepare(unplaced, size, earlier.and_then(|earlier| earlier.field.as_ref()), request)?
        }
    };
    let mut view = params.view.clone();
    view.placement.is_whole = params.generator.method == TerrainMethod::Takagi;
    let planned = plan_view(&view, size, &seen.land);
    Ok(Planned { scenery: Some(Arc::new(seen)), ..planned })
}

fn prepare(
    params: TerrainParams,
    size: Size,
    earlier: Option<&Arc<HeightField>>,
    request: Request,
) -> Result<SeenTerrain> {
    let (flat, grid) = params.seen_from_above().unwrap_or((params.clone(), size));
    let (method, view, context) = (params.generator.method, &params.view, request.context);
    let is_takagi = method == TerrainMethod::Takagi;
    let builder = LandBuilder::new(view, grid, context)?;
    // These methods move old points too, so fewer levels are not a part of more.
    let moves_points = matches!(
        method,
        TerrainMethod::Additions | TerrainMethod::SquareSquare | TerrainMethod::Hexagon
    );
    let stops_early = moves_points && params.erosion.steps == 0 && !view.is_cut();
    let levels = view.levels_seen().filter(|_| stops_early);
    let grid = levels.map_or(grid, |levels| coarser(grid, levels.max(1)).0);
    let peak = match (is_takagi, view.is_wireframe()) {
        (true, _) => TAKAGI_PEAK,
        (false, true) => WIREFRAME_PEAK,
        (false, false) => PEAK,
    };
    let field = HeightField::new(&flat, grid, earlier, context.on_cpu())?;
    let mut land = land(&field, peak, context.on_cpu())?;
    let field = request.earlier.is_some().then_some(field);
    if view.is_wireframe() && params.shaping.sea_level.is_some() {
        land.flatten_sea();
    }
    let land = builder.build(LandSubject {
        land,
        light_angle: params.light_angle,
        seed: params.generator.seed,
        ramp: params.palette.as_ref().map(|palette| view.ramp(palette)),
        is_island: params.shaping.island
            || params.effective_landform().is_some_and(Landform::is_alone)
            || is_takagi && !view.is_wireframe(),
        has_snow: true,
    })?;
    Ok(SeenTerrain { params, field, land })
}
