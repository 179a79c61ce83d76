//! Branch-and-cut on the convex envelope of the regret.
//!
//! The model minimises the upper cost of the tree less what the adversary pays. That payment is split into bands of
//! cost levels, each with a variable and with facets of its own, which takes fewer rounds than one variable does.

mod envelope;
mod lagrangian;
mod subtours;

use itertools::Itertools;
use robnet_core::engine::{Context, Domain, Model, Problem, Row, Search, Separator, Var};
use robnet_core::graph::{UnionFind, greedy_forest};
use robnet_core::{Error, Monitor, Statistics};

use envelope::Envelope;
pub use lagrangian::{Core, shrink, shrink_further};
use subtours::{Subtours, subtour_row};

use crate::best::{Best, Tree};
use crate::piece::Piece;
use crate::trees::{ascending, bypassed};

const BANDS: usize = 10;
/// The weight of the past in the point at which the root separates.
const IN_OUT: f64 = 0.7;
/// The first LP gets subtour rows of at most this many terms for each edge.
const SEED_TERMS: usize = 50;
/// Each candidate for such a row takes a pass over the graph, so only the first ones are looked at.
const MOST_SEEDS: usize = 2000;

/// The levels of cost from `floor` to `ceiling`.
#[derive(Clone)]
struct Band {
    floor: f64,
    ceiling: f64,
    /// What the adversary pays in these levels above the cheapest possible tree.
    surcharge: Var,
}

/// For each choosable edge, the part of the way from its lower cost to its height that lies between two levels.
fn drops_between(floor: f64, ceiling: f64, piece: &Piece, heights: &[f64]) -> impl Iterator<Item = f64> {
    piece.lower.iter().zip(heights).map(move |(lower, height)| (height.min(ceiling) - lower.max(floor)).max(0.0))
}

#[derive(Clone)]
struct Polymatroid<'a> {
    piece: &'a Piece,
    monitor: &'a Monitor,
    /// The first variables of the model, so a point starts with the values of the choosable edges.
    chosen: Vec<Var>,
    bands: Vec<Band>,
    envelope: Envelope,
    subtours: Subtours,
    /// The choosable edges by their lower and by their upper cost; empty without reductions.
    by_cost: [Vec<(f64, usize)>; 2],
}

pub fn search(
    core: &Core,
    best: &mut Best,
    may_fix: bool,
    monitor: &Monitor,
    statistics: &mut Statistics,
) -> Result<(), Error> {
    let piece = &core.piece;
    let mut envelope = Envelope::new(piece);
    let Some(heights) = envelope.heights(piece, &core.point, monitor) else { return Ok(()) };
    statistics.count("lp_edges", (piece.choosable - core.forced.len()) as u64);

    let (zero, least_weight) = piece.baseline();
    let mut model = Model::new();
    model.set_offset(-least_weight);
    let chosen: Vec<Var> = (0..piece.choosable).map(|edge| model.binary(piece.upper[edge] - zero)).collect();
    core.forced.iter().for_each(|&edge| model.set_bounds(chosen[edge], 1.0, 1.0));
    model.add_row(Row::equal(chosen.iter().map(|&var| (var, 1.0)), (piece.node_count - 1) as f64));
    let bands = add_bands(&mut model, piece, &heights);

    let by_cost = [&piece.lower, &piece.upper]
        .map(|costs| ascending((0..piece.choosable).filter(|_| may_fix), |edge| costs[edge]));
    let mut problem = Polymatroid { piece, monitor, chosen, bands, envelope, subtours: Subtours::default(), by_cost };
    let seeds = problem
        .facets(&heights)
        .chain([problem.average_facet(core)])
        .chain(problem.kruskal_rows(core, monitor))
        .collect_vec();
    let mut start = core.point.clone();
    start.resize(model.var_count(), 0.0);

    let mut settings = best.settings();
    settings.in_out = IN_OUT;
    let search =
        Search::new(&model, &settings).start(best.tree().to_vec(), best.regret()).cuts(seeds).core_point(start);
    best.absorb(search.run_parallel(&mut problem, Polymatroid::clone, monitor)?.outcome, statistics);
    Ok(())
}

/// Cuts the range of costs into bands that hold equally many of the adversary's lowest and highest costs.
fn add_bands(model: &mut Model, piece: &Piece, heights: &[f64]) -> Vec<Band> {
    let extremes = [&piece.lower, &piece.upper]
        .map(|costs| piece.cheapest_tree(|edge| costs[edge]).into_iter().map(|edge| costs[edge]));
    let levels = extremes.into_iter().kmerge().collect_vec();

    let borders = (0..=BANDS).map(|band| levels[band * (levels.len() - 1) / BANDS]).dedup();
    let band = |(floor, ceiling)| {
        // The drops add up to the same in any order.
        let most: f64 = drops_between(floor, ceiling, piece, heights).sum();
        (most > 0.0).then(|| Band { floor, ceiling, surcharge: model.continuous(-1.0, 0.0, most) })
    };
    borders.tuple_windows().filter_map(band).collect()
}

