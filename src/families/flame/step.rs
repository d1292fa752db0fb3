//! One step of a walker, and where it is then plotted, as arithmetic that both backends run.

use super::shot::{SHADES, Shot};
use super::variations::{Argument, PRE_BLUR};
use super::xform::Xform;
use crate::expr::{Builder, Pair, Real};
use crate::numeric::Complex;
use crate::raster::Size;
use std::cell::{Cell, RefCell};

/// A point that is farther out than this has gone bad, and starts again.
pub const FAR: f64 = 1e10;

/// What the programs read and write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    /// A walker's x, y and place on the palette.
    State(usize),
    /// What its point is plotted with, or 0.
    Weight,
    /// From 0 to 1.
    Random(usize),
    /// Where a bad point starts again, from 0 to 1.
    Restart(usize),
    /// From 0, when the shutter opens, to 1.
    Time,
    /// One of the listed numbers.
    Number(usize),
    /// The column and the row of a point's bin, and its shade.
    Bin(usize),
    Shade,
    /// The CPU's rectangle of bins, as its left, top, width and height.
    Bounds(usize),
    /// A filtered pixel's colours and alpha; the same in the picture; and in linear light.
    Density(usize),
    Level(usize),
    Light(usize),
}

/// The numbers of a film, each with its values when the shutter opens and when it closes. A shader reads them from a
/// buffer, so that all frames can share it.
pub type Listed = RefCell<Vec<[f32; 2]>>;

/// Writes a program for a flame.
pub struct Writer<'a> {
    pub builder: &'a Builder<Slot>,
    /// Without a list, numbers are constants.
    listed: Option<&'a Listed>,
    randoms: Cell<usize>,
}

#[derive(Clone, Copy)]
pub struct Walker<'a> {
    pub z: Pair<'a>,
    pub colour: Real<'a>,
}

/// The bins of the whole image.
#[derive(Clone, Copy)]
pub struct Grid {
    pub size: Size,
    /// The bins along a pixel's side, and the pixels that they go on for beyond each edge.
    pub side: u32,
    pub margin: u32,
}

impl Grid {
    /// From the plane to bins: a factor, and then a shift.
    fn camera(&self, shot: &Shot) -> [f64; 4] {
        let (side, [x, y]) = (f64::from(self.side), shot.centre);
        let scale = f64::from(self.size.width) * side / shot.span;
        let factor = Complex::from_degrees(-shot.rotate) * scale;
        let middle = |length: u32| (f64::from(length) / 2.0 + f64::from(self.margin)) * side;
        let shift = Complex::new(middle(self.size.width), middle(self.size.height))
            - Complex::new(x, y) * factor;
        [factor.re, factor.im, shift.re, shift.im]
    }
}

impl<'a> Walker<'a> {
    pub fn outputs(self) -> [(Slot, Real<'a>); 3] {
        [(Slot::State(0), self.z.re), (Slot::State(1), self.z.im), (Slot::State(2), self.colour)]
    }

    /// `self` if `value` is below `bound`, and else the other.
    fn if_below(self, [value, bound]: [Real<'a>; 2], other: Self) -> Self {
        let [x, y, colour] =
            [0, 1, 2].map(|k| value.below(bound, self.outputs()[k].1, other.outputs()[k].1));
        Self { z: Pair::new([x, y]), colour }
    }
}

impl<'a> Writer<'a> {
    pub fn new(builder: &'a Builder<Slot>, listed: Option<&'a Listed>) -> Self {
        Self { builder, listed, randoms: Cell::new(0) }
    }

    /// A number that goes from one value to another while the shutter is open.
    pub fn number(&self, [open, close]: [f64; 2]) -> Real<'a> {
        let Some(listed) = self.listed else {
            return self.builder.input(Slot::Time) * (close - open) + open;
        };
        listed.borrow_mut().push([open as f32, close as f32]);
        self.builder.input(Slot::Number(listed.borrow().len() - 1))
    }

    fn random(&self) -> Real<'a> {
        self.builder.input(Slot::Random(self.randoms.replace(self.randoms.get() + 1)))
    }

