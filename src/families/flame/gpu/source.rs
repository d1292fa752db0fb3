//! Gives bands from bins on a device. The points are played once for each panel, which is the whole window if the
//! device has room for it, however the host cuts its bands.

use super::developer::Developer;
use super::panel::{CARRY_BYTES, DeviceBins, LIGHT_BYTES, WORD_BYTES};
use super::player::Player;
use crate::error::Result;
use crate::families::flame::game::Game;
use crate::family::{Context, Source};
use crate::gpu::{Buffer, GROUP_SIZE, Gpu};
use crate::methods::chaos::{Bins, ROUND_POINTS, Rounds};
use crate::progress::ProgressFn;
use crate::raster::{Band, Forms, Rect, Size};
use crate::sync::lock;
use std::ops::Range;
use std::sync::Mutex;

/// With more, the carries of a bin that took them all could wrap.
const MAX_POINTS: u64 = 1 << 38;

/// A guess at the bytes of bins that are saved in a second.
const SNAPSHOT_RATE: f64 = 4e8;

pub struct DeviceSource {
    gpu: Gpu,
    rounds: Rounds<Game>,
    /// The pixels that are likely to be asked for.
    bounds: Rect,
    forms: Forms,
    /// Without one, its bands hold bins.
    developer: Option<Developer>,
    state: Mutex<State>,
}

struct State {
    player: Player,
    /// The most bins in a panel.
    most_bins: usize,
    /// The last panel that was played to its end.
    kept: Option<Played>,
}

struct Played {
    /// The pixels that it gives.
    rect: Rect,
    bins: DeviceBins,
    light: Option<Buffer>,
}

impl DeviceSource {
    pub fn new(
        gpu: &Gpu,
        rounds: Rounds<Game>,
        bounds: Rect,
        forms: Forms,
        context: Context,
    ) -> Result<Self> {
        if (rounds.range.end - rounds.range.start) * ROUND_POINTS > MAX_POINTS {
            return Err(Gpu::unsuited(format!(
                "a GPU plots at most {MAX_POINTS} points of a flame in one shard"
            )));
        }
        let room =
            if gpu.adapter.shares_memory() { context.memory.limit() / 2 } else { usize::MAX };
        let most_bins = (gpu.max_binding_bytes / CARRY_BYTES)
            .min(room / (WORD_BYTES + CARRY_BYTES + LIGHT_BYTES));
        let developer =
            forms.bins.is_none().then(|| Developer::new(gpu, &rounds.game, forms)).transpose()?;
        // A software driver has 8 lanes at most, and its barriers cost more than they save.
        let player = Player::new(gpu, &rounds.game, !gpu.adapter.is_software())?;
        let state = Mutex::new(State { player, most_bins, kept: None });
        Ok(Self { gpu: gpu.clone(), rounds, bounds, forms, developer, state })
    }

    fn bins_for(&self, pixels: Rect) -> Rect {
        if self.developer.is_some() { self.rounds.game.padded(pixels) } else { pixels }
    }

    /// As few whole rows as fit, unless those would be mostly margin.
    fn panel_size(&self, whole: Size, most_bins: usize) -> Option<Size> {
        let fits = |size: Size| {
            let bins = self.bins_for(size.rect()).scaled(self.rounds.game.grid.side);
            bins.area() <= most_bins && bins.width as usize <= self.gpu.max_groups * GROUP_SIZE
        };
        let (thin, mut cuts) = (self.bins_for(Rect::new(0, 0, 1, 1)).height, Size::new(1, 1));
        loop {
            let size =
                Size::new(whole.width.div_ceil(cuts.width), whole.height.div_ceil(cuts.height));
            match size {
                _ if fits(size) => return Some(size),
                Size { width: 1, height: 1 } => return None,
                Size { width, height } if height > thin.min(width) => cuts.height += 1,
                _ => cuts.width += 1,
            }
        }
    }

    /// The empty panel that holds a pixel.
    fn panel(&self, bounds: Rect, pixel: Rect, most_bins: &mut usize) -> Result<Played> {
        loop {
            let size = self.panel_size(bounds.size(), *most_bins);
            let Size { width, height } = size.ok_or_else(|| self.gpu.error("it has no memory"))?;
            let (x, y) =
                (pixel.x - (pixel.x - bounds.x) % width, pixel.y - (pixel.y - bounds.y) % height);
            let rect =
                Rect::new(x, y, width.min(bounds.right() - x), height.min(bounds.bottom() - y));
            let count = self.bins_for(rect).scaled(self.rounds.game.grid.side).area();
            let light = self
                .developer
                .as_ref()
                .map(|_| self.gpu.storage_if_room("light", count * LIGHT_BYTES));
            match (DeviceBins::new(&self.gpu, self.bins_for(rect), self.rounds.forms)?, light) {
                (None, _) | (_, Some(None)) => *most_bins = count / 2,
                (Some(bins), light) => {
                    return Ok(Played { rect, bins, light: light.flatten().map(|[own]| own) });
                }
            }
        }
    }
}

impl Source for DeviceSource {
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        let (State { player, most_bins, kept }, game) =
            (&mut *lock(&self.state), &*self.rounds.game);
        let bounds = if self.bounds.intersect(rect) == Some(rect) { self.bounds } else { rect };
        let (mut band, mut served) = (self.forms.blank(rect), Vec::<Rect>::new());
        while let Some(gap) = rect.uncovered(&served).first() {
            let pixel = Rect { width: 1, height: 1, ..*gap };
            if kept.as_ref().is_none_or(|panel| panel.rect.intersect(pixel).is_none()) {
                *kept = None;
                let panel = self.panel(bounds, pixel, most_bins)?;
                let before = served.iter().map(|part| part.area()).sum::<usize>() as f64;
                let now = panel.rect.intersect(rect).map_or(0, Rect::area) as f64;
                let done =
                    |share: f64| done(((before + share * now) / rect.area() as f64).min(1.0));
                self.rounds.play(
                    &mut Playing { game, player, bins: &panel.bins },
                    context,
                    &done,
                )?;
                if let (Some(developer), Some(light)) = (&self.developer, &panel.light) {
                    developer.estimate(game, (&panel.bins, light), context.cancel)?;
                }
                *kept = Some(panel);
            }
            let Some(Played { rect: own, bins, light }) = &*kept else { break };
            let part = own.intersect(rect).unwrap_or(pixel);
            match self.developer.as_ref().zip(light.as_ref()) {
                Some((developer, light)) => {
                    developer.finish((game, *own), (bins, light), &mut band, context.cancel)?
                }
                None => bins.read(part, &mut |strip| {
                    band.paste(strip);
                    context.cancel.check()
                })?,
            }
            served.push(part);
        }
        Ok(band)
    }
}

struct Playing<'a> {
    game: &'a Game,
    player: &'a mut Player,
    bins: &'a DeviceBins,
}

impl Bins for Playing<'_> {
    fn rect(&self) -> Rect {
        self.bins.rect
    }

    fn play(&mut self, points: Range<u64>, context: Context, done: ProgressFn) -> Result<()> {
        self.player.play((self.game, self.bins), points, context, done)
    }

    fn save(&self, take: &dyn Fn(&Band) -> Result<()>) -> Result<()> {
        self.bins.read(self.bins.rect, &mut |band| take(band))
    }

    fn restore(&mut self, read: &dyn Fn(Rect) -> Result<Band>) -> Result<()> {
        self.bins.restore(read)
    }

    fn seconds_to_save(&self) -> f64 {
        (self.bins.rect.area() * self.game.bin_forms().bytes_a_pixel()) as f64 / SNAPSHOT_RATE
    }
}
