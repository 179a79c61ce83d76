//! The feasible sets as rows of a branch-and-cut model.
//!
//! A model may hold several [`Formulation`]s and any further rows; [`search`] then solves it.
//!
//! ```
//! use robnet_core::Monitor;
//! use robnet_core::engine::{Model, Row, Search, Settings};
//! use robnet_nominal::lp::{Formulation, search};
//! use robnet_nominal::{FeasibleSet, matroid::Bases};
//!
//! // The cheapest spanning tree of a triangle that does not use both of its first two edges.
//! let trees = FeasibleSet::Bases(Bases::spanning_trees(3, vec![[0, 1], [1, 2], [0, 2]]));
//! let mut model = Model::new();
//! let vars = [1.0, 2.0, 4.0].map(|cost| model.binary(cost));
//! model.add_row(Row::at_most([(vars[0], 1.0), (vars[1], 1.0)], 1.0));
//! let tree = [Formulation::new(&trees, &mut model, vars.to_vec())];
//! let price = |point: &[f64]| Ok(Some((tree[0].chosen(point), model.objective(point))));
//! let report = search(Search::new(&model, &Settings::default()), &tree, price, &Monitor::unlimited())?;
//! assert_eq!(report.outcome.solution, Some(vec![0, 2]));
//! # Ok::<(), robnet_core::Error>(())
//! ```

mod compact;
mod cycles;
mod rank;

use itertools::Itertools;
use robnet_core::engine::{
    self, Context, Lp, LpStatus, Model, Report, Row, Search, Separator, Settings, Subtours, Var,
};
use robnet_core::graph::Adjacency;
use robnet_core::tolerance::lp::LEAST_VIOLATION;
use robnet_core::{Error, Monitor, Outcome};

use self::cycles::Arcs;
use crate::matroid::Kind;
use crate::set::{Constraint, FeasibleSet, Relation, total};

/// One copy of a feasible set in a model.
///
/// For bases, assignments and paths the rows and the separator describe the convex hull, so linear costs
/// need no branching, as long as a path has no negative ones. Integer points are exactly the solutions:
/// paths are simple.
#[derive(Debug)]
pub struct Formulation<'a> {
    set: &'a FeasibleSet,
    /// The value of an element is the sum of its variable in each list.
    parts: Vec<Vec<Var>>,
    arcs: Option<Arcs>,
}

/// Adds a variable for each element of `set`, with its bounds and its `cost`.
pub fn element_vars(set: &FeasibleSet, model: &mut Model, integer: bool, cost: impl Fn(usize) -> f64) -> Vec<Var> {
    let var = |element: usize| match set {
        FeasibleSet::Continuous(program) => model.continuous(cost(element), 0.0, program.capacities()[element]),
        _ if integer => model.binary(cost(element)),
        _ => model.continuous(cost(element), 0.0, 1.0),
    };
    (0..set.element_count()).map(var).collect()
}

/// The rows over the elements that every solution of `set` satisfies, without those that are separated.
pub fn constraints(set: &FeasibleSet) -> Vec<Constraint> {
    let counting = |sizes: &mut dyn Iterator<Item = usize>, entries: &mut dyn Iterator<Item = (usize, usize)>| {
        let mut rows = sizes.map(|size| Constraint::new([], Relation::Equal, size as f64)).collect_vec();
        entries.for_each(|(row, element)| rows[row].terms.push((element, 1.0)));
        rows
    };
    match set {
        FeasibleSet::Unconstrained(_) => Vec::new(),
        FeasibleSet::Knapsack(knapsack) => {
            [knapsack.constraint()].into_iter().chain(knapsack.decided.constraints()).collect()
        }
        FeasibleSet::Binary(program) | FeasibleSet::Continuous(program) => {
            program.constraints().iter().cloned().chain(program.decided.constraints()).collect()
        }
        FeasibleSet::Paths(paths) => cycles::balances(paths),
        FeasibleSet::Assignments(assignments) => {
            let (size, cells) = (assignments.size(), assignments.cells().iter().enumerate());
            let mut entries =
                cells.flat_map(|(cell, &[row, column])| [(row as usize, cell), (size + column as usize, cell)]);
            let rows = counting(&mut std::iter::repeat_n(1, 2 * size), &mut entries);
            rows.into_iter().chain(assignments.decided.constraints()).collect()
        }
        FeasibleSet::Bases(bases) => match &bases.kind {
            Kind::Partition { groups, capacities } => {
                counting(&mut capacities.iter().copied(), &mut groups.iter().map(|&group| group as usize).zip(0..))
            }
            _ => counting(&mut [bases.size()].into_iter(), &mut (0..bases.element_count()).map(|element| (0, element))),
        },
    }
}

