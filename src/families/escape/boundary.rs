//! The boundary of a Julia set as a job.

use super::job::EscapeJob;
use crate::colour::{Colour, Ramp};
use crate::error::{Error, Result};
use crate::family::{Context, Job, Planned, Source, TilingHints, Wants};
use crate::numeric::float::hypot;
use crate::raster::{Band, Field, Image, Mask, Rect, Values, from_byte};
use std::sync::Arc;

/// A set without interior counts as passing through a pixel whose distance estimate is below this.
const THIN_SET_PIXELS: f32 = 0.4;

/// With fewer of the probe's samples inside than this share, a set has no interior to speak of.
const THIN_SET_SHARE: f64 = 0.002;

/// Chaotic pixels may go either way on two backends, and each then changes its neighbours.
const BOUNDARY_MISMATCHES: f64 = 0.01;

struct BoundaryJob {
    escape: Arc<EscapeJob>,
    is_thin: bool,
    /// A pixel off the boundary, and one on it.
    colours: [Vec<u16>; 2],
}

pub fn plan_boundary(escape: Arc<EscapeJob>, context: Context) -> Result<Planned> {
    let background = escape.params.scatter.style.background;
    let palette = escape.params.style.palette.standing_out_from(background);
    let ink = Ramp::new(&palette).at(0.7).map(crate::raster::srgb::encode);
    let colours = match background {
        Some(Colour(levels)) => [levels.map(from_byte).to_vec(), ink.to_vec()],
        None => [vec![0; 4], [&ink[..], &[u16::MAX]].concat()],
    };
    let counts = escape.plan.probe(context.cancel)?.field.counts;
    let share_inside =
        counts.iter().filter(|&&count| count == 0).count() as f64 / counts.len() as f64;
    let job = BoundaryJob {
        is_thin: share_inside < THIN_SET_SHARE,
        escape: Arc::clone(&escape),
        colours,
    };
    let picture_tolerance = Some((0, BOUNDARY_MISMATCHES));
    Ok(escape.underlying(Planned { picture_tolerance, ..Planned::new(Arc::new(job)) }))
}

impl Job for BoundaryJob {
    fn tiling(&self, on_gpu: bool, _: Wants) -> TilingHints {
        self.escape.tiling(on_gpu, Wants::VALUES)
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let times = Wants { counts_only: !self.is_thin, ..Wants::VALUES };
        let (source, image) = (Arc::clone(&self.escape).source(context, times)?, self.escape.size);
        Ok(Box::new(move |rect: Rect, context: Context| {
            let (padded, missing) =
                (rect.grown(1, image), || Error::device("a band has no values"));
            let band = source.band(padded, context, &|_| ())?;
            let field = band.field.as_ref().and_then(Field::escape).ok_or_else(missing)?;
            let stays = field.counts.iter().map(|&count| count == 0).collect();
            let edge = Mask { size: padded.size(), pixels: stays }.edge();
            let is_on_it = |(x, y): (u32, u32)| {
                let index = padded.index_of(x, y);
                let [right, down] = field.distances[index];
                edge.pixels[index]
                    || self.is_thin
                        && field.counts[index] > 0
                        && hypot(right, down) < THIN_SET_PIXELS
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
