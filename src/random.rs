//! Independent random streams from one seed, so that no result depends on the order of work.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub type Stream = ChaCha8Rng;

pub fn stream(seed: u64, purpose: &str, index: usize) -> Stream {
    let mut stream = ChaCha8Rng::seed_from_u64(xxh3_64_with_seed(purpose.as_bytes(), seed));
    stream.set_stream(index as u64);
    stream
}

/// A random rank for a name: samples drawn by it do not depend on the order of columns.
pub fn rank(seed: u64, name: &str) -> u64 {
    xxh3_64_with_seed(name.as_bytes(), seed)
}
