//! The commands that start from a picture: `dimension`, `collage`, `compress` and `decompress`.

use super::console::Console;
use super::{renderer, settings};
use crate::chaos::collage::{self, Target};
use crate::codec::{self, Budget, Code};
use crate::error::{Error, Result};
use crate::math::{Image, Size};
use crate::measure::dimension::{self, Method, PLOT_SIZE, Subject};
use crate::output::{PendingFile, WholePicture};
use crate::paint::lines::Raster;
use crate::paint::overlay::overlay;
use crate::scene::values::{choice, number, whole};
use crate::scene::{Family, Kind, Scene, read_bytes, read_image, read_photograph, silhouette};
use crate::{Backend, Stage};
use clap::ArgMatches;
use serde_json::json;
use std::path::{Path, PathBuf};

const DEFAULT_MAPS: usize = 4;
const DEFAULT_QUALITY: u8 = 60;

fn file(matches: &ArgMatches) -> &Path {
    settings::file(matches).unwrap_or(Path::new(""))
}

pub fn dimension(matches: &ArgMatches, console: &Console) -> Result<()> {
    let (path, method) =
        (file(matches), settings::read(matches, "method", |text| choice(text, Method::NAMES))?);
    let level = settings::read(matches, "level", |text| number(text, -1e30..=1e30))?;
    let plots = settings::paths(matches, "output");
    let plots: Vec<_> = plots
        .iter()
        .map(|path| WholePicture::claim(path, PLOT_SIZE, false, true))
        .collect::<Result<_>>()?;
    let renderer = renderer(settings::backend(matches)?, matches, console)?;
    let subject = match Subject::read(path, method, matches.get_flag("invert"))? {
        Some(subject) => subject,
        None => {
            let mut scene = Scene::open(path)?;
            settings::read(matches, "size", |text| scene.set("size", text, Path::new("")))?;
            scene.checked_rect()?;
            Subject::render(&renderer, &scene, method)?
        }
    };
    let found = renderer
        .pool
        .install(|| dimension::measure(&subject, method, level, matches.get_flag("outline")));
    let found = found.map_err(|error| error.at(path.display()))?;
    for plot in plots {
        let raster = Raster::new(dimension::plot(&found));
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

pub fn collage(matches: &ArgMatches, console: &Console) -> Result<()> {
    let count = settings::count(matches, "maps", collage::MAX_MAPS)?.unwrap_or(DEFAULT_MAPS);
    let seed = settings::read(matches, "seed", |text| whole(text, 0..=u64::MAX))?.unwrap_or(0);
    let shape = silhouette(read_image(file(matches))?, matches.get_flag("invert"));
    let target = Target::new(shape).map_err(|error| error.at(file(matches).display()))?;
    let (scenes, pictures) = settings::scenes_and_pictures(matches);
    let scenes: Vec<_> =
        scenes.iter().map(|path| PendingFile::create(path)).collect::<Result<_>>()?;
    let pictures: Vec<_> = pictures
        .iter()
        .map(|path| WholePicture::claim(path, Size::new(1, 1), false, false))
        .collect::<Result<_>>()?;

    let maps = match matches.get_one::<PathBuf>("ifs") {
        Some(path) => {
            match super::scene_in(Some(path), settings::text(matches, "name"), Some(Kind::Ifs))?
                .family
            {
                Family::Ifs(ifs) if !ifs.params.maps[0].spatial => {
                    collage::align(&target, &ifs.params.maps)
                }
                _ => Err(Error::input("it holds no maps of the plane")),
            }
            .map_err(|error| error.at(path.display()))?
        }
        None => {
            let renderer = renderer(Backend::Cpu, matches, console)?;
            renderer.pool.install(|| {
                collage::search(&target, count, seed, &|share| {
                    renderer.progress()(Stage::Searching, share)
                })
            })
        }
    };
    let (score, rows) =
        (collage::score(&target, &maps), maps.iter().map(|map| map.to_row()).collect::<Vec<_>>());
    let mut scene = Scene::ifs();
    if let Family::Ifs(ifs) = &mut scene.family {
        ifs.params.maps = maps;
    }
    scenes.into_iter().try_for_each(|file| file.holding(scene.to_toml().as_bytes())?.commit())?;
    pictures.into_iter().try_for_each(|picture| {
        picture.write(&overlay(&score.overlay.0, &score.overlay.1, rows.len()), None)
    })?;

    let bound = score
        .bound
        .map_or("none, as a map does not contract".into(), |bound| format!("{bound:.4}"));
    let maps: String = rows.iter().map(|row| format!("map              {row:?}\n")).collect();
    let text = format!(
        "{maps}collage error    {:.4}\ncontraction      {:.4}\nbound            {bound}\nattractor error  {:.4}\noverlap          {:.4}",
        score.collage_error, score.contraction, score.attractor_error, score.overlap
    );
    let mut json = json!(score);
    json["maps"] = json!(rows);
    console.result(text, &json)
}

/// The peak signal-to-noise ratio in decibels, over all channels at 8 bits; `None` if they are equal.
fn psnr(a: &Image, b: &Image) -> Option<f64> {
    let error: u64 =
        a.to_u8().iter().zip(b.to_u8()).map(|(a, b)| u64::from(a.abs_diff(b)).pow(2)).sum();
    (error > 0).then(|| 10.0 * (255.0 * 255.0 * a.samples.len() as f64 / error as f64).log10())
}

pub fn compress(matches: &ArgMatches, console: &Console) -> Result<()> {
    let quality =
        settings::read(matches, "quality", |text| whole(text, 1..=100))?.unwrap_or(DEFAULT_QUALITY);
    let budget = settings::count(matches, "bytes", usize::MAX)?
        .map_or(Budget::Quality(quality), Budget::Bytes);
    let path = settings::paths(matches, "output")
        .pop()
        .map_or_else(|| super::default_output("rfc", "compress", matches), Ok)?;
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rfc")) {
        return Err(Error::input("the extension must be .rfc").at(path.display()));
    }
    let (output, (image, lost_alpha)) =
        (PendingFile::create(&path)?, read_photograph(file(matches))?);
    console.warn(
        &lost_alpha.then(|| "transparency is not kept; the picture is laid over white".to_owned()),
    );
    let renderer = renderer(settings::backend(matches)?, matches, console)?;
    let (bytes, psnr) = renderer.pool.install(|| -> Result<_> {
        let done = &|share| renderer.progress()(Stage::Searching, share);
        let bytes = codec::compress(&image, budget, renderer.gpu.as_ref(), renderer.level, done)?;
        let decoded = codec::decompress(&Code::read(&bytes)?, 1.0)?;
        Ok((bytes, psnr(&image, &decoded)))
    })?;
    output.holding(&bytes)?.commit()?;
    let (bits, quality) = (
        8.0 * bytes.len() as f64 / image.size.rect().area() as f64,
        psnr.map_or("exact".into(), |psnr| format!("{psnr:.2} dB")),
    );
    let text = format!(
        "wrote {} ({} bytes, {bits:.3} bits a pixel, {quality})",
        path.display(),
        bytes.len()
    );
    console.summary(
        text,
        &json!({ "output": path.to_string_lossy(), "bytes": bytes.len(), "psnr": psnr }),
    )
}

pub fn decompress(matches: &ArgMatches, console: &Console) -> Result<()> {
    let scale =
        settings::read(matches, "scale", |text| number(text, 0.001..=256.0))?.unwrap_or(1.0);
    let code =
        read_bytes(file(matches), codec::MAX_FILE_BYTES).and_then(|bytes| Code::read(&bytes));
    let code = code.map_err(|error| error.at(file(matches).display()))?;
    let path = settings::paths(matches, "output")
        .pop()
        .map_or_else(|| super::default_output("png", "decompress", matches), Ok)?;
    let output = WholePicture::claim(&path, code.size_at(scale)?, code.is_grey(), false)?;
    let renderer = renderer(Backend::Cpu, matches, console)?;
    let image = renderer.pool.install(|| codec::decompress(&code, scale))?;
    output.write(&image, None)?;
    let json = json!({ "output": path.to_string_lossy(), "width": image.width(), "height": image.height() });
    console
        .summary(format!("wrote {} ({}x{})", path.display(), image.width(), image.height()), &json)
}
