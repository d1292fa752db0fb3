//! Jobs that add to escape time: the boundary of a Julia set, and an orbit drawn over one.

use super::escape::EscapeJob;
use super::job::Appetite;
use super::{Dispute, Job, Ruling, Source, Wants};
use crate::error::{Error, Result};
use crate::escape::{pixel_of, trajectory};
use crate::gpu::Gpu;
use crate::math::{
    Band, Complex, Decimal, Drawing, Field, Image, Ink, Mask, Rect, Shape, Values, dot, from_byte,
};
use crate::paint::lines::Raster;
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
        let palette = scene.style.palette.standing_out_from(background.unwrap_or(Colour::hex(0)));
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

/// Another job with lines drawn over its picture.
pub struct Overlaid<'a> {
    under: Box<dyn Job + 'a>,
    raster: Raster,
}

/// Shapes that show on any colours: light lines and dots, each with a dark rim.
pub fn rimmed(lines: Vec<Vec<[f32; 2]>>, width: f32, colour: [u8; 3]) -> [Shape; 2] {
    let rim = Shape {
        lines: lines.clone(),
        colour: [0; 3],
        opacity: 0.7,
        ink: Ink::Stroke { width: width * 1.4 + 1.5 },
    };
    [rim, Shape { lines, colour, opacity: 1.0, ink: Ink::Stroke { width } }]
}

impl<'a> Overlaid<'a> {
    pub fn new(under: Box<dyn Job + 'a>, shapes: Vec<Shape>) -> Self {
        Self {
            raster: Raster::new(Drawing {
                size: under.scene().frame.size,
                background: None,
                shapes,
                traces: Vec::new(),
            }),
            under,
        }
    }

    pub fn orbit(under: Box<dyn Job + 'a>, escape: &EscapeScene, z: &[Decimal; 2]) -> Result<Self> {
        let size = under.scene().frame.size;
        let place = |point: &Complex| {
            let point = [format!("{:e}", point.re).parse()?, format!("{:e}", point.im).parse()?];
            let Complex { re: x, im: y } = pixel_of(&escape.params, size, &point);
            // A far point is drawn nearer, in the same direction from the picture.
            let nearer = (1e6 / x.abs().max(y.abs())).min(1.0);
            Ok([(x * nearer) as f32, (y * nearer) as f32])
        };
        let points = trajectory::follow(&escape.params, z, escape.steps).points;
        let points: Vec<[f32; 2]> = points.iter().map(place).collect::<Result<_>>()?;
        let unit = size.width.min(size.height) as f32 / 700.0;
        let dots = points.iter().copied().map(dot).collect();
        let start = rimmed(vec![dot(points[0])], 11.0 * unit, [0x40, 0xe0, 0xff]);
        let shapes = [
            rimmed(vec![points], unit.max(1.0), [0xff; 3]),
            rimmed(dots, 6.0 * unit, [0xff; 3]),
            start,
        ];
        Ok(Self::new(under, shapes.into_iter().flatten().collect()))
    }
}

impl Job for Overlaid<'_> {
    fn scene(&self) -> &Scene {
        self.under.scene()
    }

    fn appetite(&self, on_gpu: bool, wants: Wants) -> Appetite {
        self.under.appetite(on_gpu, wants)
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let source = self.under.source(gpu, wants)?;
        Ok(Box::new(move |rect| {
            let mut band = source.band(rect, &|_| ())?;
            band.image.iter_mut().for_each(|image| self.raster.draw_over(image, rect));
            Ok(band)
        }))
    }

    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        self.under.dispute(fields, index)
    }

    fn affordable_rulings(&self, typical_value: f64) -> usize {
        self.under.affordable_rulings(typical_value)
    }

    fn settle(&self, pixel: (u32, u32), values: [f64; 2]) -> Option<Ruling> {
        self.under.settle(pixel, values)
    }
}
