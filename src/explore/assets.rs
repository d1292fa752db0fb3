//! The files of the page, which are part of the program.

use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{Html, IntoResponse, Response};

macro_rules! embedded {
    ($($name:literal)+) => { &[$(($name, include_str!(concat!("page/", $name)))),+] };
}

const FILES: &[(&str, &str)] = embedded![
    "icon.svg" "layout.css" "widgets.css"
    "bookmarks.js" "camera.js" "colours.js" "connection.js" "controls.js" "dom.js" "files.js" "flight.js"
    "formula.js" "gallery.js" "gestures.js" "gradient.js" "history.js" "icons.js" "inspector.js" "keyboard.js" "main.js"
    "maps.js" "minibrot.js" "mutations.js" "navigation.js" "notices.js" "panel.js" "picture.js" "saving.js" "session.js"
    "shape.js" "sliders.js" "status.js" "thumbnails.js" "tools.js"
];

/// Its scripts and styles lie under the token, so that every request for one has it.
pub fn index(token: &str) -> Html<String> {
    Html(include_str!("page/index.html").replace("{token}", token))
}

pub fn file(name: &str) -> Response {
    let Some(&(_, text)) = FILES.iter().find(|(own, _)| *own == name) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "image/svg+xml",
    };
    ([(CONTENT_TYPE, kind)], text).into_response()
}
