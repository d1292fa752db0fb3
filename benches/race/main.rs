//! Races the whole program, from start to exit, against the peers that the environment names.
//! The contestants take turns, and a ratio counts only peers that ran in the same race.
//!
//!     [VARIABLE=VALUE...] cargo bench --bench race -- [NAME...]
//!
//! A name is a place (`speed-e50`, `shark-14`), the part before a hyphen (`shark`), `speed` for the
//! views of tests/exact, `hard` for those of benches/places, `hybrids`, `minibrot` or `start-up`.
//! Without names, all are run.
//!
//! | variable | meaning | default |
//! | --- | --- | --- |
//! | `RUST_FRACTAL` | the program of rust-fractal-core 0.14 | not raced |
//! | `FRAKTALER` | the program of Fraktaler 3 | not raced |
//! | `RACE_HYBRIDS` | a folder of `.f3.toml` files, such as Fraktaler's examples | not raced |
//! | `IMAGINA` | a program around Imagina's evaluator; see below | not raced |
//! | `ROMANESCO_PROGRAM` | another build of our program | this build |
//! | `RACE_GPU` | 1 adds our GPU backend, which may be a software driver | 0 |
//! | `RACE_TURNS` | runs of each contestant, of which the median counts | 3 |
//! | `RACE_SIZE` | of the places' images | 960x540 |
//! | `RACE_LIMIT` | seconds after which a run is killed | 60 |
//!
//! Each contestant gets two threads and one sample a pixel, and writes a PNG. There are two
//! exceptions, both in the peer's favour. Fraktaler takes every core, and the devices that its
//! wisdom file names. Imagina has no command line, so `IMAGINA` is run as
//! `PROGRAM PLACE.kfr WIDTH HEIGHT THREADS OUT` and paints nothing. It must read `Re`, `Im`, `Zoom`,
//! `Iterations` and `ImagPointsUp`, iterate each pixel's centre to a radius of 256, and write the
//! counts to OUT row by row as little-endian u64, with 0 for no escape.
//!
//! The limit kills one process, so a script that stands for a peer must `exec` it. Memory has no
//! limit, and a peer may fill it with the orbit of a hard place. No one's pixels are checked here.

mod contestants;
mod hybrids;
mod places;
mod ratio;
mod report;
mod settings;
#[path = "../../tests/exact/table.rs"]
#[expect(dead_code, reason = "the rows of a table are for the tests")]
mod table;
mod timing;

use contestants::{Contestant, Romanesco};
use places::{Group, Place};
use report::Report;
use settings::Settings;
use std::path::Path;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// For runs of a few hundredths of a second.
const SHORT_TURNS: usize = 15;

fn race_places(
    places: &[&Place],
    romanesco: &Romanesco,
    settings: &Settings,
    folder: &Path,
) -> Result<()> {
    let ours = romanesco.entrants("view.toml", settings, folder)?;
    let everyone = [&ours[..], &contestants::peers(settings)?].concat();
    let [width, height] = settings.size;
    println!("Seconds at {width}x{height}, the median of {}.", settings.turns);
    println!("A ratio is the fastest peer's time over ours; > and < mark bounds.");
    for group in Group::ALL {
        let mut report = Report::new(group.name(), &everyone, ours.len());
        for place in places.iter().filter(|place| place.group == group) {
            contestants::write_inputs(folder, place, settings.size)?;
            let times = timing::race(&everyone, settings.turns, settings.limit, folder)?;
            report.print_place(&place.name, &times);
        }
        report.print_summary();
    }
    Ok(())
}

/// The median seconds of short runs of ours, all of which must finish.
fn short_race<const N: usize>(
    contestants: [Contestant; N],
    settings: &Settings,
    folder: &Path,
) -> Result<[f64; N]> {
    let times = timing::race(&contestants, SHORT_TURNS, settings.limit, folder)?;
    let mut seconds = [0.0; N];
    for (seconds, times) in seconds.iter_mut().zip(times) {
        *seconds = times.median().finished()?;
    }
    Ok(seconds)
}

/// The interior should cost the same at any limit.
fn time_minibrot(romanesco: &Romanesco, settings: &Settings, folder: &Path) -> Result<()> {
    let place = places::minibrot()?;
    std::fs::write(folder.join("minibrot.toml"), &place.scene)?;
    let at = |limit: u64| {
        romanesco.running(&format!("render minibrot.toml --backend cpu --iterations {limit}"))
    };
    let [once, tenfold] =
        short_race([at(place.iterations), at(10 * place.iterations)], settings, folder)?;
    println!("{}: {once:.3} s, and {:.2}x that at ten times the limit", place.name, tenfold / once);
    Ok(())
}

fn run() -> Result<()> {
    let (settings, places) = (Settings::read()?, places::all()?);
    let mut known: Vec<_> = places.iter().flat_map(Place::names).collect();
    known.extend(["hybrids", "minibrot", "start-up"]);
    settings.refuse_other_names(&known)?;

    let (romanesco, temporary) = (Romanesco::find()?, tempfile::tempdir()?);
    let folder = temporary.path();
    let chosen: Vec<_> = places.iter().filter(|place| settings.wants(&place.names())).collect();
    if !chosen.is_empty() {
        race_places(&chosen, &romanesco, &settings, folder)?;
    }
    if settings.wants(&["hybrids"]) {
        hybrids::race(&romanesco, &settings, folder)?;
    }
    if settings.wants(&["minibrot"]) {
        time_minibrot(&romanesco, &settings, folder)?;
    }
    if settings.wants(&["start-up"]) {
        let small = romanesco.running("mandelbrot --size 320x180");
        let [seconds] = short_race([small], &settings, folder)?;
        println!("320x180 with the GPU probe: {:.1} ms", 1e3 * seconds);
    }
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
