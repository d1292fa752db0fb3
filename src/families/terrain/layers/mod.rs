//! A land in metres that is made whole, on a grid that does not depend on the image.
//!
//! It has three layers: bedrock, the loose sediment that lies on it, and rivers. An image finer than the grid gets
//! further levels of detail in the bedrock. The ground is the higher of the first two, so rock breaks through scree
//! and silt along edges that are fractal at every level. All of it is f32 arithmetic that every machine rounds alike.

mod build;
mod detail;
mod dunes;
mod glaciers;
mod landform;
mod rivers;
mod sediment;

pub use landform::Landform;

use super::raster::{Axes, Cells, Patch, Raster, axes_of, by_rows};
use super::terraces::Terraces;
use crate::numeric::float::{max, mix, smoothstep};
use detail::Detail;
use dunes::Dunes;
use rivers::Rivers;

pub struct Layers {
    /// The metres between the points of its grid.
    pub spacing: f32,
    /// Before the terraces.
    rock: Raster,
    terraces: Option<Terraces>,
    detail: Detail,
    /// The top of the sediment, which lies under the rock where there is none.
    loose: Raster,
    dunes: Option<Dunes>,
    rivers: Option<Rivers>,
    /// Heights above this are multiplied by the gain, which restores the relief that erosion took.
    base_level: f32,
    gain: f32,
    /// Of the sea or the lakes. It is below all ground if there are none.
    pub shore: f32,
    pub range: [f32; 2],
    /// Nothing but sea lies beyond its edges.
    pub is_alone: bool,
}

/// What there is at one point.
#[derive(Clone, Copy, Default)]
pub struct Surface {
    pub height: f32,
    /// Of the water. On dry land it is negative, and 0 at the water's edge.
    pub depth: f32,
    /// The share that sediment covers.
    pub sediment: f32,
}

impl Surface {
    /// The share of a cell of this side that water covers.
    #[inline(always)]
    pub fn water(self, step: f32) -> f32 {
        smoothstep(-0.06 * step, 0.06 * step, self.depth)
    }
}

impl Layers {
    pub fn cells(&self) -> Cells {
        self.rock.cells
    }

    /// At some places on its grid, with the detail that points so many of its steps apart can show.
    pub fn surface(&self, axes: &Axes, step: f64) -> Vec<Surface> {
        let level = (0..30).find(|&level| step * f64::from(1 << level) >= 0.999).unwrap_or(30);
        let (smooth, loose) = (self.rock.sampled(axes), self.loose.sampled(axes));
        let detailed = (level > 0).then(|| {
            let axes = axes
                .each_ref()
                .map(|all| Vec::from_iter(all.iter().map(|at| at * f64::from(1 << level))));
            self.detail.refined(&self.rock, level, Patch::area_for(&axes)).sampled(&axes)
        });
        let rivers = self.rivers.as_ref().map(|rivers| rivers.sampled(axes));
        let shares = [0, 1].map(|axis| {
            Vec::from_iter(
                axes[axis]
                    .iter()
                    .map(|at| (at / f64::from(self.cells().spans()[axis])).rem_euclid(1.0) as f32),
            )
        });
        // Sediment fades out over about one point.
        let fringe = 0.05 * self.spacing * (step as f32).min(1.0) + 0.05;
        by_rows(
            [axes[0].len(), axes[1].len()],
            #[inline(always)]
            |y, row: &mut [Surface]| {
                let range = y * row.len()..(y + 1) * row.len();
                let (smooth, mut loose) = (&smooth[range.clone()], loose[range.clone()].to_vec());
                let mut rock = detailed.as_ref().map_or(smooth, |own| &own[range.clone()]).to_vec();
                match &self.dunes {
                    Some(dunes) => loose.iter_mut().zip(&shares[0]).for_each(
                        #[inline(always)]
                        |(top, &x)| *top += dunes.at([x, shares[1][y]]),
                    ),
                    None => (0..row.len()).for_each(|x| loose[x] += 0.3 * (rock[x] - smooth[x])),
                }
                if let Some(terraces) = &self.terraces {
                    rock.iter_mut().for_each(|height| *height = terraces.apply(*height));
                }
                for (x, surface) in row.iter_mut().enumerate() {
                    let sediment = smoothstep(-fringe, fringe, loose[x] - rock[x]);
                    *surface =
                        Surface { height: max(rock[x], loose[x]), depth: f32::MIN, sediment };
                }
                if let Some([banks, levels]) = &rivers {
                    for (surface, (&bank, &level)) in
                        row.iter_mut().zip(banks[range.clone()].iter().zip(&levels[range]))
                    {
                        let (bed, share) = Rivers::bed(bank, level, self.spacing);
                        *surface = Surface {
                            height: mix(surface.height, bed, share),
                            depth: level - bed,
                            sediment: max(surface.sediment, share),
                        };
                    }
                }
                for surface in row {
                    surface.height +=
                        max(surface.height - self.base_level, 0.0) * (self.gain - 1.0);
                    surface.depth = max(surface.depth, self.shore - surface.height);
                }
            },
        )
    }

    /// The ground at the points of its own grid.
    pub fn heights(&self) -> Raster {
        let (cells, axes) = (self.cells(), axes_of(self.cells().size.rect().into(), [1.0; 2]));
        Raster {
            cells,
            values: self.surface(&axes, 1.0).iter().map(|surface| surface.height).collect(),
        }
    }
}
