//! The headings under which the keys of a scene are listed.

/// The keys that turn raw values into colours, and change no value.
pub const PAINT_KEYS: &[&str] = &[
    "palette",
    "colouring",
    "period",
    "cycles",
    "offset",
    "shading",
    "slope",
    "light-angle",
    "interior",
    "interior-colouring",
    "look",
    "layer",
    "gamma",
    "palette-mode",
    "brightness",
    "gamma-threshold",
    "vibrancy",
    "highlight-power",
    "background",
    "bark",
    "paint",
    "contours",
    "softness",
    "cover",
    "haze",
    "sun-height",
    "texture",
];

/// In the order in which they are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Shape,
    View,
    Detail,
    Colours,
    Landscape,
    Film,
    Output,
}

/// The keys that begin a run of related ones in some kind's table, between spaces.
const LEADERS: [(Group, &str); 7] = [
    (Group::Film, "turn morph waypoint"),
    (
        Group::Shape,
        "formula power c method columns preset map xform heightmap extent hurst guide levels count",
    ),
    (Group::View, "place re im zoom corners centre rotate bounds camera"),
    (Group::Detail, "iterations escape-radius samples points density"),
    (Group::Colours, "line-width biome"),
    (Group::Landscape, "view grid"),
    (Group::Output, "size range spacing"),
];

impl Group {
    /// That of a key, given that of the one before it in its table, where related keys are together.
    pub(super) fn after(self, key: &str) -> Self {
        // A camera has its own sky, light and levels.
        if self == Self::Landscape && !["samples", "size"].contains(&key) {
            return self;
        }
        let is_listed = |keys: &str| keys.split(' ').any(|listed| listed == key);
        let listed = LEADERS.iter().find(|(_, keys)| is_listed(keys)).map(|&(group, _)| group);
        listed
            .or((PAINT_KEYS.contains(&key) || key.contains("colour")).then_some(Self::Colours))
            .unwrap_or(self)
    }

    /// Where the view is comes before how it is turned or stretched, whatever order the keys are applied in.
    pub fn rank(self, key: &str) -> (Self, bool) {
        (self, !["place", "re", "im", "zoom", "corners"].contains(&key))
    }

    pub const fn heading(self) -> &'static str {
        match self {
            Self::Film => "Film",
            Self::Shape => "Shape",
            Self::View => "View",
            Self::Detail => "Detail",
            Self::Colours => "Colours",
            Self::Landscape => "Landscape in three dimensions",
            Self::Output => "Output",
        }
    }
}
