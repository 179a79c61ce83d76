//! Works out which problem the files hold.

use itertools::Itertools;

use super::headers::{self, COSTS};
use super::input::ReadOptions;
use crate::document::Document;
use crate::error::{Error, Remarks};
use crate::problems::{self, AnyProblem};
use crate::shape::Shape;
use crate::table::{Headers, Table, plain};

type Chosen = &'static dyn AnyProblem;

/// The problem that the document or the options name. The document is left with its JSON name, or with none.
pub fn stated(document: &mut Document, chosen: Option<Chosen>, options: &ReadOptions) -> Result<Option<Chosen>, Error> {
    let stated = document.get::<String>("problem")?;
    let problem = match (stated.as_deref(), chosen) {
        (Some(stated), Some(chosen)) if !chosen.names().contains(&stated) && chosen.package() != stated => {
            return Err(Error::input(format_args!(
                "the file's problem is `{stated}`, but --problem says {}",
                chosen.package()
            )));
        }
        (Some(stated), _) => problems::find(stated)?,
        (None, Some(chosen)) => chosen,
        (None, None) => return Ok(None),
    };
    match [&stated, &options.problem].into_iter().flatten().find(|name| problem.names().contains(&name.as_str())) {
        Some(name) => document.put_value("problem", name),
        None => document.remove("problem"),
    }
    Ok(Some(problem))
}

/// The one problem that has all the lists, keys and columns that any problem has.
pub fn by_columns(document: &Document, given: &[(String, Table)], remarks: &mut Remarks) -> Result<Chosen, Error> {
    let tables = document.tables().chain(given.iter().map(|(key, table)| (key.as_str(), table))).collect_vec();
    if document.tables().next().is_none() && (given.is_empty() || document.has("edges") || document.has("links")) {
        return Err(Error::input("there is no `problem` key; add one, or pass --problem"));
    }
    let all = problems::ALL.iter().map(|&problem| (problem, problem.shape())).collect_vec();
    let takes = |problem: Chosen, shape: &Shape, list: &str, header: &str| {
        let is_synonym = |field: &crate::shape::Field| headers::synonyms(list, &field.key).contains(&header);
        shape.get(list).is_some_and(|list| list.has(header) || list.fields().iter().any(is_synonym))
            || list == "edges" && problem.tables().cost.is_some() && COSTS.contains(&header)
    };
    let columns =
        tables.iter().flat_map(|(list, table)| table.columns.iter().map(move |column| (*list, plain(&column.header))));
    let telling =
        columns.filter(|(_, header)| !["id", "name", "label", "x", "y", "directed"].contains(&header.as_str()));
    let telling = telling
        .filter(|(list, header)| all.iter().any(|(problem, shape)| takes(*problem, shape, list, header)))
        .collect_vec();
    let is_headerless_pair = tables.iter().any(|(list, table)| *list == "nodes" && table.headers == Headers::Absent)
        || tables.iter().any(|(list, _)| *list == "nodes")
            && tables.iter().any(|(list, table)| *list == "edges" && table.headers == Headers::Absent);
    let fits = |(problem, shape): &&(Chosen, Shape)| {
        let keys = document.entries.iter().map(|(key, _)| key).chain(given.iter().map(|(key, _)| key));
        let is_absent = |key: &&String| {
            !matches!(key.as_str(), "directed" | "deviations")
                && super::list_key(key, std::slice::from_ref(shape)).is_none()
                && !shape.has(key)
        };
        keys.filter(is_absent).count() == 0 && telling.iter().all(|(list, header)| takes(*problem, shape, list, header))
    };
    let mut fitting = all.iter().filter(fits).map(|(problem, _)| *problem).collect_vec();
    let has_edge_values = tables
        .iter()
        .any(|(list, table)| *list == "edges" && table.headers == Headers::Free && table.columns.len() > 2);
    if fitting.len() > 1 && is_headerless_pair && !has_edge_values {
        let heinz =
            fitting.iter().copied().filter(|problem| problem.tables().headerless == Some(["weight"; 2])).collect_vec();
        fitting = if heinz.is_empty() { fitting } else { heinz };
    }
    match fitting[..] {
        [problem] => {
            remarks.note(format_args!("taken for {}; --problem chooses another", problem.package()));
            Ok(problem)
        }
        _ if matches!(tables[..], [(_, table)] if table.columns.len() < 2) => {
            let start = tables[0].1.columns.first().map(|column| column.get(0).text()).unwrap_or_default();
            let start = crate::words::some_of([start]);
            Err(Error::input(format_args!("not JSON or any other format that robnet reads; it begins {start}")))
        }
        [] => Err(Error::input("these columns and keys fit no one problem; pass --problem")),
        _ => Err(Error::input(format_args!(
            "this could be {}; pass --problem",
            fitting.iter().map(|it| it.package()).join(", ")
        ))),
    }
}
