//! Line work, in pixels with y down.

use super::Size;

pub struct Drawing {
    pub size: Size,
    /// sRGB; `None` is transparent.
    pub background: Option<[u8; 3]>,
    /// From back to front.
    pub shapes: Vec<Shape>,
}

pub struct Shape {
    pub lines: Vec<Vec<[f32; 2]>>,
    pub colour: [u8; 3],
    pub opacity: f32,
    pub ink: Ink,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    /// With round ends and joins.
    Stroke { width: f32 },
}
