//! `compress` and `decompress`.

use crate::cli::console::Console;
use crate::cli::flags::{self, file_argument, flag, subcommand};
use crate::cli::outputs::{default_output, has_extension};
use crate::cli::settings;
use crate::codec::{Budget, Compressed, SCALES, check_picture};
use crate::error::{Error, Result};
use crate::io::output::{PendingFile, WholePicture};
use crate::io::read_photograph;
use crate::io::values::{number, whole};
use clap::{ArgMatches, Command};
use serde_json::json;

const DEFAULT_QUALITY: u8 = 60;

pub fn commands() -> [Command; 2] {
    let output = |help: &'static str| flags::output_flag().help(help);
    let compress = subcommand(
        "compress",
        "Compress a picture as a partitioned IFS",
        "photo.png --bytes 6000 -o photo.rfc",
    )
    .args([file_argument("IMAGE", "A PNG or JPEG"), output("The .rfc file")])
    .arg(flag("bytes", "N", "The most that the file may take"))
    .arg(
        flag("quality", "1..100", "A quality instead of a size [default: 60]")
            .conflicts_with("bytes"),
    )
    .args([flags::backend_flag(), flags::adapter_flag(), flags::threads_flag()]);
    let decompress = subcommand(
        "decompress",
        "Decode a compressed picture at any size",
        "photo.rfc --scale 2 -o large.png",
    )
    .args([file_argument("FILE", "What `compress` wrote"), output("A .png, .jpg or .tif")])
    .args([flag("scale", "K", "Times the original size [default: 1]"), flags::threads_flag()]);
    [compress, decompress]
}

pub fn compress(matches: &ArgMatches, console: &Console) -> Result<()> {
    let quality =
        settings::read(matches, "quality", |text| whole(text, 1..=100))?.unwrap_or(DEFAULT_QUALITY);
    let budget = settings::count(matches, "bytes", usize::MAX)?
        .map_or(Budget::Quality(quality), Budget::Bytes);
    let path = settings::only_output(matches)?
        .map_or_else(|| default_output("rfc", "compress", matches), Ok)?;
    if !has_extension(&path, "rfc") {
        return Err(Error::input("the extension must be .rfc").at(path.display()));
    }
    let (output, (image, lost_alpha)) = (
        PendingFile::create(&path)?,
        read_photograph(settings::required_file(matches), check_picture)?,
    );
    console.warn(
        &lost_alpha.then(|| "transparency is not kept; the picture is laid over white".to_owned()),
    );
    let renderer = settings::chosen_renderer(None, matches, console)?;
    let compressed = renderer.compress_job(&image, budget)?;
    console.warn(&Vec::from_iter(renderer.failures()));
    let (bytes, psnr) =
        (compressed.as_bytes(), image.psnr(&renderer.decompress(&compressed, 1.0)?));
    output.holding(bytes)?.commit()?;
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
        &json!({ "outputs": [path.to_string_lossy()], "bytes": bytes.len(), "psnr": psnr }),
    )
}

pub fn decompress(matches: &ArgMatches, console: &Console) -> Result<()> {
    let scale = settings::read(matches, "scale", |text| number(text, SCALES))?.unwrap_or(1.0);
    let compressed = Compressed::open(settings::required_file(matches))?;
    let code = &compressed.code;
    let path = settings::only_output(matches)?
        .map_or_else(|| default_output("png", "decompress", matches), Ok)?;
    let output = WholePicture::claim(&path, code.size_at(scale)?, code.is_grey(), false)?;
    let renderer = settings::cpu_renderer(matches, console)?;
    let image = renderer.decompress(&compressed, scale)?;
    output.write(&image, None)?;
    let json = json!({ "outputs": [path.to_string_lossy()], "width": image.width(), "height": image.height() });
    console
        .summary(format!("wrote {} ({}x{})", path.display(), image.width(), image.height()), &json)
}
