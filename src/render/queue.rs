//! Shares the pieces of several bands out among devices, while the caller encodes the bands that are done.
//!
//! Each device has a thread that waits for pieces, and only enters the device's pool to compute them. A
//! thread of a pool that waited here could hold up another render's work that it had set aside.

use super::order::{GRAIN, Order};
use super::renderer::{Device, Renderer};
use super::sources::Sources;
use crate::error::{Error, Result};
use crate::family::{Context, Feed};
use crate::raster::{Band, Rect, Size};
use crate::sync::lock;
use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// The bands that devices may be working on at once, besides one for each device.
pub const BANDS_AHEAD: usize = 3;

/// What a piece should take, in seconds: it is the work that a crash may cost.
const PIECE_SECONDS: f64 = 3.0;

/// No piece crosses a multiple of this many columns, where the reference orbit of a GPU changes.
const PIECE_COLUMNS: u32 = 4096;

/// With several devices, each gets at least so many pieces, so that they finish at about the same time.
const PIECES_A_DEVICE: usize = 8;

pub struct PieceQueue<'a, 'b> {
    renderer: &'a Renderer,
    sources: &'a Sources<'b>,
    save: &'a (dyn Fn(&Band) -> Result<()> + Sync),
    /// The most pixels in a piece.
    most: usize,
    state: Mutex<State>,
    /// For the devices, that there are new gaps, and for the caller, that there is any news.
    supplied: Condvar,
    advanced: Condvar,
}

/// Where the progress of the first open band goes, and the bands that are complete.
pub struct Recipients<'a> {
    pub report: &'a dyn Fn(Rect, f64),
    pub sink: &'a mut dyn FnMut(Order) -> Result<()>,
}

#[derive(Default)]
struct State {
    /// In order. Their gaps are what no device has taken.
    open: VecDeque<Order>,
    taken: Vec<Piece>,
    /// By each device's place.
    paces: Vec<Pace>,
    workers: usize,
    is_closed: bool,
    error: Option<Error>,
}

struct Piece {
    rect: Rect,
    device: usize,
    /// The share that is done, or `None` until its device asks for it.
    share: Option<f64>,
}

#[derive(Clone, Copy)]
struct Pace {
    pixels: usize,
    since: Instant,
}

impl State {
    /// Sets a piece aside for a device, from the top left of the first gap.
    fn deal(&mut self, device: usize) -> bool {
        if self.taken.iter().any(|piece| piece.device == device && piece.share.is_none()) {
            return true;
        }
        let Some(order) = self.open.iter_mut().find(|order| !order.gaps.is_empty()) else {
            return false;
        };
        let (gap, pixels) = (order.gaps[0], self.paces[device].pixels as u32);
        let cut = |start: u32, length: u32| (start + length.max(GRAIN)) / GRAIN * GRAIN - start;
        let height = cut(gap.y, pixels / gap.width).min(gap.height);
        let rect = Rect::new(gap.x, gap.y, cut(gap.x, pixels / height).min(gap.width), height);
        order.gaps.splice(..1, gap.uncovered(&[rect]));
        self.taken.push(Piece { rect, device, share: None });
        true
    }

    /// Makes gaps again of the pieces that a device has not delivered.
    fn take_back(&mut self, device: usize) {
        for piece in self.taken.extract_if(.., |piece| piece.device == device) {
            let holds = |order: &&mut Order| order.rect.intersect(piece.rect).is_some();
            self.open.iter_mut().filter(holds).for_each(|order| order.gaps.insert(0, piece.rect));
        }
    }

    /// The share of a band that is done, if anything of it is not.
    fn share_done(&self, order: &Order) -> Option<f64> {
        let taken = self.taken.iter().filter(|piece| order.rect.intersect(piece.rect).is_some());
        let missing = (taken.map(|piece| (piece.rect, piece.share.unwrap_or(0.0))))
            .chain(order.gaps.iter().map(|&gap| (gap, 0.0)))
            .map(|(rect, share)| rect.area() as f64 * (1.0 - share))
            .reduce(|a, b| a + b)?;
        Some(1.0 - missing / order.rect.area() as f64)
    }
}

impl<'a, 'b> PieceQueue<'a, 'b> {
    /// `most` is the pixels that the job likes in a piece of `whole`.
    pub fn new(
        renderer: &'a Renderer,
        sources: &'a Sources<'b>,
        (whole, most): (Rect, usize),
        save: &'a (dyn Fn(&Band) -> Result<()> + Sync),
    ) -> Self {
        let workers = renderer.working().count();
        let fair = if workers > 1 { whole.area() / (PIECES_A_DEVICE * workers) } else { most };
        let pace = Pace { pixels: fair.min(most / 4), since: Instant::now() };
        let state = State { paces: vec![pace; renderer.devices.len()], ..State::default() };
        let (supplied, advanced) = Default::default();
        Self {
            renderer,
            sources,
            save,
            most: most.min(fair),
            state: Mutex::new(state),
            supplied,
            advanced,
        }
    }

