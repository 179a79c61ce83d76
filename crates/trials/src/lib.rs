//! Property tests that hold a solver's verdicts against brute force.
//!
//! A test builds its instance from [`Dice`], whose throws `proptest` shrinks towards zero, and shows each outcome to
//! a [`Tally`]. The seed is fixed. `PROPTEST_CASES` sets the number of instances.

mod nominal;
pub mod rational;
pub mod two_stage;

use std::cell::RefCell;
use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use proptest::prelude::any;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use robnet_core::tolerance::{OPTIMALITY, agree, exceeds};
use robnet_core::{Outcome, Sense, Status};

pub use nominal::{but_for_rounding, nominal_file};

/// The throws of one instance. Any further ones are zero.
const THROWS: usize = 400;

/// What makes the numbers of an instance awkward.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Twist {
    /// Nothing: small whole numbers.
    Plain,
    /// The same numbers in this unit.
    Units(f64),
    /// Multiples of the first number, plus a few of the second.
    NearTies(f64, f64),
    /// The test adds an element of this cost, too dear to use.
    TooDear(f64),
    /// The test adds a bound of this size, which cannot bind.
    LooseBound(f64),
    /// The test adds an independent part of this size.
    HugePart(f64),
}

/// The random choices of one instance.
#[derive(Debug)]
pub struct Dice {
    throws: std::vec::IntoIter<u16>,
    /// The twist of this instance.
    pub twist: Twist,
}

impl Dice {
    fn new(throws: Vec<u16>) -> Self {
        let mut dice = Self { throws: throws.into_iter(), twist: Twist::Plain };
        let unit = dice.pick(&[0.37, 0.01, 1e-9 / 3.0, 1e6, 1e11]);
        let (step, difference) = dice.pick(&[(1e6, 0.01), (1e8, 1.0), (1.0, 1e-7)]);
        let huge = dice.pick(&[1e6, 1e9, 1e12, 1e14]);
        dice.twist = dice.pick(&[
            Twist::Plain,
            Twist::Units(unit),
            Twist::NearTies(step, difference),
            Twist::TooDear(huge),
            Twist::LooseBound(huge),
            Twist::HugePart(huge),
        ]);
        dice
    }

    /// A number from 0 to below `count`.
    pub fn below(&mut self, count: usize) -> usize {
        (usize::from(self.throws.next().unwrap_or(0)) * count) >> u16::BITS
    }

    /// A number in `range`.
    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() + 1 - range.start())
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    /// A cost from 0 to `most`, as the twist changes it.
    pub fn cost(&mut self, most: usize) -> f64 {
        match self.twist {
            Twist::Units(unit) => unit * self.below(most + 1) as f64,
            Twist::NearTies(step, difference) => step * self.below(3) as f64 + difference * self.below(most + 1) as f64,
            _ => self.below(most + 1) as f64,
        }
    }

    /// In half of all calls none, and else up to two of the numbers below `count`.
    pub fn few(&mut self, count: usize) -> Vec<usize> {
        let size = if count > 0 { self.pick(&[0, 0, 1, 2]) } else { 0 };
        let mut few: Vec<usize> = (0..size).map(|_| self.below(count)).collect();
        few.dedup();
        few
    }

    /// The ends of a multigraph with loops and `extra` edges beyond a spanning tree, which now and then lacks an edge.
    pub fn graph(&mut self, nodes: usize, extra: usize) -> Vec<[usize; 2]> {
        let first = 1 + usize::from(self.one_in(20));
        let mut ends: Vec<[usize; 2]> = (first..nodes).map(|node| [node, self.below(node)]).collect();
        ends.extend((0..extra).map(|_| [self.below(nodes), self.below(nodes)]));
        ends
    }
}

/// Counts the runs of exact methods, and those without a verdict.
#[derive(Debug, Default)]
pub struct Tally {
    runs: u64,
    open: u64,
}

impl Tally {
    /// [`encloses`], for an exact method.
    #[track_caller]
    pub fn judge<S: Debug>(&mut self, outcome: &Outcome<S>, optimum: Option<f64>, sense: Sense, label: impl Display) {
        encloses(outcome, optimum, sense, &label);
        self.runs += 1;
        if matches!(outcome.status, Status::Feasible | Status::Unknown) {
            self.open += 1;
            println!("no verdict: {label}: {:?} to {:?}, {:?}", outcome.objective, outcome.bound, outcome.reason);
        }
    }
}

/// Panics if `outcome` claims anything that the true `optimum` contradicts. `None` stands for no solution.
#[track_caller]
pub fn encloses<S: Debug>(outcome: &Outcome<S>, optimum: Option<f64>, sense: Sense, label: impl Display) {
    let sign = if sense == Sense::Minimise { 1.0 } else { -1.0 };
    let is_worse = |a: f64, b: f64| exceeds(sign * a, sign * b, 2.0 * OPTIMALITY);
    let is_true = match (optimum, outcome.status) {
        (None, Status::Infeasible) => outcome.reason.is_some(),
        (None, status) => status == Status::Unknown,
        (Some(_), Status::Infeasible | Status::Unbounded) => false,
        (Some(optimum), Status::Optimal) => outcome.objective.is_some_and(|it| agree(it, optimum, 2.0 * OPTIMALITY)),
        (Some(optimum), _) => {
            outcome.objective.is_none_or(|objective| !is_worse(optimum, objective))
                && outcome.bound.is_none_or(|bound| !is_worse(bound, optimum))
        }
    };
    assert!(is_true, "{label}: the optimum is {optimum:?}, against {outcome:?}");
}

/// Runs `test` on `cases` instances. At most one run in a thousand, or a single one, may end without a verdict.
pub fn run(cases: u32, test: impl Fn(&mut Dice, &mut Tally)) {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(cases);
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 2000, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let tally = RefCell::new(Tally::default());
    let result = runner.run(&proptest::collection::vec(any::<u16>(), THROWS), |throws| {
        test(&mut Dice::new(throws), &mut tally.borrow_mut());
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, _) | proptest::test_runner::TestError::Abort(reason)) =
        result
    {
        panic!("{reason}");
    }
    let Tally { runs, open } = tally.into_inner();
    println!("{cases} instances, {runs} runs, {open} without a verdict");
    assert!(open <= (runs / 1000).max(1), "{open} of {runs} runs have no verdict");
}
