//! Branch-and-bound over the first stages of a matroid under a count, in one tree and without a master.
//!
//! A part of the search requires some elements of the first stage and excludes others. The best pair of stages for
//! any one attack bounds it, and the first stage of that pair is the attack's witness. The best witness is refuted by
//! another attack, whose own witness is a different one; the part is split on an element that only one of them has.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use robnet_core::frontier::Frontier;
use robnet_core::incumbent::Incumbent;
use robnet_core::lattice::Lattice;
use robnet_core::{Error, Monitor};

use super::{Plan, Problem, Solver};
use crate::matroid::Bases;
use crate::set::{FeasibleSet, total};
use crate::uncertainty::{CostSet, Scenario};

/// The attacks that are tried against each witness, most recently useful first.
const POOL_SIZE: usize = 24;
/// The witnesses that a part keeps.
const WITNESSES: usize = 4;
/// The elements whose two parts are bounded before one of them is split on.
const CANDIDATES: usize = 8;
/// How much more a witness counts for a split the nearer it is to closing its part.
const SHARPNESS: f64 = 2.0;
/// What a split is worth that raises no bound, and one that closes a part.
const LEAST_GAIN: f64 = 0.01;
const CLOSING_GAIN: f64 = 1000.0;
/// The parts that each thread gets at a time.
const BATCH: usize = 8;

#[derive(Debug, PartialEq)]
struct Attack {
    raised: Vec<usize>,
}

struct Witness {
    attack: Arc<Attack>,
    initial: Vec<usize>,
    bound: f64,
}

impl Witness {
    fn has(&self, element: usize) -> bool {
        self.initial.binary_search(&element).is_ok()
    }
}

#[derive(Clone, Default)]
struct Part {
    /// The elements that the first stage lacks, and those that it has.
    decided: [Vec<usize>; 2],
    /// The highest bound first.
    witnesses: Vec<Arc<Witness>>,
    /// An attack to try before the pool.
    refuter: Option<Arc<Attack>>,
}

impl Part {
    fn sort(&mut self) {
        self.witnesses.sort_by(|a, b| b.bound.total_cmp(&a.bound));
    }
}

/// What has become of a part.
enum Fate {
    /// The parts that are left of it, and the attack that has refuted its best witness.
    Split(Vec<Part>, Option<Arc<Attack>>),
    /// No attack at hand refutes its best witness.
    Unrefuted(Part),
}

/// What all parts of a batch are examined with.
struct Examiner<'a> {
    problem: &'a Problem,
    /// What each stage may choose, and in how many elements they may differ.
    bases: [&'a Bases; 2],
    limit: usize,
    costs: &'a CostSet,
    pool: &'a [Arc<Attack>],
    /// A part with this bound is closed.
    cutoff: f64,
    reductions: bool,
    monitor: &'a Monitor,
}

impl Attack {
    fn of(scenario: &Scenario) -> Arc<Self> {
        let Scenario::Increases(increases) = scenario else { return Arc::new(Self { raised: Vec::new() }) };
        Arc::new(Self { raised: increases.iter().positions(|&increase| increase > 0.0).collect() })
    }

    fn costs(&self, set: &CostSet) -> Vec<f64> {
        let mut costs = set.nominal().to_vec();
        self.raised.iter().for_each(|&element| costs[element] += set.deviations()[element]);
        costs
    }
}

