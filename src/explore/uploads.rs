//! Files that are dropped on the page, which come back as the text of a scene or of a palette.

use super::shared::Shared;
use crate::colour::read_palette;
use crate::error::{Error, Result};
use crate::io::Files;
use crate::scene::read_file;
use axum::body::to_bytes;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;

/// A picture has its scene at the start, so the page sends only so much of a larger one.
const MAX_BYTES: usize = 64 << 20;
const MAX_TIME: Duration = Duration::from_secs(300);

const PALETTES: [&str; 5] = ["map", "gpl", "ggr", "ugr", "kfp"];

/// Only its extension is used.
#[derive(serde::Deserialize)]
pub struct Name {
    #[serde(default)]
    name: String,
}

fn read(name: &str, bytes: &[u8], shared: &Shared) -> Result<Value> {
    let is_plain =
        |word: &&str| word.len() <= 8 && word.chars().all(|letter| letter.is_ascii_alphanumeric());
    let extension = name.rsplit_once('.').map(|(_, extension)| extension).filter(is_plain);
    let extension = extension.unwrap_or("dropped").to_lowercase();
    let failure = |error| Error::io(&std::env::temp_dir(), error);
    let mut file =
        tempfile::Builder::new().suffix(&format!(".{extension}")).tempfile().map_err(failure)?;
    file.write_all(bytes).map_err(failure)?;
    let path: &Path = file.path();
    if PALETTES.contains(&extension.as_str()) {
        let (text, paths) = (path.to_string_lossy(), [path.to_owned()]);
        let palette = read_palette(&text, Files::Only(&paths));
        let palette = palette.map_err(|error| {
            Error::input(Error::from(error).to_string().replace(&format!("{text}: "), ""))
        })?;
        return Ok(json!({ "palette": palette.words().join(",") }));
    }
    let scene = read_file(path, None, shared.files())?;
    Ok(json!({ "scene": scene.to_toml(), "warnings": scene.warnings() }))
}

pub async fn open(
    Name { name }: Name,
    request: Request,
    shared: Arc<Shared>,
    uploads: Arc<Semaphore>,
) -> Response {
    let too_large =
        (StatusCode::PAYLOAD_TOO_LARGE, format!("a file may have at most {MAX_BYTES} bytes"));
    let stated = request
        .headers()
        .get(CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if stated.is_some_and(|length| length > MAX_BYTES as u64) {
        return too_large.into_response();
    }
    let Ok(permit) = uploads.try_acquire_owned() else {
        return (StatusCode::SERVICE_UNAVAILABLE, "too many files are being opened at once")
            .into_response();
    };
    let bytes = match tokio::time::timeout(MAX_TIME, to_bytes(request.into_body(), MAX_BYTES)).await
    {
        Ok(Ok(bytes)) => bytes,
        Ok(Err(_)) => return too_large.into_response(),
        Err(_) => {
            return (StatusCode::REQUEST_TIMEOUT, "the file took too long to arrive")
                .into_response();
        }
    };
    let reading = tokio::task::spawn_blocking(move || {
        let _permit = permit;
        read(&name, &bytes, &shared)
    });
    match reading.await {
        Ok(Ok(found)) => ([(CONTENT_TYPE, "application/json")], found.to_string()).into_response(),
        Ok(Err(error @ Error::Input(_))) => {
            (StatusCode::UNPROCESSABLE_ENTITY, error.to_string()).into_response()
        }
        Ok(Err(error)) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
