//! The Mandelbrot set as a catalogue of Julia sets: a mosaic of them, or insets beside it.

use super::escape::EscapeJob;
use super::job::{Appetite, Pieces};
use super::overlaid::{Overlaid, rimmed};
use super::{Dispute, Job, Renderer, Ruling, Source, Wants};
use crate::error::Result;
use crate::escape::{Params, pixel_of, point_at};
use crate::gpu::Gpu;
use crate::math::{Band, Decimal, EscapeField, Field, Rect, Size, dot};
use crate::paint::Fit;
use crate::paint::escape::Spread;
use crate::scene::{Atlas, EscapeScene, Family, Scene};

/// The tiles whose probes the mosaic's one set of colours is fitted to.
const PROBED_TILES: usize = 48;

const MOSAIC_PERIOD: f64 = 60.0;

pub struct AtlasJob<'a> {
    renderer: &'a Renderer,
    /// The plane of c, which also gives the iteration limit.
    plane: EscapeJob<'a>,
    escape: EscapeScene,
    layout: Layout,
}

enum Layout {
    /// Square tiles of this side from the image's corner, and their colours.
    Mosaic(u32, Option<Fit>),
    Insets(Vec<(Rect, [Decimal; 2])>),
}

pub fn plan<'a>(
    renderer: &'a Renderer,
    plane: EscapeJob<'a>,
    escape: &EscapeScene,
    atlas: &Atlas,
) -> Result<Box<dyn Job + 'a>> {
    let (size, mut escape) = (plane.scene().frame.size, escape.clone());
    escape.params.iterations = plane.scene().iterations();
    if atlas.insets.is_empty() {
        // Small tiles need calm colours for the Mandelbrot set to show in them.
        let style = &mut escape.style;
        style.spread = style.spread.or(Some(Spread::Period(MOSAIC_PERIOD)));
        (style.slope, style.shading) = (style.slope.or(Some(0.0)), style.shading.or(Some(0.0)));
        let side = size.width.div_ceil(atlas.columns);
        let mut job = AtlasJob { renderer, plane, escape, layout: Layout::Mosaic(side, None) };
        let (tiles, mut probes) = (job.tiles(size.rect()), EscapeField::new(0));
        for (rect, c) in tiles.iter().step_by(tiles.len().div_ceil(PROBED_TILES) | 1) {
            probes.append(job.julia(*rect, c)?.probe_widened(0)?);
        }
        job.layout = Layout::Mosaic(side, Some(Fit::new(&probes)));
        return Ok(Box::new(job));
    }

    // The left half of the points go down the left edge, and the rest down the right.
    let place = |c: &[Decimal; 2]| {
        let at = pixel_of(&escape.params, size, c);
        [at.re, at.im].map(|part| part.clamp(-1e6, 2e6) as f32)
    };
    let mut points: Vec<_> = atlas.insets.iter().map(|c| (place(c), c)).collect();
    points.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let rows = points.len().div_ceil(2);
    let side = (size.height * 9 / 10 / rows as u32).min(size.width / 5).max(1);
    let (mut insets, mut lines, mut dots) = (Vec::new(), Vec::new(), Vec::new());
    for (column, points) in points.chunks_mut(rows).enumerate() {
        points.sort_by(|a, b| a.0[1].total_cmp(&b.0[1]));
        let (gap, margin) = (
            size.height.saturating_sub(side * points.len() as u32) / (points.len() as u32 + 1),
            size.width / 60,
        );
        for (row, &(point, c)) in (0..).zip(&*points) {
            let rect = Rect::new(
                if column == 0 { margin } else { size.width - margin - side },
                gap + row * (side + gap),
                side,
                side,
            );
            let [left, top, right, bottom] =
                [rect.x, rect.y, rect.right(), rect.bottom()].map(|edge| edge as f32);
            lines.push(vec![
                [left, top],
                [right, top],
                [right, bottom],
                [left, bottom],
                [left, top],
            ]);
            lines.push(vec![[if column == 0 { right } else { left }, (top + bottom) / 2.0], point]);
            dots.push(dot(point));
            insets.push((rect, c.clone()));
        }
    }
    let unit = (size.width.min(size.height) as f32 / 600.0).max(1.0);
    let shapes = [rimmed(lines, unit, [0xff; 3]), rimmed(dots, 6.0 * unit, [0xff; 3])];
    let job = AtlasJob { renderer, plane, escape, layout: Layout::Insets(insets) };
    Ok(Box::new(Overlaid::new(Box::new(job), shapes.into_iter().flatten().collect())))
}

