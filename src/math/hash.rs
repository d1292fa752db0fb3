//! Stateless random numbers.

/// A bijection on 32 bits in which every input bit moves every output bit.
/// The constants are those of Chris Wellons's public-domain `lowbias32`.
#[inline(always)]
pub fn mix(mut x: u32) -> u32 {
    x = (x ^ (x >> 16)).wrapping_mul(0x7feb_352d);
    x = (x ^ (x >> 15)).wrapping_mul(0x846c_a68b);
    x ^ (x >> 16)
}

/// A random word for a position.
#[inline(always)]
pub fn at(key: u32, x: u32, y: u32) -> u32 {
    mix(mix(key ^ y).wrapping_add(x.wrapping_mul(0x9e37_79b9)))
}
