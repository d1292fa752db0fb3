//! `explore`, which serves a page to the browser until it is stopped.

use crate::cli::console::Console;
use crate::cli::flags::{self, flag, subcommand, switch};
use crate::cli::{cache_flags, scene_flags, settings};
use crate::error::{Error, Result, quoted};
use crate::explore::{Server, Settings};
use crate::families::kinds;
use crate::io::values::whole;
use crate::render::Renderer;
use clap::{ArgAction, ArgMatches, Command};
use serde_json::json;
use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, TcpListener};
use std::ops::Range;

/// Without `--port`, the first of these that is free. A browser keeps bookmarks for each port apart.
const USUAL_PORTS: Range<u16> = 8642..8662;

pub fn command() -> Command {
    let file = format!(
        "{}; or the name of a fractal, such as terrain or fern [default: mandelbrot]",
        flags::ABOUT_FILE
    );
    subcommand("explore", "Find a picture by eye, in the browser", "place.kfr --port 0 --no-open")
        .args([flags::scene_file().required(false).help(file), flags::entry_flag()])
        .arg(switch("no-open", "Only print the address, and open no browser"))
        .arg(flag(
            "port",
            "N",
            "The port to listen on; 0 picks a free one [default: 8642, or the next that is free]",
        ))
        .arg(flag(
            "host",
            "ADDRESS",
            "The IP address to listen on; 0.0.0.0 lets other machines in [default: 127.0.0.1]",
        ))
        .arg(
            flag(
                "allow-host",
                "NAME",
                "A host name that the browser may use for this machine; may be repeated",
            )
            .action(ArgAction::Append),
        )
        .args([flags::backend_flag(), flags::memory_flag()])
        .args(flags::device_flags())
        .args(cache_flags::all())
}

pub fn run(matches: &ArgMatches, console: &Console) -> Result<()> {
    let scene =
        scene_flags::scene_in(settings::file(matches), settings::text(matches, "name"), &kinds())?;
    scene.checked_rect()?;
    console.warn(scene.warnings());
    let names = settings::texts(matches, "allow-host");
    let is_name = |name: &&String| {
        !name.is_empty()
            && name.chars().all(|own| own.is_ascii_alphanumeric() || "-._".contains(own))
    };
    if let Some(name) = names.iter().find(|name| !is_name(name)) {
        let cause = format!("{} is not a host name, which has no scheme or port", quoted(name));
        return Err(Error::input(cause).at("--allow-host"));
    }
    let options = settings::options(matches)?.backend(settings::backend(matches)?);
    let options = options.checkpoint_after(None).orbit_cache(cache_flags::cache(matches)?);
    let (server, renderer) = (Server::new(listen(matches)?, names)?, Renderer::new(options)?);

    let (url, address) = (server.url(), server.address());
    console.announce(&url, &json!({ "url": url, "port": address.port() }))?;
    console.note(format!("rendering on {renderer}; Ctrl-C stops the server"));
    if !address.ip().is_loopback() {
        let warning = "other machines can reach this server, and its token travels unencrypted; an SSH tunnel is safer";
        console.warn([&warning.to_owned()]);
    }
    if !matches.get_flag("no-open") {
        open_browser(&url, address.port(), console);
    }
    let flag = |name: &'static str| {
        settings::texts(matches, name)
            .into_iter()
            .flat_map(move |value| [format!("--{name}"), value])
    };
    let flags = ["backend", "adapter", "precision"].into_iter().flat_map(flag).collect();
    server.run(Settings { scene, renderer, flags })
}

fn listen(matches: &ArgMatches) -> Result<TcpListener> {
    let read_address = |text: &str| match text.trim().trim_matches(['[', ']']) {
        name if name.eq_ignore_ascii_case("localhost") => Ok(Ipv4Addr::LOCALHOST.into()),
        text => text.parse::<IpAddr>().map_err(|_| {
            Error::input(format!("{} is not an IP address, such as 0.0.0.0", quoted(text)))
        }),
    };
    let host = settings::read(matches, "host", read_address)?.unwrap_or(Ipv4Addr::LOCALHOST.into());
    let port = settings::read(matches, "port", |text| whole(text, 0..=u16::MAX))?;
    let listener = match port {
        Some(port) => TcpListener::bind((host, port)),
        None => (USUAL_PORTS.clone().find_map(|port| TcpListener::bind((host, port)).ok()))
            .map_or_else(|| TcpListener::bind((host, 0)), Ok),
    };
    listener.map_err(|error| match (error.kind(), port) {
        (ErrorKind::AddrNotAvailable, _) => {
            Error::input(format!("{host} is not an address of this machine")).at("--host")
        }
        (ErrorKind::AddrInUse, Some(port)) => {
            Error::device(format!("port {port} is in use; --port 0 picks a free one"))
        }
        _ => Error::device(format!("cannot listen on {host}: {error}")),
    })
}

/// Without a display, the system's opener might start a browser for the terminal, which cannot show the page.
fn open_browser(url: &str, port: u16, console: &Console) {
    let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    let has_display = cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"]
            .into_iter()
            .any(|name| variable(name).is_some());
    let opened = match variable("BROWSER") {
        Some(browser) => open::with_detached(url, browser),
        None if has_display => open::that_detached(url),
        None => {
            let tunnel = format!("ssh -L {port}:127.0.0.1:{port} THIS-MACHINE");
            return console.note(format!("there is no display here; from another machine, run `{tunnel}` and open the address"));
        }
    };
    if let Err(error) = opened {
        console.note(format!("no browser could be started ({error}); open the address yourself"));
    }
}
