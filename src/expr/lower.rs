//! The values of a graph's nodes in real arithmetic, and the scale of their rounding errors.

use super::graph::{Graph, Node, NodeId};
use super::tape::{Op, Real, TINY, Tape, Unary};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A complex number on a tape.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub re: Real<'a>,
    pub im: Real<'a>,
}

impl<'a> Pair<'a> {
    pub fn new([re, im]: [Real<'a>; 2]) -> Self {
        Self { re, im }
    }

    pub fn real(re: Real<'a>) -> Self {
        Self { re, im: re.with(0.0) }
    }

    pub fn parts(self) -> [Real<'a>; 2] {
        [self.re, self.im]
    }

    pub fn conj(self) -> Self {
        Self { im: -self.im, ..self }
    }

    /// Times i.
    pub fn turned(self) -> Self {
        Self { re: -self.im, im: self.re }
    }

    pub fn scaled(self, factor: Real<'a>) -> Self {
        Self::new(self.parts().map(|part| part * factor))
    }

    pub fn dot(self, other: Self) -> Real<'a> {
        self.re * other.re + self.im * other.im
    }

    pub fn norm(self) -> Real<'a> {
        self.dot(self)
    }

    pub fn rough_length(self) -> Real<'a> {
        self.re.rough_length(self.im)
    }

    fn cosh_and_sinh(x: Real<'a>) -> [Real<'a>; 2] {
        let [rising, falling] = [x, -x].map(|x| x.unary(Unary::Exp) * 0.5);
        [rising + falling, rising - falling]
    }

    pub fn sqrt(self) -> Self {
        let larger = ((self.norm().sqrt() + self.re.abs()) * 0.5).sqrt();
        let (smaller, zero) = (self.im / (larger + larger).at_least(TINY), self.re.with(0.0));
        Self {
            re: self.re.below(zero, smaller.abs(), larger),
            im: self.re.below(zero, larger.signed(self.im), smaller),
        }
    }
}

impl Neg for Pair<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}

impl Add for Pair<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Pair<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Pair<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let re = self.re * other.re - self.im * other.im;
        match self.re.place == other.re.place && self.im.place == other.im.place {
            true => Self { re, im: (self.re + self.re) * self.im },
            false => Self { re, im: self.re * other.im + self.im * other.re },
        }
    }
}

impl Div for Pair<'_> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        if other.im.is_zero() {
            return Self::new(
                self.parts().map(|part| if part.is_zero() { part } else { part / other.re }),
            );
        }
        // The norm of the divisor itself could leave the range of floats.
        let scale = other.re.with(1.0) / other.rough_length();
        let unit = other.scaled(scale);
        self * unit.conj().scaled(scale / unit.norm())
    }
}

/// Some nodes of a graph and all that they are computed from.
pub struct Lowered<'a> {
    values: Vec<Pair<'a>>,
    magnitudes: Vec<Real<'a>>,
}

impl<'a> Lowered<'a> {
    pub fn new(
        tape: &'a Tape,
        graph: &Graph,
        roots: &[NodeId],
        variable: impl Fn(usize) -> Pair<'a>,
    ) -> Self {
        let zero = tape.constant(0.0);
        let mut lowered = Self {
            values: vec![Pair::real(zero); graph.len()],
            magnitudes: vec![zero; graph.len()],
        };
        for id in graph.ancestry(roots) {
            lowered.values[id.0] = match graph.node(id) {
                Node::Number(place) => Pair::real(tape.literal(graph.number_at(place))),
                Node::I => Pair::real(zero.with(1.0)).turned(),
                Node::Pi => Pair::real(tape.record(Op::Pi)),
                Node::Variable(number) => variable(number),
                node => operation(node, |id| lowered.value(id)),
            };
            lowered.magnitudes[id.0] = match graph.traits(id).variables {
                0 => lowered.value(id).rough_length(),
                _ => lowered.magnitude_from_operands(graph.node(id), lowered.value(id)),
            };
        }
        lowered
    }

    pub fn value(&self, id: NodeId) -> Pair<'a> {
        self.values[id.0]
    }

    /// What its value would be if nothing cancelled. Its error is a few roundings of that.
    pub fn magnitude(&self, id: NodeId) -> Real<'a> {
        self.magnitudes[id.0]
    }

    fn magnitude_from_operands(&self, node: Node, value: Pair<'a>) -> Real<'a> {
        let (of, size) = (|id| self.magnitude(id), value.rough_length());
        let excess = |id: NodeId| of(id) / self.value(id).rough_length().at_least(TINY);
        match node {
            Node::Add(a, b) | Node::Sub(a, b) => of(a) + of(b),
            Node::Mul(a, b) => of(a) * of(b),
            Node::Div(a, b) => (of(a) + size * of(b)) / self.value(b).rough_length(),
            Node::Neg(a) | Node::Re(a) | Node::Im(a) | Node::Conj(a) | Node::Abs(a) => of(a),
            Node::Exp(a) => size * (of(a) + 1.0),
            Node::Sin(a) | Node::Cos(a) => (size + 1.0) * (of(a) + 1.0),
            Node::Log(a) => size + excess(a),
            Node::Sqrt(a) => size * excess(a),
            _ => size,
        }
    }
}

/// The value of a node that has operands.
pub(super) fn operation<'a>(node: Node, of: impl Fn(NodeId) -> Pair<'a>) -> Pair<'a> {
    let circular = |x: Real<'a>| [x.unary(Unary::Cos), x.unary(Unary::Sin)];
    match node {
        Node::Add(a, b) => of(a) + of(b),
        Node::Sub(a, b) => of(a) - of(b),
        Node::Mul(a, b) => of(a) * of(b),
        Node::Div(a, b) => of(a) / of(b),
        Node::Neg(a) => -of(a),
        Node::Re(a) => Pair::real(of(a).re),
        Node::Im(a) => Pair::real(of(a).im),
        Node::Conj(a) => of(a).conj(),
        Node::Abs(a) => Pair::real(of(a).re.abs()),
        Node::Exp(a) => Pair::new(circular(of(a).im)).scaled(of(a).re.unary(Unary::Exp)),
        Node::Log(a) => Pair { re: of(a).norm().ln() * 0.5, im: of(a).im.atan2(of(a).re) },
        Node::Sin(a) | Node::Cos(a) => {
            let ([cos, sin], [cosh, sinh]) = (circular(of(a).re), Pair::cosh_and_sinh(of(a).im));
            Pair::new(if node == Node::Sin(a) {
                [sin * cosh, cos * sinh]
            } else {
                [cos * cosh, -sin * sinh]
            })
        }
        Node::Sqrt(a) => of(a).sqrt(),
        Node::Floor(a) => Pair::real(of(a).re.unary(Unary::Floor)),
        Node::Step(a) => {
            let x = of(a).re;
            Pair::real(x.below(x.with(0.0), x.with(0.0), x.with(1.0)))
        }
        Node::Max(a, b) => Pair::real(of(a).re.max(of(b).re)),
        Node::Number(_) | Node::I | Node::Pi | Node::Variable(_) => {
            unreachable!("it has no operands")
        }
    }
}
