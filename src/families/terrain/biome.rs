//! The biomes: where the zones of a land lie, their colours, and what grows in them.

use super::cover::Zones;
use crate::choice::choices;
use crate::families::landscape::Species::{Birch, Oak, Palm, Spruce};
use crate::families::landscape::nature::{Climate, Habitat, Stand};
use crate::families::landscape::plants::Form;
use crate::numeric::{Vec3, vec3};

choices! {
    /// What covers a land, and grows on it.
    pub enum Biome {
        /// Meadows, spruce woods, grey rock and snow.
        Alpine = "alpine",
        /// Red bedded rock and sparse scrub.
        Arid = "arid",
        /// Rippled sand.
        Sand = "sand",
        /// Pasture and oak woods.
        Temperate = "temperate",
        /// Dark ash and lava, above green lower slopes.
        Volcanic = "volcanic",
        /// Dense forest, palms, white beaches and clear water.
        Tropical = "tropical",
        /// Heath, birch and spruce, dark water and patches of snow.
        Boreal = "boreal",
    }
}

const fn trees(form: Form, height: f32, cell: f32, density: f32, colour: Vec3) -> Stand {
    Stand { form, habitat: Habitat::Wood, height, cell, density, colour }
}

const fn small(
    form: Form,
    habitat: Habitat,
    [height, cell, density]: [f32; 3],
    colour: Vec3,
) -> Stand {
    Stand { form, habitat, height, cell, density, colour }
}

const SAME: Vec3 = Vec3::splat(1.0);
const NEEDLES: Vec3 = vec3(0.036, 0.062, 0.026);
const LEAVES: Vec3 = vec3(0.06, 0.105, 0.024);
const SPRUCES: Stand = trees(Form::Tree(Spruce), 25.0, 12.5, 1.0, NEEDLES);
const OAKS: Stand = trees(Form::Tree(Oak), 17.0, 21.0, 1.0, LEAVES);
const TURF: Stand = small(Form::Grass, Habitat::Meadow, [0.2, 0.42, 1.0], SAME);
const TUSSOCKS: Stand = small(Form::Grass, Habitat::Meadow, [0.42, 0.9, 0.3], vec3(1.15, 1.0, 0.9));
const STONES: Stand = small(Form::Stone, Habitat::Bare, [0.1, 0.42, 0.7], SAME);
const BOULDERS: Stand = small(Form::Stone, Habitat::Bare, [0.9, 4.5, 0.3], SAME);
const BUSHES: Stand = small(Form::Shrub, Habitat::Meadow, [1.5, 7.0, 0.07], LEAVES);

static ALPINE: Climate = Climate {
    rock: [vec3(0.11, 0.105, 0.1), vec3(0.26, 0.24, 0.215)],
    soil: [vec3(0.17, 0.155, 0.13), vec3(0.27, 0.25, 0.22)],
    grass: [vec3(0.068, 0.11, 0.028), vec3(0.15, 0.145, 0.055)],
    beach: vec3(0.26, 0.25, 0.22),
    canopy: vec3(0.013, 0.023, 0.011),
    water: vec3(0.008, 0.055, 0.065),
    murk: vec3(1.4, 0.6, 0.55),
    bedding: 0.15,
    ripples: 0.0,
    waves: 0.2,
    clearness: 1.9,
    haze: 0.6,
    stands: &[TURF, TURF, TURF, TUSSOCKS, STONES, BOULDERS, SPRUCES, SPRUCES, SPRUCES],
};

static ARID: Climate = Climate {
    rock: [vec3(0.21, 0.078, 0.042), vec3(0.42, 0.27, 0.16)],
    soil: [vec3(0.25, 0.12, 0.07), vec3(0.33, 0.215, 0.13)],
    grass: [vec3(0.1, 0.115, 0.05), vec3(0.24, 0.2, 0.1)],
    beach: vec3(0.38, 0.28, 0.18),
    canopy: vec3(0.09, 0.08, 0.04),
    water: vec3(0.04, 0.07, 0.045),
    murk: vec3(3.0, 2.6, 3.5),
    bedding: 0.85,
    waves: 0.25,
    clearness: 2.8,
    haze: 0.7,
    stands: &[
        TUSSOCKS,
        STONES,
        BOULDERS,
        small(Form::Shrub, Habitat::Bare, [0.9, 3.7, 0.28], vec3(0.13, 0.14, 0.08)),
        trees(Form::Shrub, 4.5, 11.0, 0.6, vec3(0.055, 0.075, 0.035)),
    ],
    ..ALPINE
};

static SAND: Climate = Climate {
    soil: [vec3(0.44, 0.24, 0.105), vec3(0.49, 0.3, 0.145)],
    beach: vec3(0.47, 0.33, 0.18),
    ripples: 1.0,
    clearness: 4.5,
    haze: 1.3,
    stands: &[],
    ..ARID
};

