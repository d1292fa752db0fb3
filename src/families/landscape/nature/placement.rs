//! Where the camera goes when it is not told: the best of many places, each judged by a few columns of its picture.

use super::country::Country;
use crate::families::landscape::camera::Pose;
use crate::families::landscape::placement::Placement;
use crate::numeric::float::smoothstep;
use crate::numeric::hash::Random;
use crate::numeric::{Complex, Vec3};
use crate::raster::Size;
use rayon::prelude::*;

const PLACES: usize = 700;
const HEADINGS: usize = 24;

/// A view is judged by how evenly it is shared among so many distances, each twice the one before.
const DISTANCES: usize = 12;

/// The height of a tree, which hides what is behind it.
const CANOPY: f32 = 22.0;

pub struct Scout<'a> {
    country: &'a dyn Country,
    sun: Vec3,
    /// Sand has nothing but shadows to show its form, so it is seen against the light.
    is_sandy: bool,
    /// A coarse map of the woods.
    woods: (Vec<f32>, Size, f32),
}

/// What one column of a picture shows.
#[derive(Clone, Copy, Default)]
struct Column {
    /// The tangent of the skyline's elevation.
    skyline: f32,
    /// Spans of that tangent: at each distance, of water, and of what lies beyond the map.
    spans: [f32; DISTANCES],
    water: f32,
    beyond: f32,
    /// Of land that faces the sun.
    lit: f32,
    /// The ridges that hide something.
    ridges: f32,
}

impl<'a> Scout<'a> {
    pub fn new(country: &'a dyn Country, sun: Vec3, is_sandy: bool) -> Self {
        let level =
            -(libm::log2f(country.sides()[0].max(country.sides()[1]) / country.spacing() / 512.0)
                .round()
                .max(0.0) as i32);
        let spacing = country.spacing() * libm::exp2f(-level as f32);
        let [width, height] = country.sides().map(|side| (side / spacing) as u32 + 1);
        let size = Size::new(width, height);
        // Nobody stands in water or on a cliff either.
        let woods = country
            .sites(level, [0; 2], size)
            .iter()
            .map(|site| if site.depth > -0.8 || site.rock > 0.6 { -1.0 } else { site.wood })
            .collect();
        Self { country, sun, is_sandy, woods: (woods, size, spacing) }
    }

    /// `None` is beyond the map.
    fn wood(&self, place: [f32; 2]) -> Option<f32> {
        let (woods, size, spacing) = &self.woods;
        let [x, y] = place.map(|at| (at / spacing + 0.5).floor() as i64 as u32);
        (x < size.width && y < size.height).then(|| woods[size.rect().index_of(x, y)])
    }

    fn column(&self, eye: [f32; 3], heading: f64, lowest: f32) -> Column {
        let (turn, side, [shore, _]) = (
            Complex::from_degrees(heading),
            self.country.sides()[0].max(self.country.sides()[1]),
            self.country.range(),
        );
        let (mut column, mut distance, mut was_hidden) =
            (Column { skyline: lowest, ..Column::default() }, 0.001 * side, false);
        while distance < 1.3 * side {
            let place = [eye[0] + turn.im as f32 * distance, eye[1] - turn.re as f32 * distance];
            let (ground, wood) = (self.country.height(place), self.wood(place));
            let span = (ground + CANOPY * smoothstep(0.1, 0.3, wood.unwrap_or(0.0)) - eye[2])
                / distance
                - column.skyline;
            if span > 0.0 {
                column.skyline += span;
                column.spans
                    [(libm::log2f(distance / (0.001 * side)) as usize).min(DISTANCES - 1)] += span;
                column.water += if ground <= shore + 0.01 { span } else { 0.0 };
                column.beyond += if wood.is_none() { span } else { 0.0 };
                let sunward = self.country.height([
                    place[0] + self.sun.x * 0.02 * distance,
                    place[1] + self.sun.y * 0.02 * distance,
                ]);
                column.lit += span
                    * smoothstep(0.0, 0.3, self.sun.z - (sunward - ground) / (0.02 * distance));
                column.ridges += f32::from(was_hidden && distance > 0.02 * side);
            }
            (was_hidden, distance) = (span < -0.004, distance * 1.07);
        }
        column
    }

