//! Where a ray meets the land; the twin of shaders/landscape/trace.wgsl. It steps over the squares
//! of a pyramid of greatest heights, going down a level where it might touch one.

use super::land::surface;
use super::scenery::Scenery;
use crate::numeric::float::{clamp, max, min};
use crate::numeric::{Vec3, vec3};

pub const MISS: f32 = 1e30;

/// A ray that skims the ground for longer counts as a miss. Two must fit in lavapipe's loops.
pub const MAX_TURNS: i32 = 20_000;

impl Scenery {
    #[inline(always)]
    fn greatest(&self, level: u32, [x, y]: [i32; 2]) -> f32 {
        let across = 1_usize << (self.setting.levels - level);
        self.pyramid[(0x5555_5555 & (across * across - 1)) + y as usize * across + x as usize]
    }

    /// The first t in a cell at which the ray is on or under the surface.
    #[inline(always)]
    fn meet(&self, cell: [i32; 2], origin: Vec3, direction: Vec3, enters: f32, leaves: f32) -> f32 {
        let heights = self.corners(cell);
        let first = origin + direction * enters - vec3(cell[0] as f32, cell[1] as f32, 0.0);
        let (span, closing) = (leaves - enters, direction.x - direction.y);
        let fold =
            clamp((first.y - first.x) / if closing == 0.0 { 1e-12 } else { closing }, 0.0, span);
        let above = |at: Vec3| at.z - surface(heights, [at.x, at.y]);
        let (a, b, c) =
            (above(first), above(first + direction * fold), above(first + direction * span));
        if a <= 0.0 {
            enters
        } else if b <= 0.0 {
            enters + fold * a / (a - b)
        } else if c <= 0.0 {
            enters + fold + (span - fold) * b / (b - c)
        } else {
            MISS
        }
    }

    /// The distance along a ray of unit length, if that is less than `limit`.
    #[inline(always)]
    pub(super) fn trace(&self, start: Vec3, aim: Vec3, limit: f32) -> f32 {
        let setting = &self.setting;
        let direction = aim.map(|part| if part.abs() < 1e-9 { 1e-9 } else { part });
        let inverse = direction.map(|part| 1.0 / part);
        let (cells, [first_tile, last_tile]) =
            (setting.cells.map(|cells| cells as f32), setting.tiles.map(|tile| tile as f32));
        let near =
            (vec3(cells[0] * first_tile, cells[1] * first_tile, setting.bottom) - start) * inverse;
        let far = (vec3(cells[0] * (last_tile + 1.0), cells[1] * (last_tile + 1.0), setting.top)
            - start)
            * inverse;
        let mut t = max(max(min(near.x, far.x), min(near.y, far.y)), max(min(near.z, far.z), 0.0));
        let end = min(min(max(near.x, far.x), max(near.y, far.y)), min(max(near.z, far.z), limit));

        // The origin moves from copy to copy of the land, so that cells are always the first copy's.
        let (along, per) = ([direction.x, direction.y], [inverse.x, inverse.y]);
        let (mut origin, mut place) = ([start.x, start.y], [0.0; 2]);
        for k in 0..2 {
            let entered = origin[k] + along[k] * t;
            let shift = clamp((entered / cells[k]).floor(), first_tile, last_tile) * cells[k];
            (origin[k], place[k]) = (origin[k] - shift, clamp(entered - shift, 0.0, cells[k]));
        }
        let (mut cell, mut level) =
            (self.cell_of(place).0, if t == 0.0 { 0 } else { setting.levels });
        for _ in 0..MAX_TURNS {
            if t >= end {
                break;
            }
            let square = [cell[0] >> level, cell[1] >> level];
            let bounds =
                |k: usize| (square[k] << level, ((square[k] + 1) << level).min(setting.cells[k]));
            let wall = |k: usize| {
                (if along[k] > 0.0 { bounds(k).1 } else { bounds(k).0 } as f32 - origin[k]) * per[k]
            };
            let walls = [wall(0), wall(1)];
            let (leaves, ceiling) =
                (max(min(min(walls[0], walls[1]), end), t), self.greatest(level, square));
            let touches = start.z + min(direction.z * t, direction.z * leaves) <= ceiling;
            let descends = touches && level > 0;
            if touches && level == 0 {
                let hit =
                    self.meet(cell, vec3(origin[0], origin[1], start.z), direction, t, leaves);
                if hit < MISS {
                    return hit;
                }
            }
            let lands = if direction.z < 0.0 { (ceiling - start.z) * inverse.z } else { t };
            t = if descends { clamp(lands, t, leaves) } else { leaves };
            let (crossed, mut has_left_parent) = (usize::from(walls[0] > walls[1]), false);
            for k in 0..2 {
                let ((low, high), there) = (bounds(k), (origin[k] + along[k] * t).floor() as i32);
                // Rounding must not take the ray back, or it could go round in circles.
                cell[k] = match (along[k] > 0.0, k == crossed && !descends) {
                    (true, true) => high,
                    (false, true) => low - 1,
                    (true, false) => there.max(cell[k]).min(high - 1),
                    (false, false) => there.max(low).min(cell[k]),
                };
                has_left_parent |= cell[k] >> (level + 1) != square[k] >> 1;
                let copies = i32::from(cell[k] >= setting.cells[k]) - i32::from(cell[k] < 0);
                cell[k] -= copies * setting.cells[k];
                origin[k] -= copies as f32 * cells[k];
            }
            level = if descends {
                level - 1
            } else {
                (level + u32::from(has_left_parent)).min(setting.levels)
            };
        }
        MISS
    }
}
