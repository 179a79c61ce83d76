//! The instances and settings that the chapter's tables share.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use robnet::pcstt::generate::{Geometric, Unstructured};
use robnet::pcstt::{self, Instance, Method, Node, Options, Solution, Variant};
use robnet_core::Error;

use crate::Failure;
use crate::record::Record;
use crate::study::{Context, Data, Instances, Run, Scale, read_instance};

const BUDGETS: [u32; 4] = [0, 5, 20, 50];
/// The shares by which costs and prizes deviate; the first pair is the default.
pub const DEVIATIONS: [(f64, f64); 4] = [(0.05, 0.05), (0.05, 0.10), (0.10, 0.05), (0.10, 0.10)];

/// The 16 pairs of an edge budget and a node budget.
pub fn budget_pairs() -> impl Iterator<Item = (u32, u32)> + Clone {
    BUDGETS.into_iter().cartesian_product(BUDGETS)
}

/// How much of the grid a table runs.
#[derive(Clone, Copy)]
pub struct Extent {
    /// Every so many graphs of a group are taken.
    stride: usize,
    /// For one run.
    pub seconds: u64,
}

impl Extent {
    /// For a table that runs only the default method.
    pub fn light(context: &Context) -> Self {
        let stride = match context.scale {
            Scale::Quick => 9,
            Scale::Sample if matches!(context.data, Data::Absent) => 3,
            Scale::Sample | Scale::Full => 1,
        };
        Self { stride, seconds: 500 }
    }

    /// For a table that runs the thesis's methods, which take thousands of times longer.
    pub fn heavy(context: &Context) -> Self {
        if context.scale == Scale::Full { Self { stride: 1, seconds: 500 } } else { Self { stride: 21, seconds: 5 } }
    }

    /// Where the graphs come from, and a sentence on which of them are run.
    pub fn provenance(self, context: &Context) -> (Instances, String) {
        let which = match self.stride {
            1 => "Every graph of each group".to_owned(),
            stride => format!("One graph in {stride} of each group (--full runs all)"),
        };
        let note = format!("{which}, by default for up to {} s a run.", self.seconds);
        match context.provenance(&["pcst/jmp", "pcst/crr"], &Instances::SourcesOwn) {
            Instances::SourcesOwn => (Instances::SourcesOwn, note),
            other => (
                other,
                format!("Generated graphs, or files that are not all the DIMACS ones; see `cargo xtask data`. {note}"),
            ),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    C,
    D,
    K,
    P,
}

impl Group {
    pub const ALL: [Self; 4] = [Self::C, Self::D, Self::K, Self::P];

    /// The group's graphs: the public files, or without them generated graphs of the same kind.
    pub fn graphs(self, context: &Context, extent: Extent) -> Result<Vec<Arc<Graph>>, Failure> {
        let set = if matches!(self, Self::C | Self::D) { "pcst/crr" } else { "pcst/jmp" };
        let all = match context.data_files(set)? {
            Some(files) => files.into_iter().filter_map(|path| self.public(path)).collect_vec(),
            None => (0..10)
                .map(|seed| Graph::new(format!("stand-in-{self:?}{seed}"), Origin::StandIn(self, seed)))
                .collect(),
        };
        if all.is_empty() {
            return Err(Error::invalid("--data", format_args!("{set} has no file of group {self:?}")).into());
        }
        Ok(all.into_iter().step_by(extent.stride).map(Arc::new).collect())
    }

    fn public(self, path: PathBuf) -> Option<Graph> {
        let name = path.file_name()?.to_str()?.trim_end_matches(".gz").strip_suffix(".stp")?.to_owned();
        name.starts_with(&format!("{self:?}")).then_some(Graph::new(name, Origin::File(path)))
    }

    fn stand_in(self, seed: u64) -> Result<Instance, Error> {
        if self == Self::K {
            let mut class = Geometric::default();
            class.nodes = if seed < 5 { 100 } else { 400 };
            return class.generate(seed);
        }
        let mut class = Unstructured::default();
        (class.nodes, class.max_cost, class.max_prize) = match self {
            Self::C => (500, 10, 100),
            Self::D => (1000, 10, 100),
            _ => (200, 10_000, 20_000),
        };
        class.edges = class.nodes * [5, 8, 12][seed as usize % 3] / 4;
        class.customers = class.nodes / [50, 6, 4, 2][seed as usize % 4];
        class.generate(seed)
    }
}

pub struct Graph {
    pub name: String,
    origin: Origin,
    loaded: OnceLock<Instance>,
    full_cost: OnceLock<f64>,
}

enum Origin {
    File(PathBuf),
    StandIn(Group, u64),
}

impl Graph {
    fn new(name: String, origin: Origin) -> Self {
        Self { name, origin, loaded: OnceLock::new(), full_cost: OnceLock::new() }
    }

    pub fn load(&self) -> Result<Instance, Failure> {
        let instance = match (self.loaded.get(), &self.origin) {
            (Some(instance), _) => return Ok(instance.clone()),
            (None, Origin::File(path)) => read_instance(path)?,
            (None, Origin::StandIn(group, seed)) => group.stand_in(*seed)?,
        };
        Ok(self.loaded.get_or_init(|| instance).clone())
    }

    fn deviating(&self, (costs, prizes): (f64, f64)) -> Result<Instance, Failure> {
        Ok(self.load()?.with_cost_deviation(costs)?.with_prize_deviation(prizes)?)
    }

    /// What its cost limits are shares of. It takes a solve, and hundreds of runs need it.
    fn full_cost(&self) -> Result<f64, Failure> {
        if let Some(&cost) = self.full_cost.get() {
            return Ok(cost);
        }
        let cost = cost_of_reaching_all(&self.deviating(DEVIATIONS[0])?)?;
        Ok(*self.full_cost.get_or_init(|| cost))
    }

    /// Whether the thesis solves this graph under cost limits.
    pub fn is_run_under_limits(&self) -> bool {
        match self.origin {
            Origin::File(_) => self.name.starts_with('P') || self.name.starts_with("K100"),
            Origin::StandIn(group, seed) => group == Group::P || group == Group::K && seed < 5,
        }
    }
}

/// One point of the grid.
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    pub deviations: (f64, f64),
    pub budgets: (u32, u32),
    /// The cost limit, in percent of what it costs to reach every customer.
    pub limit: Option<u32>,
    pub method: Method,
}

impl Setting {
    pub fn new(deviations: (f64, f64), budgets: (u32, u32)) -> Self {
        Self { deviations, budgets, limit: None, method: Method::default() }
    }