/// No loop is taken, and every node has an edge.
fn first_tree_rows(node_count: usize, ends: &[[u32; 2]]) -> Vec<Constraint> {
    let adjacency = Adjacency::undirected(node_count, ends);
    let around = |node| {
        Constraint::new(adjacency.from(node).iter().map(|step| (step.edge as usize, 1.0)), Relation::AtLeast, 1.0)
    };
    let loops = Constraint::new(ends.iter().positions(|[a, b]| a == b).map(|edge| (edge, 1.0)), Relation::AtMost, 0.0);
    (0..node_count).filter(|_| node_count > 1).map(around).chain((!loops.terms.is_empty()).then_some(loops)).collect()
}

impl<'a> Formulation<'a> {
    /// Adds the rows that keep `vars`, one for each element and none negative, in `set`.
    pub fn new(set: &'a FeasibleSet, model: &mut Model, vars: Vec<Var>) -> Self {
        Self::of_sums(set, model, vec![vars])
    }

    /// The same where the value of an element is the sum of its variable in each of `parts`.
    pub fn of_sums(set: &'a FeasibleSet, model: &mut Model, parts: Vec<Vec<Var>>) -> Self {
        let mut formulation = Self { set, parts, arcs: None };
        for constraint in constraints(set) {
            model.add_row(formulation.row(&constraint));
        }
        if formulation.parts.len() > 1 && !matches!(set, FeasibleSet::Assignments(_) | FeasibleSet::Paths(_)) {
            for element in 0..set.element_count() {
                model.add_row(Row::at_most(formulation.terms(element, 1.0), 1.0));
            }
        }
        match set {
            FeasibleSet::Paths(paths) => formulation.arcs = Some(Arcs::new(paths, model, &formulation.parts)),
            FeasibleSet::Bases(bases) => {
                if let Kind::Graphic { node_count, ends } = &bases.kind {
                    first_tree_rows(*node_count, ends).iter().for_each(|row| _ = model.add_row(formulation.row(row)));
                }
            }
            _ => {}
        }
        formulation
    }

    /// The variable of each element; of a sum, its first part.
    pub fn vars(&self) -> &[Var] {
        &self.parts[0]
    }

    fn terms(&self, element: usize, coefficient: f64) -> impl Iterator<Item = (Var, f64)> {
        self.parts.iter().map(move |part| (part[element], coefficient))
    }

    /// `constraint`, which is over the elements, as a row of the model.
    pub fn row(&self, constraint: &Constraint) -> Row {
        let [lower, upper] = constraint.range();
        Row::between(constraint.terms.iter().flat_map(|&(element, factor)| self.terms(element, factor)), lower, upper)
    }

    /// The value of each element at `point`.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        (0..self.vars().len()).map(|element| self.parts.iter().map(|part| point[part[element]]).sum()).collect()
    }

    /// The elements that an integral `point` chooses, ascending. [`FeasibleSet::check`] orders a path.
    pub fn chosen(&self, point: &[f64]) -> Vec<usize> {
        self.values(point).into_iter().positions(|value| value > 0.5).collect()
    }

    /// Rows that `point` breaks: subtours of a tree, rank rows of another matroid, cycles beside a path.
    /// Unless `monitor` says stop, there is one if any is broken.
    pub fn separate(&self, point: &[f64], monitor: &Monitor) -> Result<Vec<Row>, Error> {
        let constraints = match (self.set, &self.arcs) {
            (FeasibleSet::Paths(paths), Some(arcs)) => return Ok(arcs.separate(paths, point, monitor)),
            (FeasibleSet::Bases(bases), _) => match &bases.kind {
                Kind::Graphic { node_count, ends } => {
                    let subtours = Subtours::new(*node_count, ends);
                    let vars = |edge: usize| self.parts.iter().map(move |part| part[edge]);
                    let sets = subtours.overfull_sets(&self.values(point), monitor);
                    return Ok(sets.iter().map(|set| subtours.row(set, vars)).collect());
                }
                Kind::Oracle(_) => rank::separate(bases, &self.values(point), monitor)?,
                Kind::Partition { .. } => Vec::new(),
            },
            _ => Vec::new(),
        };
        Ok(constraints.iter().map(|constraint| self.row(constraint)).collect())
    }
}

