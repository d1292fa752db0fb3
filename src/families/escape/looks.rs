//! Finished colourings for escape times, which suit any view.

use super::layers::Layer;
use super::measures::{Measures, Trap};
use super::params::EscapeParams;
use super::style::{InteriorColouring, Spread, Style};
use crate::choice::choices;
use crate::colour::{Colour, read_palette};
use crate::error::Parsed;
use crate::io::Files;

choices! {
    /// A finished colouring.
    pub enum Look {
        /// Warm and cool bands with a sheen of fine stripes.
        Silk = "silk",
        /// Tongues of fire that lick outwards from the set.
        Flame = "flame",
        /// Polished gold in relief.
        Gold = "gold",
        /// White frost on deep blue.
        Frost = "frost",
        /// Black lines on paper.
        Ink = "ink",
        /// Filaments that glow in the dark.
        Neon = "neon",
        /// Veined stone.
        Marble = "marble",
        /// Rings of coloured light, inside the set too.
        Opal = "opal",
        /// Panes of glass between lead lines.
        StainedGlass = "stained-glass",
    }
}

struct Recipe {
    palette: &'static str,
    cycles: f64,
    /// The strengths of shading and of slope lighting.
    light: [f64; 2],
    interior: u32,
    layers: &'static [&'static str],
}

impl Look {
    fn recipe(self) -> Recipe {
        let plain =
            Recipe { palette: "nebula", cycles: 1.0, light: [0.85, 0.5], interior: 0, layers: &[] };
        match self {
            Self::Silk => Recipe {
                palette: "#0b1d4a,#1c6e9c,#8fd8d2,#fff3d6,#f2a541,#c8402f,#5a1846",
                light: [0.6, 0.6],
                layers: &["v = 0.12 + 0.76stripes, rgb(v, v, v) blend=overlay opacity=0.85"],
                ..plain
            },
            Self::Flame => Recipe {
                palette: "#060209,#3d0a1c,#a11d14,#f2700f,#ffcf4a,#fffbe6",
                light: [0.3, 0.25],
                layers: &["0.55triangle + 0.5min(time, 1) - 0.05 repeat=false"],
                ..plain
            },
            Self::Gold => Recipe {
                palette: "#140a02,#5c3407,#b9801a,#f2cc5e,#fffbe0",
                light: [0.7, 0.5],
                interior: 0x0c0602,
                layers: &[
                    "k = re(normal*(-0.5 - 0.87i)), 0.3 + 0.2k + 0.25stripes + 0.3max(k, 0)^8 repeat=false",
                ],
                ..plain
            },
            Self::Frost => Recipe {
                palette: "#030b24,#0e3570,#3b8fcb,#b5e6f5,#ffffff",
                light: [0.0, 0.35],
                interior: 0x02061a,
                layers: &[
                    "0.65min(time, 1) + 0.45curvature*(0.4 + min(time, 1)) - 0.05 repeat=false",
                ],
                ..plain
            },
            Self::Ink => Recipe {
                palette: "#f6f0e1,#e9dfc8",
                light: [1.0, 0.12],
                interior: 0xf6f0e1,
                layers: &[
                    "v = 1 - 0.5smoothstep(0.35, 1.1, stripes), rgb(v, v, 0.1 + 0.9v) blend=multiply",
                ],
                ..plain
            },
            Self::Neon => Recipe {
                palette: "#2b5cff,#00e5ff,#5cffb0,#ffe14d,#ff3d8b,#a43dff",
                cycles: 1.5,
                light: [0.0, 0.0],
                layers: &[
                    "v = 0.03 + 1.4/(1 + sqrt(600distance/height)), rgb(v, v, v) blend=multiply",
                    "v = 0.3/(1 + 2500distance/height), rgb(v, v, v) blend=screen",
                ],
                ..plain
            },
            Self::Marble => Recipe {
                palette: "#f4f1e8@0,#cfd8cc@0.22,#4f8572@0.4,#12332e@0.48,#c9a24e@0.52,#efe6d2@0.62,#b9b7b0@0.85",
                light: [0.7, 0.3],
                interior: 0x0b1917,
                layers: &["turns + 0.7curvature"],
                ..plain
            },
            Self::Opal => Recipe {
                palette: "#12103a,#4636a8,#3aa6e0,#a8f5dc,#fff6e0,#ffb38a,#e0559c",
                light: [0.6, 0.45],
                layers: &["turns + 0.9sqrt(trap)"],
                ..plain
            },
            Self::StainedGlass => Recipe {
                palette: "#1646b8,#13a0a8,#5cb83a,#f5c518,#ee7a1c,#cf2040,#7a2aa8",
                light: [0.85, 0.2],
                layers: &[
                    "turns + 0.16frac(0.618floor(4angle) + 0.41n)",
                    "f = frac(smooth), g = frac(4angle), k = f*(1 - f)*g*(1 - g), \
                     pane = smoothstep(0.002, 0.008, k)*(0.75 + 5k), \
                     v = mix(0.85, pane, smoothstep(0, 0.002, distance/height)), rgb(v, v, v) blend=multiply",
                ],
                ..plain
            },
        }
    }

    /// Replaces all the colours, and how they are measured.
    pub(super) fn apply(self, params: &mut EscapeParams) -> Parsed<()> {
        let Recipe { palette, cycles, light: [shading, slope], interior, layers } = self.recipe();
        params.style = Style {
            palette: read_palette(palette, Files::NONE)?,
            spread: Some(Spread::Cycles(cycles)),
            shading: Some(shading),
            slope: Some(slope),
            interior: Colour::hex(interior),
            interior_colouring: if self == Self::Opal {
                InteriorColouring::Multiplier
            } else {
                InteriorColouring::Flat
            },
            layers: layers.iter().copied().map(Layer::built_in).collect(),
            ..Style::default()
        };
        let trap = if self == Self::Opal { Trap::Circle } else { Trap::Point };
        params.measured =
            Measures { channels: params.measured.channels, trap, ..Measures::default() };
        Ok(())
    }
}
