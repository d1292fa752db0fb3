//! Shared by the painters and the outputs.

/// What a picture of heights shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paint {
    Map,
    Height,
    Normal,
    /// The logarithm of the area that drains through each point.
    Flow,
    Rivers,
    Clouds {
        transparent: bool,
    },
}
