//! The engine against enumeration, and at its limits.

mod exact;
mod limits;
mod lp;
mod puzzle;
mod search;

use itertools::Itertools;

/// `ROBNET_SEEDS` widens the search for faults.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ROBNET_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn the_manual_quotes_the_example() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let squeezed = |text: &str| text.split_whitespace().join(" ");
    let example = squeezed(include_str!("../../examples/robust_tour.rs"));
    let manual = std::fs::read_to_string(root.join("../../docs/engine.md")).unwrap();
    let quotes: Vec<&str> = manual.split("```rust").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(quotes.len() >= 4);
    for quote in quotes {
        assert!(example.contains(&squeezed(quote)), "not in the example: {quote}");
    }
}