    pub fn key(&self, graph: &Graph) -> String {
        let Self { deviations: (alpha, beta), budgets: (edges, nodes), limit, method } = self;
        let limit = limit.map(|percent| format!("/limit={percent}")).unwrap_or_default();
        format!("pcstt/{}/deviations={alpha},{beta}/budgets={edges},{nodes}{limit}/{method}", graph.name)
    }

    pub fn run(self, graph: &Arc<Graph>, extent: Extent) -> Run {
        let (key, reads_file, graph) = (self.key(graph), matches!(graph.origin, Origin::File(_)), Arc::clone(graph));
        let run = Run::new(key, extent.seconds, self.method, move || self.instance(&graph)).reading_file(reads_file);
        run.with_figures(|record: Record, instance: &Instance, tree: Option<Solution>, _| {
            let network = instance.network();
            let is_customer = |&node: &usize| network.nodes()[node].data.is_customer();
            let mut record = (record.with("graph_nodes", network.nodes().len() as f64))
                .with("graph_edges", network.edges().len() as f64)
                .with("graph_customers", (0..network.nodes().len()).filter(is_customer).count() as f64);
            if let Some(tree) = tree {
                let customers = tree.nodes.iter().filter_map(|id| network.position(id)).filter(is_customer).count();
                record = record.with("tree_edges", tree.edges.len() as f64).with("tree_customers", customers as f64);
            }
            Ok(record)
        })
    }

    fn instance(&self, graph: &Graph) -> Result<Instance, Failure> {
        let instance = graph.deviating(self.deviations)?;
        let variant = match self.limit {
            Some(percent) => Variant::CostLimit(graph.full_cost()? * f64::from(percent) / 100.0),
            None => Variant::default(),
        };
        Ok(instance.with_budgets(self.budgets.0.into(), self.budgets.1.into())?.with_variant(variant)?)
    }
}

/// The thesis's B_max: the worst-case cost, at an edge budget of 50, of connecting as many customers as possible.
fn cost_of_reaching_all(instance: &Instance) -> Result<f64, Failure> {
    let network = instance.network();
    let huge = 1.0 + network.edges().iter().map(|edge| edge.cost + edge.deviation).sum::<f64>().round();
    let nodes = (0..)
        .zip(network.nodes())
        .map(|(node, record)| (node, Node::new(if record.data.is_customer() { huge } else { 0.0 })));
    let edges = network.ends().iter().zip(network.edges()).map(|(&[a, b], &edge)| (a, b, edge));
    let outcome = pcstt::solve(&Instance::new(nodes, edges)?.with_budgets(50.0, 0.0)?, &Options::default())?;
    Ok(outcome.solution.ok_or("no tree reaches the customers")?.worst_case_cost)
}
