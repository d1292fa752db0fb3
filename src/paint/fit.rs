//! Fits the colours to a probe of the view, so that no view comes out flat or as noise.

use crate::math::EscapeField;
use crate::math::simd::{clamp, log2};

/// A map from escape time to turns of the palette: logarithmic above `origin`, linear below.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub origin: u64,
    /// The fraction of a step to add to the origin.
    origin_fraction: f32,
    /// Steps above the origin at which the map starts to level off.
    knee: f32,
    /// The map's value, before scaling, at the far end of the probe's range.
    span: f32,
    /// log2 of the distance in pixels at which shading is darkest.
    pub darkest: f32,
}

impl Fit {
    pub fn new(probe: &EscapeField) -> Self {
        let escaped = || (0..probe.counts.len()).filter(|&index| probe.counts[index] > 0);
        let mut times: Vec<_> = escaped().map(|i| (probe.counts[i], probe.fractions[i])).collect();
        times.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let time_at = |share: f32| quantile(&times, share).unwrap_or((0, 0.0));
        let (origin, origin_fraction) = time_at(0.02);
        let above_origin =
            |(count, fraction): (u64, f32)| (count - origin) as f32 + fraction - origin_fraction;
        let high = above_origin(time_at(0.95)).max(1.0);
        let median = above_origin(time_at(0.5)).max(high / 1024.0);
        // The knee that puts the median halfway, so each part of the palette gets a like area.
        let knee = (median * median / (high - 2.0 * median).max(median / 16.0)).max(median / 4.0);

        let mut distances: Vec<f32> =
            escaped().map(|i| probe.distances[i]).map(|[x, y]| x * x + y * y).collect();
        distances.sort_unstable_by(f32::total_cmp);
        let dense = quantile(&distances, 0.1).map_or(0.0, |norm| 0.5 * log2(norm.max(1e-30)));
        Self {
            origin,
            origin_fraction,
            knee,
            span: log2(1.0 + high / knee),
            darkest: dense.min(-3.0),
        }
    }

    /// From 0 to 1 over most of the view, given the escape time less `origin`.
    #[inline(always)]
    pub fn position(&self, steps: f32) -> f32 {
        let x = (steps - self.origin_fraction) / self.knee;
        let bent = if x > 0.0 { log2(1.0 + x) } else { -log2(1.0 - clamp(x, -1e30, 0.0)) };
        bent / self.span
    }
}

fn quantile<T: Copy>(sorted: &[T], share: f32) -> Option<T> {
    sorted.get((sorted.len() as f32 * share) as usize).copied()
}
