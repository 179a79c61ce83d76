//! Two-stage robust problems over subsets, by their definition.

use dashu_ratio::RBig;
use itertools::Itertools;

use crate::rational::{ExactLp, exact};
use crate::{Dice, Twist};

/// Terms over the elements, and the range of their sum.
pub type Row = (Vec<(usize, f64)>, [f64; 2]);

/// What the adversary may do.
#[derive(Debug, Clone)]
pub enum Attacks {
    /// Raise this many costs.
    Count(usize),
    /// Choose increases that keep these rows.
    Rows(Vec<Row>),
    /// Choose one of these cost vectors.
    Listed(Vec<Vec<f64>>),
}

impl Attacks {
    /// Increases of `count` elements that add up to at most `amount`.
    pub fn amount(count: usize, amount: f64) -> Row {
        ((0..count).map(|element| (element, 1.0)).collect(), [f64::NEG_INFINITY, amount])
    }
}

/// The first-stage cost, the second-stage cost and the deviation of `count` elements. By the twist the last one is
/// too dear in a stage, or has a deviation that no amount reaches, or is huge in all.
pub fn costs(dice: &mut Dice, count: usize) -> Vec<[f64; 3]> {
    let mut costs = (0..count).map(|_| [5, 5, 9].map(|most| dice.cost(most))).collect_vec();
    match (dice.twist, costs.last_mut()) {
        (Twist::TooDear(huge), Some(last)) => last[dice.below(2)] = huge,
        (Twist::LooseBound(huge), Some(last)) => last[2] = huge,
        (Twist::HugePart(huge), Some(last)) => last.iter_mut().for_each(|cost| *cost += huge),
        _ => {}
    }
    costs
}

/// The component of each of `nodes` under the `chosen` edges.
pub fn components(nodes: usize, ends: &[[usize; 2]], chosen: &[usize]) -> Vec<usize> {
    let mut labels = (0..nodes).collect_vec();
    for [old, new] in chosen.iter().map(|&edge| ends[edge]) {
        let [old, new] = [labels[old], labels[new]];
        labels.iter_mut().filter(|label| **label == old).for_each(|label| *label = new);
    }
    labels
}

/// A problem with all its solutions listed.
#[derive(Debug, Clone)]
pub struct Game {
    /// As from [`costs`].
    pub costs: Vec<[f64; 3]>,
    /// The solutions of the nominal problem, each ascending.
    pub solutions: Vec<Vec<usize>>,
    /// The elements that the first stage must have.
    pub required: Vec<usize>,
    /// The elements that no stage may have.
    pub excluded: Vec<usize>,
    /// What the adversary may do.
    pub attacks: Attacks,
    /// What a dropped and an added element count for.
    pub weights: [usize; 2],
    /// The distance allowed from a first stage of each size.
    pub allowances: Vec<usize>,
}

impl Game {
    fn usable(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.solutions.iter().filter(|solution| !self.excluded.iter().any(|element| solution.contains(element)))
    }

    /// The possible first stages.
    pub fn first_stages(&self) -> Vec<&Vec<usize>> {
        self.usable().filter(|solution| self.required.iter().all(|element| solution.contains(element))).collect()
    }

    fn near<'a>(&'a self, initial: &'a [usize]) -> impl Iterator<Item = &'a Vec<usize>> {
        let lacking = |from: &[usize], to: &[usize]| from.iter().filter(|element| !to.contains(element)).count();
        self.usable().filter(move |other| {
            self.weights[0] * lacking(initial, other) + self.weights[1] * lacking(other, initial)
                <= self.allowances[initial.len()]
        })
    }

    fn total(&self, chosen: &[usize], column: usize) -> RBig {
        chosen.iter().fold(RBig::ZERO, |sum, &element| sum + exact(self.costs[element][column]))
    }

    /// What `initial` and its best reply cost when the second stage has these `costs`.
    pub fn in_scenario(&self, initial: &[usize], costs: &[f64]) -> f64 {
        let reply = self.near(initial).map(|reply| reply.iter().map(|&element| costs[element]).sum::<f64>());
        self.total(initial, 0).to_f64().value() + reply.fold(f64::INFINITY, f64::min)
    }

    /// What `initial` costs in its worst case.
    pub fn value(&self, initial: &[usize]) -> f64 {
        let scenarios = match &self.attacks {
            Attacks::Rows(rows) => return self.value_in_polytope(initial, rows),
            Attacks::Listed(scenarios) => scenarios.clone(),
            Attacks::Count(count) => {
                let cost = |raised: &[usize], at: usize| {
                    self.costs[at][1] + self.costs[at][2] * f64::from(raised.contains(&at))
                };
                let all = 0..self.costs.len();
                let attacks = all.clone().combinations(all.len().min(*count));
                attacks.map(|raised| all.clone().map(|at| cost(&raised, at)).collect()).collect()
            }
        };
        scenarios.iter().map(|costs| self.in_scenario(initial, costs)).fold(f64::NEG_INFINITY, f64::max)
    }

    fn value_in_polytope(&self, initial: &[usize], rows: &[Row]) -> f64 {
        let mut lp = ExactLp::default();
        self.costs.iter().for_each(|costs| _ = lp.var(0.0, costs[2]));
        rows.iter().for_each(|(terms, sides)| lp.between(terms.iter().copied(), *sides));
        let value = [(lp.var(-1.0, f64::INFINITY), 1.0), (lp.var(1.0, f64::INFINITY), -1.0)];
        for reply in self.near(initial) {
            let increases = reply.iter().map(|&element| (element, -1.0));
            lp.at_most(increases.chain(value), self.total(initial, 0) + self.total(reply, 1));
        }
        -lp.optimum()
    }

    /// The least worst case, if there is a first stage.
    pub fn optimum(&self) -> Option<f64> {
        self.first_stages().into_iter().map(|initial| self.value(initial)).reduce(f64::min)
    }
}