    /// Runs the orders. If every device fails and the CPU may take over, it gives back what is left of
    /// those that it had begun.
    pub fn run(
        self,
        orders: &mut dyn Iterator<Item = Result<Order>>,
        context: Context,
        recipients: Recipients,
    ) -> Result<Vec<Order>> {
        let devices: Vec<_> = self.renderer.working().collect();
        let ahead = BANDS_AHEAD + devices.len();
        self.open_bands(orders, ahead)?;
        let mut state = lock(&self.state);
        state.workers = devices.len();
        devices.iter().for_each(|&(place, _)| _ = state.deal(place));
        drop(state);
        std::thread::scope(|scope| {
            let _closer = OnDrop(|| self.change(|state| state.is_closed = true));
            for (place, device) in devices {
                let worker = Worker { queue: &self, place };
                scope.spawn(move || worker.run(device, context));
            }
            self.collect((orders, ahead), context, recipients)
        })?;
        Ok(std::mem::take(&mut lock(&self.state).open).into())
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut lock(&self.state));
        self.supplied.notify_all();
        self.advanced.notify_all();
    }

    fn open_bands(
        &self,
        orders: &mut dyn Iterator<Item = Result<Order>>,
        most: usize,
    ) -> Result<()> {
        let room = most - lock(&self.state).open.len();
        for order in orders.take(room) {
            let order = order?;
            let columns = |gap: &Rect| gap.split(Size::new(PIECE_COLUMNS, gap.bottom()));
            let gaps = order.gaps.iter().flat_map(columns).collect();
            self.change(|state| state.open.push_back(Order { gaps, ..order }));
        }
        Ok(())
    }

    fn collect(
        &self,
        (orders, ahead): (&mut dyn Iterator<Item = Result<Order>>, usize),
        context: Context,
        Recipients { report, sink }: Recipients,
    ) -> Result<()> {
        let mut reported = 0.0;
        loop {
            context.cancel.check()?;
            let mut state = lock(&self.state);
            state.error.take().map_or(Ok(()), Err)?;
            let Some(first) = state.open.front() else { return Ok(()) };
            match (first.rect, state.share_done(first)) {
                (rect, None) => {
                    let complete = state.open.pop_front();
                    drop(state);
                    self.open_bands(orders, ahead)?;
                    report(rect, 1.0);
                    reported = 0.0;
                    complete.map(&mut *sink).transpose()?;
                }
                _ if state.workers == 0 => return Ok(()),
                (rect, Some(share)) if share > reported => {
                    drop(state);
                    report(rect, share);
                    reported = share;
                }
                _ => drop(wait(&self.advanced, state)),
            }
        }
    }
}

fn wait<'a>(event: &Condvar, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
    event.wait(state).unwrap_or_else(PoisonError::into_inner)
}

/// Runs when a scope is left, by a panic too, so that no other thread waits for ever.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

struct Worker<'q, 'a, 'b> {
    queue: &'q PieceQueue<'a, 'b>,
    place: usize,
}

impl Worker<'_, '_, '_> {
    fn run(&self, device: &Device, context: Context) {
        let Self { queue, place } = *self;
        let _leaver = OnDrop(|| {
            queue.change(|state| {
                state.take_back(place);
                state.workers -= 1;
                state.is_closed |= std::thread::panicking();
            })
        });
        let context = Context { gpu: Some(&device.gpu), ..context };
        let stream = || queue.sources.get(Some(place), context)?.stream(self, context);
        while self.wait_for_piece() {
            if let Err(error) = device.pool.install(stream) {
                let fatal = queue.renderer.give_up(place, error).err();
                return queue.change(|state| state.error = state.error.take().or(fatal));
            }
        }
    }

    /// False once the queue is closed.
    fn wait_for_piece(&self) -> bool {
        let mut state = lock(&self.queue.state);
        while !state.is_closed && !state.deal(self.place) {
            state = wait(&self.queue.supplied, state);
        }
        state.paces[self.place].since = Instant::now();
        !state.is_closed
    }
}

impl Feed for Worker<'_, '_, '_> {
    fn take(&self) -> Option<Rect> {
        let mut state = lock(&self.queue.state);
        if state.is_closed || !state.deal(self.place) {
            return None;
        }
        let is_dealt = |piece: &&mut Piece| piece.device == self.place && piece.share.is_none();
        let piece = state.taken.iter_mut().find(is_dealt)?;
        piece.share = Some(0.0);
        Some(piece.rect)
    }

    fn progress(&self, rect: Rect, share: f64) {
        let mut state = lock(&self.queue.state);
        let own = state.taken.iter_mut().filter(|piece| piece.rect == rect);
        own.for_each(|piece| piece.share = Some(share));
        self.queue.advanced.notify_all();
    }

    fn deliver(&self, piece: Band) -> Result<()> {
        let (queue, rect) = (self.queue, piece.rect);
        (queue.save)(&piece)?;
        let builder = {
            let state = lock(&queue.state);
            let order = state.open.iter().find(|order| order.rect.intersect(rect).is_some());
            order.and_then(|order| order.builder.clone())
        };
        if let Some(builder) = builder {
            builder.add(piece);
        }
        let mut state = lock(&queue.state);
        state.taken.retain(|piece| piece.rect != rect);
        let pace = &mut state.paces[self.place];
        let affordable = rect.area() as f64 * PIECE_SECONDS / pace.since.elapsed().as_secs_f64();
        // Pieces that were computed together arrive together, so one alone may seem to take no time.
        let pixels = (affordable as usize).min(4 * pace.pixels.max(rect.area())).min(queue.most);
        *pace = Pace { pixels, since: Instant::now() };
        queue.advanced.notify_all();
        Ok(())
    }
}
