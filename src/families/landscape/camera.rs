//! The camera, and the rays through its pixels.

use super::scenery::Scenery;
use crate::numeric::{Complex, Vec3, vec3};
use crate::raster::Size;

/// How near the ground a camera may be, in sides of the land.
const CLEARANCE: f32 = 0.002;

/// Where a camera is and where it looks: a waypoint of a flight.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// From the map's top left corner and up from the sea, in units of its longer side.
    pub position: [f64; 3],
    /// Degrees clockwise from the top of the map.
    pub heading: f64,
    /// Degrees up from the horizon.
    pub pitch: f64,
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
    /// From its fields, in their order.
    pub fn new(position: [f64; 3], heading: f64, pitch: f64) -> Self {
        Self { position, heading, pitch }
    }

    pub(super) fn at_sea_level(self) -> Self {
        Self { position: [self.position[0], self.position[1], 0.0], ..self }
    }

    pub(crate) fn to_array(self) -> [f64; 5] {
        let Self { position: [x, y, z], heading, pitch } = self;
        [x, y, z, heading, pitch]
    }
}

impl Camera {
    /// A camera that would be under the ground or the sea is lifted just above it.
    pub fn new(scenery: &Scenery, pose: Pose, field_of_view: f64, size: Size) -> Self {
        let mut eye = Vec3::from(pose.position.map(|part| part as f32)) * scenery.side();
        eye.z = eye.z.max(scenery.floor_under(eye) + CLEARANCE * scenery.side());
        Self::at(eye, pose, field_of_view, size)
    }

    /// With the angles of a pose.
    pub(super) fn at(eye: Vec3, pose: Pose, field_of_view: f64, size: Size) -> Self {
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
