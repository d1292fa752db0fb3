//! Where each frame of a zoom is, and the keyframes that it is made from.
//!
//! Keyframes have twice a frame's pixels each way and are an octave apart, counted from the deepest.

use crate::error::{Error, Result};
use crate::family::Scene;
use crate::family::capabilities::{FilmPosition, Motion};
use crate::io::Files;
use crate::numeric::{Decimal, spline};
use crate::raster::{Rect, Size};
use crate::render::{Film, Renderer, Task};

/// A frame's pixels, of which two keyframes hold eight times as many.
const MAX_FRAME_PIXELS: usize = 1 << 26;
const MAX_FRAME_SIDE: u32 = 1 << 15;

pub struct ZoomSchedule {
    /// Where every frame is a keyframe, as in a flight or a loop, the way has this many steps between frames.
    steps: Option<u32>,
    /// The deepest keyframe.
    pub deepest: Scene,
    pub frames: u32,
    /// Shares of the film's length, each with the octaves by which it is then wider than the deepest.
    knots: Vec<[f64; 2]>,
    /// The octaves of the keyframes that are needed, in the order of their use. Each is a keyframe.
    octaves: Vec<u32>,
}

/// What one frame shows.
pub struct FrameSources {
    pub outer: u64,
    /// The keyframe that fades in at the centre.
    pub inner: Option<u64>,
    /// The octaves by which the frame is narrower than the outer keyframe, from 0 to 1.
    pub advance: f64,
}

impl ZoomSchedule {
    pub fn new(scene: &Scene, film: &Film) -> Result<Self> {
        let Size { width, height } = scene.frame.size;
        if scene.frame.window.is_some() {
            return Err(Error::input("window: a film shows whole frames; set `window = none`"));
        }
        if scene.frame.size.rect().area() > MAX_FRAME_PIXELS || width.max(height) > MAX_FRAME_SIDE {
            return Err(Error::input(format!(
                "size: a frame is limited to {MAX_FRAME_SIDE} pixels a side and {MAX_FRAME_PIXELS} in all"
            )));
        }
        film.check_length()?;
        let zoom_of = |scene: &Scene| match scene.params.motion() {
            Some(Motion::Zoom(zoom)) => Ok(Some(zoom)),
            Some(Motion::Flight | Motion::Loop { .. }) => Ok(None),
            None => Err(Error::input(
                "a film needs an escape-time scene, an `ifs`, a flame, or `view = perspective` or wireframe",
            )),
        };
        let Some(last) = zoom_of(scene)? else {
            let is_loop = matches!(scene.params.motion(), Some(Motion::Loop { .. }));
            return Ok(Self {
                steps: Some(if is_loop { film.frames } else { (film.frames - 1).max(1) }),
                deepest: scene.clone(),
                frames: film.frames,
                knots: vec![[0.0; 2]; 2],
                octaves: Vec::new(),
            });
        };
        let mut start = scene.clone();
        start.set("zoom", &film.from, Files::NONE).map_err(|error| error.of_key("from"))?;
        let first = zoom_of(&start)?.unwrap_or_else(|| last.clone());
        let waypoints = scene.params.zoom_waypoints();
        let mut zooms = waypoints.zooms;
        for (share, zoom) in [(0.0, first), (1.0, last)] {
            zooms.extend(zooms.iter().all(|(own, _)| *own != share).then_some((share, zoom)));
        }
        zooms.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_deeper = |one: &Decimal, other: &Decimal| one.to_float_exp() > other.to_float_exp();
        let most = zooms
            .iter()
            .map(|(_, zoom)| zoom)
            .fold(&zooms[0].1, |most, zoom| if is_deeper(most, zoom) { most } else { zoom });
        // The system's logarithm could round differently on the machines of two shards.
        let knots = Vec::from_iter(zooms.iter().map(|(share, zoom)| {
            let ratio = most.to_float_exp() / zoom.to_float_exp();
            [*share, libm::log2(ratio.mantissa) + f64::from(ratio.exponent)]
        }));
        let mut deepest = scene.clone();
        deepest.set("zoom", &most.to_string(), Files::NONE)?;
        let mut schedule =
            Self { steps: None, deepest, frames: film.frames, knots, octaves: Vec::new() };
        if waypoints.changes_every_frame {
            return Ok(Self { steps: Some((film.frames - 1).max(1)), ..schedule });
        }
        schedule.deepest.frame.size = Size::new(2 * width, 2 * height);
        let used = (0..film.frames).flat_map(|frame| schedule.octaves_of(frame).0);
        let mut octaves: Vec<u32> = used.flatten().collect();
        octaves.sort_unstable_by_key(|&octave| schedule.order(octave));
        octaves.dedup();
        schedule.octaves = octaves;
        Ok(schedule)
    }

