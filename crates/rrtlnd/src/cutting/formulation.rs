//! The variables and rows that the cut model and the flow model share.

use itertools::Itertools;
use robnet_core::engine::{Model, Row, Var};

use crate::cuts::Cut;
use crate::design::Design;
use crate::domain::Domain;
use crate::rooted::{Arc, PRIMARY, Rooted, SCENARIOS, TREE};

pub struct Formulation<'a> {
    pub rooted: &'a Rooted,
    pub domain: &'a Domain,
    /// For each layer and arc: built, primary, or upgraded in that scenario.
    vars: Vec<Vec<Option<Var>>>,
}

impl<'a> Formulation<'a> {
    /// Everything but connectivity and the [`link_rows`](Self::link_rows).
    pub fn new(rooted: &'a Rooted, domain: &'a Domain) -> (Model, Self) {
        let mut model = Model::new();
        let mut layer_vars = |layer: usize| {
            let var = |(at, arc): (usize, &Arc)| {
                domain.of(at)[layer].then(|| match layer {
                    TREE => model.binary(arc.secondary),
                    PRIMARY => model.binary(arc.upgrade),
                    _ => model.continuous(0.0, 0.0, 1.0),
                })
            };
            rooted.arcs.iter().enumerate().map(var).collect_vec()
        };
        let vars = (0..rooted.layer_count()).map(&mut layer_vars).collect_vec();
        if rooted.most_spent.is_finite() {
            let costs = vars[..SCENARIOS].iter().flatten().flatten().map(|&var| (var, model.cost(var)));
            let (affordable, too_dear): (Vec<_>, Vec<_>) = costs.partition(|&(_, cost)| cost <= rooted.most_spent);
            too_dear.into_iter().for_each(|(var, _)| model.set_bounds(var, 0.0, 0.0));
            model.add_row(Row::at_most(affordable, rooted.most_spent));
        }
        let worst = model.continuous(1.0, 0.0, f64::INFINITY);
        for (scenario, upgraded) in vars[SCENARIOS..].iter().enumerate() {
            let terms =
                upgraded.iter().enumerate().filter_map(|(arc, var)| Some(((*var)?, rooted.recovery(arc)[scenario])));
            model.add_row(Row::at_most(terms.chain([(worst, -1.0)]), 0.0));
        }
        let formulation = Self { rooted, domain, vars };
        Cut::of_required_edges(rooted).for_each(|cut| _ = model.add_row(formulation.row(&cut)));
        for node in (0..rooted.node_count()).filter(|&node| node != rooted.root) {
            for layer in [TREE, PRIMARY] {
                let terms = rooted.arcs_into(node).flat_map(|arc| formulation.terms(arc, layer, 1.0)).collect_vec();
                if domain.required[layer][node] {
                    model.add_row(Row::equal(terms, 1.0));
                } else if !terms.is_empty() {
                    // Whether a node is in a layer splits the search more evenly than an arc does.
                    let holds = model.binary(0.0);
                    model.set_priority(holds, 1);
                    model.add_row(Row::equal(terms.into_iter().chain([(holds, -1.0)]), 0.0));
                }
            }
        }
        (model, formulation)
    }

    /// The terms of `factor` times "`arc` is in `layer`".
    pub fn terms(&self, arc: usize, layer: usize, factor: f64) -> impl Iterator<Item = (Var, f64)> + use<> {
        let early = self.vars[PRIMARY][arc].filter(|_| layer >= SCENARIOS);
        [self.vars[layer][arc], early].into_iter().flatten().map(move |var| (var, factor))
    }

    pub fn value(&self, point: &[f64], arc: usize, layer: usize) -> f64 {
        self.terms(arc, layer, 1.0).map(|(var, _)| point[var]).sum()
    }

    pub fn values(&self, point: &[f64], layer: usize) -> Vec<f64> {
        (0..self.rooted.arcs.len()).map(|arc| self.value(point, arc, layer)).collect()
    }

    /// Only a built arc is in another layer. Each row comes with its arc and layer.
    pub fn link_rows(&self) -> impl Iterator<Item = (usize, usize, Row)> {
        let pairs = (PRIMARY..self.vars.len()).cartesian_product(0..self.rooted.arcs.len());
        pairs.filter(|&(layer, arc)| self.vars[layer][arc].is_some()).map(|(layer, arc)| {
            (arc, layer, Row::at_most(self.terms(arc, layer, 1.0).chain(self.terms(arc, TREE, -1.0)), 0.0))
        })
    }

    pub fn row(&self, cut: &Cut) -> Row {
        Row::at_least(cut.terms().flat_map(|(arc, sign)| self.terms(arc, cut.layer, sign)), cut.least.into())
    }

    /// The design of an integral point that is connected.
    pub fn design(&self, point: &[f64]) -> Design {
        let is_in = |layer: usize| move |arc: usize| self.value(point, arc, layer) > 0.5;
        Design::from_arcs(self.rooted, is_in(TREE), is_in(PRIMARY))
    }
}