    /// How good a place is to stand in, at most 0: dry, open, level, low and in the sun.
    fn footing(&self, [x, y, z]: [f32; 3]) -> f32 {
        let (height, [shore, top]) =
            (|i: f32, j: f32| self.country.height([x + i, y + j]), self.country.range());
        let wood = |i: f32, j: f32| self.wood([x + i, y + j]).unwrap_or(-1.0);
        let slope = (height(15.0, 0.0) - height(-15.0, 0.0)).abs() / 30.0
            + (height(0.0, 15.0) - height(0.0, -15.0)).abs() / 30.0;
        let is_shaded = (2..15).map(|power| (1 << power) as f32).any(|far| {
            height(self.sun.x * far, self.sun.y * far) > z + (self.sun.z.max(0.0) - 0.04) * far
        });
        let crowding: f32 = [[20.0, 0.0], [-20.0, 0.0], [0.0, 20.0], [0.0, -20.0]]
            .into_iter()
            .map(|[i, j]| wood(i, j).max(0.0))
            .sum();
        let flaws = 20.0 * wood(0.0, 0.0).abs().sqrt()
            + crowding
            + 6.0 * (slope - 0.25).max(0.0)
            + 3.0 * f32::from(is_shaded);
        -flaws - 2.0 * ((z - shore) / (top - shore).max(500.0) - 0.3).max(0.0)
    }

    /// A low sun is best ahead, and any other to one side.
    fn light_merit(&self, heading: f64) -> f32 {
        let turn = Complex::from_degrees(heading);
        let ahead = (turn.im as f32 * self.sun.x - turn.re as f32 * self.sun.y)
            / Vec3 { z: 0.0, ..self.sun }.length().max(0.1);
        if self.sun.z < 0.07 {
            -2.0 * (ahead - 0.93).abs()
        } else if self.is_sandy {
            -4.0 * (ahead - 0.5).abs()
        } else {
            -1.1 * (ahead + 0.1).powi(2)
        }
    }

    fn merit(columns: &[Column], is_standing: bool, half_height: f32) -> f32 {
        let mean = |read: &dyn Fn(&Column) -> f32| {
            columns.iter().map(read).sum::<f32>() / columns.len() as f32
        };
        let (all, highest) = (
            mean(&|own| own.spans.iter().sum()).max(1e-6),
            columns.iter().fold(f32::MIN, |most, own| most.max(own.skyline)),
        );
        let entropy: f32 = (0..DISTANCES)
            .map(|k| mean(&|own| own.spans[k]) / all + 1e-6)
            .map(|share| -share * libm::log2f(share))
            .sum();
        let (far, water) =
            (mean(&|own| own.spans[6..].iter().sum()) / all, mean(&|own| own.water) / all);
        let variety = mean(&|own| (own.skyline - mean(&|own| own.skyline)).abs()) / half_height;
        let tilt = (columns[0].skyline - columns[columns.len() - 1].skyline).abs() / half_height;
        let peaks =
            2.2 * (highest / half_height).min(0.8) - 4.0 * (highest / half_height - 1.0).max(0.0);
        let common = 0.25 * mean(&|own| own.ridges).min(5.0) + 4.0 * water.min(0.16)
            - 2.0 * (water - 0.4).max(0.0)
            - 3.0 * mean(&|own| own.beyond) / all
            + 1.6 * (mean(&|own| own.lit) / all).min(0.75)
            - 1.5 * (tilt - 0.2).max(0.0);
        match is_standing {
            true => common + 0.45 * entropy + 3.5 * far.min(0.45) + peaks + 2.0 * variety.min(0.2),
            false => {
                common
                    + 0.5 * entropy
                    + 3.0 * mean(&|own| own.spans[8..].iter().sum()) / all
                    + 0.3 * peaks
            }
        }
    }

