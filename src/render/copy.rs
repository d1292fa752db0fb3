//! The copy machine as a job.

use super::chaos::{exposure, subdivision_for};
use super::job::{Appetite, Pieces};
use super::{Job, Renderer, Source, Wants};
use crate::chaos::copy::{Copied, Machine};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::math::{Band, Rect, Values};
use crate::paint::density::Painter;
use crate::progress::{Share, Stage};
use crate::scene::{Family, IfsScene, Scene, read_image};

/// For a cell of a band: its bin, and the start image's colour.
const CELL_BYTES: usize = 16 + 12;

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
        let falls_short = ifs.steps.is_none() && !machine.forgets_its_start();
        let (mut scene, ifs) =
            (scene.clone(), IfsScene { steps: Some(machine.steps), ..ifs.clone() });
        scene.warnings.extend(falls_short.then(|| {
            format!("these maps have not converged after {} steps; raise --steps", machine.steps)
        }));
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
            let exposure = exposure(&density, Copied::POINTS, self.machine.subdivision, 1);
            Painter::new(&self.ifs.scatter.style, &self.ifs.palette, exposure)
        });
        Ok(Box::new(CopySource { machine: &self.machine, copy, painter, wants_field: wants.field }))
    }

    fn appetite(&self, _: bool, _: Wants) -> Appetite {
        let working_bytes = CELL_BYTES * self.machine.subdivision.pow(2) as usize;
        Appetite {
            held_bytes: self.machine.memory(),
            ..Appetite::new(Pieces::Whole, working_bytes)
        }
    }
}

struct CopySource<'a> {
    machine: &'a Machine,
    copy: Copied,
    painter: Option<Painter>,
    wants_field: bool,
}

impl Source for CopySource<'_> {
    fn band(&self, rect: Rect, _: Share) -> Result<Band> {
        let histogram = self.copy.histogram(rect);
        let image = self.painter.as_ref().map(|painter| {
            let own_colours = self.copy.own_colours(rect);
            let underlay =
                own_colours.as_deref().map(|colours| (self.machine.own_colours(), colours));
            painter.paint(&histogram, rect.size().rect(), underlay)
        });
        let hits = || Values::Hits(histogram.hits(self.machine.subdivision));
        Ok(Band::new(rect, self.wants_field.then(hits), image))
    }
}
