//! Checking parts, and streaming them together into outputs.

use super::assembler::Collage;
use super::course::Course;
use super::job::{Appetite, Pieces};
use super::label::{Label, Planned, normalised};
use super::share::{Division, Shard};
use super::{Renderer, Summary, Task};
use crate::error::{Error, Result};
use crate::math::{Band, Forms, Rect};
use crate::progress::{Share, Stage};
use crate::scene::Scene;
use crate::store::{Journal, Kind, read_label};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const BAND_PIXELS: usize = 1 << 22;

pub struct Part {
    label: Label,
    shard: Shard,
    pub planned: Planned,
    pub journal: Journal,
}

impl Part {
    /// Reads all of a part to check it. The error does not name the file.
    pub fn open(path: &Path) -> Result<Self> {
        let text = read_label(path)?;
        let label = Label::parse(&text)?;
        let is_shard = |shard: &Shard| shard.index < shard.count && shard.count <= Shard::MAX_COUNT;
        let shard = label.shard.filter(is_shard);
        let shard =
            shard.ok_or_else(|| Error::input("it is a plan or a checkpoint, not a part"))?;
        let journal = Journal::open(path, &text)?;
        let planned =
            journal.payloads(Kind::Plan, 0).find_map(|json| serde_json::from_slice(&json).ok());
        let planned: Planned = planned.ok_or_else(|| damaged(shard))?;
        let planned = Planned { scene: normalised(&planned.scene)?, ..planned };
        Ok(Self { label, shard, planned, journal })
    }

    /// The shard whose cells it has. Parts of a sum have all the pixels, and some of the points.
    fn owner(&self) -> Shard {
        if self.planned.forms.bins.is_some() { Shard::ONLY } else { self.shard }
    }

    pub fn division(&self) -> Result<Division> {
        let scene = Scene::from_toml(&self.planned.scene)?;
        let course = self.label.film.as_ref().map(|film| Course::new(&scene, film)).transpose()?;
        Ok(match course {
            Some(course) => Division::new(course.sheet_rect(), course.sheets(), self.owner().count),
            None => Division::new(scene.checked_rect()?, 1, self.owner().count),
        })
    }

    pub fn is_complete(&self, areas: &[u64]) -> bool {
        self.journal.pixels() == areas[self.owner().index as usize]
    }

    /// Why it cannot be merged with another part, if it cannot.
    fn mismatch(&self, other: &Self) -> Option<String> {
        let (own, theirs) = (&self.label, &other.label);
        let name = other.journal.path().display();
        if self.planned.scene != other.planned.scene
            || own.input != theirs.input
            || own.film != theirs.film
        {
            Some(format!("it is from another scene than {name}"))
        } else if self.shard.count != other.shard.count {
            Some(format!(
                "it is one of {} shards, and {name} is one of {}",
                self.shard.count, other.shard.count
            ))
        } else {
            (self.planned.forms != other.planned.forms)
                .then(|| format!("it has another --keep than {name}"))
        }
    }
}

fn damaged(Shard { index, count }: Shard) -> Error {
    Error::input(format!("it is damaged or incomplete; run --shard {index}/{count} again"))
}

/// One intact part for each shard, in order.
struct Parts {
    parts: Vec<Part>,
    division: Division,
}

impl Parts {
    /// The error lists every part that is wrong, and every shard that is missing.
    fn open(paths: &[PathBuf], done: Share) -> Result<Self> {
        let checked = AtomicUsize::new(0);
        let open = |path: &PathBuf| {
            let part = Part::open(path).map_err(|error| error.at(path.display()));
            done((checked.fetch_add(1, Relaxed) + 1) as f64 / paths.len() as f64);
            part
        };
        let (mut opened, mut problems) = (Vec::new(), Vec::new());
        for part in paths.par_iter().map(open).collect::<Vec<_>>() {
            match part {
                Ok(part) => opened.push(part),
                Err(Error::Input(problem)) => problems.push(problem),
                Err(other) => return Err(other),
            }
        }
        let refusal = |problems: Vec<String>| {
            Error::input(format!("cannot merge:\n  {}", problems.join("\n  ")))
        };

        // The odd ones out are those that fewer of the others agree with.
        let allies = |&at: &usize| {
            opened.iter().filter(|other| other.mismatch(&opened[at]).is_none()).count()
        };
        let Some(model) = (0..opened.len().min(16)).rev().max_by_key(allies) else {
            return Err(refusal(problems));
        };
        let (division, count) = (opened[model].division()?, opened[model].shard.count);
        let mismatches: Vec<_> = opened.iter().map(|part| part.mismatch(&opened[model])).collect();
        let (areas, mut slots) = (division.areas(), Vec::<Option<Part>>::new());
        slots.resize_with(count as usize, || None);
        let mut seen = vec![false; slots.len()];
        for (part, mismatch) in opened.into_iter().zip(mismatches) {
            let (index, name) =
                (part.shard.index as usize, part.journal.path().display().to_string());
            let problem = mismatch.or_else(|| {
                seen[index] = true;
                let twin = slots[index].as_ref().map(|twin| twin.journal.path().display());
                let repeated =
                    twin.map(|twin| format!("it is shard {index}/{count}, and so is {twin}"));
                repeated.or_else(|| {
                    (!part.is_complete(&areas)).then(|| damaged(part.shard).to_string())
                })
            });
            match problem {
                Some(problem) => problems.push(format!("{name}: {problem}")),
                None => slots[index] = Some(part),
            }
        }
        let missing: Vec<_> = (0..seen.len())
            .filter(|&index| !seen[index])
            .map(|index| format!("{index}/{count}"))
            .collect();
        if !missing.is_empty() {
            problems.push(format!("missing: shard {}", missing.join(", ")));
        }
        if problems.is_empty() {
            Ok(Self { parts: slots.into_iter().flatten().collect(), division })
        } else {
            Err(refusal(problems))
        }
    }

