//! What another family hands over: a land at any level of detail, and what it is made of.

use crate::families::landscape::plants::Form;
use crate::numeric::Vec3;
use crate::numeric::float::mix;
use crate::raster::Size;

/// What there is at one point of the land. All but the first two are shares.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// Of the ground, or of the water over it.
    pub height: f32,
    /// Of the water. On dry land it is negative.
    pub depth: f32,
    /// Of the sky that it sees.
    pub sky: f32,
    /// Each lies over those before it, and the first over bare soil.
    pub green: f32,
    pub rock: f32,
    pub snow: f32,
    pub wood: f32,
}

impl Site {
    #[inline(always)]
    pub fn mix(self, other: Self, share: f32) -> Self {
        let both = |read: fn(Self) -> f32| mix(read(self), read(other), share);
        Self {
            height: both(|own| own.height),
            depth: both(|own| own.depth),
            sky: both(|own| own.sky),
            green: both(|own| own.green),
            rock: both(|own| own.rock),
            snow: both(|own| own.snow),
            wood: both(|own| own.wood),
        }
    }
}

/// A land that goes on beyond the edges of its map.
pub trait Country: Send + Sync {
    /// The width and height of the map, and the spacing of its points at level 0.
    fn sides(&self) -> [f32; 2];
    fn spacing(&self) -> f32;

    /// The height of its water, or of its lowest ground, and that of its highest.
    fn range(&self) -> [f32; 2];

    /// Nothing but sea lies beyond its map.
    fn is_alone(&self) -> bool;

    /// Of the ground or the water, quickly and without detail.
    fn height(&self, place: [f32; 2]) -> f32;

    /// Some points of the grid whose spacing is 2^-level times that of level 0.
    fn sites(&self, level: i32, corner: [i32; 2], size: Size) -> Vec<Site>;
}

/// The colours of a land in linear light, and what grows on it. Each pair is mixed by noise.
pub struct Climate {
    pub rock: [Vec3; 2],
    pub soil: [Vec3; 2],
    pub grass: [Vec3; 2],
    pub beach: Vec3,
    /// Of a wood that is too far off for its trees to be drawn.
    pub canopy: Vec3,
    /// The colour of deep water, and the halvings of light for each metre of depth.
    pub water: Vec3,
    pub murk: Vec3,
    /// From 0 to 1: how plainly the rock is bedded, how much the soil is rippled sand, and how rough the water is.
    pub bedding: f32,
    pub ripples: f32,
    pub waves: f32,
    /// The share of the ground under cloud is that of the sky to this power, as clouds hide each other.
    pub clearness: f32,
    /// What the usual haze is multiplied by.
    pub haze: f32,
    /// From low to tall, with grass first and the woods last.
    pub stands: &'static [Stand],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Habitat {
    Wood,
    Meadow,
    Bare,
}

/// Plants or stones of one kind, at most one in each cell of a grid.
#[derive(Clone, Copy)]
pub struct Stand {
    pub form: Form,
    pub habitat: Habitat,
    /// Of the tallest, and the side of a cell, which must be wider than it.
    pub height: f32,
    pub cell: f32,
    /// The share of the cells that have one, in the best place.
    pub density: f32,
    /// Grass and stones take that of the ground, and multiply it by this.
    pub colour: Vec3,
}
