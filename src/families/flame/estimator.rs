//! Density estimation: each bin is spread over a disc that is wider the fewer points it has (Suykens and Willems,
//! Adaptive Filtering for Progressive Monte Carlo Image Rendering, 2000).

use super::filter::Smoothing;
use crate::numeric::float::{exp2, log2};

/// The widest kernel's radius in bins, which keeps a kernel within the turns that every driver allows a loop.
pub const MAX_REACH: u32 = 100;

/// Up to this count each has a kernel of its own. Above it they share ever more.
pub const COUNTED: f32 = 100.0;

/// A Gaussian, cut off at its radius.
#[derive(Clone, Copy)]
pub struct Kernel {
    pub squared_radius: f32,
    /// The weight at its centre.
    pub peak: f32,
    /// The bins that it covers on each side.
    pub reach: u32,
}

pub struct Estimator {
    /// From wide to narrow.
    pub kernels: Vec<Kernel>,
    pub curve: f32,
    /// A bin's count is that of so many neighbours on each side too, times the share.
    pub neighbours: u32,
    pub share: f32,
}

/// The natural logarithm of what a Gaussian has fallen by at its radius.
pub const FALL: f32 = 4.5;

impl Kernel {
    /// As in flam3, bins at the very radius count towards its sum if they are within `most`, but get no light.
    fn new(radius: f64, most: u32) -> Self {
        let (squared_radius, reach) = ((radius * radius) as f32, (radius as u32).min(most));
        let whole = Self { squared_radius, peak: 1.0, reach };
        let profile = whole.profile();
        let row = |(weight, half): (&f32, u32)| {
            weight * profile[(reach - half) as usize..=(reach + half) as usize].iter().sum::<f32>()
        };
        let sum: f32 = profile.iter().zip(whole.half_widths()).map(row).sum();
        Self { squared_radius, peak: sum.recip(), reach: radius.ceil() as u32 - 1 }
    }

    /// Along one axis, from one end to the other, with 1 at the centre.
    pub fn profile(&self) -> Vec<f32> {
        let at = |step: i32| libm::expf(-FALL * (step * step) as f32 / self.squared_radius);
        (-(self.reach as i32)..=self.reach as i32).map(at).collect()
    }

    /// For each row, the bins that it covers on each side.
    pub fn half_widths(&self) -> impl Iterator<Item = u32> + use<> {
        let Self { squared_radius, reach, .. } = *self;
        let half =
            move |row: u32| (squared_radius as u32).saturating_sub(row * row).isqrt().min(reach);
        (0..=2 * reach).map(move |row| half(row.abs_diff(reach)))
    }
}

impl Smoothing {
    /// The narrowest and the widest, in bins.
    fn estimator_radii(&self) -> [f64; 2] {
        [self.estimator_minimum.min(self.estimator_radius), self.estimator_radius]
            .map(|radius| radius * f64::from(self.side()) + 1.0)
    }

    pub fn estimator_reach(&self) -> u32 {
        self.estimator_radii()[1].ceil() as u32 - 1
    }

    /// The pixels beyond a rectangle whose bins show in it.
    pub fn margin(&self) -> u32 {
        let side = self.side();
        let filtered = (self.filter_width() as u32).saturating_sub(side) / 2;
        (filtered + self.estimator_reach() + side / 2).div_ceil(side)
    }
}

impl Estimator {
    pub fn new(smoothing: &Smoothing) -> Self {
        let ([least, most], curve) = (smoothing.estimator_radii(), smoothing.estimator_curve);
        let mut kernels = Vec::new();
        for level in (0..).map(f64::from) {
            let shared = (level - f64::from(COUNTED)).max(0.0);
            let count = level - shared + libm::pow(shared, curve.recip()) + 1.0;
            let radius = (most / libm::pow(count, curve)).max(least);
            kernels.push(Kernel::new(radius, smoothing.estimator_reach()));
            if radius == least {
                break;
            }
        }
        let (side, neighbours) = (smoothing.side() as f32, smoothing.side() / 2);
        let share = side / (2 * neighbours + 1) as f32;
        Self { kernels, curve: curve as f32, neighbours, share: share * share }
    }

    /// The place of the kernel for the hits in a bin and its neighbours.
    #[inline]
    pub fn level(&self, hits: f32) -> usize {
        let count = hits * self.share;
        let level = match count - COUNTED {
            shared @ 1.0.. => COUNTED + exp2((log2(shared) * self.curve).min(20.0)),
            _ => count.ceil() - 1.0,
        };
        (level as usize).min(self.kernels.len() - 1)
    }
}
