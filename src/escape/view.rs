//! Where the pixels are in the complex plane.
//!
//! Kernels work with a sample's *offset*: its position in pixels from the centre of a region of
//! the image, as a complex number with y up. The sample is then centre + offset · step.

use super::Params;
use crate::math::{Complex, Decimal, Rect, Size, Wide, WideComplex, pow2};
use dashu_int::IBig;

#[derive(Clone, Debug)]
pub struct View {
    params: Params,
    pub size: Size,
    /// The part of the image that offsets are measured in.
    pub region: Rect,
    /// The move in the plane for one pixel to the right.
    pub step: WideComplex,
}

/// The offsets of a lattice of samples.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The offset of sample (0, 0).
    pub corner: Complex,
    /// Pixels from one sample to the next, across and down.
    pub pitch: [f64; 2],
}

impl Grid {
    #[inline(always)]
    pub fn offset(&self, x: u32, y: u32) -> Complex {
        self.corner + Complex::new(f64::from(x) * self.pitch[0], -f64::from(y) * self.pitch[1])
    }
}

/// A disc of offsets.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub centre: Complex,
    pub radius: f64,
}

impl View {
    pub fn new(params: &Params, size: Size) -> Self {
        let spacing = Wide::from(4.0) / (params.zoom.to_wide() * f64::from(size.height));
        let turn = Complex::from_degrees(-params.rotate);
        let step = WideComplex::new(turn * spacing.mantissa, spacing.exponent);
        Self { params: params.clone(), size, region: size.rect(), step }
    }

    /// The same image with offsets measured from the centre of `region`.
    pub fn within(&self, region: Rect) -> Self {
        Self { region, ..self.clone() }
    }

    /// The same centre with pixels 2^octaves times as far apart.
    pub fn widened(&self, octaves: u32) -> Self {
        let step = WideComplex::new(self.step.mantissa, self.step.exponent + octaves as i32);
        Self { step, ..self.clone() }
    }

    pub fn is_julia(&self) -> bool {
        self.params.c.is_some()
    }

    pub fn escape_radius(&self) -> f64 {
        self.params.escape_radius
    }

    /// How much c changes for one pixel to the right.
    pub fn c_step(&self) -> WideComplex {
        if self.is_julia() { WideComplex::ZERO } else { self.step }
    }

    /// The least that z changes from one pixel to the next, just after it passes near 0.
    /// For the Mandelbrot set c keeps pixels apart; a Julia set's differences are squared.
    pub fn resolution(&self) -> Wide {
        let spacing = self.step.abs();
        if self.is_julia() { spacing.min(spacing * spacing) } else { spacing }
    }

    /// The disc around every sample of a rectangle.
    pub fn disc(&self, rect: Rect) -> Disc {
        let centre = |rect: Rect| {
            let middle = |start: u32, length: u32| f64::from(start) + f64::from(length) / 2.0;
            Complex::new(middle(rect.x, rect.width), -middle(rect.y, rect.height))
        };
        let diagonal = Complex::new(rect.width.into(), rect.height.into());
        Disc { centre: centre(rect) - centre(self.region), radius: diagonal.abs() / 2.0 }
    }

    /// The largest offset in the region, in pixels.
    pub fn radius(&self) -> f64 {
        self.disc(self.region).radius
    }

    /// One sample in each pixel, `jitter` pixels right of and below its centre.
    pub fn pixels(&self, jitter: [f64; 2]) -> Grid {
        let corner = self.disc(Rect::new(0, 0, 1, 1)).centre + Complex::new(jitter[0], -jitter[1]);
        Grid { corner, pitch: [1.0; 2] }
    }

    /// The sample at an offset, as (re, im) times 2^bits.
    pub fn sample(&self, offset: Complex, bits: usize) -> [IBig; 2] {
        let from_centre = offset - self.disc(self.size.rect()).centre;
        let shift = self.step * from_centre;
        let fixed = |part: f64| {
            let (integer, exponent) = (IBig::from((part * pow2(60)) as i64), shift.exponent - 60);
            match i64::from(exponent) + bits as i64 {
                left @ 0.. => integer << left as usize,
                right => integer >> right.unsigned_abs() as usize,
            }
        };
        let [re, im] = self.to_fixed([&self.params.re, &self.params.im], bits);
        [re + fixed(shift.mantissa.re), im + fixed(shift.mantissa.im)]
    }

    /// z_0 and c for the sample at an offset, times 2^bits.
    pub fn start(&self, offset: Complex, bits: usize) -> [[IBig; 2]; 2] {
        let sample = self.sample(offset, bits);
        match &self.params.c {
            Some(c) => [sample, self.to_fixed(c.each_ref(), bits)],
            None => [[IBig::ZERO; 2], sample],
        }
    }

    /// z_0 and c for the centre of the image, rounded.
    pub fn rounded_start(&self) -> [Complex; 2] {
        let round = |[re, im]: [&Decimal; 2]| {
            let point = Complex::new(re.to_f64(), im.to_f64());
            if self.params.flip { point.conj() } else { point }
        };
        let centre = round([&self.params.re, &self.params.im]);
        match &self.params.c {
            Some(c) => [centre, round(c.each_ref())],
            None => [Complex::ZERO, centre],
        }
    }

    /// Conjugating z_0 and c conjugates the whole orbit, so a flip needs nothing more.
    fn to_fixed(&self, point: [&Decimal; 2], bits: usize) -> [IBig; 2] {
        let [re, im] = point.map(|part| part.to_fixed(bits));
        [re, if self.params.flip { -im } else { im }]
    }
}
