//! The kernels' source, and the structs they share with the host. The shaders explain the fields.

use crate::escape::TILE;
use crate::escape::reference::Cycles;
use crate::escape::series::TERMS;
use crate::escape::table::MAX_SKIP_ERROR;
use crate::gpu::{self, Real, wgsl_struct};
use crate::math::ZERO_EXPONENT;

/// Steps in a round of direct iteration, and the pixels that one thread takes through it.
pub const STRETCH: u32 = 16;
pub const PIXELS_A_THREAD: usize = 4;

/// The most plain steps in a round of perturbation, and the most skips it looks at.
pub const HOP: u32 = 32;
pub const MAX_SKIPS: usize = 30;

/// A δ above 2^this can be squared well within the range of f32.
pub const PLAIN_EXPONENT: i32 = -40;

pub const LINK_BITS: u32 = 24;

pub fn source<R: Real>(perturbed: bool) -> String {
    let constants = [
        ("TILE", TILE.into()),
        ("TERMS", TERMS as i64),
        ("STRETCH", STRETCH.into()),
        ("PIXELS_A_THREAD", PIXELS_A_THREAD as i64),
        ("HOP", HOP.into()),
        ("PLAIN_EXPONENT", PLAIN_EXPONENT.into()),
        ("ZERO_EXPONENT", ZERO_EXPONENT.into()),
        ("MAX_CYCLE_EXPONENT", Cycles::MAX_EXPONENT.into()),
        ("MAX_SKIP_ERROR", MAX_SKIP_ERROR.into()),
        ("LINK_BITS", LINK_BITS.into()),
    ];
    let mut files = vec![
        include_str!("../../../shaders/common/complex.wgsl"),
        include_str!("../../../shaders/common/count.wgsl"),
        include_str!("../../../shaders/escape/pixels.wgsl"),
    ];
    if perturbed {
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
    }

    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    struct Outcome {
        count: u64,
        distance: [f32; 2],
        fraction: f32,
        finished: u32,
    }

    struct Page {
        first: u32,
        length: u32,
    }

    struct Point<R> {
        z: R::Pair,
        gap: R,
        link: u32,
    }

    struct Station<R> {
        z: R::Pair,
        gap: R,
        z_exponent: i32,
        gap_exponent: i32,
        first_skip: u32,
        skip_count: u32,
        is_end: u32,
        trap: i32,
    }

    struct Skip<R> {
        a: R::Pair,
        b: R::Pair,
        a_exponent: i32,
        b_exponent: i32,
        growth: i32,
        drift: f32,
        length: u32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn shaders_are_valid_and_translate_for_every_api() {
        for perturbed in [false, true] {
            assert_portable(&source::<f32>(perturbed));
            assert_portable(&source::<f64>(perturbed));
        }
    }

    #[test]
    fn host_and_shader_structs_agree() {
        fn check<R: Real>() {
            let source = &source::<R>(true);
            assert_layout::<Params<R>>(source);
            assert_layout::<Piece<R>>(source);
            assert_layout::<Pixel<R>>(source);
            assert_layout::<Outcome>(source);
            assert_layout::<Page>(source);
            assert_layout::<Point<R>>(source);
            assert_layout::<Station<R>>(source);
            assert_layout::<Skip<R>>(source);
        }
        check::<f32>();
        check::<f64>();
    }
}
