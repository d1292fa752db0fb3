//! Rasterises a drawing over a picture.
//!
//! It works on a fixed grid of tiles, so that how a path is clipped, and with that every pixel, is
//! the same for any band or window.

use super::drawing::{Drawing, Ink};
use super::image::{Image, from_byte};
use super::rect::{Rect, Size};
use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, PremultipliedColorU8, Stroke,
    Transform,
};

pub const TILE: Size = Size::new(256, 64);

/// Left, top, right and bottom.
type Bounds = [f32; 4];

pub struct Rasteriser {
    pub drawing: Drawing,
    /// For each shape, the bounds of all its lines and of each.
    bounds: Vec<(Bounds, Vec<Bounds>)>,
}

fn join(boxes: impl Iterator<Item = Bounds>) -> Bounds {
    let nothing = [f32::MAX, f32::MAX, f32::MIN, f32::MIN];
    boxes.fold(nothing, |a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
}

fn touch(a: Bounds, b: Bounds) -> bool {
    a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3]
}

impl Rasteriser {
    pub fn new(drawing: Drawing) -> Self {
        let of_line = |line: &Vec<[f32; 2]>| join(line.iter().map(|&[x, y]| [x, y, x, y]));
        let of_lines =
            drawing.shapes.iter().map(|shape| shape.lines.iter().map(of_line).collect::<Vec<_>>());
        let bounds = of_lines.map(|lines| (join(lines.iter().copied()), lines)).collect();
        Self { drawing, bounds }
    }

    /// The drawing on its own background.
    pub fn picture(&self, rect: Rect) -> Image {
        let Some(background) = self.drawing.background else {
            let mut samples = vec![[0; 4]; rect.area()];
            self.for_each_inked(rect, |index, ink| {
                let ink = ink.demultiply();
                samples[index] = [ink.red(), ink.green(), ink.blue(), ink.alpha()].map(from_byte);
            });
            return Image { size: rect.size(), channels: 4, samples: samples.into_flattened() };
        };
        let samples = background.map(from_byte).repeat(rect.area());
        let mut image = Image { size: rect.size(), channels: 3, samples };
        self.draw_over(&mut image, rect);
        image
    }

    /// How much of each pixel it covers, out of 255.
    pub fn coverage(&self, rect: Rect) -> Vec<u64> {
        let mut coverage = vec![0; rect.area()];
        self.for_each_inked(rect, |index, ink| coverage[index] = ink.alpha().into());
        coverage
    }

    /// The image has no alpha.
    pub fn draw_over(&self, image: &mut Image, rect: Rect) {
        self.for_each_inked(rect, |index, ink| {
            for (sample, level) in image.samples[index * image.channels..].iter_mut().zip([
                ink.red(),
                ink.green(),
                ink.blue(),
            ]) {
                *sample = (u32::from(*sample) * u32::from(255 - ink.alpha()) / 255
                    + u32::from(from_byte(level)))
                .min(65_535) as u16;
            }
        });
    }

    fn for_each_inked(&self, rect: Rect, mut take: impl FnMut(usize, PremultipliedColorU8)) {
        for tile in rect.cells(TILE) {
            let Some((pixmap, part)) = self.tile(tile).zip(tile.intersect(rect)) else { continue };
            for (x, y) in (0..part.area()).map(|index| part.pixel_at(index)) {
                take(rect.index_of(x, y), pixmap.pixels()[tile.index_of(x, y)]);
            }
        }
    }

    /// `None` if nothing touches it.
    fn tile(&self, tile: Rect) -> Option<Pixmap> {
        let mut pixmap = None;
        let (left, top) = (tile.x as f32, tile.y as f32);
        for (shape, (whole, lines)) in self.drawing.shapes.iter().zip(&self.bounds) {
            let margin = 2.0 + if let Ink::Stroke { width } = shape.ink { width } else { 0.0 };
            let near = [
                left - margin,
                top - margin,
                tile.right() as f32 + margin,
                tile.bottom() as f32 + margin,
            ];
            if !touch(*whole, near) {
                continue;
            }
            let mut path = PathBuilder::new();
            for (line, _) in
                shape.lines.iter().zip(lines).filter(|(_, bounds)| touch(**bounds, near))
            {
                for (number, [x, y]) in outline_near(line, near).enumerate() {
                    if number == 0 {
                        path.move_to(x - left, y - top)
                    } else {
                        path.line_to(x - left, y - top)
                    }
                }
            }
            let Some(path) = path.finish() else { continue };
            let (mut paint, [red, green, blue]) = (Paint::default(), shape.colour);
            paint.set_color_rgba8(red, green, blue, (255.0 * shape.opacity).round() as u8);
            // The usual arithmetic rounds up, which many faint layers would add up.
            paint.force_hq_pipeline = shape.opacity < 0.1;
            pixmap = pixmap.or_else(|| Pixmap::new(tile.width, tile.height));
            let (pixmap, unmoved) = (pixmap.as_mut()?, Transform::identity());
            match shape.ink {
                Ink::Fill => pixmap.fill_path(&path, &paint, FillRule::Winding, unmoved, None),
                Ink::Stroke { width } => {
                    let stroke = Stroke {
                        width,
                        line_cap: LineCap::Round,
                        line_join: LineJoin::Round,
                        ..Stroke::default()
                    };
                    pixmap.stroke_path(&path, &paint, &stroke, unmoved, None);
                }
            }
        }
        pixmap
    }
}

/// Leaves out points where the line stays off one side of a box, which changes nothing within it.
fn outline_near(
    line: &[[f32; 2]],
    [left, top, right, bottom]: Bounds,
) -> impl Iterator<Item = [f32; 2]> {
    let sides = move |&[x, y]: &[f32; 2]| {
        u8::from(x < left)
            | u8::from(y < top) << 1
            | u8::from(x > right) << 2
            | u8::from(y > bottom) << 3
    };
    // The sides that every point since the last one kept is off.
    let mut shared = 0;
    line.iter().enumerate().filter_map(move |(at, point)| {
        shared &= sides(point) & line.get(at + 1).map_or(0, sides);
        (shared == 0).then(|| {
            shared = sides(point);
            *point
        })
    })
}
