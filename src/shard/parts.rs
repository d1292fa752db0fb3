//! The parts of a render, and the checks that they belong together.

use super::division::Division;
use crate::error::{Error, Result};
use crate::family::{Context, Scene};
use crate::io::journal::Journal;
use crate::io::journal::record::{RecordKind, read_label};
use crate::progress::Stage;
use crate::raster::{Band, Forms, Rect};
use crate::render::label::{Label, PlanRecord, normalised};
use crate::render::{BandBuilder, Shard};
use crate::video::ZoomSchedule;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub struct Part {
    pub label: Label,
    shard: Shard,
    pub planned: PlanRecord,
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
        let planned = journal
            .payloads(RecordKind::Plan, 0)
            .find_map(|json| serde_json::from_slice(&json).ok());
        let planned: PlanRecord = planned.ok_or_else(|| damaged(shard))?;
        let planned = PlanRecord { scene: normalised(&planned.scene)?, ..planned };
        Ok(Self { label, shard, planned, journal })
    }

    /// The shard whose cells it has. Parts of a sum have all the pixels, and some of the points.
    fn owner(&self) -> Shard {
        if self.planned.forms.bins.is_some() { Shard::ONLY } else { self.shard }
    }

    pub fn division(&self) -> Result<Division> {
        let scene = Scene::from_toml(&self.planned.scene)?;
        let schedule =
            self.label.film.as_ref().map(|film| ZoomSchedule::new(&scene, film)).transpose()?;
        Ok(match schedule {
            Some(schedule) => Division::new(
                schedule.keyframe_rect(),
                schedule.keyframe_count(),
                self.owner().count,
            ),
            None => Division::new(scene.part_rect(self.planned.halo)?, 1, self.owner().count),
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
                .then(|| format!("it has another `keep` than {name}"))
        }
    }
}

fn damaged(Shard { index, count }: Shard) -> Error {
    Error::input(format!("it is damaged or incomplete; run `shard = {index}/{count}` again"))
}

/// One intact part for each shard, in order.
pub struct Parts {
    pub parts: Vec<Part>,
    pub division: Division,
}

impl Parts {
    /// The error lists every part that is wrong, and every shard that is missing.
    pub fn open(paths: &[PathBuf], context: Context) -> Result<Self> {
        let checked = AtomicUsize::new(0);
        let open = |path: &PathBuf| {
            context.cancel.check()?;
            let part = Part::open(path).map_err(|error| error.at(path.display()));
            (context.progress)(
                Stage::Checking,
                (checked.fetch_add(1, Relaxed) + 1) as f64 / paths.len() as f64,
            );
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

    pub fn band(&self, keyframe: u64, rect: Rect, forms: Forms) -> Result<Band> {
        let builder = BandBuilder::new(rect, forms);
        let cells: Vec<_> = self.division.deal(keyframe, rect).collect();
        self.parts.par_iter().try_for_each(|part| {
            let mut own = cells.iter().filter(|(owner, _)| *owner == part.owner().index).peekable();
            if own.peek().is_none() {
                return Ok(());
            }
            let covered =
                part.journal.read_cells((keyframe, rect), forms, |cell| builder.add(cell))?;
            match own.all(|(_, cell)| cell.uncovered(&covered).is_empty()) {
                true => Ok(()),
                false => Err(damaged(part.shard).at(part.journal.path().display())),
            }
        })?;
        Ok(builder.finish())
    }
}
