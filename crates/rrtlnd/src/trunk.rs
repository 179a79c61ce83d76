//! The choice of the primary part of a fixed tree.

use itertools::Itertools;
use robnet_core::engine::{Context, Model, Problem, Row, Search, Settings};
use robnet_core::tolerance::LEAST_GAIN;
use robnet_core::{Error, Monitor, Outcome};

use crate::design::Design;
use crate::rooted::Rooted;

/// The weightings of the scenarios that the heuristic tries.
const WEIGHTINGS: usize = 30;

/// The arcs of a tree that some scenario needs. Each follows the one above it.
pub struct Trunk<'a> {
    rooted: &'a Rooted,
    design: &'a Design,
    arcs: Vec<usize>,
    above: Vec<Option<usize>>,
    /// For each of the arcs and each scenario, what building it as primary changes in that scenario's total.
    effects: Vec<Vec<f64>>,
    /// The recovery cost of each scenario if nothing is primary.
    totals: Vec<f64>,
    /// The cost of the tree if nothing is primary.
    secondary: f64,
}

impl<'a> Trunk<'a> {
    pub fn new(rooted: &'a Rooted, design: &'a Design) -> Self {
        let needed = if rooted.builds_primary { &rooted.scenarios[..] } else { &[] };
        let arcs = design.paths(rooted, needed.iter().flatten());
        let mut position = vec![None; rooted.node_count()];
        arcs.iter().enumerate().for_each(|(at, &arc)| position[rooted.arcs[arc].head] = Some(at));
        let above = arcs.iter().map(|&arc| position[rooted.arcs[arc].tail]).collect_vec();
        let mut effects = arcs.iter().map(|&arc| vec![rooted.arcs[arc].upgrade; needed.len()]).collect_vec();
        let (mut totals, mut last_visit) = (vec![0.0; needed.len()], vec![usize::MAX; arcs.len()]);
        for (scenario, nodes) in needed.iter().enumerate() {
            for mut next in nodes.iter().map(|&node| position[node]) {
                while let Some(at) = next.filter(|&at| last_visit[at] != scenario) {
                    let cost = rooted.recovery(arcs[at])[scenario];
                    effects[at][scenario] -= cost;
                    totals[scenario] += cost;
                    (last_visit[at], next) = (scenario, above[at]);
                }
            }
        }
        let secondary = design.paths(rooted, &rooted.customers).into_iter().map(|arc| rooted.arcs[arc].secondary).sum();
        Self { rooted, design, arcs, above, effects, totals, secondary }
    }

    fn upgrade(&self, at: usize) -> f64 {
        self.rooted.arcs[self.arcs[at]].upgrade
    }

    /// What the limit leaves to spend beyond the `chosen` arcs.
    fn room(&self, chosen: &[bool]) -> f64 {
        self.rooted.most_spent
            - self.secondary
            - chosen.iter().positions(|&chosen| chosen).map(|at| self.upgrade(at)).sum::<f64>()
    }

    /// `chosen` without its last arcs, as far as the limit asks for that.
    fn affordable(&self, mut chosen: Vec<bool>) -> Vec<bool> {
        let mut room = self.room(&chosen);
        for at in (0..chosen.len()).rev() {
            if room < 0.0 && std::mem::take(&mut chosen[at]) {
                room += self.upgrade(at);
            }
        }
        chosen
    }

    fn with_primary(&self, chosen: &[bool]) -> Design {
        let anchors =
            self.arcs.iter().zip(chosen).filter(|(_, chosen)| **chosen).map(|(&arc, _)| self.rooted.arcs[arc].head);
        Design::new(self.rooted, self.design.parent.clone(), anchors.collect())
    }

    /// Which arcs the design has as primary.
    fn current(&self) -> Vec<bool> {
        let mut is_primary = vec![false; self.rooted.node_count()];
        let arcs = &self.rooted.arcs;
        self.design
            .paths(self.rooted, &self.design.anchors)
            .into_iter()
            .for_each(|arc| is_primary[arcs[arc].head] = true);
        self.arcs.iter().map(|&arc| is_primary[arcs[arc].head]).collect()
    }