impl Polymatroid<'_> {
    fn facets(&self, heights: &[f64]) -> impl Iterator<Item = Row> {
        self.bands.iter().map(move |&Band { floor, ceiling, surcharge }| {
            let drops = drops_between(floor, ceiling, self.piece, heights).map(|drop| -drop);
            Row::at_most(self.chosen.iter().copied().zip(drops).chain([(surcharge, 1.0)]), 0.0)
        })
    }

    fn average_facet(&self, core: &Core) -> Row {
        let drops = self.chosen.iter().zip(&core.drops).map(|(&var, drop)| (var, -drop));
        Row::at_most(drops.chain(self.bands.iter().map(|band| (band.surcharge, 1.0))), 0.0)
    }

    /// The rows of the components that Kruskal's algorithm forms. With the average facet they give the first LP the
    /// Lagrangian bound.
    fn kruskal_rows(&self, core: &Core, monitor: &Monitor) -> Vec<Row> {
        let mut components = UnionFind::new(self.piece.node_count);
        let (mut rows, mut terms_left) = (Vec::new(), SEED_TERMS * self.chosen.len());
        for edge in self
            .piece
            .cheapest_choice(|edge| core.price(edge))
            .into_iter()
            .take(MOST_SEEDS)
            .take_while(|_| !monitor.should_stop())
        {
            let [a, b] = self.piece.ends_of(edge);
            components.union(a, b);
            let inside =
                (0..self.piece.node_count).map(|node| components.find(node) == components.find(a)).collect_vec();
            let row = subtour_row(self.piece, &self.chosen, &inside);
            if (2..=terms_left).contains(&row.terms().len()) {
                terms_left -= row.terms().len();
                rows.push(row);
            }
        }
        rows
    }

    fn separate_subtours(&mut self, context: &mut Context<Tree>) -> Result<(), Error> {
        for inside in self.subtours.overfull_sets(self.piece, context.point(), context.monitor()) {
            context.add(subtour_row(self.piece, &self.chosen, &inside));
        }
        Ok(())
    }

    fn separate_envelope(&mut self, context: &mut Context<Tree>) -> Result<(), Error> {
        let Some(heights) = self.envelope.heights(self.piece, context.point(), context.monitor()) else {
            return Ok(());
        };
        self.facets(&heights).for_each(|facet| _ = context.add(facet));
        Ok(())
    }

    /// The tree of the edges that `point` favours.
    fn rounded(&self, point: &[f64]) -> Tree {
        let mut tree = Vec::new();
        let order = (0..self.piece.required).chain(self.envelope.order(point).into_iter().rev());
        greedy_forest(&self.piece.ends, order, &mut UnionFind::new(self.piece.node_count), &mut tree);
        tree
    }
}

impl Problem for Polymatroid<'_> {
    type Solution = Tree;

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![
            Separator::required("subtour", Self::separate_subtours),
            Separator::required("envelope", Self::separate_envelope),
        ]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Tree, f64)>, Error> {
        let tree = self.rounded(point);
        Ok(Some((self.piece.in_instance(&tree), self.piece.regret(&tree))))
    }

    fn improved(&mut self, tree: &Tree, regret: f64) {
        self.monitor.report_solution(regret, || Some(tree.clone()));
    }

    fn heuristic(&mut self, context: &mut Context<Tree>) -> Result<(), Error> {
        self.solution(context.point())?.map(|(tree, regret)| context.propose(tree, regret));
        Ok(())
    }

    /// An optimal tree is the cheapest when its own edges cost the least and all others the most. So it has no edge
    /// whose ends are joined by its other edges and by edges that are always cheaper.
    fn propagate(&mut self, domain: &mut Domain) -> Result<(), Error> {
        let mut components = UnionFind::new(self.piece.node_count);
        let taken = (0..self.chosen.len()).filter(|&edge| domain.fixed(self.chosen[edge]) == Some(1.0));
        greedy_forest(&self.piece.ends, taken, &mut components, &mut Vec::new());
        let [by_lower, by_upper] = &self.by_cost;
        let queries = by_lower.iter().map(|&(lower, edge)| (lower.next_down(), edge));
        for edge in bypassed(&self.piece.ends, components, by_upper.iter().copied(), queries) {
            if domain.fixed(self.chosen[edge]).is_none() {
                domain.fix(self.chosen[edge], 0.0);
            }
        }
        Ok(())
    }
}
