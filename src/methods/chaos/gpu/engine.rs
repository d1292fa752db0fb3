//! Plays points into the bins of a panel.

use super::panel::{BIN_BYTES, Panel};
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::family::MemoryBudget;
use crate::gpu::record::pack;
use crate::gpu::{Buffer, Commands, GROUP_SIZE, Gpu, Kernel, Pacer, Submitter};
use crate::methods::chaos::bins::{HIT_BITS, Layout};
use crate::methods::chaos::game::Game;
use crate::methods::chaos::rule::{DeviceRule, GameUniforms};
use crate::methods::chaos::schedule::{EPOCH, Schedule, Target};
use crate::progress::ProgressFn;
use crate::raster::{Rect, Size};
use std::ops::Range;

/// The points that a panel takes before any bin's carries could wrap.
pub const MAX_PANEL_POINTS: u64 = 1 << (31 + HIT_BITS);

/// The most points in a dispatch.
const DISPATCH_POINTS: u64 = 1 << 30;

/// The fewest workgroups in a dispatch, on a card and on a software driver. A walker's steps come one
/// after another, so fewer walkers would take no less time.
const LEAST_GROUPS: [usize; 2] = [64, 8];

pub struct Engine {
    gpu: Gpu,
    scatter: Kernel,
    maps: Option<Buffer>,
    params: GameUniforms,
    pacer: Pacer,
    /// The most bins in a panel.
    most_bins: usize,
}

impl Engine {
    pub fn new(gpu: &Gpu, Game { rule, schedule }: &Game, memory: MemoryBudget) -> Result<Self> {
        let DeviceRule { source, uniforms, maps } = rule.on_device(gpu)?;
        let params =
            GameUniforms { burn_in: schedule.burn_in, length: schedule.length, ..uniforms };
        let [scatter] = gpu.compile_counted_loops(&source, ["scatter"])?;
        let is_software = gpu.adapter.is_software();
        let least = LEAST_GROUPS[usize::from(is_software)] * GROUP_SIZE * schedule.length as usize;
        let room = if gpu.adapter.shares_memory() { memory.limit() / 2 } else { usize::MAX };
        let most_bins = (gpu.max_binding_bytes / size_of::<u32>()).min(room / BIN_BYTES);
        let pacer = Pacer::new(least as f64);
        Ok(Self { gpu: gpu.clone(), scatter, maps, params, pacer, most_bins })
    }

    /// The empty panel that holds a pixel, out of as few as cover `bounds`.
    pub fn panel(&mut self, bounds: Rect, (x, y): (u32, u32), subdivision: u32) -> Result<Panel> {
        loop {
            let size = self.panel_size(bounds.size(), subdivision);
            let start = |at: u32, first: u32, side: u32| at - (at - first) % side;
            let (x, y) = (start(x, bounds.x, size.width), start(y, bounds.y, size.height));
            let (width, height) =
                (size.width.min(bounds.right() - x), size.height.min(bounds.bottom() - y));
            match Panel::new(&self.gpu, Rect::new(x, y, width, height), subdivision)? {
                Some(panel) => return Ok(panel),
                None if size == Size::new(1, 1) => return Err(self.gpu.error("it has no memory")),
                None => self.most_bins = size.rect().scaled(subdivision).area() / 2,
            }
        }
    }

    fn panel_size(&self, whole: Size, subdivision: u32) -> Size {
        let fits = |size: &Size| {
            Layout::new(size.rect().scaled(subdivision).size()).length <= self.most_bins
        };
        let width = (self.most_bins / subdivision.pow(2) as usize).clamp(1, whole.width as usize);
        let strips = |count: u32| Size::new(width as u32, whole.height.div_ceil(count));
        (1..whole.height).map(strips).find(fits).unwrap_or(strips(whole.height))
    }

    /// Adds a run of the game's points, from the start of a round, to a panel.
    pub fn play(
        &mut self,
        schedule: &Schedule,
        (points, panel): (Range<u64>, &Panel),
        cancel: &CancelToken,
        progress: ProgressFn,
    ) -> Result<()> {
        let (gpu, length) = (&self.gpu, u64::from(schedule.length));
        let Target { corner, extent, subdivision, shift: bin_shift, bins } =
            schedule.target(panel.rect, panel.subdivision);
        let Layout { page_bits, line_bits, pages_across, .. } = Layout::new(bins);
        let mut params = GameUniforms {
            corner,
            extent,
            subdivision,
            bin_shift,
            page_bits,
            line_bits,
            pages_across,
            ..self.params
        };
        let uniform = gpu.uniform("game", &pack([params]))?;
        let mut bindings: Vec<_> = (2..).zip(&panel.planes).chain([(0, &uniform)]).collect();
        bindings.extend(self.maps.iter().map(|maps| (1, maps)));
        let scatter = gpu.bind(&self.scatter, &bindings, &[]);

        let group_points = GROUP_SIZE as u64 * length;
        let most_groups = (DISPATCH_POINTS / group_points).min(gpu.max_groups as u64) as u32;
        let mut submitter = Submitter::new(&mut self.pacer);
        let mut plotted = points.start;
        while plotted < points.end {
            cancel.check()?;
            let first = plotted / length;
            let groups = submitter.pacer.rounds(group_points as usize, most_groups);
            let count = (u64::from(groups) * group_points)
                .min((EPOCH - first % EPOCH) * length)
                .min(points.end - plotted);
            [params.walker_key, params.step_key] = schedule.keys(first);
            (params.first_walker, params.points) = (first as u32, count as u32);
            gpu.write(&uniform, &pack([params]));
            let mut commands = Commands::new(gpu);
            commands.run(&scatter, [count.div_ceil(group_points) as usize, 1]);
            submitter.submit(commands, &panel.planes[0], count as f64)?;
            gpu.count_points(count);
            progress((plotted - points.start) as f64 / (points.end - points.start) as f64);
            plotted += count;
        }
        submitter.wait()
    }
}
