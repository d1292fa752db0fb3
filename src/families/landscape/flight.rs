//! The camera's path through a flight.

use super::camera::Pose;
use crate::numeric::Complex;

impl Pose {
    /// The pose `share` of the way along a smooth curve through waypoints, which turns the short way.
    pub(crate) fn along(waypoints: &[Self], share: f64) -> Self {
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

    /// Waypoints over this share of half of the land ahead, clear of ground that is up to `top` high.
    pub(super) fn way_ahead(self, top: f64, share: f64) -> [Self; 3] {
        let (turn, [x, y, z]) = (Complex::from_degrees(self.heading), self.position);
        let ahead = |sides: f64| Self {
            position: [x + turn.im * sides * share, y - turn.re * sides * share, z.max(1.25 * top)],
            ..self
        };
        [self, ahead(0.15), ahead(0.4)]
    }
}