static TEMPERATE: Climate = Climate {
    soil: [vec3(0.13, 0.095, 0.055), vec3(0.21, 0.16, 0.1)],
    grass: [vec3(0.07, 0.115, 0.028), vec3(0.17, 0.165, 0.06)],
    beach: vec3(0.17, 0.15, 0.1),
    canopy: vec3(0.017, 0.032, 0.01),
    water: vec3(0.012, 0.028, 0.024),
    murk: vec3(2.0, 1.6, 2.2),
    clearness: 1.6,
    haze: 1.1,
    stands: &[
        TURF,
        TURF,
        TURF,
        TUSSOCKS,
        BUSHES,
        OAKS,
        OAKS,
        OAKS,
        trees(Form::Tree(Birch), 17.0, 15.0, 0.45, vec3(0.085, 0.125, 0.03)),
    ],
    ..ALPINE
};

static VOLCANIC: Climate = Climate {
    rock: [vec3(0.04, 0.036, 0.036), vec3(0.13, 0.095, 0.078)],
    soil: [vec3(0.05, 0.045, 0.045), vec3(0.115, 0.075, 0.058)],
    grass: [vec3(0.045, 0.08, 0.024), vec3(0.11, 0.1, 0.045)],
    beach: vec3(0.06, 0.056, 0.054),
    water: vec3(0.003, 0.02, 0.045),
    murk: vec3(0.9, 0.22, 0.16),
    bedding: 0.3,
    waves: 0.8,
    clearness: 2.3,
    haze: 0.5,
    stands: &[TURF, TURF, TUSSOCKS, STONES, BOULDERS, BUSHES, OAKS, OAKS, OAKS],
    ..TEMPERATE
};

static TROPICAL: Climate = Climate {
    rock: [vec3(0.1, 0.09, 0.075), vec3(0.3, 0.27, 0.21)],
    soil: [vec3(0.4, 0.33, 0.22), vec3(0.52, 0.45, 0.32)],
    beach: vec3(0.56, 0.47, 0.31),
    water: vec3(0.002, 0.028, 0.075),
    murk: vec3(0.85, 0.13, 0.1),
    waves: 0.6,
    clearness: 2.0,
    haze: 0.7,
    stands: &[
        TURF,
        TURF,
        TUSSOCKS,
        BUSHES,
        OAKS,
        OAKS,
        OAKS,
        trees(Form::Tree(Palm), 18.0, 17.0, 0.5, vec3(0.07, 0.115, 0.022)),
    ],
    ..TEMPERATE
};

static BOREAL: Climate = Climate {
    rock: [vec3(0.075, 0.075, 0.078), vec3(0.21, 0.2, 0.19)],
    soil: [vec3(0.12, 0.11, 0.09), vec3(0.2, 0.185, 0.16)],
    grass: [vec3(0.06, 0.1, 0.028), vec3(0.14, 0.115, 0.05)],
    beach: vec3(0.13, 0.125, 0.11),
    water: vec3(0.003, 0.02, 0.028),
    clearness: 1.5,
    stands: &[
        TURF,
        TURF,
        TURF,
        TUSSOCKS,
        STONES,
        BOULDERS,
        SPRUCES,
        SPRUCES,
        trees(Form::Tree(Birch), 13.0, 11.0, 0.9, LEAVES),
    ],
    ..ALPINE
};

impl Biome {
    pub(crate) fn climate(self) -> &'static Climate {
        match self {
            Self::Alpine => &ALPINE,
            Self::Arid => &ARID,
            Self::Sand => &SAND,
            Self::Temperate => &TEMPERATE,
            Self::Volcanic => &VOLCANIC,
            Self::Tropical => &TROPICAL,
            Self::Boreal => &BOREAL,
        }
    }

    pub(crate) fn zones(self) -> Zones {
        const NEVER: f32 = 9.0;
        let [rock_slope, tree_line, grass_line, snow_line, green, wood, beach] = match self {
            Self::Alpine => [1.12, 0.36, 0.52, 0.62, 0.95, 0.5, 0.6],
            Self::Arid => [0.62, NEVER, NEVER, NEVER, 0.36, 0.3, 0.6],
            Self::Sand => [1.2, -NEVER, -NEVER, NEVER, 0.0, 0.0, 0.6],
            Self::Temperate => [1.0, NEVER, NEVER, NEVER, 1.0, 0.31, 0.3],
            Self::Volcanic => [0.95, 0.2, 0.34, NEVER, 0.9, 0.5, 2.5],
            Self::Tropical => [1.5, 0.9, NEVER, NEVER, 0.95, 0.72, 2.2],
            Self::Boreal => [1.15, 0.45, 0.9, 0.95, 0.9, 0.55, 0.8],
        };
        Zones { rock_slope, tree_line, grass_line, snow_line, green, wood, beach }
    }
}
