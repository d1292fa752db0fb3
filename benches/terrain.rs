//! Times diamond-square at 8193x8193 against a plain scalar loop, and against merely filling the
//! buffer. Every contestant returns a new buffer of f32, so all pay for fresh memory.
//!
//!     cargo bench --bench terrain

mod common;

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
fn scalar_loop() -> Vec<f32> {
    let (mut heights, mut stream) = (vec![0.0; SIDE * SIDE], Stream { state: 1, spare: None });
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
    heights
}

fn main() -> romanesco::Result<()> {
    let scene = Scene::terrain().with("size", SIDE)?.with("hurst", HURST)?;
    let renderer = |backend| Renderer::new(Options::new().backend(backend).threads(2));
    let (cpu, gpu) = (renderer(Backend::Cpu)?, renderer(Backend::Gpu)?);
    assert!(cpu.field(&scene)? == gpu.field(&scene)?, "the backends disagree");

    let make = |renderer: &Renderer| drop(black_box(renderer.field(&scene).expect("a field")));
    let times = common::race(
        5,
        [
            &mut |_| drop(black_box(scalar_loop())),
            &mut |_| drop(black_box(vec![black_box(1.0_f32); SIDE * SIDE])),
            &mut |_| make(&cpu),
            &mut |_| make(&gpu),
        ],
    );
    println!("{:>9} {:>15} {:>10} {:>8}", "median s", "range", "of scalar", "of fill");
    let names = [
        "scalar loop".to_owned(),
        "filling the buffer".to_owned(),
        cpu.to_string(),
        gpu.to_string(),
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
