//! How a scene follows the hand of someone who is looking at it.
//!
//! A point of the picture is a complex number: its distance from the centre in heights of the picture, with y down.

use crate::error::{Error, Result};
use crate::numeric::Complex;
use crate::raster::Size;

/// A step from one view of the plane to another.
#[derive(Clone, Copy)]
pub struct ViewMove {
    /// The point that comes to the centre.
    pub centre: Complex,
    /// How many times larger things become.
    pub scale: f64,
    /// Degrees by which the picture turns anticlockwise.
    pub turn: f64,
}

/// An affine map of the picture or of the plane, as the images of the steps 1 and i, and that of 0. It is also the
/// parallelogram that it makes of the unit square.
#[derive(Clone, Copy)]
pub struct Parallelogram {
    pub sides: [Complex; 2],
    pub corner: Complex,
}

impl Parallelogram {
    pub fn of_step(self, step: Complex) -> Complex {
        self.sides[0] * step.re + self.sides[1] * step.im
    }

    pub fn of_point(self, point: Complex) -> Complex {
        self.of_step(point) + self.corner
    }

    /// The map that applies `first`, and then this one.
    pub fn after(self, first: Self) -> Self {
        Self {
            sides: first.sides.map(|side| self.of_step(side)),
            corner: self.of_point(first.corner),
        }
    }

    /// It must have an area.
    pub fn inverse(self) -> Self {
        let [a, b] = self.sides;
        let per_area = (a.re * b.im - a.im * b.re).recip();
        let sides =
            [Complex::new(b.im, -a.im), Complex::new(-b.re, a.re)].map(|side| side * per_area);
        Self { sides, corner: Self { sides, corner: Complex::ZERO }.of_step(self.corner) * -1.0 }
    }

    /// To so many digits that a scene file stays readable, and no eye sees the difference.
    pub fn rounded(self) -> Self {
        let round = |point: Complex| Complex::new(coefficient(point.re), coefficient(point.im));
        Self { sides: self.sides.map(round), corner: round(self.corner) }
    }
}

pub fn no_further() -> Error {
    Error::input("the view can go no further")
}

/// To nine digits.
pub fn readable(number: f64) -> f64 {
    format!("{number:.8e}").parse().map_or(number, |short: f64| short + 0.0)
}

/// The same for a number of a map, in which rounding must not leave dust where there was 0.
pub fn coefficient(number: f64) -> f64 {
    readable((number * 1e12).round() / 1e12)
}

/// A sum of turns, from -180 to 180 degrees.
pub fn turned_by(degrees: f64, more: f64) -> f64 {
    if more == 0.0 { degrees } else { readable((degrees + more + 180.0).rem_euclid(360.0) - 180.0) }
}

/// For the settings of a picture of the plane. Each method gets the size of the picture.
pub trait Steering {
    fn move_view(&mut self, size: Size, step: ViewMove) -> Result<()>;

    /// Makes them as cheap as they can be in a picture of the size `draft`, which still shows the same.
    fn make_draft(&mut self, size: Size, draft: Size);

    /// Makes the choices that planning would, so that drafts agree. No pixel changes.
    fn realise(&mut self, _size: Size) {}

    /// A shape in the picture for each affine map. They must have been realised.
    fn map_shapes(&self, _size: Size) -> Vec<Parallelogram> {
        Vec::new()
    }

    /// Changes a map so that its shape undergoes a map of the picture, and holds the view still.
    fn move_map(&mut self, _size: Size, _index: usize, _change: Parallelogram) -> Result<()> {
        Ok(())
    }

    /// Changes the maps at random, by an amount from 0 to 1.
    fn mutate(&mut self, _size: Size, _seed: u64, _amount: f64) {}
}
