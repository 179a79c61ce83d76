//! Lifts the bound of a part by rounds of Lagrangian sweeps and cut separation.

use rand::Rng;

use super::Search;
use super::part::Part;
use crate::Effort;
use crate::ascent::Context;
use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::relaxation::Relaxation;

const SWEEPS_PER_ROUND: usize = 20;
/// The first cuts may cost this many scans of the digraph.
const MOAT_EFFORT: usize = 100;

/// Rounds end when the last `rounds` of them gained less than `share` of the gap that is left.
struct Patience {
    rounds: usize,
    share: f64,
}

const AT_THE_ROOT: Patience = Patience { rounds: 8, share: 0.05 };
const BELOW_THE_ROOT: Patience = Patience { rounds: 2, share: 0.15 };

impl Search<'_> {
    /// None if that settles the part. `elsewhere` bounds the other open parts.
    pub(super) fn strengthen(&mut self, reduction: &Reduction, part: &mut Part, elsewhere: f64) -> Option<()> {
        let is_root = part.relaxation.is_none();
        if is_root {
            part.relaxation = Some(self.relaxation_from_moats(&part.graph));
        }
        let patience = if is_root { AT_THE_ROOT } else { BELOW_THE_ROOT };
        let mut history = vec![f64::NEG_INFINITY; patience.rounds];
        let mut own_bound = f64::NEG_INFINITY;
        for round in 0.. {
            let lattice = part.graph.lattice();
            let relaxation = part.relaxation.as_mut()?;
            relaxation.improve(&part.graph, SWEEPS_PER_ROUND, self.monitor);
            self.sweeps += SWEEPS_PER_ROUND as u64;
            relaxation.duals(&part.graph, &mut self.solver.duals);
            self.continue_ascent(&part.graph, self.cutoff(lattice));
            own_bound = own_bound.max(self.solver.duals.bound);
            part.bound = part.bound.max(own_bound);
            if part.bound >= self.cutoff(lattice) {
                return None;
            }
            self.report(lattice.round_up(part.bound).min(elsewhere));
            if is_root {
                relaxation.sharpen_for(self.upper() - own_bound);
            }
            self.solver.separator.separate(&part.graph, relaxation, self.monitor);
            self.follow_point(reduction, part);
            self.apply_reduced_costs(part, self.cutoff(lattice))?;

            history.push(own_bound);
            let gain = own_bound - history[round];
            if round >= patience.rounds && gain <= patience.share * (self.cutoff(lattice) - own_bound)
                || self.is_stopped()
            {
                break;
            }
        }
        if is_root && !self.is_stopped() {
            let values = part.relaxation.as_ref()?.arc_values(&part.graph);
            let support = (0..values.len()).filter(|&arc| values[arc] > 0.05).map(|arc| part.graph.edge[arc]);
            self.solve_within(reduction, support, part.graph.root?, Effort::Optimum);
        }
        (part.bound < self.cutoff(part.graph.lattice())).then_some(())
    }

    /// A relaxation whose first cuts and multipliers are those of a dual ascent.
    fn relaxation_from_moats(&mut self, graph: &Digraph) -> Relaxation {
        let mut relaxation = Relaxation::new(graph);
        let mut inside = vec![false; graph.node_count()];
        let mut effort = MOAT_EFFORT * graph.arc_count();
        let mut observer = |moat: &[u32], payer: u32, amount: f64| {
            if effort > 0 {
                effort = effort.saturating_sub(moat.iter().map(|&node| graph.entering(node as usize).len()).sum());
                moat.iter().for_each(|&node| inside[node as usize] = true);
                relaxation.add_cut(graph, moat, |node| inside[node as usize], payer, amount);
                moat.iter().for_each(|&node| inside[node as usize] = false);
            }
        };
        self.solver.duals.reset(graph);
        let (cutoff, monitor) = (self.upper(), self.monitor);
        let context = Context { cutoff, monitor, random: &mut self.random, observer: Some(&mut observer) };
        self.solver.ascent.run(graph, &mut self.solver.duals, context);
        relaxation.balance(graph);
        relaxation
    }

    /// Grows a tree under costs that favour the arcs which the relaxation uses.
    fn follow_point(&mut self, reduction: &Reduction, part: &Part) {
        let (Some(relaxation), Some(root)) = (&part.relaxation, part.graph.root) else { return };
        let graph = &part.graph;
        let length =
            |(&value, cost): (&f32, &f64)| cost * (f64::from(1.0 - value) * self.random.random_range(0.8..1.2) + 1e-3);
        let lengths: Vec<f64> = relaxation.arc_values(graph).iter().zip(&graph.cost).map(length).collect();
        let inside = self.solver.grower.grow(graph, &[root], |arc| lengths[arc]);
        if let Some(tree) = self.solver.spanner.span(&reduction.problem, inside, Some(root)) {
            self.offer(reduction, &tree);
        }
    }
}
