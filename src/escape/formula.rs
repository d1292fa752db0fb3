//! The maps that are iterated, as the host sees them. `cpu/formula.rs` and the shaders
//! `polynomial.wgsl` and `transcendental.wgsl` have them for the kernels.
//!
//! A polynomial is z -> fold(z)^power + c, where a fold only changes the signs of the parts.

use crate::math::{Complex, Wide, WideComplex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Map {
    Power,
    BurningShip,
    Tricorn,
    /// z -> c·sin z, and so on.
    Sin,
    Cos,
    Exp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Formula {
    pub map: Map,
    pub power: u32,
    /// It acts on the conjugates of z and c, as a flipped view holds those.
    conjugated: bool,
}

/// What a fold does to one part of z. The numbers reach the shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Keep = 0,
    Negate = 1,
    Positive = 2,
    Negative = 3,
}

/// What some steps do to a small difference in z: v -> factor·v, or factor·conj(v).
#[derive(Clone, Copy, Debug)]
pub struct Turn<T = WideComplex> {
    pub factor: T,
    pub mirrors: bool,
}

/// How z changes for an offset of 1, and for one of i.
pub type Slope = [WideComplex; 2];

impl Formula {
    pub const QUADRATIC: Self = Self { map: Map::Power, power: 2, conjugated: false };
    pub const MAX_POWER: u32 = 8;

    /// Only the ship is not its own mirror image.
    pub(super) fn conjugate(self) -> Self {
        Self { conjugated: self.map == Map::BurningShip, ..self }
    }

    pub fn is_quadratic(self) -> bool {
        self == Self::QUADRATIC
    }

    pub fn is_polynomial(self) -> bool {
        !matches!(self.map, Map::Sin | Map::Cos | Map::Exp)
    }

    /// Whether a slope's second part is always i times its first.
    pub fn is_conformal(self) -> bool {
        !matches!(self.map, Map::BurningShip | Map::Tricorn)
    }

    /// Whether the map has creases along the axes, which no linear skip may cross.
    pub fn has_creases(self) -> bool {
        self.map == Map::BurningShip
    }

    pub fn folds(self) -> [Fold; 2] {
        match self.map {
            Map::BurningShip if self.conjugated => [Fold::Positive, Fold::Negative],
            Map::BurningShip => [Fold::Positive; 2],
            Map::Tricorn => [Fold::Keep, Fold::Negate],
            _ => [Fold::Keep; 2],
        }
    }

    /// For each part, whether the fold negates it.
    #[inline(always)]
    pub fn negates(self, is_negative: [bool; 2]) -> [bool; 2] {
        let negates = |fold, is_negative: bool| match fold {
            Fold::Keep | Fold::Negate => fold == Fold::Negate,
            Fold::Positive | Fold::Negative => is_negative == (fold == Fold::Positive),
        };
        [negates(self.folds()[0], is_negative[0]), negates(self.folds()[1], is_negative[1])]
    }

    /// fold(z)^power, and what that does near z.
    #[inline(always)]
    pub fn raise(self, z: Complex) -> (Complex, Turn<Complex>) {
        let [flips_re, flips_im] = self.negates([z.re.is_sign_negative(), z.im.is_sign_negative()]);
        let signed = |part: f64, flips: bool| if flips { -part } else { part };
        let folded = Complex::new(signed(z.re, flips_re), signed(z.im, flips_im));
        let lower = (2..self.power).fold(folded, |lower, _| lower * folded);
        (
            lower * folded,
            Turn {
                factor: lower * signed(self.power.into(), flips_re),
                mirrors: flips_re != flips_im,
            },
        )
    }

    /// What a polynomial does near a z of any size.
    #[inline(always)]
    pub fn turn(self, z: WideComplex) -> Turn {
        let Turn { factor, mirrors } = self.raise(z.mantissa).1;
        Turn {
            factor: WideComplex::new(
                factor,
                z.exponent
                    .saturating_mul(self.power as i32 - 1)
                    .max(2 * crate::math::ZERO_EXPONENT),
            ),
            mirrors,
        }
    }

    /// For the other maps, f(z) and f'(z).
    pub fn function(self, Complex { re, im }: Complex) -> [Complex; 2] {
        let ((sin, cos), sinh, cosh) = (libm::sincos(re), libm::sinh(im), libm::cosh(im));
        let [sine, cosine] =
            [Complex::new(sin * cosh, cos * sinh), Complex::new(cos * cosh, -sin * sinh)];
        match self.map {
            Map::Sin => [sine, cosine],
            Map::Cos => [cosine, sine * -1.0],
            _ => [Complex::new(libm::cos(im), libm::sin(im)) * libm::exp(re); 2],
        }
    }

    /// What the escape radius is held against.
    pub fn extent(self, z: Complex) -> f64 {
        match self.map {
            Map::Sin | Map::Cos => z.im.abs(),
            Map::Exp => z.re.max(0.0),
            _ => z.abs(),
        }
    }

    /// z_0 in the plane of c: a point whose image is the singular value, which is c.
    pub fn singular_point(self) -> Complex {
        Complex::new(if self.map == Map::Sin { std::f64::consts::FRAC_PI_2 } else { 0.0 }, 0.0)
    }

    /// A sample goes back to the start of the orbit when |z|² is below this share of |Z|², as the
    /// next step would magnify its rounding by more than `loss`.
    pub fn rebase_below(self, loss: f64) -> f64 {
        libm::pow(loss, -2.0 / f64::from(self.power - 1))
    }

    /// The most that a step moves the image of a point of this size, for a move of `radius`.
    pub fn spread(self, size: Wide, radius: Wide) -> Wide {
        let (mut sum, mut lower) = (Wide::from(1.0), Wide::from(1.0));
        for _ in 1..self.power {
            lower = lower * size;
            sum = sum * (size + radius) + lower;
        }
        sum * radius
    }

    /// The radius that is usual, and the greatest with which the first z beyond it fits an f32.
    pub fn escape_radii(self) -> [f64; 2] {
        if self.is_polynomial() {
            [256.0, 10_f64.powi(24 / self.power as i32).min(1e9)]
        } else {
            [50.0, 60.0]
        }
    }

    /// The most that ln |z| grows by, as a factor, on the step that escapes.
    pub fn growth(self, escape_radius: f64) -> f64 {
        if self.is_polynomial() {
            self.power.into()
        } else {
            escape_radius / libm::log(escape_radius)
        }
    }
}

impl Turn<Complex> {
    #[inline(always)]
    pub fn of(self, v: Complex) -> Complex {
        self.factor * if self.mirrors { v.conj() } else { v }
    }
}

impl Turn {
    #[inline(always)]
    pub fn of(self, v: WideComplex) -> WideComplex {
        self.factor
            * if self.mirrors { WideComplex { mantissa: v.mantissa.conj(), ..v } } else { v }
    }

    pub fn after(self, first: Self) -> Self {
        Self { factor: self.of(first.factor), mirrors: self.mirrors != first.mirrors }
    }
}

/// The slope of multiplying by a number.
pub fn slope_of(factor: WideComplex) -> Slope {
    [factor, factor * Complex::I]
}

/// The most that a slope stretches any offset by.
pub fn stretch([across, up]: Slope) -> Wide {
    let turned = up * Complex::I;
    ((across - turned).abs() + (across + turned).abs()) * 0.5
}
