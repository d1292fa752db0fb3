//! Breaks a routine's instructions into operations that the processor has, each of which gives a new value.

use super::encoding::{Address, Extension, Opcode, WAYS};
use crate::expr::instruction::{BIASED, Code, Instruction, Register};
use crate::expr::tape::{Binary, SLANT, Unary};
use std::collections::HashMap;

/// What a routine is compiled from.
pub struct Listing {
    pub instructions: Vec<Instruction>,
    /// The registers that hold a constant.
    pub constants: Vec<(usize, f64)>,
    pub outputs: Vec<usize>,
}

/// Operands are the places of earlier operations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A value that is in memory already.
    Memory(Address),
    Store(Address, usize),
    Unary(Opcode, usize),
    Binary(Opcode, [usize; 2]),
    /// The product of the first two, with the third.
    Fused(Opcode, [usize; 3]),
    Below([usize; 4]),
}

impl Operation {
    pub fn operands(&self) -> &[usize] {
        match self {
            Self::Memory(_) => &[],
            Self::Store(_, a) | Self::Unary(_, a) => std::slice::from_ref(a),
            Self::Binary(_, all) => all,
            Self::Fused(_, all) => all,
            Self::Below(all) => all,
        }
    }
}

#[derive(Default)]
struct Lowering {
    operations: Vec<Operation>,
    known: HashMap<Operation, usize>,
    constants: Vec<u64>,
}

/// Gives the operations, and the bits of the constants that they read.
pub fn lower(listing: &Listing, extension: Extension) -> (Vec<Operation>, Vec<u64>) {
    let Listing { instructions, constants, outputs } = listing;
    let last_writes: HashMap<usize, usize> =
        instructions.iter().enumerate().map(|(turn, own)| (own.to, turn)).collect();
    let (mut lowering, mut values) = (Lowering::default(), HashMap::new());
    for &(register, value) in constants {
        let constant = lowering.constant(value);
        values.extend((0..WAYS).map(|way| ((register, way), constant)));
    }
    for (turn, instruction) in instructions.iter().enumerate() {
        for way in 0..WAYS {
            let address = |register: usize| {
                Address::Lanes(register * size_of::<Register>() + 8 * way * extension.lanes())
            };
            let operands = instruction.from.map(|register| {
                *(values.entry((register, way)))
                    .or_insert_with(|| lowering.record(Operation::Memory(address(register))))
            });
            let (to, value) = (instruction.to, lowering.instruction(instruction.code, operands));
            values.insert((to, way), value);
            if last_writes[&to] == turn && outputs.contains(&to) {
                lowering.record(Operation::Store(address(to), value));
            }
        }
    }
    (lowering.operations, lowering.constants)
}

impl Lowering {
    fn record(&mut self, operation: Operation) -> usize {
        *self.known.entry(operation).or_insert_with(|| {
            self.operations.push(operation);
            self.operations.len() - 1
        })
    }

    fn constant(&mut self, value: f64) -> usize {
        let bits = value.to_bits();
        let place = self.constants.iter().position(|&own| own == bits).unwrap_or_else(|| {
            self.constants.push(bits);
            self.constants.len() - 1
        });
        self.record(Operation::Memory(Address::Constant(place)))
    }

    fn binary(&mut self, opcode: Opcode, a: usize, b: usize) -> usize {
        self.record(Operation::Binary(opcode, [a, b]))
    }

    fn with(&mut self, opcode: Opcode, a: usize, constant: f64) -> usize {
        let b = self.constant(constant);
        self.binary(opcode, a, b)
    }

    fn abs(&mut self, a: usize) -> usize {
        self.with(Opcode::And, a, f64::from_bits(u64::MAX >> 1))
    }

    fn negated(&mut self, a: usize) -> usize {
        self.with(Opcode::Xor, a, -0.0)
    }

    fn exponent(&mut self, a: usize) -> usize {
        let size = self.abs(a);
        let bits = self.record(Operation::Unary(Opcode::ShiftDown, size));
        let biased = self.with(Opcode::Or, bits, BIASED - 1023.0);
        self.with(Opcode::Sub, biased, BIASED)
    }

    fn scaled(&mut self, a: usize, exponent: usize) -> usize {
        let steps = [(Opcode::Max, -1023.0), (Opcode::Min, 1023.0), (Opcode::Add, BIASED)];
        let biased = steps.into_iter().fold(exponent, |x, (opcode, by)| self.with(opcode, x, by));
        let power = self.record(Operation::Unary(Opcode::ShiftUp, biased));
        self.binary(Opcode::Mul, a, power)
    }

    /// The twin of the interpreter's `match`.
    fn instruction(&mut self, code: Code, [a, b, c, d]: [usize; 4]) -> usize {
        match code {
            Code::Copy => a,
            Code::MulAdd => self.record(Operation::Fused(Opcode::MulAdd, [a, b, c])),
            Code::MulSub => self.record(Operation::Fused(Opcode::MulSub, [a, b, c])),
            Code::SubMul => self.record(Operation::Fused(Opcode::SubMul, [a, b, c])),
            Code::Below => self.record(Operation::Below([a, b, c, d])),
            Code::Unary(Unary::Neg) => self.negated(a),
            Code::Unary(Unary::Abs) => self.abs(a),
            Code::Unary(Unary::Sqrt) => self.record(Operation::Unary(Opcode::Sqrt, a)),
            Code::Unary(Unary::Floor) => self.record(Operation::Unary(Opcode::Floor, a)),
            Code::Unary(Unary::Exponent) => self.exponent(a),
            Code::Unary(Unary::Mantissa) => {
                let exponent = self.exponent(a);
                let inverse = self.negated(exponent);
                self.scaled(a, inverse)
            }
            Code::Binary(Binary::Add) => self.binary(Opcode::Add, a, b),
            Code::Binary(Binary::Sub) => self.binary(Opcode::Sub, a, b),
            Code::Binary(Binary::Mul) => self.binary(Opcode::Mul, a, b),
            Code::Binary(Binary::Div) => self.binary(Opcode::Div, a, b),
            Code::Binary(Binary::Max) => self.binary(Opcode::Max, a, b),
            Code::Binary(Binary::Min) => self.binary(Opcode::Min, a, b),
            Code::Binary(Binary::Length) => {
                let (a, b, slant) = (self.abs(a), self.abs(b), self.constant(SLANT));
                let [least, most] = [Opcode::Min, Opcode::Max].map(|own| self.binary(own, a, b));
                self.record(Operation::Fused(Opcode::MulAdd, [least, slant, most]))
            }
            Code::Binary(Binary::Signed) => {
                let (zero, negated) = (self.constant(0.0), self.negated(a));
                self.record(Operation::Below([b, zero, negated, a]))
            }
            Code::Binary(Binary::Scale | Binary::Shrink) => self.scaled(a, b),
            Code::Unary(_) | Code::Binary(_) => unreachable!("the program is expanded"),
        }
    }
}
