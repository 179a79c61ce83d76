//! Branch-and-cut on the directed cut model, with the separation schemes of Álvarez-Miranda's thesis.

mod formulation;

use itertools::Itertools;
use robnet_core::engine::{Context, Problem, Row, Search, Separator};
use robnet_core::{Error, Monitor, Outcome};

pub use self::formulation::Formulation;
use crate::cuts::{Cut, CutFinder, Effort, NodeSet};
use crate::design::Design;
use crate::domain::Domain;
use crate::heuristic::{guide_tree, improve, round};
use crate::job::Job;
use crate::rooted::{PRIMARY, Rooted, SCENARIOS, TREE};
use crate::trunk::Trunk;

/// The thesis solves the LP again after this many cuts.
const THESIS_CUTS_PER_ROUND: usize = 25;

/// A cut that is broken by less is not worth its row.
const LEAST_VIOLATION: f64 = 1e-4;

/// How cuts are found. The first three each add to the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Scheme {
    Basic,
    Mixed,
    Combinatorial,
    /// Cuts near the sinks, of all layers in every round.
    AllLayers,
}

/// What a relaxation has learnt: its binding cuts, and whether an arc is wholly used in a layer.
pub struct Hints<'a> {
    pub cuts: Vec<&'a Cut>,
    pub is_tight: &'a dyn Fn(usize, usize) -> bool,
}

struct CutModel<'a> {
    formulation: Formulation<'a>,
    scheme: Scheme,
    finder: CutFinder,
    report: &'a dyn Fn(&Design),
}

/// Searches `domain` for designs that beat the best one of `job`.
pub fn solve(
    rooted: &Rooted,
    domain: &Domain,
    scheme: Scheme,
    hints: Option<Hints>,
    job: &Job,
    monitor: &Monitor,
) -> Result<Outcome<Design>, Error> {
    let (mut model, formulation) = Formulation::new(rooted, domain);
    let mut first_rows = hints.iter().flat_map(|hints| &hints.cuts).map(|cut| formulation.row(cut)).collect_vec();
    for (arc, layer, row) in formulation.link_rows() {
        if hints.as_ref().is_some_and(|hints| (hints.is_tight)(arc, layer)) {
            first_rows.push(row.clone());
        }
        model.add_lazy_row(row);
    }
    for (at, pair) in rooted.arcs.windows(2).enumerate().filter(|(_, pair)| pair[0].edge == pair[1].edge) {
        debug_assert_eq!(pair[0].head, pair[1].tail);
        model.add_lazy_row(Row::at_most(
            [at, at + 1].into_iter().flat_map(|arc| formulation.terms(arc, TREE, 1.0)),
            1.0,
        ));
    }
    let report = |design: &Design| job.announce(rooted, design);
    let mut problem = CutModel { formulation, scheme, finder: CutFinder::default(), report: &report };
    if scheme == Scheme::Combinatorial {
        problem.subtree_rows(&guide_tree(rooted, |_| 0.0), None, monitor, |row| first_rows.push(row));
    }
    Ok(Search::new(&model, &job.settings()).cuts(first_rows).run(&mut problem, monitor)?.outcome)
}

