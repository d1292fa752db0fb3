//! The boundary of a Julia set as a job.

use super::escape::EscapeJob;
use super::job::Appetite;
use super::{Job, Source, Wants};
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::math::{Band, Field, Image, Mask, Rect, Values, from_byte};
use crate::paint::{Colour, Ramp};
use crate::scene::{EscapeScene, Scene};

/// A set without interior counts as passing through a pixel whose distance estimate is below this.
const THIN_SET_PIXELS: f32 = 0.4;

/// With fewer of the probe's samples inside than this share, a set has no interior to speak of.
const THIN_SET_SHARE: f64 = 0.002;

/// Chaotic pixels may go either way on two backends, and each then changes its neighbours.
const BOUNDARY_DISPUTES: f64 = 0.01;

pub struct BoundaryJob<'a> {
    escape: EscapeJob<'a>,
    is_thin: bool,
    /// A pixel off the boundary, and one on it.
    colours: [Vec<u16>; 2],
}

impl<'a> BoundaryJob<'a> {
    pub fn new(escape: EscapeJob<'a>, scene: &EscapeScene) -> Self {
        let background = scene.scatter.style.background;
        let palette = scene.style.palette.standing_out_from(background);
        let ink = Ramp::new(&palette).at(0.7).map(crate::math::srgb::encode);
        let colours = match background {
            Some(Colour(levels)) => [levels.map(from_byte).to_vec(), ink.to_vec()],
            None => [vec![0; 4], [&ink[..], &[u16::MAX]].concat()],
        };
        Self { is_thin: escape.share_inside() < THIN_SET_SHARE, escape, colours }
    }
}

impl Job for BoundaryJob<'_> {
    fn scene(&self) -> &Scene {
        self.escape.scene()
    }

    fn appetite(&self, on_gpu: bool, _: Wants) -> Appetite {
        self.escape.appetite(on_gpu, Wants::VALUES)
    }

    fn picture_tolerance(&self) -> Option<(u16, f64)> {
        Some((0, BOUNDARY_DISPUTES))
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let source =
            self.escape.source(gpu, Wants { counts_only: !self.is_thin, ..Wants::VALUES })?;
        let image = self.scene().frame.size;
        Ok(Box::new(move |rect: Rect| {
            let (padded, missing) =
                (rect.grown(1, image), || Error::device("a band has no values"));
            let band = source.band(padded, &|_| ())?;
            let field = band.field.as_ref().and_then(Field::escape).ok_or_else(missing)?;
            let stays = field.counts.iter().map(|&count| count == 0).collect();
            let edge = Mask { size: padded.size(), pixels: stays }.edge();
            let is_on_it = |(x, y): (u32, u32)| {
                let index = padded.index_of(x, y);
                let [right, down] = field.distances[index];
                edge.pixels[index]
                    || self.is_thin
                        && field.counts[index] > 0
                        && right.hypot(down) < THIN_SET_PIXELS
            };
            let hits: Vec<u64> =
                (0..rect.area()).map(|index| is_on_it(rect.pixel_at(index)).into()).collect();
            let samples =
                || hits.iter().flat_map(|&hit| &self.colours[hit as usize]).copied().collect();
            let picture = wants.image.then(|| Image {
                size: rect.size(),
                channels: self.colours[0].len(),
                samples: samples(),
            });
            Ok(Band::new(rect, wants.field.then_some(Values::Hits(hits)), picture))
        }))
    }
}
