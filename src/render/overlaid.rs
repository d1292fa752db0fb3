//! Lines over another job's picture, such as an orbit over its Julia set.

use super::job::Appetite;
use super::{Dispute, Job, Ruling, Source, Wants};
use crate::error::Result;
use crate::escape::{pixel_of, trajectory};
use crate::gpu::Gpu;
use crate::math::{Complex, Decimal, Drawing, Field, Ink, Shape, dot};
use crate::paint::lines::Raster;
use crate::scene::{EscapeScene, Scene};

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
