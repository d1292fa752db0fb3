//! One tab of the browser: its scene, and the threads that work for it alone.

use super::downloads::Download;
use super::editor::Editor;
use super::export::Export;
use super::outbox::Outbox;
use super::painter::{Painter, View};
use super::requests::{Edit, Request, Work};
use super::shared::Shared;
use super::worker::Worker;
use super::{pointer, state, thumbnails};
use crate::error::{Error, Result};
use crate::family::Scene;
use crate::render::Renderer;
use serde_json::json;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

/// The requests that are taken together before the page hears of any.
const BATCH: usize = 64;

const HURRY_INTERVAL: Duration = Duration::from_millis(20);

pub struct Tab<'a> {
    shared: &'a Arc<Shared>,
    outbox: &'a Outbox,
    editor: Editor<'a>,
    /// The number of the last edit, and what has happened since the page was last told.
    edit: u32,
    change: Option<Change>,
    /// The scene that the painter was last given, and the number of the edit that it came of.
    painted: Option<(Scene, u32)>,
    painter: Worker<Painter>,
    inspector: Worker<Renderer>,
    finder: Worker<()>,
    thumbnails: Worker<()>,
    /// It keeps the last result for download.
    exporter: Worker<Option<Arc<Download>>>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Change {
    /// It needs a new picture only if the scene differs.
    Setting,
    /// The page has moved the old picture, and needs a new one even if the move was refused.
    Move,
    /// No picture of the old scene is worth waiting for.
    Replacement,
}

impl<'a> Tab<'a> {
    /// Serves the page until it has gone, and all work for it has stopped.
    pub fn run(
        shared: &'a Arc<Shared>,
        outbox: &'a Outbox,
        requests: &Receiver<serde_json::Result<Request>>,
    ) {
        let mut tab = match Self::new(shared, outbox) {
            Ok(tab) => tab,
            Err(error) => return outbox.failure("view", &error),
        };
        loop {
            let first = match tab.painter.hurry() {
                true => requests.recv_timeout(HURRY_INTERVAL),
                false => requests.recv().map_err(RecvTimeoutError::from),
            };
            if matches!(first, Err(RecvTimeoutError::Disconnected)) {
                return;
            }
            for request in first.into_iter().chain(requests.try_iter().take(BATCH)) {
                match request {
                    Ok(request) => tab.take(request),
                    Err(error) => outbox.failure(
                        "request",
                        &Error::input(format!("the request is wrong: {error}")),
                    ),
                }
            }
            tab.publish().unwrap_or_else(|error| outbox.failure("view", &error));
        }
    }

    fn new(shared: &'a Arc<Shared>, outbox: &'a Outbox) -> Result<Self> {
        let (editor, renderer) = (Editor::new(shared), &shared.settings.renderer);
        let painter = Painter::new(renderer, outbox, editor.camera.clone())?;
        Ok(Self {
            shared,
            outbox,
            editor,
            edit: 0,
            change: None,
            painted: None,
            painter: Worker::new("view", painter, outbox)?,
            inspector: Worker::new("inspect", renderer.with_own_threads(|_, _| ())?, outbox)?,
            finder: Worker::new("minibrot", (), outbox)?,
            thumbnails: Worker::new("thumbnails", (), outbox)?,
            exporter: Worker::new("export", None, outbox)?,
        })
    }

    fn take(&mut self, request: Request) {
        if let Request::Edit { number, edit } = request {
            return self.apply(number, edit);
        }
        let (shared, outbox, scene) =
            (Arc::clone(self.shared), self.outbox.clone(), self.editor.scene.clone());
        match request {
            Request::Inspect { at, side } => self.inspector.start(move |renderer, tokens| {
                pointer::inspect((&scene, at.0), side, renderer, &outbox, &tokens.rest)
            }),
            Request::Minibrot { at } => self.finder.start(move |_, tokens| {
                pointer::find_minibrot((&scene, at.0), &shared, &outbox, &tokens.rest)
            }),
            Request::Thumbnails { sheet, size, of } => self.thumbnails.start(move |_, tokens| {
                thumbnails::paint((sheet, size), (&scene, of), &shared, &outbox, &tokens.rest)
            }),
            Request::Export { size, format, samples, film } => {
                self.exporter.start(move |kept, tokens| {
                    let export = Export { scene, size, format, samples, film };
                    *kept = Some(export.run(&shared, &outbox, &tokens.rest)?);
                    Ok(())
                })
            }
            Request::Cancel { work: Work::Export } => self.exporter.cancel(),
            Request::Cancel { work: Work::Minibrot } => self.finder.cancel(),
            Request::Cancel { work: Work::Thumbnails } => self.thumbnails.cancel(),
            Request::Edit { .. } | Request::Seen => {}
        }
    }

    fn apply(&mut self, number: u32, edit: Edit) {
        let (change, key) = match &edit {
            Edit::Open { .. } | Edit::Julia { .. } => (Change::Replacement, None),
            Edit::Move { .. } | Edit::Resize { .. } => (Change::Move, None),
            Edit::Set { key, .. } | Edit::Unset { key } => (Change::Setting, Some(key.clone())),
            _ => (Change::Setting, None),
        };
        let change = match self.editor.apply(edit) {
            Ok(warnings) => {
                self.outbox.warn(&warnings);
                change
            }
            Err(error) => {
                let message = error.to_string();
                self.outbox.send(
                    &json!({ "type": "refusal", "edit": number, "key": key, "message": message }),
                );
                if change == Change::Move { change } else { Change::Setting }
            }
        };
        self.edit = number;
        self.change = self.change.filter(|&earlier| earlier > change).or(Some(change));
    }

    /// Tells the page what the edits have led to, and then starts on the picture of that.
    fn publish(&mut self) -> Result<()> {
        let Some(change) = self.change.take_if(|_| self.editor.has_size()) else { return Ok(()) };
        let scene = &self.editor.scene;
        let same =
            self.painted.as_ref().filter(|(same, _)| change == Change::Setting && same == scene);
        let painted = same.map_or(self.edit, |&(_, edit)| edit);
        self.outbox.send(&state::of_scene(scene, [self.edit, painted], self.shared)?);
        if same.is_none() {
            if change == Change::Replacement {
                self.painter.cancel();
            }
            let view = View { scene: scene.clone(), edit: self.edit, travel: self.editor.travel };
            self.painter.follow_with(move |painter, tokens| painter.show(view, tokens));
            self.painted = Some((scene.clone(), self.edit));
        }
        Ok(())
    }
}
