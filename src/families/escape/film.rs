//! The waypoints of a zoom video: where it is, and how it is turned and coloured, at some share of its length.

use super::coordinates::read_zoom;
use super::settings_text::split_settings;
use super::style::Style;
use crate::colour::{Palette, read_palette};
use crate::error::{Parsed, ValueError, quoted};
use crate::io::Files;
use crate::io::values::number;
use crate::numeric::{Decimal, spline};
use std::fmt;

pub const MAX_WAYPOINTS: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct FilmWaypoint {
    /// Of the film's length.
    pub percent: f64,
    pub zoom: Option<Decimal>,
    /// Degrees and turns to add to the scene's rotation and to its palette's offset.
    turn: Option<f64>,
    offset: Option<f64>,
    palette: Option<Palette>,
}

impl FilmWaypoint {
    pub fn read(text: &str, files: Files) -> Parsed<Self> {
        let (time, settings) = split_settings(text, &["zoom", "turn", "offset", "palette"]);
        let Some(percent) = time.strip_suffix('%').filter(|_| !settings.is_empty()) else {
            return Err(ValueError::malformed(format!(
                "{} is not a share of the film with zoom=, turn=, offset= or palette=, such as \"50% zoom=1e10\"",
                quoted(text)
            )));
        };
        let mut own = Self {
            percent: number(percent, 0.0..=100.0)?,
            zoom: None,
            turn: None,
            offset: None,
            palette: None,
        };
        for (name, value) in settings {
            match name {
                "zoom" => read_zoom(value).map(|zoom| own.zoom = Some(zoom)),
                "turn" => number(value, -1e9..=1e9).map(|turn| own.turn = Some(turn)),
                "offset" => number(value, -1e9..=1e9).map(|offset| own.offset = Some(offset)),
                _ => read_palette(value, files).map(|palette| own.palette = Some(palette)),
            }
            .map_err(|error| error.at(name))?;
        }
        Ok(own)
    }

    /// Whether keyframes, which neighbouring frames share, cannot show it.
    pub fn changes_every_frame(&self) -> bool {
        self.turn.is_some() || self.offset.is_some() || self.palette.is_some()
    }
}

impl fmt::Display for FilmWaypoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}%", self.percent)?;
        let settings = [
            ("zoom", self.zoom.as_ref().map(Decimal::to_string)),
            ("turn", self.turn.map(|turn| turn.to_string())),
            ("offset", self.offset.map(|offset| offset.to_string())),
            ("palette", self.palette.as_ref().map(|palette| palette.words().join(","))),
        ];
        settings.into_iter().try_for_each(|(name, value)| {
            value.map_or(Ok(()), |value| write!(formatter, " {name}={value}"))
        })
    }
}

/// The turn and the colours at a share of the film. They start as the scene's, and stay as the last waypoint
/// leaves them. The waypoints must be in order.
pub fn turn_and_style(waypoints: &[FilmWaypoint], style: &Style, share: f64) -> (f64, Style) {
    let percent = 100.0 * share;
    let along = |value: fn(&FilmWaypoint) -> Option<f64>| {
        let knots = waypoints.iter().filter_map(|own| Some([own.percent, value(own)?]));
        spline::interpolate(&Vec::from_iter([[0.0; 2]].into_iter().chain(knots)), percent)
    };
    let palettes = waypoints.iter().filter_map(|own| Some((own.percent, own.palette.as_ref()?)));
    let palettes = Vec::from_iter([(0.0, &style.palette)].into_iter().chain(palettes));
    let next = palettes.partition_point(|&(at, _)| at <= percent);
    let (start, from) = palettes[next - 1];
    let palette = palettes.get(next).map_or(from.clone(), |&(end, to)| {
        from.mixed(to, ((percent - start) / (end - start)) as f32)
    });
    (
        along(|own| own.turn),
        Style { palette, offset: style.offset + along(|own| own.offset), ..style.clone() },
    )
}
