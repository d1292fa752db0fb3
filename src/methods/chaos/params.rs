//! The settings of anything that is drawn by scattering points, with their keys and options.

use super::paint::{DensityStyle, NEUTRAL_GAMMA};
use crate::family::{Key, SEED_HELP, Syntax, lens, too_few_samples};
use crate::raster::Size;

/// The sum of the points' colours in one bin must fit 63 bits.
const MAX_POINTS: u64 = 10_000_000_000_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScatterParams {
    /// `None` asks for enough to make a smooth picture.
    pub points: Option<u64>,
    pub seed: u64,
    pub style: DensityStyle,
}

/// The CPU plots this many points in about the time that a driver takes to compile a kernel.
const FEW_POINTS: u64 = 1 << 24;

impl ScatterParams {
    /// See [`Params::prefers_cpu`](crate::family::Params::prefers_cpu).
    pub fn prefers_cpu(&self, size: Size) -> Option<&'static str> {
        match self.points {
            Some(points) => (points <= FEW_POINTS).then_some("there are too few points to fill it"),
            None => too_few_samples(size, 1),
        }
    }

    /// For a quick and smaller picture. Points that are few stay as dense as they were.
    #[cfg(feature = "explore")]
    pub fn make_draft(&mut self, size: Size, draft: Size) {
        const POINTS_A_PIXEL: u64 = 12;
        let [pixels, draft_pixels] = [size, draft].map(|size| size.rect().area() as u64);
        let as_dense = self.points.map(|points| points.saturating_mul(draft_pixels) / pixels + 1);
        self.points = Some(as_dense.unwrap_or(u64::MAX).min(POINTS_A_PIXEL * draft_pixels));
        self.style.dot_size = self.style.dot_size.or(as_dense.is_none().then_some(1));
    }

    pub fn keys() -> Vec<Key<Self>> {
        vec![
            Key::new(
                "points",
                lens!(points),
                Syntax::whole("N|auto", 1..=MAX_POINTS).or_auto(),
                "Points to plot [default: auto, enough for a smooth picture]",
            ),
            Key::new("seed", lens!(seed), Syntax::whole("N", 0..=u64::MAX).unless(0), SEED_HELP),
            Key::new(
                "gamma",
                lens!(style.gamma),
                Syntax::number("G", 0.1..=20.0).unless(NEUTRAL_GAMMA),
                "Gamma of the log density; higher brings out faint parts [default: 2.2]",
            ),
            Key::new(
                "background",
                lens!(style.background),
                Syntax::background().unless(DensityStyle::default().background),
                "What is behind the points [default: #000000]",
            ),
            Key::new(
                "dot-size",
                lens!(style.dot_size),
                Syntax::whole("N|auto", 1..=32).or_auto(),
                "Width of a point in pixels [default: auto, wider when there are few]",
            ),
        ]
    }
}

/// The options for those keys, for settings that have them in a field `scatter`.
macro_rules! scatter_options {
    ($($types:tt)+) => {
        $crate::family::options!(for $($types)+ => {
            /// The points that the chaos game plots. `None`, the default, plots enough for a smooth picture.
            points: Option<u64> = |params| params.scatter.points;
            /// The seed of the random numbers. The default is 0.
            seed: u64 = |params| params.scatter.seed;
            /// The gamma of the log density, from 0.1 to 20. The default is 2.2, and more brings out faint parts.
            gamma: f64 = |params| params.scatter.style.gamma;
            /// What is behind the points. The default is black.
            background: $crate::Background = |params| $crate::Background::of(params.scatter.style.background);
            /// The width of a point in pixels, up to 32. `None`, the default, widens points when there are few.
            dot_size: Option<u32> = |params| params.scatter.style.dot_size;
        });
    };
}
pub(crate) use scatter_options;
