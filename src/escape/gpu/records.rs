//! The kernels' source, and the structs they share with the host. The shaders explain the fields.

use crate::escape::reference::Cycles;
use crate::escape::series::TERMS;
use crate::escape::table::MAX_SKIP_ERROR;
use crate::escape::{Formula, Map, TILE};
use crate::gpu::{self, Real, wgsl_struct};
use crate::math::ZERO_EXPONENT;

/// Steps in a round of direct iteration.
pub const STRETCH: u32 = 32;

/// The most plain steps in a round of perturbation, and the most skips it looks at.
pub const HOP: u32 = 64;
pub const MAX_SKIPS: usize = 30;

/// A δ above 2^this can be squared well within the range of f32.
const PLAIN_EXPONENT: i32 = -40;

/// For powers above 2, a pixel rebases when a step would magnify its rounding by more than this.
const REBASE_LOSS: f64 = 8.0;

pub const LINK_BITS: u32 = 24;
pub const SKIP_COUNT_BITS: u32 = 5;
pub const NO_TRAP: i32 = i32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Kernel {
    /// With or without the derivative that distances need.
    Direct {
        distances: bool,
    },
    Perturbed,
}

impl Kernel {
    pub fn pixels_a_thread(self) -> usize {
        if self == Self::Perturbed { 1 } else { 4 }
    }
}

/// The entries of a table that one skip takes.
pub fn skip_entries<R: Real>(formula: Formula) -> usize {
    2 + R::LAYERS * if formula.is_conformal() { 1 } else { 2 }
}

pub fn source<R: Real>(kernel: Kernel, formula: Formula) -> String {
    let function = [Map::Sin, Map::Cos, Map::Exp].iter().position(|&map| map == formula.map);
    let constants = [
        ("POWER", formula.power.into()),
        ("FOLD_X", formula.folds()[0] as i64),
        ("FOLD_Y", formula.folds()[1] as i64),
        ("FUNCTION", function.map_or(0, |position| position as i64 + 1)),
        ("REBASE_THOUSANDTHS", (1000.0 * formula.rebase_below(REBASE_LOSS)) as i64),
        ("SKIP_ENTRIES", skip_entries::<R>(formula) as i64),
        ("TILE", TILE.into()),
        ("BLOCK", super::batch::BLOCK.into()),
        ("TERMS", TERMS as i64),
        ("STRETCH", STRETCH.into()),
        ("PIXELS_A_THREAD", kernel.pixels_a_thread() as i64),
        ("HOP", HOP.into()),
        ("PLAIN_EXPONENT", PLAIN_EXPONENT.into()),
        ("ZERO_EXPONENT", ZERO_EXPONENT.into()),
        ("MAX_CYCLE_EXPONENT", Cycles::MAX_EXPONENT.into()),
        ("MAX_SKIP_ERROR", MAX_SKIP_ERROR.into()),
        ("LINK_BITS", LINK_BITS.into()),
        ("SKIP_COUNT_BITS", SKIP_COUNT_BITS.into()),
        ("NO_TRAP", NO_TRAP.into()),
        ("ROW_BITS", gpu::ROW_BITS.into()),
        ("LAYERS", R::LAYERS as i64),
        ("DISTANCES", (kernel != Kernel::Direct { distances: false }).into()),
    ];
    let mut files = vec![
        include_str!("../../../shaders/common/complex.wgsl"),
        include_str!("../../../shaders/common/count.wgsl"),
        include_str!("../../../shaders/escape/pixels.wgsl"),
        include_str!("../../../shaders/escape/formula.wgsl"),
        match formula.is_polynomial() {
            true => include_str!("../../../shaders/escape/polynomial.wgsl"),
            false => include_str!("../../../shaders/escape/transcendental.wgsl"),
        },
        match formula.is_conformal() {
            true => include_str!("../../../shaders/escape/conformal.wgsl"),
            false => include_str!("../../../shaders/escape/skewed.wgsl"),
        },
    ];
    if kernel == Kernel::Perturbed {
        files.push(gpu::TABLE);
        files.push(include_str!("../../../shaders/escape/difference.wgsl"));
        files.push(include_str!("../../../shaders/escape/orbit.wgsl"));
        files.push(include_str!("../../../shaders/escape/leap.wgsl"));
        files.push(include_str!("../../../shaders/escape/perturb.wgsl"));
    } else {
        files.push(include_str!("../../../shaders/escape/direct.wgsl"));
    }
    // Written out, as drivers neither unroll a loop nor drop dead branches before they inline.
    let lower = (2..formula.power).fold("w".to_owned(), |lower, _| format!("product({lower}, w)"));
    let (prelude, shader) = (R::PRELUDE, gpu::shader(&constants, &files));
    format!("{prelude}{shader}\nfn lower_power(w: Pair) -> Pair {{ return {lower}; }}\n")
}

wgsl_struct! {
    #[derive(Clone, Copy)]
    struct Params<R> {
        z: R::Pair,
        z_step: R::Pair,
        c: R::Pair,
        c_step: R::Pair,
        step_mantissa: R::Pair,
        across: R::Pair,
        down: R::Pair,
        jitter: R::Pair,
        radius_squared: R,
        cycle_tolerance: R,
        limit: u64,
        step_exponent: i32,
        unit_exponent: i32,
        cycle_attention: i32,
        skip_allowance: i32,
        piece_slots: u32,
        rounds: u32,
        per_growth: f32,
        log_radius: f32,
    }

    #[derive(Clone, Copy)]
    struct Piece<R> {
        corner: R::Pair,
        from_centre: R::Pair,
        coefficients: [R::Pair; TERMS],
        per_pixel: R,
        count: u64,
        index: u32,
        exponent: i32,
        terms: u32,
        left: u32,
        top: u32,
        right: u32,
        bottom: u32,
    }

    /// Only its size matters to the host.
    struct Pixel<R> {
        delta: R::Pair,
        derivative: R::Pair,
        up: R::Pair,
        offset: R::Pair,
        saved: R::Pair,
        due: u64,
        count: u64,
        index: u32,
        exponent: i32,
        credit: f32,
        work: u32,
    }

    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    struct Outcome {
        count: u64,
        distance: [f32; 2],
        fraction: f32,
        work: u32,
    }

    struct Page {
        first: u32,
        length: u32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn shaders_are_valid_and_translate_for_every_api() {
        for kernel in [
            Kernel::Direct { distances: false },
            Kernel::Direct { distances: true },
            Kernel::Perturbed,
        ] {
            for map in [Map::Power, Map::BurningShip, Map::Sin] {
                let mut formula = Formula::QUADRATIC;
                formula.map = map;
                if formula.is_polynomial() || kernel != Kernel::Perturbed {
                    assert_portable(&source::<f32>(kernel, formula));
                    assert_portable(&source::<f64>(kernel, formula));
                }
            }
        }
    }

    #[test]
    fn host_and_shader_structs_agree() {
        fn check<R: Real>() {
            let source = &source::<R>(Kernel::Perturbed, Formula::QUADRATIC);
            assert_layout::<Params<R>>(source);
            assert_layout::<Piece<R>>(source);
            assert_layout::<Pixel<R>>(source);
            assert_layout::<Outcome>(source);
            assert_layout::<Page>(source);
        }
        check::<f32>();
        check::<f64>();
    }
}
