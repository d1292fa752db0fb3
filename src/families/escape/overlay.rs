//! Lines over another job's picture, such as an orbit over its Julia set.

use super::job::EscapeJob;
use super::trajectory;
use super::view::pixel_of;
use crate::error::Result;
use crate::family::{Context, Job, Planned, Source, TilingHints, Wants};
use crate::numeric::{Complex, Decimal};
use crate::raster::lines::Rasteriser;
use crate::raster::{Drawing, Ink, Rect, Shape, Size, dot};
use std::sync::Arc;

struct Overlaid {
    under: Arc<dyn Job>,
    rasteriser: Rasteriser,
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

/// Draws shapes over the picture of a plan, whose values stay as they are.
pub fn overlay(under: Planned, size: Size, shapes: Vec<Shape>) -> Planned {
    let rasteriser =
        Rasteriser::new(Drawing { size, background: None, shapes, traces: Vec::new() });
    let job = Arc::new(Overlaid { under: under.job, rasteriser });
    Planned { job, fitted_colours: None, repainting: None, animation: None, ..under }
}

pub fn overlay_orbit(under: Arc<EscapeJob>, z: &[Decimal; 2], context: Context) -> Result<Planned> {
    let (params, size) = (&under.params, under.size);
    let place = |point: &Complex| {
        context.cancel.check()?;
        let point = [format!("{:e}", point.re).parse()?, format!("{:e}", point.im).parse()?];
        let Complex { re: x, im: y } = pixel_of(&params.location, size, &point);
        // A far point is drawn nearer, in the same direction from the picture.
        let nearer = (1e6 / x.abs().max(y.abs())).min(1.0);
        Ok([(x * nearer) as f32, (y * nearer) as f32])
    };
    let points = trajectory::follow(&params.location, z, params.steps, context.cancel)?.points;
    let points: Vec<[f32; 2]> = points.iter().map(place).collect::<Result<_>>()?;
    let unit = size.width.min(size.height) as f32 / 700.0;
    let dots = points.iter().copied().map(dot).collect();
    let start = rimmed(vec![dot(points[0])], 11.0 * unit, [0x40, 0xe0, 0xff]);
    let shapes = [
        rimmed(vec![points], unit.max(1.0), [0xff; 3]),
        rimmed(dots, 6.0 * unit, [0xff; 3]),
        start,
    ];
    Ok(overlay(under.planned(), size, shapes.into_iter().flatten().collect()))
}

impl Job for Overlaid {
    fn tiling(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        self.under.tiling(on_gpu, wants)
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        // Lines are blended into all 16 bits.
        let source =
            Arc::clone(&self.under).source(Context { picture_bits: 16, ..context }, wants)?;
        Ok(Box::new(move |rect: Rect, context: Context| {
            let mut band = source.band(rect, context, &|_| ())?;
            band.image.iter_mut().for_each(|image| self.rasteriser.draw_over(image, rect));
            Ok(band)
        }))
    }
}
