//! Records real arithmetic as it is written, simplified and with nothing computed twice.

use crate::numeric::Decimal;
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Keeps a divisor or a logarithm's argument from 0. A shader raises it to what its floats hold.
pub const TINY: f64 = 1e-300;

/// What the smaller part counts for in a rough length.
pub const SLANT: f64 = std::f64::consts::SQRT_2 - 1.0;

/// The length of (a, b), at most 9% too high.
pub fn rough_length(a: f64, b: f64) -> f64 {
    a.abs().max(b.abs()) + SLANT * a.abs().min(b.abs())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Abs,
    Sqrt,
    Floor,
    /// floor(log2 |a|), and a over 2 to that.
    Exponent,
    Mantissa,
    Exp,
    Ln,
    Sin,
    Cos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Max,
    Min,
    /// See [`rough_length`]. It counts as a constant in derivatives.
    Length,
    /// a, negated if b is below 0.
    Signed,
    /// a·2^b for a whole b. `Shrink` promises that b is not above 0.
    Scale,
    Shrink,
    Atan2,
}

/// Operands are the places of earlier operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Input(usize),
    /// The bits of an f64.
    Constant(u64),
    /// A number that no f64 holds, by its place among those.
    Literal(usize),
    Pi,
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// If the first is below the second, the third, and else the fourth.
    Below([usize; 4]),
}

impl Op {
    pub fn operands(self) -> Vec<usize> {
        match self {
            Self::Unary(_, a) => vec![a],
            Self::Binary(_, a, b) => vec![a, b],
            Self::Below(all) => all.to_vec(),
            _ => Vec::new(),
        }
    }
}

/// Which of some operations those at `roots` are computed from.
pub fn needed(ops: &[Op], roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut is_needed = vec![false; ops.len()];
    roots.into_iter().for_each(|root| is_needed[root] = true);
    for place in (0..ops.len()).rev() {
        if is_needed[place] {
            ops[place].operands().into_iter().for_each(|operand| is_needed[operand] = true);
        }
    }
    is_needed
}

#[derive(Default)]
pub struct Tape {
    pub(super) ops: RefCell<Vec<Op>>,
    pub(super) literals: RefCell<Vec<Decimal>>,
    known: RefCell<HashMap<Op, usize>>,
}

/// A number on a tape.
#[derive(Clone, Copy)]
pub struct Real<'a> {
    pub(super) tape: &'a Tape,
    pub(super) place: usize,
}

impl Tape {
    pub(super) fn record(&self, op: Op) -> Real<'_> {
        let ops = &mut *self.ops.borrow_mut();
        let place = *self.known.borrow_mut().entry(op).or_insert_with(|| {
            ops.push(op);
            ops.len() - 1
        });
        Real { tape: self, place }
    }

    pub fn constant(&self, value: f64) -> Real<'_> {
        self.record(Op::Constant((value + 0.0).to_bits()))
    }

    pub(super) fn literal(&self, number: &Decimal) -> Real<'_> {
        // With at most 15 digits, a number that rounds to a multiple of 2^-10 is that multiple.
        let value = number.to_f64();
        if number.places() <= 10 && value.abs() < 1e5 && (value * 1024.0).fract() == 0.0 {
            return self.constant(value);
        }
        let literals = &mut *self.literals.borrow_mut();
        literals.push(number.clone());
        self.record(Op::Literal(literals.iter().position(|own| own == number).unwrap_or(0)))
    }
}

impl<'a> Real<'a> {
    pub(super) fn op(self) -> Op {
        self.tape.ops.borrow()[self.place]
    }

    pub(super) fn at(self, place: usize) -> Self {
        Self { place, ..self }
    }

    /// A constant on the same tape.
    pub fn with(self, value: f64) -> Self {
        self.tape.constant(value)
    }

