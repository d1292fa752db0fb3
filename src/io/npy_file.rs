//! NumPy's `.npy`, for real numbers along one or two axes.

use crate::error::{Error, Result, quoted};
use crate::raster::Size;

pub struct Array<'a> {
    pub size: Size,
    /// NumPy's letter: f, i, u or b.
    kind: u8,
    item_bytes: usize,
    is_big_endian: bool,
    is_by_columns: bool,
    data: &'a [u8],
}

impl<'a> Array<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let damaged = || Error::input("it is damaged: its header cannot be read");
        let (length, rest) = match bytes.get(6..) {
            Some(&[1, _, a, b, ref rest @ ..]) => (u32::from_le_bytes([a, b, 0, 0]), rest),
            Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]) => {
                (u32::from_le_bytes([a, b, c, d]), rest)
            }
            _ => return Err(damaged()),
        };
        let (header, data) = rest.split_at_checked(length as usize).ok_or_else(damaged)?;
        let header = String::from_utf8_lossy(header).replace([' ', '\'', '"'], "");
        let value = |key: &str, end: &[char]| {
            header
                .split_once(key)
                .and_then(|(_, after)| after.split(end).next())
                .ok_or_else(damaged)
        };

        let shape = value("shape:(", &[')'])?;
        let sides: Option<Vec<u32>> =
            shape.split_terminator(',').map(|side| side.parse().ok()).collect();
        let size = match sides.ok_or_else(damaged)?[..] {
            [width @ (1..)] => Size::new(width, 1),
            [height @ (1..), width @ (1..)] | [height @ (1..), width @ (1..), 1] => {
                Size::new(width, height)
            }
            _ => {
                return Err(Error::input(format!(
                    "its shape is {}; it must have one or two axes",
                    quoted(shape)
                )));
            }
        };
        let descr = value("descr:", &[',', '}'])?;
        let (&[order, kind @ (b'i' | b'u' | b'b'), width @ (b'1' | b'2' | b'4' | b'8')]
        | &[order, kind @ b'f', width @ (b'4' | b'8')]) = descr.as_bytes()
        else {
            return Err(Error::input(format!(
                "its type is {}; it must be integers, booleans, f4 or f8",
                quoted(descr)
            )));
        };
        let item_bytes = usize::from(width - b'0');
        if size.rect().area().checked_mul(item_bytes) != Some(data.len()) {
            return Err(Error::input("it is damaged: its values do not fill its shape"));
        }
        let is_by_columns = header.contains("fortran_order:True");
        Ok(Self { size, kind, item_bytes, is_big_endian: order == b'>', is_by_columns, data })
    }

    /// Floats do, and 16-bit integers as in a height map.
    #[cfg(feature = "cli")]
    pub fn suits_heights(&self) -> bool {
        self.kind == b'f' || self.item_bytes == 2
    }

    /// Row by row.
    pub fn values(&self) -> impl Iterator<Item = f32> {
        let (width, height) = (self.size.width as usize, self.size.height as usize);
        (0..width * height).map(move |k| {
            self.value(if self.is_by_columns { k % width * height + k / width } else { k })
        })
    }

    fn value(&self, index: usize) -> f32 {
        let item = self.data[index * self.item_bytes..][..self.item_bytes].iter();
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word =
            if self.is_big_endian { item.fold(0, append) } else { item.rev().fold(0, append) };
        let spare_bits = 64 - 8 * self.item_bytes;
        match (self.kind, self.item_bytes) {
            (b'f', 4) => f32::from_bits(word as u32),
            (b'f', _) => f64::from_bits(word) as f32,
            (b'i', _) => ((word << spare_bits) as i64 >> spare_bits) as f32,
            _ => word as f32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{damaged, seeded};
    use proptest::prelude::*;

    fn file(descr: &str, by_columns: &str, data: &[u8]) -> Vec<u8> {
        let header =
            format!("{{'descr': '{descr}', 'fortran_order': {by_columns}, 'shape': (2, 3), }}\n");
        [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
    }

    #[test]
    fn every_type_and_order_gives_the_same_rows() {
        let (rows, columns) = ([1_i16, -2, 3, 4, 5, 300], [1_i16, 4, -2, 5, 3, 300]);
        for bytes in [
            file("<i2", "False", rows.map(i16::to_le_bytes).as_flattened()),
            file(">i8", "False", rows.map(|value| i64::from(value).to_be_bytes()).as_flattened()),
            file("<f4", "True", columns.map(|value| f32::from(value).to_le_bytes()).as_flattened()),
            file(">f8", "True", columns.map(|value| f64::from(value).to_be_bytes()).as_flattened()),
        ] {
            let array = Array::parse(&bytes).unwrap();
            assert_eq!(array.size, Size::new(3, 2));
            assert_eq!(array.values().collect::<Vec<_>>(), rows.map(f32::from));
        }
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_damaged_array_is_refused_or_fills_its_shape(bytes in damaged(file("<u2", "True", &[7; 12]))) {
            if let Ok(array) = Array::parse(&bytes) {
                prop_assert_eq!(array.values().count(), array.size.rect().area());
            }
        }
    }
}
