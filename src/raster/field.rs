//! The raw values of a rectangle of an image, before any colouring.

use super::orbit_channels::{OrbitChannel, OrbitChannels};
use super::rect::Rect;
use super::window::Window;
use crate::choice::Choice;

/// The raw values of a fractal, one a pixel, row by row from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub(crate) rect: Rect,
    pub(crate) values: Values,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    Escape(EscapeField),
    Hits(Vec<u64>),
    Heights(Vec<f32>),
    Light(LightField),
}

#[derive(Clone, Debug, PartialEq)]
pub struct LightField {
    pub hits: Vec<u64>,
    /// Linear red, green and blue, premultiplied by the alpha that follows them.
    pub light: Vec<[f32; 4]>,
}

/// One kind of value of a [`Field`], for every pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Channel<'a> {
    /// Whole numbers, such as counts.
    Integers(&'a [u64]),
    /// Real numbers, such as heights.
    Floats(&'a [f32]),
    /// Vectors in pixels, with x to the right and y down.
    Vectors(&'a [[f32; 2]]),
    /// Complex numbers, as their real and imaginary parts.
    Complex(&'a [[f32; 2]]),
    /// Red, green and blue in linear light, premultiplied by the alpha that follows them.
    Colours(&'a [[f32; 4]]),
}

impl Field {
    /// The part of the image that it holds.
    pub fn window(&self) -> Window {
        Window::of(self.rect)
    }

    /// Every channel with its name, which is also the name of the method that gives it, or else that of an
    /// [`OrbitChannel`]. Later releases may add channels.
    pub fn channels(&self) -> impl Iterator<Item = (&'static str, Channel<'_>)> {
        match &self.values {
            Values::Escape(EscapeField { counts, fractions, distances, orbit }) => {
                let own = [
                    ("counts", Channel::Integers(counts)),
                    ("fractions", Channel::Floats(fractions)),
                    ("distances", Channel::Vectors(distances)),
                ];
                let of_orbit = orbit.iter().map(|(channel, values)| match channel.width() {
                    1 => (channel.name(), Channel::Floats(values)),
                    _ => (channel.name(), Channel::Complex(values.as_chunks().0)),
                });
                own.into_iter().chain(of_orbit).collect()
            }
            Values::Hits(hits) => vec![("hits", Channel::Integers(hits))],
            Values::Light(LightField { hits, light }) => {
                vec![("hits", Channel::Integers(hits)), ("light", Channel::Colours(light))]
            }
            Values::Heights(heights) => vec![("heights", Channel::Floats(heights))],
        }
        .into_iter()
    }

    /// The channel of that name, if this kind of fractal has one.
    pub fn channel(&self, name: &str) -> Option<Channel<'_>> {
        self.channels().find(|(own, _)| *own == name).map(|(_, channel)| channel)
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.rect.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.rect.height
    }

    /// For an escape-time fractal, the first n with |z_n| above the escape radius, or 0 for none.
    pub fn counts(&self) -> Option<&[u64]> {
        self.escape().map(|escape| escape.counts.as_slice())
    }

    /// For an escape-time fractal, a number from 0 to 1 to add to the count for the smooth escape time.
    /// It is 0 where the count is.
    pub fn fractions(&self) -> Option<&[f32]> {
        self.escape().map(|escape| escape.fractions.as_slice())
    }

    /// For an escape-time fractal, the estimated distance to the set in pixels, as a vector that points
    /// away from the set, with x to the right and y down. It is 0 where the count is.
    pub fn distances(&self) -> Option<&[[f32; 2]]> {
        self.escape().map(|escape| escape.distances.as_slice())
    }

    /// For the chaos game, the points that landed in each pixel. For the copy machine, each pixel's
    /// part of a total mass of about 2^31. For a figure, its coverage out of 255, and for the boundary of a
    /// Julia set, 1 or 0.
    pub fn hits(&self) -> Option<&[u64]> {
        match &self.values {
            Values::Hits(hits) | Values::Light(LightField { hits, .. }) => Some(hits),
            _ => None,
        }
    }

    /// For a flame, red, green and blue in linear light, premultiplied by the alpha that follows them. Highlights
    /// go above 1.
    pub fn light(&self) -> Option<&[[f32; 4]]> {
        if let Values::Light(own) = &self.values { Some(&own.light) } else { None }
    }

    /// For terrain and clouds, the heights. For a view in three dimensions, the distance along each
    /// pixel's ray in sides of the land, or 0 for the sky.
    pub fn heights(&self) -> Option<&[f32]> {
        if let Values::Heights(heights) = &self.values { Some(heights) } else { None }
    }

    pub(crate) fn escape(&self) -> Option<&EscapeField> {
        if let Values::Escape(escape) = &self.values { Some(escape) } else { None }
    }

    /// The value that `.npy` holds for a pixel.
    pub(crate) fn value(&self, index: usize) -> f64 {
        match &self.values {
            Values::Escape(escape) => escape.counts[index] as f64,
            Values::Hits(hits) | Values::Light(LightField { hits, .. }) => hits[index] as f64,
            Values::Heights(heights) => heights[index].into(),
        }
    }

    /// Extends the field downwards by the band below it.
    pub(crate) fn append(&mut self, below: Self) {
        self.rect.height += below.rect.height;
        match (&mut self.values, below.values) {
            (Values::Escape(escape), Values::Escape(more)) => escape.append(more),
            (Values::Hits(hits), Values::Hits(more)) => hits.extend(more),
            (Values::Heights(heights), Values::Heights(more)) => heights.extend(more),
            (Values::Light(own), Values::Light(more)) => {
                own.hits.extend(more.hits);
                own.light.extend(more.light);
            }
            _ => unreachable!("the bands of one scene hold one kind of value"),
        }
    }
}

/// Escape times. Where a count is 0, the other values are 0 too.
#[derive(Clone, Debug, PartialEq)]
pub struct EscapeField {
    pub counts: Vec<u64>,
    /// In 0..=1; count + fraction is the smooth escape time.
    pub fractions: Vec<f32>,
    /// The distance estimate in pixels, as a vector away from the set (x right, y down).
    pub distances: Vec<[f32; 2]>,
    /// Those that were asked for, in their order.
    pub orbit: Vec<(OrbitChannel, Vec<f32>)>,
}

impl EscapeField {
    /// A field in which nothing has escaped.
    pub fn new(pixels: usize) -> Self {
        Self::with_channels(pixels, OrbitChannels::NONE)
    }

    pub fn with_channels(pixels: usize, channels: OrbitChannels) -> Self {
        Self {
            counts: vec![0; pixels],
            fractions: vec![0.0; pixels],
            distances: vec![[0.0; 2]; pixels],
            orbit: channels
                .iter()
                .map(|channel| (channel, vec![0.0; pixels * channel.width()]))
                .collect(),
        }
    }

    pub fn orbit_channel(&self, channel: OrbitChannel) -> Option<&[f32]> {
        self.orbit.iter().find(|(own, _)| *own == channel).map(|(_, values)| values.as_slice())
    }

    /// The values in `part`, if these are those of `whole`.
    pub fn cropped(&self, whole: Rect, part: Rect) -> Self {
        let crop = |(channel, values): &(OrbitChannel, Vec<f32>)| match channel.width() {
            1 => (*channel, whole.crop(values, part)),
            _ => (*channel, whole.crop(values.as_chunks::<2>().0, part).into_flattened()),
        };
        Self {
            counts: whole.crop(&self.counts, part),
            fractions: whole.crop(&self.fractions, part),
            distances: whole.crop(&self.distances, part),
            orbit: self.orbit.iter().map(crop).collect(),
        }
    }

    /// An empty field takes the channels of the other.
    pub fn append(&mut self, more: Self) {
        if self.counts.is_empty() {
            *self = more;
            return;
        }
        self.counts.extend(more.counts);
        self.fractions.extend(more.fractions);
        self.distances.extend(more.distances);
        self.orbit
            .iter_mut()
            .zip(more.orbit)
            .for_each(|((_, values), (_, more))| values.extend(more));
    }
}
