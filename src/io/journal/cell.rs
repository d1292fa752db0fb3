//! The payload of a cell: each plane as its number, its length, and a zlib stream.
//!
//! Before it is deflated, a plane is sorted into its words' lowest bytes, second bytes and so on,
//! and each byte is replaced by its difference from the one in the row above.

use crate::raster::{Band, Forms, Plane, Rect, Size, from_byte, to_byte};
use bytemuck::{cast_slice, cast_slice_mut};

const ROWS: u32 = 64;

/// The most that a cell's band takes in memory, and the most that is believed of a stored one.
const BYTES: usize = 1 << 21;
const MAX_BYTES: usize = 1 << 26;

/// The grid on which a band is cut into cells.
pub fn grid(forms: Forms) -> Size {
    let width = BYTES / (ROWS as usize * forms.bytes_a_pixel().max(1));
    Size::new(1 << width.max(1).ilog2(), ROWS)
}

fn word_bytes(plane: Plane, forms: Forms) -> usize {
    match plane {
        Plane::Counts | Plane::Hits | Plane::Bins => 8,
        Plane::Fractions | Plane::Distances | Plane::Heights | Plane::Orbit(_) | Plane::Light => 4,
        Plane::Picture => forms.picture.map_or(2, |picture| usize::from(picture.bits / 8)),
    }
}

/// Where the byte of some significance is within a word in memory.
fn place(significance: usize, word: usize) -> usize {
    if cfg!(target_endian = "little") { significance } else { word - 1 - significance }
}

pub fn pack_cell(band: &Band, forms: Forms) -> Vec<u8> {
    let mut payload = Vec::new();
    for (plane, bytes) in band.planes() {
        let mut sorted = match word_bytes(plane, forms) {
            1 => cast_slice::<_, u16>(bytes).iter().map(|&sample| to_byte(sample)).collect(),
            2 => sort::<2>(bytes),
            4 => sort::<4>(bytes),
            _ => sort::<8>(bytes),
        };
        let rows = band.rect.height as usize * band.rows_a_pixel(plane) * word_bytes(plane, forms);
        let row = sorted.len() / rows;
        for start in (1..rows).rev().map(|below| below * row) {
            let (above, rest) = sorted.split_at_mut(start);
            for (byte, above) in rest.iter_mut().zip(&above[start - row..]) {
                *byte = byte.wrapping_sub(*above);
            }
        }
        let deflated = fdeflate::compress_to_vec(&sorted);
        payload.push(plane.number());
        payload.extend((deflated.len() as u32).to_le_bytes());
        payload.extend(deflated);
    }
    payload
}

fn sort<const WORD: usize>(bytes: &[u8]) -> Vec<u8> {
    let (words, mut sorted) = (bytes.as_chunks::<WORD>().0, Vec::with_capacity(bytes.len()));
    for significance in 0..WORD {
        sorted.extend(words.iter().map(|word| word[place(significance, WORD)]));
    }
    sorted
}

/// The planes of `forms`, if the payload has them all.
pub fn unpack_cell(payload: &[u8], rect: Rect, forms: Forms) -> Option<Band> {
    if !(1..=MAX_BYTES).contains(&(rect.area() * forms.bytes_a_pixel())) {
        return None;
    }
    let mut band = forms.blank(rect);
    let bin_rows = band.rows_a_pixel(Plane::Bins);
    for (plane, bytes) in band.planes_mut() {
        let word = word_bytes(plane, forms);
        let length = if word == 1 { bytes.len() / 2 } else { bytes.len() };
        let sorted = fdeflate::decompress_to_vec_bounded(find(payload, plane)?, length);
        let mut sorted = sorted.ok().filter(|sorted| sorted.len() == length)?;
        let rows = rect.height as usize * word * if plane == Plane::Bins { bin_rows } else { 1 };
        let row = length / rows;
        for start in (1..rows).map(|below| below * row) {
            let (above, rest) = sorted.split_at_mut(start);
            for (byte, above) in rest.iter_mut().zip(&above[start - row..]) {
                *byte = byte.wrapping_add(*above);
            }
        }
        if word == 1 {
            let samples = cast_slice_mut::<_, u16>(bytes).iter_mut();
            samples.zip(sorted).for_each(|(sample, byte)| *sample = from_byte(byte));
            continue;
        }
        for (significance, layer) in sorted.chunks(length / word).enumerate() {
            let places = bytes[place(significance, word)..].iter_mut().step_by(word);
            places.zip(layer).for_each(|(place, byte)| *place = *byte);
        }
    }
    Some(band)
}

fn find(mut payload: &[u8], plane: Plane) -> Option<&[u8]> {
    loop {
        let ([number, length @ ..], rest) = payload.split_first_chunk::<5>()?;
        let (stream, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        if *number == plane.number() {
            return Some(stream);
        }
        payload = rest;
    }
}
