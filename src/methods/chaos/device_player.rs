//! Gives bands from bins that stay on a device. The points are played once for each panel, which is the
//! whole window if the device has room for it, however the host cuts its bands.

use super::game::Game;
use super::gpu::{DeviceTones, Engine, Panel};
use super::rounds::{Bins, Rounds};
use crate::error::Result;
use crate::family::{Context, Source};
use crate::progress::ProgressFn;
use crate::raster::{Band, Forms, Rect};
use crate::sync::lock;
use std::ops::Range;
use std::sync::Mutex;

/// The bytes of bins that the host holds at once for a snapshot, and a guess at those it saves in a second.
const SNAPSHOT_BAND_BYTES: usize = 16 << 20;
const SNAPSHOT_RATE: f64 = 4e8;

pub struct DevicePlayer {
    pub rounds: Rounds<Game>,
    /// The pixels that are likely to be asked for.
    pub bounds: Rect,
    /// What its bands hold: bins, or else hits and a picture.
    pub forms: Forms,
    pub tones: Option<DeviceTones>,
    /// With the last panel that was played to its end.
    pub engine: Mutex<(Engine, Option<Panel>)>,
}

struct PanelBins<'a> {
    rounds: &'a Rounds<Game>,
    engine: &'a mut Engine,
    panel: &'a Panel,
}

impl Source for DevicePlayer {
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        let (engine, kept) = &mut *lock(&self.engine);
        let bounds = if self.bounds.intersect(rect) == Some(rect) { self.bounds } else { rect };
        let (mut band, mut served) = (self.forms.blank(rect), Vec::<Rect>::new());
        while let Some(gap) = rect.uncovered(&served).first().copied() {
            let holds =
                |panel: &Panel| panel.rect.intersect(Rect::new(gap.x, gap.y, 1, 1)).is_some();
            let panel = match kept.take().filter(holds) {
                Some(panel) => panel,
                None => {
                    let subdivision = self.rounds.forms.bins.unwrap_or(1);
                    let panel = engine.panel(bounds, (gap.x, gap.y), subdivision)?;
                    let before = served.iter().map(|part| part.area()).sum::<usize>() as f64;
                    let now = panel.rect.intersect(rect).map_or(0, Rect::area) as f64;
                    let done =
                        |share: f64| done(((before + share * now) / rect.area() as f64).min(1.0));
                    let mut bins = PanelBins { rounds: &self.rounds, engine, panel: &panel };
                    self.rounds.play(&mut bins, context, &done)?;
                    panel
                }
            };
            let panel = kept.insert(panel);
            for part in rect.uncovered(&served).iter().filter_map(|gap| gap.intersect(panel.rect)) {
                context.cancel.check()?;
                panel.add_bins(part, &mut band)?;
                panel.copy_hits(part, &mut band)?;
                self.tones.iter().try_for_each(|tones| tones.paint(panel, part, &mut band))?;
                served.push(part);
            }
        }
        Ok(band)
    }
}

impl PanelBins<'_> {
    fn bands(&self) -> impl Iterator<Item = Rect> {
        let row_bytes = self.panel.rect.width as usize * self.rounds.forms.bytes_a_pixel();
        self.panel.rect.bands((SNAPSHOT_BAND_BYTES / row_bytes).next_power_of_two() as u32)
    }
}

impl Bins for PanelBins<'_> {
    fn rect(&self) -> Rect {
        self.panel.rect
    }

    fn play(&mut self, points: Range<u64>, context: Context, done: ProgressFn) -> Result<()> {
        self.engine.play(&self.rounds.game.schedule, (points, self.panel), context.cancel, done)
    }

    fn save(&self, take: &dyn Fn(&Band) -> Result<()>) -> Result<()> {
        self.bands().try_for_each(|rect| {
            let mut band = self.rounds.forms.blank(rect);
            self.panel.add_bins(rect, &mut band)?;
            take(&band)
        })
    }

    fn restore(&mut self, read: &dyn Fn(Rect) -> Result<Band>) -> Result<()> {
        self.bands().try_for_each(|rect| self.panel.restore(&read(rect)?))
    }

    fn seconds_to_save(&self) -> f64 {
        (self.panel.rect.area() * self.rounds.forms.bytes_a_pixel()) as f64 / SNAPSHOT_RATE
    }
}
