//! Times diamond-square at 8193x8193 against a plain scalar loop, and against merely filling the
//! buffer. All write to memory that is already mapped, but for the last row, which shows what
//! a new result costs through the public interface.
//!
//!     cargo bench --bench terrain

mod common;

use romanesco::workloads::terrain_into;
use romanesco::{Backend, Options, Renderer, Scene};
use std::hint::black_box;

const SIDE: usize = 8193;
const HURST: f32 = 0.7;

/// Gaussians by Box-Muller from a xorshift stream, using both of each pair.
struct Stream {
    state: u64,
    spare: Option<f32>,
}

impl Stream {
    fn uniform(&mut self) -> f32 {
        self.state ^= self.state << 13;
        self.state ^= self.state >> 7;
        self.state ^= self.state << 17;
        ((self.state >> 40) + 1) as f32 / (1 << 24) as f32
    }

    fn gaussian(&mut self) -> f32 {
        self.spare.take().unwrap_or_else(|| {
            let radius = (-2.0 * self.uniform().ln()).sqrt();
            let (sin, cos) = (std::f32::consts::TAU * self.uniform()).sin_cos();
            self.spare = Some(radius * sin);
            radius * cos
        })
    }
}

/// Diamond-square as the textbooks give it.
fn scalar_loop(heights: &mut [f32]) {
    let mut stream = Stream { state: 1, spare: None };
    let (mut step, mut scale) = (SIDE - 1, 100.0);
    while step > 1 {
        let half = step / 2;
        for y in (half..SIDE).step_by(step) {
            for x in (half..SIDE).step_by(step) {
                let (above, below) = ((y - half) * SIDE + x, (y + half) * SIDE + x);
                let sum = heights[above - half]
                    + heights[above + half]
                    + heights[below - half]
                    + heights[below + half];
                heights[y * SIDE + x] = sum / 4.0 + scale * stream.gaussian();
            }
        }
        for y in (0..SIDE).step_by(half) {
            for x in ((y + half) % step..SIDE).step_by(step) {
                let (at, mut sum, mut count) = (y * SIDE + x, 0.0, 0.0);
                let neighbours = [
                    (x > 0, at.wrapping_sub(half)),
                    (x + 1 < SIDE, at + half),
                    (y > 0, at.wrapping_sub(half * SIDE)),
                    (y + 1 < SIDE, at + half * SIDE),
                ];
                for (exists, index) in neighbours {
                    if exists {
                        (sum, count) = (sum + heights[index], count + 1.0);
                    }
                }
                heights[at] = sum / count + scale * stream.gaussian();
            }
        }
        (step, scale) = (half, scale * (-HURST).exp2());
    }
}

fn main() -> romanesco::Result<()> {
    let scene = Scene::terrain().with("size", SIDE)?.with("hurst", HURST)?;
    let renderer = |backend| Renderer::new(Options::new().backend(backend).threads(2));
    let (cpu, gpu) = (renderer(Backend::Cpu)?, renderer(Backend::Gpu)?);
    let [mut looped, mut filled, mut on_cpu, mut on_gpu] = [(); 4].map(|()| vec![1.0; SIDE * SIDE]);
    let times = common::race(
        7,
        [
            &mut |_| scalar_loop(black_box(&mut looped)),
            &mut |_| black_box(&mut filled).fill(2.0),
            &mut |_| terrain_into(&cpu, &scene, &mut on_cpu).expect("heights from the CPU"),
            &mut |_| terrain_into(&gpu, &scene, &mut on_gpu).expect("heights from the GPU"),
            &mut |_| drop(black_box(cpu.field(&scene).expect("a field"))),
        ],
    );
    assert!(
        on_cpu == on_gpu && cpu.field(&scene)?.heights() == Some(&on_cpu),
        "the results differ"
    );

    println!("{:>9} {:>15} {:>10} {:>8}", "median s", "range", "of scalar", "of fill");
    let names = [
        "scalar loop".to_owned(),
        "filling the buffer".to_owned(),
        cpu.to_string(),
        gpu.to_string(),
        "the CPU, into new memory".to_owned(),
    ];
    for (name, common::Times { median, range }) in names.iter().zip(&times) {
        println!(
            "{median:9.3} {range:>15} {:9.1}x {:7.0}%  {name}",
            times[0].median / median,
            100.0 * times[1].median / median
        );
    }
    Ok(())
}
