//! Finding places to zoom: the minibrot in a view, and a wander to a new place at some depth.

mod misiurewicz;
mod newton;
mod nucleus;
mod typed_nucleus;
mod unskew;

pub use misiurewicz::{Preperiodic, misiurewicz};
pub use nucleus::Nucleus;
pub use unskew::unskewed;

use super::cpu;
use super::formula::Formula;
use super::location::Location;
use super::plan::EscapePlan;
use super::view::point_at;
use crate::error::{Error, Result};
use crate::family::Context;
use crate::numeric::float::hypot;
use crate::numeric::{Decimal, hash};
use crate::progress::Stage;
use crate::raster::Size;

/// What a wander looks at, and by how many powers of ten it closes in on a pixel of that.
const PREVIEW: Size = Size::new(48, 48);
const DIVE_DIGITS: f64 = 1.0;

/// No turn is taken above this depth, where minibrots are too large to leave a mark.
const FIRST_TURN_DIGITS: f64 = 6.0;

/// Each turn multiplies the iterations by about the power, so only the last few are taken: this
/// many for z² + c.
const MAX_TURNS: i32 = 6;

/// A wander may end at a turn whose depth in digits is within this ratio of the target.
const NEAR_ENOUGH: f64 = 0.985;

/// Where the edge is lost, a wander goes back by one more stage each time.
const MAX_DEAD_ENDS: usize = 40;

/// The deepest that a wander goes, as a power of ten.
const MAX_DIGITS: f64 = 5000.0;

fn digits(zoom: &Decimal) -> f64 {
    zoom.to_float_exp().log10()
}

/// The power of ten of a zoom that a wander can reach.
pub fn target_digits(zoom: &Decimal) -> Result<f64> {
    let refusal = || Error::input(format!("it must be a zoom such as 1e300, up to 1e{MAX_DIGITS}"));
    Some(digits(zoom))
        .filter(|&digits| digits > 0.0 && digits <= MAX_DIGITS + 1e-6)
        .ok_or_else(refusal)
}

fn zoom_of(digits: f64) -> Result<Decimal> {
    format!("{:.3}e{}", libm::exp10(digits - digits.floor()), digits.floor()).parse()
}

pub fn check_for_minibrots(params: &Location) -> Result<()> {
    if params.c.is_some() || !params.recurrence()?.can_perturb() {
        return Err(Error::input(
            "minibrots are only found in the plane of c, for polynomials and their quotients; a Julia set has Misiurewicz points",
        ));
    }
    Ok(())
}

/// The minibrot of lowest period whose nucleus is in the view.
pub fn minibrot(params: &Location, size: Size, context: Context) -> Result<Nucleus> {
    check_for_minibrots(params)?;
    let limit = EscapePlan::new(params, size, None, context)?.limit;
    nucleus::lowest(params, size, limit, context)?.ok_or_else(|| {
        Error::input(format!("no minibrot of a period up to {limit} was found; the view must show some of the set's edge"))
    })
}

impl Nucleus {
    /// As text, since it may be too small for a float.
    pub fn size(&self) -> String {
        let order = self.digits.ceil();
        format!("{:.3}e{}", libm::exp10(order - self.digits), -order + 0.0)
    }

    /// The view `part` of the way, in powers of ten, from one that holds it to the minibrot itself.
    pub fn view(&self, from: &Location, part: f64) -> Result<Location> {
        let (start, [re, im]) = (digits(&from.zoom), self.point.clone());
        let zoom = zoom_of((start + part * (self.digits - 0.05 - start)).max(-3.0))?;
        Ok(Location { re, im, zoom, iterations: None, ..from.clone() })
    }
}