impl Solver<'_> {
    /// Solves the problem exactly if the uncertainty is a count and the set a matroid's, and else does nothing.
    pub fn branch_on_attacks(&mut self) -> Result<(), Error> {
        let (problem, monitor, costs) = (self.problem, self.monitor, self.costs.clone());
        self.start_with_bound()?;
        let (FeasibleSet::Bases(first), FeasibleSet::Bases(second), Some(limit), Some(count), false) =
            (problem.first_set(), &problem.set, problem.replacements(), costs.count(), self.is_settled())
        else {
            return Ok(());
        };
        let numbers = problem.initial_costs.iter().chain(costs.nominal()).chain(costs.deviations());
        let lattice = Lattice::new(0.0, numbers.copied());
        let threads =
            (monitor.threads() > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(monitor.threads()).build());
        let threads = threads.transpose().map_err(|error| Error::SolverFailed(error.to_string()))?;
        let batch_size = if threads.is_some() { BATCH * monitor.threads() } else { 1 };
        let most_parts = monitor.memory_left() / (1000 + 8 * WITNESSES * second.size());

        let mut pool = self.scenarios.iter().map(Attack::of).collect_vec();
        let mut frontier = Frontier::of(self.bound, Part::default());
        loop {
            let cutoff = Incumbent::<()>::on(lattice).below(self.target()).cutoff();
            let lowest = frontier.bound();
            self.raise_bound(if lowest >= cutoff { self.target() } else { lattice.round_up(lowest) });
            if lowest >= cutoff || monitor.should_stop() {
                return Ok(());
            }
            let dives = frontier.len() > most_parts;
            let open = std::iter::from_fn(|| frontier.pop(dives)).filter(|(bound, _)| *bound < cutoff);
            let (bounds, parts): (Vec<f64>, Vec<Part>) = open.take(batch_size).unzip();
            self.statistics.count("nodes", parts.len() as u64);
            let examiner = Examiner {
                problem,
                bases: [first, second],
                limit,
                costs: &costs,
                pool: &pool,
                cutoff,
                reductions: self.reductions,
                monitor,
            };
            let fates: Vec<Result<Fate, Error>> = match &threads {
                Some(threads) => threads.install(|| parts.into_par_iter().map(|part| examiner.examine(part)).collect()),
                None => parts.into_iter().map(|part| examiner.examine(part)).collect(),
            };
            // Whatever was concluded after a stop may rest on a search that was cut short.
            if monitor.should_stop() {
                return Ok(());
            }
            for (bound, fate) in bounds.into_iter().zip(fates) {
                let (parts, attack) = match fate? {
                    Fate::Split(parts, attack) => (parts, attack),
                    Fate::Unrefuted(part) => {
                        let initial = Plan::of_elements(part.witnesses[0].initial.iter().copied());
                        let refuter = Some(self.refute(initial, count)?);
                        (vec![Part { refuter: refuter.clone(), ..part }], refuter)
                    }
                };
                parts.into_iter().for_each(|part| frontier.push(bound.max(part.witnesses[0].bound), part));
                if let Some(attack) = attack {
                    pool.retain(|known| *known != attack);
                    pool.truncate(POOL_SIZE - 1);
                    pool.insert(0, attack);
                }
            }
        }
    }

    /// An attack that shows that `initial` is no better than the best first stage, which it may have become.
    fn refute(&mut self, initial: Plan, count: usize) -> Result<Arc<Attack>, Error> {
        let (greedy, value) = self.greedy_attack(&initial, count)?;
        if initial.cost(&self.problem.initial_costs) + value >= self.target() {
            return Ok(Attack::of(&greedy));
        }
        Ok(Attack::of(&self.challenge(&initial, Some((greedy, f64::INFINITY)))?))
    }
}

