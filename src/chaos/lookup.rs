//! Choosing a map from a random word, and fetching its numbers for sixteen walkers at once.

use fearless_simd::{Simd, i32x16, prelude::*, u8x64};
use std::array::from_fn;

/// Walker's alias method: the word's top bits pick a column, and the rest pick between that
/// column's own map and one other.
pub struct AliasTable {
    /// 32 less the bits that pick a column.
    pub shift: u32,
    /// The column's own map is taken when the remaining bits are below this.
    pub thresholds: Vec<i32>,
    pub aliases: Vec<i32>,
}

impl AliasTable {
    /// `weights` add up to 1.
    pub fn new(weights: &[f64]) -> Self {
        // At least four columns, so that a full one fits an i32.
        let columns = weights.len().next_power_of_two().max(4);
        let shift = 32 - columns.ilog2();
        let (full, mut sum, mut given) = (1_i64 << shift, 0.0, 0);
        let mut shares = vec![0; columns];
        for (index, (share, weight)) in shares.iter_mut().zip(weights).enumerate() {
            sum += weight;
            let until = if index + 1 == weights.len() {
                1 << 32
            } else {
                (sum.min(1.0) * 2_f64.powi(32)) as i64
            };
            (*share, given) = (until - given, until);
        }

        let mut aliases: Vec<i32> = (0..columns as i32).collect();
        let (mut short, mut tall): (Vec<usize>, Vec<usize>) =
            (0..columns).partition(|&c| shares[c] < full);
        while let (Some(column), Some(&donor)) = (short.pop(), tall.last()) {
            aliases[column] = donor as i32;
            shares[donor] -= full - shares[column];
            if shares[donor] < full {
                short.extend(tall.pop());
            }
        }
        Self { shift, thresholds: shares.into_iter().map(|share| share as i32).collect(), aliases }
    }

    pub fn choose(&self, random: u32) -> usize {
        let (column, rest) = ((random >> self.shift) as usize, random & ((1 << self.shift) - 1));
        if (rest as i32) < self.thresholds[column] { column } else { self.aliases[column] as usize }
    }
}

/// Entries that one AVX-512 permute reaches, and that a chain of blends is worth it for.
const PERMUTED: usize = 32;
const BLENDED: usize = 8;

/// `N` words for each of any number of entries.
#[repr(align(64))]
pub struct Table<const N: usize> {
    /// The first entries again, word by word.
    columns: [[[i32; 16]; PERMUTED / 16]; N],
    entries: Vec<[i32; N]>,
}

impl<const N: usize> Table<N> {
    pub fn new(entries: Vec<[i32; N]>) -> Self {
        let word = |word: usize, entry: usize| entries.get(entry).map_or(0, |entry| entry[word]);
        Self {
            columns: from_fn(|k| from_fn(|half| from_fn(|lane| word(k, 16 * half + lane)))),
            entries,
        }
    }

    /// Whether `fetch` may be told that the table is small.
    pub fn is_small<S: Simd>(&self) -> bool {
        self.entries.len() <= if S::i32s::LEN == 16 { PERMUTED } else { BLENDED }
    }

    /// Each word of the entries at sixteen indices.
    #[inline(always)]
    pub fn fetch<S: Simd, const SMALL: bool>(&self, simd: S, indices: i32x16<S>) -> [i32x16<S>; N] {
        let mut words = [indices; N];
        if !SMALL {
            for (lane, &index) in indices.as_slice().iter().enumerate() {
                words
                    .iter_mut()
                    .zip(self.entries[index as usize])
                    .for_each(|(word, value)| word[lane] = value);
            }
        } else if S::i32s::LEN == 16 {
            let bytes: u8x64<S> = (indices * 0x0404_0404 + 0x0302_0100).bitcast();
            for (word, [low, high]) in words.iter_mut().zip(&self.columns) {
                *word = i32x16::load_array_ref(simd, low)
                    .concat_swizzle_dyn(i32x16::load_array_ref(simd, high), bytes);
            }
        } else {
            for (number, entry) in (0..).zip(&self.entries) {
                let here = indices.simd_eq(number);
                for (word, &value) in words.iter_mut().zip(entry) {
                    *word = here.select(i32x16::splat(simd, value), *word);
                }
            }
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_map_gets_its_share_of_the_words() {
        for weights in [&[1.0][..], &[0.01, 0.85, 0.07, 0.07], &[0.1, 0.2, 0.3, 0.15, 0.25]] {
            let (table, mut counts) = (AliasTable::new(weights), vec![0.0; weights.len()]);
            (0..1 << 16).for_each(|word| counts[table.choose(word << 16)] += 1.0 / 65536.0);
            assert!(
                counts.iter().zip(weights).all(|(got, weight)| (got - weight).abs() < 2e-4),
                "{counts:?}"
            );
        }
    }
}
