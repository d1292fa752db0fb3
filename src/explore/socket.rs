//! The WebSocket of one tab, which carries requests to its thread and messages back.

use super::outbox::{Link, Outbox};
use super::requests::Request;
use super::shared::Shared;
use super::tab::Tab;
use axum::extract::WebSocketUpgrade;
use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use axum::response::Response;
use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::time::Duration;
use tokio::sync::{Semaphore, mpsc};
use tokio::time::{interval, sleep, timeout};

/// Enough for a scene at the deepest zoom, whose centre has two million digits.
const MAX_MESSAGE_BYTES: usize = 8 << 20;

/// The messages that may wait in each direction. Past that, whoever sends one waits.
const QUEUE: usize = 8;

/// A browser answers a ping by itself, so a tab that stays silent for longer has lost its connection.
const PING: Duration = Duration::from_secs(20);
const SILENCE: Duration = Duration::from_secs(90);

pub fn connect(upgrade: WebSocketUpgrade, shared: Arc<Shared>, tabs: Arc<Semaphore>) -> Response {
    let upgrade = upgrade.max_message_size(MAX_MESSAGE_BYTES).max_frame_size(MAX_MESSAGE_BYTES);
    upgrade.on_upgrade(async move |mut socket| {
        // A page cannot see why an upgrade was refused, but it can see why a socket was closed.
        let Ok(permit) = tabs.try_acquire_owned() else {
            let reason = "The server has as many tabs as it takes. Close one of them.".into();
            let _ = socket
                .send(Message::Close(Some(CloseFrame { code: close_code::AGAIN, reason })))
                .await;
            return;
        };
        let ((requests, received), (outbox, messages)) =
            (sync_channel(QUEUE), mpsc::channel(QUEUE));
        let outbox = Outbox::new(outbox);
        let link = outbox.link();
        let tab = std::thread::Builder::new().spawn(move || {
            Tab::run(&shared, &outbox, &received);
            // Its place is free only once all its work has stopped.
            drop(permit);
        });
        if tab.is_ok() {
            let (sink, stream) = socket.split();
            tokio::select! {
                () = read(stream, requests, &link) => {}
                () = write(sink, messages) => {}
            }
        }
    })
}

async fn read(
    mut stream: SplitStream<WebSocket>,
    requests: SyncSender<serde_json::Result<Request>>,
    link: &Link,
) {
    while let Ok(Some(Ok(message))) = timeout(SILENCE, stream.next()).await {
        let mut request = match message {
            Message::Text(text) => serde_json::from_str(&text),
            Message::Binary(bytes) => serde_json::from_slice(&bytes),
            Message::Ping(_) | Message::Pong(_) => continue,
            Message::Close(_) => return,
        };
        if matches!(request, Ok(Request::Seen)) {
            link.acknowledge();
            continue;
        }
        loop {
            match requests.try_send(request) {
                Ok(()) => break,
                Err(TrySendError::Full(unsent)) => request = unsent,
                Err(TrySendError::Disconnected(_)) => return,
            }
            sleep(Duration::from_millis(1)).await;
        }
    }
}

async fn write(mut sink: SplitSink<WebSocket, Message>, mut messages: mpsc::Receiver<Message>) {
    let mut pings = interval(PING);
    loop {
        let message = tokio::select! {
            message = messages.recv() => message,
            _ = pings.tick() => Some(Message::Ping(Default::default())),
        };
        let Some(message) = message else { return };
        if !matches!(timeout(SILENCE, sink.send(message)).await, Ok(Ok(()))) {
            return;
        }
    }
}
