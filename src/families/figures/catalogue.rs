//! What differs between the figures: their help, keys, sizes and colours.

use super::geometry::FigureName;
use crate::raster::Size;

pub struct FigureInfo {
    pub figure: FigureName,
    pub about: &'static str,
    pub example: &'static str,
    /// Besides `palette` and `background`.
    pub keys: &'static [&'static str],
    pub size: Size,
    /// The background, and then the palette.
    pub colours: &'static [u32],
}

const WIDE: Size = Size::new(1920, 1080);
const SQUARE: Size = Size::new(1200, 1200);
const CURVE_KEYS: &[&str] = &["levels", "initiator", "generator", "line-width"];

/// In the order of `FigureName`.
pub const FIGURES: [FigureInfo; 10] = [
    FigureInfo {
        figure: FigureName::Skyline,
        about: "Ridges by midpoint displacement",
        example: "--hurst 0.7 --count 4 -o ridges.png",
        keys: &["seed", "levels", "count", "hurst", "noise", "wrap"],
        size: WIDE,
        colours: &[0xfde3c0, 0xf8c3a4, 0xd98f92, 0x8f5f8a, 0x433a68, 0x151833],
    },
    FigureInfo {
        figure: FigureName::Walk,
        about: "Brownian motion",
        example: "--dimensions 1 --step coin --steps 500 -o walk.png -o walk.csv",
        keys: &["seed", "count", "steps", "dimensions", "step", "line-width"],
        size: WIDE,
        colours: &[0x0b0f1e, 0x3d8bff, 0x4fd6d0, 0xf4f0b0, 0xff9a4a, 0xf0467e],
    },
    FigureInfo {
        figure: FigureName::Koch,
        about: "Koch's curve, or that of any initiator and generator",
        example: "--levels 4 -o koch.svg",
        keys: CURVE_KEYS,
        size: Size::new(1920, 720),
        colours: &[0x0b1530, 0xcdeeff],
    },
    FigureInfo {
        figure: FigureName::Snowflake,
        about: "Three of Koch's curves round a triangle",
        example: "--levels 3 -o snowflake.png",
        keys: CURVE_KEYS,
        size: SQUARE,
        colours: &[0x0b1530, 0xcdeeff],
    },
    FigureInfo {
        figure: FigureName::Gasket,
        about: "Sierpinski's triangle, by removal",
        example: "--levels 5 -o gasket.svg",
        keys: &["levels"],
        size: SQUARE,
        colours: &[0x14101f, 0xffd98a],
    },
    FigureInfo {
        figure: FigureName::Carpet,
        about: "Sierpinski's carpet, by removal",
        example: "--levels 4 -o carpet.png",
        keys: &["levels"],
        size: SQUARE,
        colours: &[0x14101f, 0xffd98a],
    },
    FigureInfo {
        figure: FigureName::Lightning,
        about: "A line that forks and thins",
        example: "--randomness 0.7 --seed 3 -o bolt.png",
        keys: &["seed", "levels", "randomness", "line-width"],
        size: Size::new(1080, 1350),
        colours: &[0x070716, 0x6a55ff, 0x9db4ff, 0xffffff],
    },
    FigureInfo {
        figure: FigureName::Tree,
        about: "A tree, or a grove",
        example: "--species oak --count 5 -o grove.png",
        keys: &["seed", "levels", "count", "randomness", "species", "bark"],
        size: WIDE,
        colours: &[0xf3f1e4, 0x1d4426, 0x3a7430, 0x74a83a, 0xc2d65c],
    },
    FigureInfo {
        figure: FigureName::Dendrite,
        about: "Diffusion-limited aggregation",
        example: "--particles 2e4 --stickiness 0.3 -o frost.png",
        keys: &["seed", "particles", "stickiness", "base", "line-width"],
        size: SQUARE,
        colours: &[0x080a18, 0xfff3c8, 0xffb347, 0xf0567a, 0x9a62e8, 0x4fb4ff],
    },
    FigureInfo {
        figure: FigureName::Line,
        about: "A fractal line between given points, like a coast",
        example: "--between '0,0;3,1' --seed 4 -o coast.png -o coast.csv",
        keys: &["seed", "levels", "hurst", "between", "bounds", "randomness", "line-width"],
        size: WIDE,
        colours: &[0x0b1530, 0xcdeeff],
    },
];
