//! Few triangles that stay near a height field, by greedy insertion into a Delaunay triangulation (Garland and Heckbert,
//! Fast Polygonal Approximation of Terrains and Height Fields, 1995).
//!
//! The vertices of each edge are chosen first, from that edge's heights alone, so neighbouring tiles choose the same ones.

use super::surface::{Triangulation, within};
use crate::cancel::CancelToken;
use crate::raster::Size;
use spade::handles::{FaceHandle, InnerTag};
use spade::{DelaunayTriangulation, Point2, Triangulation as _};
use std::collections::BinaryHeap;
use std::io;

/// A mesh that needs more keeps all its points, which takes less memory than choosing among them.
const MAX_VERTICES: usize = 1 << 22;

/// Those between two points of a line that keep it within the error, by the method of Douglas and Peucker.
fn along_edge(
    heights: &[f32],
    (first, stride, steps): (usize, usize, usize),
    error: f32,
) -> Vec<usize> {
    let (mut chosen, mut spans, height) =
        (vec![0, steps], vec![(0, steps)], |step: usize| heights[first + step * stride]);
    while let Some((from, to)) = spans.pop() {
        let miss = |step: usize| {
            (height(step)
                - height(from)
                - (height(to) - height(from)) * ((step - from) as f32 / (to - from) as f32))
                .abs()
        };
        if let Some(worst) = (from + 1..to)
            .max_by(|&a, &b| miss(a).total_cmp(&miss(b)))
            .filter(|&worst| miss(worst) > error)
        {
            chosen.push(worst);
            spans.extend([(from, worst), (worst, to)]);
        }
    }
    chosen.into_iter().map(|step| first + step * stride).collect()
}

pub fn simplified(
    heights: &[f32],
    size: Size,
    error: f32,
    cancel: &CancelToken,
) -> io::Result<Option<Triangulation>> {
    let (width, rows) = (size.width as usize, size.height as usize);
    let place = |point: usize| Point2::new((point % width) as f64, (point / width) as f64);
    let point_at = |place: Point2<f64>| place.y as usize * width + place.x as usize;
    let edges = [
        (0, 1, width - 1),
        ((rows - 1) * width, 1, width - 1),
        (0, width, rows - 1),
        (width - 1, width, rows - 1),
    ];
    let mut mesh = DelaunayTriangulation::<Point2<f64>>::new();
    for point in edges.into_iter().flat_map(|edge| along_edge(heights, edge, error)) {
        mesh.insert(place(point)).map_err(io::Error::other)?;
    }
    // A triangle that is too far from some point: the bits of that distance, the point, and the triangle as it was.
    let candidate = |face: FaceHandle<InnerTag, _, _, _, _>| {
        let (corners, mut worst) = (face.positions().map(point_at), (error, None));
        within(
            corners.map(|own| [own % width, own / width].map(|at| at as i64)),
            |[x, y], weights| {
                let point = y as usize * width + x as usize;
                let miss = (1..3)
                    .fold(heights[corners[0]] - heights[point], |sum, k| {
                        sum + weights[k] * (heights[corners[k]] - heights[corners[0]])
                    })
                    .abs();
                if miss > worst.0
                    && (1..width - 1).contains(&(x as usize))
                    && (1..rows - 1).contains(&(y as usize))
                    && !corners.contains(&point)
                {
                    worst = (miss, Some(point));
                }
            },
        );
        Some((worst.0.to_bits(), worst.1?, face.fix(), corners))
    };
    let mut queue = BinaryHeap::from_iter(mesh.inner_faces().filter_map(candidate));
    while let Some((_, point, face, corners)) = queue.pop() {
        cancel.check().map_err(io::Error::other)?;
        if mesh.num_vertices() == MAX_VERTICES {
            return Ok(None);
        } else if corners
            .iter()
            .all(|corner| mesh.face(face).positions().map(point_at).contains(corner))
        {
            let vertex = mesh
                .insert_with_hint(place(point), mesh.face(face).vertices()[0].fix())
                .map_err(io::Error::other)?;
            queue.extend(
                mesh.vertex(vertex)
                    .out_edges()
                    .filter_map(|edge| edge.face().as_inner())
                    .filter_map(candidate),
            );
        }
    }
    let mut points = Vec::from_iter(mesh.vertices().map(|vertex| point_at(vertex.position())));
    points.sort_unstable();
    let triangle = |face: FaceHandle<InnerTag, _, _, _, _>| {
        let [a, b, c] =
            face.positions().map(|own| points.partition_point(|&point| point < point_at(own)));
        [a, c, b]
    };
    Ok(Some(Triangulation { triangles: mesh.inner_faces().map(triangle).collect(), points }))
}