    fn band(&self, sheet: u64, rect: Rect, forms: Forms) -> Result<Band> {
        let collage = Collage::new(rect, forms);
        let cells: Vec<_> = self.division.deal(sheet, rect).collect();
        self.parts.par_iter().try_for_each(|part| {
            let mut own = cells.iter().filter(|(owner, _)| *owner == part.owner().index).peekable();
            if own.peek().is_none() {
                return Ok(());
            }
            let covered =
                part.journal.read_cells((sheet, rect), forms, |cell| collage.add(cell))?;
            match own.all(|(_, cell)| cell.uncovered(&covered).is_empty()) {
                true => Ok(()),
                false => Err(damaged(part.shard).at(part.journal.path().display())),
            }
        })?;
        Ok(collage.finish())
    }
}

impl Renderer {
    pub(crate) fn merge(&self, parts: &[PathBuf], outputs: &[PathBuf]) -> Result<Summary> {
        if let Some(both) = outputs.iter().find(|output| parts.contains(output)) {
            return Err(Error::input("this is both a part and an output").at(both.display()));
        }
        self.pool.install(|| {
            let parts = Parts::open(parts, &|share| self.progress()(Stage::Checking, share))?;
            let first = &parts.parts[0];
            let mut summary = first.planned.summary()?;
            let other =
                parts.parts.iter().find(|part| part.label.arithmetic != first.label.arithmetic);
            if let Some(other) = other.filter(|_| summary.iterations().is_some()) {
                summary.scene.warnings.push(format!(
                    "the parts come from {} and {}, which may differ within the accuracy contract",
                    first.label.arithmetic, other.label.arithmetic
                ));
            }
            match (&first.label.film, outputs) {
                (None, _) => self.merge_still(&parts, summary, outputs),
                (Some(_), [output]) => self.merge_film(&parts, summary, output),
                (Some(_), _) => Err(Error::input("a zoom has one output")),
            }
        })
    }

    fn merge_still(&self, parts: &Parts, summary: Summary, paths: &[PathBuf]) -> Result<Summary> {
        let Part { label, planned, .. } = &parts.parts[0];
        let outputs = self.claim(&summary.scene, paths)?;
        let wants = outputs.wants();
        let is_sum = planned.forms.bins.is_some();
        if wants.image && !label.wants.image || wants.field && !label.wants.field && !is_sum {
            let kept = if label.wants.image { "only the picture" } else { "only the values" };
            return Err(Error::input(format!(
                "these parts hold {kept}; render them with --keep both"
            )));
        }
        if outputs.need_lines() {
            return Err(Error::input("parts hold no lines; render an SVG or CSV without shards"));
        }
        let (forms, header) =
            (wants.forms(&summary.scene), summary.header(planned.colour_fit.clone())?);
        let job = is_sum.then(|| self.plan(&summary.scene)).transpose()?;
        let Some((job, sum)) = job.as_ref().and_then(|job| Some((job, job.sum()?))) else {
            let appetite = Appetite { band_pixels: BAND_PIXELS, ..Appetite::new(Pieces::Whole, 0) };
            let source = |rect| parts.band(0, rect, forms);
            return self.fill(outputs, &summary, &header, &source, appetite).map(|()| summary);
        };
        let bins = |rect| parts.band(0, rect, planned.forms);
        let source = |rect| sum.develop(rect, wants, &bins);
        let appetite = Appetite { band_pixels: BAND_PIXELS, ..job.appetite(false, label.wants) };
        self.fill(outputs, &summary, &header, &source, appetite).map(|()| summary)
    }

    fn merge_film(&self, parts: &Parts, summary: Summary, path: &Path) -> Result<Summary> {
        let Part { label, planned, .. } = &parts.parts[0];
        let task = Task { scene: &summary.scene, origin: None, film: label.film.clone() };
        let reel = self.open_reel(&task, Some(&label.arithmetic), path)?;
        reel.run(self, |sheet, _| parts.band(sheet, parts.division.rect, planned.forms))?;
        reel.finish(summary)
    }
}
