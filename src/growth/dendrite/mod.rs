//! Diffusion-limited aggregation, off any lattice and in integers, so that every device grows the
//! same cluster.
//!
//! In a round, a few walkers move against a cluster that stands still. Each jumps to a random point
//! on the largest circle that it knows to be empty. The host then adds those that have stuck, in order.

mod cluster;
mod cpu;
mod gpu;

use super::Params;
use crate::error::Result;
use crate::gpu::{Gpu, wgsl_struct};
use crate::math::{Complex, Framing, Mark, Pen, Sketch, TONES, hash};
use crate::progress::Share;
use cluster::{Cluster, DIAMETER};

/// The jumps that a walker makes in a round, at most.
const JUMPS: u32 = 256;

/// Times a direction, it must fit 31 bits.
const LONGEST_JUMP: i32 = 1 << 20;

/// A walker touches a particle when the gap is less than this.
const CONTACT: i32 = DIAMETER / 16;

wgsl_struct! {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    struct Walker {
        at: [i32; 2],
        key: u32,
        jumps: u32,
        level: u32,
        state: u32,
    }

    /// The shader explains the fields.
    #[derive(Clone, Copy)]
    struct World {
        period_mask: i32,
        cell_bits: u32,
        levels: u32,
        table: u32,
        table_mask: u32,
        stickiness: u32,
        reach: i32,
        horizon: i32,
        walkers: u32,
    }
}

const WALKING: u32 = 0;
const STUCK: u32 = 1;
const LOST: u32 = 2;

fn grow(params: &Params, gpu: Option<&Gpu>, done: Share) -> Result<Cluster> {
    let mut cluster = Cluster::new(params);
    let mut device = gpu.map(|gpu| gpu::Device::new(gpu, &cluster)).transpose()?;
    let (mut walkers, mut launched, goal) =
        (Vec::<Walker>::new(), 0, cluster.seeds + params.particles as usize);
    while cluster.particles.len() < goal {
        // Fewer than there are tips, so that walkers seldom compete for one.
        while walkers.len() <= cluster.particles.len().isqrt() / 6 {
            let key = hash::key(params.seed, launched);
            walkers.push(Walker {
                at: cluster.launch(key),
                key,
                jumps: 0,
                level: 0,
                state: WALKING,
            });
            launched += 1;
        }
        cluster.world.walkers = walkers.len() as u32;
        match &mut device {
            Some(device) => device.walk(&cluster, &mut walkers)?,
            None => cpu::walk(&cluster, &mut walkers),
        }
        cluster.changed.clear();
        for walker in walkers.iter().filter(|walker| walker.state == STUCK) {
            if cluster.particles.len() < goal {
                cluster.attach(walker.at, walker.key);
            }
        }
        walkers.retain(|walker| walker.state == WALKING);
        done(cluster.particles.len() as f64 / goal as f64);
    }
    Ok(cluster)
}

/// A line from each particle to the one that it stuck to, coloured by its arrival. The trace is the
/// particles in that order, in diameters.
pub fn sketch(params: &Params, gpu: Option<&Gpu>, done: Share) -> Result<Sketch> {
    let cluster = grow(params, gpu, done)?;
    let point = |[x, y]: [i32; 2]| Complex::new(x.into(), y.into()) * (1.0 / f64::from(DIAMETER));
    let mut sketch = Sketch::new(Framing::Fitted);
    for (index, part) in
        cluster.particles.chunks(cluster.particles.len().div_ceil(TONES)).enumerate()
    {
        let lines = part.iter().map(|particle| {
            vec![point(particle.at), point(particle.at) + point(particle.to_parent)]
        });
        sketch.marks.push(Mark::new(
            lines.collect(),
            Pen::Body(1.0),
            index as f32 / (TONES - 1) as f32,
        ));
    }
    sketch.traces.push(cluster.particles.iter().map(|particle| point(particle.at)).collect());
    Ok(sketch)
}
