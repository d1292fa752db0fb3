//! Sending messages and pictures to one page, no faster than it takes them.
//!
//! A message is JSON. A picture is the length of a JSON header as four bytes with the lowest first, that header, and
//! the pixels. page/protocol.d.ts has the form of each.

use crate::cancel::CancelToken;
use crate::error::{Error, Result};
use crate::progress::Stage;
use crate::raster::{Image, to_byte};
use crate::sync::lock;
use axum::extract::ws::Message;
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};
use tokio::sync::mpsc::Sender;

/// The pictures of the view that may be on their way. Any more would only make the newest wait.
const MAX_UNSEEN: usize = 3;

/// A link is slow if a picture takes longer than a delay and a rate allow. Only a large picture can show it to be fast.
const ALLOWED_DELAY: Duration = Duration::from_millis(150);
const FAST_BYTES_A_SECOND: f64 = 20e6;
const LARGE_BYTES: usize = 1 << 20;

const DRAFT_QUALITY: u8 = 85;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Link {
    state: Mutex<LinkState>,
    seen: Condvar,
}

#[derive(Default)]
struct LinkState {
    /// When each picture that the page has not yet acknowledged was sent, and its bytes.
    unseen: VecDeque<(Instant, usize)>,
    is_slow: bool,
}

impl Link {
    pub fn acknowledge(&self) {
        let mut state = lock(&self.state);
        if let Some((sent, bytes)) = state.unseen.pop_front() {
            let allowed =
                ALLOWED_DELAY + Duration::from_secs_f64(bytes as f64 / FAST_BYTES_A_SECOND);
            state.is_slow = sent.elapsed() > allowed || state.is_slow && bytes < LARGE_BYTES;
        }
        self.seen.notify_one();
    }

    /// Says whether the link is slow.
    fn wait_for_room(&self, cancel: &CancelToken) -> Result<bool> {
        let mut state = lock(&self.state);
        while state.unseen.len() >= MAX_UNSEEN {
            cancel.check()?;
            let waited = self.seen.wait_timeout(state, Duration::from_millis(10));
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        cancel.check().map(|()| state.is_slow)
    }
}

#[derive(Clone)]
pub struct Outbox {
    messages: Sender<Message>,
    link: Arc<Link>,
}

/// Four bytes for each pixel, as a canvas takes them.
fn append_rgba(image: &Image, bytes: &mut Vec<u8>) {
    fn expand<const N: usize>(
        samples: &[u16],
        pixels: &mut [[u8; 4]],
        rgba: impl Fn([u8; N]) -> [u8; 4],
    ) {
        for (pixel, samples) in pixels.iter_mut().zip(samples.as_chunks::<N>().0) {
            *pixel = rgba(samples.map(to_byte));
        }
    }
    let start = bytes.len();
    bytes.resize(start + 4 * image.size.rect().area(), 0);
    let (samples, pixels) = (image.as_u16(), bytes[start..].as_chunks_mut().0);
    match image.channels() {
        1 => expand(samples, pixels, |[grey]| [grey, grey, grey, u8::MAX]),
        3 => expand(samples, pixels, |[red, green, blue]| [red, green, blue, u8::MAX]),
        _ => expand(samples, pixels, |rgba| rgba),
    }
}

/// On a fast link, compressing takes longer than sending. On a slow one, what need not be exact may lose a little.
fn encoded(mut header: Value, image: &Image, is_slow: bool, is_exact: bool) -> Vec<u8> {
    let encoding = match () {
        _ if !is_slow || image.channels() == 1 => "rgba",
        _ if is_exact || image.channels() == 4 => "png",
        _ => "jpeg",
    };
    header["encoding"] = encoding.into();
    (header["width"], header["height"]) = (image.width().into(), image.height().into());
    header["transparent"] = (image.channels() == 4).into();
    let header = header.to_string();
    let mut bytes = [&(header.len() as u32).to_le_bytes(), header.as_bytes()].concat();
    match encoding {
        "rgba" => append_rgba(image, &mut bytes),
        "png" => bytes.extend(image.to_png()),
        _ => JpegEncoder::new_with_quality(&mut bytes, DRAFT_QUALITY)
            .encode(&image.to_u8(), image.width(), image.height(), ExtendedColorType::Rgb8)
            .expect("a window is small enough for a JPEG"),
    }
    bytes
}

impl Outbox {
    pub fn new(messages: Sender<Message>) -> Self {
        Self { messages, link: Arc::default() }
    }

    pub fn link(&self) -> Arc<Link> {
        Arc::clone(&self.link)
    }

    /// If the page has gone, the tab's own thread learns of that and stops all work.
    fn post(&self, message: Message) {
        let _ = self.messages.blocking_send(message);
    }

    pub fn send(&self, message: &Value) {
        self.post(Message::text(message.to_string()));
    }

    pub fn warn<'a>(&self, warnings: impl IntoIterator<Item = &'a String>) {
        warnings
            .into_iter()
            .for_each(|warning| self.send(&json!({ "type": "warning", "message": warning })));
    }

    /// Work that was cancelled is no failure.
    pub fn failure(&self, work: &str, error: &Error) {
        if !matches!(error, Error::Cancelled) {
            self.send(&json!({ "type": "failure", "work": work, "message": error.to_string() }));
        }
    }

    /// A listener that reports now and then, and never waits.
    pub fn progress(&self, work: &'static str) -> impl Fn(Stage, f64) + Send + Sync + use<> {
        let (messages, last) = (self.messages.clone(), Mutex::new(Instant::now()));
        move |stage, share| {
            let mut last = lock(&last);
            if last.elapsed() >= PROGRESS_INTERVAL {
                *last = Instant::now();
                let message = json!({ "type": "progress", "work": work, "stage": stage.label(), "share": share });
                let _ = messages.try_send(Message::text(message.to_string()));
            }
        }
    }

    /// A picture of the view, which the page acknowledges.
    pub fn view_picture(
        &self,
        header: Value,
        image: &Image,
        is_exact: bool,
        cancel: &CancelToken,
    ) -> Result<()> {
        let bytes = encoded(header, image, self.link.wait_for_room(cancel)?, is_exact);
        lock(&self.link.state).unseen.push_back((Instant::now(), bytes.len()));
        self.post(Message::binary(bytes));
        Ok(())
    }

    pub fn small_picture(&self, header: Value, image: &Image) {
        let is_slow = lock(&self.link.state).is_slow;
        self.post(Message::binary(encoded(header, image, is_slow, false)));
    }
}
