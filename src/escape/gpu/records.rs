//! The kernels' source, and the structs they share with the host. The shaders explain the fields.

use crate::escape::TILE;
use crate::escape::reference::Cycles;
use crate::escape::series::TERMS;
use crate::escape::table::MAX_SKIP_ERROR;
use crate::gpu::{self, Real, wgsl_struct};
use crate::math::ZERO_EXPONENT;

/// Steps in a round of direct iteration.
pub const STRETCH: u32 = 32;

/// The most plain steps in a round of perturbation, and the most skips it looks at.
pub const HOP: u32 = 64;
pub const MAX_SKIPS: usize = 30;

/// A δ above 2^this can be squared well within the range of f32.
pub const PLAIN_EXPONENT: i32 = -40;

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

pub fn source<R: Real>(kernel: Kernel) -> String {
    let constants = [
        ("TILE", TILE.into()),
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
    ];
    if kernel == Kernel::Perturbed {
        files.push(gpu::TABLE);
        files.push(include_str!("../../../shaders/escape/orbit.wgsl"));
        files.push(include_str!("../../../shaders/escape/leap.wgsl"));
        files.push(include_str!("../../../shaders/escape/perturb.wgsl"));
    } else {
        files.push(include_str!("../../../shaders/escape/direct.wgsl"));
    }
    R::PRELUDE.to_owned() + &gpu::shader(&constants, &files)
}

wgsl_struct! {
    #[derive(Clone, Copy)]
    struct Params<R> {
        z: R::Pair,
        z_step: R::Pair,
        c: R::Pair,
        c_step: R::Pair,
        step_mantissa: R::Pair,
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
            assert_portable(&source::<f32>(kernel));
            assert_portable(&source::<f64>(kernel));
        }
    }

    #[test]
    fn host_and_shader_structs_agree() {
        fn check<R: Real>() {
            let source = &source::<R>(Kernel::Perturbed);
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
