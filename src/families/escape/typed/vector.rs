//! The state of a step, which is z and zprev, with an exponent of its own; and linear maps of it.

use crate::expr::rough_length;
use crate::numeric::{Complex, ComplexExp, FloatExp, ZERO_EXPONENT, exponent_of, pow2};
use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// parts · 2^exponent, with the largest part from 1 to 2 or all of them 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vector {
    pub parts: [f64; 4],
    pub exponent: i32,
}

#[inline(always)]
fn scaled([a, b, c, d]: [f64; 4], factor: f64) -> [f64; 4] {
    [a * factor, b * factor, c * factor, d * factor]
}

impl Vector {
    pub const ZERO: Self = Self { parts: [0.0; 4], exponent: ZERO_EXPONENT };

    #[inline(always)]
    pub fn new(parts: [f64; 4], exponent: i32) -> Self {
        let [a, b, c, d] = parts;
        match exponent_of(a).max(exponent_of(b)).max(exponent_of(c).max(exponent_of(d))) {
            -1023 => Self::ZERO,
            shift => Self {
                parts: scaled(parts, pow2(-shift)),
                exponent: (exponent + shift).clamp(ZERO_EXPONENT, -ZERO_EXPONENT),
            },
        }
    }

    #[inline(always)]
    pub fn of([a, b, c, d]: [FloatExp; 4]) -> Self {
        let exponent = a.exponent.max(b.exponent).max(c.exponent.max(d.exponent));
        let part = |own: FloatExp| own.mantissa * pow2(own.exponent - exponent);
        Self::new([part(a), part(b), part(c), part(d)], exponent)
    }

    /// Of length 2^exponent along one axis.
    pub fn along(axis: usize, exponent: i32) -> Self {
        Self::new(from_fn(|k| f64::from(k == axis)), exponent)
    }

    #[inline(always)]
    pub fn in_units_of(self, exponent: i32) -> [f64; 4] {
        scaled(self.parts, pow2(self.exponent - exponent))
    }

    /// Its first two parts.
    pub fn z(self) -> ComplexExp {
        ComplexExp::new(Complex::new(self.parts[0], self.parts[1]), self.exponent)
    }

    /// Times i.
    pub fn turned(self) -> Self {
        let [a, b, c, d] = self.parts;
        Self { parts: [-b, a, -d, c], ..self }
    }

    /// Its length, a little too high.
    #[inline(always)]
    pub fn size(self) -> FloatExp {
        let [a, b, c, d] = self.parts;
        FloatExp::new(rough_length(rough_length(a, b), rough_length(c, d)), self.exponent)
    }
}

impl From<ComplexExp> for Vector {
    fn from(ComplexExp { mantissa, exponent }: ComplexExp) -> Self {
        Self { parts: [mantissa.re, mantissa.im, 0.0, 0.0], exponent }
    }
}

impl Add for Vector {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let (a, b) = (self.in_units_of(exponent), other.in_units_of(exponent));
        Self::new([a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]], exponent)
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(Self { parts: scaled(other.parts, -1.0), ..other })
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::new(scaled(self.parts, factor), self.exponent)
    }
}

/// The longer of two vectors, such as the columns of a Jacobian.
#[inline(always)]
pub fn size_of_both([across, up]: [Vector; 2]) -> FloatExp {
    across.size().max(up.size())
}

#[derive(Clone, Copy, Debug)]
pub struct Matrix {
    pub columns: [[f64; 4]; 4],
    pub exponent: i32,
}

impl Matrix {
    pub fn of(columns: [Vector; 4]) -> Self {
        let exponent = columns.iter().map(|column| column.exponent).fold(ZERO_EXPONENT, i32::max);
        Self { columns: columns.map(|column| column.in_units_of(exponent)), exponent }
    }

    pub fn column(&self, index: usize) -> Vector {
        Vector::new(self.columns[index], self.exponent)
    }

    #[inline(always)]
    pub fn times(&self, vector: Vector) -> Vector {
        let ([a, b, c, d], [x, y, u, v]) = (&self.columns, vector.parts);
        let part = |k: usize| (a[k] * x + b[k] * y) + (c[k] * u + d[k] * v);
        Vector::new([part(0), part(1), part(2), part(3)], self.exponent + vector.exponent)
    }

    pub fn after(&self, first: &Self) -> Self {
        Self::of(from_fn(|index| self.times(first.column(index))))
    }

    /// The most that it lengthens a vector by, at most 19% too high.
    pub fn norm(&self) -> FloatExp {
        let gram = |rows: [[f64; 4]; 4]| {
            rows.map(|a| rows.map(|b| (0..4).map(|k| a[k] * b[k]).sum::<f64>()))
        };
        let eighth_powers: f64 =
            gram(gram(self.columns)).as_flattened().iter().map(|entry| entry * entry).sum();
        FloatExp::new(eighth_powers.sqrt().sqrt().sqrt(), self.exponent)
    }
}
