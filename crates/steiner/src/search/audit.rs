//! A debugging aid that follows a known optimum through the search, and names the step that loses it.

use robnet_core::tolerance::{OPTIMALITY, exceeds};

use super::Search;
use super::part::Part;
use super::strengthen::Stage;
use crate::heuristic::Spanner;
use crate::reduction::Reduction;
use crate::restriction::flags;
use crate::{Problem, Settings, Solver, Tree};

pub struct Audit {
    /// The original nodes of an optimal tree. A reduction may trade it for another.
    inside: Vec<bool>,
    value: f64,
    pub lost_by: Option<&'static str>,
}

impl Audit {
    pub fn new(problem: &Problem, nodes: &[u32], spanner: &mut Spanner) -> Option<Self> {
        if nodes.is_empty() || problem.directed {
            return None;
        }
        let count = problem.node_count();
        let inside = flags(count, nodes.iter().copied().filter(|&node| (node as usize) < count));
        Some(Self { value: spanner.span(problem, &inside, None)?.value, inside, lost_by: None })
    }
}

impl Search<'_> {
    /// Runs the reduction `step`, which returns none if it leaves nothing.
    pub(super) fn audited(
        &mut self,
        name: &'static str,
        reduction: &mut Reduction,
        step: impl FnOnce(&mut Self, &mut Reduction) -> Option<()>,
    ) -> Option<()> {
        let was_there = self.known_tree(reduction, None).is_some();
        let left = step(self, reduction);
        if was_there && self.seeks_known_tree() && (left.is_none() || !self.recovers_known_tree(reduction)) {
            self.note_loss(name);
        }
        left
    }

    /// Checks the arcs and rows of the root's `part`.
    pub(super) fn audit_cuts(&mut self, reduction: &Reduction, part: &Part, stage: Stage) {
        let graph = &part.graph;
        let Some(tree) = self.known_tree(reduction, graph.root).filter(|_| stage != Stage::Below) else { return };
        let arc = |(&node, &edge): (&u32, &u32)| graph.entering(node as usize).find(|&arc| graph.edge[arc] == edge);
        match tree.nodes[1..].iter().zip(&tree.edges).map(arc).collect::<Option<Vec<usize>>>() {
            None => self.note_loss("the reduced costs of the root"),
            Some(arcs) if part.relaxation.iter().any(|rows| !rows.admits(graph, &arcs)) => self.note_loss("a cut"),
            Some(_) => {}
        }
    }

    fn note_loss(&mut self, name: &'static str) {
        log::error!("{name} lost the known optimum");
        self.audit.iter_mut().for_each(|audit| _ = audit.lost_by.get_or_insert(name));
    }

    /// Once the search has a tree as good, it may drop the known one.
    fn seeks_known_tree(&self) -> bool {
        self.audit.as_ref().is_some_and(|audit| exceeds(self.upper(), audit.value, 2.0 * OPTIMALITY))
    }

    fn known_tree(&mut self, reduction: &Reduction, root: Option<u32>) -> Option<Tree> {
        let audit = self.audit.as_ref().filter(|_| self.seeks_known_tree())?;
        let tree = self.solver.spanner.span(&reduction.problem, &reduction.reduced_nodes(&audit.inside), root)?;
        (!exceeds(reduction.offset + tree.value, audit.value, OPTIMALITY)).then_some(tree)
    }

    /// Whether the reduced problem still has the known tree or, by a search without reductions, one as good.
    fn recovers_known_tree(&mut self, reduction: &Reduction) -> bool {
        if self.known_tree(reduction, None).is_some() {
            return true;
        }
        let Some(audit) = &mut self.audit else { return true };
        let cutoff = audit.value * (1.0 + OPTIMALITY) - reduction.offset;
        let settings = Settings { reductions: false, cutoff, ..Settings::default() };
        let found = Solver::default().solve(&reduction.problem, &settings, &self.monitor.for_subproblem());
        let tree = found.tree.filter(|tree| tree.value <= cutoff);
        tree.iter().for_each(|tree| audit.inside = reduction.original_nodes(tree));
        tree.is_some() || self.monitor.should_stop()
    }
}
