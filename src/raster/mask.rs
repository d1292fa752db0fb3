//! A set of pixels.

use super::rect::{Rect, Size};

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

    /// From every pixel to the nearest in the set, to a small part of a pixel, by passing offsets from
    /// neighbour to neighbour. Sides may be up to 2^13.
    pub fn offsets_to_nearest(&self) -> Vec<[i32; 2]> {
        const FAR: [i32; 2] = [1 << 14; 2];
        let (width, height) = (self.size.width as i32, self.size.height as i32);
        let mut offsets: Vec<_> =
            self.pixels.iter().map(|&is_in| if is_in { [0; 2] } else { FAR }).collect();
        let mut offer = |x: i32, y: i32, steps: &[(i32, i32)]| {
            for &(right, down) in steps {
                if (0..width).contains(&(x + right)) && (0..height).contains(&(y + down)) {
                    let [across, along] = offsets[((y + down) * width + x + right) as usize];
                    let own = &mut offsets[(y * width + x) as usize];
                    *own = std::cmp::min_by_key(*own, [across + right, along + down], |&[x, y]| {
                        x * x + y * y
                    });
                }
            }
        };
        for (y, from) in (0..height).map(|y| (y, -1)).chain((0..height).rev().map(|y| (y, 1))) {
            (0..width).for_each(|x| offer(x, y, &[(-1, 0), (-1, from), (0, from), (1, from)]));
            (0..width).rev().for_each(|x| offer(x, y, &[(1, 0)]));
        }
        offsets
    }
}

/// What the commands `collage` and `dimension` ask of a shape.
#[cfg(feature = "cli")]
impl Mask {
    pub fn invert(&mut self) {
        self.pixels.iter_mut().for_each(|pixel| *pixel = !*pixel);
    }

    /// `None` if it is empty.
    pub fn bounds(&self) -> Option<Rect> {
        let include = |[left, top, right, bottom]: [u32; 4], (x, y): (u32, u32)| {
            [left.min(x), top.min(y), right.max(x), bottom.max(y)]
        };
        let [left, top, right, bottom] = self.points().fold([u32::MAX, u32::MAX, 0, 0], include);
        (left <= right).then(|| Rect::new(left, top, right - left + 1, bottom - top + 1))
    }

    /// The pixels in both, as a share of those in either.
    pub fn overlap(&self, other: &Self) -> f64 {
        let count = |joined: fn(bool, bool) -> bool| {
            self.pixels.iter().zip(&other.pixels).filter(|(a, b)| joined(**a, **b)).count()
        };
        count(|a, b| a & b) as f64 / count(|a, b| a | b).max(1) as f64
    }

    /// For every pixel, the place of the nearest in the set.
    pub fn nearest(&self) -> Vec<[f32; 2]> {
        let place = |(index, [right, down]): (usize, [i32; 2])| {
            let (x, y) = self.size.rect().pixel_at(index);
            [x as f32 + right as f32, y as f32 + down as f32]
        };
        self.offsets_to_nearest().into_iter().enumerate().map(place).collect()
    }

    /// The Hausdorff distance in pixels: the farthest that a pixel of one is from the other.
    pub fn distance(&self, other: &Self) -> f64 {
        let one_way = |from: &Self, to: &Self| {
            let offsets = to.offsets_to_nearest();
            let gap = |(x, y): (u32, u32)| {
                let [right, down] = offsets[to.size.rect().index_of(x, y)];
                f64::from(crate::numeric::float::hypot(right as f32, down as f32))
            };
            from.points().map(gap).fold(0.0, f64::max)
        };
        one_way(self, other).max(one_way(other, self))
    }
}
