//! What a page may ask for. page/protocol.d.ts declares the same for its scripts.

use crate::error::{Error, Result};
use crate::families::landscape::steering::CameraMove;
use crate::numeric::Complex;
use crate::raster::Size;
use serde::Deserialize;

/// In heights of the picture. No hand reaches farther.
const FARTHEST: f64 = 1e4;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Request {
    /// It has drawn a picture of the view.
    Seen,
    /// Pictures and states name the last edit that they show by its number.
    Edit {
        number: u32,
        edit: Edit,
    },
    /// The orbit of a point, and its Julia set with so many pixels a side.
    Inspect {
        at: Point,
        side: u32,
    },
    Minibrot {
        at: Point,
    },
    Thumbnails {
        sheet: u32,
        size: [u32; 2],
        of: Variants,
    },
    Export {
        size: [u32; 2],
        format: String,
        samples: Option<String>,
        film: Option<FilmLength>,
    },
    Cancel {
        work: Work,
    },
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Edit {
    /// The text of any file that holds a scene.
    Open {
        scene: String,
    },
    Resize {
        size: [u32; 2],
    },
    Set {
        key: String,
        value: String,
    },
    Unset {
        key: String,
    },
    Move {
        centre: Point,
        scale: f64,
        turn: f64,
    },
    /// Back to the view that the scene would choose for itself.
    Home,
    Camera {
        by: CameraMove,
    },
    /// Adds the camera to the path of a flight.
    Waypoint,
    /// `change` is all that has happened to a map's shape since the drag began.
    MoveMap {
        index: usize,
        begins: bool,
        change: [Point; 3],
    },
    Julia {
        at: Point,
    },
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Variants {
    /// The scene with each value of a key that has names for them.
    Values {
        key: String,
    },
    Mutations {
        seed: u32,
        amount: f64,
    },
    Scenes {
        scenes: Vec<String>,
    },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FilmLength {
    pub seconds: f64,
    pub fps: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Work {
    Export,
    Minibrot,
    Thumbnails,
}

/// From the centre of the picture in its heights, with y down.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "[f64; 2]")]
pub struct Point(pub Complex);

impl TryFrom<[f64; 2]> for Point {
    type Error = &'static str;

    fn try_from([x, y]: [f64; 2]) -> Result<Self, Self::Error> {
        let point = Complex::new(x, y);
        (point.max_part() <= FARTHEST)
            .then_some(Self(point))
            .ok_or("a point is too far from the picture")
    }
}

/// `limits` are the most pixels along a side and in all, for `what`.
pub fn checked_size(
    [width, height]: [u32; 2],
    (side, area): (u32, usize),
    what: &str,
) -> Result<Size> {
    let size = Size::new(width, height);
    if width.min(height) == 0 || width.max(height) > side || size.rect().area() > area {
        return Err(Error::input(format!(
            "{what} has from 1 to {side} pixels a side, and at most {area} in all"
        )));
    }
    Ok(size)
}