    /// The upgrade costs of both stages in each scenario.
    fn costs(&self, chosen: &[bool]) -> Vec<f64> {
        let mut costs = self.totals.clone();
        for (effects, _) in self.effects.iter().zip(chosen).filter(|(_, chosen)| **chosen) {
            costs.iter_mut().zip(effects).for_each(|(cost, effect)| *cost += effect);
        }
        costs
    }

    /// The subtree that is best for a weighted sum of the scenarios.
    fn best_for(&self, weights: &[f64]) -> Vec<bool> {
        let weighted = |effects: &Vec<f64>| effects.iter().zip(weights).map(|(a, b)| a * b).sum::<f64>();
        let mut change = self.effects.iter().map(weighted).collect_vec();
        for (at, above) in self.above.iter().enumerate().rev() {
            above.iter().for_each(|&above| change[above] += change[at].min(0.0));
        }
        let mut chosen = vec![false; change.len()];
        (0..change.len())
            .for_each(|at| chosen[at] = change[at] < 0.0 && self.above[at].is_none_or(|above| chosen[above]));
        chosen
    }

    /// The tree with a good primary part: the better of its own and of the best for several weightings, each polished.
    pub fn improved(&self, monitor: &Monitor) -> Design {
        let mut weights = vec![1.0; self.totals.len()];
        let mut best = (f64::INFINITY, vec![false; self.arcs.len()]);
        for round in (0..WEIGHTINGS).take_while(|_| !monitor.should_stop()) {
            let chosen = self.affordable(self.best_for(&weights));
            let costs = self.costs(&chosen);
            let worst = highest(costs.iter().copied());
            let spread = costs.iter().map(|cost| worst - cost).fold(f64::MIN_POSITIVE, f64::max);
            let pace = 2.0 / (1.0 + round as f64).sqrt() / spread;
            weights
                .iter_mut()
                .zip(&costs)
                .for_each(|(weight, cost)| *weight *= (pace * (cost - worst)).max(-9.0).exp());
            if worst < best.0 {
                best = (worst, chosen);
            }
        }
        let [own, weighted] = [self.current(), best.1].map(|chosen| self.with_primary(&self.polished(chosen, monitor)));
        if own.value <= weighted.value { own } else { weighted }
    }

    /// Adds an arc, drops a leaf, or does both, for as long as that helps.
    fn polished(&self, chosen: Vec<bool>, monitor: &Monitor) -> Vec<bool> {
        let mut chosen = self.affordable(chosen);
        let upgrade = |at: Option<usize>| at.map_or(0.0, |at| self.upgrade(at));
        let nothing = vec![0.0; self.totals.len()];
        let effects = |at: Option<usize>| at.map_or(&nothing, |at| &self.effects[at]);
        loop {
            let (costs, room) = (self.costs(&chosen), self.room(&chosen));
            let mut is_leaf = chosen.clone();
            (0..chosen.len())
                .filter(|&at| chosen[at])
                .filter_map(|at| self.above[at])
                .for_each(|at| is_leaf[at] = false);
            let is_next = |&at: &usize| !chosen[at] && self.above[at].is_none_or(|above| chosen[above]);
            let additions = (0..chosen.len()).filter(is_next).map(Some).chain([None]).collect_vec();
            let noise = LEAST_GAIN * highest(self.totals.iter().chain(&costs).copied());
            let mut best = (highest(costs.iter().copied()) - noise, None);
            for dropped in is_leaf.into_iter().positions(|is_leaf| is_leaf).map(Some).chain([None]) {
                if monitor.should_stop() {
                    return chosen;
                }
                let rest = costs.iter().zip(effects(dropped)).map(|(cost, effect)| cost - effect).collect_vec();
                for &added in additions
                    .iter()
                    .filter(|added| dropped.is_none() || added.is_none_or(|at| self.above[at] != dropped))
                {
                    let changed = rest.iter().zip(effects(added)).map(|(cost, effect)| cost + effect);
                    if best.0 > 0.0
                        && upgrade(added) - upgrade(dropped) <= room
                        && changed.clone().all(|cost| cost < best.0)
                    {
                        best = (highest(changed), Some([dropped, added]));
                    }
                }
            }
            match best.1 {
                Some(flips) => flips.into_iter().flatten().for_each(|at| chosen[at] ^= true),
                None => return chosen,
            }
        }
    }

