//! Terraces and strata: a rising curve through which heights pass, which makes benches and cliffs.

use crate::numeric::float::mix;
use crate::numeric::hash::Random;

/// The share of a bed's heights that become its bench, and the share of the bed that a hard one's bench then rises by.
const BENCH: f32 = 0.78;
const HARD_RISE: f32 = 0.14;

/// The corners of the curve within a cliff, as shares of it.
const LEDGES: [(f32, f32); 4] = [(0.14, 0.27), (0.42, 0.31), (0.56, 0.58), (0.8, 0.62)];

const ROLE: u64 = 1 << 41;

/// How many there are from the lowest ground to the highest. One of the two is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Beds {
    pub terraces: u32,
    pub strata: u32,
}

#[derive(Clone)]
pub struct Terraces {
    /// The heights before and after at each corner of the curve. Beyond the ends, heights stay as they are.
    corners: Vec<[f32; 2]>,
}

impl Terraces {
    /// The ends of the range and the shore keep their heights.
    pub fn new(beds: Beds, seed: u64, [low, high]: [f32; 2], shore: f32) -> Option<Self> {
        let (count, mut random) = (beds.terraces.max(beds.strata), Random::new(seed, ROLE));
        if count == 0 || high <= low {
            return None;
        }
        let (shore, mut corners) = (shore.clamp(low, high), vec![[low; 2]]);
        for [bottom, top] in
            [[low, shore], [shore, high]].into_iter().filter(|[bottom, top]| bottom < top)
        {
            // Each has a thickness and a hardness.
            let mut bed = |_| match beds.strata {
                0 => [1.0; 2],
                _ => [0.25 + 2.0 * random.uniform().powi(2), 0.35 + 0.65 * random.uniform().sqrt()]
                    .map(|own| own as f32),
            };
            let own = (count as f32 * (top - bottom) / (high - low)).round().max(1.0);
            let all = Vec::from_iter((0..own as u32).map(&mut bed));
            let (unit, mut floor) =
                ((top - bottom) / all.iter().map(|[thickness, _]| thickness).sum::<f32>(), bottom);
            for [thickness, hardness] in all {
                let (thickness, rise) = (thickness * unit, BENCH + (HARD_RISE - BENCH) * hardness);
                // Strata have a concave slope of debris under each cliff, and ledges in it.
                let foot = 1.6 * rise.min(0.52);
                let cliff =
                    |(before, after): (f32, f32)| (mix(BENCH, 1.0, before), mix(foot, 1.0, after));
                let own = match beds.strata {
                    0 => vec![(BENCH, rise)],
                    _ => [(0.5 * BENCH, 0.25 * rise), (BENCH, foot)]
                        .into_iter()
                        .chain(LEDGES.map(cliff))
                        .collect(),
                };
                corners.extend(own.into_iter().map(|(before, after)| {
                    [floor + before * thickness, floor + after * thickness]
                }));
                floor += thickness;
                corners.push([floor.min(top); 2]);
            }
        }
        Some(Self { corners })
    }

    pub fn apply(&self, height: f32) -> f32 {
        self.along(0, height)
    }

    pub fn undo(&self, height: f32) -> f32 {
        self.along(1, height)
    }

    #[inline]
    fn along(&self, from: usize, height: f32) -> f32 {
        let next = self.corners.partition_point(|corner| corner[from] <= height);
        let (Some(below), Some(above)) =
            (self.corners.get(next.wrapping_sub(1)), self.corners.get(next))
        else {
            return height;
        };
        below[1 - from]
            + (height - below[from]) / (above[from] - below[from])
                * (above[1 - from] - below[1 - from])
    }
}
