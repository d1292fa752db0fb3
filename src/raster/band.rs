//! A rectangle of an image in the forms that were asked for, and how such rectangles are joined.

use super::field::{EscapeField, Field, LightField, Values};
use super::histogram::Histogram;
use super::image::Image;
use super::orbit_channels::{OrbitChannel, OrbitChannels};
use super::rect::{Rect, Size};
use bytemuck::{cast_slice, cast_slice_mut, zeroed_vec};
use serde::{Deserialize, Serialize};

pub struct Band {
    pub rect: Rect,
    pub field: Option<Field>,
    pub image: Option<Image>,
    /// Points that are still to be added to others before they are painted.
    pub bins: Option<Histogram>,
}

/// What the bands of a render hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Forms {
    pub values: Option<ValueKind>,
    pub picture: Option<PictureKind>,
    /// Bins along a pixel's side.
    pub bins: Option<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_rgb_bins: bool,
    /// What escape times have besides.
    #[serde(default, skip_serializing_if = "OrbitChannels::is_empty")]
    pub orbit: OrbitChannels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ValueKind {
    Escape,
    Hits,
    Heights,
    Light,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PictureKind {
    pub channels: u8,
    /// The bits of a sample that reach an output: 8 or 16.
    pub bits: u8,
}

/// One array of a band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    Counts,
    Fractions,
    Distances,
    Hits,
    Heights,
    Picture,
    Bins,
    Orbit(OrbitChannel),
    Light,
}

impl Plane {
    /// As checkpoints and parts store it.
    pub fn number(self) -> u8 {
        match self {
            Self::Counts => 1,
            Self::Fractions => 2,
            Self::Distances => 3,
            Self::Hits => 4,
            Self::Heights => 5,
            Self::Picture => 6,
            Self::Bins => 7,
            Self::Orbit(channel) => 8 + channel as u8,
            Self::Light => 64,
        }
    }
}

impl PictureKind {
    /// In a pixel of a file.
    pub fn bytes(self) -> usize {
        usize::from(self.channels * self.bits / 8)
    }
}

impl Forms {
    pub fn bytes_a_pixel(self) -> usize {
        let values = self.values.map_or(0, |kind| match kind {
            ValueKind::Escape => {
                20 + self.orbit.iter().map(|channel| 4 * channel.width()).sum::<usize>()
            }
            ValueKind::Hits => 8,
            ValueKind::Heights => 4,
            ValueKind::Light => 24,
        });
        let picture = self.picture.map_or(0, |picture| 2 * usize::from(picture.channels));
        let bin = if self.has_rgb_bins { 32 } else { 16 };
        values + picture + self.bins.map_or(0, |side| bin * (side * side) as usize)
    }

    /// A band of zeros.
    pub fn blank(self, rect: Rect) -> Band {
        let values = self.values.map(|kind| match kind {
            ValueKind::Escape => {
                Values::Escape(EscapeField::with_channels(rect.area(), self.orbit))
            }
            ValueKind::Hits => Values::Hits(zeroed_vec(rect.area())),
            ValueKind::Heights => Values::Heights(zeroed_vec(rect.area())),
            ValueKind::Light => Values::Light(LightField {
                hits: zeroed_vec(rect.area()),
                light: zeroed_vec(rect.area()),
            }),
        });
        let image = |picture: PictureKind| {
            let channels = picture.channels.into();
            Image { size: rect.size(), channels, samples: zeroed_vec(rect.area() * channels) }
        };
        let histogram = if self.has_rgb_bins { Histogram::of_rgb_bins } else { Histogram::new };
        let bins = |side| histogram(Size::new(rect.width * side, rect.height * side));
        Band {
            rect,
            field: values.map(|values| Field { rect, values }),
            image: self.picture.map(image),
            bins: self.bins.map(bins),
        }
    }
}

