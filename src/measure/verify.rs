//! Renders a scene on both backends, compares them, and settles a sample by the definition.

use crate::error::{Error, Result};
use crate::math::{Band, Image, Rect, hash};
use crate::output::{Content, Format, Header, Writer};
use crate::progress::Stage;
use crate::render::{Dispute, Job, Renderer, Ruling, Source, Wants};
use crate::scene::Scene;
use rayon::prelude::*;
use serde::Serialize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Candidates kept when the number to settle is left to the job.
const CANDIDATES: usize = 4096;

/// Colours of the difference image: a dispute that the contract may explain, and one it may not.
const MINOR: [u16; 3] = [0x2000, 0x7000, 0xe000];
const SUSPECT: [u16; 3] = [0xffff, 0x2000, 0x2000];

#[derive(Debug, Serialize)]
pub struct Verdict {
    pub passed: bool,
    pub cpu: String,
    pub gpu: String,
    pub pixels: u64,
    /// Pixels on which the backends disagree.
    pub disagreements: u64,
    /// Pixels held against the definition, and how many of those were disagreements.
    pub settled: usize,
    pub settled_disagreements: usize,
    /// The sampled pixels that break the contract, worst first.
    pub failures: Vec<Failure>,
}

#[derive(Debug, Serialize)]
pub struct Failure {
    pub x: u32,
    pub y: u32,
    pub cpu: serde_json::Number,
    pub gpu: serde_json::Number,
    /// These three are absent where the backends only have to agree with each other.
    pub exact: Option<serde_json::Number>,
    pub margin: Option<f64>,
    pub wrong: Option<&'static str>,
}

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

struct Comparison {
    disagreements: u64,
    /// Most suspicious first, because most disagreements are chaotic pixels that the contract
    /// allows, and a random sample of them would miss a few real faults.
    disputed: Shortlist,
    /// In random order, to catch a fault that the backends share.
    agreed: Shortlist,
    value_sum: f64,
}