    /// The tree with its best primary part, and a bound on all designs with this tree.
    pub fn solve(&self, step: Option<f64>, monitor: &Monitor) -> Result<Outcome<Design>, Error> {
        let Some((start, value)) =
            self.with_primary(&self.affordable(self.current())).valued().or_else(|| self.with_primary(&[]).valued())
        else {
            return Ok(Outcome::infeasible());
        };
        if self.arcs.is_empty() {
            return Ok(Outcome::optimal(start, value));
        }
        let (mut model, room) = (Model::new(), self.room(&[]));
        model.set_offset(self.secondary);
        let primary = self.arcs.iter().map(|&arc| model.binary(self.rooted.arcs[arc].upgrade)).collect_vec();
        let worst = model.continuous(1.0, 0.0, f64::INFINITY);
        if room.is_finite() {
            model.add_row(Row::at_most(primary.iter().enumerate().map(|(at, &var)| (var, self.upgrade(at))), room));
        }
        let mut is_sure = vec![false; primary.len()];
        for (at, &var) in primary.iter().enumerate() {
            // An arc that every scenario would upgrade at no lower price is primary in some best design.
            is_sure[at] = room.is_infinite()
                && self.effects[at].iter().all(|&effect| effect <= 0.0)
                && self.above[at].is_none_or(|up| is_sure[up]);
            match self.above[at] {
                _ if is_sure[at] => model.set_bounds(var, 1.0, 1.0),
                Some(above) => _ = model.add_row(Row::at_least([(primary[above], 1.0), (var, -1.0)], 0.0)),
                None => {}
            }
        }
        for (scenario, &total) in self.totals.iter().enumerate() {
            let relief = |at: usize| {
                let arc = self.arcs[at];
                let is_needed = self.effects[at][scenario] != self.rooted.arcs[arc].upgrade;
                (primary[at], if is_needed { self.rooted.recovery(arc)[scenario] } else { 0.0 })
            };
            model.add_row(Row::at_least((0..primary.len()).map(relief).chain([(worst, 1.0)]), total));
        }
        let mut settings = Settings::default();
        (settings.objective_step, settings.lower_bound) = (step, self.secondary);
        Ok(Search::new(&model, &settings).start(start, value).run(&mut Choice(self), monitor)?.outcome)
    }
}

/// The model of [`Trunk::solve`], whose first variables are the trunk's arcs.
struct Choice<'a>(&'a Trunk<'a>);

impl Problem for Choice<'_> {
    type Solution = Design;

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Design, f64)>, Error> {
        Ok(self.0.with_primary(&point.iter().map(|&value| value > 0.5).collect_vec()).valued())
    }

    fn heuristic(&mut self, context: &mut Context<Design>) -> Result<(), Error> {
        let mut chosen = vec![false; self.0.arcs.len()];
        for (at, above) in self.0.above.iter().enumerate() {
            chosen[at] = context.point()[at] > 0.5 && above.is_none_or(|above| chosen[above]);
        }
        self.0.with_primary(&self.0.polished(chosen, context.monitor())).propose(context);
        Ok(())
    }
}

fn highest(costs: impl Iterator<Item = f64>) -> f64 {
    costs.fold(0.0, f64::max)
}
