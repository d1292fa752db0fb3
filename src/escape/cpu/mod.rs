//! Escape time on all cores, eight samples a vector.
//!
//! What a sample goes through depends on that sample alone, never on which others share its
//! vector. So windows, bands and thread counts cannot change a pixel, and neither can the choice
//! between AVX-512, AVX2 and NEON.

mod direct;
mod formula;
mod hop;
mod lanes;
mod leap;
mod miniature;
mod outcomes;
mod perturb;

use super::TILE;
use super::plan::{Method, Plan};
use super::reference::Tile;
use super::series::Series;
use super::view::Grid;
use crate::math::{EscapeField, Rect, Size};
use crate::progress::Share;
use fearless_simd::dispatch;
pub use outcomes::Tally;
use outcomes::{Outcomes, Rows};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A rectangle of the image, ready to be sampled any number of times.
pub struct Sampler<'a> {
    plan: &'a Plan,
    rect: Rect,
    tiles: Vec<Tile>,
}

impl<'a> Sampler<'a> {
    pub fn new(plan: &'a Plan, rect: Rect) -> Self {
        let tiles = match &plan.method {
            Method::Direct(_) => Vec::new(),
            Method::Perturbed(reference) => reference.tiles(rect),
        };
        Self { plan, rect, tiles }
    }

    /// One sample in each pixel, `jitter` pixels right of and below its centre. Without
    /// `distances`, those in the field may mean nothing.
    pub fn field(&self, jitter: [f64; 2], distances: bool, done: Share) -> (EscapeField, Tally) {
        let pieces = match self.plan.method {
            Method::Direct(_) => {
                self.rect.split(Size::new(TILE, TILE)).map(|rect| (rect, None)).collect()
            }
            Method::Perturbed(_) => {
                self.tiles.iter().map(|tile| (tile.rect, Some(&tile.series))).collect()
            }
        };
        compute(self.plan, self.rect, pieces, &self.plan.view.pixels(jitter), distances, done)
    }
}

/// Computes `pieces` of a grid, which cover `rect` and each have a series if the plan perturbs.
pub(super) fn compute(
    plan: &Plan,
    rect: Rect,
    pieces: Vec<(Rect, Option<&Series>)>,
    grid: &Grid,
    distances: bool,
    done: Share,
) -> (EscapeField, Tally) {
    let mut field = EscapeField::new(rect.area());
    let rows = Rows::new(&mut field, rect);
    let formula = plan.view.formula();
    let finished = AtomicUsize::new(0);
    let compute_piece = |(piece, series): (Rect, Option<&Series>)| {
        let mut outcomes = Outcomes::new(piece, plan.limit, formula, plan.view.escape_radius());
        match (&plan.method, series) {
            (Method::Direct(start), _) if !formula.is_quadratic() => {
                const F: usize = direct::GENERAL_FIELDS;
                dispatch!(plan.level, simd => direct::run::<_, F, true>(simd, start, grid, &mut outcomes));
            }
            (Method::Direct(start), _) if distances => {
                const F: usize = direct::FIELDS;
                dispatch!(plan.level, simd => direct::run::<_, F, true>(simd, start, grid, &mut outcomes));
            }
            (Method::Direct(start), _) => {
                const F: usize = direct::FIELDS;
                dispatch!(plan.level, simd => direct::run::<_, F, false>(simd, start, grid, &mut outcomes));
            }
            (Method::Perturbed(reference), Some(series)) if !formula.is_quadratic() => {
                const F: usize = perturb::GENERAL_FIELDS;
                dispatch!(plan.level, simd => perturb::run::<_, F>(simd, reference, series, grid, &mut outcomes));
            }
            (Method::Perturbed(reference), Some(series)) => {
                const F: usize = perturb::FIELDS;
                dispatch!(plan.level, simd => perturb::run::<_, F>(simd, reference, series, grid, &mut outcomes));
            }
            (Method::Perturbed(_), None) => unreachable!("perturbed pieces have a series"),
        }
        dispatch!(plan.level, _ => outcomes.write(&rows));
        done(
            (finished.fetch_add(piece.area(), Relaxed) + piece.area()) as f64 / rect.area() as f64,
        );
        outcomes.tally
    };
    let tally = pieces
        .into_par_iter()
        .with_max_len(1)
        .map(compute_piece)
        .reduce(Tally::default, Tally::plus);
    drop(rows);
    plan.view.unstretch(&mut field.distances);
    (field, tally)
}