/// Goes down to about 10^target. Closing in on a minibrot from off its centre doubles the pattern
/// around it, which is seen best at (n² - 1)/n² of its depth; the turns below build on that.
pub fn wander(start: &Location, target: f64, seed: u64, context: Context) -> Result<Location> {
    let formula = start.recurrence()?;
    if !formula.can_perturb() {
        return Err(Error::input("formula: only polynomials and their quotients zoom deeply"));
    }
    if digits(&start.zoom) >= target {
        return Err(Error::input("depth: the view is already that deep"));
    }
    let power = f64::from(formula.degree().max(2));
    let best_part = 1.0 - 1.0 / (power * power);
    // A minibrot that is found at one depth is about this many times as deep.
    let deepening = best_part * power / (power - 1.0);
    let has_minibrots =
        start.built_in().is_some_and(Formula::can_find_minibrots) && start.c.is_none();
    let quiet = context.quiet();

    // The turns that are left are worth taking from this depth on.
    let turn_depth = |turns: i32| 0.97 * target / deepening.powi(turns);
    let turns = (0..=(MAX_TURNS / (power as i32 - 1)).max(2))
        .rfind(|&turns| turn_depth(turns) >= FIRST_TURN_DIGITS);
    let mut way = vec![(start.clone(), turns.filter(|_| has_minibrots).unwrap_or(0))];
    let mut dead_ends = 0;
    for stage in 0.. {
        let (here, mut turns) = way[way.len() - 1].clone();
        (context.progress)(Stage::Searching, (digits(&here.zoom) / target).max(0.0));
        if digits(&here.zoom) >= target - 0.01 {
            return Ok(Location { iterations: None, ..here });
        }
        let Some(mut next) = dive(&here, hash::key(seed, stage), target, quiet)? else {
            if way.len() == 1 || dead_ends == MAX_DEAD_ENDS {
                break;
            }
            dead_ends += 1;
            way.truncate(way.len().saturating_sub(dead_ends).max(1));
            continue;
        };
        let wants_turn = turns > 0 && digits(&next.zoom) >= turn_depth(turns);
        let limit = next.iterations.unwrap_or(u64::MAX);
        if let Some(found) = wants_turn
            .then(|| nucleus::lowest(&next, PREVIEW, limit, context))
            .transpose()?
            .flatten()
        {
            // The last turn is the picture, so it must not fall short.
            let depth = (found.digits * best_part).min(target / NEAR_ENOUGH);
            if depth > digits(&next.zoom) && (turns > 1 || depth >= NEAR_ENOUGH * target) {
                let [re, im] = found.point;
                next = Location { re, im, zoom: zoom_of(depth)?, iterations: None, ..next };
                if depth >= NEAR_ENOUGH * target {
                    return Ok(next);
                }
                turns -= 1;
            }
        }
        way.push((next, turns));
    }
    Err(Error::input("the wander lost the edge of the set; try another view or seed"))
}

/// Closes in on a random pixel at the edge of the set, off the centre and among the quicker to
/// escape, which keeps clear of the set's slow necks. The new view has a limit that suits it.
fn dive(params: &Location, random: u32, target: f64, context: Context) -> Result<Option<Location>> {
    let plan = EscapePlan::new(params, PREVIEW, None, context)?;
    let (field, rect) = (
        cpu::Sampler::new(&plan, PREVIEW.rect(), context.cancel)?.field([0.0; 2], true, &|_| ())?.0,
        PREVIEW.rect(),
    );
    let distance = |&index: &usize| hypot(field.distances[index][0], field.distances[index][1]);
    let is_off_centre = |&index: &usize| {
        let (x, y) = rect.pixel_at(index);
        (2 * x + 1).abs_diff(rect.width).max((2 * y + 1).abs_diff(rect.height)) > rect.width / 5
    };
    let mut edge: Vec<usize> = (0..rect.area()).filter(|&index| field.counts[index] > 0).collect();
    edge.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    edge.truncate(edge.partition_point(|index| distance(index) < 0.25).max(1));
    if edge.iter().any(is_off_centre) {
        edge.retain(is_off_centre);
    }
    edge.sort_by_key(|&index| field.counts[index]);
    let chosen = edge
        .get(random as usize % (edge.len() * 2 / 3).max(1))
        .filter(|index| distance(index) < 8.0);
    // Where a fold's dust fills the view, all that lies below it is noise too.
    let clear = (0..rect.area()).filter(|index| distance(index) > 0.25).count();
    let is_noise = !params.recurrence()?.is_conformal() && clear < rect.area() / 5;
    let Some(&chosen) = chosen.filter(|_| !is_noise) else { return Ok(None) };

    let (x, y) = rect.pixel_at(chosen);
    let [re, im] = point_at(params, PREVIEW, [f64::from(x) + 0.5, f64::from(y) + 0.5]);
    let closer = if distance(&chosen) < 0.5 { DIVE_DIGITS } else { 0.1 };
    let zoom = zoom_of((digits(&params.zoom) + closer).min(target))?;
    let iterations = Some(3 * field.counts[chosen] + 1000);
    Ok(Some(Location { re, im, zoom, iterations, ..params.clone() }))
}
