//! The chaos game and the copy machine as jobs.

use super::{Dispute, Job, Renderer, Source, Wants};
use crate::chaos::copy::{Copy, Machine};
use crate::chaos::{Density, Game, MAX_SUBDIVISION, cpu, gpu};
use crate::error::{Error, Result};
use crate::escape;
use crate::gpu::Gpu;
use crate::math::{Field, Rect, Size, Values};
use crate::output::Band;
use crate::paint::Palette;
use crate::paint::density::{Exposure, Painter};
use crate::progress::{Share, Stage};
use crate::scene::{EscapeScene, Family, IfsScene, Scatter, Scene, read_image};

/// Every band plays the whole game again, so bands are as large as memory allows.
const MAX_BAND_BINS: usize = 1 << 24;

/// With fewer points than this for each pixel of the attractor, they are drawn as separate dots.
const SPARSE: f64 = 8.0;

const DEFAULT_SUBDIVISION: u32 = 2;

fn subdivision_for(samples: u32) -> u32 {
    ((samples - 1).isqrt() + 1).min(MAX_SUBDIVISION)
}

/// `dot_size` is in bins, and a dot gathers the hits of all the bins under it.
fn exposure(density: &Density, points: u64, subdivision: u32, dot_size: u32) -> Exposure {
    let bright_hits = density.bright_hits(points, subdivision) * f64::from(dot_size * dot_size);
    Exposure {
        bright_hits,
        contrast: density.contrast,
        colours: density.colours,
        subdivision,
        dot_size,
    }
}

fn differing(fields: [&Field; 2], index: usize) -> Option<Dispute> {
    (fields[0].value(index) != fields[1].value(index)).then_some(Dispute { suspicion: 1.0 })
}

pub struct GameJob {
    scene: Scene,
    game: Game,
    points: u64,
    subdivision: u32,
    painter: Painter,
}

impl GameJob {
    pub fn affine(renderer: &Renderer, scene: &Scene, ifs: &IfsScene) -> Result<Self> {
        let game = Game::affine(&ifs.params, scene.frame.size, ifs.scatter.seed, renderer.level)?;
        Ok(Self::new(scene, game, &ifs.scatter, &ifs.palette, ifs.samples))
    }

    pub fn backward(renderer: &Renderer, scene: &Scene, julia: &EscapeScene) -> Result<Self> {
        let view = escape::rounded_view(&julia.params, scene.frame.size);
        let game = Game::backward(view, scene.frame.size, julia.scatter.seed, renderer.level)?;
        Ok(Self::new(scene, game, &julia.scatter, &julia.style.palette, Some(julia.samples)))
    }

    fn new(
        scene: &Scene,
        game: Game,
        scatter: &Scatter,
        palette: &Palette,
        samples: Option<u32>,
    ) -> Self {
        let density = game.density();
        let points = scatter.points.unwrap_or_else(|| density.fitted_points());
        let dot_size = scatter
            .style
            .dot_size
            .unwrap_or_else(|| fitted_dot_size(&density, points, scene.frame.size));
        let sparse = (points as f64) < SPARSE * density.covered_pixels() || dot_size > 1;
        let subdivision =
            samples.map_or(if sparse { 1 } else { DEFAULT_SUBDIVISION }, subdivision_for);
        let dot_size = if sparse { dot_size * subdivision } else { 1 };
        let exposure = exposure(&density, points, subdivision, dot_size);
        let painter = Painter::new(&scatter.style, palette, exposure);
        Self { scene: scene.clone(), game, points, subdivision, painter }
    }
}

/// Wide enough to see, but leaving most of the attractor clear between the dots.
fn fitted_dot_size(density: &Density, points: u64, size: Size) -> u32 {
    let visible = size.width.min(size.height) / 350;
    visible.min((density.covered_pixels() / points as f64 / 6.0).sqrt() as u32).clamp(1, 32)
}

impl Job for GameJob {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn points(&self) -> Option<u64> {
        Some(self.points)
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let engine = gpu.map(|gpu| gpu::Engine::new(gpu, &self.game)).transpose()?;
        Ok(Box::new(GameSource { job: self, engine, wants }))
    }

