//! The text of `robnet methods` and of `robnet generate` with no class.

use itertools::Itertools;

use crate::words::{columns, number};
use crate::{Class, Method, Problem};

pub fn methods(problem: Problem) -> String {
    let row = |method: Method| {
        let (kind, default) =
            (if method.is_exact { "exact" } else { "heuristic" }, if method.is_default { " (default)" } else { "" });
        [method.name.to_owned(), kind.to_owned(), format!("{}{default}", method.summary)]
    };
    format!(
        "{} ({})\n{}",
        problem.package(),
        problem.names().join(", "),
        columns(&problem.methods().into_iter().map(row).collect_vec())
    )
}

pub fn classes(problem: Problem) -> String {
    let rows = |class: Class| {
        let shown = |value: &serde_json::Value| {
            value.as_f64().map(number).or(value.as_str().map(str::to_owned)).unwrap_or_else(|| value.to_string())
        };
        let defaults = class.parameters.iter().map(|(key, value)| format!("{key}={}", shown(value))).join(" ");
        [[class.name.to_owned(), class.summary.to_owned()], [String::new(), defaults]]
    };
    format!("{}\n{}", problem.package(), columns(&problem.classes().into_iter().flat_map(rows).collect_vec()))
}
