//! The methods that refine a lattice level by level.
//!
//! To make an area, each level needs only the part of the one before that lies under it, and a halo.
//! [`Lattice::ladder`] lists those parts, and the twins in `cpu` and `gpu` climb it.

pub mod cpu;
pub mod gpu;
mod hexagon;

use super::guide::Guide;
use super::noise::Displacement;
use super::resample::Sampling;
use super::world::{Area, Grid, World};
use super::{Method, Params};
use hexagon::Hexagons;

/// One level's refinement.
#[derive(Clone, Copy)]
pub struct Rung {
    /// The coarse points that it reads, and the fine ones that it makes.
    pub coarse: Area,
    pub fine: Area,
    /// The coarse cells that become four fine points each, and for diamond-square, those whose
    /// centres it needs.
    pub cells: Area,
    pub centres: Area,
    /// For the new points, at their fine coordinates.
    pub noise: Displacement,
    /// For diamond-square, the coarse coordinate of the world's far edges, or -1 for no edges.
    pub edge: i32,
    /// For hexagons, the axis that is tripled, and the fine lattice's period or 0.
    pub axis: u32,
    pub period: [i32; 2],
}

pub struct Ladder {
    pub start: Grid,
    pub rungs: Vec<Rung>,
    /// How to get the area from the last level, if that is not on the grid.
    pub sampling: Option<Sampling>,
}

pub struct Lattice {
    pub method: Method,
    pub cubic: bool,
    params: Params,
    world: World,
    guide: Option<Guide>,
}

impl Lattice {
    pub fn new(params: &Params, world: World, guide: Option<Guide>) -> Self {
        Self { method: params.method, cubic: params.cubic, params: params.clone(), world, guide }
    }

    pub fn ladder(&self, area: Area) -> Ladder {
        if self.method == Method::Hexagon {
            return Hexagons::new(&self.params, self.world).ladder(area, self.guide.as_ref());
        }
        let first_level = self.guide.as_ref().map_or(0, |guide| guide.level.min(self.world.levels));
        let mut needed = area;
        let mut rungs = Vec::new();
        for level in (first_level..self.world.levels).rev() {
            rungs.push(self.rung(level, needed));
            needed = rungs[rungs.len() - 1].coarse;
        }
        rungs.reverse();
        Ladder { start: self.start(first_level, needed), rungs, sampling: None }
    }

    /// The rung from `level` to the next that makes at least `needed`.
    fn rung(&self, level: u32, needed: Area) -> Rung {
        let cells =
            Area::spanning(needed.first().map(|at| at >> 1), needed.last().map(|at| at >> 1));
        let fine =
            Area::spanning(cells.first().map(|at| 2 * at), cells.last().map(|at| 2 * at + 1));
        let (centres, coarse) = match self.method {
            Method::Triangle => (cells, cells.grown(0, 1)),
            Method::SquareSquare => (cells, cells.grown(1, 1)),
            _ if self.cubic => (cells.grown(2, 1), cells.grown(3, 3)),
            _ => (cells.grown(1, 0), cells.grown(1, 1)),
        };
        // The cubic's wider stencil has no three-neighbour form, so it looks past the edge instead.
        let edge = if self.world.period.is_some() || self.cubic { -1 } else { 1 << level };
        let noise =
            Displacement::new(&self.params, level + 1, level.into(), self.world.masks(level + 1));
        Rung { coarse, fine, cells, centres, noise, edge, axis: 0, period: [0; 2] }
    }

    fn start(&self, level: u32, area: Area) -> Grid {
        let corners = Displacement::new(&self.params, 0, 0.0, self.world.masks(0));
        // Square-square's points are the centres of their cells.
        let inset = if self.method == Method::SquareSquare { 0.5 } else { 0.0 };
        let spacing = f64::from(self.world.side() >> level);
        let position = |index: i32| (f64::from(index) + inset) * spacing - inset;
        start_grid(area, |x, y| match &self.guide {
            Some(guide) => guide.height(&self.world, [position(x), position(y)]),
            None if self.params.noise.is_constant() => 0,
            None => corners.at(x, y),
        })
    }
}

fn start_grid(area: Area, height: impl Fn(i32, i32) -> i32) -> Grid {
    let points = area.rows().flat_map(|y| area.columns().map(move |x| (x, y)));
    Grid { area, heights: points.map(|(x, y)| height(x, y)).collect() }
}