impl Examiner<'_> {
    fn first_bases(&self, part: &Part) -> Option<Bases> {
        self.bases[0].without(&part.decided[0]).with_all(&part.decided[1])
    }

    /// None if `attack` closes the part that may choose from `first`.
    fn witness(&self, first: &Bases, attack: &Arc<Attack>) -> Option<Arc<Witness>> {
        let costs = [&self.problem.initial_costs[..], &attack.costs(self.costs)];
        let found = self.bases[1].cheapest_pair_from(first, costs, self.limit, self.reductions, self.monitor)?;
        let [initial, recovered] = found.pair;
        let bound = total(costs[0], &initial) + total(costs[1], &recovered);
        (bound < self.cutoff).then(|| Arc::new(Witness { attack: Arc::clone(attack), initial, bound }))
    }

    /// The attack at hand that is worst for `initial`, if that is bad enough.
    fn refuter(&self, initial: &[usize]) -> Result<Option<Arc<Attack>>, Error> {
        let plain = Attack::of(&self.costs.worst_for(&Plan::of_elements(initial.iter().copied()))?);
        let (mut worst, mut least) = (None, self.cutoff - total(&self.problem.initial_costs, initial));
        for attack in self.pool.iter().chain([&plain]) {
            let costs = attack.costs(self.costs);
            let value = total(&costs, &self.bases[1].cheapest_near(initial, self.limit, &costs));
            if value >= least {
                (worst, least) = (Some(Arc::clone(attack)), value);
            }
        }
        Ok(worst)
    }

    fn examine(&self, mut part: Part) -> Result<Fate, Error> {
        let Some(first) = self.first_bases(&part) else { return Ok(Fate::Split(Vec::new(), None)) };
        if part.witnesses.is_empty() {
            part.witnesses.extend(self.witness(&first, &Arc::new(Attack { raised: Vec::new() })));
        }
        while let Some(best) = part.witnesses.first().filter(|_| !self.monitor.should_stop()).cloned() {
            let refuter = part.refuter.take().map_or_else(|| self.refuter(&best.initial), |known| Ok(Some(known)))?;
            let Some(attack) = refuter else { return Ok(Fate::Unrefuted(part)) };
            let rival = match part.witnesses.iter().find(|known| known.attack == attack) {
                Some(known) => Arc::clone(known),
                None => {
                    let Some(rival) = self.witness(&first, &attack) else {
                        return Ok(Fate::Split(Vec::new(), Some(attack)));
                    };
                    part.witnesses.truncate(WITNESSES - 1);
                    part.witnesses.push(Arc::clone(&rival));
                    part.sort();
                    rival
                }
            };
            if rival.bound <= best.bound {
                return Ok(Fate::Split(self.split(&part, &best, &rival), Some(attack)));
            }
        }
        Ok(Fate::Split(Vec::new(), None))
    }

    /// The part in which the first stage has `element` or lacks it, unless that is closed.
    fn narrowed(&self, part: &Part, element: usize, is_in: bool) -> Option<Part> {
        let mut part = part.clone();
        part.decided[usize::from(is_in)].push(element);
        let first = self.first_bases(&part)?;
        for witness in part.witnesses.iter_mut().filter(|witness| witness.has(element) != is_in) {
            *witness = self.witness(&first, &witness.attack)?;
        }
        part.sort();
        Some(part)
    }

    /// Tries the elements that only one of two witnesses has, first those by which `best` is hurt.
    fn split(&self, part: &Part, best: &Witness, rival: &Witness) -> Vec<Part> {
        let harm = |element: usize| {
            let is_hit = best.has(element) && rival.attack.raised.contains(&element);
            if is_hit { self.costs.deviations()[element] } else { 0.0 }
        };
        let disputed = best.initial.iter().chain(&rival.initial).filter(|&&it| best.has(it) != rival.has(it));
        let mut candidates =
            disputed.copied().sorted_by(|&a, &b| harm(b).total_cmp(&harm(a))).take(CANDIDATES).collect_vec();
        if candidates.is_empty() {
            // Only rounding keeps the part open. Once all is decided, it holds the refuted witness alone.
            candidates
                .extend((0..self.costs.nominal().len()).find(|it| !part.decided.iter().any(|list| list.contains(it))));
        }
        let nearness = |part: &Part| -> f64 {
            let share = |witness: &Arc<Witness>| (self.cutoff - witness.bound) / (self.cutoff - best.bound);
            part.witnesses.iter().map(|witness| (-SHARPNESS * share(witness)).exp()).sum()
        };
        let gain =
            |child: &Option<Part>| child.as_ref().map_or(CLOSING_GAIN, |it| nearness(it) - nearness(part) + LEAST_GAIN);
        let (mut highest, mut chosen) = (f64::NEG_INFINITY, Vec::new());
        for element in candidates {
            let children = [self.narrowed(part, element, false), self.narrowed(part, element, true)];
            let score = gain(&children[0]) * gain(&children[1]);
            if score > highest || highest == f64::NEG_INFINITY {
                (highest, chosen) = (score.max(0.0), children.into_iter().flatten().collect());
            }
            if chosen.len() < 2 {
                break;
            }
        }
        chosen
    }
}
