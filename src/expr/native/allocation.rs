//! Gives values the processor's registers. When none is free, the value that is needed last gives up its own,
//! which is Belady's rule.

use super::encoding::{Address, Assembler, Extension, Operand};
use super::operations::Operation;

/// The vectors that the stack has room for. A routine that needs more is interpreted.
pub const MAX_SPILLS: usize = 512;

#[derive(Clone, Default)]
struct Value {
    /// The turns that still read it, the next one last.
    uses: Vec<usize>,
    register: Option<u8>,
    address: Option<Address>,
}

struct Allocator {
    assembler: Assembler,
    values: Vec<Value>,
    /// The value in each register.
    held: Vec<Option<usize>>,
    turn: usize,
    spills: usize,
    free_spills: Vec<usize>,
}

/// `None` if it needs too many spills.
pub fn assemble(operations: &[Operation], extension: Extension) -> Option<Vec<u8>> {
    let mut values = vec![Value::default(); operations.len()];
    for (turn, operation) in operations.iter().enumerate().rev() {
        operation.operands().iter().for_each(|&operand| values[operand].uses.push(turn));
    }
    let mut allocator = Allocator {
        assembler: Assembler::new(extension),
        values,
        held: vec![None; extension.registers()],
        turn: 0,
        spills: 0,
        free_spills: Vec::new(),
    };
    for operation in operations {
        allocator.emit(operation);
        allocator.turn += 1;
    }
    (allocator.spills <= MAX_SPILLS).then(|| allocator.assembler.finish())
}

impl Allocator {
    fn is_needed_later(&self, value: usize) -> bool {
        self.values[value].uses.first().is_some_and(|&last| last > self.turn)
    }

    /// This turn's operands are needed first, so they keep theirs.
    fn free_register(&mut self) -> u8 {
        let next_use = |held: Option<usize>| {
            held.and_then(|value| self.values[value].uses.last().copied()).unwrap_or(usize::MAX)
        };
        let register = (0..self.held.len()).max_by_key(|&own| next_use(self.held[own]));
        let register = register.expect("there are registers");
        if let Some(value) = self.held[register].take().map(|value| &mut self.values[value]) {
            value.register = None;
            if value.address.is_none() {
                let spill = self.free_spills.pop().unwrap_or(self.spills);
                self.spills = self.spills.max(spill + 1);
                value.address = Some(Address::Spill(spill));
                self.assembler.store(Address::Spill(spill), register as u8);
            }
        }
        register as u8
    }

    fn hold(&mut self, register: u8, value: usize) {
        (self.held[usize::from(register)], self.values[value].register) =
            (Some(value), Some(register));
    }

    fn place_of(&self, value: usize) -> Operand {
        let Value { register, address, .. } = self.values[value];
        let place = register.map(Operand::Register).or(address.map(Operand::Memory));
        place.expect("an operand comes first")
    }

    fn in_register(&mut self, value: usize) -> u8 {
        self.values[value].register.unwrap_or_else(|| {
            let register = self.free_register();
            self.assembler.copy(register, self.place_of(value));
            self.hold(register, value);
            register
        })
    }

    /// For the one operand of an instruction that may be in memory.
    fn anywhere(&mut self, value: usize) -> Operand {
        if self.is_needed_later(value) {
            self.in_register(value);
        }
        self.place_of(value)
    }

    /// That of an operand which this turn is the last to read, or else a free one.
    fn result_register(&mut self, operands: &[usize]) -> u8 {
        let spent = operands.iter().filter(|&&value| !self.is_needed_later(value));
        let register = spent.filter_map(|&value| self.values[value].register).next();
        register.unwrap_or_else(|| self.free_register())
    }

    fn emit(&mut self, operation: &Operation) {
        let result = match *operation {
            Operation::Memory(address) => return self.values[self.turn].address = Some(address),
            Operation::Store(address, a) => {
                let from = self.in_register(a);
                self.assembler.store(address, from);
                None
            }
            Operation::Unary(opcode, a) => {
                let (from, to) = (self.in_register(a), self.result_register(&[a]));
                self.assembler.unary(opcode, to, from);
                Some(to)
            }
            Operation::Binary(opcode, [a, b]) => {
                let (first, second) = (self.in_register(a), self.anywhere(b));
                let to = self.result_register(&[a, b]);
                self.assembler.binary(opcode, to, first, second);
                Some(to)
            }
            // The result takes the place of a factor or of the term.
            Operation::Fused(opcode, [a, b, c]) => {
                let [a, b] = if self.is_needed_later(a) { [b, a] } else { [a, b] };
                let factor = self.in_register(a);
                if self.is_needed_later(a) {
                    let (other, to) = (self.anywhere(b), self.result_register(&[c]));
                    self.assembler.copy(to, self.place_of(c));
                    self.assembler.fused_into_term(opcode, to, factor, other);
                    Some(to)
                } else {
                    let (other, term) = (self.in_register(b), self.anywhere(c));
                    self.assembler.binary(opcode, factor, other, term);
                    Some(factor)
                }
            }
            // The result's register holds the comparison first, so it cannot be a choice's.
            Operation::Below([a, b, then, otherwise]) => {
                let (value, otherwise) = (self.in_register(a), self.in_register(otherwise));
                let (bound, then, to) =
                    (self.anywhere(b), self.anywhere(then), self.free_register());
                self.assembler.below(to, (value, bound), (then, otherwise));
                Some(to)
            }
        };
        for &operand in operation.operands() {
            self.values[operand].uses.pop();
            self.release_if_spent(operand);
        }
        if let Some(register) = result {
            self.hold(register, self.turn);
            self.release_if_spent(self.turn);
        }
    }

    fn release_if_spent(&mut self, value: usize) {
        let Value { uses, register, address } = &mut self.values[value];
        if uses.is_empty() {
            if let Some(register) = register.take() {
                self.held[usize::from(register)] = None;
            }
            if let Some(Address::Spill(spill)) = address.take() {
                self.free_spills.push(spill);
            }
        }
    }
}
