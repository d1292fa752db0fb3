//! `dimension`.

use crate::analysis::dimension::{
    self, Doubt, Method, PLOT_SIZE, Subject, draw_plot, seen_from_above,
};
use crate::cli::console::Console;
use crate::cli::flags::{self, flag, subcommand, switch};
use crate::cli::idle_flags::IdleFlags;
use crate::cli::settings;
use crate::error::{Error, Result};
use crate::families::terrain::read_sea_level;
use crate::family::Scene;
use crate::io::Files;
use crate::io::output::WholePicture;
use crate::io::values::choice;
use crate::raster::lines::Rasteriser;
use clap::{ArgMatches, Command};
use std::path::Path;

pub fn command() -> Command {
    let about = "Measure the fractal dimension of a picture, a height field or a scene";
    let methods = "How to measure; without it, hurst for heights, gyration for a dendrite's scene, or else box";
    let coast =
        "Where the coast of a height field is; without it, the scene's, or else the median height";
    subcommand("dimension", about, "coast.png --method divider -o plot.png")
        .arg(flags::file_argument("FILE", "A PNG, JPEG or .npy, or anything that `render` takes"))
        .arg(flag("method", "box|hurst|divider|gyration", methods))
        .arg(flag("sea-level", "HEIGHT|N%", coast))
        .args([
            switch("outline", "Count boxes on the edge of the shape only"),
            flags::invert_flag(),
        ])
        .arg(flag("size", "WxH", "The size at which a scene is rendered"))
        .arg(
            flags::output_flag()
                .visible_alias("plot")
                .help("Draw the log-log plot, as .png or .svg"),
        )
        .args([flags::backend_flag(), flags::adapter_flag(), flags::threads_flag()])
}

pub fn run(matches: &ArgMatches, console: &Console) -> Result<()> {
    let (path, method) = (
        settings::required_file(matches),
        settings::read(matches, "method", |text| choice(text, Method::NAMES))?,
    );
    let level = settings::read(matches, "sea-level", read_sea_level)?;
    let plots = settings::paths(matches, "output");
    let plots: Vec<_> = plots
        .iter()
        .map(|path| WholePicture::claim(path, PLOT_SIZE, false, true))
        .collect::<Result<_>>()?;
    let cpu = settings::cpu_renderer(matches, console)?;
    let idle = IdleFlags::new(matches, console);
    let mut subject = match Subject::read(path, method)? {
        Some(_) if settings::text(matches, "size").is_some() => {
            return Err(Error::input("--size is for scenes; a picture or an array has its own"));
        }
        Some((subject, doubt)) => {
            console.warn(&doubt.map(|doubt| advice(doubt, path)));
            idle.warn(&["backend", "adapter"], "on a picture or an array, as nothing is rendered");
            subject
        }
        None => {
            let mut scene = seen_from_above(Scene::open(path)?);
            settings::read(matches, "size", |text| scene.set("size", text, Files::Any))?;
            scene.checked_rect()?;
            console.warn(scene.warnings());
            let renderer = settings::chosen_renderer(Some(&scene), matches, console)?;
            Subject::render(&renderer, &scene, method)?
        }
    };
    if let (Subject::Set(set), true) = (&mut subject, matches.get_flag("invert")) {
        set.invert();
    }
    let found = cpu
        .pool
        .install(|| dimension::measure(&subject, method, level, matches.get_flag("outline")));
    let found = found.map_err(|error| error.at(path.display()))?;
    let is_set = matches!(subject, Subject::Set(_));
    if !is_set {
        idle.warn(&["invert"], "on heights or a curve");
    }
    if !is_set || found.method != Method::Box {
        idle.warn(&["outline"], "unless the boxes of a shape are counted");
    }
    if found.method == Method::Hurst {
        idle.warn(
            &["sea-level"],
            "on the Hurst exponent; --method box or divider measures a coast",
        );
    }
    for plot in plots {
        let raster = Rasteriser::new(draw_plot(&found));
        plot.write(&raster.picture(PLOT_SIZE.rect()), Some(&raster.drawing))?;
    }
    let [scale, value] = found.method.axes();
    let rows: String = found
        .points
        .iter()
        .map(|&(scale, value)| format!("{:>12} {:>12}\n", scale as f32, value as f32))
        .collect();
    let hurst = found.hurst.map_or(String::new(), |hurst| format!("Hurst exponent {hurst:.3}, "));
    let result = format!(
        "dimension {:.3} ± {:.3}, R² {:.4}",
        found.dimension, found.fit.error, found.fit.r_squared
    );
    console.result(format!("{scale:>12} {value:>12}\n{rows}{hurst}{result}"), &found)
}

fn advice(doubt: Doubt, path: &Path) -> String {
    let name = path.display();
    let (cause, instead) = match doubt {
        Doubt::Painted(fractal) => (
            format!("is a painted picture of a {fractal} scene"),
            format!("measure the scene, which `romanesco render {name} -o scene.toml` saves"),
        ),
        Doubt::NoSilhouette => (
            "is not a shape on a plain background".to_owned(),
            "give a silhouette, a scene, or heights as a 16-bit grey PNG or a .npy".to_owned(),
        ),
        Doubt::NoHeights => (
            "is in colour, and its brightness is not a height".to_owned(),
            "give a scene, or heights as a grey PNG or a .npy".to_owned(),
        ),
    };
    format!("{name} {cause}, so this dimension means little; {instead}")
}
