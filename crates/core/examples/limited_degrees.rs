//! A variant of one's own on the engine's separators: the cheapest spanning tree in which no node has more than
//! three edges and few edges are long. The first condition is a row per node, the second a side constraint, and
//! [`Subtours`] makes the edges a tree.

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Context, Model, Problem, Row, Search, Separator, Settings, Subtours, Var};
use robnet_core::{Error, Monitor, RunOptions, random};

const NODES: u32 = 40;
const MOST_DEGREE: f64 = 3.0;
/// The squares of the lengths may add up to this, which rules out trees that save by a few long edges.
const MOST_SQUARES: f64 = 0.9;

#[derive(Clone)]
struct Trees<'a> {
    subtours: Subtours<'a>,
    chosen: &'a [Var],
    model: &'a Model,
}

impl Problem for Trees<'_> {
    type Solution = Vec<usize>;

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![Separator::required("subtour", |trees: &mut Self, context: &mut Context<Vec<usize>>| {
            trees.subtours.separate(trees.chosen, context);
            Ok(())
        })]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Vec<usize>, f64)>, Error> {
        let tree = self.chosen.iter().positions(|&edge| point[edge] == 1.0).collect();
        Ok(Some((tree, self.model.objective(point))))
    }
}

fn main() -> Result<(), Error> {
    let mut random = random::seeded(1);
    let places: Vec<[f64; 2]> = (0..NODES).map(|_| random.random()).collect();
    let ends: Vec<[u32; 2]> = (0..NODES).array_combinations().collect();
    let square = |ends: &[u32; 2]| {
        let [a, b] = ends.map(|end| places[end as usize]);
        (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
    };

    let mut model = Model::new();
    let chosen: Vec<Var> = ends.iter().map(|_| model.binary(random.random_range(1..100).into())).collect();
    model.add_row(Row::equal(chosen.iter().map(|&edge| (edge, 1.0)), f64::from(NODES - 1)));
    for node in 0..NODES {
        let touching = ends.iter().positions(|ends| ends.contains(&node));
        model.add_row(Row::between(touching.map(|edge| (chosen[edge], 1.0)), 1.0, MOST_DEGREE));
    }
    model.add_row(Row::at_most(chosen.iter().copied().zip(ends.iter().map(square)), MOST_SQUARES));

    let mut options = RunOptions::default();
    options.threads = 2;
    let monitor = Monitor::start(&options)?;
    let mut settings = Settings::default();
    (settings.neighbourhoods, settings.restarts) = (0.1, 1);
    let mut trees = Trees { subtours: Subtours::new(NODES as usize, &ends), chosen: &chosen, model: &model };
    let report = Search::new(&model, &settings).run_parallel(&mut trees, Trees::clone, &monitor)?;

    let outcome = monitor.finish(report.outcome);
    println!("{} at {:?} after {:.2} s", outcome.status, outcome.objective, outcome.statistics.seconds);
    println!("{:?}", outcome.solution.iter().flatten().map(|&edge| ends[edge]).collect_vec());
    Ok(())
}
