//! Branch-and-cut on a part: the arc model or one of the node models, with the side rows they share.

mod node_model;
mod side_rows;

use robnet_core::engine::{Context, Model, Problem, Row, Search, Separator, Settings, Var};
use robnet_core::lattice::common_unit;
use robnet_core::{Error, Monitor, Status};
use robnet_steiner::REQUIRED;
use robnet_steiner::model::TreeModel;

use self::node_model::NodeModel;
pub use self::side_rows::add_shared_signals;
use crate::job::Job;
use crate::reduction::Part;
use crate::relaxation::Relaxation;
use crate::{Method, constrained, heuristic};

enum Connectivity {
    Arcs(TreeModel),
    Nodes(NodeModel),
}

/// Returns a bound on the subgraphs of `part` that could beat the best.
pub fn solve(job: &mut Job, part: &Part, method: Method, monitor: &Monitor) -> Result<f64, Error> {
    let Some(graph) = Relaxation::new(job, part, |_| 0.0) else { return Ok(f64::NEG_INFINITY) };
    if monitor.should_stop() {
        return Ok(f64::INFINITY);
    }
    let (mut model, leaves) = (Model::new(), graph.leaves(job));
    let (connectivity, chosen): (_, Vec<Var>) = if method == Method::Arborescence {
        let tree = TreeModel::new(&mut model, &graph.problem()?, &leaves)?;
        for (edge, &cost) in graph.costs.iter().enumerate() {
            tree.edge(edge).for_each(|arc| model.set_cost(arc, cost));
        }
        let chosen = (0..graph.nodes.len()).map(|node| tree.node(node)).collect();
        (Connectivity::Arcs(tree), chosen)
    } else {
        let nodes = NodeModel::new(&mut model, job.plain, &graph, &leaves, method);
        let chosen = nodes.chosen.clone();
        (Connectivity::Nodes(nodes), chosen)
    };
    graph.nodes.iter().zip(&chosen).for_each(|(&node, &var)| model.set_cost(var, -job.weights[node as usize]));
    side_rows::add_limits(&mut model, job, &graph, &chosen);
    side_rows::add_rewarding_edges(&mut model, job, &graph, &chosen);
    add_shared_signals(&mut model, job.plain, |node| graph.nodes.binary_search(&node).ok().map(|at| chosen[at]));
    if let Some(root) = part.root(job.plain).filter(|_| job.options.four_cycles) {
        side_rows::add_four_cycles(&mut model, &graph, root, &chosen, job.plain.is_directed);
    }

    let mut settings = Settings::default();
    let edge_weights =
        job.plain.edges.iter().map(|edge| edge.weight).chain(job.plain.shared.iter().map(|it| it.weight));
    settings.objective_step =
        Some(common_unit(job.weights.iter().copied().chain(edge_weights))).filter(|&unit| unit > 0.0);
    settings.reduced_cost_fixing = job.options.reductions;
    // These LPs are so degenerate that trial branchings cost more than they tell.
    (settings.reliability, settings.node_rounds) = (0, 5);
    let mut search = Search::new(&model, &settings);
    if job.objective().is_finite() {
        search = search.start((), -job.objective());
    }
    let mut problem = Callbacks { job, part, graph, connectivity, chosen };
    let outcome = search.run(&mut problem, &monitor.rescaled(-1.0, 0.0))?.outcome;
    job.statistics.absorb_search(&outcome.statistics);
    let is_complete = matches!(outcome.status, Status::Optimal | Status::Infeasible);
    Ok(if is_complete { f64::NEG_INFINITY } else { outcome.bound.map_or(f64::INFINITY, |bound| -bound) })
}

/// The subgraphs themselves go to the job, so the engine's solutions are only values.
struct Callbacks<'j, 'a> {
    job: &'j mut Job<'a>,
    part: &'j Part,
    graph: Relaxation,
    connectivity: Connectivity,
    chosen: Vec<Var>,
}

impl Callbacks<'_, '_> {
    fn separate_connectivity(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        match &mut self.connectivity {
            Connectivity::Arcs(tree) => tree.separate(context),
            Connectivity::Nodes(nodes) => nodes.separate(context),
        }
        Ok(())
    }

    fn separate_covers(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        let costs = self.graph.nodes.iter().map(|&node| self.job.plain.node(node).cost);
        let items: Vec<(Var, f64)> = self.chosen.iter().copied().zip(costs).collect();
        let cover: Option<Row> = side_rows::extended_cover(&items, self.job.plain.most_cost, context.point());
        cover.into_iter().for_each(|row| _ = context.add(row));
        Ok(())
    }
}

impl Problem for Callbacks<'_, '_> {
    type Solution = ();

    fn separators(&self) -> Vec<Separator<Self>> {
        let has_covers = self.job.options.cover_cuts && self.job.plain.has_cost_limit();
        let covers = has_covers.then(|| Separator::optional("cover", Self::separate_covers));
        [Separator::required("connectivity", Self::separate_connectivity)].into_iter().chain(covers).collect()
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<((), f64)>, Error> {
        let nodes = self.graph.original_nodes(&match &self.connectivity {
            Connectivity::Arcs(tree) => tree.tree(point).0,
            Connectivity::Nodes(nodes) => nodes.subgraph(point),
        });
        self.job.offer(&nodes)?;
        Ok(self
            .job
            .plain
            .subgraph(&nodes, f64::NEG_INFINITY, &mut self.job.solver)?
            .map(|subgraph| ((), -subgraph.weight)))
    }

    fn heuristic(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        let mut guide = vec![0.0; self.job.weights.len()];
        self.graph
            .nodes
            .iter()
            .zip(&self.chosen)
            .for_each(|(&node, &var)| guide[node as usize] = context[var].clamp(0.0, 1.0));
        if self.job.options.method == Method::Auto {
            // Steer the paths through what the point uses, from a node that it is sure of.
            let surest =
                (0..self.chosen.len()).max_by(|&a, &b| context[self.chosen[a]].total_cmp(&context[self.chosen[b]]));
            let mut steered = Relaxation::new(self.job, self.part, |_| 0.0)
                .ok_or(Error::SolverFailed("the part is empty".to_owned()))?;
            for (at, prize) in steered.prizes.iter_mut().enumerate().filter(|(_, prize)| **prize != REQUIRED) {
                *prize = context[self.chosen[at]] - if Some(at) == surest { 0.0 } else { 0.7 };
            }
            let mut settings = robnet_steiner::Settings::default();
            settings.effort = robnet_steiner::Effort::Heuristic;
            if let Some(tree) = self.job.solver.solve(&steered.problem()?, &settings, &self.job.quiet).tree {
                let weights = self.job.weights.clone();
                constrained::fill(self.job, self.part, &steered.original_nodes(&tree.nodes), |node| {
                    weights[node as usize] + 1.0 - guide[node as usize]
                })?;
            }
        } else if context.depth() == 0 && context.round() % 10 == 0 {
            heuristic::grow_breadth_first(self.job, |node| guide[node as usize])?;
        }
        if -self.job.objective() < context.cutoff() {
            context.propose((), -self.job.objective());
        }
        Ok(())
    }
}
