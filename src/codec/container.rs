//! The `.rfc` file: a header, the coded planes, and a checksum.

use super::blocks::Block;
use super::coder::Reader;
use super::deblock::Deblocking;
use super::syntax::{self, Node};
use crate::error::{Error, Result};
use crate::math::Size;

const MAGIC: &[u8] = b"RFC";
const VERSION: u8 = 1;

/// More than the noisiest picture of the largest size takes.
pub const MAX_FILE_BYTES: usize = 1 << 27;

pub struct Code {
    pub size: Size,
    pub(super) coarseness: u8,
    pub(super) deblocking: Deblocking,
    /// Luma, and for colour two planes of chroma.
    pub(super) planes: Vec<Vec<Block>>,
}

/// Chroma has half the size.
pub(super) fn plane_size(size: Size, plane: usize) -> Size {
    if plane == 0 { size } else { Size::new(size.width.div_ceil(2), size.height.div_ceil(2)) }
}

/// Chroma has finer steps for the same block.
pub(super) fn plane_coarseness(coarseness: u8, plane: usize) -> u8 {
    if plane == 0 { coarseness } else { coarseness.saturating_sub(12) }
}

impl Code {
    pub fn is_grey(&self) -> bool {
        self.planes.len() == 1
    }

    pub fn size_at(&self, scale: f64) -> Result<Size> {
        let [width, height] = [self.size.width, self.size.height]
            .map(|side| (f64::from(side) * scale).round().max(1.0));
        super::check_size(width, height)
    }

    pub(super) fn file(&self, payload: &[u8]) -> Vec<u8> {
        let sides =
            [self.size.width, self.size.height].map(|side| ((side - 1) as u16).to_le_bytes());
        let settings = [self.planes.len() as u8, self.coarseness, self.deblocking.0];
        let mut bytes = [MAGIC, &[VERSION], sides.as_flattened(), &settings, payload].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn read(bytes: &[u8]) -> Result<Self> {
        let damaged = |cause: &str| Error::input(format!("it is damaged: {cause}"));
        match bytes.strip_prefix(MAGIC) {
            Some([VERSION, ..]) => {}
            Some([version, ..]) if *version > VERSION => {
                return Err(Error::input(format!(
                    "it has version {version}, and this release reads up to {VERSION}; upgrade Romanesco"
                )));
            }
            _ => return Err(Error::input("this is not a file that `romanesco compress` wrote")),
        }
        let checked = bytes
            .split_last_chunk()
            .filter(|(body, sum)| crc32fast::hash(body).to_le_bytes() == **sum);
        let Some((
            &[_, _, _, _, a, b, c, d, planes @ (1 | 3), coarseness, deblocking, ref payload @ ..],
            _,
        )) = checked
        else {
            return Err(damaged("its checksum or header is wrong"));
        };
        let [width, height] =
            [[a, b], [c, d]].map(|side| f64::from(u16::from_le_bytes(side)) + 1.0);
        let (size, mut reader) = (super::check_size(width, height)?, Reader::new(payload));
        let read = |plane| {
            let (size, coarseness) = (plane_size(size, plane), plane_coarseness(coarseness, plane));
            syntax::code(&mut reader, size, coarseness, &|_| Node::Split { stacked: false })
        };
        let planes = (0..planes.into()).map(read).collect();
        if !reader.is_at_end() {
            return Err(damaged("its blocks do not fit the size that it claims"));
        }
        Ok(Self { size, coarseness, deblocking: Deblocking(deblocking), planes })
    }
}
