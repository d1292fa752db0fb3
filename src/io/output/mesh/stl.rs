//! Binary STL: the surface, walls down to a flat base, and the base as a fan from its centre.

use super::surface::{Surface, unit, write_floats};
use crate::numeric::Vec3;
use std::io::{self, Write};

/// The base is this share of the height range below the lowest point of the world.
const BASE_THICKNESS: f32 = 0.05;

pub fn write(file: &mut impl Write, surface: &Surface) -> io::Result<()> {
    let (width, last, meaning) =
        (surface.rect.width as usize, surface.heights.len() - 1, surface.meaning);
    let left_and_bottom = (0..=last - width).step_by(width).chain(last + 1 - width..last);
    let rim = left_and_bottom.clone().chain(left_and_bottom.map(|point| last - point));
    let rim = Vec::from_iter(
        rim.filter(|&point| surface.is_a_vertex(point)).map(|point| surface.position(point)),
    );
    file.write_all(&[b' '; 80])?;
    file.write_all(&((surface.triangle_count() + 3 * rim.len()) as u32).to_le_bytes())?;

    // Printers have z up, so the picture's top is towards +y.
    let far = (meaning.rows - 1) as f32 * meaning.spacing;
    let mut facet = |corners: [[f32; 3]; 3]| {
        let [a, b, c] = corners.map(|[x, y, z]| [x, far - z, y]);
        let Vec3 { x, y, z } = unit((Vec3::from(b) - a.into()).cross(Vec3::from(c) - a.into()));
        write_floats(file, [[x, y, z], a, b, c].as_flattened())
            .and_then(|()| file.write_all(&[0; 2]))
    };
    surface.triangles().try_for_each(|corners| {
        facet(corners.map(|vertex| surface.position(surface.point_of(vertex))))
    })?;

    let [low, high] = meaning.range;
    let lowest = surface.heights.iter().copied().fold(low, f32::min);
    let floor =
        lowest - (BASE_THICKNESS * (high - low)).max(meaning.spacing).max(lowest.abs() * 1e-4);
    let (first, opposite) = (surface.position(0), surface.position(last));
    let centre = [(first[0] + opposite[0]) / 2.0, floor, (first[2] + opposite[2]) / 2.0];
    for (&from, &to) in rim.iter().zip(rim.iter().cycle().skip(1)) {
        let [under_from, under_to] = [from, to].map(|[x, _, z]| [x, floor, z]);
        [[from, under_from, under_to], [from, under_to, to], [centre, under_to, under_from]]
            .into_iter()
            .try_for_each(&mut facet)?;
    }
    Ok(())
}