impl<'a> AtlasJob<'a> {
    /// The Julia sets that touch a rectangle.
    fn tiles(&self, rect: Rect) -> Vec<(Rect, [Decimal; 2])> {
        match &self.layout {
            Layout::Insets(insets) => insets
                .iter()
                .filter(|(inset, _)| inset.intersect(rect).is_some())
                .cloned()
                .collect(),
            &Layout::Mosaic(side, _) => {
                let centre = |tile: Rect| {
                    [tile.x, tile.y].map(|edge| f64::from(edge) + f64::from(side) / 2.0)
                };
                let with_c = |tile| {
                    (tile, point_at(&self.escape.params, self.scene().frame.size, centre(tile)))
                };
                rect.cells(Size::new(side, side)).map(with_c).collect()
            }
        }
    }

    fn julia(&self, tile: Rect, c: &[Decimal; 2]) -> Result<EscapeJob<'a>> {
        let (mut escape, mut scene) = (self.escape.clone(), self.scene().clone());
        let zoom = if escape.params.formula.is_polynomial() { "1.1" } else { "0.5" }.parse()?;
        let (re, im) = ("0".parse()?, "0".parse()?);
        escape.params = Params {
            c: Some(c.clone()),
            re,
            im,
            zoom,
            rotate: 0.0,
            stretch: [1.0, 0.0],
            ..escape.params
        };
        escape.params.escape_radius =
            escape.params.escape_radius.max(c[0].to_f64().hypot(c[1].to_f64()));
        (escape.atlas, scene.frame.size, scene.frame.window) = (None, tile.size(), None);
        scene.family = Family::Escape(escape.clone());
        let fit = if let Layout::Mosaic(_, fit) = self.layout { fit } else { None };
        EscapeJob::part_of_a_picture(self.renderer, &scene, &escape, fit)
    }
}

impl Job for AtlasJob<'_> {
    fn scene(&self) -> &Scene {
        self.plane.scene()
    }

    fn appetite(&self, on_gpu: bool, wants: Wants) -> Appetite {
        let appetite = self.plane.appetite(on_gpu, wants);
        // Each piece plans the tiles that it touches.
        if on_gpu {
            appetite
        } else {
            Appetite { pieces: Pieces::Parallel(Size::new(256, 256)), ..appetite }
        }
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let plane = matches!(self.layout, Layout::Insets(_))
            .then(|| self.plane.source(gpu, wants))
            .transpose()?;
        let gpu = gpu.cloned();
        Ok(Box::new(move |rect: Rect| {
            let blank = || Ok(wants.forms(self.scene()).blank(rect));
            let mut band = plane.as_ref().map_or_else(blank, |plane| plane.band(rect, &|_| ()))?;
            for (tile, c) in self.tiles(rect) {
                let (job, Some(part)) = (self.julia(tile, &c)?, tile.intersect(rect)) else {
                    continue;
                };
                let within = Rect { x: part.x - tile.x, y: part.y - tile.y, ..part };
                band.paste(&Band {
                    rect: part,
                    ..job.source(gpu.as_ref(), wants)?.band(within, &|_| ())?
                });
            }
            Ok(band)
        }))
    }

    fn dispute(&self, fields: [&Field; 2], index: usize) -> Option<Dispute> {
        self.plane.dispute(fields, index)
    }

    fn affordable_rulings(&self, typical_value: f64) -> usize {
        self.plane.affordable_rulings(typical_value)
    }

    fn settle(&self, (x, y): (u32, u32), values: [f64; 2]) -> Option<Ruling> {
        match self.tiles(Rect::new(x, y, 1, 1)).pop() {
            Some((tile, c)) => self.julia(tile, &c).ok()?.settle((x - tile.x, y - tile.y), values),
            None => self.plane.settle((x, y), values),
        }
    }
}
