//! Moving a camera by hand.

use super::camera::Pose;
use super::keys::FARTHEST;
use crate::family::steering::{readable, turned_by};
use crate::numeric::Complex;

/// Degrees from the horizon. Straight up or down, a heading would only spin the picture.
const STEEPEST: f64 = 89.0;

#[derive(Clone, Copy, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CameraMove {
    /// Degrees to add to the heading and to the pitch.
    pub turn: [f64; 2],
    /// How far ahead the point is that it turns about, in sides of the land. At 0 it looks around.
    pub pivot: f64,
    /// To the right, along the line of sight, and up, in sides of the land.
    pub step: [f64; 3],
}

impl Pose {
    fn line_of_sight(&self) -> [f64; 3] {
        let [turn, rise] = [self.heading, self.pitch].map(Complex::from_degrees);
        [turn.im * rise.re, -turn.re * rise.re, rise.im]
    }

    /// It goes no lower than `floor`.
    pub(crate) fn moved(
        self,
        CameraMove { turn, pivot, step: [right, ahead, up] }: CameraMove,
        floor: f64,
    ) -> Self {
        let pitch = match turn[1] {
            0.0 => self.pitch,
            more => readable((self.pitch + more).clamp(-STEEPEST, STEEPEST)),
        };
        let turned = Self { heading: turned_by(self.heading, turn[0]), pitch, ..self };
        let (before, after) = (self.line_of_sight(), turned.line_of_sight());
        let across = Complex::from_degrees(turned.heading) * right;
        let aside = [across.re, across.im, up];
        let [x, y, z] = std::array::from_fn(|k| {
            let at = self.position[k] + pivot * before[k] + (ahead - pivot) * after[k] + aside[k];
            readable(at.clamp(-FARTHEST, FARTHEST))
        });
        Self { position: [x, y, z.max(floor)], ..turned }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_orbit_keeps_the_point_that_it_looks_at() {
        // From the south, looking north at (0.5, 0.5); then from the west, looking east.
        let start = Pose::new([0.5, 1.5, 0.25], 0.0, 0.0);
        let end =
            start.moved(CameraMove { turn: [90.0, 0.0], pivot: 1.0, ..CameraMove::default() }, 0.0);
        assert_eq!(end, Pose::new([-0.5, 0.5, 0.25], 90.0, 0.0));
        let stepped =
            end.moved(CameraMove { step: [0.125, 0.5, -1.0], ..CameraMove::default() }, 0.125);
        assert_eq!(stepped.position, [0.0, 0.625, 0.125]);
    }
}
