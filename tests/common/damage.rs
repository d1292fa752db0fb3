//! Seeded damage, for the property tests of every reader.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

/// `PROPTEST_CASES` asks for a longer search.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A file with a few bytes changed, added or removed, and now and then cut short.
pub fn damaged(file: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(&b"0019-.e,;:=#[]{}\"' \n\\"[..])];
    let edits = prop::collection::vec((0..4_u8, any::<Index>(), byte), 1..5);
    (edits, prop::option::weighted(0.1, any::<Index>())).prop_map(move |(edits, end)| {
        let mut bytes = file.clone();
        for (kind, place, byte) in edits {
            match (kind, place.index(bytes.len())) {
                (0, at) => bytes.insert(at, byte),
                (1, at) => drop(bytes.remove(at)),
                (_, at) => bytes[at] = byte,
            }
        }
        bytes.truncate(end.map_or(usize::MAX, |end| end.index(bytes.len())));
        bytes
    })
}
