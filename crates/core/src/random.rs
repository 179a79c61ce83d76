//! The one source of randomness.

use rand::SeedableRng;

/// A generator whose stream is the same on every platform.
pub type Random = rand_chacha::ChaCha8Rng;

/// The generator for `seed`.
pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}
