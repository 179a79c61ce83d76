//! The instances and settings that the chapter's tables share.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;
use pcstt::generate::{Geometric, Unstructured};
use pcstt::{Instance, Method, Options};
use robnet_core::Error;

use crate::Failure;
use crate::record::Record;
use crate::study::{Context, Instances, Run, Scale, read_text};

/// The thesis's limit for one run, in seconds.
const TIME_LIMIT: u64 = 500;
const BUDGETS: [u32; 4] = [0, 5, 20, 50];
/// The shares by which costs and prizes deviate; the first pair is the default.
pub const DEVIATIONS: [(f64, f64); 4] = [(0.05, 0.05), (0.05, 0.10), (0.10, 0.05), (0.10, 0.10)];

/// The 16 pairs of an edge budget and a node budget.
pub fn budget_pairs() -> impl Iterator<Item = (u32, u32)> {
    BUDGETS.into_iter().cartesian_product(BUDGETS)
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
    pub fn graphs(self, context: &Context) -> Result<Vec<Arc<Graph>>, Failure> {
        let set = if matches!(self, Self::C | Self::D) { "pcst/crr" } else { "pcst/jmp" };
        let all = match context.data_files(set)? {
            Some(files) => files.into_iter().filter_map(|path| self.public(path)).collect_vec(),
            None => (0..10)
                .map(|seed| Graph { name: format!("stand-in-{self:?}{seed}"), origin: Origin::StandIn(self, seed) })
                .collect(),
        };
        if all.is_empty() {
            return Err(Error::invalid("--data", format_args!("{set} has no file of group {self:?}")).into());
        }
        let step = match context.scale {
            Scale::Quick => 9,
            Scale::Sample => 3,
            Scale::Full => 1,
        };
        Ok(all.into_iter().step_by(step).map(Arc::new).collect())
    }

    fn public(self, path: PathBuf) -> Option<Graph> {
        let name = path.file_name()?.to_str()?.trim_end_matches(".gz").strip_suffix(".stp")?.to_owned();
        name.starts_with(&format!("{self:?}")).then_some(Graph { name, origin: Origin::File(path) })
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

/// Where the graphs of `context` come from, and a sentence on which of them are run.
pub fn provenance(context: &Context) -> (Instances, &'static str) {
    match (&context.data, context.scale) {
        (None, _) => (Instances::StandIn, "Generated graphs of the same kinds; pass --data for the DIMACS files."),
        (Some(_), Scale::Full) => (Instances::SourcesOwn, "Every file of each group."),
        (Some(_), Scale::Sample) => (Instances::SourcesOwn, "Every third file of each group; --full runs all."),
        (Some(_), Scale::Quick) => (Instances::SourcesOwn, "Every ninth file of each group; --full runs all."),
    }
}

pub struct Graph {
    pub name: String,
    origin: Origin,
}

enum Origin {
    File(PathBuf),
    StandIn(Group, u64),
}

impl Graph {
    pub fn load(&self) -> Result<Instance, Failure> {
        Ok(match &self.origin {
            Origin::File(path) => Instance::from_stp(&read_text(path)?)?,
            Origin::StandIn(group, seed) => group.stand_in(*seed)?,
        })
    }
}

/// One point of the grid.
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    pub deviations: (f64, f64),
    pub budgets: (u32, u32),
    pub method: Method,
}

impl Setting {
    pub fn new(deviations: (f64, f64), budgets: (u32, u32)) -> Self {
        Self { deviations, budgets, method: Method::default() }
    }

    pub fn key(&self, graph: &Graph) -> String {
        let Self { deviations: (alpha, beta), budgets: (edges, nodes), method } = self;
        format!("pcstt/{}/deviations={alpha},{beta}/budgets={edges},{nodes}/{method}", graph.name)
    }

    pub fn run(self, graph: &Arc<Graph>) -> Run {
        let graph = Arc::clone(graph);
        Run::new(self.key(&graph), TIME_LIMIT, move |run| {
            let instance = graph
                .load()?
                .with_cost_deviation(self.deviations.0)?
                .with_prize_deviation(self.deviations.1)?
                .with_budgets(self.budgets.0.into(), self.budgets.1.into())?;
            let mut options = Options::default();
            (options.method, options.run) = (self.method, run);
            let outcome = pcstt::solve(&instance, &options)?;
            let mut record = Record::verified(&outcome, |tree| pcstt::evaluate(&instance, tree))?;
            if let Some(tree) = &outcome.solution {
                let network = instance.network();
                let nodes = tree.nodes.iter().filter_map(|id| network.position(id));
                let customers = nodes.filter(|&node| network.nodes()[node].data.is_customer()).count();
                record = record.with("tree_edges", tree.edges.len() as f64).with("tree_customers", customers as f64);
            }
            Ok(record)
        })
    }
}
