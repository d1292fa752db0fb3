//! Races Fraktaler 3 on files in its own format, which both programs read.

use crate::Result;
use crate::contestants::{self, Romanesco};
use crate::report::Report;
use crate::settings::Settings;
use crate::timing::{self, OUTPUT};
use std::path::Path;

/// The file with the race's size and one sample a pixel, and without the limits that leave pixels unfinished.
fn for_the_race(text: &str, [width, height]: [u32; 2]) -> Result<String> {
    let mut file: toml::Table = text.parse()?;
    let mut bailout =
        file.get("bailout").and_then(toml::Value::as_table).cloned().unwrap_or_default();
    let limit = bailout.get("iterations").cloned().unwrap_or(1024.into());
    for key in ["maximum_reference_iterations", "maximum_perturb_iterations", "maximum_bla_steps"] {
        bailout.insert(key.into(), limit.clone());
    }
    file.insert("bailout".into(), bailout.into());
    file.remove("colour");
    let own = format!(
        "image = {{ width = {width}, height = {height}, subframes = 1 }}\n\
         render = {{ filename = '{OUTPUT}/fraktaler', save_exr = true, exr_channels = ['N0', 'NF'] }}"
    );
    file.extend(own.parse::<toml::Table>()?);
    Ok(file.to_string())
}

pub fn race(romanesco: &Romanesco, settings: &Settings, folder: &Path) -> Result<()> {
    let Some(files) = std::env::var_os("RACE_HYBRIDS").filter(|value| !value.is_empty()) else {
        println!("Hybrids are not raced, as RACE_HYBRIDS names no folder.");
        return Ok(());
    };
    let mut places = Vec::new();
    for entry in Path::new(&files).read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        places.extend(name.strip_suffix(".f3.toml").map(|name| (name.to_owned(), path.clone())));
    }
    places.sort();
    let ours = romanesco.entrants("place.f3.toml", settings, folder)?;
    let everyone = Vec::from_iter(ours.iter().cloned().chain(contestants::fraktaler()?));
    let mut report = Report::new("hybrids", &everyone, ours.len());
    for (name, path) in &places {
        let text = for_the_race(&std::fs::read_to_string(path)?, settings.size)?;
        std::fs::write(folder.join("place.f3.toml"), text)?;
        report.print_place(name, &timing::race(&everyone, settings.turns, settings.limit, folder)?);
    }
    report.print_summary();
    Ok(())
}