impl CutModel<'_> {
    fn separate_layers(&mut self, layers: std::ops::Range<usize>, context: &mut Context<Design>) {
        let Self { formulation, scheme, finder, .. } = self;
        let (point, is_thesis) = (context.point(), *scheme != Scheme::AllLayers);
        let effort = Effort {
            violation: LEAST_VIOLATION,
            nesting: if is_thesis { 10 } else { 3 },
            both_sides: is_thesis,
            support_only: false,
        };
        let mut room = if is_thesis { THESIS_CUTS_PER_ROUND } else { usize::MAX };
        for layer in layers {
            let graph = (formulation.rooted, formulation.domain);
            finder.separate(
                graph,
                (layer, &formulation.values(point, layer)),
                effort,
                context.monitor(),
                |cut, set| {
                    let mut added = usize::from(context.add(formulation.row(&cut)));
                    if is_thesis && *scheme >= Scheme::Mixed && layer < SCENARIOS {
                        let rows = rows_of_set(formulation, set, Some(point).filter(|_| layer == TREE));
                        added += rows.into_iter().map(|row| usize::from(context.add(row))).sum::<usize>();
                    }
                    room = room.saturating_sub(added);
                    room > 0
                },
            );
            if room == 0 {
                return;
            }
        }
    }

    fn separate_tree(&mut self, context: &mut Context<Design>) -> Result<(), Error> {
        self.separate_layers(TREE..PRIMARY, context);
        Ok(())
    }

    fn separate_primary(&mut self, context: &mut Context<Design>) -> Result<(), Error> {
        self.separate_layers(PRIMARY..SCENARIOS, context);
        if self.scheme == Scheme::Combinatorial {
            let (point, monitor) = (context.point(), context.monitor());
            self.subtree_rows(&self.guide(point), Some(point), monitor, |row| _ = context.add(row));
        }
        Ok(())
    }

    fn separate_scenarios(&mut self, context: &mut Context<Design>) -> Result<(), Error> {
        self.separate_layers(SCENARIOS..self.formulation.rooted.layer_count(), context);
        Ok(())
    }

    fn guide(&self, point: &[f64]) -> Design {
        let rooted = self.formulation.rooted;
        let mut shares = vec![0.0f64; rooted.arcs.iter().map(|arc| arc.edge + 1).max().unwrap_or(0)];
        for (arc, value) in rooted.arcs.iter().zip(self.formulation.values(point, TREE)) {
            shares[arc.edge] = shares[arc.edge].max(value);
        }
        guide_tree(rooted, |arc| shares[rooted.arcs[arc].edge])
    }

    /// The rows of each subtree of `guide` that a scenario needs, unless its arc is primary at `point`.
    fn subtree_rows(&self, guide: &Design, point: Option<&[f64]>, monitor: &Monitor, mut take: impl FnMut(Row)) {
        let rooted = self.formulation.rooted;
        let mut children = vec![Vec::new(); rooted.node_count()];
        guide
            .parent
            .iter()
            .flatten()
            .for_each(|&arc| children[rooted.arcs[arc].tail].push(rooted.arcs[arc].head as u32));
        let mut owner = vec![usize::MAX; rooted.node_count()];
        for arc in guide.paths(rooted, rooted.scenarios.iter().flatten()) {
            if point.is_some_and(|point| self.formulation.value(point, arc, PRIMARY) >= 1.0) || monitor.should_stop() {
                continue;
            }
            let (mut members, mut next) = (vec![rooted.arcs[arc].head as u32], 0);
            while let Some(&node) = members.get(next) {
                members.extend(&children[node as usize]);
                (owner[node as usize], next) = (arc, next + 1);
            }
            let set = NodeSet { members: &members, contains: &|node| owner[node] == arc };
            rows_of_set(&self.formulation, &set, point).into_iter().for_each(&mut take);
        }
    }
}

/// The cut of each scenario that meets `set`. With a `point`, also the primary cut for its most primary member.
fn rows_of_set(formulation: &Formulation, set: &NodeSet, point: Option<&[f64]>) -> Vec<Row> {
    let (rooted, domain) = (formulation.rooted, formulation.domain);
    let meeting = rooted.scenarios.iter().positions(|nodes| nodes.iter().any(|&node| (set.contains)(node)));
    let mut cuts = meeting.map(|scenario| set.cut(rooted, domain, SCENARIOS + scenario, None)).collect_vec();
    if let Some(point) = point {
        let share = |node: usize| rooted.arcs_into(node).map(|arc| formulation.value(point, arc, PRIMARY)).sum::<f64>();
        let member =
            set.members.iter().map(|&node| (node as usize, share(node as usize))).max_by(|a, b| a.1.total_cmp(&b.1));
        cuts.extend(member.map(|(node, _)| set.cut(rooted, domain, PRIMARY, Some(node))));
    }
    cuts.iter().map(|cut| formulation.row(cut)).collect()
}

impl Problem for CutModel<'_> {
    type Solution = Design;

    fn separators(&self) -> Vec<Separator<Self>> {
        let in_turn = |separator: Separator<Self>| {
            if self.scheme == Scheme::AllLayers { separator } else { separator.deferred() }
        };
        vec![
            Separator::required("tree", Self::separate_tree),
            in_turn(Separator::required("primary", Self::separate_primary)),
            in_turn(Separator::required("scenario", Self::separate_scenarios)),
        ]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Design, f64)>, Error> {
        Ok(self.formulation.design(point).valued())
    }

    fn improved(&mut self, design: &Design, _: f64) {
        (self.report)(design);
    }

    fn heuristic(&mut self, context: &mut Context<Design>) -> Result<(), Error> {
        let (formulation, point, monitor) = (&self.formulation, context.point(), context.monitor());
        let (rooted, share) =
            (formulation.rooted, |layer: usize| move |arc: usize| formulation.value(point, arc, layer));
        let mut design = match self.scheme {
            Scheme::AllLayers => round(rooted, share(TREE), share(PRIMARY), monitor),
            _ => Trunk::new(rooted, &self.guide(point)).improved(monitor),
        };
        if self.scheme == Scheme::AllLayers && design.value < context.cutoff() {
            design = improve(rooted, design, |arc| formulation.domain.admits(arc, TREE), monitor);
        }
        design.propose(context);
        Ok(())
    }
}
