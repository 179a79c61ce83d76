//! The default method: branch-and-bound over an approximate solution of the directed cut relaxation.
//!
//! The simplex method needs hundreds of slow steps for each of these degenerate LPs. It is left with the parts that
//! are small or have no open question, where the last digits of the bound matter.

mod bound;
mod branching;
mod lanes;
mod relaxation;
mod state;

use std::rc::Rc;

use itertools::Itertools;
use rand::Rng;
use robnet_core::Error;
use robnet_core::frontier::Frontier;
use robnet_core::random::{Random, seeded};

use self::bound::Pricing;
use self::branching::{Decision, History, open_questions};
use self::relaxation::Relaxation;
use self::state::State;
use crate::cuts::{CutFinder, Effort};
use crate::cutting::{self, Hints, Scheme};
use crate::heuristic::{improve, round};
use crate::job::Job;
use crate::rooted::{PRIMARY, Rooted, TREE};

/// A part with no more choices than this goes to the LP.
const SMALL: usize = 60;

/// The sweeps between two separations.
const SWEEPS: usize = 20;
/// The best questions by pseudocost, of which the new ones are tried before one is chosen.
const SHORTLIST: usize = 3;
/// A rounded design gets a local search if it is within this many gaps of the best one.
const PROMISING: f64 = 1.0;

/// How long the bound of a part is worked on.
#[derive(Clone, Copy, PartialEq)]
struct Pace {
    /// The work ends when this many rounds have closed less than the share `progress` of the gap.
    patience: usize,
    progress: f64,
    violation: f64,
    nesting: usize,
}

const ROOT: Pace = Pace { patience: 10, progress: 0.03, violation: 0.02, nesting: 5 };
const INNER: Pace = Pace { patience: 2, progress: 0.15, violation: 0.02, nesting: 2 };
/// For a part with no open question, whose bound may only be lagging. The LP would cost far more.
const LAST: Pace = Pace { patience: 12, progress: 0.1, violation: 0.002, nesting: 2 };

/// An open part of the search.
struct Part {
    parent: Rc<State>,
    decision: Option<Decision>,
}

struct Search<'a, 'b> {
    job: &'a mut Job<'b>,
    rooted: &'a Rooted,
    relaxation: Relaxation<'a>,
    finder: CutFinder,
    history: History,
    random: Random,
}

