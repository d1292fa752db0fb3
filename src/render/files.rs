//! Rendering a still image into files.

use super::assembler::{Assembler, Store};
use super::renderer::Renderer;
use super::sources::Sources;
use super::summary::Summary;
use super::task::Task;
use crate::error::{Error, Result};
use crate::family::{Context, Planned, Request, Scene, Wants};
use crate::io::output::{Format, Header, MeshFormat, Output, Writer};
use crate::raster::Forms;
use rayon::prelude::*;
use std::path::Path;

/// At least one output, and the memory that their encoders hold.
pub struct ClaimedOutputs {
    outputs: Vec<Output>,
    held_bytes: usize,
}

impl ClaimedOutputs {
    pub fn need_lines(&self) -> bool {
        self.outputs.iter().any(|output| output.format.holds_lines())
    }

    pub fn need_textures(&self) -> bool {
        self.outputs.iter().any(|output| output.format == Format::Mesh(MeshFormat::Glb))
    }

    /// Gives a header what any meshes among them need, and the summary their warning.
    pub fn prepare_meshes(
        &self,
        planned: &Planned,
        (summary, header): (&mut Summary, &mut Header),
        context: Context,
    ) -> Result<()> {
        let has_mesh = self.outputs.iter().any(|output| matches!(output.format, Format::Mesh(_)));
        let Some(meshing) = planned.meshing.as_ref().filter(|_| has_mesh) else { return Ok(()) };
        let warning = meshing.warning().filter(|own| !summary.scene.warnings.contains(own));
        summary.scene.warnings.extend(warning);
        if self.need_textures() {
            header.textures =
                Some(meshing.textures(summary.scene.checked_rect()?, context)?.into());
        }
        Ok(())
    }

    pub fn wants(&self) -> Wants {
        Wants::of(self.outputs.iter().map(|output| output.format))
    }
}

impl Renderer {
    /// Renders a scene once into each of `paths`, band by band, in the formats that their
    /// extensions name: `png`, `jpg`, `tif`, `btf`, `dzi`, `npy`, `exr`, for terrain also
    /// `r16`, `r32`, `glb`, `obj` or `stl`, and for figures `svg` or `csv`.
    ///
    /// No file is replaced until all are complete. A long render saves its work in a folder beside
    /// the first path, and goes on from there if it is interrupted and called again.
    pub fn write<P: AsRef<Path>>(
        &self,
        scene: &Scene,
        paths: impl IntoIterator<Item = P>,
    ) -> Result<Summary> {
        let paths: Vec<P> = paths.into_iter().collect();
        self.write_still(&Task::new(scene), &paths)
    }

    pub(crate) fn write_still(&self, task: &Task, paths: &[impl AsRef<Path>]) -> Result<Summary> {
        self.for_job(Some(task.scene)).write_still_job(task, paths, &mut None)
    }

    /// Renders several scenes, each into its own files, as [`write`](Self::write) does. A scene takes over what it
    /// can from the one before it, so the [tiles](crate::Tiles) and the masks of one terrain are eroded once.
    pub fn write_each<'a, P: AsRef<Path>>(
        &self,
        files: impl IntoIterator<Item = (&'a Scene, Vec<P>)>,
    ) -> Result<Vec<Summary>> {
        let (files, mut earlier) = (Vec::from_iter(files), None);
        files.iter().try_for_each(|(scene, paths)| self.claim(scene, paths).map(drop))?;
        files
            .iter()
            .map(|(scene, paths)| {
                self.for_job(Some(scene)).write_still_job(&Task::new(scene), paths, &mut earlier)
            })
            .collect()
    }

