//! Turning keyframes into a film, clip by clip.

use super::course::Course;
use super::label::Label;
use super::{Renderer, Summary, Task, Wants};
use crate::error::{Error, Result};
use crate::math::{Band, Size};
use crate::output::{FilmFormat, FilmWriter, Header};
use crate::paint::Keyframe;
use crate::progress::Stage;
use crate::store::{Checkpoint, Kind};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// Two keyframes and the frame being made, in bytes for each pixel of a frame.
const BYTES_A_PIXEL: usize = 2 * 4 * 6 + 6 + 3;

pub(super) struct Reel {
    course: Course,
    size: Size,
    bit_depth: u8,
    writer: Mutex<FilmWriter>,
    pub checkpoint: Checkpoint,
}

impl Renderer {
    /// The format of a film, if it can be written within the budget.
    pub(crate) fn film_format(&self, task: &Task, path: &Path) -> Result<FilmFormat> {
        task.check()?;
        let size = task.scene.frame.size;
        self.check_memory(BYTES_A_PIXEL * size.rect().area(), "a zoom of this size")?;
        FilmFormat::choose(path, size)
    }

    /// `arithmetic` is that of the keyframes, if they were made elsewhere.
    pub(super) fn open_reel(
        &self,
        task: &Task,
        arithmetic: Option<&str>,
        path: &Path,
    ) -> Result<Reel> {
        let format = self.film_format(task, path)?;
        let file = FilmWriter::claim(path, &format)?;
        let label = self.label(task, Wants::PICTURE, None);
        let label = Label {
            arithmetic: arithmetic.map_or(label.arithmetic.clone(), str::to_owned),
            ..label
        };
        let checkpoint = self.checkpoint(task, &label, &file, self.options.checkpoint)?;
        // A frame is resampled, so no scene gives exactly its pixels.
        let header = Header { scene: None, ..Summary::of_scene(task.scene.clone()).header(None)? };
        let (size, bit_depth) = (header.size, header.bit_depth);
        let writer =
            FilmWriter::new(file, format, header, task.film.as_ref().map_or(1.0, |film| film.fps))?;
        Ok(Reel { course: task.course()?, size, bit_depth, writer: Mutex::new(writer), checkpoint })
    }
}

impl Reel {
    /// Makes every clip that is not in the checkpoint. `sheet` gives a keyframe's picture.
    pub fn run(
        &self,
        renderer: &Renderer,
        sheet: impl Fn(u64, &Checkpoint) -> Result<Band>,
    ) -> Result<()> {
        let (Self { course, checkpoint, .. }, mut held) = (self, Vec::<(u64, Keyframe)>::new());
        let mut frame = |index: u32| {
            renderer.progress()(Stage::Frames, f64::from(index) / f64::from(course.frames));
            let shot = course.shot(index);
            let picture = |number| {
                sheet(number, checkpoint)?
                    .image
                    .ok_or_else(|| Error::input("a sheet has no picture"))
            };
            if course.is_flight {
                return picture(shot.outer);
            }
            let needed = [Some(shot.outer), shot.inner];
            held.retain(|(number, _)| needed.contains(&Some(*number)));
            for number in needed.into_iter().flatten() {
                if !held.iter().any(|(other, _)| *other == number) {
                    held.push((number, Keyframe::new(picture(number)?, self.bit_depth)));
                }
            }
            held.sort_by_key(|(number, _)| *number != shot.outer);
            let inner = held.get(1).map(|(_, keyframe)| keyframe);
            Ok(held[0].1.frame(inner, shot.advance, self.size, renderer.level))
        };

        let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let (length, mut unneeded) = (writer.clip_frames(), 0);
        for first in (0..course.frames).step_by(length as usize) {
            let end = course.frames.min(first + length);
            let receipt = checkpoint
                .is_resumed()
                .then(|| checkpoint.work.payloads(Kind::Clip, first.into()).last());
            if !receipt.flatten().map_or(Ok(false), |receipt| writer.take_over(first, &receipt))? {
                let receipt = writer.write_clip(first..end, &mut frame)?;
                if checkpoint.is_active() {
                    checkpoint.work.append(Kind::Clip, first.into(), &receipt)?;
                }
            }
            // A saved clip stands in for its keyframes, which are far larger.
            let next = course.shot(end.min(course.frames - 1));
            let needed = next.outer.min(next.inner.unwrap_or(u64::MAX)).max(unneeded);
            (unneeded..needed).for_each(|sheet| checkpoint.discard_sheet(sheet));
            unneeded = needed;
        }
        Ok(())
    }

    pub fn finish(self, summary: Summary) -> Result<Summary> {
        self.writer.into_inner().unwrap_or_else(PoisonError::into_inner).finish()?;
        Ok(Summary { frames: Some(self.course.frames), ..summary }.after(self.checkpoint))
    }
}
