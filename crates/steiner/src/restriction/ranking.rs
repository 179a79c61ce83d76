//! The best few node sets, after Lawler, "A procedure for computing the K best solutions to discrete
//! optimization problems and its application to the shortest path problem".
//!
//! Any other set lacks a node of a known one, or has one more next to it. Those nodes are decided one
//! by one, and reduced costs against the last answer that is wanted decide most of them without a solve.

use robnet_core::frontier::Frontier;
use robnet_core::incumbent::pruning_level;
use robnet_core::{Error, Monitor, check};

use super::{Answer, Restriction, Solved, flags};

/// The most answers that can be asked for.
const MOST_ANSWERS: usize = 100_000;
/// The decisions between two narrowings of a part.
const NARROW_EVERY: usize = 6;

/// A front end whose solutions can be ranked.
pub trait Rankable {
    /// Its solution.
    type Solution;

    /// The number of nodes of the instance.
    fn node_count(&self) -> usize;

    /// The best solution below `cutoff`.
    fn solve(&mut self, restriction: &Restriction, cutoff: f64) -> Result<Solved<Self::Solution>, Error>;

    /// Adds to `restriction` what holds for all of its solutions below `cutoff`, optimal or not.
    fn narrow(&mut self, restriction: &mut Restriction, cutoff: f64) -> Result<(), Error>;

    /// The nodes that are `inside`, and all others that one more step could reach, each with a guess at
    /// what dropping or adding it would lose.
    fn changes(&self, inside: &[bool]) -> Vec<(f64, u32)>;
}

/// Solutions that may be among the best.
enum Open {
    /// All under a restriction.
    Unsolved(Restriction),
    Besides(Besides),
}

/// The solutions under a restriction, other than its best.
struct Besides {
    restriction: Restriction,
    /// The nodes of that best one.
    nodes: Vec<u32>,
    /// The nodes in which another may differ from it, the least promising first. Listed on the first visit.
    undecided: Option<Vec<u32>>,
    /// The decisions until the next narrowing.
    countdown: usize,
}

struct Ranking<'a, R: Rankable> {
    problem: &'a mut R,
    count: usize,
    answers: Vec<Answer<R::Solution>>,
    /// Each under a value that none of its solutions beats, as far as the solves were complete.
    open: Frontier<Open>,
    /// The least bound of a solve that was not.
    unproved: f64,
    is_blurred: bool,
}

/// The `count` best solutions with distinct node sets, best first, from the `first` solve of the whole
/// problem. The bound of each holds for all solutions but the earlier ones. There is at least one entry.
pub fn rank<R: Rankable>(
    problem: &mut R,
    count: usize,
    first: impl FnOnce(&mut R) -> Result<Solved<R::Solution>, Error>,
    monitor: &Monitor,
) -> Result<Vec<Solved<R::Solution>>, Error> {
    check::count(count, 1, MOST_ANSWERS, "solutions")?;
    let first = first(problem)?;
    if count == 1 || first.best.is_none() {
        return Ok(vec![first]);
    }
    let (first_bound, open) = (first.bound, Frontier::default());
    let mut ranking = Ranking { problem, count, answers: Vec::new(), open, unproved: f64::INFINITY, is_blurred: false };
    ranking.take_in(Restriction::default(), first);
    while ranking.open.bound() < pruning_level(ranking.cutoff()) && !monitor.should_stop() {
        match ranking.open.pop_best() {
            Some((_, Open::Unsolved(restriction))) => ranking.solve(restriction)?,
            Some((value, Open::Besides(besides))) => ranking.decide(value, besides)?,
            None => break,
        }
    }
    let Ranking { answers, open, unproved, is_blurred, .. } = ranking;
    let bound = unproved.min(open.bound()).max(first_bound.min(answers[0].value));
    Ok(answers.into_iter().map(|answer| Solved { best: Some(answer), bound, is_blurred }).collect())
}

impl<R: Rankable> Ranking<'_, R> {
    fn cutoff(&self) -> f64 {
        self.answers.get(self.count - 1).map_or(f64::INFINITY, |last| last.value)
    }

    fn solve(&mut self, restriction: Restriction) -> Result<(), Error> {
        let solved = self.problem.solve(&restriction, self.cutoff())?;
        self.take_in(restriction, solved);
        Ok(())
    }

    fn take_in(&mut self, restriction: Restriction, solved: Solved<R::Solution>) {
        if solved.bound < pruning_level(solved.value()) {
            self.unproved = self.unproved.min(solved.bound);
            self.is_blurred |= solved.is_blurred;
        }
        if let Some(answer) = solved.best.filter(|answer| answer.value < self.cutoff()) {
            let besides = Besides { restriction, nodes: answer.nodes.clone(), undecided: None, countdown: 0 };
            self.open.push(answer.value, Open::Besides(besides));
            self.answers.insert(self.answers.partition_point(|known| known.value <= answer.value), answer);
            self.answers.truncate(self.count);
        }
    }

    /// Splits off the solutions that differ from the best in one more node.
    fn decide(&mut self, value: f64, besides: Besides) -> Result<(), Error> {
        let Besides { mut restriction, nodes, undecided, mut countdown } = besides;
        let (count, cutoff) = (self.problem.node_count(), self.cutoff());
        let inside = flags(count, nodes.iter().copied());
        let mut undecided = undecided.unwrap_or_else(|| {
            let mut changes = self.problem.changes(&inside);
            changes.sort_by(|a, b| b.0.total_cmp(&a.0));
            changes.into_iter().map(|(_, node)| node).collect()
        });
        // Narrowing needs a root. The node that is surest to stay becomes one, and what lacks it waits for a cutoff.
        let needs_root = restriction.required.is_empty();
        if countdown == 0 && cutoff < f64::INFINITY && !needs_root {
            self.problem.narrow(&mut restriction, cutoff)?;
            countdown = NARROW_EVERY;
        }
        let is_decided = flags(count, restriction.required.iter().chain(&restriction.excluded).copied());
        undecided.retain(|&node| !is_decided[node as usize]);
        let root = undecided.iter().copied().find(|&node| needs_root && inside[node as usize]);
        let Some(node) = root.or(undecided.last().copied()) else { return Ok(()) };

        let mut different = restriction.clone();
        let lists = match inside[node as usize] {
            true => [&mut restriction.required, &mut different.excluded],
            false => [&mut restriction.excluded, &mut different.required],
        };
        lists.into_iter().for_each(|list| list.push(node));
        if root.is_some() {
            self.open.push(value, Open::Unsolved(different));
        } else {
            self.solve(different)?;
        }
        let countdown = countdown.saturating_sub(1);
        self.open.push(value, Open::Besides(Besides { restriction, nodes, undecided: Some(undecided), countdown }));
        Ok(())
    }
}
