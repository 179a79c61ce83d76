//! How often each node and edge is chosen when the numbers are shaken.

use std::fmt;

use itertools::Itertools;
use robnet_core::{NodeId, Status, check};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Study, export_rows, solve_each};
use crate::answer::{Answer, fields_of};
use crate::document::to_json;
use crate::drawing::{Role, Style};
use crate::error::Error;
use crate::instance::Instance;
use crate::options::SolveOptions;
use crate::report::Report;
use crate::words::counted;
use crate::write::{Export, Marked};

const MOST_RUNS: usize = 1_000_000;
/// The least share of runs for each role.
const ROLES: [(f64, Role); 3] = [
    (0.9, Role("in at least 90% of the runs", Style::Second)),
    (0.5, Role("in 50 to 90%", Style::Later)),
    (0.0, Role("in under 50%", Style::Missed)),
];

/// The part of a solution that is counted.
#[derive(Deserialize)]
struct Chosen {
    nodes: Vec<NodeId>,
    edges: Vec<usize>,
}

/// Which nodes and edges belong to the answer by more than a tie.
#[derive(Debug, Clone)]
pub struct Stability {
    instance: Instance,
    /// The runs that have a solution, and those of them that are proved.
    runs: usize,
    proved: usize,
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

fn chosen(answer: &Answer) -> Option<(Chosen, bool)> {
    Some((Chosen::deserialize(answer.solution()?).ok()?, answer.status() == Status::Optimal))
}

impl Instance {
    /// Solves `runs` [perturbed](Self::perturbed) copies, `options.run.threads` at a time and each with its own limits.
    pub fn stability(&self, runs: usize, noise: f64, options: &SolveOptions) -> Result<Stability, Error> {
        check::count(runs, 1, MOST_RUNS, "runs")?;
        let copy = |run: usize| self.perturbed(noise, Stability::seed(options.run.seed, run));
        Stability::count(
            self,
            solve_each(runs, options, copy, |_, answer| Ok(chosen(&answer?)))?.into_iter().flatten().flatten(),
        )
    }
}

impl Stability {
    /// The seed of the perturbed copy number `run`.
    pub fn seed(seed: u64, run: usize) -> u64 {
        seed.wrapping_mul(MOST_RUNS as u64).wrapping_add(run as u64)
    }

    /// From the answers to perturbed copies of `instance` that were solved elsewhere.
    pub fn of(instance: &Instance, answers: impl IntoIterator<Item = Answer>) -> Result<Self, Error> {
        Self::count(instance, answers.into_iter().filter_map(|answer| chosen(&answer)))
    }

    fn count(instance: &Instance, runs: impl Iterator<Item = (Chosen, bool)>) -> Result<Self, Error> {
        let graph = instance.model.topology().ok_or_else(|| Error::input("the instance has no graph"))?;
        let mut counts = Self {
            instance: instance.clone(),
            runs: 0,
            proved: 0,
            nodes: vec![0; graph.node_count()],
            edges: vec![0; graph.ends().len()],
        };
        let foreign = || Error::input("an answer is of another graph");
        for (chosen, is_proved) in runs {
            counts.runs += 1;
            counts.proved += usize::from(is_proved);
            chosen
                .nodes
                .iter()
                .try_for_each(|id| graph.position(id).map(|node| counts.nodes[node] += 1).ok_or_else(foreign))?;
            chosen
                .edges
                .iter()
                .try_for_each(|&edge| counts.edges.get_mut(edge).map(|count| *count += 1).ok_or_else(foreign))?;
        }
        Ok(counts)
    }

    /// The runs that found a solution, which are those that count.
    pub fn runs(&self) -> usize {
        self.runs
    }

    fn share(&self, count: usize) -> f64 {
        count as f64 / self.runs.max(1) as f64
    }

    fn role(&self, count: usize) -> Role {
        ROLES.iter().find(|(least, _)| count > 0 && self.share(count) >= *least).map_or(Role::UNUSED, |(_, role)| *role)
    }

    /// The positions of what was ever chosen, the commonest first.
    fn ranked(counts: &[usize]) -> impl Iterator<Item = usize> {
        (0..counts.len()).filter(|&at| counts[at] > 0).sorted_by_key(|&at| std::cmp::Reverse(counts[at]))
    }

    fn marked(&self) -> Result<Marked<'_>, Error> {
        let mut drawing = self.instance.model.sketch().ok_or_else(|| Error::input("the instance has no graph"))?;
        (drawing.is_forest, drawing.omits_surroundings, drawing.amount_name) = (false, true, "share");
        drawing.nodes.iter_mut().zip(&self.nodes).for_each(|(dot, &count)| dot.role = self.role(count));
        for (edge, &count) in drawing.edges.iter_mut().zip(&self.edges).filter(|(_, count)| **count > 0) {
            let Role(name, style) = self.role(count);
            (edge.role, edge.amount) =
                (Role(name, if style == Style::Second { Style::Main } else { style }), Some(self.share(count)));
        }
        let mut marked =
            Marked::new(&self.instance, drawing, format!("how often each is chosen in {}", counted(self.runs, "run")))?;
        marked.node_amounts = self.nodes.iter().map(|&count| self.share(count)).collect();
        Ok(marked)
    }
}

impl Study for Stability {
    fn rows(&self) -> Vec<Map<String, Value>> {
        let Some(graph) = self.instance.model.topology() else { return Vec::new() };
        let row = |kind: &str, index: usize, names: [Option<&NodeId>; 3], count: usize| {
            let [id, source, target] = names;
            fields_of(
                json!({"kind": kind, "index": index, "id": id, "source": source, "target": target, "count": count, "share": self.share(count)}),
            )
        };
        let nodes = Self::ranked(&self.nodes)
            .map(|node| row("node", node, [Some(graph.id(node)), None, None], self.nodes[node]));
        let ends = |edge: usize| graph.ends()[edge].map(|end| Some(graph.id(end as usize)));
        nodes
            .chain(
                Self::ranked(&self.edges)
                    .map(|edge| row("edge", edge, [None, ends(edge)[0], ends(edge)[1]], self.edges[edge])),
            )
            .collect()
    }

    /// It is also written as any export of a graph, with the attribute `share`.
    fn export(&self, format: Export) -> Result<String, Error> {
        match format {
            Export::Json => {
                let (nodes, edges): (Vec<_>, Vec<_>) = self
                    .rows()
                    .into_iter()
                    .update(|row| row.retain(|_, value| !value.is_null()))
                    .partition(|row| row["kind"] == "node");
                to_json(&json!({"runs": self.runs, "proved": self.proved, "nodes": nodes, "edges": edges}))
            }
            Export::Csv | Export::Tsv => export_rows(&self.rows(), format),
            _ => Ok(self.marked()?.export(format, || self.report())),
        }
    }
}

impl fmt::Display for Stability {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report().fmt(out)
    }
}

impl Stability {
    fn report(&self) -> Report {
        let mut report = Report::default();
        report.line("problem", self.instance.describe());
        report.line("runs", format_args!("{} with a solution, {} of them proved optimal", self.runs, self.proved));
        report.gap();
        let dots = self.instance.model.sketch().map(|drawing| drawing.nodes).unwrap_or_default();
        for (_, role) in ROLES {
            let nodes = Self::ranked(&self.nodes).filter(|&node| self.role(self.nodes[node]) == role);
            report.list(
                role.0,
                nodes.filter_map(|node| {
                    Some(format!("{} {:.0}%", dots.get(node)?.name(), 100.0 * self.share(self.nodes[node])))
                }),
            );
        }
        report
    }
}
