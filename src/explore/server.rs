//! Listening, and the addresses that the server answers.

use super::guard::{Guard, admit};
use super::shared::{Settings, Shared};
use super::{assets, controls, socket, uploads};
use crate::error::{Error, Result};
use axum::Router;
use axum::extract::{Path, Query, Request, WebSocketUpgrade};
use axum::http::header::CONTENT_TYPE;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;

/// More connections wait until one ends, which an idle one does after `HEAD_TIME`.
const MAX_CONNECTIONS: usize = 128;
const HEAD_TIME: Duration = Duration::from_secs(10);
const MAX_HEAD_BYTES: usize = 1 << 16;

const MAX_TABS: usize = 16;
const MAX_UPLOADS: usize = 4;

pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    guard: Arc<Guard>,
}

fn failure(error: io::Error) -> Error {
    Error::device(format!("cannot serve the page: {error}"))
}

impl Server {
    /// `names` are the host names that it answers to, besides `localhost`.
    pub fn new(listener: TcpListener, names: Vec<String>) -> Result<Self> {
        let address = listener.local_addr().map_err(failure)?;
        Ok(Self { listener, address, guard: Arc::new(Guard::new(address.ip(), names)?) })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Where a browser on this machine finds the page.
    pub fn url(&self) -> String {
        let host = match self.address.ip() {
            IpAddr::V4(any) if any.is_unspecified() => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(any) if any.is_unspecified() => Ipv6Addr::LOCALHOST.into(),
            host => host,
        };
        format!("http://{}/?token={}", SocketAddr::new(host, self.address.port()), self.guard.token)
    }

    /// Goes on until the program is stopped. One thread does all that waits on the network.
    pub fn run(self, settings: Settings) -> Result<()> {
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failure)?;
        let routes = routes(&self.guard, Arc::new(Shared::new(settings)));
        runtime.block_on(serve(self.listener, routes)).map_err(failure)
    }
}

fn routes(guard: &Arc<Guard>, shared: Arc<Shared>) -> Router {
    let (index, controls) = (assets::index(&guard.token), controls::of_every_kind().to_string());
    let [tabs, uploads] = [MAX_TABS, MAX_UPLOADS].map(|most| Arc::new(Semaphore::new(most)));
    let (for_tabs, for_uploads) = (Arc::clone(&shared), Arc::clone(&shared));
    let connect = async move |upgrade: WebSocketUpgrade| socket::connect(upgrade, for_tabs, tabs);
    let upload = async move |Query(name): Query<uploads::Name>, request: Request| {
        uploads::open(name, request, for_uploads, uploads).await
    };
    let download = async move |Path((_, id)): Path<(String, u64)>| shared.downloads.serve(id);
    Router::new()
        .route("/", get(index))
        .route("/{token}/controls.json", get(([(CONTENT_TYPE, "application/json")], controls)))
        .route("/{token}/socket", get(connect))
        .route("/{token}/open", post(upload))
        .route("/{token}/download/{id}", get(download))
        .route(
            "/{token}/{name}",
            get(async |Path((_, name)): Path<(String, String)>| assets::file(&name)),
        )
        .layer(from_fn_with_state(Arc::clone(guard), admit))
}

async fn serve(listener: TcpListener, routes: Router) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let connections = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(permit) = Arc::clone(&connections).acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // The client has gone already, or the process is out of file descriptors for now.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        // Small messages would otherwise wait for the acknowledgement of a picture.
        let _ = stream.set_nodelay(true);
        let service = TowerToHyperService::new(routes.clone());
        tokio::spawn(async move {
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new())
                .header_read_timeout(HEAD_TIME)
                .max_buf_size(MAX_HEAD_BYTES);
            // A connection that fails concerns its own client alone.
            let _ = http.serve_connection(TokioIo::new(stream), service).with_upgrades().await;
            drop(permit);
        });
    }
    Ok(())
}
