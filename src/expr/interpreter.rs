//! Runs a routine on any processor. Each instruction goes through all the vectors of a register, so the cost of
//! choosing it is shared, and the registers are few enough to stay in the first cache.

use super::instruction::{BIASED, Code, Instruction, LANES, Register, Row, VECTORS};
use super::tape::{Binary, SLANT, Unary};
use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f64x8};

#[inline(never)]
pub fn execute(
    level: Level,
    instructions: &[Instruction],
    registers: &mut [Register],
    vectors: usize,
) {
    dispatch!(level, simd => match vectors {
        0..=1 => execute_on::<_, 1>(simd, instructions, registers),
        2..=4 => execute_on::<_, 4>(simd, instructions, registers),
        _ => execute_on::<_, VECTORS>(simd, instructions, registers),
    });
}

#[inline(always)]
fn execute_on<S: Simd, const COUNT: usize>(
    simd: S,
    instructions: &[Instruction],
    registers: &mut [Register],
) {
    let zero = f64x8::splat(simd, 0.0);
    for &Instruction { code, to, from } in instructions {
        macro_rules! each {
            (|$($operand:ident),+| $result:expr) => {
                for vector in 0..COUNT {
                    let [$($operand,)+ ..] = from;
                    $(let $operand = f64x8::load_array_ref(simd, &registers[$operand].0[vector]);)+
                    $result.store_array(&mut registers[to].0[vector]);
                }
            };
        }
        match code {
            Code::Copy => each!(|a| a),
            Code::MulAdd => each!(|a, b, c| a.mul_add(b, c)),
            Code::MulSub => each!(|a, b, c| a.mul_sub(b, c)),
            Code::SubMul => each!(|a, b, c| (-a).mul_add(b, c)),
            Code::Below => each!(|a, b, c, d| a.simd_lt(b).select(c, d)),
            Code::Unary(Unary::Neg) => each!(|a| (-a)),
            Code::Unary(Unary::Abs) => each!(|a| a.abs()),
            Code::Unary(Unary::Sqrt) => each!(|a| a.sqrt()),
            Code::Unary(Unary::Floor) => each!(|a| a.floor()),
            Code::Unary(Unary::Exponent) => each!(|a| exponent_of(a)),
            Code::Unary(Unary::Mantissa) => each!(|a| (a * pow2(-exponent_of(a)))),
            Code::Binary(Binary::Add) => each!(|a, b| (a + b)),
            Code::Binary(Binary::Sub) => each!(|a, b| (a - b)),
            Code::Binary(Binary::Mul) => each!(|a, b| (a * b)),
            Code::Binary(Binary::Div) => each!(|a, b| (a / b)),
            Code::Binary(Binary::Max) => each!(|a, b| a.max(b)),
            Code::Binary(Binary::Min) => each!(|a, b| a.min(b)),
            Code::Binary(Binary::Length) => {
                each!(|a, b| a.abs().min(b.abs()).mul_add(SLANT, a.abs().max(b.abs())));
            }
            Code::Binary(Binary::Signed) => each!(|a, b| b.simd_lt(zero).select(-a, a)),
            Code::Binary(Binary::Scale | Binary::Shrink) => each!(|a, b| (a * pow2(b))),
            Code::Unary(_) | Code::Binary(_) => unreachable!("the program is expanded"),
        }
    }
}

#[inline(always)]
fn exponent_of<S: Simd>(value: f64x8<S>) -> f64x8<S> {
    f64x8::from_bits((value.abs().to_bits() >> 52) | (BIASED - 1023.0).to_bits()) - BIASED
}

/// 0 below the normal range, and 2^1023 above it.
#[inline(always)]
fn pow2<S: Simd>(exponent: f64x8<S>) -> f64x8<S> {
    f64x8::from_bits((exponent.max(-1023.0).min(1023.0) + BIASED).to_bits() << 52)
}

/// A bit for each of the first `lanes` in which the first register is below 0, or one of the others is not finite.
#[inline(never)]
pub fn lanes_below_zero(level: Level, [tested, re, im]: [&Register; 3], lanes: usize) -> u64 {
    let mut passed = 0;
    dispatch!(level, simd => for vector in 0..lanes.div_ceil(8).min(VECTORS) {
        let sum = f64x8::load_array_ref(simd, &re.0[vector]) + f64x8::load_array_ref(simd, &im.0[vector]);
        let tested = sum.mul_add(0.0, f64x8::load_array_ref(simd, &tested.0[vector]));
        passed |= tested.simd_ge(0.0).to_bitmask() << (8 * vector);
    });
    !passed & u64::MAX.checked_shr((LANES - lanes) as u32).unwrap_or(0)
}

/// Gives each lane the row that it picks, out of a table with `stride` rows from one pick to the next. The eight
/// numbers of a row go to the eight `columns`.
#[inline(never)]
pub fn gather_rows(
    level: Level,
    (rows, stride): (&[Row], usize),
    picks: &[[usize; 8]],
    columns: &mut [Register; 8],
) {
    dispatch!(level, simd => for (vector, picks) in picks.iter().enumerate().take(VECTORS) {
        let mut square = [f64x8::splat(simd, 0.0); 8];
        for (row, &pick) in square.iter_mut().zip(picks) {
            *row = f64x8::load_array_ref(simd, &rows[pick * stride].0);
        }
        // Three perfect shuffles transpose it.
        for _ in 0..3 {
            let old = square;
            for k in 0..4 {
                (square[2 * k], square[2 * k + 1]) = old[k].interleave(old[k + 4]);
            }
        }
        for (column, register) in square.into_iter().zip(&mut *columns) {
            column.store_array(&mut register.0[vector]);
        }
    });
}
