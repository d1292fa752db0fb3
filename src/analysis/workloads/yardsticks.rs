//! Loops that no render uses, which show what the direct kernels achieve on a device.

use super::escape::CheckedView;
use super::trial::{Trial, Work};
use crate::error::{Error, Result};
use crate::families::escape::rounded_view;
use crate::gpu::record::{pack, wgsl_struct};
use crate::gpu::{Buffer, Commands, GROUP_SIZE, Gpu, Kernel, shader};
use crate::numeric::{Complex, Precision};
use crate::render::Renderer;
use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f64x8};
use rayon::prelude::*;
use std::hint::black_box;

/// Steps of each lane in a task, and the tasks.
const STEPS: u64 = 1 << 16;
const TASKS: usize = 384;

/// z² + c in registers with no test: the most that the processor can do.
struct BareLoop {
    level: Level,
    /// Each lane's c and last z.
    ends: Vec<[Complex; 2]>,
}

pub fn bare_loop(renderer: &Renderer) -> Result<Box<dyn Trial + '_>> {
    Ok(Box::new(BareLoop { level: renderer.level, ends: Vec::new() }))
}

#[inline(always)]
fn iterate<S: Simd, const VECTORS: usize>(simd: S) -> Vec<[Complex; 2]> {
    let c: [[f64x8<S>; 2]; VECTORS] = black_box(std::array::from_fn(|vector| {
        [
            f64x8::from_fn(simd, |lane| 0.01 * lane as f64),
            f64x8::splat(simd, 0.05 * (vector + 1) as f64),
        ]
    }));
    let mut z = c;
    for _ in 0..STEPS {
        for ([re, im], [c_re, c_im]) in z.iter_mut().zip(c) {
            (*re, *im) = (re.mul_sub(*re, im.mul_sub(*im, c_re)), (*re + *re).mul_add(*im, c_im));
        }
    }
    let lanes = |(c, z): ([f64x8<S>; 2], [f64x8<S>; 2])| {
        (0..8).map(move |lane| [c, z].map(|[re, im]| Complex::new(re[lane], im[lane])))
    };
    c.into_iter().zip(z).flat_map(lanes).collect()
}

/// As many vectors as the registers hold.
#[inline(always)]
fn iterate_most<S: Simd>(simd: S) -> Vec<[Complex; 2]> {
    if S::f64s::LEN == 8 { iterate::<S, 6>(simd) } else { iterate::<S, 3>(simd) }
}

impl Trial for BareLoop {
    fn run(&mut self) -> Result<()> {
        let task = |_| dispatch!(self.level, simd => iterate_most(simd));
        self.ends = (0..TASKS).into_par_iter().with_max_len(1).flat_map_iter(task).collect();
        Ok(())
    }

    /// Every c is in the main cardioid, so z has reached a fixed point.
    fn check(&mut self) -> Result<Option<Work>> {
        let is_fixed = self.ends.iter().all(|&[c, z]| (z * z + c - z).abs() < 1e-12);
        Ok(Work::if_right(is_fixed && !self.ends.is_empty(), STEPS * self.ends.len() as u64))
    }
}

wgsl_struct! {
    #[repr(align(8))]
    struct Simple {
        corner: [f32; 2],
        spacing: f32,
        radius_squared: f32,
        side: u32,
        limit: u32,
    }
}

fn source() -> String {
    shader(&[], &[include_str!("../../../shaders/escape/simple.wgsl")])
}

struct SimpleKernel<'a> {
    gpu: &'a Gpu,
    view: CheckedView,
    kernel: Kernel,
    buffers: [Buffer; 2],
    counts: Vec<u64>,
}

pub fn simple_kernel(renderer: &Renderer) -> Result<Box<dyn Trial + '_>> {
    let gpu = renderer.gpu().ok_or_else(|| Error::input("this kernel needs a GPU"))?;
    let (view, [kernel]) =
        (CheckedView::bulb(renderer, Precision::F32)?, gpu.compile(&source(), ["simple"])?);
    let ([centre, c, step], side) = (rounded_view(&view.params, view.size), view.size.width);
    let corner = centre + c + Complex::new(-1.0, 1.0) * (step.re * f64::from(side - 1) / 2.0);
    let simple = Simple {
        corner: [corner.re as f32, corner.im as f32],
        spacing: step.re as f32,
        radius_squared: view.params.escape_radius.powi(2) as f32,
        side,
        limit: view.limit() as u32,
    };
    let buffers = [
        gpu.uniform("view", &pack([simple]))?,
        gpu.storage("counts", 4 * view.size.rect().area())?,
    ];
    Ok(Box::new(SimpleKernel { gpu, view, kernel, buffers, counts: Vec::new() }))
}

impl Trial for SimpleKernel<'_> {
    fn run(&mut self) -> Result<()> {
        let (mut commands, [view, counts], side) =
            (Commands::new(self.gpu), &self.buffers, self.view.size.width as usize);
        commands.dispatch(&self.kernel, &[(0, view), (1, counts)], [side / GROUP_SIZE, side]);
        let widened = |counts: &[u32]| counts.iter().map(|&count| count.into()).collect();
        self.counts = commands.submit_and_read(counts, 4 * side * side)?.wait(widened)?;
        Ok(())
    }

    fn check(&mut self) -> Result<Option<Work>> {
        Ok(self.view.iterations(&self.counts, 64).map(|done| Work { done, skipped: 0 }))
    }
}

#[cfg(test)]
mod tests {
    use crate::gpu::testing::{assert_layout, assert_portable};

    #[test]
    fn the_shader_is_portable_and_its_struct_agrees() {
        assert_portable(&super::source());
        assert_layout::<super::Simple>(&super::source());
    }
}
