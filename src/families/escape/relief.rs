//! Escape times as land: the set is an island, and the sea is deeper where points escape sooner.

use super::cpu;
use super::job::EscapeJob;
use super::params::EscapeParams;
use super::style::Colouring;
use super::view::CENTRE;
use crate::colour::{Colour, Gradient, Palette, Ramp};
use crate::error::Result;
use crate::families::landscape::{Land, LandBuilder, LandSubject, PreparedLand, plan_view};
use crate::family::{Planned, Request};
use crate::numeric::float::{decay, hypot, log2};
use crate::progress::Stage;
use crate::raster::{EscapeField, Mask, Size};
use std::sync::Arc;

/// In sides of the land: the highest ground, the deepest sea, and how far inland the ground takes to
/// rise halfway.
const HEIGHT: f32 = 0.075;
const DEPTH: f32 = 0.02;
const HALF_RISE: f32 = 0.07;

/// A point is land if its distance estimate is below this many cells, so that filaments show,
/// but those may make no more than this share of the view.
const SHORE: f32 = 0.8;
const MOST_FILAMENTS: f32 = 0.3;

/// The colours from the shore to the peaks, and the terraces that bands make of them.
const RAMP_STOPS: u32 = 32;
const TERRACES: f32 = 8.0;

/// By distance, the colours start to change this far inland, in sides of the land.
const FIRST_DISTANCE: f32 = 0.002;

/// The colours of a land from its shore to its highest point.
fn ramp(params: &EscapeParams, land: &Land) -> Ramp {
    // Dark filaments would be lost against the sea, and pale wires against the paper.
    let (style, paper) =
        (&params.style, params.view.is_wireframe().then_some(Colour::hex(0xffffff)));
    let whole = Ramp::new(&style.palette.standing_out_from(paper));
    let top = land.heights.iter().fold(f32::MIN_POSITIVE, |top, &height| top.max(height));
    let octaves_inland = |share: f32| {
        let inland = -HALF_RISE * log2(1.0 - share * top / HEIGHT);
        log2(1.0 + inland / FIRST_DISTANCE).max(1e-9)
    };
    let colour = |stop: u32| {
        let share = stop as f32 / (RAMP_STOPS - 1) as f32;
        let share = match style.colouring {
            Colouring::Bands => (share * TERRACES).floor().min(TERRACES - 1.0) / (TERRACES - 1.0),
            Colouring::Distance => octaves_inland(share) / octaves_inland(1.0),
            _ => share,
        };
        let turns = share * style.cycles().map_or(whole.turns, |cycles| cycles as f32);
        let [r, g, b, _] = whole.gradient.at(Gradient::locate(turns + style.offset.fract() as f32));
        Colour::from_linear([r, g, b])
    };
    Ramp::new(&Palette::of((0..RAMP_STOPS).map(colour).collect()))
}

/// `lateness` rises from 0 to about 1 with a point's escape time.
fn land(field: &EscapeField, size: Size, lateness: impl Fn(usize) -> f32) -> Land {
    let distance = |index: usize| hypot(field.distances[index][0], field.distances[index][1]);
    let mut outside: Vec<f32> =
        (0..field.counts.len()).filter(|&index| field.counts[index] > 0).map(distance).collect();
    let rank = (MOST_FILAMENTS * field.counts.len() as f32) as usize;
    let shore = if rank < outside.len() {
        outside.select_nth_unstable_by(rank, f32::total_cmp).1.min(SHORE)
    } else {
        SHORE
    };
    let is_land: Vec<bool> = (0..field.counts.len())
        .map(|index| field.counts[index] == 0 || distance(index) < shore)
        .collect();
    let (inland, side) = (distances_inland(&is_land, size), size.width.max(size.height) as f32);
    let height = |index: usize| match is_land[index] {
        true => HEIGHT * (1.0 - decay(inland[index] / side / HALF_RISE)),
        // The last factor shelves the floor up to the shore.
        false => {
            -DEPTH * decay(6.0 * lateness(index)) * (1.0 - decay(distance(index) / shore - 1.0))
        }
    };
    Land { size, heights: (0..is_land.len()).map(height).collect(), water: None, wraps: false }
}

/// The cells from each point to the nearest water. Beyond the edge is water too.
fn distances_inland(is_land: &[bool], size: Size) -> Vec<f32> {
    let water = Mask { size, pixels: is_land.iter().map(|land| !land).collect() };
    let distance = |(index, [right, down]): (usize, [i32; 2])| {
        let (x, y) = size.rect().pixel_at(index);
        let to_edge = (x + 1).min(y + 1).min(size.width - x).min(size.height - y);
        ((right * right + down * down) as f32).sqrt().min(to_edge as f32)
    };
    water.offsets_to_nearest().into_iter().enumerate().map(distance).collect()
}

/// What a later plan may take over.
#[derive(Clone)]
struct Relief {
    /// Without their camera.
    params: EscapeParams,
    job: Arc<EscapeJob>,
    land: Arc<PreparedLand>,
}

/// Records the iteration limit in `params`.
pub fn plan_relief(params: &mut EscapeParams, size: Size, request: Request) -> Result<Planned> {
    let unplaced = EscapeParams { view: params.view.without_camera(), ..params.clone() };
    let serves = |earlier: &&Relief| {
        earlier.params == unplaced && (request.borrows_orbits || !earlier.job.plan.reuses_orbit())
    };
    let relief = match request.earlier_scenery().filter(serves) {
        Some(same) => same.clone(),
        None => prepare(unplaced, size, request)?,
    };
    params.location.iterations = Some(relief.job.plan.limit);
    let planned = relief.job.underlying(plan_view(&params.view, size, &relief.land));
    Ok(Planned { scenery: Some(Arc::new(relief)), ..planned })
}

/// The land is made on the CPU, so that every backend looks at the same one.
fn prepare(params: EscapeParams, size: Size, request: Request) -> Result<Relief> {
    let (context, (mut flat, grid)) =
        (request.context, params.seen_from_above().unwrap_or((params.clone(), size)));
    let builder = LandBuilder::new(&params.view, grid, context)?;
    let job = EscapeJob::new(&mut flat, grid, Request { context: context.on_cpu(), ..request })?;
    let (fit, done) = (job.fit(context.cancel)?, |share| (context.progress)(Stage::Pixels, share));
    let (field, _) =
        cpu::Sampler::new(&job.plan, grid.rect(), context.cancel)?.field(CENTRE, true, &done)?;
    let steps = |index: usize| {
        field.counts[index].wrapping_sub(fit.origin) as i64 as f32 + field.fractions[index]
    };
    let land = land(&field, grid, |index| fit.position(steps(index)));
    drop(field);
    let light_angle = params.style.light_angle;
    let ramp = params.has_own_colours().then(|| ramp(&params, &land));
    let land = builder.build(LandSubject {
        land,
        light_angle,
        seed: 0,
        ramp,
        is_island: true,
        has_snow: false,
    })?;
    Ok(Relief { params, job: Arc::new(job), land })
}
