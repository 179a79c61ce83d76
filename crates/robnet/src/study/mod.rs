//! Many solves or prices at once: sweeps, stability and simulations.

mod simulation;
mod stability;
mod sweep;

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::{Map, Value};

pub use self::simulation::Simulation;
pub use self::stability::Stability;
pub use self::sweep::{Sweep, Variation};
use crate::answer::Answer;
use crate::error::Error;
use crate::instance::Instance;
use crate::options::SolveOptions;
use crate::write::{Export, delimited};

/// The stack that is enough for any solve. Solvers recurse at most once per node or edge; it is only reserved, not used.
pub const STACK_BYTES: usize = 256 << 20;

/// The outcome of many solves or prices. It displays as a readable report.
pub trait Study: std::fmt::Display {
    /// Its table. All rows have the same keys.
    fn rows(&self) -> Vec<Map<String, Value>>;

    /// The study as JSON, its table as CSV or TSV, or its picture as SVG.
    fn export(&self, format: Export) -> Result<String, Error>;

    /// Writes the file whole or not at all, in the format of its extension; as JSON if it has none.
    fn save(&self, path: &std::path::Path) -> Result<(), Error> {
        crate::write::save(path, |format| self.export(format))
    }
}

fn export_rows(rows: &[Map<String, Value>], format: Export) -> Result<String, Error> {
    let delimiter = match format {
        Export::Csv => ",",
        Export::Tsv => "\t",
        _ => return Err(Error::input("this is written as .json, .csv, .tsv or .svg")),
    };
    let header = rows.first().into_iter().flat_map(Map::keys).collect_vec();
    Ok(delimited::table(delimiter, &header, rows.iter().map(|row| row.values().cloned().collect())))
}

/// Solves the instances that `make` gives for `0..count`, `options.run.threads` at a time and each on one thread.
///
/// `keep` takes what is needed of each answer. After a cancellation, those that have not begun are none.
fn solve_each<T: Send>(
    count: usize,
    options: &SolveOptions,
    make: impl Fn(usize) -> Result<Instance, Error> + Sync,
    keep: impl Fn(usize, Result<Answer, Error>) -> Result<T, Error> + Sync,
) -> Result<Vec<Option<T>>, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.run.threads.min(count)).stack_size(STACK_BYTES);
    let mut each = options.clone();
    each.run.threads = 1;
    let solve = |at: usize| {
        (!each.run.cancel.is_cancelled()).then(|| keep(at, make(at).and_then(|it| it.solve(&each)))).transpose()
    };
    pool.build().map_err(Error::failed)?.install(|| (0..count).into_par_iter().with_max_len(1).map(solve).collect())
}