/// The planes of a band, borrowed shared or mutably.
macro_rules! planes {
    ($band:expr, $cast:ident, $($borrow:tt)+) => {{
        let mut planes = Vec::new();
        match $($borrow)+ $band.field {
            Some(Field { values: Values::Escape(escape), .. }) => {
                planes.extend([
                    (Plane::Counts, $cast($($borrow)+ escape.counts)),
                    (Plane::Fractions, $cast($($borrow)+ escape.fractions)),
                    (Plane::Distances, $cast($($borrow)+ escape.distances)),
                ]);
                for (channel, values) in $($borrow)+ escape.orbit {
                    planes.push((Plane::Orbit(*channel), $cast(values)));
                }
            }
            Some(Field { values: Values::Hits(hits), .. }) => planes.push((Plane::Hits, $cast(hits))),
            Some(Field { values: Values::Heights(heights), .. }) => {
                planes.push((Plane::Heights, $cast(heights)))
            }
            Some(Field { values: Values::Light(LightField { hits, light }), .. }) => {
                planes.extend([(Plane::Hits, $cast(hits)), (Plane::Light, $cast(light))])
            }
            None => {}
        }
        if let Some(image) = $($borrow)+ $band.image {
            planes.push((Plane::Picture, $cast($($borrow)+ image.samples)));
        }
        if let Some(histogram) = $($borrow)+ $band.bins {
            planes.push((Plane::Bins, $cast($($borrow)+ histogram.bins)));
        }
        planes
    }};
}

impl Band {
    pub fn new(rect: Rect, values: Option<Values>, image: Option<Image>) -> Self {
        Self { rect, field: values.map(|values| Field { rect, values }), image, bins: None }
    }

    pub fn planes(&self) -> Vec<(Plane, &[u8])> {
        planes!(self, cast_slice, &)
    }

    pub fn planes_mut(&mut self) -> Vec<(Plane, &mut [u8])> {
        planes!(self, cast_slice_mut, &mut)
    }

    /// The rows that a plane has for each row of pixels.
    pub fn rows_a_pixel(&self, plane: Plane) -> usize {
        match (&self.bins, plane) {
            (Some(histogram), Plane::Bins) => (histogram.size.height / self.rect.height) as usize,
            _ => 1,
        }
    }

    /// Copies what another band has of this one's pixels and planes.
    pub fn paste(&mut self, other: &Self) {
        let Some(shared) = self.rect.intersect(other.rect) else { return };
        let (rect, sources) = (self.rect, other.planes());
        for (plane, to) in self.planes_mut() {
            let Some((_, from)) = sources.iter().find(|(kind, _)| *kind == plane) else { continue };
            let rows = other.rows_a_pixel(plane);
            let pixel = from.len() / (other.rect.area() * rows);
            let start = |of: Rect, row: usize| {
                let above = (shared.y - of.y) as usize * rows + row;
                (above * of.width as usize + (shared.x - of.x) as usize) * pixel
            };
            let length = shared.width as usize * pixel;
            for row in 0..shared.height as usize * rows {
                to[start(rect, row)..][..length]
                    .copy_from_slice(&from[start(other.rect, row)..][..length]);
            }
        }
    }

    /// Adds the bins that another band has for this one's pixels.
    pub fn add_bins(&mut self, other: &Self) {
        let side = other.rows_a_pixel(Plane::Bins) as u32;
        let (Some(shared), Some(to), Some(from)) =
            (self.rect.intersect(other.rect), &mut self.bins, &other.bins)
        else {
            return;
        };
        let [shared, own, others] = [shared, self.rect, other.rect].map(|rect| rect.scaled(side));
        let pairs = from.bins.len() / others.area();
        for y in shared.y..shared.bottom() {
            let added =
                &from.bins[pairs * others.index_of(shared.x, y)..][..pairs * shared.width as usize];
            for (sum, bin) in to.bins[pairs * own.index_of(shared.x, y)..].iter_mut().zip(added) {
                *sum = [sum[0].wrapping_add(bin[0]), sum[1].wrapping_add(bin[1])];
            }
        }
    }
}
