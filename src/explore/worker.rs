//! A thread for one kind of work, of which only the newest request matters.

use super::outbox::Outbox;
use crate::cancel::CancelToken;
use crate::error::{Error, Result};
use crate::sync::lock;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// For how long the first result of a job is waited for, once another follows it. Without this, a hand that keeps
/// moving would see no new picture at all.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Default)]
pub struct Tokens {
    /// For the work up to the first result.
    pub first: CancelToken,
    pub rest: CancelToken,
}

type Job<S> = Box<dyn FnOnce(&mut S, &Tokens) -> Result<()> + Send>;

struct Slot<S> {
    next: Option<Job<S>>,
    running: Option<(Tokens, Instant)>,
    is_closed: bool,
}

/// Its jobs share a state `S`. Dropping it cancels them, and waits until they have stopped.
pub struct Worker<S> {
    slot: Arc<(Mutex<Slot<S>>, Condvar)>,
    thread: Option<JoinHandle<()>>,
}

impl<S: Send + 'static> Worker<S> {
    /// The page hears of failures under the name `work`.
    pub fn new(work: &'static str, mut state: S, outbox: &Outbox) -> Result<Self> {
        let slot = Slot { next: None::<Job<S>>, running: None, is_closed: false };
        let (slot, outbox) = (Arc::new((Mutex::new(slot), Condvar::new())), outbox.clone());
        let own = Arc::clone(&slot);
        let run = move || {
            loop {
                let waited =
                    own.1.wait_while(lock(&own.0), |slot| slot.next.is_none() && !slot.is_closed);
                let (mut slot, tokens) =
                    (waited.unwrap_or_else(PoisonError::into_inner), Tokens::default());
                let Some(job) = slot.next.take() else { return };
                slot.running = Some((tokens.clone(), Instant::now()));
                drop(slot);
                let outcome = catch_unwind(AssertUnwindSafe(|| job(&mut state, &tokens)));
                let fault = || {
                    Err(Error::device("Romanesco has a fault here; its terminal shows the details"))
                };
                // What went wrong with a scene that has since changed is of no use.
                if let (Err(error), false) =
                    (outcome.unwrap_or_else(|_| fault()), tokens.rest.is_cancelled())
                {
                    outbox.failure(work, &error);
                }
                lock(&own.0).running = None;
            }
        };
        let thread = thread::Builder::new().stack_size(8 << 20).spawn(run);
        let thread =
            thread.map_err(|error| Error::device(format!("cannot start a thread: {error}")))?;
        Ok(Self { slot, thread: Some(thread) })
    }
}

impl<S> Worker<S> {
    /// Lets a running job give its first result, until [`hurry`](Self::hurry) finds that this takes too long.
    pub fn follow_with(&self, job: impl FnOnce(&mut S, &Tokens) -> Result<()> + Send + 'static) {
        let mut slot = lock(&self.slot.0);
        slot.running.iter().for_each(|(tokens, _)| tokens.rest.cancel());
        slot.next = Some(Box::new(job));
        self.slot.1.notify_one();
    }

    pub fn start(&self, job: impl FnOnce(&mut S, &Tokens) -> Result<()> + Send + 'static) {
        self.cancel();
        self.follow_with(job);
    }

    /// Says whether a job is still waiting, in which case this must soon be called again.
    pub fn hurry(&self) -> bool {
        let slot = lock(&self.slot.0);
        let overdue =
            slot.running.iter().filter(|(_, since)| slot.next.is_some() && since.elapsed() > GRACE);
        overdue.for_each(|(tokens, _)| tokens.first.cancel());
        slot.next.is_some()
    }

    pub fn cancel(&self) {
        let mut slot = lock(&self.slot.0);
        slot.next = None;
        if let Some((tokens, _)) = &slot.running {
            tokens.rest.cancel();
            tokens.first.cancel();
        }
    }
}

impl<S> Drop for Worker<S> {
    fn drop(&mut self) {
        self.cancel();
        lock(&self.slot.0).is_closed = true;
        self.slot.1.notify_one();
        // A job's panic has been caught and reported.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