    /// `eye_height` is above the ground. Without it the camera is in the air.
    pub fn pose(&self, asked: &Placement, eye_height: Option<f32>, size: Size) -> Pose {
        let ([width, depth], [shore, top]) = (self.country.sides(), self.country.range());
        let (side, half_width) =
            (width.max(depth), libm::tan((asked.field_of_view / 2.0).to_radians()) as f32);
        let half_height = half_width * size.height as f32 / size.width as f32;
        let is_overview = self.country.is_alone() && eye_height.is_none();
        let mut random = Random::new(0, 0);
        let mut place = || {
            let ([x, y], out) = (
                [width, depth].map(|side| side * (0.02 + 0.96 * random.uniform() as f32)),
                Complex::from_degrees(180.0 * random.signed()),
            );
            match eye_height {
                Some(height) => [x, y, self.country.height([x, y]) + height],
                None if is_overview => [
                    width / 2.0 + 0.8 * side * out.re as f32,
                    depth / 2.0 + 0.8 * side * out.im as f32,
                    shore + (top - shore).max(0.14 * side),
                ],
                None => [x, y, shore + (top - shore + 100.0).max(0.07 * side)],
            }
        };
        let given = asked.position.map(|own| own.map(|share| share as f32 * side));
        let given = given.map(|[x, y, z]| {
            [x, y, eye_height.map_or(shore + z, |height| self.country.height([x, y]) + height)]
        });
        let mut places = given.map_or_else(
            || {
                Vec::from_iter(
                    (0..if eye_height.is_some() { 24 * PLACES } else { PLACES }).map(|_| place()),
                )
            },
            |own| vec![own],
        );
        if eye_height.is_some() && given.is_none() {
            let mut ranked: Vec<_> =
                places.par_iter().map(|&eye| (self.footing(eye), eye)).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            places = ranked.into_iter().map(|(_, eye)| eye).collect();
        }
        places.truncate(PLACES);

        let spread = f64::from(libm::atanf(half_width).to_degrees()) / 2.0;
        let best_at = |&eye: &[f32; 3]| {
            let lowest = if eye_height.is_some() { -0.7 } else { -1.6 } * half_height;
            let footing = eye_height.map_or(0.0, |_| self.footing(eye));
            let inwards =
                libm::atan2(f64::from(width / 2.0 - eye[0]), f64::from(eye[1] - depth / 2.0))
                    .to_degrees();
            let fixed = asked.heading.or(is_overview.then_some(inwards));
            // Neighbouring headings share their columns.
            let (first, count) = fixed
                .map_or((0.0, (360.0 / spread.max(180.0 / HEADINGS as f64)) as usize), |own| {
                    (own, 1)
                });
            let step = if fixed.is_some() { spread } else { 360.0 / count as f64 };
            let columns = Vec::from_iter(
                (0..count + 4).map(|k| self.column(eye, first + (k as f64 - 2.0) * step, lowest)),
            );
            let judged = columns.windows(5).enumerate().map(|(k, five)| {
                let (heading, skyline) = (
                    first + k as f64 * step,
                    five.iter().fold(f32::MIN, |most, own| most.max(own.skyline)),
                );
                let aim = (skyline - 0.58 * half_height)
                    .max(if eye_height.is_some() { -0.3 } else { -0.6 } * half_height);
                let pitch = asked.pitch.unwrap_or(libm::atan(aim.into()).to_degrees());
                let position =
                    [eye[0], eye[1], eye[2] - shore].map(|metres| f64::from(metres / side));
                (
                    Self::merit(five, eye_height.is_some(), half_height)
                        + self.light_merit(heading)
                        + footing,
                    Pose { position, heading, pitch },
                )
            });
            judged.reduce(better)
        };
        let all: Vec<_> = places.par_iter().filter_map(best_at).collect();
        all.into_iter()
            .reduce(better)
            .map_or(Pose::new([0.5, 0.5, 1.0], 0.0, -90.0), |(_, pose)| pose)
    }
}

fn better(best: (f32, Pose), other: (f32, Pose)) -> (f32, Pose) {
    if other.0 > best.0 { other } else { best }
}
