//! Floats on the grid of a whole land or on a patch of it, and their values between the points.

use super::world::Area;
use crate::raster::Size;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

/// The points of a whole land, which for a wrapped one are one period of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cells {
    pub size: Size,
    pub wraps: bool,
}

impl Cells {
    #[inline(always)]
    pub fn neighbour(self, (x, y): (u32, u32), (right, down): (i32, i32)) -> Option<usize> {
        let along = |at: u32, step: i32, side: u32| match at.wrapping_add_signed(step) {
            next if next < side => Some(next),
            _ => self.wraps.then_some(if step < 0 { side - 1 } else { 0 }),
        };
        let (x, y) = (along(x, right, self.size.width)?, along(y, down, self.size.height)?);
        Some(y as usize * self.size.width as usize + x as usize)
    }

    pub fn is_edge(self, cell: usize) -> bool {
        let (x, y) = self.size.rect().pixel_at(cell);
        !self.wraps && (x == 0 || y == 0 || x + 1 == self.size.width || y + 1 == self.size.height)
    }

    /// The steps from edge to edge along each axis.
    pub fn spans(self) -> [u32; 2] {
        [self.size.width, self.size.height].map(|points| (points - u32::from(!self.wraps)).max(1))
    }

    pub fn longer_span(self) -> u32 {
        self.spans()[0].max(self.spans()[1])
    }

    /// Beyond its edges a land repeats, or else is mirrored.
    #[inline]
    pub fn folded(self, axis: usize, at: i32) -> usize {
        let span = self.spans()[axis] as i32;
        match at {
            _ if (0..span).contains(&at) => at as usize,
            _ if self.wraps => at.rem_euclid(span) as usize,
            _ => (span - (at.rem_euclid(2 * span) - span).abs()) as usize,
        }
    }

    /// The points within a square around one, each with its offset.
    pub fn around(self, cell: usize, reach: i32) -> impl Iterator<Item = (usize, [i32; 2])> {
        let ((x, y), sides) =
            (self.size.rect().pixel_at(cell), [self.size.width, self.size.height]);
        let along = move |axis: usize, from: u32| {
            let is_there = move |step: &i32| {
                self.wraps || (0..sides[axis] as i32).contains(&(from as i32 + step))
            };
            (-reach..=reach)
                .filter(is_there)
                .map(move |step| (self.folded(axis, from as i32 + step), step))
        };
        along(1, y).flat_map(move |(row, down)| {
            along(0, x)
                .map(move |(column, right)| (row * sides[0] as usize + column, [right, down]))
        })
    }
}

/// The columns and the rows at which to sample, in steps of some grid.
pub type Axes = [Vec<f64>; 2];

/// Those of an area whose steps are so many of the other grid's.
pub fn axes_of(area: Area, ratios: [f64; 2]) -> Axes {
    [(area.columns(), ratios[0]), (area.rows(), ratios[1])]
        .map(|(all, ratio)| all.map(|at| f64::from(at) * ratio).collect())
}