/// Adds the rows of `formulations` that the point of `context` breaks; for a problem's own separator.
pub fn separate_all<S>(formulations: &[Formulation], context: &mut Context<'_, S>) -> Result<(), Error> {
    for formulation in formulations {
        formulation.separate(context.point(), context.monitor())?.into_iter().for_each(|row| _ = context.add(row));
    }
    Ok(())
}

struct Separated<'a, F> {
    formulations: &'a [Formulation<'a>],
    price: F,
}

impl<S, F: FnMut(&[f64]) -> Result<Option<(S, f64)>, Error>> engine::Problem for Separated<'_, F> {
    type Solution = S;

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![Separator::required("feasible_set", |this: &mut Self, context| separate_all(this.formulations, context))]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(S, f64)>, Error> {
        (self.price)(point)
    }
}

/// Runs `search` with the separators of `formulations`. `price` turns a feasible point into a solution
/// and its value, as [`engine::Problem::solution`] does.
pub fn search<S>(
    search: Search<'_, S>,
    formulations: &[Formulation],
    price: impl FnMut(&[f64]) -> Result<Option<(S, f64)>, Error>,
    monitor: &Monitor,
) -> Result<Report<S>, Error> {
    search.run(&mut Separated { formulations, price }, monitor)
}

/// Solves `lp` again and again, adding the broken rows of `formulations`, until there are none.
pub fn solve_with_cuts(lp: &mut Lp, formulations: &[Formulation], monitor: &Monitor) -> Result<LpStatus, Error> {
    loop {
        let status = lp.solve(monitor)?;
        if status != LpStatus::Optimal {
            return Ok(status);
        }
        let mut rows = Vec::new();
        for formulation in formulations {
            rows.extend(formulation.separate(lp.values(), monitor)?);
        }
        // A row that the LP has is broken only within its tolerance.
        rows.retain(|row| row.violation(lp.values()) > LEAST_VIOLATION || !lp.rows().contains(row));
        if rows.is_empty() {
            return Ok(if monitor.should_stop() { LpStatus::Stopped } else { status });
        }
        rows.into_iter().for_each(|row| _ = lp.add_row(row));
    }
}

/// Settings for a model over `set` that has no separator worth the name but gains from general cuts.
pub(crate) fn settings_for(set: &FeasibleSet) -> Settings {
    let mut settings = Settings::default();
    settings.generic_cuts = matches!(set, FeasibleSet::Binary(_));
    settings
}

pub(crate) fn minimise(set: &FeasibleSet, costs: &[f64], monitor: &Monitor) -> Result<Outcome<Vec<usize>>, Error> {
    let mut model = Model::new();
    let vars =
        element_vars(set, &mut model, true, |element| if costs[element].is_finite() { costs[element] } else { 0.0 });
    vars.iter().zip(costs).filter(|(_, cost)| cost.is_infinite()).for_each(|(&var, _)| model.set_bounds(var, 0.0, 0.0));
    let formulation = [Formulation::new(set, &mut model, vars)];
    let price = |point: &[f64]| {
        let chosen = set.check(&formulation[0].chosen(point)).ok();
        Ok(chosen.map(|chosen| (total(costs, &chosen), chosen)).map(|(cost, chosen)| (chosen, cost)))
    };
    Ok(search(Search::new(&model, &settings_for(set)), &formulation, price, &monitor.for_subproblem())?.outcome)
}
