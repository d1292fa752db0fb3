//! Renders a scene on both backends, compares them, and settles a sample by the definition.

use super::verdict::{Failure, Verdict, VerifyOptions};
use crate::error::{Error, KeyError, Result};
use crate::family::capabilities::{Definition, ExactCheck, Mismatch};
use crate::family::{Context, Planned, Request, Scene, Source, TilingHints, Wants};
use crate::io::output::{Format, Header, Writer};
use crate::io::values;
use crate::numeric::hash;
use crate::progress::Stage;
use crate::raster::{Band, Content, Image, Rect};
use crate::render::Renderer;
use rayon::prelude::*;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Candidates kept when the number to settle is left to the job.
const CANDIDATES: usize = 4096;

/// Colours of the difference image: a mismatch that the contract may explain, and one it may not.
const MINOR: [u16; 3] = [0x2000, 0x7000, 0xe000];
const SUSPECT: [u16; 3] = [0xffff, 0x2000, 0x2000];

#[derive(Clone, Copy)]
struct Candidate {
    pixel: (u32, u32),
    values: [f64; 2],
    priority: f32,
}

/// The candidates of highest priority, in bounded memory.
struct Shortlist {
    capacity: usize,
    kept: Vec<Candidate>,
    /// The priority that a candidate must beat.
    bar: f32,
}

impl Shortlist {
    fn new(capacity: usize) -> Self {
        Self { capacity, kept: Vec::new(), bar: f32::NEG_INFINITY }
    }

    fn offer(&mut self, candidate: Candidate) {
        if candidate.priority > self.bar {
            self.kept.push(candidate);
        }
        if self.kept.len() > 2 * self.capacity {
            self.bar = self.best(self.capacity).last().map_or(f32::INFINITY, |last| last.priority);
            self.kept.truncate(self.capacity);
        }
    }

    fn best(&mut self, count: usize) -> &[Candidate] {
        self.kept.sort_by(|a, b| b.priority.total_cmp(&a.priority));
        &self.kept[..count.min(self.kept.len())]
    }
}

struct Findings {
    disagreements: u64,
    /// Most suspicious first, because most disagreements are chaotic pixels that the contract
    /// allows, and a random sample of them would miss a few real faults.
    mismatched: Shortlist,
    /// In random order, to catch a fault that the backends share.
    agreed: Shortlist,
    value_sum: f64,
}

impl Renderer {
    /// Renders a scene on this renderer's GPU and on the CPU, and compares their raw values. For escape
    /// times, it then holds a sample of the pixels against exact arithmetic, the most suspicious first.
    ///
    /// The renderer must have a GPU, which may be a software driver; see [`Backend::Gpu`](crate::render::Backend::Gpu).
    pub fn verify(&self, scene: &Scene, options: &VerifyOptions) -> Result<Verdict> {
        let (rect, VerifyOptions { settle, difference }) = (scene.checked_rect()?, options);
        if self.gpu().is_none() {
            return Err(KeyError::conflict(
                "backend",
                "there must be a GPU to compare the CPU with",
            )
            .into());
        } else if let Some(pixels) = settle {
            let range = 1..=VerifyOptions::MAX_SETTLED;
            values::whole(&pixels.to_string(), range).map_err(|error| error.of_key("settle"))?;
        }
        let writer =
            difference.as_ref().map(|path| difference_writer(path, scene, rect)).transpose()?;
        self.pool.install(|| {
            let context = self.context();
            let (_, planned) = scene.plan(Request::new(context))?;
            let wants = compared_forms(&planned);
            let source = |context| Arc::clone(&planned.job).source(context, wants);
            judge(
                self,
                (scene, &planned),
                [source(context.on_cpu())?, source(context)?],
                *settle,
                writer,
            )
        })
    }
}

fn compared_forms(planned: &Planned) -> Wants {
    Wants { image: planned.picture_tolerance.is_some(), ..Wants::VALUES }
}

fn difference_writer(path: &Path, scene: &Scene, rect: Rect) -> Result<Writer> {
    let content = Content::Hits { transparent: false };
    let format = Format::choose(path, rect.size(), content)?;
    if !format.holds_picture() {
        return Err(
            Error::input("a difference image must be a picture, such as .png").at(path.display())
        );
    }
    let header = Header { quality: scene.frame.quality, ..Header::bare(rect.size(), content) };
    Writer::new(format.claim(path)?, &header)
}