/// Makes the rows of an image on all threads, with the best vector instructions. No result depends on those.
pub fn by_rows<T: Send + Clone + Default>(
    [width, height]: [usize; 2],
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Vec<T> {
    let mut values = vec![T::default(); width * height];
    let rows = values.par_chunks_mut(width).enumerate().with_min_len(1 + 4096 / width);
    rows.for_each(|(y, row)| dispatch!(Level::new(), _ => fill(y, row)));
    values
}

/// By the cubic of Catmull and Rom, which passes through the points. `index` finds a column or a row among the values.
fn interpolated(
    values: &[f32],
    width: usize,
    axes: &Axes,
    index: impl Fn(usize, i32) -> usize,
) -> Vec<f32> {
    let [mut columns, rows] = [0, 1].map(|axis| {
        let taps = |&at: &f64| {
            let (first, t) = (at.floor() as i32, (at - at.floor()) as f32);
            let weights = [
                t * (t * (2.0 - t) - 1.0),
                t * t * (3.0 * t - 5.0) + 2.0,
                t * (t * (4.0 - 3.0 * t) + 1.0),
                t * t * (t - 1.0),
            ];
            (
                [-1, 0, 1, 2].map(|step| index(axis, first + step)),
                weights.map(|weight| weight / 2.0),
            )
        };
        Vec::from_iter(axes[axis].iter().map(taps))
    });
    let used = || columns.iter().flat_map(|(indices, _)| *indices);
    let (left, right) = (used().min().unwrap_or(0), used().max().unwrap_or(0));
    columns.iter_mut().flat_map(|(indices, _)| indices).for_each(|index| *index -= left);
    by_rows(
        [columns.len(), rows.len()],
        #[inline(always)]
        |y, row: &mut [f32]| {
            let (mut line, (indices, weights)) = (vec![0.0; right - left + 1], rows[y]);
            for (index, weight) in indices.into_iter().zip(weights) {
                for (sum, value) in line.iter_mut().zip(&values[index * width + left..]) {
                    *sum += value * weight;
                }
            }
            for (value, ([a, b, c, d], weights)) in row.iter_mut().zip(&columns) {
                *value = (line[*a] * weights[0] + line[*b] * weights[1])
                    + (line[*c] * weights[2] + line[*d] * weights[3]);
            }
        },
    )
}

pub struct Patch {
    pub area: Area,
    pub values: Vec<f32>,
}

impl Patch {
    /// What interpolating at these places reads.
    pub fn area_for(axes: &Axes) -> Area {
        let [first, last] = [<[f64]>::first, <[f64]>::last]
            .map(|end| axes.each_ref().map(|all| end(all).map_or(0, |at| at.floor() as i32)));
        Area::spanning(first, last).grown(1, 2)
    }

    /// `length` values from (x, y) rightwards.
    #[inline(always)]
    pub fn row(&self, x: i32, y: i32, length: usize) -> &[f32] {
        &self.values[self.area.index_of(x, y)..][..length]
    }

    pub fn sampled(&self, axes: &Axes) -> Vec<f32> {
        interpolated(&self.values, self.area.width as usize, axes, |axis, at| {
            (at - self.area.first()[axis]) as usize
        })
    }
}

#[derive(Clone)]
pub struct Raster {
    pub cells: Cells,
    pub values: Vec<f32>,
}

impl Raster {
    pub fn filled(cells: Cells, value: f32) -> Self {
        Self { cells, values: vec![value; cells.size.rect().area()] }
    }

    fn sides(&self) -> [usize; 2] {
        [self.cells.size.width as usize, self.cells.size.height as usize]
    }

    fn area(&self) -> Area {
        self.cells.size.rect().into()
    }

    /// `change` also gets the point's place, in shares of the land's width and height.
    pub fn mapped(&self, change: impl Fn(f32, [f32; 2]) -> f32 + Sync) -> Self {
        let [across, down] = self.cells.spans().map(|span| 1.0 / span as f32);
        let values = by_rows(
            self.sides(),
            #[inline(always)]
            |y, row: &mut [f32]| {
                let old = &self.values[y * row.len()..][..row.len()];
                for x in 0..row.len() {
                    row[x] = change(old[x], [x as i32 as f32 * across, y as f32 * down]);
                }
            },
        );
        Self { cells: self.cells, values }
    }

    pub fn joined(&self, other: &Self, join: impl Fn(f32, f32) -> f32 + Sync) -> Self {
        let pairs = self.values.par_iter().zip(&other.values).with_min_len(1 << 14);
        Self { cells: self.cells, values: pairs.map(|(&own, &other)| join(own, other)).collect() }
    }

    /// `judge` gets the three rows of a point and its neighbours.
    pub fn by_neighbours(&self, judge: impl Fn([[f32; 3]; 3]) -> f32 + Sync) -> Self {
        let patch = self.padded(1);
        let values = by_rows(
            self.sides(),
            #[inline(always)]
            |y, row: &mut [f32]| {
                let [above, own, below] =
                    [-1, 0, 1].map(|down| patch.row(-1, y as i32 + down, row.len() + 2));
                for x in 0..row.len() {
                    let three = |line: &[f32]| [line[x], line[x + 1], line[x + 2]];
                    row[x] = judge([three(above), three(own), three(below)]);
                }
            },
        );
        Self { cells: self.cells, values }
    }

    /// The rise over one step, up the steepest way.
    pub fn rises(&self) -> Self {
        self.by_neighbours(|[above, own, below]| {
            ((own[2] - own[0]).powi(2) + (below[1] - above[1]).powi(2)).sqrt() / 2.0
        })
    }

    /// By a triangle that reaches so many steps.
    pub fn blurred(&self, reach: i32) -> Self {
        let (patch, total) = (self.padded(reach), ((reach + 1) * (reach + 1)) as f32);
        let values = by_rows(
            self.sides(),
            #[inline(always)]
            |y, row: &mut [f32]| {
                let (mut line, weight) = (vec![0.0; patch.area.width as usize], |step: i32| {
                    (reach + 1 - step.abs()) as f32 / total
                });
                for down in -reach..=reach {
                    let old = patch.row(-reach, y as i32 + down, line.len());
                    line.iter_mut().zip(old).for_each(|(sum, value)| *sum += value * weight(down));
                }
                for right in -reach..=reach {
                    row.iter_mut()
                        .zip(&line[(right + reach) as usize..])
                        .for_each(|(sum, value)| *sum += value * weight(right));
                }
            },
        );
        Self { cells: self.cells, values }
    }

    pub fn patch(&self, area: Area) -> Patch {
        let (width, inner) =
            (self.sides()[0], area.x.max(0)..(area.x + area.width).min(self.area().width));
        let values = by_rows([area.width as usize, area.height as usize], |y, row: &mut [f32]| {
            let old = &self.values[self.cells.folded(1, area.y + y as i32) * width..][..width];
            if !inner.is_empty() {
                row[(inner.start - area.x) as usize..][..inner.len()]
                    .copy_from_slice(&old[inner.start as usize..inner.end as usize]);
            }
            let outer = (area.x..inner.end.min(inner.start))
                .chain(inner.end.max(area.x)..area.x + area.width);
            outer.for_each(|x| row[(x - area.x) as usize] = old[self.cells.folded(0, x)]);
        });
        Patch { area, values }
    }

    pub fn padded(&self, by: i32) -> Patch {
        self.patch(self.area().grown(by, by))
    }

    pub fn sampled(&self, axes: &Axes) -> Vec<f32> {
        interpolated(&self.values, self.sides()[0], axes, |axis, at| self.cells.folded(axis, at))
    }

    /// The same land, from edge to edge, on other points.
    pub fn resampled(&self, cells: Cells) -> Self {
        let ratios =
            [0, 1].map(|axis| f64::from(self.cells.spans()[axis]) / f64::from(cells.spans()[axis]));
        Self { cells, values: self.sampled(&axes_of(cells.size.rect().into(), ratios)) }
    }

    pub fn halved(&self) -> Self {
        let [width, height] =
            self.cells.spans().map(|span| span.div_ceil(2).max(3) + u32::from(!self.cells.wraps));
        self.blurred(1).resampled(Cells { size: Size::new(width, height), ..self.cells })
    }

    /// Halved until no side has more than so many steps.
    pub fn at_most(&self, span: u32) -> Self {
        if self.cells.longer_span() <= span { self.clone() } else { self.halved().at_most(span) }
    }

    pub fn range(&self) -> [f32; 2] {
        range_of(self.values.iter().copied())
    }

    /// The value that this share of the points lies below.
    pub fn quantile(&self, share: f32) -> f32 {
        let mut sample =
            Vec::from_iter(self.values.iter().copied().step_by((self.values.len() >> 16) | 1));
        let rank = ((sample.len() as f32 * share) as usize).min(sample.len() - 1);
        *sample.select_nth_unstable_by(rank, f32::total_cmp).1
    }
}

pub fn range_of(heights: impl Iterator<Item = f32>) -> [f32; 2] {
    heights.fold([f32::MAX, f32::MIN], |[low, high], height| {
        [if height < low { height } else { low }, if height > high { height } else { high }]
    })
}
