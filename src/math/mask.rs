//! A set of pixels.

use super::{Rect, Size};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask {
    pub size: Size,
    pub pixels: Vec<bool>,
}

impl Mask {
    pub fn empty(size: Size) -> Self {
        Self { size, pixels: vec![false; size.rect().area()] }
    }

    pub fn points(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        (0..self.pixels.len())
            .filter(|&index| self.pixels[index])
            .map(|index| self.size.rect().pixel_at(index))
    }

    /// `None` if it is empty.
    pub fn bounds(&self) -> Option<Rect> {
        let include = |[left, top, right, bottom]: [u32; 4], (x, y): (u32, u32)| {
            [left.min(x), top.min(y), right.max(x), bottom.max(y)]
        };
        let [left, top, right, bottom] = self.points().fold([u32::MAX, u32::MAX, 0, 0], include);
        (left <= right).then(|| Rect::new(left, top, right - left + 1, bottom - top + 1))
    }

    /// Its pixels that are beside one that is not in it.
    pub fn edge(&self) -> Self {
        let (rect, mut edge) = (self.size.rect(), Self::empty(self.size));
        for (x, y) in self.points() {
            let around = Rect::new(x, y, 1, 1).grown(1, self.size);
            let neighbours =
                [(around.x, y), (around.right() - 1, y), (x, around.y), (x, around.bottom() - 1)];
            edge.pixels[rect.index_of(x, y)] =
                neighbours.into_iter().any(|(x, y)| !self.pixels[rect.index_of(x, y)]);
        }
        edge
    }

    /// The pixels in both, as a share of those in either.
    pub fn overlap(&self, other: &Self) -> f64 {
        let count = |joined: fn(bool, bool) -> bool| {
            self.pixels.iter().zip(&other.pixels).filter(|(a, b)| joined(**a, **b)).count()
        };
        count(|a, b| a & b) as f64 / count(|a, b| a | b).max(1) as f64
    }

    /// For every pixel the nearest in the set, to a small part of a pixel, by passing them on from
    /// neighbour to neighbour.
    pub fn nearest(&self) -> Vec<[f32; 2]> {
        let rect = self.size.rect();
        let place = |index: usize| <[u32; 2]>::from(rect.pixel_at(index)).map(|part| part as f32);
        let mut nearest: Vec<_> = (0..rect.area())
            .map(|index| if self.pixels[index] { place(index) } else { [1e9; 2] })
            .collect();
        let sweep = || (0..rect.area()).chain((0..rect.area()).rev());
        for index in sweep().chain(sweep()).filter(|&index| !self.pixels[index]) {
            let [x, y] = place(index);
            let distance = |[u, v]: [f32; 2]| (u - x) * (u - x) + (v - y) * (v - y);
            let around = Rect::new(x as u32, y as u32, 1, 1).grown(1, self.size);
            for (u, v) in (around.y..around.bottom())
                .flat_map(|v| (around.x..around.right()).map(move |u| (u, v)))
            {
                if distance(nearest[rect.index_of(u, v)]) < distance(nearest[index]) {
                    nearest[index] = nearest[rect.index_of(u, v)];
                }
            }
        }
        nearest
    }

    /// The Hausdorff distance in pixels: the farthest that a pixel of one is from the other.
    pub fn distance(&self, other: &Self) -> f64 {
        let one_way = |from: &Self, to: &Self| {
            let nearest = to.nearest();
            let gap = |(x, y): (u32, u32)| {
                let [u, v] = nearest[to.size.rect().index_of(x, y)];
                f64::from((u - x as f32).hypot(v - y as f32))
            };
            from.points().map(gap).fold(0.0, f64::max)
        };
        one_way(self, other).max(one_way(other, self))
    }
}
