//! The library's inputs and options, from what the Python side sends.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use robnet::{ColumnChoice, Error, ErrorKind, Isolated, ReadOptions, Repeated, RunOptions, SolveOptions, Table};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub fn invalid(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, message)
}

pub fn parse<T: DeserializeOwned>(json: &str) -> Result<T, Error> {
    serde_json::from_str(json).map_err(|error| {
        let position = format!(" at line {} column {}", error.line(), error.column());
        invalid(error.to_string().trim_end_matches(&position))
    })
}

pub fn pairs(json: &str) -> Result<Vec<(String, Value)>, Error> {
    Ok(parse::<Map<String, Value>>(json)?.into_iter().collect())
}

#[derive(FromPyObject)]
pub enum Source {
    /// A name, and a file's content.
    Text(String, String),
    /// A name, each header with its values as a JSON list, and whether these are a graph's attributes.
    Table(String, Vec<(String, String)>, bool),
    File(PathBuf),
}

impl TryFrom<Source> for robnet::Source {
    type Error = Error;

    fn try_from(source: Source) -> Result<Self, Error> {
        Ok(match source {
            Source::File(path) => path.into(),
            Source::Text(name, text) => Self::bytes(name, text),
            Source::Table(name, columns, is_graph) => {
                let mut table = if is_graph { Table::new(name).of_attributes() } else { Table::new(name) };
                for (header, values) in columns {
                    table = table.with_column(&header, parse::<Vec<Value>>(&values)?);
                }
                Self::Table(table)
            }
        })
    }
}

#[derive(Deserialize)]
struct Reading {
    problem: Option<String>,
    set: Map<String, Value>,
    columns: Map<String, Value>,
    repeated: Option<Repeated>,
    isolated: Option<Isolated>,
    cost_deviation: Option<f64>,
    prize_deviation: Option<f64>,
    hose: bool,
    installed: bool,
}

pub fn read_options(json: &str) -> Result<ReadOptions, Error> {
    let (given, mut options) = (parse::<Reading>(json)?, ReadOptions::default());
    let choice = |(key, column): (String, Value)| match (column.as_u64(), column) {
        (Some(number), _) => Ok((key, ColumnChoice::Number(number as usize))),
        (_, Value::String(header)) => Ok((key, ColumnChoice::Header(header))),
        (_, other) => Err(invalid(format_args!("columns: {other} is neither a header nor a number"))),
    };
    options.columns = given.columns.into_iter().map(choice).collect::<Result<_, _>>()?;
    (options.problem, options.set) = (given.problem, given.set.into_iter().collect());
    (options.repeated, options.isolated) = (given.repeated, given.isolated);
    (options.cost_deviation, options.prize_deviation) = (given.cost_deviation, given.prize_deviation);
    (options.hose, options.installed) = (given.hose, given.installed);
    Ok(options)
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Solving {
    method: Option<String>,
    options: Option<Map<String, Value>>,
    solutions: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<f64>,
    gap: Option<f64>,
    threads: Option<usize>,
    seed: Option<u64>,
}

pub fn run_options(json: &str) -> Result<RunOptions, Error> {
    solve_options(json).map(|options| options.run)
}

pub fn solve_options(json: &str) -> Result<SolveOptions, Error> {
    const MEGABYTE: f64 = 1_048_576.0;
    let (given, mut options) = (parse::<Solving>(json)?, SolveOptions::default());
    (options.method, options.solutions) = (given.method, given.solutions);
    options.switches = given.options.into_iter().flatten().collect();
    if let Some((key, limit)) = [("time_limit", given.time_limit), ("memory_limit", given.memory_limit)]
        .into_iter()
        .find_map(|(key, limit)| Some((key, limit.filter(|&it| it < 0.0)?)))
    {
        return Err(invalid(format_args!("{key}: {limit} is negative")));
    }
    let run = &mut options.run;
    run.time_limit = given.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    run.memory_limit = given.memory_limit.map(|megabytes| (megabytes * MEGABYTE) as usize);
    (run.gap, run.threads, run.seed) =
        (given.gap.unwrap_or(run.gap), given.threads.unwrap_or(run.threads), given.seed.unwrap_or(run.seed));
    Ok(options)
}
