//! The camera, where it goes when it is not told, and its path through a flight.

use super::Stage;
use super::trace::MISS;
use crate::math::{Complex, Size, Vec3, vec3};
use rayon::prelude::*;

/// How near the ground a camera may be, in sides of the land.
const CLEARANCE: f32 = 0.002;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// From the map's top left corner and up from the sea, in units of its longer side.
    pub position: [f64; 3],
    /// Degrees clockwise from the top of the map, and up from the horizon.
    pub heading: f64,
    pub pitch: f64,
}

/// What was asked of the camera. The rest is fitted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Framing {
    pub position: Option<[f64; 3]>,
    pub heading: Option<f64>,
    pub pitch: Option<f64>,
    /// Degrees across the image's width.
    pub field_of_view: f64,
    /// Shows all of the land from outside, rather than standing in it.
    pub overview: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub(super) size: Size,
    pub(super) eye: Vec3,
    pub(super) forward: Vec3,
    /// What a ray changes by for a pixel to the right, and for one down.
    pub(super) across: Vec3,
    pub(super) down: Vec3,
}

impl Pose {
    pub fn to_array(self) -> [f64; 5] {
        let Self { position: [x, y, z], heading, pitch } = self;
        [x, y, z, heading, pitch]
    }

    /// The pose `share` of the way along a smooth curve through waypoints, which turns the short way.
    pub fn along(waypoints: &[Self], share: f64) -> Self {
        let mut points: Vec<_> = waypoints.iter().map(|pose| pose.to_array()).collect();
        for at in 1..points.len() {
            points[at][3] -= 360.0 * ((points[at][3] - points[at - 1][3]) / 360.0).round();
        }
        let (last, along) = (points.len() - 1, share * (points.len() - 1) as f64);
        let (from, to) = (along as usize, last.min(along as usize + 1));
        let [x, y, z, heading, pitch] = std::array::from_fn(|k| {
            let speed = |at: usize| {
                let (before, after) = (at.saturating_sub(1), last.min(at + 1));
                (points[after][k] - points[before][k]) / (after - before).max(1) as f64
            };
            let (t, rise, start, end) =
                (along - from as f64, points[to][k] - points[from][k], speed(from), speed(to));
            points[from][k]
                + t * (start
                    + t * (3.0 * rise - 2.0 * start - end + t * (start + end - 2.0 * rise)))
        });
        Self { position: [x, y, z], heading, pitch }
    }
}

impl Camera {
    /// A camera that would be under the ground or the sea is lifted just above it.
    pub fn new(stage: &Stage, pose: Pose, field_of_view: f64, size: Size) -> Self {
        let mut eye = Vec3::from(pose.position.map(|part| part as f32)) * stage.side();
        let ground =
            if stage.is_land([eye.x, eye.y]) { stage.height_at([eye.x, eye.y]) } else { 0.0 };
        eye.z = eye.z.max(ground.max(0.0) + CLEARANCE * stage.side());
        let [turn, rise, half] =
            [pose.heading, pose.pitch, field_of_view / 2.0].map(Complex::from_degrees);
        let narrow = |x: f64, y: f64, z: f64| vec3(x as f32, y as f32, z as f32);
        let pixel = (2.0 * half.im / half.re / f64::from(size.width)) as f32;
        Self {
            size,
            eye,
            forward: narrow(turn.im * rise.re, -turn.re * rise.re, rise.im),
            across: narrow(turn.re, turn.im, 0.0) * pixel,
            down: narrow(turn.im * rise.im, -turn.re * rise.im, -rise.re) * pixel,
        }
    }

    /// Through the top left pixel, so many pixels right of and below its centre.
    pub(super) fn first_ray(&self, [right, down]: [f64; 2]) -> Vec3 {
        let from_centre = |jitter: f64, side: u32| (jitter + 0.5 - f64::from(side) / 2.0) as f32;
        self.forward
            + self.across * from_centre(right, self.size.width)
            + self.down * from_centre(down, self.size.height)
    }