    pub fn walker(&self) -> Walker<'a> {
        let [x, y, colour] = [0, 1, 2].map(|k| self.builder.input(Slot::State(k)));
        Walker { z: Pair::new([x, y]), colour }
    }

    /// Gives the walker after an xform, and its distance, which is not below `FAR` if it has started again.
    /// The two xforms have the same variations.
    fn apply(&self, xforms: [&Xform; 2], from: Walker<'a>) -> (Walker<'a>, Real<'a>) {
        let number = |read: &dyn Fn(&Xform) -> f64| self.number(xforms.map(read));
        let mapped = |[a, b, c, d, e, f]: [Real<'a>; 6], z: Pair<'a>| {
            Pair::new([z.re * a + (z.im * c + e), z.re * b + (z.im * d + f)])
        };
        let (coefs, zero) =
            (std::array::from_fn(|k| number(&|xform| xform.coefs[k])), self.builder.constant(0.0));
        let (mut z, mut sum) = (mapped(coefs, from.z), Pair::real(zero));
        let mut terms = Vec::from_iter(xforms[0].terms.iter().enumerate());
        terms.sort_by_key(|(_, term)| term.variation.name != PRE_BLUR);
        for (place, term) in terms {
            let parameter = |k: usize| match k < term.variation.parameters.len() {
                true => number(&|xform| xform.terms[place].parameters[k]),
                false => zero,
            };
            let (weight, parameters) =
                (number(&|xform| xform.terms[place].weight), std::array::from_fn(parameter));
            let random = &|| self.random();
            let value = term.variation.apply(&Argument { z, coefs, weight, parameters, random });
            if term.variation.name == PRE_BLUR { z = z + value } else { sum = sum + value }
        }
        let z = mapped(std::array::from_fn(|k| number(&|xform| xform.post[k])), sum);
        let colour = from.colour * number(&|xform| 1.0 - xform.colour_speed)
            + number(&|xform| xform.colour * xform.colour_speed);
        let (colour, distance) = (colour.clamp(-FAR, FAR), z.re.abs() + z.im.abs());
        let restart = Pair::new([0, 1].map(|k| self.builder.input(Slot::Restart(k)) * 2.0 - 1.0));
        let is_good = [distance, zero.with(FAR)];
        (Walker { z, colour }.if_below(is_good, Walker { z: restart, colour }), distance)
    }

    /// A random number that is below the share with that probability.
    fn chance(&self, share: Real<'a>) -> [Real<'a>; 2] {
        let is_settled = matches!(share.as_constant(), Some(0.0 | 1.0));
        [if is_settled { share.with(0.5) } else { self.random() }, share]
    }

    /// Gives the walker after one of the xforms, and its weight.
    pub fn step(&self, shots: &[Shot; 2], index: usize) -> (Walker<'a>, Real<'a>) {
        let xforms = shots.each_ref().map(|shot| &shot.xforms[index]);
        let (walker, distance) = self.apply(xforms, self.walker());
        let [weight, share] = xforms[0].visibility().map(|value| self.number([value; 2]));
        let ([random, share], zero) = (self.chance(share), weight.with(0.0));
        (walker, distance.below(zero.with(FAR), random.below(share, weight, zero), zero))
    }

    /// The point as it is seen. The opacity of a final xform is the share of points that take it.
    pub fn finished(&self, shots: &[Shot; 2], walker: Walker<'a>) -> Walker<'a> {
        let [Some(open), Some(close)] = shots.each_ref().map(|shot| shot.final_xform.as_ref())
        else {
            return walker;
        };
        let is_taken = self.chance(self.number([open.opacity, close.opacity]));
        self.apply([open, close], walker).0.if_below(is_taken, walker)
    }

    /// The column and the row of its bin, and its shade.
    pub fn plotted(&self, shots: &[Shot; 2], grid: &Grid, walker: Walker<'a>) -> [Real<'a>; 3] {
        let Walker { z, colour } = self.finished(shots, walker);
        let cameras = shots.each_ref().map(|shot| grid.camera(shot));
        let [re, im, left, top] = std::array::from_fn(|k| self.number(cameras.map(|own| own[k])));
        let shade = (colour * SHADES as f64).clamp(0.0, SHADES as f64 - 1.0);
        [z.re * re + (left - z.im * im), z.re * im + (z.im * re + top), shade].map(Real::floor)
    }
}