/// Returns a bound on the designs with this root that beat the job's best one.
pub fn solve(job: &mut Job, rooted: &Rooted) -> Result<f64, Error> {
    // The relaxation needs a design for its scale.
    if !job.options.reductions || job.best_value().is_infinite() {
        let (domain, monitor) = (job.domain(rooted), job.monitor.for_subproblem());
        let outcome = cutting::solve(rooted, &domain, Scheme::AllLayers, None, job, &monitor)?;
        return Ok(job.absorb(rooted, outcome));
    }
    let relaxation = Relaxation::new(rooted, job.best_value() / rooted.customers.len().max(1) as f64);
    let random = seeded(job.monitor.seed());
    Search { job, rooted, relaxation, finder: CutFinder::default(), history: History::new(rooted), random }.run()
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<f64, Error> {
        let whole = State::new(self.rooted, self.job.domain(self.rooted));
        let mut open = Frontier::of(0.0, Part { parent: Rc::new(whole), decision: None });
        // The lowest bound of a part that was left without a proof.
        let mut unproved = f64::INFINITY;
        while let Some((least, Part { parent, .. })) = open.best() {
            self.job.report(least.min(unproved));
            if least >= self.job.cutoff() {
                break;
            }
            if self.job.settles(least) || self.job.monitor.should_stop() {
                return Ok(least.min(unproved));
            }
            let dives = open.len() * parent.bytes() > self.job.monitor.memory_left();
            let Some((inherited, Part { parent, decision })) = open.pop(dives) else { break };
            let mut state = Rc::unwrap_or_clone(parent);
            decision.iter().for_each(|decision| decision.apply(self.rooted, &mut state.domain));
            self.job.statistics.count("nodes", 1);
            let mut bound = self.raise_bound(&mut state, inherited, if decision.is_none() { ROOT } else { INNER });
            match decision {
                Some(decision) => self.history.observe(decision, bound.min(self.job.cutoff()) - inherited),
                None if self.job.instance.root().is_none() => {}
                None => self.job.statistics.set("root_bound", bound.min(self.job.best_value())),
            }
            if !self.job.settles(bound) {
                self.look_for_designs(&state, bound);
            }
            if open_questions(self.rooted, &state).is_empty() {
                bound = self.raise_bound(&mut state, bound, LAST);
            }
            if bound >= self.job.cutoff() {
                continue;
            }
            if self.job.settles(bound) || self.job.monitor.should_stop() {
                unproved = unproved.min(bound);
            } else if let Some(decisions) = self.choose(&state, bound) {
                let parent = Rc::new(state);
                for decision in decisions {
                    open.push(bound, Part { parent: Rc::clone(&parent), decision: Some(decision) });
                }
            } else {
                unproved = unproved.min(self.finish_by_lp(&state)?.max(bound));
            }
        }
        Ok(unproved)
    }

    /// Separates and iterates until the bound stalls, and narrows the domain on the way.
    fn raise_bound(&mut self, state: &mut State, mut bound: f64, pace: Pace) -> f64 {
        let (monitor, rooted) = (self.job.monitor, self.rooted);
        let Pace { patience, progress, violation, nesting } = pace;
        let effort = Effort { violation, nesting, both_sides: false, support_only: pace != ROOT };
        let mut history: Vec<f64> = Vec::new();
        while !self.job.settles(bound) && !monitor.should_stop() {
            if state.cuts.is_empty() || !history.is_empty() {
                state.separate((rooted, &mut self.finder), effort, pace != INNER || history.len() % 2 == 1, monitor);
            }
            self.relaxation.iterate(state, SWEEPS, monitor);
            let pricing = Pricing::new(rooted, state);
            bound = bound.max(pricing.bound);
            self.job.statistics.count("rounds", 1);
            if history.len() % 5 == 4 {
                self.look_for_designs(state, bound);
                if pace == ROOT {
                    self.job.report(bound);
                }
            }
            let cutoff = self.job.cutoff();
            if bound < cutoff && !pricing.narrow(rooted, state, cutoff - pricing.bound) {
                return f64::INFINITY;
            }
            let reached = history.last().map_or(pricing.bound, |last| last.max(pricing.bound));
            history.push(reached);
            let earlier = history.len().checked_sub(patience + 1).map(|at| history[at]);
            let is_rising = |earlier: f64| reached - earlier > progress * (cutoff - reached);
            if !earlier.is_none_or(is_rising) {
                break;
            }
        }
        bound
    }

    fn look_for_designs(&mut self, state: &State, bound: f64) {
        let (rooted, monitor) = (self.rooted, self.job.monitor);
        let noise = rooted.arcs.iter().map(|_| self.random.random_range(0.8..1.2)).collect_vec();
        let noise = &noise;
        let share = |layer: usize| move |arc: usize| (state.share(arc, layer) * noise[arc]).min(1.0);
        let mut design = round(rooted, share(TREE), share(PRIMARY), monitor);
        if design.value < self.job.best_value() + PROMISING * (self.job.best_value() - bound) {
            design = improve(rooted, design, |arc| state.domain.admits(arc, TREE), monitor);
        }
        self.job.offer(rooted, &design);
    }

    /// The split that promises most, unless the part is one for the LP.
    fn choose(&mut self, state: &State, bound: f64) -> Option<[Decision; 2]> {
        if state.domain.size() <= SMALL {
            return None;
        }
        let gap = self.job.cutoff() - bound;
        let mut questions = open_questions(self.rooted, state);
        questions.sort_by(|a, b| self.history.score(b, gap).total_cmp(&self.history.score(a, gap)));
        questions.truncate(SHORTLIST);
        for &decision in questions.iter().flatten() {
            if self.history.own_gain(decision).is_none() && !self.job.monitor.should_stop() {
                let mut trial = state.clone();
                decision.apply(self.rooted, &mut trial.domain);
                self.relaxation.iterate(&mut trial, 2 * SWEEPS, self.job.monitor);
                self.history.observe(decision, Pricing::new(self.rooted, &trial).bound.min(self.job.cutoff()) - bound);
            }
        }
        questions.into_iter().max_by(|a, b| self.history.score(a, gap).total_cmp(&self.history.score(b, gap)))
    }

    fn finish_by_lp(&mut self, state: &State) -> Result<f64, Error> {
        let cuts = state.cuts.iter().filter(|priced| priced.mean > 0.0).map(|priced| &*priced.cut).collect();
        let is_tight = |arc: usize, layer: usize| state.share(arc, layer) >= state.share(arc, TREE).max(0.01);
        let (hints, monitor) = (Hints { cuts, is_tight: &is_tight }, self.job.monitor.for_subproblem());
        let outcome = cutting::solve(self.rooted, &state.domain, Scheme::AllLayers, Some(hints), self.job, &monitor)?;
        self.job.statistics.count("parts_left_to_lp", 1);
        Ok(self.job.absorb(self.rooted, outcome))
    }
}
