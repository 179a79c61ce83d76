//! Measures the speed and memory of the search on a tree that only grows: a market split problem, whose bound stays
//! at zero for a long time (Cornuéjols and Dawande, "A class of hard small 0-1 programs").
//!
//! Usage: `million_nodes [VARIABLES]`

use rand::Rng;
use robnet_core::engine::{Model, Row, Settings, Var};
use robnet_core::{Error, Monitor, random};

const ROWS: usize = 12;

fn main() -> Result<(), Error> {
    let count = std::env::args().nth(1).and_then(|count| count.parse().ok()).unwrap_or(110);
    let mut random = random::seeded(1);
    let mut model = Model::new();
    let chosen: Vec<Var> = (0..count).map(|_| model.binary(0.0)).collect();
    for _ in 0..ROWS {
        let shares: Vec<f64> = chosen.iter().map(|_| f64::from(random.random_range(0..100))).collect();
        let half = (shares.iter().sum::<f64>() / 2.0).floor();
        let misses = [1.0, -1.0].map(|sign| (model.continuous(1.0, 0.0, f64::INFINITY), sign));
        model.add_row(Row::equal(chosen.iter().copied().zip(shares).chain(misses), half));
    }
    let mut settings = Settings::default();
    settings.node_limit = 1_000_000;
    // Best-bound search leaves the most nodes open.
    settings.plunging = 0.0;
    let monitor = Monitor::unlimited();
    let outcome = monitor.finish(model.solve(&settings, &monitor)?);

    println!("{} after {:.1} s", outcome.status, outcome.statistics.seconds);
    outcome.statistics.iter().for_each(|(name, value)| println!("{name}: {value}"));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .filter_map(|line| line.strip_prefix("VmHWM:"))
        .for_each(|peak| println!("peak memory: {}", peak.trim()));
    Ok(())
}
