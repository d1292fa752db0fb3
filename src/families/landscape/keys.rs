//! The keys that show a height field in three dimensions.

use super::camera::Pose;
use super::params::{DEFAULT_VIEW, Projection, ViewParams};
use super::scenery::MAX_SIDE;
use crate::error::{KeyError, Parsed, Result, ValueError};
use crate::family::{Key, Syntax, lens};
use crate::io::values::{self, MAX_SAMPLES};
use crate::raster::Size;

/// In sides of the land.
pub const FARTHEST: f64 = 100.0;
const MAX_TILES: u32 = 64;
const MAX_WAYPOINTS: usize = 10_000;

fn read_grid(text: &str) -> Parsed<Size> {
    let size = values::size(text)?;
    if size.width.min(size.height) < 2 || size.width.max(size.height) > MAX_SIDE {
        return Err(ValueError::out_of_range(format!(
            "a grid has from 2 to {MAX_SIDE} points a side"
        )));
    }
    Ok(size)
}

fn read_path(text: &str) -> Parsed<Vec<Pose>> {
    if text.split(';').count() > MAX_WAYPOINTS {
        return Err(ValueError::out_of_range(format!(
            "a path is limited to {MAX_WAYPOINTS} waypoints"
        )));
    }
    let waypoint = |text| {
        let [x, y, z, heading, pitch] = values::numbers(text, "X,Y,Z,HEADING,PITCH", -1e4..=1e4)?;
        let is_sane = [x, y, z].iter().all(|part| part.abs() <= FARTHEST) && pitch.abs() <= 90.0;
        let pose = is_sane.then_some(Pose { position: [x, y, z], heading, pitch });
        pose.ok_or_else(|| {
            ValueError::out_of_range(format!(
                "a waypoint is within {FARTHEST} sides of the land, and its pitch within 90"
            ))
        })
    };
    text.split(';').filter(|row| !row.trim().is_empty()).map(waypoint).collect()
}

impl ViewParams {
    /// Going back to a map drops the camera's settings, so that a flag can undo what a file sets.
    fn set_projection(&mut self, projection: Projection) -> Parsed<()> {
        if projection == Projection::Map && !self.is_flat() {
            *self = DEFAULT_VIEW;
        }
        self.projection = projection;
        Ok(())
    }

    /// Refuses a setting that the view would ignore.
    pub fn check(&self, wraps: bool) -> Result<(), KeyError> {
        let is_given = |key: &Key<Self>| key.info.name != "samples" && (key.get)(self).is_some();
        if self.is_flat()
            && *self != (Self { samples: self.samples, ..DEFAULT_VIEW })
            && let Some(key) = Self::keys().into_iter().find(is_given)
        {
            return Err(KeyError::conflict(
                key.info.name,
                "it needs `view = perspective` or wireframe",
            ));
        }
        if self.tiles > 1 && self.is_cut() {
            return Err(KeyError::conflict("tile", "only a square `floor-plan` can be repeated"));
        }
        if self.tiles > 1 && !wraps {
            return Err(KeyError::conflict("tile", "only terrain with `wrap` can be repeated"));
        }
        Ok(())
    }

    pub fn keys() -> Vec<Key<Self>> {
        let default = DEFAULT_VIEW;
        let rows =
            |path: &Vec<Pose>| path.iter().map(|pose| pose.to_array().to_vec()).collect::<Vec<_>>();
        vec![
            Key::computed(
                "view",
                Syntax::choice().unless(Projection::Map),
                "From above, or as a landscape in three dimensions [default: map]",
                |view: &Self| Some(view.projection),
                Self::set_projection,
            ),
            Key::computed(
                "samples",
                Syntax::whole("N", 1..=MAX_SAMPLES),
                "Samples in each pixel, averaged in linear light; raw outputs keep the centre's [default: 1; in three dimensions 4, or 2 with a biome]",
                |view| view.samples,
                |view, samples| {
                    view.set_samples(samples);
                    Ok(())
                },
            ),
            Key::new(
                "grid",
                lens!(grid),
                Syntax::size(read_grid).or_auto(),
                "Points of the land that a camera sees; --size is then the picture's [default: 1025; escape time 1537x1025]",
            ),
            Key::new(
                "levels",
                lens!(levels),
                Syntax::whole("K|auto", 0..=12).or_auto(),
                "Stop the subdivision at 2^K cells a side [default: auto, all; for a wireframe 6]",
            ),
            Key::new(
                "floor-plan",
                lens!(floor_plan),
                Syntax::choice().unless(default.floor_plan),
                "The outline of a wireframe, which is cut from the middle of the map [default: square]",
            ),
            Key::new(
                "position",
                lens!(placement.position),
                Syntax::numbers("X,Y,Z", -FARTHEST..=FARTHEST).or_auto(),
                "The camera's, from the map's top left and up from the sea, in sides of the land [default: auto]",
            ),
            Key::new(
                "heading",
                lens!(placement.heading),
                Syntax::degrees().or_auto(),
                "Where the camera looks, clockwise from the top of the map [default: auto]",
            ),
            Key::new(
                "pitch",
                lens!(placement.pitch),
                Syntax::degrees_in(-90.0..=90.0).or_auto(),
                "Up from the horizon; -90 looks straight down [default: auto]",
            ),
            Key::new(
                "fov",
                lens!(placement.field_of_view),
                Syntax::degrees_in(1.0..=160.0).unless(default.placement.field_of_view),
                "The field of view across the picture [default: 55]",
            ),
            Key::computed(
                "path",
                Syntax::new("X,Y,Z,HEADING,PITCH...", read_path, rows).or_none(),
                "A waypoint of the camera in a flight; repeat it for each",
                |view| (!view.path.is_empty()).then(|| Some(view.path.clone())),
                |view, path| {
                    view.path = path.unwrap_or_default();
                    Ok(())
                },
            ),
            Key::new(
                "exaggeration",
                lens!(exaggeration),
                Syntax::number("FACTOR", 0.01..=20.0).unless(default.exaggeration),
                "Multiplies the heights, which are first fitted to the land's side [default: 1]",
            ),
            Key::new(
                "sun-height",
                lens!(sun_height),
                Syntax::degrees_in(1.0..=90.0).unless(default.sun_height),
                "Above the horizon; --light-angle gives its direction [default: 24]",
            ),
            Key::new(
                "haze",
                lens!(haze),
                Syntax::number("FACTOR", 0.0..=100.0).unless(default.haze),
                "How thick the air is [default: 1]",
            ),
            Key::new(
                "cover",
                lens!(cover),
                Syntax::number("0..1", 0.0..=1.0).unless(default.cover),
                "The share of the sky that is cloud [default: 0.35]",
            ),
            Key::new(
                "texture",
                lens!(texture),
                Syntax::image().or_none(),
                "A PNG or JPEG to drape over the land",
            ),
            Key::new(
                "tile",
                lens!(tiles),
                Syntax::whole("N", 1..=MAX_TILES).unless(default.tiles),
                "Repeat wrapped terrain N by N times around the camera's copy",
            ),
        ]
    }
}
