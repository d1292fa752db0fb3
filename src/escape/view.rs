//! Where the pixels are in the complex plane.
//!
//! Kernels work with a sample's *offset*: its position in pixels from the centre of a region of
//! the image, as a complex number with y up. The sample is then centre + offset · step. A stretched
//! view stretches the offsets, so that the kernels need not know of it.

use super::{Formula, Params, Precision};
use crate::math::big::{Big, rounded};
use crate::math::{Complex, Decimal, Rect, Size, Wide, WideComplex};
use dashu_int::IBig;

#[derive(Clone, Debug)]
pub struct View {
    params: Params,
    pub size: Size,
    /// The part of the image that offsets are measured in.
    pub region: Rect,
    /// The move in the plane for an offset of 1.
    pub step: WideComplex,
    /// The offsets of one pixel to the right and one up. No pixel's is shorter than 1.
    pub axes: [Complex; 2],
}

/// The offsets of a lattice of samples.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The offset of sample (0, 0).
    pub corner: Complex,
    /// From one sample to the next, across and down.
    pub pitch: [Complex; 2],
}

impl Grid {
    #[inline(always)]
    pub fn offset(&self, x: u32, y: u32) -> Complex {
        self.corner + (self.pitch[0] * f64::from(x) + self.pitch[1] * f64::from(y))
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
        let [factor, angle] = params.stretch;
        let step = WideComplex::new(turn * (spacing.mantissa / factor), spacing.exponent);
        let along = Complex::from_degrees(angle);
        let axes = [(Complex::ONE, along.re), (Complex::I, along.im)]
            .map(|(axis, share)| axis + along * (share * (factor * factor - 1.0)));
        Self { params: params.clone(), size, region: size.rect(), step, axes }
    }

    /// As it acts on the points that [`Self::start`] gives.
    pub fn formula(&self) -> Formula {
        if self.params.flip { self.params.formula.conjugate() } else { self.params.formula }
    }

    /// The longest that the offset of one pixel is.
    pub fn elongation(&self) -> f64 {
        self.params.stretch[0] * self.params.stretch[0]
    }

    /// The offset of a move in pixels, with y up.
    pub fn offset_of(&self, pixels: Complex) -> Complex {
        self.axes[0] * pixels.re + self.axes[1] * pixels.im
    }

    /// Turns distances in offsets into distances in pixels. They transform as 1 / a gradient.
    pub fn unstretch(&self, distances: &mut [[f32; 2]]) {
        if self.elongation() == 1.0 {
            return;
        }
        for distance in distances.iter_mut().filter(|distance| **distance != [0.0; 2]) {
            let away = Complex::new(distance[0].into(), (-distance[1]).into());
            let [right, up] = self.axes.map(|axis| (axis * away.conj()).re);
            let scale = away.norm() / (right * right + up * up);
            *distance = [(right * scale) as f32, (-up * scale) as f32];
        }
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

    /// How much c changes for an offset of 1.
    pub fn c_step(&self) -> WideComplex {
        if self.is_julia() { WideComplex::ZERO } else { self.step }
    }

    /// The least that z changes from one pixel to the next, just after it passes near 0.
    /// For the Mandelbrot set c keeps pixels apart; a Julia set's differences are raised to the power.
    pub fn resolution(&self) -> Wide {
        let spacing = self.step.abs();
        if !self.is_julia() {
            return spacing;
        }
        // Higher powers are so flat near 0 that what counts is the least move that the contract sees.
        let least = spacing * Precision::F64.bound();
        spacing
            .min((2..self.params.formula.power).fold(spacing * spacing, |raised, _| raised * least))
    }

    /// The disc around every sample of a rectangle.
    pub fn disc(&self, rect: Rect) -> Disc {
        let centre = |rect: Rect| {
            let middle = |start: u32, length: u32| f64::from(start) + f64::from(length) / 2.0;
            Complex::new(middle(rect.x, rect.width), -middle(rect.y, rect.height))
        };
        let diagonal = Complex::new(rect.width.into(), rect.height.into());
        let longest = self.offset_of(diagonal).abs().max(self.offset_of(diagonal.conj()).abs());
        Disc { centre: self.offset_of(centre(rect) - centre(self.region)), radius: longest / 2.0 }
    }

    /// The largest offset in the region, in pixels.
    pub fn radius(&self) -> f64 {
        self.disc(self.region).radius
    }

    /// One sample in each pixel, `jitter` pixels right of and below its centre.
    pub fn pixels(&self, jitter: [f64; 2]) -> Grid {
        let corner = self.disc(Rect::new(0, 0, 1, 1)).centre
            + self.offset_of(Complex::new(jitter[0], -jitter[1]));
        Grid { corner, pitch: [self.axes[0], self.axes[1] * -1.0] }
    }

    /// The sample at an offset, as (re, im) times 2^bits.
    pub fn sample(&self, offset: Complex, bits: usize) -> Big {
        let from_centre = offset - self.disc(self.size.rect()).centre;
        let [right, up] = (self.step * from_centre).to_fixed(bits);
        let [re, im] = self.to_fixed([&self.params.re, &self.params.im], bits);
        [re + right, im + up]
    }

    /// Where a sample is, in pixels from the top left corner of the image.
    pub fn pixel_of(&self, [re, im]: &Big, bits: usize) -> Complex {
        let [centre_re, centre_im] = self.to_fixed([&self.params.re, &self.params.im], bits);
        let offset = rounded(&[re - centre_re, im - centre_im], bits) * self.step.reciprocal();
        let offset = WideComplex { exponent: offset.exponent.min(100), ..offset }.to_complex();
        let [right, up] = [self.axes[1] * -1.0, self.axes[0]]
            .map(|axis| (offset * axis.conj()).im / self.elongation());
        Complex::new(
            f64::from(self.size.width) / 2.0 + right,
            f64::from(self.size.height) / 2.0 - up,
        )
    }

    /// A sample as the user would write it.
    pub fn to_decimals(&self, [re, im]: &Big, bits: usize, places: usize) -> [Decimal; 2] {
        [re, &if self.params.flip { -im } else { im.clone() }]
            .map(|part| Decimal::from_fixed(part, bits, places))
    }

    /// z_0 and c for the sample at an offset, times 2^bits.
    pub fn start(&self, offset: Complex, bits: usize) -> [Big; 2] {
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
            None => [self.params.formula.singular_point(), centre],
        }
    }

    /// A flip conjugates z_0 and c, and so the whole orbit.
    pub fn to_fixed(&self, point: [&Decimal; 2], bits: usize) -> Big {
        let [re, im] = point.map(|part| part.to_fixed(bits));
        [re, if self.params.flip { -im } else { im }]
    }
}
