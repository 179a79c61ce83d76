//! Flows in place of the separated rows, for models that are handed to other solvers.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::{Model, Row, Var};

use super::Formulation;
use crate::matroid::{Bases, Kind};
use crate::set::FeasibleSet;

/// The most nodes times edges for the polytope of spanning trees, which has twice as many rows and columns.
const LARGEST_HULL: usize = 250_000;

impl Formulation<'_> {
    /// Adds what makes a formulation from [`new`](Self::new) with 0/1 variables exact without its separator.
    ///
    /// Fails for a matroid that is known only by a test of independence.
    pub fn make_compact(&self, model: &mut Model) -> Result<(), Error> {
        match self.set {
            FeasibleSet::Paths(paths) if paths.topological_order().is_none() => {
                let nodes = (0..paths.node_count()).map(|_| model.binary(0.0)).collect_vec();
                model.require_tree(&nodes, self.vars(), paths.ends(), paths.is_directed(), Some(paths.source()));
            }
            FeasibleSet::Bases(bases) => match &bases.kind {
                Kind::Graphic { node_count: count @ 1.., ends } => {
                    let nodes = (0..*count).map(|_| model.integer(0.0, 1.0, 1.0)).collect_vec();
                    model.require_tree(&nodes, self.vars(), ends, false, Some(0));
                }
                Kind::Oracle(_) => return Err(Error::invalid("matroid", "no compact model is known for this kind")),
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    /// The same for continuous variables over a matroid or a continuous set.
    pub(crate) fn make_hull_compact(&self, model: &mut Model) -> Result<(), Error> {
        match self.set {
            FeasibleSet::Bases(Bases { kind: Kind::Graphic { node_count, ends }, .. }) => {
                add_commodities(model, *node_count, ends, self.vars())
            }
            _ => self.make_compact(model),
        }
    }
}

/// Each edge is split between its two directions, which carry a unit from node 0 to each other node in turn
/// (Magnanti and Wolsey, "Optimal trees").
fn add_commodities(model: &mut Model, node_count: usize, ends: &[[u32; 2]], edges: &[Var]) -> Result<(), Error> {
    if node_count.saturating_mul(ends.len()) > LARGEST_HULL {
        let sizes = format!("{node_count} nodes and {} edges", ends.len());
        return Err(Error::invalid(
            "edges",
            format_args!("the model takes {LARGEST_HULL} nodes times edges, not {sizes}"),
        ));
    }
    let mut arcs = Vec::new();
    for (&edge, &[a, b]) in edges.iter().zip(ends).filter(|(_, [a, b])| a != b) {
        let [forth, back] = [(); 2].map(|()| model.continuous(0.0, 0.0, 1.0));
        model.add_row(Row::equal([(forth, 1.0), (back, 1.0), (edge, -1.0)], 0.0));
        arcs.extend([(a as usize, b as usize, forth), (b as usize, a as usize, back)]);
    }
    for sink in 1..node_count {
        let mut inflows = vec![Vec::new(); node_count];
        for &(tail, head, arc) in &arcs {
            let flow = model.continuous(0.0, 0.0, 1.0);
            model.add_row(Row::at_most([(flow, 1.0), (arc, -1.0)], 0.0));
            inflows[head].push((flow, 1.0));
            inflows[tail].push((flow, -1.0));
        }
        for (node, inflow) in inflows.into_iter().enumerate().skip(1) {
            model.add_row(Row::equal(inflow, f64::from(node == sink)));
        }
    }
    Ok(())
}
