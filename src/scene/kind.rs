//! The kinds of scene, and the keys that each has.

use super::keys::{KeyInfo, infos};
use super::{
    DrawScene, EscapeScene, FIGURES, Frame, IfsScene, Scatter, TerrainScene, ViewScene, clouds,
    plane,
};
use crate::growth::Figure;

/// The value of the `fractal` key, which is also the name of a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mandelbrot,
    Julia,
    Atlas,
    Ifs,
    Terrain,
    Clouds,
    Draw(Figure),
}

impl Kind {
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Mandelbrot, Self::Julia, Self::Atlas, Self::Ifs, Self::Terrain, Self::Clouds]
            .into_iter()
            .chain(FIGURES.map(|info| Self::Draw(info.figure)))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Mandelbrot => "mandelbrot",
            Self::Julia => "julia",
            Self::Atlas => "atlas",
            Self::Ifs => "ifs",
            Self::Terrain => "terrain",
            Self::Clouds => "clouds",
            Self::Draw(figure) => FIGURES[figure as usize].name,
        }
    }

    pub fn command(self) -> &'static str {
        if matches!(self, Self::Draw(_)) { "draw" } else { self.name() }
    }

    /// Its keys, in the order in which they are applied and written.
    pub fn keys(self) -> Vec<KeyInfo> {
        let view_keys = |is_wanted: fn(&str) -> bool| {
            infos(ViewScene::KEYS).into_iter().filter(|key| is_wanted(key.name)).collect()
        };
        // Only terrain wraps.
        let relief_keys = || view_keys(|name| name != "tile");
        let own = match self {
            Self::Mandelbrot => {
                [infos(plane::FORMULA_KEYS), infos(EscapeScene::KEYS), relief_keys()].concat()
            }
            Self::Atlas => {
                let samples = view_keys(|name| name == "samples");
                [
                    infos(plane::FORMULA_KEYS),
                    infos(plane::ATLAS_KEYS),
                    infos(EscapeScene::KEYS),
                    samples,
                ]
                .concat()
            }
            Self::Julia => [
                infos(plane::FORMULA_KEYS),
                infos(EscapeScene::JULIA_KEYS),
                infos(plane::ORBIT_KEYS),
                infos(EscapeScene::KEYS),
                infos(Scatter::KEYS),
                relief_keys(),
            ]
            .concat(),
            Self::Terrain => [infos(TerrainScene::KEYS), infos(ViewScene::KEYS)].concat(),
            Self::Clouds => {
                let shared = infos(TerrainScene::KEYS)
                    .into_iter()
                    .filter(|key| clouds::SHARED_KEYS.contains(&key.name))
                    .map(|key| KeyInfo {
                        help: if key.name == "method" { clouds::METHOD_HELP } else { key.help },
                        ..key
                    });
                infos(clouds::KEYS).into_iter().chain(shared).collect()
            }
            Self::Draw(figure) => {
                let own = [FIGURES[figure as usize].keys, &["palette", "background"]].concat();
                infos(DrawScene::KEYS).into_iter().filter(|key| own.contains(&key.name)).collect()
            }
            Self::Ifs => [infos(IfsScene::KEYS), infos(Scatter::KEYS)].concat(),
        };
        let has_corners = matches!(self, Self::Mandelbrot | Self::Julia | Self::Atlas);
        [own, infos(Frame::KEYS), infos(if has_corners { plane::CORNER_KEYS } else { &[] })]
            .concat()
    }
}
