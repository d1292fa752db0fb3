//! A band that is being put together from pieces.

use crate::raster::{Band, Forms, Rect};
use crate::sync::lock;
use std::sync::{Arc, Mutex};

/// Pieces are cut at multiples of this, as every family's tiles are.
pub const GRAIN: u32 = 64;

/// What is to be computed of a band.
pub struct Order {
    pub rect: Rect,
    pub gaps: Vec<Rect>,
    /// Without one, the pieces are only saved.
    pub builder: Option<Arc<BandBuilder>>,
}

/// A band that threads paste pieces into.
pub struct BandBuilder {
    rect: Rect,
    forms: Forms,
    band: Mutex<Option<Band>>,
}

impl BandBuilder {
    pub fn new(rect: Rect, forms: Forms) -> Self {
        Self { rect, forms, band: Mutex::new(None) }
    }

    /// Takes the place of what is there, or for bins, adds to it.
    pub fn add(&self, piece: Band) {
        let mut band = lock(&self.band);
        if band.is_none() && piece.rect == self.rect {
            return *band = Some(piece);
        }
        let band = band.get_or_insert_with(|| self.forms.blank(self.rect));
        if piece.bins.is_some() { band.add_bins(&piece) } else { band.paste(&piece) }
    }

    pub fn finish(&self) -> Band {
        let band = lock(&self.band).take();
        band.unwrap_or_else(|| self.forms.blank(self.rect))
    }
}
