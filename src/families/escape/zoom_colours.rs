//! One map from escape time to the palette for a whole zoom, so that no colour ever changes.
//!
//! Escape times rise towards the centre, and each octave inwards has a quarter of the area. So a
//! time's rank in a view says how many octaves further in it will be typical. The map gives that
//! depth, as all the views together estimate it.

use super::colour_fit::ColourFit;
use crate::raster::EscapeField;

/// The octaves of depth that stand for the range of one view.
pub const OCTAVES_A_VIEW: f64 = 6.0;

/// The ranks that are taken from each view are this many octaves apart, and so many.
const RANK_SPACING: f64 = 0.125;
const RANKS: usize = 24;

/// Times and depths are averaged in runs of this many, so that the map has no sudden steps.
const RUN: usize = 4;

pub struct ZoomColourMap {
    /// Escape times and their depths in octaves, both rising.
    pub knots: Vec<[f64; 2]>,
    /// The fit of the view whose fineness of detail is the median.
    pub typical: ColourFit,
}

impl ZoomColourMap {
    /// From probes of some views, each with its depth in octaves. There must be at least one.
    pub fn new(probes: &[(f64, EscapeField)]) -> Self {
        let (mut times, mut depths) = (Vec::new(), Vec::new());
        for (depth, probe) in probes {
            let escaped =
                probe.counts.iter().zip(&probe.fractions).filter(|(count, _)| **count > 0);
            let mut own: Vec<f64> =
                escaped.map(|(&count, &part)| count as f64 + f64::from(part)).collect();
            own.sort_unstable_by(f64::total_cmp);
            for inwards in
                (0..RANKS).map(|rank| rank as f64 * RANK_SPACING).filter(|_| !own.is_empty())
            {
                times.push(own[(own.len() as f64 * (1.0 - libm::exp2(-2.0 * inwards))) as usize]);
                depths.push(depth + inwards);
            }
        }
        times.sort_unstable_by(f64::total_cmp);
        depths.sort_unstable_by(f64::total_cmp);
        let mean = |run: &[f64]| run.iter().sum::<f64>() / run.len() as f64;
        let runs = times.chunks(RUN).zip(depths.chunks(RUN));
        let mut knots = vec![[0.0; 2]];
        knots.extend(runs.map(|(times, depths)| [mean(times), mean(depths)]));
        knots.dedup_by(|later, earlier| later[0] <= earlier[0]);

        let mut fits: Vec<ColourFit> =
            probes.iter().map(|(_, probe)| ColourFit::new(probe)).collect();
        fits.sort_by(|a, b| a.shaded[0].total_cmp(&b.shaded[0]));
        Self { knots, typical: fits[fits.len() / 2] }
    }

    /// Rises by about 1 over a view. `knot` remembers where the last time was.
    #[inline(always)]
    pub fn position(&self, time: f64, knot: &mut usize) -> f64 {
        let holds = |below: usize| {
            self.knots[below][0] <= time
                && self.knots.get(below + 1).is_none_or(|next| time < next[0])
        };
        if !holds(*knot) {
            *knot = self.knots.partition_point(|knot| knot[0] <= time).saturating_sub(1);
        }
        let [start, depth] = self.knots[*knot];
        let beyond = match self.knots.get(*knot + 1) {
            Some(next) => (time - start) / (next[0] - start) * (next[1] - depth),
            None => libm::log2((time + 1.0) / (start + 1.0)),
        };
        (depth + beyond) / OCTAVES_A_VIEW
    }
}