    /// Where a point is in the image, if it is in front of the camera.
    pub(super) fn project(&self, point: Vec3) -> Option<[f32; 2]> {
        let (offset, ahead) = (point - self.eye, (point - self.eye).dot(self.forward));
        let along =
            |axis: Vec3, side: u32| offset.dot(axis) / axis.dot(axis) / ahead + side as f32 / 2.0;
        (ahead > 1e-3)
            .then(|| [along(self.across, self.size.width), along(self.down, self.size.height)])
    }

    /// Half the width of a wire, in pixels.
    pub(super) fn wire(&self) -> f32 {
        (self.size.width.min(self.size.height) as f32 / 1500.0).max(0.55)
    }
}

impl Stage {
    /// Waypoints from a pose over half of the land ahead, clear of all its ground.
    pub fn way_ahead(&self, start: Pose) -> [Pose; 3] {
        let (turn, [x, y, z]) = (Complex::from_degrees(start.heading), start.position);
        let clear = 1.25 * f64::from(self.setting.top / self.side());
        let ahead = |sides: f64, z: f64| Pose {
            position: [x + turn.im * sides, y - turn.re * sides, z],
            ..start
        };
        [start, ahead(0.15, z.max(clear)), ahead(0.4, z.max(clear))]
    }
}

impl Framing {
    /// Depends on the image's shape and not on its size.
    pub fn pose(&self, stage: &Stage, size: Size) -> Pose {
        let shape = Size::new(
            1 << 16,
            (65_536.0 * f64::from(size.height) / f64::from(size.width)).clamp(1.0, 1e9) as u32,
        );
        let [x, y] =
            stage.setting.cells.map(|cells| f64::from(cells) / f64::from(stage.side()) / 2.0);
        let middle = [x, y, f64::from(stage.setting.top / stage.side()) / 4.0];
        match self.position {
            Some(position) => {
                let [east, south, up] = [0, 1, 2].map(|k| middle[k] - position[k]);
                let heading = self.heading.unwrap_or(libm::atan2(east, -south).to_degrees());
                let pitch = libm::atan2(up, libm::hypot(east, south).max(0.3)).to_degrees();
                Pose { position, heading, pitch: self.pitch.unwrap_or(pitch) }
            }
            None if self.overview => self.overview(stage, shape, middle),
            None => self.vista(stage, shape, middle),
        }
    }

    /// Backs away from the middle until all that stands above the sea is in the picture.
    fn overview(&self, stage: &Stage, shape: Size, middle: [f64; 3]) -> Pose {
        let sun = stage.setting.sun;
        let sun_to_the_left =
            libm::atan2(sun.x.into(), (-sun.y).into()).to_degrees().round() + 65.0;
        let (heading, pitch) =
            (self.heading.unwrap_or(sun_to_the_left), self.pitch.unwrap_or(-36.0));
        let [columns, rows] = stage.setting.cells;
        let points =
            (0..=64).flat_map(|y| (0..=64).map(move |x| [x * columns / 64, y * rows / 64]));
        let points = points.map(|at| vec3(at[0] as f32, at[1] as f32, stage.point(at).height));
        let mut points: Vec<Vec3> = points.collect();
        // Land that runs off the edge is seen from nearer, so that the edge is mostly out of sight.
        let outward = |point: &Vec3| {
            (2.0 * point.x / columns as f32 - 1.0)
                .abs()
                .max((2.0 * point.y / rows as f32 - 1.0).abs())
        };
        if !stage.wireframe
            && points.iter().filter(|point| point.z > 0.0 && outward(point) > 0.9).count() > 20
        {
            points.retain(|point| outward(point) < 0.4);
        } else if points.iter().any(|point| point.z > 0.0) {
            points.retain(|point| point.z >= 0.0);
        }
        let level = Camera::new(
            stage,
            Pose { position: middle, heading, pitch },
            self.field_of_view,
            shape,
        );
        let axes = [level.across, level.down].map(Vec3::normalised);
        // For each axis, the camera's offset along it and the least distance that fit the points in.
        let fits = [(0, shape.width), (1, shape.height)].map(|(axis, side)| {
            let slope = 0.92 * level.across.length() * side as f32 / 2.0;
            let edge = |sign: f32| {
                let reach =
                    |point: &Vec3| sign * point.dot(axes[axis]) - slope * point.dot(level.forward);
                points.iter().map(reach).fold(f32::MIN, f32::max)
            };
            ((edge(1.0) - edge(-1.0)) / 2.0, (edge(1.0) + edge(-1.0)) / 2.0 / slope)
        });
        let eye = (axes[0] * fits[0].0 + axes[1] * fits[1].0
            - level.forward * fits[0].1.max(fits[1].1))
            * (1.0 / stage.side());
        Pose { position: [eye.x, eye.y, eye.z].map(f64::from), heading, pitch }
    }