    /// It takes the plan of the scene before, and leaves its own.
    fn write_still_job(
        &self,
        task: &Task,
        paths: &[impl AsRef<Path>],
        earlier: &mut Option<Planned>,
    ) -> Result<Summary> {
        let outputs = self.claim(task.scene, paths)?;
        let wants = outputs.wants();
        let label = self.label(task, wants, None);
        let checkpoint =
            self.checkpoint(task, &label, &outputs.outputs[0].file, self.options.checkpoint)?;
        let outcome = self.pool.install(|| {
            let context = self.context_with(&checkpoint);
            let (scene, planned) = self.with_fallback(context, |on| match &*earlier {
                None => task.plan(wants, on),
                earlier => task.scene.plan(Request {
                    wants,
                    earlier: earlier.as_ref(),
                    ..Request::new(on)
                }),
            })?;
            *earlier = Some(planned.clone());
            let sources = Sources::of_job(self, &planned.job, wants);
            let held_bytes = outputs.held_bytes + sources.tiling(self.gpu().is_some()).held_bytes;
            context.memory.check(held_bytes, "this method")?;
            let mut summary = Summary::of(scene, &planned);
            let colour_fit = if wants.field { planned.colour_fit(context)? } else { None };
            let mut header = summary.header(colour_fit, context.cancel)?;
            if let Some(line_work) = planned.line_work.as_ref().filter(|_| outputs.need_lines()) {
                let drawing = self.with_fallback(context, |on| line_work.drawing(on))?;
                header.drawing = Some((drawing, task.scene.checked_rect()?));
            }
            outputs.prepare_meshes(&planned, (&mut summary, &mut header), context)?;
            let context = Context { picture_bits: task.scene.frame.bit_depth, ..context };
            let sources = sources.prepared(self, context)?;
            let store =
                Store { journal: &checkpoint.work, keyframe: 0, checkpoint: Some(&checkpoint) };
            let store = (!summary.repainted).then_some(store);
            self.fill(outputs, (&summary, &header), &sources, store, context)?;
            let blankness = planned.fitted_colours.and_then(|colours| colours.blankness());
            summary.scene.warnings.extend(blankness.map(str::to_owned));
            Ok(summary)
        });
        self.conclude(outcome, checkpoint)
    }

    /// The format of each output, if it can hold the scene within the budget.
    pub(crate) fn formats(
        &self,
        scene: &Scene,
        paths: &[impl AsRef<Path>],
    ) -> Result<Vec<(Format, usize)>> {
        let (size, content) = (scene.checked_rect()?.size(), scene.content());
        if paths.is_empty() {
            return Err(Error::input("there is no file to write"));
        }
        let choose = |path: &Path| {
            let format = Format::choose(path, size, content)?;
            let held = format.memory(size, content.picture(scene.frame.bit_depth));
            self.context()
                .memory
                .check(held, format_args!("at this size, {}", path.display()))
                .map(|()| (format, held))
        };
        paths.iter().map(|path| choose(path.as_ref())).collect()
    }

    /// Finds an output that cannot be written, ahead of work that comes before the render.
    #[cfg(feature = "cli")]
    pub(crate) fn check_outputs(&self, scene: &Scene, paths: &[impl AsRef<Path>]) -> Result<()> {
        if paths.is_empty() { Ok(()) } else { self.claim(scene, paths).map(drop) }
    }

    pub(crate) fn claim(
        &self,
        scene: &Scene,
        paths: &[impl AsRef<Path>],
    ) -> Result<ClaimedOutputs> {
        let formats = self.formats(scene, paths)?;
        let held_bytes = formats.iter().map(|(_, held)| held).sum();
        self.context().memory.check(held_bytes, "the outputs together")?;
        let outputs =
            formats.iter().zip(paths).map(|((format, _), path)| format.claim(path.as_ref()));
        Ok(ClaimedOutputs { outputs: outputs.collect::<Result<_>>()?, held_bytes })
    }

    /// Streams the sources into the outputs, and puts them in place.
    pub(crate) fn fill(
        &self,
        outputs: ClaimedOutputs,
        (summary, header): (&Summary, &Header),
        sources: &Sources,
        store: Option<Store>,
        context: Context,
    ) -> Result<()> {
        let (rect, forms) = (summary.scene.checked_rect()?, summary.scene.forms(outputs.wants()));
        let tiling = sources.tiling(self.gpu().is_some());
        let rows = self.band_rows(rect.size(), forms, tiling, outputs.held_bytes);
        let writers = outputs.outputs.into_iter().map(|output| Writer::new(output, header));
        let mut writers: Vec<Writer> = writers.collect::<Result<_>>()?;
        if forms != Forms::default() {
            let assembler = Assembler { renderer: self, sources, forms, store };
            assembler.stream((rect, rows), context, &self.pixel_progress(), |band| {
                writers.par_iter_mut().try_for_each(|writer| writer.write(&band))
            })?;
        }
        let complete: Vec<_> = writers.into_iter().map(Writer::finish).collect::<Result<_>>()?;
        self.cancel.check()?;
        Output::commit_all(complete)
    }
}
