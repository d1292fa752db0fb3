//! The two things that every family must provide to be rendered.

use super::context::Context;
use super::tiling::TilingHints;
use super::wants::Wants;
use crate::error::{Error, Result};
use crate::progress::ProgressFn;
use crate::raster::{Band, Rect};
use crate::sync::lock;
use std::sync::{Arc, Mutex};

/// What all rectangles of one image share on either backend, such as a reference orbit. It owns its
/// data, as a [`Plan`](crate::render::Plan) keeps it for as long as the caller likes.
pub trait Job: Send + Sync {
    fn tiling(&self, on_gpu: bool, wants: Wants) -> TilingHints;

    /// Sets up the GPU of the context, or without one the CPU.
    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>>;
}

/// Computes rectangles of one image on one backend.
pub trait Source: Send + Sync {
    /// The values in a rectangle depend on nothing but the scene and the rectangle. A call that fails
    /// or is cancelled must leave the source fit for the next.
    fn band(&self, rect: Rect, context: Context, done: ProgressFn) -> Result<Band>;

    /// Computes rectangles until the feed has none and all are delivered. A source that can work on
    /// several at once does so here.
    fn stream(&self, feed: &dyn Feed, context: Context) -> Result<()> {
        while let Some(rect) = feed.take() {
            context.cancel.check()?;
            feed.deliver(self.band(rect, context, &|share| feed.progress(rect, share))?)?;
        }
        Ok(())
    }
}

/// Where a source gets rectangles from, and leaves their bands.
pub trait Feed: Sync {
    /// It never waits. After `None` there may be more later.
    fn take(&self) -> Option<Rect>;

    fn progress(&self, rect: Rect, share: f64);

    fn deliver(&self, band: Band) -> Result<()>;
}

/// [`Source::band`] for a source that has its own [`Source::stream`].
pub fn band_from_stream(
    source: &dyn Source,
    rect: Rect,
    context: Context,
    done: ProgressFn,
) -> Result<Band> {
    struct Single<'a> {
        rect: Mutex<Option<Rect>>,
        band: Mutex<Option<Band>>,
        done: ProgressFn<'a>,
    }

    impl Feed for Single<'_> {
        fn take(&self) -> Option<Rect> {
            lock(&self.rect).take()
        }

        fn progress(&self, _: Rect, share: f64) {
            (self.done)(share);
        }

        fn deliver(&self, band: Band) -> Result<()> {
            *lock(&self.band) = Some(band);
            Ok(())
        }
    }

    let single = Single { rect: Mutex::new(Some(rect)), band: Mutex::new(None), done };
    source.stream(&single, context)?;
    lock(&single.band).take().ok_or_else(|| Error::device("the render gave no pixels"))
}

/// For work that is too quick to report its progress.
impl<F: Fn(Rect, Context) -> Result<Band> + Send + Sync> Source for F {
    fn band(&self, rect: Rect, context: Context, _: ProgressFn) -> Result<Band> {
        self(rect, context)
    }
}
