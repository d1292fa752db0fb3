//! Terrain as the subject of a camera.

use super::job::TerrainJob;
use super::method::TerrainMethod;
use super::params::TerrainParams;
use crate::colour::Ramp;
use crate::error::Result;
use crate::families::landscape::{LandSubject, Projection, coarser, plan_view};
use crate::family::{Context, Planned};
use crate::raster::Size;

/// The most that the ground is above the sea, in sides of the land.
const PEAK: f32 = 0.16;
const WIREFRAME_PEAK: f32 = 0.22;

/// The land is made on the CPU, which is as quick as reading it back would be, and gives every backend the
/// same one to look at.
pub fn plan_terrain_view(params: &TerrainParams, size: Size, context: Context) -> Result<Planned> {
    let (view, (flat, grid)) =
        (&params.view, params.seen_from_above().unwrap_or((params.clone(), size)));
    plan_view(view, [size, grid], context, || {
        // These methods move old points too, so fewer levels are not a part of more.
        let moves_points = matches!(
            params.generator.method,
            TerrainMethod::Additions | TerrainMethod::SquareSquare | TerrainMethod::Hexagon
        );
        let levels = view.levels_seen().filter(|_| moves_points && params.erosion.steps == 0);
        let grid = levels.map_or(grid, |levels| coarser(grid, levels.max(1)).0);
        let peak = if view.projection == Projection::Wireframe { WIREFRAME_PEAK } else { PEAK };
        Ok(LandSubject {
            land: TerrainJob::new(&flat, grid, context.on_cpu())?.land(context.on_cpu(), peak)?,
            light_angle: params.light_angle,
            seed: params.generator.seed,
            ramp: params.palette.as_ref().map(Ramp::new),
            is_island: params.shaping.island,
            has_snow: true,
        })
    })
}