    pub fn as_constant(self) -> Option<f64> {
        if let Op::Constant(bits) = self.op() { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn is_zero(self) -> bool {
        self.as_constant() == Some(0.0)
    }

    fn negated_operand(self) -> Option<Self> {
        if let Op::Unary(Unary::Neg, place) = self.op() { Some(self.at(place)) } else { None }
    }

    fn without_sign(self) -> Self {
        match self.op() {
            Op::Unary(Unary::Neg | Unary::Abs, place) => self.at(place).without_sign(),
            _ => self,
        }
    }

    pub(super) fn unary(self, kind: Unary) -> Self {
        match (kind, self.as_constant(), self.op()) {
            (Unary::Neg, Some(value), _) => self.with(-value),
            (Unary::Abs, Some(value), _) => self.with(value.abs()),
            (Unary::Exp | Unary::Cos, Some(0.0), _) => self.with(1.0),
            (Unary::Sin | Unary::Sqrt, Some(0.0), _) => self,
            (Unary::Neg, _, Op::Unary(Unary::Neg, place)) => self.at(place),
            (Unary::Abs, ..) => self.tape.record(Op::Unary(kind, self.without_sign().place)),
            _ => self.tape.record(Op::Unary(kind, self.place)),
        }
    }

    /// Constants are only folded where that is exact, as big numbers run the same operations.
    pub(super) fn binary(self, kind: Binary, other: Self) -> Self {
        use Binary::*;
        let (a, b) = (self, other);
        let record = |a: Self, b: Self| a.tape.record(Op::Binary(kind, a.place, b.place));
        match (kind, a.as_constant(), b.as_constant()) {
            (Add, Some(x), Some(y)) if x + y - x == y && x + y - y == x => return a.with(x + y),
            (Mul, Some(x), Some(y)) if libm::fma(x, y, -x * y) == 0.0 => return a.with(x * y),
            (Add | Mul, Some(_), None) => return b.binary(kind, a),
            (Add | Sub | Scale | Shrink, _, Some(0.0)) | (Mul, _, Some(1.0)) => return a,
            (Mul, _, Some(0.0)) => return b,
            (Mul, _, Some(2.0)) => return a + a,
            (Mul, _, Some(y @ ..0.0)) => return -(a * -y),
            (Sub, Some(0.0), _) => return -b,
            (Sub, _, Some(y)) => return a + -y,
            (Signed | Scale | Shrink, Some(0.0), _) => return a,
            (Div, _, Some(y)) if libm::frexp(y).0.abs() == 0.5 => return a * y.recip(),
            (Signed, _, Some(y)) => return if y < 0.0 { -a } else { a },
            (Length, Some(0.0), _) => return b.abs(),
            (Length, _, Some(0.0)) => return a.abs(),
            _ => {}
        }
        match (kind, a.negated_operand(), b.negated_operand()) {
            (Add, Some(a), Some(b)) => -(a + b),
            (Add, Some(a), None) => b - a,
            (Add, None, Some(b)) => a - b,
            (Sub, _, Some(b)) => a + b,
            (Mul | Signed, Some(a), _) => -a.binary(kind, b),
            (Mul, _, Some(b)) => -(a * b),
            (Max | Min, ..) if a.place == b.place => a,
            (Length, ..) => record(a.without_sign(), b.without_sign()),
            (Add | Mul, ..) if a.place > b.place && b.as_constant().is_none() => record(b, a),
            _ => record(a, b),
        }
    }

    /// `then` if it is below `bound`, and else `otherwise`.
    pub fn below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        match self.as_constant().zip(bound.as_constant()) {
            _ if then.place == otherwise.place => then,
            Some((value, bound)) => {
                if value < bound {
                    then
                } else {
                    otherwise
                }
            }
            None => {
                self.tape.record(Op::Below([self, bound, then, otherwise].map(|real| real.place)))
            }
        }
    }

    pub fn abs(self) -> Self {
        self.unary(Unary::Abs)
    }

    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    /// Of anything too small, that of [`TINY`].
    pub fn ln(self) -> Self {
        self.at_least(TINY).unary(Unary::Ln)
    }

    pub fn exp(self) -> Self {
        self.unary(Unary::Exp)
    }

    pub fn sin(self) -> Self {
        self.unary(Unary::Sin)
    }

    pub fn cos(self) -> Self {
        self.unary(Unary::Cos)
    }

    pub fn floor(self) -> Self {
        self.unary(Unary::Floor)
    }

    pub fn atan2(self, x: Self) -> Self {
        self.binary(Binary::Atan2, x)
    }

    /// log2 of a positive number, at most 0.09 too low.
    pub fn rough_log2(self) -> Self {
        self.unary(Unary::Exponent) + self.unary(Unary::Mantissa) - 1.0
    }

    pub fn max(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }

    pub fn min(self, other: Self) -> Self {
        self.binary(Binary::Min, other)
    }

    pub fn at_least(self, least: f64) -> Self {
        self.max(self.with(least))
    }

    pub fn at_most(self, most: f64) -> Self {
        self.min(self.with(most))
    }

    pub fn clamp(self, least: f64, most: f64) -> Self {
        self.at_least(least).at_most(most)
    }

    pub fn rough_length(self, other: Self) -> Self {
        self.binary(Binary::Length, other)
    }

    /// Negated where `by` is below 0.
    pub fn signed(self, by: Self) -> Self {
        self.binary(Binary::Signed, by)
    }
}

impl Neg for Real<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operators {
    ($($kind:ident $method:ident),*) => {$(
        impl $kind for Real<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$kind, other)
            }
        }

        impl $kind<f64> for Real<'_> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.binary(Binary::$kind, self.with(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);
