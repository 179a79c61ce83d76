//! The default method for a plain problem that opens few sites: branch-and-bound on a Lagrangian bound.
//!
//! Where few sites serve many customers each, the LP is dense and its gap is wide, so the number of nodes a second
//! decides. A subgradient step on a dense matrix takes microseconds.

mod matrix;
mod relaxation;
mod swaps;

use itertools::Itertools;
use rand::Rng;
use robnet_core::frontier::Frontier;
use robnet_core::incumbent::Incumbent;
use robnet_core::lattice::Lattice;
use robnet_core::random::seeded;
use robnet_core::{Monitor, Outcome, Statistics};

pub use self::matrix::Matrix;
use self::relaxation::{Effort, Part, Relaxation};
use crate::data::Data;
use crate::draft::Draft;

/// With more open sites the gap falls into many local ones, which an LP closes with fewer nodes.
const MOST_OPEN: usize = 40;

const ROOT: Effort = Effort { steps: 1500, patience: 20, progress: 0.001, last_stride: 0.01, overshoot: 0.0 };
const INNER: Effort = Effort { steps: 60, patience: 5, progress: 0.1, last_stride: 1.0, overshoot: 0.2 };

/// The local searches from random roundings of the root.
const ROUNDINGS: usize = 20;

/// One node in this many gets a local search.
const SWAP_PERIOD: u64 = 200;

struct Search<'a> {
    data: &'a Data<'a>,
    matrix: &'a Matrix,
    monitor: &'a Monitor,
    best: Incumbent<Vec<usize>>,
}

/// The outcome, or else a plan for the LP to start from.
pub fn solve(data: &Data, start: Draft, monitor: &Monitor) -> Result<Outcome<Draft>, Draft> {
    let Some(matrix) = Matrix::of(data) else { return Err(start) };
    let mut search = Search { data, matrix: &matrix, monitor, best: Incumbent::on(Lattice::new(0.0, [data.unit])) };
    let given = start.open_sites().chain(start.late[0].iter().copied()).collect_vec();
    if given.len() <= data.site_limit {
        search.offer(given);
    }
    search.improve(data.required.clone());
    match search.best.solution() {
        Some(sites) if sites.len() <= MOST_OPEN => {}
        sites => return Err(sites.map_or(start, |sites| draft(data, sites))),
    }
    let mut statistics = Statistics::default();
    let bound = search.run(&mut statistics);
    Ok(search.best.into_outcome(bound).map(|sites| draft(data, &sites)).with_statistics(statistics))
}

fn draft(data: &Data, sites: &[usize]) -> Draft {
    let mut plan = Draft { late: vec![sites.to_vec()], ..Draft::empty(data) };
    sites.iter().for_each(|&site| plan.open[site] = data.opening[site].is_finite());
    plan.price(data);
    plan
}

impl Search<'_> {
    fn offer(&mut self, sites: Vec<usize>) {
        let value = self.matrix.value(&sites);
        if self.best.offer(value, || sites.clone()) && self.monitor.wants_solutions() {
            draft(self.data, &sites).report(self.data, self.monitor);
        }
    }

    fn improve(&mut self, sites: Vec<usize>) {
        self.offer(swaps::improved(self.matrix, self.data, sites, self.monitor));
    }

    /// Returns a bound.
    fn run(&mut self, statistics: &mut Statistics) -> f64 {
        let (mut relaxation, mut random) = (Relaxation::new(self.matrix), seeded(self.monitor.seed()));
        let root = Part::whole(self.matrix, self.data, self.best.solution().map_or(&[], Vec::as_slice));
        let (bytes, mut open, mut nodes) = (root.bytes(), Frontier::of(self.matrix.base, root), 0u64);

        while !self.best.suffices(open.bound(), self.monitor) {
            let dives = 4 * open.len() * bytes > self.monitor.memory_left();
            let Some((inherited, mut part)) = open.pop(dives) else { break };
            nodes += 1;
            let bound = relaxation
                .raise(&mut part, self.best.cutoff(), if nodes == 1 { ROOT } else { INNER }, self.monitor)
                .max(inherited);
            if nodes == 1 {
                statistics.set("root_bound", bound.min(self.best.value()));
            }
            for _ in 0..if nodes == 1 { ROUNDINGS } else { usize::from(nodes.is_multiple_of(SWAP_PERIOD)) } {
                let drawn = part.free.iter().copied().filter(|&site| random.random::<f32>() < relaxation.shares[site]);
                self.improve(part.open.iter().copied().chain(drawn).take(part.counts[1]).collect());
            }
            if self.best.prunes(bound) {
                continue;
            }
            self.offer(relaxation.sites(&part));
            for child in part.split(&relaxation.shares) {
                open.push(bound, child);
            }
        }
        statistics.count("nodes", nodes);
        statistics.count("subgradient_steps", relaxation.steps);
        open.bound()
    }
}
