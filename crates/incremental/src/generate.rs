//! Seeded instance classes.

use itertools::Itertools;
use rand::Rng;
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, Monitor, check};
use robnet_nominal::generate::{connected_graph, grid};
use robnet_nominal::two_stage::{Choice, Distance};
use robnet_nominal::uncertainty::Uncertainty;
use robnet_nominal::{Constraint, Element, Family, Graph, Nominal, Relation};
use serde::{Deserialize, Serialize};

use crate::Instance;
use crate::instance::FAMILIES;

/// What a flow sends, and half of what one arc can carry at most.
const FLOW: u32 = 5;

/// An instance of any family whose costs and deviations are whole numbers from 1 to 100.
///
/// | Family | Elements |
/// |---|---|
/// | path, tree | a connected random graph of `size` nodes and four times as many edges, or a grid of about `size` nodes |
/// | flow | the same with an arc each way; 5 units go from the first node to the last |
/// | selection | `size` items, of which a quarter are chosen |
/// | assignment | the complete bipartite graph with `size` nodes on each side |
/// | linear program | `size` items and a third as many covering rows |
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Uniform {
    /// The family. Default: [`Family::ShortestPath`], from the first node to the last.
    pub nominal: Family,
    /// Default: 25.
    pub size: usize,
    /// Whether a graph is a square grid. Default: false.
    pub grid: bool,
    /// Whether the first stage costs as much as the second, and not nothing. Default: false.
    pub initial_costs: bool,
    /// Whether the first stage is fixed, to a solution that is best under other random costs. Default: false.
    pub given: bool,
    /// The recovery limit. Default: 2.
    pub recovery: f64,
    /// The distance. Default: the family's.
    pub distance: Option<Distance>,
    /// A budget of type `amount`. Default: 0.
    pub amount: f64,
    /// A count, in place of the amount. Default: 0, which means none.
    pub count: usize,
}

impl Default for Uniform {
    fn default() -> Self {
        let (nominal, distance) = (Family::ShortestPath, None);
        Self {
            nominal,
            size: 25,
            grid: false,
            initial_costs: false,
            given: false,
            recovery: 2.0,
            distance,
            amount: 0.0,
            count: 0,
        }
    }
}

fn element(random: &mut Random) -> Element {
    Element::new(random.random_range(1..=100).into()).with_deviation(random.random_range(1..=100).into())
}

impl Uniform {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let random = &mut seeded(seed);
        let nominal = self.draw(random)?;
        let first = nominal.costs().into_iter().map(|cost| if self.initial_costs { cost } else { 0.0 });
        let budget = if self.count > 0 { Uncertainty::Count(self.count) } else { Uncertainty::Amount(self.amount) };
        let mut instance =
            Instance::new(nominal.clone())?.with_initial_costs(first)?.with_recovery(self.recovery)?.under(budget)?;
        if let Some(distance) = self.distance {
            instance = instance.with_distance(distance)?;
        }
        if self.given { instance.with_initial(&any_solution(&nominal, random)?) } else { Ok(instance) }
    }

    fn draw(&self, random: &mut Random) -> Result<Nominal, Error> {
        let most =
            if matches!(self.nominal, Family::Assignment | Family::LinearProgram) { 2000 } else { check::MAX_NODES };
        let size = check::count(self.size, if self.grid { 4 } else { 2 }, most, "size")?;
        let ends =
            |random: &mut Random| if self.grid { grid(size.isqrt()) } else { connected_graph(size, 4 * size, random) };
        let last = if self.grid { size.isqrt().pow(2) } else { size } - 1;
        let edges = |ends: Vec<[u32; 2]>, random: &mut Random| {
            Graph::undirected(ends.into_iter().map(|[a, b]| (a, b, element(random))))
        };
        match self.nominal {
            Family::ShortestPath => Nominal::shortest_path(edges(ends(random)?, random)?, 0, last),
            Family::SpanningTree => Nominal::spanning_tree(edges(ends(random)?, random)?),
            Family::Selection => Nominal::selection((0..size).map(|_| element(random)), size.div_ceil(4)),
            Family::Assignment => {
                let cells = (0..size as u32).cartesian_product(size as u32..2 * size as u32).map(<[u32; 2]>::from);
                Nominal::assignment(edges(cells.collect(), random)?)
            }
            Family::MinCostFlow => {
                let arcs = ends(random)?.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]);
                let arcs = arcs
                    .map(|(a, b)| (a, b, element(random).with_capacity(random.random_range(FLOW..=2 * FLOW).into())));
                Nominal::min_cost_flow(Graph::directed(arcs)?, [(0, f64::from(FLOW)), (last, -f64::from(FLOW))])
            }
            Family::LinearProgram => {
                let mut row = |_| {
                    Constraint::new(
                        (0..size).map(|item| (item, random.random_range(1..=9).into())),
                        Relation::AtLeast,
                        50.0,
                    )
                };
                let rows = (0..size.div_ceil(3)).map(&mut row).collect();
                Nominal::linear_program((0..size).map(|_| element(random)), rows)
            }
            other => {
                Err(Error::invalid("nominal", format_args!("`{other}` is not one of {}", FAMILIES.iter().join(", "))))
            }
        }
    }
}

fn any_solution(nominal: &Nominal, random: &mut Random) -> Result<Choice, Error> {
    let costs = nominal.elements().iter().map(|_| element(random).cost).collect_vec();
    let found = if nominal.set().is_continuous() {
        let once = Instance::new(nominal.clone())?.with_initial_costs(costs)?.with_recovery(check::MAX_EDGES as f64)?;
        crate::solve(&once, &crate::Options::default())?.solution.map(|solution| solution.initial)
    } else {
        nominal.set().minimise(&costs, &Monitor::unlimited())?.solution.map(Choice::Elements)
    };
    found.ok_or_else(|| Error::SolverFailed("a generated instance has no solution".to_owned()))
}