/// Verifies `scene` on a renderer that has a GPU. `settle` overrides how many pixels are settled.
pub fn verify(
    renderer: &Renderer,
    scene: &Scene,
    settle: Option<usize>,
    difference: Option<&Path>,
) -> Result<Verdict> {
    let rect = scene.checked_rect()?;
    let writer = difference.map(|path| difference_writer(path, scene, rect)).transpose()?;
    renderer.pool.install(|| {
        let job = renderer.plan(scene)?;
        let wants = Wants { image: job.picture_tolerance().is_some(), ..Wants::VALUES };
        let sources = [job.source(None, wants)?, job.source(renderer.gpu.as_ref(), wants)?];
        judge(renderer, &*job, sources, settle, writer)
    })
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
    job: &dyn Job,
    sources: [Box<dyn Source + '_>; 2],
    settle: Option<usize>,
    mut difference: Option<Writer>,
) -> Result<Verdict> {
    let rect = job.scene().checked_rect()?;
    let capacity = settle.unwrap_or(0).max(CANDIDATES);
    let (disputed, agreed) = (Shortlist::new(capacity), Shortlist::new(capacity));
    let mut comparison = Comparison { disagreements: 0, disputed, agreed, value_sum: 0.0 };
    let (forms, appetite) = (Wants::VALUES.forms(job.scene()), job.appetite(true, Wants::VALUES));
    for band in rect.bands(renderer.band_rows(rect.size(), forms, appetite, 0)) {
        let done = renderer.band_progress(rect, band);
        let compute = |backend: usize| {
            sources[backend].band(band, &|share| done((backend as f64 + share) / 2.0))
        };
        let image = comparison.add(job, [&compute(0)?, &compute(1)?])?;
        if let Some(writer) = &mut difference {
            writer.write(&Band::new(band, None, Some(image)))?;
        }
    }
    difference.map(|writer| writer.finish()?.commit()).transpose()?;

    let affordable = job.affordable_rulings(comparison.value_sum / rect.area() as f64);
    let mut verdict = Verdict {
        passed: true,
        cpu: renderer.describe_cpu(),
        gpu: renderer.to_string(),
        pixels: rect.area() as u64,
        disagreements: comparison.disagreements,
        settled: 0,
        settled_disagreements: 0,
        failures: Vec::new(),
    };
    if affordable == 0 {
        let tolerated =
            job.picture_tolerance().map_or(0.0, |(_, share)| share * rect.area() as f64);
        let shown = if comparison.disagreements as f64 > tolerated { 100 } else { 0 };
        verdict.failures =
            comparison.disputed.best(shown).iter().map(|c| Failure::new(c, None)).collect();
    } else {
        comparison.settle(renderer, job, settle.unwrap_or(affordable), &mut verdict);
    }
    verdict.passed = verdict.failures.is_empty();
    Ok(verdict)
}

impl Comparison {
    /// Takes in one band, and gives its part of the difference image.
    fn add(&mut self, job: &dyn Job, bands: [&Band; 2]) -> Result<Image> {
        let [Some(cpu), Some(gpu)] = bands.map(|band| band.field.as_ref()) else {
            return Err(Error::device("a band has no values"));
        };
        let (fields, rect) = ([cpu, gpu], cpu.rect);
        let colours_differ = |index: usize| {
            let ((tolerance, _), [cpu, gpu]) =
                (job.picture_tolerance()?, bands.map(|band| band.image.as_ref()));
            let channels = cpu?.channels;
            let pairs = cpu?.samples[channels * index..][..channels]
                .iter()
                .zip(&gpu?.samples[channels * index..]);
            pairs
                .into_iter()
                .any(|(a, b)| a.abs_diff(*b) > tolerance)
                .then_some(Dispute { suspicion: 1.0 })
        };
        let mut samples = Vec::with_capacity(3 * rect.area());
        for index in 0..rect.area() {
            let (pixel, values) = (rect.pixel_at(index), fields.map(|field| field.value(index)));
            self.value_sum += values[0];
            samples.extend(match job.dispute(fields, index).or_else(|| colours_differ(index)) {
                Some(Dispute { suspicion }) => {
                    self.disagreements += 1;
                    let priority = if suspicion.is_nan() { f32::MAX } else { suspicion };
                    self.disputed.offer(Candidate { pixel, values, priority });
                    if priority < 1.0 { MINOR } else { SUSPECT }
                }
                None => {
                    let priority = hash::at(0, pixel.0, pixel.1) as f32;
                    self.agreed.offer(Candidate { pixel, values, priority });
                    [0; 3]
                }
            });
        }
        Ok(Image { size: rect.size(), channels: 3, samples })
    }

    /// Up to three quarters of the sample are disagreements.
    fn settle(&mut self, renderer: &Renderer, job: &dyn Job, count: usize, verdict: &mut Verdict) {
        let agreed = self.agreed.kept.len().min(count / 4);
        let disputed = self.disputed.best(count - agreed);
        let sample = [disputed, self.agreed.best(count - disputed.len())].concat();
        let done = AtomicUsize::new(0);
        renderer.progress()(Stage::Settling, 0.0);
        let rule = |candidate: &Candidate| {
            let ruling = job.settle(candidate.pixel, candidate.values);
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            renderer.progress()(Stage::Settling, done as f64 / sample.len() as f64);
            ruling
                .filter(|ruling| ruling.wrong.contains(&true))
                .map(|ruling| Failure::new(candidate, Some(ruling)))
        };
        verdict.failures = sample.par_iter().with_max_len(1).filter_map(rule).collect();
        (verdict.settled, verdict.settled_disagreements) = (sample.len(), disputed.len());
    }
}

impl Failure {
    fn new(candidate: &Candidate, ruling: Option<Ruling>) -> Self {
        let number = |value: f64| match serde_json::Number::from_f64(value) {
            Some(number) if value.fract() != 0.0 => number,
            _ => (value as i64).into(),
        };
        let Candidate { pixel: (x, y), values: [cpu, gpu], .. } = *candidate;
        Self {
            x,
            y,
            cpu: number(cpu),
            gpu: number(gpu),
            exact: ruling.map(|ruling| number(ruling.exact)),
            margin: ruling.map(|ruling| ruling.margin),
            wrong: ruling.map(|ruling| match ruling.wrong {
                [true, true] => "both",
                [true, false] => "cpu",
                _ => "gpu",
            }),
        }
    }
}
