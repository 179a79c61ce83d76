//! Instances, and the ways to solve them.

use std::path::PathBuf;

use serde_json::{Value, json};
use srnd::generate::{Hose, Jmp, PreferentialAttachment};
use srnd::{Instance, Options, Outcome, sndlib};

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
#[derive(Clone, Copy, PartialEq)]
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
        Run::new(self.key(task), seconds, move |run| {
            let instance = case.instance()?;
            let record = match task {
                Task::Solve(options) => {
                    let mut options: Options = serde_json::from_str(options)?;
                    options.run = run;
                    Record::verified(&srnd::solve(&instance, &options)?, |design| srnd::evaluate(&instance, design))?
                }
                Task::CountVertices => {
                    let count = instance.extreme_scenarios(MOST_VERTICES)?.map(|vertices| vertices.len() as f64);
                    let outcome = count.map_or(Outcome::unknown(f64::NAN), |count| Outcome::optimal(count, count));
                    Record::verified(&outcome, |&count| Ok(count))?
                }
            };
            Ok(record.with("edges", instance.network().edges().len() as f64))
        })
    }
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
