//! The command line and input files of each program.

use crate::Result;
use crate::places::Place;
use crate::settings::{Settings, program};
use crate::timing::{self, OUTPUT};
use std::path::{Path, PathBuf};

const THREADS: u32 = 2;

/// The orders of rust-fractal's series. Which is faster depends on the place.
const SERIES_ORDERS: [u32; 2] = [16, 64];

/// A command that runs in the race's folder and writes into [`OUTPUT`].
#[derive(Clone)]
pub struct Contestant {
    pub name: String,
    pub program: PathBuf,
    pub words: String,
    pub environment: Vec<(&'static str, String)>,
}

impl Contestant {
    fn new(name: &str, program: &Path, words: String) -> Self {
        Self { name: name.into(), program: program.into(), words, environment: Vec::new() }
    }

    fn with(mut self, variable: &'static str, value: impl ToString) -> Self {
        self.environment.push((variable, value.to_string()));
        self
    }
}

/// Our program.
pub struct Romanesco(PathBuf);

impl Romanesco {
    pub fn find() -> Result<Self> {
        let built = env!("CARGO_BIN_EXE_romanesco");
        Ok(Self(program("ROMANESCO_PROGRAM")?.unwrap_or_else(|| built.into())))
    }

    /// No run may gain from an earlier one, so the orbit cache and checkpoints are off.
    pub fn running(&self, words: &str) -> Contestant {
        let words =
            format!("{words} --quiet --threads {THREADS} --checkpoint off -o {OUTPUT}/ours.png");
        Contestant::new("Romanesco", &self.0, words).with("ROMANESCO_CACHE", "off")
    }

    /// The CPU at each x86 level that the program accepts here, or else as it is; then the GPU.
    pub fn entrants(
        &self,
        file: &str,
        settings: &Settings,
        folder: &Path,
    ) -> Result<Vec<Contestant>> {
        let [width, height] = settings.size;
        let on = |name: &str, backend: &str| Contestant {
            name: name.into(),
            ..self.running(&format!("render {file} --size {width}x{height} --backend {backend}"))
        };
        let mut entrants = Vec::new();
        for (name, level) in [("AVX-512", "avx512"), ("AVX2", "avx2")] {
            let probe =
                self.running("mandelbrot --size 8 --backend cpu").with("ROMANESCO_SIMD", level);
            if timing::run(&probe, timing::PROBE_LIMIT, folder)?.finished().is_ok() {
                entrants.push(on(name, "cpu").with("ROMANESCO_SIMD", level));
            }
        }
        if entrants.is_empty() {
            entrants.push(on("CPU", "cpu"));
        }
        entrants.extend(settings.gpu.then(|| on("GPU", "gpu")));
        Ok(entrants)
    }
}

pub fn fraktaler() -> Result<Option<Contestant>> {
    let words = "--batch --no-persistence place.f3.toml";
    Ok(program("FRAKTALER")?.map(|program| Contestant::new("Fraktaler", &program, words.into())))
}

pub fn peers(settings: &Settings) -> Result<Vec<Contestant>> {
    let mut peers = Vec::new();
    if let Some(program) = program("RUST_FRACTAL")? {
        peers.extend(SERIES_ORDERS.map(|order| {
            let words = format!("-o order-{order}.toml place.toml");
            Contestant::new(&format!("rust-fractal {order}"), &program, words)
                .with("RAYON_NUM_THREADS", THREADS)
        }));
    }
    peers.extend(fraktaler()?);
    if let Some(program) = program("IMAGINA")? {
        let [width, height] = settings.size;
        let words = format!("place.kfr {width} {height} {THREADS} {OUTPUT}/counts");
        peers.push(Contestant::new("Imagina", &program, words));
    }
    Ok(peers)
}

/// Writes a place in every contestant's format.
pub fn write_inputs(folder: &Path, place: &Place, [width, height]: [u32; 2]) -> Result<()> {
    let Place { scene, re, im, zoom, iterations, flip, .. } = place;
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text);
    write("view.toml", scene)?;

    // rust-fractal is asked for no more than plain smooth colours.
    write(
        "place.toml",
        &format!("real = '{re}'\nimag = '{im}'\nzoom = '{zoom}'\niterations = {iterations}\n"),
    )?;
    for order in SERIES_ORDERS {
        let options = format!(
            "image_width = {width}\nimage_height = {height}\napproximation_order = {order}\n\
             export = 'png'\nauto_adjust_iterations = false\nprobe_sampling = 15\n\
             data_storage_interval = 100\nvalid_iteration_probe_multiplier = 0.01\n\
             show_output = false\n"
        );
        write(&format!("order-{order}.toml"), &options)?;
    }

    // Fraktaler's three other limits default to 1,024, which would leave pixels unfinished.
    let fraktaler = format!(
        "[location]\nreal = '{re}'\nimag = '{im}'\nzoom = '{zoom}'\n\
         [bailout]\niterations = {iterations}\nmaximum_reference_iterations = {iterations}\n\
         maximum_perturb_iterations = {iterations}\nmaximum_bla_steps = {iterations}\n\
         escape_radius = 256.0\n\
         [image]\nwidth = {width}\nheight = {height}\nsubframes = 1\n\
         [transform]\nreflect = {flip}\n\
         [render]\nfilename = '{OUTPUT}/fraktaler'\nsave_png = true\nsave_exr = false\n"
    );
    write("place.f3.toml", &fraktaler)?;

    let up = u8::from(!flip);
    let kfr =
        format!("Re: {re}\nIm: {im}\nZoom: {zoom}\nIterations: {iterations}\nImagPointsUp: {up}\n");
    Ok(write("place.kfr", &kfr)?)
}