    /// Floats move a few points across the edge of a pixel, and can send a walker down the other
    /// branch of a root, so backward iteration is only held to the noise of its counts.
    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        let [cpu, gpu] = fields.map(|field| field.value(index));
        differing(fields, index)
            .filter(|_| self.game.is_exact() || (cpu - gpu).abs() > 4.0 + 4.0 * cpu.max(gpu).sqrt())
    }
}

struct GameSource<'a> {
    job: &'a GameJob,
    engine: Option<gpu::Engine<'a>>,
    wants: Wants,
}

impl GameSource<'_> {
    /// A pixel's hits are the same however finely it is cut.
    fn subdivision(&self) -> u32 {
        if self.wants.image { self.job.subdivision } else { 1 }
    }
}

impl Source for GameSource<'_> {
    fn band_rows(&self, width: u32) -> u32 {
        (MAX_BAND_BINS / (width as usize * self.subdivision().pow(2) as usize)).max(1) as u32
    }

    fn band(&mut self, rect: Rect, done: Share) -> Result<Band> {
        let GameJob { scene, game, points, painter, .. } = self.job;
        let subdivision = self.subdivision();
        let padded =
            rect.grown(if self.wants.image { painter.halo() } else { 0 }, scene.frame.size);
        if padded.area() * subdivision.pow(2) as usize > 4 * MAX_BAND_BINS {
            return Err(Error::input(
                "the rows are too wide for so many samples or such large dots",
            ));
        }
        let histogram = match &mut self.engine {
            Some(engine) => engine.histogram(*points, padded, subdivision, done)?,
            None => cpu::histogram(game, *points, padded, subdivision, done),
        };
        let within = Rect { x: rect.x - padded.x, y: rect.y - padded.y, ..rect };
        let field = || Field {
            rect,
            values: Values::Hits(padded.crop(&histogram.hits(subdivision), rect)),
        };
        Ok(Band {
            field: self.wants.field.then(field),
            image: self.wants.image.then(|| painter.paint(&histogram, within, None)),
        })
    }
}

pub struct CopyJob<'a> {
    renderer: &'a Renderer,
    scene: Scene,
    ifs: IfsScene,
    machine: Machine,
}

impl<'a> CopyJob<'a> {
    pub fn new(renderer: &'a Renderer, scene: &Scene, ifs: &IfsScene) -> Result<Self> {
        let start =
            ifs.start.as_deref().map(read_image).transpose()?.map(|image| image.into_rgba8());
        let subdivision = ifs.samples.map_or(1, subdivision_for).next_power_of_two();
        let machine =
            Machine::new(&ifs.params, scene.frame.size, subdivision, ifs.steps, start.as_ref())?;
        let (mut scene, ifs) =
            (scene.clone(), IfsScene { steps: Some(machine.steps), ..ifs.clone() });
        scene.family = Family::Ifs(ifs.clone());
        Ok(Self { renderer, scene, ifs, machine })
    }
}

impl Job for CopyJob<'_> {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let copy =
            self.machine.run(gpu, &|share| self.renderer.progress()(Stage::Pixels, share))?;
        let painter = wants.image.then(|| {
            let density = copy.density(self.scene.frame.size);
            let exposure = exposure(&density, Copy::POINTS, self.machine.subdivision, 1);
            Painter::new(&self.ifs.scatter.style, &self.ifs.palette, exposure)
        });
        Ok(Box::new(CopySource { machine: &self.machine, copy, painter, wants_field: wants.field }))
    }

    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        differing(fields, index)
    }
}

struct CopySource<'a> {
    machine: &'a Machine,
    copy: Copy,
    painter: Option<Painter>,
    wants_field: bool,
}

impl Source for CopySource<'_> {
    fn band_rows(&self, _: u32) -> u32 {
        u32::MAX
    }

    fn band(&mut self, rect: Rect, _: Share) -> Result<Band> {
        let histogram = self.copy.histogram(rect);
        let image = self.painter.as_ref().map(|painter| {
            let own_colours = self.copy.own_colours(rect);
            let underlay =
                own_colours.as_deref().map(|colours| (self.machine.own_colours(), colours));
            painter.paint(&histogram, rect.size().rect(), underlay)
        });
        let hits = || Values::Hits(histogram.hits(self.machine.subdivision));
        Ok(Band { field: self.wants_field.then(|| Field { rect, values: hits() }), image })
    }
}
