//! Finished files, which the page fetches by a number and never by a path.

use crate::error::{Error, Result};
use crate::sync::lock;
use axum::body::Body;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, Weak};
use tempfile::TempDir;

const CHUNK_BYTES: u64 = 1 << 20;

/// It holds its file open, so the name can be deleted at once and nothing is left however the program ends.
pub struct Download {
    file: Mutex<File>,
    /// Some file systems on Windows keep the folder of an open file. It then goes after `file` is closed.
    _folder: Option<TempDir>,
    name: String,
    pub bytes: u64,
}

impl Download {
    fn chunk(&self, start: u64) -> io::Result<Vec<u8>> {
        let (mut file, mut chunk) = (lock(&self.file), Vec::new());
        file.seek(SeekFrom::Start(start))?;
        Read::by_ref(&mut *file).take(CHUNK_BYTES).read_to_end(&mut chunk)?;
        Ok(chunk)
    }
}

#[derive(Default)]
pub struct Downloads {
    offered: Mutex<BTreeMap<u64, Weak<Download>>>,
    count: AtomicU64,
}

impl Downloads {
    /// The file `name` of a folder, which can be fetched for as long as the caller keeps it. The name must be safe in
    /// a header.
    pub fn offer(&self, folder: TempDir, name: String) -> Result<(u64, Arc<Download>)> {
        let path = folder.path().join(&name);
        let opened = File::open(&path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (bytes, file) = opened.map_err(|error| Error::io(&path, error))?;
        let _folder = std::fs::remove_dir_all(folder.path()).is_err().then_some(folder);
        let download = Arc::new(Download { file: Mutex::new(file), _folder, name, bytes });
        let (id, mut offered) = (self.count.fetch_add(1, Relaxed), lock(&self.offered));
        offered.retain(|_, download| download.strong_count() > 0);
        offered.insert(id, Arc::downgrade(&download));
        Ok((id, download))
    }

    pub fn serve(&self, id: u64) -> Response {
        let Some(download) = lock(&self.offered).get(&id).and_then(Weak::upgrade) else {
            return (StatusCode::NOT_FOUND, "This file is no longer kept. Render it again.\n")
                .into_response();
        };
        let headers = [
            (CONTENT_TYPE, "application/octet-stream".to_owned()),
            (CONTENT_LENGTH, download.bytes.to_string()),
            (CONTENT_DISPOSITION, format!("attachment; filename=\"{}\"", download.name)),
        ];
        let chunks = futures_util::stream::try_unfold(0, move |start| {
            let download = Arc::clone(&download);
            async move {
                let chunk = tokio::task::spawn_blocking(move || download.chunk(start)).await??;
                let next = start + chunk.len() as u64;
                io::Result::Ok((next > start).then_some((chunk, next)))
            }
        });
        (headers, Body::from_stream(chunks)).into_response()
    }
}
