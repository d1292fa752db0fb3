//! What the pixels of one region are perturbed from: orbits, skips and series.

use super::miniature::Miniature;
use super::orbit::Ending;
use super::series::Series;
use super::table::Table;
use super::tracer::{Seed, Tracer};
use super::view::View;
use super::{Precision, TILE};
use crate::error::Result;
use crate::host::Host;
use crate::math::simd::Level;
use crate::math::{Rect, Size};
use crate::progress::Stage;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

/// Each level of series is this many times narrower than the one above.
const BRANCHING: u32 = 4;

/// Enough squares for all levels across the widest image.
const KEPT_SQUARES: usize = 1 << 13;

/// How pixels are found to be periodic: by comparing z^n, each time they rebase near 0, with an
/// earlier value. A difference within the tolerance is one that moving the sample could close.
#[derive(Clone, Copy, Debug)]
pub struct Cycles {
    /// z^n is compared in units of 2^this, about a pixel.
    pub unit_exponent: i32,
    /// False for a Julia set that is known to have no interior.
    possible: bool,
    power: i32,
}

impl Cycles {
    /// Above 2^this units, z^n is too coarse to compare.
    pub const MAX_EXPONENT: i32 = 40;

    /// The exponent of |z| below which z^n can be compared.
    pub fn attention(&self) -> i32 {
        (self.unit_exponent + Self::MAX_EXPONENT) / self.power
    }

    pub fn tolerance(&self, precision: Precision) -> f64 {
        if self.possible { precision.allowance() } else { 0.0 }
    }
}

pub struct Reference {
    pub view: View,
    pub table: Table,
    pub cycles: Cycles,
    pub miniature: Option<Miniature>,
    /// An orbit ends on a nucleus outside the view, so pixels must follow it in f64.
    pub needs_f64: bool,
    /// The most steps that were traced for an orbit.
    pub length: u64,
    /// An orbit stopped at the iteration limit, so it does not serve a higher one.
    pub cut_short: bool,
    level: Level,
    limit: u64,
    root: Series,
    /// The series of recent squares above the tiles, by their side and corner.
    squares: Mutex<HashMap<[u32; 3], Series>>,
}

/// The part of a tile to compute, and where its samples start.
pub struct Tile {
    pub rect: Rect,
    pub series: Series,
}

impl Reference {
    /// `deeper` is for a view with the same centre, whose orbits then serve this one.
    pub fn new(
        view: View,
        limit: u64,
        precision: Precision,
        deeper: Option<&Self>,
        host: Host,
    ) -> Result<Self> {
        let (Host { level, progress, .. }, deeper) = (host, deeper.map(|deeper| &deeper.table));
        let seeds: &[Seed] =
            if view.is_julia() { &[Seed::Critical, Seed::Centre] } else { &[Seed::Critical] };
        let mut orbits = Vec::new();
        for (done, &seed) in seeds.iter().enumerate() {
            let share = |part: f64| (done as f64 + part) / seeds.len() as f64;
            let progress = &|part| progress(Stage::ReferenceOrbit, share(part));
            orbits.push(
                Tracer { view: &view, limit, precision, host, progress }.trace(seed, deeper)?,
            );
        }
        progress(Stage::ReferenceOrbit, 1.0);

        // Creases can hold orbits although that of 0 escapes.
        let formula = view.formula();
        let possible =
            formula.has_creases() || !(view.is_julia() && orbits[0].ending == Ending::Escaped);
        let cycles = Cycles {
            unit_exponent: view.resolution().exponent,
            possible,
            power: formula.power as i32,
        };
        let needs_f64 = orbits.iter().any(|orbit| orbit.ending == Ending::FarNucleus);
        let length = orbits.iter().map(|orbit| orbit.traced).max().unwrap_or(0);
        let cut_short = orbits.iter().any(|orbit| orbit.ending == Ending::Limit);
        let table = Table::new(orbits, &view);
        let root = Series::first(&view, &table);
        let miniature = Miniature::find(&table, view.radius(), Precision::F64)
            .filter(|_| formula.is_quadratic());
        let mut reference = Self {
            view,
            table,
            cycles,
            miniature,
            needs_f64,
            length,
            cut_short,
            level,
            limit,
            root,
            squares: Mutex::default(),
        };
        reference.set_limit(limit);
        Ok(reference)
    }

    /// Changes the iteration limit, which must not rise if an orbit was cut short.
    pub fn set_limit(&mut self, limit: u64) {
        (self.limit, self.squares) = (limit, Mutex::default());
        self.root = self.advanced(Series::first(&self.view, &self.table));
    }

    /// The series that holds for the whole region.
    pub fn root(&self) -> &Series {
        &self.root
    }

    /// The tiles that touch `rect`. A tile's series does not depend on which others are asked for.
    pub fn tiles(&self, rect: Rect) -> Vec<Tile> {
        let longest = self.view.region.width.max(self.view.region.height);
        let mut side = TILE;
        while side * BRANCHING < longest {
            side *= BRANCHING;
        }
        self.descend(&self.root, rect, side)
    }

    fn descend(&self, parent: &Series, rect: Rect, side: u32) -> Vec<Tile> {
        let cells: Vec<Rect> = rect.cells(Size::new(side, side)).collect();
        let tiles_in = |cell: Rect| {
            let (whole, rect) = (cell.intersect(self.view.region)?, cell.intersect(rect)?);
            let series = || self.advanced(parent.within(self.view.disc(whole)));
            Some(match side {
                TILE => vec![Tile { rect, series: series() }],
                _ => self.descend(
                    &self.square([side, cell.x, cell.y], series),
                    rect,
                    side / BRANCHING,
                ),
            })
        };
        cells.into_par_iter().filter_map(tiles_in).flatten_iter().collect()
    }

    fn square(&self, key: [u32; 3], series: impl FnOnce() -> Series) -> Series {
        let squares = || self.squares.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(series) = squares().get(&key) {
            return series.clone();
        }
        let (series, mut squares) = (series(), squares());
        if squares.len() >= KEPT_SQUARES {
            squares.clear();
        }
        squares.entry(key).or_insert(series).clone()
    }

    fn advanced(&self, mut series: Series) -> Series {
        let Self { table, cycles, limit, .. } = self;
        fearless_simd::dispatch!(self.level, _ => series.advance(table, cycles, *limit));
        series
    }
}
