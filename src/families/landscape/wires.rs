//! A wireframe as lines, less what the land hides.

use super::camera::Camera;
use super::scenery::Scenery;
use super::shade::{INK, PAPER};
use super::trace::MISS;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::numeric::float::hypot;
use crate::numeric::{Vec3, vec3};
use crate::raster::srgb::encode;
use crate::raster::{Drawing, Ink, Shape, to_byte};
use rayon::prelude::*;

/// Visibility is tested every so many pixels along a wire, and where it changes, by bisection.
const TEST_SPACING: f32 = 2.0;
const MAX_TESTS: f32 = 2048.0;
const BISECTIONS: u32 = 6;

pub fn visible_wires(scenery: &Scenery, camera: &Camera, cancel: &CancelToken) -> Result<Drawing> {
    let (cells, [first, last]) = (scenery.setting.cells, scenery.setting.tiles);
    let [columns, rows] = cells.map(|cells| first * cells..(last + 1) * cells + 1);
    let corner = |x: i32, y: i32| vec3(x as f32, y as f32, scenery.height_at([x as f32, y as f32]));
    let in_row = |y: i32| {
        let ends = columns
            .clone()
            .flat_map(|x| [(1, 0), (0, 1), (1, 1)].map(|(right, down)| (x, x + right, y + down)));
        let ends = ends.filter(|(_, x, y)| columns.contains(x) && rows.contains(y));
        ends.flat_map(|(x, to_x, to_y)| {
            visible_parts(scenery, camera, corner(x, y), corner(to_x, to_y))
        })
        .collect::<Vec<_>>()
    };
    let wanted = rows.clone().into_par_iter().filter(|_| !cancel.is_cancelled());
    let lines = wanted.flat_map_iter(in_row).collect();
    cancel.check()?;
    let [paper, colour] =
        [PAPER, INK].map(|light| [light.x, light.y, light.z].map(|part| to_byte(encode(part))));
    let shape =
        Shape { lines, colour, opacity: 1.0, ink: Ink::Stroke { width: 2.0 * camera.wire() } };
    Ok(Drawing {
        size: camera.size,
        background: Some(paper),
        shapes: vec![shape],
        traces: Vec::new(),
    })
}

fn visible_parts(scenery: &Scenery, camera: &Camera, from: Vec3, to: Vec3) -> Vec<Vec<[f32; 2]>> {
    let [width, height] = [camera.size.width, camera.size.height].map(|side| side as f32);
    let seen = |share: f32| {
        // Just above the wire, so that its own triangles do not hide it.
        let point = from.mix(to, share);
        let offset = point + vec3(0.0, 0.0, 2e-4 * (point - camera.eye).length()) - camera.eye;
        let is_in_picture = |&[x, y]: &[f32; 2]| {
            (-2.0..width + 2.0).contains(&x) && (-2.0..height + 2.0).contains(&y)
        };
        camera
            .project(point)
            .filter(is_in_picture)
            .filter(|_| scenery.trace(camera.eye, offset.normalised(), offset.length()) == MISS)
    };
    let tests = match (camera.project(from), camera.project(to)) {
        (None, None) => return Vec::new(),
        (Some(a), Some(b)) => {
            (hypot(a[0] - b[0], a[1] - b[1]) / TEST_SPACING).clamp(2.0, MAX_TESTS).ceil()
        }
        _ => MAX_TESTS,
    };
    let mut ends: Vec<[f32; 2]> = seen(0.0).into_iter().collect();
    for test in 0..tests as u32 {
        let (was_seen, mut shares) =
            (ends.len() % 2 == 1, [test as f32 / tests, (test + 1) as f32 / tests]);
        if seen(shares[1]).is_some() != was_seen {
            for _ in 0..BISECTIONS {
                let middle = (shares[0] + shares[1]) / 2.0;
                shares[usize::from(seen(middle).is_some() != was_seen)] = middle;
            }
            ends.extend(seen(shares[usize::from(!was_seen)]));
        }
    }
    ends.extend(seen(1.0).filter(|_| ends.len() % 2 == 1));
    let is_long = |[a, b]: &&[[f32; 2]; 2]| hypot(a[0] - b[0], a[1] - b[1]) > 0.3;
    ends.as_chunks().0.iter().filter(is_long).map(|line| line.to_vec()).collect()
}
