//! Spectral synthesis: random waves with amplitude 1/f^(H+1), summed by an FFT.
//!
//! The height is the real part of a sum over the half plane kx ≥ 0. The first pass transforms each
//! kx along y, and the second each y along x. Either works on any run of rows by itself, so a
//! device never needs the whole plane at once.

mod cpu;
mod gpu;

use super::world::{Area, Grid, World};
use super::{HEIGHT_BITS, Params};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, wgsl_struct};
use crate::math::{Complex, hash, pow2};
use rayon::prelude::*;
use std::ops::Range;

/// It is global by nature, and takes 8 bytes a point.
const MAX_POINTS: usize = 1 << 28;

/// The root mean square height, in scales, of the waves with up to this many crests.
const RMS_HEIGHT: f64 = 0.75;
const NORMALISED_CRESTS: i32 = 32;

type Wave = [f32; 2];

wgsl_struct! {
    /// The shader explains the fields.
    #[derive(Clone, Copy)]
    #[repr(align(8))]
    struct Spectrum {
        along: [f32; 2],
        across: [f32; 2],
        size: [u32; 2],
        exponent: f32,
        amplitude: f32,
        key: u32,
    }
}

impl Spectrum {
    fn new(params: &Params, size: [u32; 2], aspect: f64) -> Self {
        // Crests in the shorter side, for one in the whole of each side.
        let unit = [aspect.recip().min(1.0), aspect.min(1.0)];
        let Complex { re: cos, im: sin } = Complex::from_degrees(-params.angle);
        let mut spectrum = Self {
            along: [cos * unit[0], sin * unit[1]].map(|part| (part * params.anisotropy) as f32),
            across: [-sin * unit[0], cos * unit[1]].map(|part| part as f32),
            size,
            exponent: (-(params.hurst + 1.0) / 2.0) as f32,
            amplitude: 1.0,
            key: hash::key(params.seed, 0),
        };
        let waves = (0..=NORMALISED_CRESTS)
            .flat_map(|kx| (-NORMALISED_CRESTS..=NORMALISED_CRESTS).map(move |ky| (kx, ky)));
        let power: f64 = waves.map(|(kx, ky)| f64::from(spectrum.weight(kx, ky)).powi(2)).sum();
        spectrum.amplitude = (RMS_HEIGHT / power.sqrt()) as f32;
        spectrum
    }

    /// The standard deviation of each part of a wave.
    #[inline(always)]
    fn weight(&self, kx: i32, ky: i32) -> f32 {
        use crate::math::float::{exp2, log2};
        let [along, across] =
            [self.along, self.across].map(|axis| axis[0] * kx as f32 + axis[1] * ky as f32);
        // On the line kx = 0 the half plane holds every wave twice.
        let share = if kx != 0 {
            1.0
        } else if ky != 0 {
            std::f32::consts::FRAC_1_SQRT_2
        } else {
            0.0
        };
        share
            * self.amplitude
            * exp2(self.exponent * log2((along * along + across * across).max(1e-12)))
    }
}

/// The two passes on one backend.
trait Transform {
    /// The most rows of this length to give it at once.
    fn rows_at_once(&self, length: usize) -> usize;
    /// The waves of these kx, each transformed along y.
    fn first_pass(&mut self, spectrum: &Spectrum, columns: Range<usize>) -> Result<Vec<Wave>>;
    /// Transforms each row.
    fn second_pass(&mut self, rows: Vec<Wave>, length: usize) -> Result<Vec<Wave>>;
}

/// One period of the landscape.
pub struct Torus {
    size: [u32; 2],
    heights: Vec<i32>,
}

pub fn check_size(world: &World) -> Result<()> {
    match world.period {
        Some([width, height]) if width as usize * height as usize > MAX_POINTS => {
            Err(Error::input(format!(
                "size: Fourier synthesis makes the whole landscape at once, and is limited to {MAX_POINTS} points (16385x16385)"
            )))
        }
        _ => Ok(()),
    }
}

pub fn memory(world: &World) -> usize {
    let [width, height] = world.period.unwrap_or([world.side(); 2]);
    8 * width as usize * height as usize
}

impl Torus {
    pub fn new(params: &Params, world: &World, gpu: Option<&Gpu>) -> Result<Self> {
        let size = world.period.unwrap_or([world.side(); 2]);
        let (spectrum, [width, height]) =
            (Spectrum::new(params, size, world.aspect), size.map(|points| points as usize));
        let mut transform: Box<dyn Transform> = match gpu {
            Some(gpu) => Box::new(gpu::DeviceTransform::new(gpu)?),
            None => Box::new(cpu::HostTransform::default()),
        };
        let runs = |count: usize, at_once: usize| {
            (0..count).step_by(at_once).map(move |first| first..count.min(first + at_once))
        };

        // The last kx would alias with its own negative, so it is left out.
        let mut half = Vec::with_capacity(width / 2 * height);
        for columns in runs(width / 2, transform.rows_at_once(height)) {
            half.extend(transform.first_pass(&spectrum, columns)?);
        }
        let mut heights = Vec::with_capacity(width * height);
        for ys in runs(height, transform.rows_at_once(width)) {
            // Eight rows at a time, so that each cache line of the half plane is fetched once.
            let mut rows = vec![[0.0; 2]; ys.len() * width];
            rows.par_chunks_mut(8 * width).enumerate().for_each(|(block, rows)| {
                for (kx, column) in half.chunks(height).enumerate() {
                    let waves = &column[ys.start + 8 * block..];
                    rows.chunks_mut(width).zip(waves).for_each(|(row, &wave)| row[kx] = wave);
                }
            });
            let unit = pow2(HEIGHT_BITS as i32) as f32;
            heights.par_extend(
                transform.second_pass(rows, width)?.par_iter().map(|[re, _]| (re * unit) as i32),
            );
        }
        Ok(Self { size, heights })
    }

    pub fn heights(&self, area: Area) -> Grid {
        let mut grid = Grid::zeroed(area);
        let [width, height] = self.size.map(|points| points as usize);
        for (y, row) in grid.rows_mut() {
            let source = &self.heights[(y as usize % height) * width..][..width];
            (area.columns())
                .zip(row)
                .for_each(|(x, value)| *value = source[x as usize & (width - 1)]);
        }
        grid
    }
}
