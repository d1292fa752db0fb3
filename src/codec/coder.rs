//! An adaptive binary range coder. The two directions share an interface, so that the syntax is
//! written once.

const ONE: u32 = 1 << 16;

/// A model follows about this many of its latest bits.
const MEMORY: u32 = 96;

/// Below this the range has room for another byte.
const NARROW: u32 = 1 << 24;

#[derive(Clone, Copy)]
pub struct Model {
    /// The chance of a zero, out of `ONE`.
    zero: u32,
    seen: u32,
}

impl Model {
    pub const NEW: Self = Self { zero: ONE / 2, seen: 0 };

    fn learn(&mut self, bit: bool) {
        let weight = (self.seen + 3).min(MEMORY);
        self.zero = if bit {
            self.zero - self.zero / weight
        } else {
            self.zero + (ONE - self.zero) / weight
        };
        self.seen = weight - 2;
    }
}

pub trait Coder {
    /// Writes `bit`, or ignores it and reads one.
    fn bit(&mut self, model: &mut Model, bit: bool) -> bool;

    /// Whether it has read further than any writer would have written.
    fn is_spent(&self) -> bool {
        false
    }

    /// So many bits of a number, with a model for each prefix.
    fn tree(&mut self, models: &mut [Model], bits: u32, value: u32) -> u32 {
        let code = |node: usize, bit: u32| {
            2 * node + usize::from(self.bit(&mut models[node], value >> bit & 1 == 1))
        };
        (0..bits).rev().fold(1, code) as u32 - (1 << bits)
    }

    /// A number up to `most`, with a model for each of the first few.
    fn unary(&mut self, models: &mut [Model], most: u32, value: u32) -> u32 {
        let last = models.len() - 1;
        (0..most)
            .find(|&count| !self.bit(&mut models[last.min(count as usize)], value > count))
            .unwrap_or(most)
    }
}

pub struct Writer {
    bytes: Vec<u8>,
    low: u32,
    range: u32,
}

impl Writer {
    pub fn new() -> Self {
        Self { bytes: Vec::new(), low: 0, range: u32::MAX }
    }

    fn raise(&mut self, by: u32) {
        let mut carry;
        (self.low, carry) = self.low.overflowing_add(by);
        for byte in self.bytes.iter_mut().rev() {
            if !carry {
                break;
            }
            (*byte, carry) = byte.overflowing_add(1);
        }
    }

    /// One byte names a point in the range, when a reader takes those after it as zeros.
    pub fn finish(mut self) -> Vec<u8> {
        self.raise(NARROW - 1);
        self.bytes.push((self.low >> 24) as u8);
        self.bytes
    }
}

impl Coder for Writer {
    fn bit(&mut self, model: &mut Model, bit: bool) -> bool {
        let split = (self.range / ONE) * model.zero;
        if bit {
            self.raise(split);
        }
        self.range = if bit { self.range - split } else { split };
        while self.range < NARROW {
            self.bytes.push((self.low >> 24) as u8);
            (self.low, self.range) = (self.low << 8, self.range << 8);
        }
        model.learn(bit);
        bit
    }
}

pub struct Reader<'a> {
    bytes: &'a [u8],
    taken: usize,
    /// How far the coded point is into the range.
    offset: u32,
    range: u32,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut reader = Self { bytes, taken: 0, offset: 0, range: u32::MAX };
        (0..4).for_each(|_| reader.take());
        reader
    }

    fn take(&mut self) {
        self.offset =
            self.offset << 8 | u32::from(self.bytes.get(self.taken).copied().unwrap_or(0));
        self.taken += 1;
    }

    pub fn is_at_end(&self) -> bool {
        self.taken == self.bytes.len() + 3
    }
}

impl Coder for Reader<'_> {
    fn bit(&mut self, model: &mut Model, _: bool) -> bool {
        let split = (self.range / ONE) * model.zero;
        let bit = self.offset >= split;
        (self.offset, self.range) =
            if bit { (self.offset - split, self.range - split) } else { (self.offset, split) };
        while self.range < NARROW {
            self.take();
            self.range <<= 8;
        }
        model.learn(bit);
        bit
    }

    fn is_spent(&self) -> bool {
        self.taken > self.bytes.len() + 3
    }
}
