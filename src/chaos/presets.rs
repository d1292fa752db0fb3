//! The classic systems. A row is a, b, c, d, e, f and perhaps a weight.

const THIRD: f64 = 1.0 / 3.0;
const SIXTH: f64 = 1.0 / 6.0;
/// sin 60°, and a third of it.
const RISE: f64 = 0.866_025_403_784_438_6;
const SKEW: f64 = RISE / 3.0;

pub struct Preset {
    pub name: &'static str,
    /// Other names that it goes by.
    pub aliases: &'static [&'static str],
    pub palette: &'static str,
    pub rows: &'static [&'static [f64]],
}

pub const PRESETS: &[Preset] = &[
    // From Michael Barnsley, Fractals Everywhere.
    Preset {
        name: "fern",
        aliases: &["barnsley", "barnsley-fern"],
        palette: "#2f9e55,#5fc24a,#b7e04e,#f2f0a0",
        rows: &[
            &[0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
            &[0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
            &[0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
            &[-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
        ],
    },
    Preset {
        name: "gasket",
        aliases: &["sierpinski", "sierpinski-gasket", "sierpinski-triangle"],
        palette: "sunset",
        rows: &[
            &[0.5, 0.0, 0.0, 0.5, 0.0, 0.0],
            &[0.5, 0.0, 0.0, 0.5, 0.5, 0.0],
            &[0.5, 0.0, 0.0, 0.5, 0.25, 0.433],
        ],
    },
    Preset {
        name: "windblown",
        aliases: &["windblown-gasket"],
        palette: "sunset",
        rows: &[
            &[0.5, 0.0, 0.0, 0.5, 0.0, 0.0],
            &[0.75, 0.0, 0.0, 0.5, 0.5, 0.0],
            &[0.5, 0.0, 0.0, 0.5, 0.25, 0.433],
        ],
    },
    Preset {
        name: "fading",
        aliases: &["fading-gasket"],
        palette: "sunset",
        rows: &[
            &[0.5, 0.0, 0.0, 0.5, 0.0, 0.0, 0.45],
            &[0.5, 0.0, 0.0, 0.5, 0.5, 0.0, 0.45],
            &[0.5, 0.0, 0.0, 0.5, 0.25, 0.433, 0.1],
        ],
    },
    Preset {
        name: "carpet",
        aliases: &["sierpinski-carpet"],
        palette: "lagoon",
        rows: &[
            &[THIRD, 0.0, 0.0, THIRD, 0.0, 0.0],
            &[THIRD, 0.0, 0.0, THIRD, THIRD, 0.0],
            &[THIRD, 0.0, 0.0, THIRD, 0.0, THIRD],
            &[THIRD, 0.0, 0.0, THIRD, 2.0 * THIRD, 0.0],
            &[THIRD, 0.0, 0.0, THIRD, 0.0, 2.0 * THIRD],
            &[THIRD, 0.0, 0.0, THIRD, 2.0 * THIRD, THIRD],
            &[THIRD, 0.0, 0.0, THIRD, THIRD, 2.0 * THIRD],
            &[THIRD, 0.0, 0.0, THIRD, 2.0 * THIRD, 2.0 * THIRD],
        ],
    },
    Preset {
        name: "koch",
        aliases: &["koch-curve"],
        palette: "lagoon",
        rows: &[
            &[THIRD, 0.0, 0.0, THIRD, 0.0, 0.0],
            &[SIXTH, -SKEW, SKEW, SIXTH, THIRD, 0.0],
            &[SIXTH, SKEW, -SKEW, SIXTH, 0.5, SKEW],
            &[THIRD, 0.0, 0.0, THIRD, 2.0 * THIRD, 0.0],
        ],
    },
    // The filled snowflake is seven copies of itself; its outline alone is not self-similar.
    Preset {
        name: "snowflake",
        aliases: &["koch-snowflake"],
        palette: "glacier",
        rows: &[
            &[0.5, -SKEW, SKEW, 0.5, 0.0, 0.0],
            &[THIRD, 0.0, 0.0, THIRD, 2.0 * SKEW, THIRD],
            &[THIRD, 0.0, 0.0, THIRD, 0.0, 2.0 * THIRD],
            &[THIRD, 0.0, 0.0, THIRD, -2.0 * SKEW, THIRD],
            &[THIRD, 0.0, 0.0, THIRD, -2.0 * SKEW, -THIRD],
            &[THIRD, 0.0, 0.0, THIRD, 0.0, -2.0 * THIRD],
            &[THIRD, 0.0, 0.0, THIRD, 2.0 * SKEW, -THIRD],
        ],
    },
    Preset {
        name: "dragon",
        aliases: &["heighway"],
        palette: "ember",
        rows: &[&[0.5, -0.5, 0.5, 0.5, 0.0, 0.0], &[-0.5, -0.5, 0.5, -0.5, 1.0, 0.0]],
    },
    Preset {
        name: "levy",
        aliases: &["lévy", "levy-curve"],
        palette: "orchid",
        rows: &[&[0.5, -0.5, 0.5, 0.5, 0.0, 0.0], &[0.5, 0.5, -0.5, 0.5, 0.5, 0.5]],
    },
    Preset {
        name: "maple",
        aliases: &["maple-leaf", "leaf"],
        palette: "#a8201a,#e8501e,#f9a232,#f7dc6f",
        rows: &[
            &[0.14, 0.01, 0.0, 0.51, -0.08, -1.31],
            &[0.43, 0.52, -0.45, 0.5, 1.49, -0.75],
            &[0.45, -0.49, 0.47, 0.47, -1.62, -0.74],
            &[0.49, 0.0, 0.0, 0.51, 0.02, 1.62],
        ],
    },
    // Two thin maps make the trunk, and the others put a smaller tree on it for each bough.
    Preset {
        name: "tree",
        aliases: &[],
        palette: "#a06a3c,#7d9a3a,#48b04f,#b9e05a,#f0f2a8",
        rows: &[
            &[0.05, 0.0, 0.0, 0.45, 0.0, 0.0, 0.03],
            &[-0.05, 0.0, 0.0, -0.45, 0.0, 0.42, 0.03],
            &[0.36, -0.38, 0.38, 0.36, 0.0, 0.26, 0.21],
            &[-0.4, 0.36, 0.36, 0.4, 0.0, 0.32, 0.22],
            &[0.54, -0.18, 0.18, 0.54, 0.0, 0.42, 0.25],
            &[0.53, 0.2, -0.2, 0.53, 0.0, 0.42, 0.26],
        ],
    },
];

impl Preset {
    pub fn maps(&self) -> Vec<super::Map> {
        self.rows.iter().filter_map(|row| super::Map::from_row(row)).collect()
    }
}

pub fn find(name: &str) -> Option<&'static Preset> {
    PRESETS.iter().find(|preset| preset.name == name || preset.aliases.contains(&name))
}