/// Compares the CPU's source with the GPU's.
pub fn judge(
    renderer: &Renderer,
    (scene, planned): (&Scene, &Planned),
    sources: [Box<dyn Source>; 2],
    settle: Option<usize>,
    mut difference: Option<Writer>,
) -> Result<Verdict> {
    let (rect, context) = (scene.checked_rect()?, renderer.context());
    let capacity = settle.unwrap_or(0).max(CANDIDATES);
    let (mismatched, agreed) = (Shortlist::new(capacity), Shortlist::new(capacity));
    let mut findings = Findings { disagreements: 0, mismatched, agreed, value_sum: 0.0 };
    let wants = compared_forms(planned);
    let [on_cpu, on_gpu] = [false, true].map(|on_gpu| planned.job.tiling(on_gpu, wants));
    let working_bytes = on_cpu.working_bytes.max(on_gpu.working_bytes);
    let (forms, tiling) = (scene.forms(wants), TilingHints { working_bytes, ..on_gpu });
    for band in rect.bands(renderer.band_rows(rect.size(), forms, tiling, 0)) {
        let done = |share| renderer.report(Stage::Pixels, rect.share_above(band, share));
        let compute = |backend: usize| {
            sources[backend].band(band, context, &|share| done((backend as f64 + share) / 2.0))
        };
        let image = findings.add(planned, [&compute(0)?, &compute(1)?], context)?;
        if let Some(writer) = &mut difference {
            writer.write(&Band::new(band, None, Some(image)))?;
        }
    }
    difference.map(|writer| writer.finish()?.commit()).transpose()?;

    let mut verdict = Verdict {
        passed: true,
        cpu: renderer.describe_cpu(),
        gpu: context.gpu.map_or_else(String::new, |gpu| gpu.adapter.to_string()),
        pixels: rect.area() as u64,
        disagreements: findings.disagreements,
        settled: 0,
        settled_disagreements: 0,
        failures: Vec::new(),
    };
    if let Some(definition) = &planned.definition {
        let affordable = definition.affordable_checks(findings.value_sum / rect.area() as f64);
        findings.settle(&**definition, settle.unwrap_or(affordable), &mut verdict, context)?;
    } else {
        let tolerated =
            planned.picture_tolerance.map_or(0.0, |(_, share)| share * rect.area() as f64);
        let shown = if findings.disagreements as f64 > tolerated { 100 } else { 0 };
        verdict.failures =
            findings.mismatched.best(shown).iter().map(|c| Failure::new(c, None)).collect();
    }
    verdict.passed = verdict.failures.is_empty();
    Ok(verdict)
}

impl Findings {
    /// Takes in one band, and gives its part of the difference image.
    fn add(&mut self, planned: &Planned, bands: [&Band; 2], context: Context) -> Result<Image> {
        let [Some(cpu), Some(gpu)] = bands.map(|band| band.field.as_ref()) else {
            return Err(Error::device("a band has no values"));
        };
        let (fields, rect) = ([cpu, gpu], cpu.rect);
        let colours_differ = |index: usize| {
            let ((tolerance, _), [cpu, gpu]) =
                (planned.picture_tolerance?, bands.map(|band| band.image.as_ref()));
            let channels = cpu?.channels;
            let pairs = cpu?.samples[channels * index..][..channels]
                .iter()
                .zip(&gpu?.samples[channels * index..]);
            pairs.into_iter().any(|(a, b)| a.abs_diff(*b) > tolerance).then_some(Mismatch::CERTAIN)
        };
        let mut samples = Vec::with_capacity(3 * rect.area());
        for index in 0..rect.area() {
            let (pixel, values) = (rect.pixel_at(index), fields.map(|field| field.value(index)));
            self.value_sum += values[0];
            samples.extend(
                match planned.mismatch(fields, index, context).or_else(|| colours_differ(index)) {
                    Some(Mismatch { suspicion }) => {
                        self.disagreements += 1;
                        let priority = if suspicion.is_nan() { f32::MAX } else { suspicion };
                        self.mismatched.offer(Candidate { pixel, values, priority });
                        if priority < 1.0 { MINOR } else { SUSPECT }
                    }
                    None => {
                        let priority = hash::at(0, pixel.0, pixel.1) as f32;
                        self.agreed.offer(Candidate { pixel, values, priority });
                        [0; 3]
                    }
                },
            );
        }
        Ok(Image { size: rect.size(), channels: 3, samples })
    }

    /// Up to three quarters of the sample are disagreements.
    fn settle(
        &mut self,
        definition: &dyn Definition,
        count: usize,
        verdict: &mut Verdict,
        context: Context,
    ) -> Result<()> {
        let agreed = self.agreed.kept.len().min(count / 4);
        let mismatched = self.mismatched.best(count - agreed);
        let sample = [mismatched, self.agreed.best(count - mismatched.len())].concat();
        let done = AtomicUsize::new(0);
        (context.progress)(Stage::Settling, 0.0);
        let settle = |candidate: &Candidate| {
            let check = definition.check(candidate.pixel, candidate.values, context)?;
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            (context.progress)(Stage::Settling, done as f64 / sample.len() as f64);
            Ok(check.wrong.contains(&true).then(|| Failure::new(candidate, Some(check))))
        };
        let failures: Vec<_> =
            sample.par_iter().with_max_len(1).map(settle).collect::<Result<_>>()?;
        verdict.failures = failures.into_iter().flatten().collect();
        (verdict.settled, verdict.settled_disagreements) = (sample.len(), mismatched.len());
        Ok(())
    }
}

impl Failure {
    fn new(candidate: &Candidate, check: Option<ExactCheck>) -> Self {
        let Candidate { pixel: (x, y), values: [cpu, gpu], .. } = *candidate;
        Self {
            x,
            y,
            cpu,
            gpu,
            exact: check.map(|check| check.exact as u64),
            margin: check.map(|check| check.margin),
            wrong: check.map(|check| match check.wrong {
                [true, true] => "both",
                [true, false] => "cpu",
                _ => "gpu",
            }),
        }
    }
}
