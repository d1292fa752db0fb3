//! A grid of windows that share their edges, as the tiles of a terrain do.

use super::scene::Scene;
use crate::error::{KeyError, Result};
use crate::raster::{Content, Rect};

/// How many tiles a height field is cut into. Each has the last column or row of its neighbour as its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tiles {
    columns: u32,
    rows: u32,
}

impl Tiles {
    pub(crate) const ONE: Self = Self { columns: 1, rows: 1 };
    const MAX_SIDE: u32 = 64;

    /// Up to 64 each way.
    pub fn new(columns: u32, rows: u32) -> Result<Self, KeyError> {
        match [columns, rows].iter().all(|count| (1..=Self::MAX_SIDE).contains(count)) {
            true => Ok(Self { columns, rows }),
            false => Err(KeyError::out_of_range(
                "tiles",
                format!("there are from 1 to {} each way", Self::MAX_SIDE),
            )),
        }
    }

    /// The tiles from left to right.
    pub fn columns(self) -> u32 {
        self.columns
    }

    /// The tiles from top to bottom.
    pub fn rows(self) -> u32 {
        self.rows
    }

    /// What Unreal expects at the end of a tile's name, such as `_x1_y0`.
    pub fn suffix(column: u32, row: u32) -> String {
        format!("_x{column}_y{row}")
    }

    /// The column, the row and the scene of each tile of a map of terrain, or of its window.
    pub fn of(self, scene: &Scene) -> Result<Vec<(u32, u32, Scene)>, KeyError> {
        let rect = scene.checked_rect()?;
        if !matches!(scene.content(), Content::Heights(_)) {
            return Err(KeyError::conflict("tiles", "they are for a map of terrain"));
        }
        let sides = [(rect.width, self.columns), (rect.height, self.rows)];
        let [width, height] =
            sides.map(|(points, count)| ((points - 1 + count / 2) / count).max(1));
        if (width * self.columns + 1, height * self.rows + 1) != (rect.width, rect.height) {
            let (across, down) = (width * self.columns + 1, height * self.rows + 1);
            let cause = format!(
                "tiles share their edges, so {}x{} points cannot be cut evenly; {across}x{down} can",
                rect.width, rect.height
            );
            return Err(KeyError::conflict("tiles", cause));
        }
        let tile = |(column, row): (u32, u32)| {
            let mut tile = scene.clone();
            let window =
                Rect::new(rect.x + column * width, rect.y + row * height, width + 1, height + 1);
            tile.frame.window = Some(window).filter(|&own| own != scene.frame.size.rect());
            (column, row, tile)
        };
        Ok((0..self.rows)
            .flat_map(|row| (0..self.columns).map(move |column| (column, row)))
            .map(tile)
            .collect())
    }
}
