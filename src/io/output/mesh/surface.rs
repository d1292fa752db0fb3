//! The vertices and triangles of a height field. A *point* is an index into its heights.

use crate::numeric::{Vec3, vec3};
use crate::raster::{HeightScale, Rect};

pub struct Surface {
    pub rect: Rect,
    pub meaning: HeightScale,
    pub heights: Vec<f32>,
    /// Without this, every point is a vertex.
    pub chosen: Option<Triangulation>,
}

pub struct Triangulation {
    /// In rising order.
    pub points: Vec<usize>,
    pub triangles: Vec<[usize; 3]>,
}

/// It has the length 1 however small or large the vector is.
pub fn unit(vector: Vec3) -> Vec3 {
    let length = [vector.x, vector.y, vector.z]
        .iter()
        .map(|&part| f64::from(part).powi(2))
        .sum::<f64>()
        .sqrt();
    vector.map(|part| (f64::from(part) / length) as f32)
}

/// The points of a grid in a triangle of them, each with the weights of its corners.
pub fn within(corners: [[i64; 2]; 3], mut take: impl FnMut([i64; 2], [f32; 3])) {
    let side = |k: usize, [x, y]: [i64; 2]| {
        let (from, to) = (corners[(k + 1) % 3], corners[(k + 2) % 3]);
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let (area, span) = (side(0, corners[0]), |axis: usize| {
        corners
            .iter()
            .fold((i64::MAX, 0), |(low, high), own| (own[axis].min(low), own[axis].max(high)))
    });
    for y in span(1).0..=span(1).1 {
        // Each side bounds the row on its left or on its right.
        let (mut left, mut right) = span(0);
        for k in 0..3 {
            let (at_0, slope) = (
                side(k, [0, y]) * area.signum(),
                (side(k, [1, y]) - side(k, [0, y])) * area.signum(),
            );
            match slope {
                1.. => left = left.max(-at_0.div_euclid(slope)),
                ..0 => right = right.min(at_0.div_euclid(-slope)),
                0 => {}
            }
        }
        (left..=right)
            .for_each(|x| take([x, y], [0, 1, 2].map(|k| side(k, [x, y]) as f32 / area as f32)));
    }
}

impl Surface {
    pub fn vertex_count(&self) -> usize {
        self.chosen.as_ref().map_or(self.heights.len(), |own| own.points.len())
    }

    pub fn point_of(&self, vertex: usize) -> usize {
        self.chosen.as_ref().map_or(vertex, |own| own.points[vertex])
    }

    pub fn points(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.vertex_count()).map(|vertex| self.point_of(vertex))
    }

    pub fn is_a_vertex(&self, point: usize) -> bool {
        self.chosen.as_ref().is_none_or(|own| own.points.binary_search(&point).is_ok())
    }

    pub fn triangle_count(&self) -> usize {
        self.chosen
            .as_ref()
            .map_or(2 * (self.rect.width as usize - 1) * (self.rect.height as usize - 1), |own| {
                own.triangles.len()
            })
    }

    /// Their vertices, anticlockwise from above.
    pub fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        let width = self.rect.width as usize;
        (0..self.triangle_count()).map(move |number| {
            let first = number / 2 + number / 2 / (width - 1);
            let of_grid = || {
                [[first, first + width, first + width + 1], [first, first + width + 1, first + 1]]
                    [number % 2]
            };
            self.chosen.as_ref().map_or_else(of_grid, |own| own.triangles[number])
        })
    }

    /// With y up, x along the rows and z down the picture.
    pub fn position(&self, point: usize) -> [f32; 3] {
        let (x, y) = self.rect.pixel_at(point);
        [x as f32 * self.meaning.spacing, self.heights[point], y as f32 * self.meaning.spacing]
    }

    /// Along the rows and down the picture, from the neighbours that it has.
    pub fn slopes(&self, point: usize) -> [f32; 2] {
        let (rect, (x, y)) = (self.rect, self.rect.pixel_at(point));
        let at = |x: u32, y: u32| {
            self.position(rect.index_of(x.min(rect.right() - 1), y.min(rect.bottom() - 1)))
        };
        let pairs = [
            (at(x.max(rect.x + 1) - 1, y), at(x + 1, y), 0),
            (at(x, y.max(rect.y + 1) - 1), at(x, y + 1), 2),
        ];
        pairs.map(|(before, after, axis)| (after[1] - before[1]) / (after[axis] - before[axis]))
    }
}

pub fn normal([across, down]: [f32; 2]) -> Vec3 {
    unit(vec3(-across, 1.0, -down))
}

pub fn write_floats(file: &mut impl std::io::Write, floats: &[f32]) -> std::io::Result<()> {
    floats.iter().try_for_each(|float| file.write_all(&float.to_le_bytes()))
}
