//! Plays some rounds of a game in runs, with a snapshot of the bins after each.

use super::schedule::ROUND_POINTS;
use crate::error::Result;
use crate::family::Context;
use crate::io::journal::CheckpointStore;
use crate::progress::ProgressFn;
use crate::raster::{Band, Forms, Rect};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

/// A guess at a second's rounds, for the time up to the first snapshot of the bins.
const ROUNDS_A_SECOND: f64 = 512.0;

/// The game runs for at least this many times as long as a snapshot takes.
const PLAY_TO_SAVE: f64 = 10.0;

/// The part of a game that one source plays.
pub struct Rounds<G> {
    pub game: Arc<G>,
    /// Those of the whole game, whose last round may be short.
    pub points: u64,
    pub range: Range<u64>,
    pub forms: Forms,
}

/// The bins of a rectangle, wherever they are.
pub trait Bins {
    fn rect(&self) -> Rect;

    fn play(&mut self, points: Range<u64>, context: Context, done: ProgressFn) -> Result<()>;

    /// Lends out all the bins, a band at a time.
    fn save(&self, take: &dyn Fn(&Band) -> Result<()>) -> Result<()>;

    /// Replaces them with those that `read` gives for any rectangle.
    fn restore(&mut self, read: &dyn Fn(Rect) -> Result<Band>) -> Result<()>;

    /// A guess at the time of the first snapshot, if that is long.
    fn seconds_to_save(&self) -> f64 {
        0.0
    }
}

/// The seconds between snapshots.
fn interval(context: Context) -> f64 {
    let interval = context.checkpoint.and_then(CheckpointStore::interval);
    interval.map_or(f64::INFINITY, |time| time.as_secs_f64())
}

impl<G> Rounds<G> {
    /// Whether `play` would neither read a snapshot nor write one.
    pub fn is_one_run(&self, rect: Rect, context: Context) -> Result<bool> {
        let saved =
            context.checkpoint.map(|store| store.load_bins(rect, self.forms)).transpose()?;
        let rounds = (self.range.end - self.range.start) as f64;
        Ok(saved.flatten().is_none() && rounds <= ROUNDS_A_SECOND * interval(context))
    }

    /// Fills empty bins, going on from a snapshot if there is one.
    pub fn play(&self, bins: &mut dyn Bins, context: Context, done: ProgressFn) -> Result<()> {
        let (all, checkpoint) = (&self.range, context.checkpoint);
        let saved = checkpoint.map(|store| store.load_bins(bins.rect(), self.forms)).transpose()?;
        let mut round = all.start;
        if let Some(snapshot) = saved.flatten().filter(|snapshot| all.contains(&snapshot.rounds)) {
            bins.restore(&|rect| snapshot.band(rect))?;
            round = snapshot.rounds;
        }

        let interval = interval(context);
        let mut stride = ROUNDS_A_SECOND * interval.max(PLAY_TO_SAVE * bins.seconds_to_save());
        while round < all.end {
            let (end, started) =
                (all.end.min(round.saturating_add((stride as u64).max(1))), Instant::now());
            let (before, now) = ((round - all.start) as f64, (end - round) as f64);
            let done = &|share: f64| done((before + share * now) / (all.end - all.start) as f64);
            bins.play(round * ROUND_POINTS..self.points.min(end * ROUND_POINTS), context, done)?;
            let played = started.elapsed().as_secs_f64();
            if let Some(checkpoint) = checkpoint.filter(|_| end < all.end) {
                checkpoint.save_bins(&|take| bins.save(take), self.forms, end)?;
            }
            let saving = (started.elapsed().as_secs_f64() - played).max(bins.seconds_to_save());
            stride = now / played * interval.max(PLAY_TO_SAVE * saving);
            round = end;
        }
        Ok(())
    }
}
