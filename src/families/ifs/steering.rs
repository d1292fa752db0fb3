//! Moving the view and the maps of a system by hand.

use super::params::{IfsMethod, IfsParams, MAX_COEFFICIENT};
use super::shot::Shot;
use super::survey::{Extent, Survey};
use super::system::{
    AffineMap, Matrix, SystemParams, difference, product, transform, transposed, turn,
};
use crate::error::{Error, Result};
use crate::family::steering::{
    Parallelogram, Steering, ViewMove, coefficient, no_further, readable, turned_by,
};
use crate::numeric::Complex;
use crate::numeric::hash::Random;
use crate::raster::Size;

/// More shapes than this would hide the picture.
const MAX_SHAPES: usize = 64;

/// The role of the random numbers of a mutation, and the most that it lets a map lengthen anything by.
const MUTATION: u64 = 1;
const MAX_MUTATED_NORM: f64 = 0.95;

/// What a picture shows, in the camera's coordinates.
struct Framed {
    attractor: Extent,
    /// From the picture to the plane.
    plane: Parallelogram,
}

impl Framed {
    fn new(system: &SystemParams, size: Size) -> Result<Self> {
        let shot = Shot::still(system)?;
        let attractor = Survey::new(&shot.system)?.extent;
        let ([x, y, _], pixel) = shot.frame(&attractor, size);
        let height = pixel * f64::from(size.height);
        let sides = [Complex::new(height, 0.0), Complex::new(0.0, -height)];
        Ok(Self { attractor, plane: Parallelogram { sides, corner: Complex::new(x, y) } })
    }
}

fn bounds_about(centre: Complex, height: f64, size: Size) -> Result<[f64; 4]> {
    let half = Complex::new(f64::from(size.width) / f64::from(size.height), 1.0) * (height / 2.0);
    let (low, high) = (centre - half, centre + half);
    let bounds = [low.re, low.im, high.re, high.im].map(readable);
    let has_area = bounds[0] < bounds[2] && bounds[1] < bounds[3];
    let is_held = has_area && bounds.iter().all(|edge| edge.abs() <= MAX_COEFFICIENT);
    is_held.then_some(bounds).ok_or_else(no_further)
}

/// A map, and then a linear map and a shift.
fn followed(map: &AffineMap, linear: &Matrix, shift: [f64; 3]) -> AffineMap {
    let offset = transform(linear, map.offset);
    AffineMap {
        linear: product(linear, &map.linear).map(|row| row.map(coefficient)),
        offset: std::array::from_fn(|axis| coefficient(offset[axis] + shift[axis])),
        ..*map
    }
}

impl Steering for IfsParams {
    fn move_view(&mut self, size: Size, step: ViewMove) -> Result<()> {
        let plane = Framed::new(&self.system, size)?.plane;
        let centre = plane.of_point(step.centre) * Complex::from_degrees(step.turn);
        self.system.bounds = Some(bounds_about(centre, plane.sides[0].re / step.scale, size)?);
        self.system.rotate = turned_by(self.system.rotate, step.turn);
        Ok(())
    }

    fn make_draft(&mut self, size: Size, draft: Size) {
        self.samples = Some(1);
        if self.method == IfsMethod::Chaos {
            self.scatter.make_draft(size, draft);
        }
    }

    /// Each is that map's copy of the box around the attractor.
    fn map_shapes(&self, size: Size) -> Vec<Parallelogram> {
        let is_plain = self.system.maps.len() <= MAX_SHAPES && self.phase.is_none();
        let Some(framed) = is_plain.then(|| Framed::new(&self.system, size).ok()).flatten() else {
            return Vec::new();
        };
        let (view, picture) = (self.system.view(), framed.plane.inverse());
        let (Extent([[left, right], [bottom, top], _]), [.., depth]) =
            (framed.attractor, framed.attractor.centre());
        let shape = |map: &AffineMap| {
            let [corner, across, up] =
                [[left, bottom], [right, bottom], [left, top]].map(|[x, y]| {
                    let [x, y, _] =
                        transform(&view, map.apply(transform(&transposed(&view), [x, y, depth])));
                    picture.of_point(Complex::new(x, y))
                });
            Parallelogram { sides: [across - corner, up - corner], corner }
        };
        self.system.maps.iter().map(shape).collect()
    }

    fn move_map(&mut self, size: Size, index: usize, change: Parallelogram) -> Result<()> {
        let (plane, view) = (Framed::new(&self.system, size)?.plane, self.system.view());
        let Parallelogram { sides: [a, b], corner } = plane.after(change).after(plane.inverse());
        let seen = [[a.re, b.re, 0.0], [a.im, b.im, 0.0], [0.0, 0.0, 1.0]];
        let linear = product(&transposed(&view), &product(&seen, &view));
        let shift = transform(&transposed(&view), [corner.re, corner.im, 0.0]);
        let map =
            self.system.maps.get_mut(index).ok_or_else(|| Error::input("there is no such map"))?;
        *map = followed(map, &linear, shift);
        self.system.bounds = Some(bounds_about(plane.corner, plane.sides[0].re, size)?);
        // The maps must still have an attractor.
        Framed::new(&self.system, size).map(drop)
    }

    /// Each copy is turned, scaled and moved a little about its own middle. The view then holds the new attractor.
    fn mutate(&mut self, size: Size, seed: u64, amount: f64) {
        let Ok(Framed { attractor, .. }) = Framed::new(&self.system, size) else { return };
        let (middle, mut random) = (
            transform(&transposed(&self.system.view()), attractor.centre()),
            Random::new(seed, MUTATION),
        );
        for map in &mut self.system.maps {
            let (norm, image) = (map.operator_norm(), map.apply(middle));
            // A copy that is nearly as large as the whole repeats its change many times over.
            let mut jitter =
                |most: f64| random.signed() * most * amount * (1.15 - norm).clamp(0.15, 1.0);
            let scale = libm::exp2(jitter(0.5)).min(MAX_MUTATED_NORM.max(norm) / norm);
            let linear = turn([0, 1], jitter(90.0)).map(|row| row.map(|entry| entry * scale));
            let [right, up] = [(); 2].map(|()| jitter(0.25 * attractor.longest_side()));
            let moved = [image[0] + right, image[1] + up, image[2]];
            *map = followed(map, &linear, difference(moved, transform(&linear, image)));
        }
        self.system.bounds = None;
    }
}