    /// Tries places round the edge that look inwards, and takes the one with the best view.
    fn vista(&self, stage: &Stage, shape: Size, middle: [f64; 3]) -> Pose {
        let headings: Vec<f64> = self
            .heading
            .map_or((0..48).map(|turn| 7.5 * f64::from(turn)).collect(), |heading| vec![heading]);
        let top = f64::from(stage.setting.top / stage.side());
        let half_height = libm::atan(
            libm::tan((self.field_of_view / 2.0).to_radians()) * f64::from(shape.height)
                / f64::from(shape.width),
        );
        let pitch = self.pitch.unwrap_or(-0.3 * half_height.to_degrees());
        let candidate = |heading: f64, (back, height): (f64, f64)| {
            let turn = Complex::from_degrees(heading);
            let reach = back * (middle[0] / turn.im.abs()).min(middle[1] / turn.re.abs());
            Pose {
                position: [middle[0] - turn.im * reach, middle[1] + turn.re * reach, height * top],
                heading,
                pitch,
            }
        };
        let places = [1.0, 0.8, 0.55]
            .into_iter()
            .flat_map(|back| [0.35, 0.5, 0.7, 1.05].map(|height| (back, height)));
        let poses: Vec<Pose> = places
            .flat_map(|place| headings.iter().map(move |&heading| candidate(heading, place)))
            .collect();
        let merits: Vec<f32> = poses
            .par_iter()
            .map(|&pose| merit(stage, &Camera::new(stage, pose, self.field_of_view, shape)))
            .collect();
        let best = (0..poses.len()).max_by(|&a, &b| merits[a].total_cmp(&merits[b]));
        poses[best.unwrap_or(0)]
    }
}

/// High ground at a distance is good, seen from low down with the sun to one side, and
/// so is some water. Ground so near that its cells show is
/// bad, and so is the edge of the land.
fn merit(stage: &Stage, camera: &Camera) -> f32 {
    const RAYS: [u32; 2] = [32, 18];
    let (mut merit, mut water) = (0.0, 0.0);
    for (x, y) in (0..RAYS[1]).flat_map(|y| (0..RAYS[0]).map(move |x| (x, y))) {
        let pixel = |at: u32, rays: u32, side: u32| {
            (f64::from(at) + 0.5) / f64::from(rays) * f64::from(side)
        };
        let direction = camera
            .first_ray([
                pixel(x, RAYS[0], camera.size.width),
                pixel(y, RAYS[1], camera.size.height),
            ])
            .normalised();
        let to_sea = stage.sea_distance(camera.eye, direction);
        let distance = stage.trace(camera.eye, direction, to_sea).min(to_sea);
        let (at, away) = (camera.eye + direction * distance.min(1e9), distance / stage.side());
        merit += if distance == MISS {
            0.5
        } else if distance < to_sea && at.z < stage.height_at([at.x, at.y]) - 0.5 {
            -12.0
        } else if distance < to_sea {
            let altitude = at.z / stage.setting.top;
            (away / 0.25).min(1.0).powi(2) * (1.4 + 2.2 * altitude) - 1.0 - 2.0 * f32::from(y == 0)
        } else if stage.is_land([at.x, at.y]) {
            water += 1.0;
            -0.45
        } else {
            -1.5
        };
    }
    let (rays, sun) = ((RAYS[0] * RAYS[1]) as f32, stage.setting.sun);
    let into_sun = Vec3 { z: 0.0, ..camera.forward }.normalised().dot(sun);
    (merit + 2.5 * f32::min(water, 0.06 * rays)) / rays
        - 1.3 * (into_sun + 0.1).powi(2)
        - 0.7 * camera.eye.z / stage.setting.top
}
