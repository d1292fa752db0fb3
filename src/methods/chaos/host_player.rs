//! Gives bands of bins that are added up in the host's memory. Each band plays all the points.

use super::cpu;
use super::game::Game;
use super::gpu::{Engine, MAX_PANEL_POINTS};
use super::rounds::{Bins, Rounds};
use crate::error::Result;
use crate::family::{Context, Source};
use crate::progress::ProgressFn;
use crate::raster::{Band, Rect};
use crate::sync::lock;
use std::ops::Range;
use std::sync::Mutex;

pub struct HostPlayer {
    pub rounds: Rounds<Game>,
    /// For a game on a GPU that is too long for the device's own bins.
    pub engine: Option<Mutex<Engine>>,
    /// The bytes that the threads' working bins may take together.
    pub working_budget: usize,
}

struct HostBins<'a> {
    player: &'a HostPlayer,
    band: Band,
}

impl Source for HostPlayer {
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        let mut bins = HostBins { player: self, band: self.rounds.forms.blank(rect) };
        self.rounds.play(&mut bins, context, done).map(|()| bins.band)
    }
}

impl Bins for HostBins<'_> {
    fn rect(&self) -> Rect {
        self.band.rect
    }

    fn play(&mut self, points: Range<u64>, context: Context, done: ProgressFn) -> Result<()> {
        let (HostPlayer { rounds, engine, working_budget }, rect) = (self.player, self.band.rect);
        let (Game { rule, schedule }, subdivision) =
            (&*rounds.game, rounds.forms.bins.unwrap_or(1));
        let Some(engine) = engine else {
            let Some(histogram) = &mut self.band.bins else { return Ok(()) };
            let bins = (histogram, schedule.target(rect, subdivision));
            return cpu::play((&**rule, schedule), points, bins, *working_budget, context, done);
        };
        let mut engine = lock(engine);
        for first in points.clone().step_by(MAX_PANEL_POINTS as usize) {
            let run = first..points.end.min(first + MAX_PANEL_POINTS);
            let mut played = Vec::new();
            while let Some(gap) = rect.uncovered(&played).first() {
                let panel = engine.panel(rect, (gap.x, gap.y), subdivision)?;
                engine.play(schedule, (run.clone(), &panel), context.cancel, &|_| ())?;
                panel.add_bins(panel.rect, &mut self.band)?;
                played.push(panel.rect);
            }
            done((run.end - points.start) as f64 / (points.end - points.start) as f64);
        }
        Ok(())
    }

    fn save(&self, take: &dyn Fn(&Band) -> Result<()>) -> Result<()> {
        take(&self.band)
    }

    fn restore(&mut self, read: &dyn Fn(Rect) -> Result<Band>) -> Result<()> {
        read(self.band.rect).map(|band| self.band = band)
    }
}
