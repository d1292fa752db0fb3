//! What a variation is, and the arithmetic that the tables of them share.

use crate::expr::{Pair, Real};
use std::f64::consts::TAU;

pub const MAX_PARAMETERS: usize = 8;

/// It moves the point before the others see it, and adds nothing to their sum.
pub const PRE_BLUR: &str = "pre_blur";

/// Keeps a divisor from 0.
pub const EPSILON: f64 = 1e-10;

pub struct Variation {
    pub name: &'static str,
    /// With their defaults. In a file, each has the variation's name and `_` before it.
    pub parameters: &'static [(&'static str, f64)],
    /// Whether its value is still to be multiplied by its weight.
    pub(super) is_scaled: bool,
    pub(super) map: for<'a> fn(&Argument<'a, '_>) -> Pair<'a>,
}

/// What a variation may depend on.
pub struct Argument<'a, 'b> {
    /// The point after the xform's affine map, and that map.
    pub z: Pair<'a>,
    pub coefs: [Real<'a>; 6],
    pub weight: Real<'a>,
    pub parameters: [Real<'a>; MAX_PARAMETERS],
    /// Gives a new number from 0 to 1 at each call.
    pub random: &'b dyn Fn() -> Real<'a>,
}

/// Declares a table. In each entry `$at` is the [`Argument`], and `$x` and `$y` are the parts of its point.
macro_rules! variations {
    (
        $table:ident, scaled: $is_scaled:literal, |$at:ident, $x:ident, $y:ident|
        $($name:ident $(($($parameter:ident = $default:expr),+))? => $value:expr;)+
    ) => {
        pub const $table: &[super::definition::Variation] = &[$(super::definition::Variation {
            name: stringify!($name),
            parameters: &[$($((stringify!($parameter), $default)),+)?],
            is_scaled: $is_scaled,
            map: |$at| {
                #[allow(unused_variables, reason = "not every entry reads both parts")]
                let [$x, $y] = $at.z.parts();
                $(let [$($parameter,)+ ..] = $at.parameters;)?
                $value
            },
        }),+];
    };
}
pub(super) use variations;

impl Variation {
    /// Its term of the sum.
    pub fn apply<'a>(&self, argument: &Argument<'a, '_>) -> Pair<'a> {
        let value = (self.map)(argument);
        if self.is_scaled { value.scaled(argument.weight) } else { value }
    }
}

impl PartialEq for Variation {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Debug for Variation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

impl<'a> Argument<'a, '_> {
    pub fn number(&self, value: f64) -> Real<'a> {
        self.weight.with(value)
    }

    pub fn radius(&self) -> Real<'a> {
        self.z.norm().sqrt()
    }

    pub fn direction(&self) -> Pair<'a> {
        self.z.scaled(inverse(self.radius()))
    }

    pub fn log_radius(&self) -> Real<'a> {
        self.z.norm().ln() * 0.5
    }

    /// From the x axis, as is usual.
    pub fn angle(&self) -> Real<'a> {
        self.z.im.atan2(self.z.re)
    }

    /// From the y axis, as the oldest variations measure it.
    pub fn bearing(&self) -> Real<'a> {
        self.z.re.atan2(self.z.im)
    }

    pub fn uniform(&self) -> Real<'a> {
        (self.random)()
    }

    /// Nearly normal, from -2 to 2.
    pub fn bell(&self) -> Real<'a> {
        self.uniform() + self.uniform() + self.uniform() + self.uniform() - 2.0
    }

    pub fn any_direction(&self) -> Pair<'a> {
        cis(self.uniform() * TAU)
    }

    /// One of the `count` branches of a root.
    pub fn any_branch(&self, count: Real<'a>) -> Real<'a> {
        (self.uniform() * count.abs()).floor()
    }
}

pub fn point<'a>(re: Real<'a>, im: Real<'a>) -> Pair<'a> {
    Pair { re, im }
}

pub fn swapped(z: Pair) -> Pair {
    point(z.im, z.re)
}

pub fn cis(angle: Real) -> Pair {
    point(angle.cos(), angle.sin())
}

pub fn inverse(x: Real) -> Real {
    x.with(1.0) / x
}

pub fn tan(x: Real) -> Real {
    x.sin() / x.cos()
}

/// Of a base that is not negative.
pub fn pow<'a>(base: Real<'a>, exponent: Real<'a>) -> Real<'a> {
    (base.ln() * exponent).exp()
}

pub fn cosh_and_sinh(x: Real) -> [Real; 2] {
    let rising = x.clamp(-40.0, 40.0).exp();
    let [rising, falling] = [rising * 0.5, x.with(0.5) / rising];
    [rising + falling, rising - falling]
}

/// It has the sign of `x`.
pub fn remainder<'a>(x: Real<'a>, divisor: Real<'a>) -> Real<'a> {
    let quotient = x / divisor;
    x - divisor * quotient.abs().floor().signed(quotient)
}

/// `then` if `x` is below 0, and else `otherwise`.
pub fn if_negative<'a>(x: Real<'a>, then: Real<'a>, otherwise: Real<'a>) -> Real<'a> {
    x.below(x.with(0.0), then, otherwise)
}

pub fn either<'a>(x: Real<'a>, if_below_0: Pair<'a>, otherwise: Pair<'a>) -> Pair<'a> {
    Pair::new([0, 1].map(|k| if_negative(x, if_below_0.parts()[k], otherwise.parts()[k])))
}
