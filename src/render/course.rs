//! Where each frame of a zoom is, and the keyframes that it is made from.
//!
//! Keyframes have twice a frame's pixels each way and are an octave apart, counted from the deepest.

use crate::error::{Error, Result};
use crate::math::{Decimal, Rect, Size};
use crate::scene::Scene;
use serde::{Deserialize, Serialize};

/// A frame's pixels, of which two keyframes hold eight times as many.
const MAX_FRAME_PIXELS: usize = 1 << 26;
const MAX_FRAME_SIDE: u32 = 1 << 15;

/// A zoom from one magnification to the scene's, at a steady rate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Film {
    pub from: String,
    pub frames: u32,
    pub fps: f64,
}

impl Film {
    pub const MAX_FRAMES: u32 = 1_000_000;
}

pub struct Course {
    /// A flight has no keyframes: each frame is a sheet.
    pub is_flight: bool,
    /// The deepest keyframe.
    pub deepest: Scene,
    pub frames: u32,
    /// The octaves by which the first and the last frame are wider than the deepest.
    ends: [f64; 2],
    /// The octaves of the keyframes that are needed, in the order of their use. Each is a sheet.
    octaves: Vec<u32>,
}

/// What one frame shows.
pub struct Shot {
    pub outer: u64,
    /// The keyframe that fades in at the centre.
    pub inner: Option<u64>,
    /// The octaves by which the frame is narrower than the outer keyframe, from 0 to 1.
    pub advance: f64,
}

impl Course {
    pub fn new(scene: &Scene, film: &Film) -> Result<Self> {
        let Size { width, height } = scene.frame.size;
        if scene.frame.window.is_some() {
            return Err(Error::input("window: a film shows whole frames; add --window none"));
        }
        if scene.frame.size.rect().area() > MAX_FRAME_PIXELS || width.max(height) > MAX_FRAME_SIDE {
            return Err(Error::input(format!(
                "size: a frame is limited to {MAX_FRAME_SIDE} pixels a side and {MAX_FRAME_PIXELS} in all"
            )));
        }
        if !(1..=Film::MAX_FRAMES).contains(&film.frames) {
            return Err(Error::input(format!(
                "seconds times fps is {} frames, and must be from 1 to {}",
                film.frames,
                Film::MAX_FRAMES
            )));
        }
        if scene.landscape().is_some() {
            return Ok(Self {
                is_flight: true,
                deepest: scene.clone(),
                frames: film.frames,
                ends: [0.0; 2],
                octaves: Vec::new(),
            });
        }
        let escape = scene.escape().ok().filter(|escape| escape.is_plain()).ok_or_else(|| {
            Error::input(
                "a zoom needs an escape-time scene, and a flight --view perspective or wireframe",
            )
        })?;
        let mut start = scene.clone();
        start.set("zoom", &film.from, "".as_ref()).map_err(|error| error.at("from"))?;
        let ratio = |to: &Decimal, from: &Decimal| to.to_wide() / from.to_wide();
        let ratio = ratio(&escape.params.zoom, &start.escape()?.params.zoom);
        // The system's logarithm could round differently on the machines of two shards.
        let depth = libm::log2(ratio.mantissa) + f64::from(ratio.exponent);
        let (mut deepest, ends) =
            if depth < 0.0 { (start, [0.0, -depth]) } else { (scene.clone(), [depth, 0.0]) };
        deepest.frame.size = Size::new(2 * width, 2 * height);

        let mut course =
            Self { is_flight: false, deepest, frames: film.frames, ends, octaves: Vec::new() };
        let used = (0..film.frames).flat_map(|frame| course.keyframes(frame).0);
        let mut octaves: Vec<u32> = used.flatten().collect();
        octaves.sort_unstable_by_key(|&octave| course.order(octave));
        octaves.dedup();
        course.octaves = octaves;
        Ok(course)
    }

    fn order(&self, octave: u32) -> i64 {
        if self.ends[0] > self.ends[1] { -i64::from(octave) } else { octave.into() }
    }

    /// The octaves of a frame's outer and inner keyframes, and its advance.
    fn keyframes(&self, frame: u32) -> ([Option<u32>; 2], f64) {
        let ([first, last], steps) = (self.ends, f64::from(self.frames - 1));
        let left = if steps == 0.0 { 0.0 } else { (steps - f64::from(frame)) / steps };
        let octaves = first * left + last * (1.0 - left);
        let (outer, advance) = (octaves.ceil() as u32, octaves.ceil() - octaves);
        // Frames that are octaves apart have nothing to fade between.
        let fades = advance > 0.0 && (first - last).abs() < steps;
        ([Some(outer), fades.then(|| outer - 1)], advance)
    }

    pub fn shot(&self, frame: u32) -> Shot {
        if self.is_flight {
            return Shot { outer: frame.into(), inner: None, advance: 0.0 };
        }
        let (keyframes, advance) = self.keyframes(frame);
        let sheet = |octave| {
            self.octaves.partition_point(|&other| self.order(other) < self.order(octave)) as u64
        };
        let [outer, inner] = keyframes.map(|octave| octave.map(sheet));
        Shot { outer: outer.unwrap_or(0), inner, advance }
    }

    pub fn sheets(&self) -> u64 {
        if self.is_flight { self.frames.into() } else { self.octaves.len() as u64 }
    }

    pub fn sheet_rect(&self) -> Rect {
        self.deepest.frame.size.rect()
    }

    /// The octaves by which a sheet is wider than the deepest.
    pub fn octaves(&self, sheet: u64) -> u32 {
        self.octaves[sheet as usize]
    }

    pub fn widest(&self) -> u32 {
        self.ends[0].max(self.ends[1]).ceil() as u32
    }
}
