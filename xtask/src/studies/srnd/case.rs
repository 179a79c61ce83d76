//! Instances, and the ways to solve them.

use std::collections::HashMap;
use std::path::PathBuf;

use robnet::srnd::generate::{Hose, Jmp, PreferentialAttachment};
use robnet::srnd::{Instance, Method, Status, sndlib};
use serde_json::{Value, json};

use crate::Failure;
use crate::record::Record;
use crate::study::{Run, read_text};

/// The most vertices of a Hose set that are counted.
const MOST_VERTICES: usize = 1_000_000;

#[derive(Clone)]
pub enum Class {
    Jmp,
    Attachment,
    Hose,
    /// Hose bounds on the links of an SNDlib file, at unit costs.
    Sndlib(PathBuf),
}

/// One instance: a class with its parameters, as `robnet generate` takes them.
#[derive(Clone)]
pub struct Case {
    pub class: Class,
    pub parameters: Value,
    pub seed: u64,
}

/// What is done with an instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Task {
    /// A solve with these options, in JSON.
    Solve(&'static str),
    CountVertices,
}

impl Case {
    pub fn key(&self, task: Task) -> String {
        let class = match &self.class {
            Class::Jmp => "jmp".into(),
            Class::Attachment => "preferential-attachment".into(),
            Class::Hose => "hose".into(),
            Class::Sndlib(path) => path.file_name().unwrap_or_default().to_string_lossy(),
        };
        let task = if let Task::Solve(options) = task { options } else { "vertices" };
        format!("srnd/{class}/{}/{}/{task}", self.parameters, self.seed).replace(['"', ' '], "")
    }

    fn instance(&self) -> Result<Instance, Failure> {
        let parameters = self.parameters.clone();
        Ok(match &self.class {
            Class::Jmp => serde_json::from_value::<Jmp>(parameters)?.generate(self.seed)?,
            Class::Attachment => serde_json::from_value::<PreferentialAttachment>(parameters)?.generate(self.seed)?,
            Class::Hose => serde_json::from_value::<Hose>(parameters)?.generate(self.seed)?,
            Class::Sndlib(path) => {
                let priced = sndlib::File::parse(&read_text(path)?)?.network()?;
                let graph = Instance::new(priced.network().ends().iter().map(|&[a, b]| (a, b, 1.0)))?;
                serde_json::from_value::<Hose>(parameters)?.generate_on(graph, self.seed)?
            }
        })
    }

    pub fn run(&self, task: Task, seconds: u64) -> Run {
        let case = self.clone();
        let mut switches: Value = if let Task::Solve(options) = task {
            serde_json::from_str(options).expect("the tables' options are JSON")
        } else {
            json!({"method": "count-vertices"})
        };
        let method = switches.as_object_mut().and_then(|fields| fields.remove("method")?.as_str().map(str::to_owned));
        let run =
            Run::new(self.key(task), seconds, method.unwrap_or(Method::default().to_string()), move || case.instance());
        let run = run.with_switches(&switches).reading_file(matches!(self.class, Class::Sndlib(_)));
        if task == Task::CountVertices { run.doing(count_vertices) } else { run }
    }
}

/// Lists the vertices of the Hose set, and holds their number against one that is counted without listing them.
fn count_vertices(instance: &Instance) -> Result<Record, Failure> {
    let Some(vertices) = instance.extreme_scenarios(MOST_VERTICES)? else {
        return Ok(Record::new(Status::Unknown, None, None, Default::default()));
    };
    let bounds = instance
        .network()
        .nodes()
        .iter()
        .map(|node| [node.data.lower, node.data.upper].map(|bound| bound.unwrap_or(0.0) as i64));
    let (listed, counted) = (vertices.len() as f64, vertices_by_sums(&bounds.collect::<Vec<_>>()));
    if listed != counted {
        return Err(format!("{listed} vertices are listed, but there are {counted}").into());
    }
    Ok(Record::new(Status::Optimal, Some(listed), Some(listed), Default::default()))
}

/// At a vertex the balances add up to 0, and all but at most one are at a bound.
fn vertices_by_sums(bounds: &[[i64; 2]]) -> f64 {
    let ways_without = |skipped: usize| {
        let others = bounds.iter().enumerate().filter(|(node, _)| *node != skipped);
        others.fold(HashMap::from([(0, 1.0)]), |ways, (_, &[lower, upper])| {
            let mut next = HashMap::new();
            for ((sum, count), bound) in itertools::iproduct!(&ways, &[lower, upper][..1 + usize::from(lower != upper)])
            {
                *next.entry(sum + bound).or_insert(0.0) += count;
            }
            next
        })
    };
    let inside = |(node, [lower, upper]): (usize, &[i64; 2])| {
        ways_without(node)
            .into_iter()
            .filter(|(sum, _)| (lower + 1..*upper).contains(&-sum))
            .map(|it| it.1)
            .sum::<f64>()
    };
    ways_without(bounds.len()).get(&0).unwrap_or(&0.0) + bounds.iter().enumerate().map(inside).sum::<f64>()
}

/// The cases of `class` with `parameters`, for each terminal share and the first `seeds` seeds.
pub fn cases(class: &Class, parameters: &Value, shares: &[f64], seeds: u64) -> Vec<Case> {
    let case = |(share, seed): (&f64, u64)| {
        let mut parameters = parameters.clone();
        parameters["terminal_share"] = json!(share);
        Case { class: class.clone(), parameters, seed }
    };
    itertools::iproduct!(shares, 0..seeds).map(case).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_hexagon_and_a_segment_have_their_vertices() {
        assert_eq!([&[[-1, 1]; 3][..], &[[0, 2], [-2, 0], [0, 0]]].map(super::vertices_by_sums), [6.0, 2.0]);
    }
}
