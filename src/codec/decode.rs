//! Finds the picture that a code describes, by applying its maps again and again.

use super::blocks::{self, Block, CONTRAST_UNIT};
use super::container::{Code, plane_layout};
use super::deblock::{Deblocking, Seams};
use super::plane::{self, Plane};
use crate::error::Result;
use crate::math::{Image, Rect, Size};
use image::imageops::{FilterType, resize};
use image::{ImageBuffer, Luma};

/// Each round halves the size of the detail, and these are enough at the coded size.
const ROUNDS: u32 = 8;

/// The picture at `scale` times its size. Other scales than whole ones are reduced from the next.
pub fn decompress(code: &Code, scale: f64) -> Result<Image> {
    let (size, whole) = (code.size_at(scale)?, code.size_at(scale.ceil())?);
    let decode = |(index, blocks): (usize, &Vec<Block>)| {
        // The maps make up the resolution that chroma lacks, too.
        let scale = scale.ceil() as u32 * if index == 0 { 1 } else { 2 };
        let plane =
            fixed_point(blocks, plane_layout(code.size, 0, index).0, code.deblocking, scale);
        if size == whole {
            return plane;
        }
        let cropped =
            ImageBuffer::from_fn(whole.width, whole.height, |x, y| Luma([plane.at(x, y) / 255.0]));
        let reduced = resize(&cropped, size.width, size.height, FilterType::CatmullRom);
        Plane { size, values: reduced.iter().map(|value| value * 255.0).collect() }
    };
    Ok(plane::image(&code.planes.iter().enumerate().map(decode).collect::<Vec<_>>(), size))
}

pub(super) fn fixed_point(
    blocks: &[Block],
    coded: Size,
    deblocking: Deblocking,
    scale: u32,
) -> Plane {
    let (size, padded) = (coded.rect().scaled(scale).size(), blocks::padded(coded));
    let half = Size::new(padded.width / 2, padded.height / 2);
    let visible = || {
        blocks
            .iter()
            .filter_map(|block| Some((block, block.rect.scaled(scale).intersect(size.rect())?)))
    };
    let across = Seams::new(size.height, visible().map(|(_, rect)| rect));
    let down = Seams::new(
        size.width,
        visible().map(|(_, rect)| Rect::new(rect.y, rect.x, rect.height, rect.width)),
    );

    let mut plane = Plane { size, values: vec![0.0; size.rect().area()] };
    for _ in 0..ROUNDS + scale.next_power_of_two().ilog2() {
        let domains = plane.halved(half.rect().scaled(scale).size());
        for (block, rect) in visible() {
            let (shape, map) = (block.rect.scaled(scale).size(), block.map.unwrap_or_default());
            let corner = block
                .map
                .map(|map| blocks::domain(block.rect, map.position, half).map(|edge| edge * scale));
            let sum = |[x, y]: [u32; 2]| {
                domains
                    .rows(Rect::new(x, y, shape.width, shape.height))
                    .map(|row| row.iter().sum::<f32>())
                    .sum::<f32>()
            };
            let (mean, contrast) = (
                corner.map_or(0.0, sum) / shape.rect().area() as f32,
                f32::from(map.contrast) / CONTRAST_UNIT as f32,
            );
            for y in 0..rect.height {
                let row = &mut plane.values[size.rect().index_of(rect.x, rect.y + y)..]
                    [..rect.width as usize];
                let Some([left, top]) = corner else {
                    row.fill(block.brightness);
                    continue;
                };
                for (x, value) in (0..).zip(row) {
                    let (u, v) = blocks::source(map.isometry, shape, x, y);
                    *value = (block.brightness + contrast * (domains.at(left + u, top + v) - mean))
                        .clamp(0.0, 255.0);
                }
            }
        }
        deblocking.apply(&mut plane, &across, scale as usize);
        plane = plane.transposed();
        deblocking.apply(&mut plane, &down, scale as usize);
        plane = plane.transposed();
    }
    plane
}
