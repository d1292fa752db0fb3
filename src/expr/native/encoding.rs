//! The bytes of the instructions, as volume 2 of Intel's Software Developer's Manual gives them: with a VEX prefix
//! for AVX2, and an EVEX prefix for AVX-512.

/// The vectors that go through the code side by side, so that one's latency hides behind the other's work.
pub const WAYS: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Extension {
    Avx2,
    Avx512,
}

impl Extension {
    pub fn lanes(self) -> usize {
        if self == Self::Avx2 { 4 } else { 8 }
    }

    pub fn registers(self) -> usize {
        if self == Self::Avx2 { 16 } else { 32 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Address {
    /// In bytes from this turn's lanes of the first register.
    Lanes(usize),
    /// In vectors of 64 bytes.
    Spill(usize),
    Constant(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Register(u8),
    Memory(Address),
}

/// Of the instruction for packed doubles. A shift is by the 52 bits of a mantissa.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Opcode {
    Add,
    Sub,
    Mul,
    Div,
    Max,
    Min,
    And,
    Or,
    Xor,
    Sqrt,
    Floor,
    ShiftUp,
    ShiftDown,
    MulAdd,
    MulSub,
    SubMul,
}

/// An opcode map (1 is 0F, 2 is 0F38 and 3 is 0F3A), and a byte of it.
type Bytes = (u8, u8);

const LOAD: Bytes = (1, 0x10);
const STORE: Bytes = (1, 0x11);
const COMPARE: Bytes = (1, 0xc2);
const BLEND_BY_VECTOR: Bytes = (3, 0x4b);
const BLEND_BY_MASK: Bytes = (2, 0x65);

/// Immediates: less than, and rounding down, both without exceptions.
const LESS_THAN: u8 = 0x11;
const ROUND_DOWN: u8 = 0x09;

/// The mask register that comparisons use.
const MASK: u8 = 1;

const ENDBR64: [u8; 4] = [0xf3, 0x0f, 0x1e, 0xfa];

impl Opcode {
    /// A fused one is in its form 213, which replaces the first factor.
    fn bytes(self) -> Bytes {
        match self {
            Self::Add => (1, 0x58),
            Self::Sub => (1, 0x5c),
            Self::Mul => (1, 0x59),
            Self::Div => (1, 0x5e),
            Self::Max => (1, 0x5f),
            Self::Min => (1, 0x5d),
            Self::And => (1, 0x54),
            Self::Or => (1, 0x56),
            Self::Xor => (1, 0x57),
            Self::Sqrt => (1, 0x51),
            Self::Floor => (3, 0x09),
            Self::ShiftUp | Self::ShiftDown => (1, 0x73),
            Self::MulAdd => (2, 0xa8),
            Self::MulSub => (2, 0xaa),
            Self::SubMul => (2, 0xac),
        }
    }
}

pub struct Assembler {
    extension: Extension,
    code: Vec<u8>,
}

impl Assembler {
    pub fn new(extension: Extension) -> Self {
        Self { extension, code: ENDBR64.to_vec() }
    }

    /// The operands are those of the fields `reg`, `vvvv` and `rm`.
    fn encode(&mut self, (map, byte): Bytes, [reg, vvvv]: [u8; 2], rm: Operand, mask: u8) {
        // The System V convention puts the pointers in rdi, rdx and rcx.
        let (low, offset) = match rm {
            Operand::Register(register) => (register, None),
            Operand::Memory(Address::Lanes(bytes)) => (7, Some(bytes)),
            Operand::Memory(Address::Spill(place)) => (2, Some(64 * place)),
            Operand::Memory(Address::Constant(place)) => (1, Some(64 * place)),
        };
        let inverted = |number: u8, bit: u8| !number >> bit & 1;
        let extensions = inverted(reg, 3) << 7 | inverted(low, 4) << 6 | inverted(low, 3) << 5;
        // Bit 2 is VEX's 256 bits and fixed in EVEX, and bit 0 stands for the prefix 66.
        let second = (!vvvv & 15) << 3 | 0b101;
        match self.extension {
            Extension::Avx2 => {
                self.code.extend([0xc4, extensions | map, u8::from(map == 2) << 7 | second]);
            }
            Extension::Avx512 => self.code.extend([
                0x62,
                extensions | inverted(reg, 4) << 4 | map,
                0x80 | second,
                0x40 | inverted(vvvv, 4) << 3 | mask,
            ]),
        }
        let mode = if offset.is_some() { 0x80 } else { 0xc0 };
        self.code.extend([byte, mode | (reg & 7) << 3 | low & 7]);
        self.code.extend(offset.into_iter().flat_map(|bytes| (bytes as u32).to_le_bytes()));
    }

    pub fn copy(&mut self, to: u8, from: Operand) {
        if from != Operand::Register(to) {
            self.encode(LOAD, [to, 0], from, 0);
        }
    }

    pub fn store(&mut self, to: Address, from: u8) {
        self.encode(STORE, [from, 0], Operand::Memory(to), 0);
    }

    pub fn unary(&mut self, opcode: Opcode, to: u8, from: u8) {
        let (fields, immediate) = match opcode {
            Opcode::ShiftUp => ([6, to], Some(52)),
            Opcode::ShiftDown => ([2, to], Some(52)),
            _ => ([to, 0], (opcode == Opcode::Floor).then_some(ROUND_DOWN)),
        };
        self.encode(opcode.bytes(), fields, Operand::Register(from), 0);
        self.code.extend(immediate);
    }

    /// A fused one multiplies `to` by the first, and the second is its term.
    pub fn binary(&mut self, opcode: Opcode, to: u8, first: u8, second: Operand) {
        self.encode(opcode.bytes(), [to, first], second, 0);
    }

    /// The form 231.
    pub fn fused_into_term(&mut self, opcode: Opcode, term: u8, factor: u8, other: Operand) {
        let (map, byte) = opcode.bytes();
        self.encode((map, byte + 0x10), [term, factor], other, 0);
    }

    pub fn below(&mut self, to: u8, (value, bound): (u8, Operand), choices: (Operand, u8)) {
        let ((then, otherwise), has_masks) = (choices, self.extension == Extension::Avx512);
        self.encode(COMPARE, [if has_masks { MASK } else { to }, value], bound, 0);
        self.code.push(LESS_THAN);
        if has_masks {
            self.encode(BLEND_BY_MASK, [to, otherwise], then, MASK);
        } else {
            self.encode(BLEND_BY_VECTOR, [to, otherwise], then, 0);
            self.code.push(to << 4);
        }
    }

    /// Closes the loop, whose turns rsi counts.
    pub fn finish(mut self) -> Vec<u8> {
        // add rdi, the bytes of a turn; dec rsi; jnz to the start; vzeroupper; ret
        self.code.extend([0x48, 0x81, 0xc7]);
        self.code.extend(((8 * WAYS * self.extension.lanes()) as u32).to_le_bytes());
        self.code.extend([0x48, 0xff, 0xce, 0x0f, 0x85]);
        let back = ENDBR64.len() as i32 - (self.code.len() + 4) as i32;
        self.code.extend(back.to_le_bytes());
        self.code.extend([0xc5, 0xf8, 0x77, 0xc3]);
        self.code
    }
}