    /// Whether frames are resampled from keyframes.
    pub fn is_zoom(&self) -> bool {
        self.steps.is_none()
    }

    fn order(&self, octave: u32) -> i64 {
        if self.knots[0][1] > self.knots[self.knots.len() - 1][1] {
            -i64::from(octave)
        } else {
            octave.into()
        }
    }

    /// When this share of the film is left.
    fn octaves_left(&self, left: f64) -> f64 {
        match self.knots[..] {
            [[_, first], [_, last]] => first * left + last * (1.0 - left),
            _ => spline::interpolate(&self.knots, 1.0 - left).max(0.0),
        }
    }

    /// The octaves of a frame's outer and inner keyframes, and its advance.
    fn octaves_of(&self, frame: u32) -> ([Option<u32>; 2], f64) {
        let steps = f64::from(self.frames - 1);
        let at = |frame: f64| {
            self.octaves_left(if steps == 0.0 { 0.0 } else { (steps - frame) / steps })
        };
        let (frame, octaves) = (f64::from(frame), at(frame.into()));
        let (outer, advance) = (octaves.ceil() as u32, octaves.ceil() - octaves);
        // Frames that are octaves apart have nothing to fade between.
        let neighbour = at(if frame == 0.0 { 1.0 } else { frame - 1.0 });
        let fades = advance > 0.0 && steps > 0.0 && (octaves - neighbour).abs() < 1.0;
        ([Some(outer), fades.then(|| outer - 1)], advance)
    }

    pub fn sources_of(&self, frame: u32) -> FrameSources {
        if !self.is_zoom() {
            return FrameSources { outer: frame.into(), inner: None, advance: 0.0 };
        }
        let (keyframes, advance) = self.octaves_of(frame);
        let number = |octave| {
            self.octaves.partition_point(|&other| self.order(other) < self.order(octave)) as u64
        };
        let [outer, inner] = keyframes.map(|octave| octave.map(number));
        FrameSources { outer: outer.unwrap_or(0), inner, advance }
    }

    pub fn keyframe_count(&self) -> u64 {
        if self.is_zoom() { self.octaves.len() as u64 } else { self.frames.into() }
    }

    pub fn keyframe_rect(&self) -> Rect {
        self.deepest.frame.size.rect()
    }

    /// Where a keyframe is, as an [`Animation`](crate::family::capabilities::Animation) takes it.
    pub fn position(&self, keyframe: u64) -> FilmPosition {
        let frame_share = self.steps.map_or(0.0, |steps| f64::from(steps).recip());
        match self.steps.map(|steps| keyframe as f64 / f64::from(steps)) {
            Some(share) => {
                FilmPosition { share, octaves: self.octaves_left(1.0 - share), frame_share }
            }
            None => FilmPosition {
                share: 0.0,
                octaves: self.octaves[keyframe as usize].into(),
                frame_share,
            },
        }
    }

    /// The octaves of the widest keyframe.
    pub fn last_position(&self) -> f64 {
        self.knots.iter().fold(0.0, |most, &[_, octaves]| octaves.ceil().max(most))
    }
}

impl Task<'_> {
    pub(crate) fn schedule(&self) -> Result<ZoomSchedule> {
        let film = self.film.as_ref().ok_or_else(|| Error::input("a zoom needs its length"))?;
        self.scene.checked_rect()?;
        ZoomSchedule::new(self.scene, film)
    }

    /// Checks the task, and gives the scene that asks most of a device: that of a film's deepest keyframe.
    pub(crate) fn hardest_scene(&self) -> Result<Scene> {
        self.scene.checked_rect()?;
        Ok(if self.film.is_some() { self.schedule()?.deepest } else { self.scene.clone() })
    }
}

impl Renderer {
    /// Checks a task, and gives the renderer for its job.
    pub(crate) fn for_task(&self, task: &Task) -> Result<Self> {
        Ok(self.for_job(Some(&task.hardest_scene()?)))
    }
}
