//! What a routine is made of: instructions on registers that hold a number for each of many samples.

use super::tape::{Binary, Unary};

pub const VECTORS: usize = 8;
pub const LANES: usize = 8 * VECTORS;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Register(pub(super) [[f64; 8]; VECTORS]);

impl Register {
    #[inline(always)]
    pub fn lanes(&self) -> &[f64] {
        self.0.as_flattened()
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [f64] {
        self.0.as_flattened_mut()
    }
}

/// Numbers that one sample reads together, in one line of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Row(pub [f64; 8]);

#[derive(Clone, Copy, PartialEq)]
pub enum Code {
    Copy,
    Unary(Unary),
    Binary(Binary),
    Below,
    /// a·b + c, a·b - c and c - a·b.
    MulAdd,
    MulSub,
    SubMul,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub code: Code,
    pub to: usize,
    pub from: [usize; 4],
}

/// Adding this leaves a whole exponent, with its bias, in the low bits of an f64.
pub const BIASED: f64 = ((1_u64 << 52) + 1023) as f64;
