//! Assembles a program into a routine, which runs on many samples at once.

use super::instruction::{Code, Instruction, Register, VECTORS};
use super::interpreter::execute;
#[cfg(target_arch = "x86_64")]
use super::native::{Listing, Native};
use super::program::Program;
use super::tape::{Binary, Op};
use fearless_simd::Level;

/// The registers of some routines. They share their constants and their scratch space.
#[derive(Default)]
pub struct Layout {
    initial: Vec<f64>,
    constants: Vec<usize>,
    scratch: Vec<usize>,
}

pub struct Routine<K> {
    instructions: Vec<Instruction>,
    /// The register that holds each output, until another routine runs.
    pub outputs: Vec<(K, usize)>,
    #[cfg(target_arch = "x86_64")]
    native: Native,
}

impl Layout {
    /// A register for the caller's own use.
    pub fn fresh(&mut self) -> usize {
        self.initial.push(0.0);
        self.initial.len() - 1
    }

    pub fn constant(&mut self, value: f64) -> usize {
        let known = self.constants.iter().copied().find(|&own| self.initial[own] == value);
        known.unwrap_or_else(|| {
            self.constants.push(self.initial.len());
            self.initial.push(value);
            self.initial.len() - 1
        })
    }

    pub fn registers(&self) -> Vec<Register> {
        self.initial.iter().map(|&value| Register([[value; 8]; VECTORS])).collect()
    }

    /// The program must be [`expanded`](Program::expanded). `inputs` has a register for each of its inputs, and
    /// `pinned` one for each output that must go to a certain place, which may not be an input's.
    pub fn assemble<K: Copy + PartialEq>(
        &mut self,
        program: &Program<K>,
        inputs: &[usize],
        pinned: impl Fn(K) -> Option<usize>,
    ) -> Routine<K> {
        let mut instructions = fused(program);
        let mut last_use = vec![0; program.ops.len()];
        for (turn, instruction) in instructions.iter().enumerate() {
            instruction.from.iter().for_each(|&place| last_use[place] = turn);
        }
        let mut homes: Vec<Option<usize>> = (program.ops.iter())
            .map(|op| match *op {
                Op::Input(place) => Some(inputs[place]),
                Op::Constant(bits) => Some(self.constant(f64::from_bits(bits))),
                _ => None,
            })
            .collect();
        for &(key, place) in &program.outputs {
            last_use[place] = usize::MAX;
            homes[place] = homes[place].or(pinned(key));
        }
        let mut free = Vec::from_iter(self.scratch.iter().rev().copied());
        for (turn, instruction) in instructions.iter_mut().enumerate() {
            let from = instruction.from.map(|place| homes[place].expect("an operand comes first"));
            for (place, register) in instruction.from.into_iter().zip(from) {
                if last_use[place] == turn
                    && self.scratch.contains(&register)
                    && !free.contains(&register)
                {
                    free.push(register);
                }
            }
            let to = *homes[instruction.to].get_or_insert_with(|| {
                free.pop().unwrap_or_else(|| {
                    self.scratch.push(self.initial.len());
                    self.fresh()
                })
            });
            (instruction.to, instruction.from) = (to, from);
        }
        let mut outputs = Vec::new();
        for &(key, place) in &program.outputs {
            let home = homes[place].expect("an output is computed");
            let to = pinned(key).unwrap_or(home);
            instructions.extend((to != home).then_some(Instruction {
                code: Code::Copy,
                to,
                from: [home; 4],
            }));
            outputs.push((key, to));
        }
        Routine {
            #[cfg(target_arch = "x86_64")]
            native: Native::new(Listing {
                instructions: instructions.clone(),
                constants: self.constants.iter().map(|&own| (own, self.initial[own])).collect(),
                outputs: outputs.iter().map(|&(_, register)| register).collect(),
            }),
            instructions,
            outputs,
        }
    }
}

/// The instructions of a program with places for registers. A product that only one sum uses becomes part of it.
fn fused<K>(program: &Program<K>) -> Vec<Instruction> {
    let mut uses = vec![0; program.ops.len()];
    let operands = program.ops.iter().flat_map(|op| op.operands());
    operands
        .chain(program.outputs.iter().map(|&(_, place)| place))
        .for_each(|place| uses[place] += 1);
    let factors = |place: usize| match program.ops[place] {
        Op::Binary(Binary::Mul, a, b) if uses[place] == 1 => Some((a, b)),
        _ => None,
    };
    let mut instructions = Vec::new();
    for (to, &op) in program.ops.iter().enumerate() {
        let (code, from) = match op {
            Op::Input(_) | Op::Constant(_) => continue,
            Op::Literal(_) | Op::Pi => unreachable!("the program is rounded"),
            Op::Unary(kind, a) => (Code::Unary(kind), [a; 4]),
            Op::Below(all) => (Code::Below, all),
            Op::Binary(kind, a, b) => {
                let (code, product, (x, y), term) = match (kind, factors(a), factors(b)) {
                    (Binary::Add, Some(factors), _) => (Code::MulAdd, a, factors, b),
                    (Binary::Add, _, Some(factors)) => (Code::MulAdd, b, factors, a),
                    (Binary::Sub, Some(factors), _) => (Code::MulSub, a, factors, b),
                    (Binary::Sub, _, Some(factors)) => (Code::SubMul, b, factors, a),
                    _ => (Code::Binary(kind), to, (a, b), b),
                };
                instructions.retain(|own: &Instruction| own.to != product);
                (code, [x, y, term, term])
            }
        };
        instructions.push(Instruction { code, to, from });
    }
    instructions
}

impl<K: Copy + PartialEq> Routine<K> {
    pub fn register(&self, key: K) -> Option<usize> {
        self.outputs.iter().find(|(own, _)| *own == key).map(|&(_, register)| register)
    }

    /// For the first `lanes` samples, and perhaps some more.
    pub fn run(&self, level: Level, registers: &mut [Register], lanes: usize) {
        #[cfg(target_arch = "x86_64")]
        if self.native.run(level, registers, lanes) {
            return;
        }
        self.interpret(level, registers, lanes);
    }

    pub(super) fn interpret(&self, level: Level, registers: &mut [Register], lanes: usize) {
        execute(level, &self.instructions, registers, lanes.div_ceil(8));
    }
}
