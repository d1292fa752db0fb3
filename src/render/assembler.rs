//! Makes bands out of pieces: those that a journal has, and the rest as the sources like them cut.

use super::order::{BandBuilder, Order};
use super::queue::{PieceQueue, Recipients};
use super::renderer::Renderer;
use super::sources::Sources;
use crate::error::{Error, Result};
use crate::family::{Context, Pieces};
use crate::io::journal::{Checkpoint, Journal};
use crate::progress::ProgressFn;
use crate::raster::{Band, Forms, Rect};
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub struct Assembler<'a, 'b> {
    pub renderer: &'a Renderer,
    pub sources: &'a Sources<'b>,
    pub forms: Forms,
    pub store: Option<Store<'a>>,
}

/// Where pieces are looked for and saved.
#[derive(Clone, Copy)]
pub struct Store<'a> {
    pub journal: &'a Journal,
    pub keyframe: u64,
    /// Says when saving starts. Without it, every piece is saved.
    pub checkpoint: Option<&'a Checkpoint>,
}

impl Assembler<'_, '_> {
    /// Hands `sink` the bands of `rect` in order, each while the next are being computed.
    pub fn stream(
        &self,
        (rect, rows): (Rect, u32),
        context: Context,
        done: ProgressFn,
        mut sink: impl FnMut(Band) -> Result<()> + Send,
    ) -> Result<()> {
        let order = |rect: Rect| {
            let builder = Arc::new(BandBuilder::new(rect, self.forms));
            let add = |piece| builder.add(piece);
            let read =
                |store: Store| store.journal.read_cells((store.keyframe, rect), self.forms, add);
            let covered = self.store.map(read).transpose()?.unwrap_or_default();
            Ok(Order { rect, gaps: rect.uncovered(&covered), builder: Some(builder) })
        };
        let mut sink = |order: Order| order.builder.map_or(Ok(()), |built| sink(built.finish()));
        self.run(rect, &mut rect.bands(rows).map(order), (context, done), &mut sink)
    }

    pub fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band> {
        let mut whole = None;
        self.stream((rect, u32::MAX), context, done, |band| {
            whole = Some(band);
            Ok(())
        })?;
        whole.ok_or_else(|| Error::device("the render gave no pixels"))
    }

    /// Computes and saves what the journal lacks of the rectangles that are wanted in each band.
    pub fn complete(
        &self,
        (rect, rows): (Rect, u32),
        wanted: impl Fn(Rect) -> Vec<Rect>,
        context: Context,
        done: ProgressFn,
    ) -> Result<()> {
        let order = |rect: Rect| {
            let covered = self.store.map(|store| store.journal.covered(store.keyframe, rect));
            let covered = covered.transpose()?.unwrap_or_default();
            let gaps = wanted(rect).iter().flat_map(|rect| rect.uncovered(&covered)).collect();
            Ok(Order { rect, gaps, builder: None })
        };
        self.run(rect, &mut rect.bands(rows).map(order), (context, done), &mut |_| Ok(()))
    }

    fn run(
        &self,
        whole: Rect,
        orders: &mut dyn Iterator<Item = Result<Order>>,
        (context, done): (Context, ProgressFn),
        sink: &mut (dyn FnMut(Order) -> Result<()> + Send),
    ) -> Result<()> {
        let report = |band: Rect, share: f64| done(whole.share_above(band, share));
        context.cancel.check()?;
        done(0.0);
        let mut left = Vec::new();
        if let (Some(_), Pieces::Paced { most }) =
            (self.renderer.gpu(), self.sources.tiling(true).pieces)
        {
            let save = |piece: &Band| self.save(piece);
            let queue = PieceQueue::new(self.renderer, self.sources, (whole, most), &save);
            left = queue.run(orders, context, Recipients { report: &report, sink })?;
        }

        let mut finished = None;
        for order in left.into_iter().map(Ok).chain(orders) {
            let order = order?;
            let (computed, sunk) = rayon::join(
                || self.compute(&order, context, &|share| report(order.rect, share)),
                || finished.take().map(&mut *sink),
            );
            sunk.transpose()?;
            computed?;
            report(order.rect, 1.0);
            finished = Some(order);
        }
        finished.map_or(Ok(()), sink)
    }

    fn save(&self, piece: &Band) -> Result<()> {
        match self.store.filter(|store| store.checkpoint.is_none_or(Checkpoint::is_active)) {
            Some(store) => store.journal.append_cells(store.keyframe, piece, self.forms),
            None => Ok(()),
        }
    }

    /// Fills the gaps of one band on one backend.
    fn compute(&self, order: &Order, context: Context, done: ProgressFn) -> Result<()> {
        let total = order.gaps.iter().map(|gap| gap.area()).sum::<usize>() as f64;
        let finished = AtomicUsize::new(0);
        let compute =
            |rect: Rect, is_one_of_many: bool, device: Option<usize>, context: Context| {
                context.cancel.check()?;
                let report = |share: f64| {
                    done((finished.load(Relaxed) as f64 + share * rect.area() as f64) / total)
                };
                let source = self.sources.get(device, context)?;
                let piece =
                    source.band(rect, context, if is_one_of_many { &|_| () } else { &report })?;
                self.save(&piece)?;
                if let Some(builder) = &order.builder {
                    builder.add(piece);
                }
                finished.fetch_add(rect.area(), Relaxed);
                report(0.0);
                Ok(())
            };
        let mut gaps = &order.gaps[..];
        self.renderer.with_fallback_on(context, |device, context| {
            let tiling = self.sources.tiling(device.is_some());
            if let Pieces::Parallel(size) = tiling.pieces {
                // It is set up once, before the threads all ask for it.
                self.sources.get(device, context)?;
                let pieces: Vec<Rect> = gaps.iter().flat_map(|gap| gap.split(size)).collect();
                let pieces = pieces.into_par_iter().with_max_len(1);
                return pieces.try_for_each(|piece| compute(piece, true, device, context));
            }
            while let [gap, rest @ ..] = gaps {
                // A band that was sized for a GPU may be more than the CPU's memory budget allows.
                let rows = match device.is_none() && !self.renderer.devices.is_empty() {
                    true => self.renderer.band_rows(gap.size(), self.forms, tiling, 0),
                    false => u32::MAX,
                };
                gap.bands(rows).try_for_each(|part| compute(part, false, device, context))?;
                gaps = rest;
            }
            Ok(())
        })
    }
}
