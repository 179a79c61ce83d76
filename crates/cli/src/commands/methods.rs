//! `robnet methods`.

use itertools::Itertools;
use robnet_core::SolveMethod;

use crate::args::MethodsArgs;
use crate::failure::Failure;
use crate::problems::{self, Problem};
use crate::{output, report};

pub fn run(args: &MethodsArgs) -> Result<(), Failure> {
    let text = match &args.problem {
        Some(name) => problems::find(name)?.list_methods(),
        None => problems::ALL.iter().map(|problem| problem.list_methods()).join("\n"),
    };
    output::print(&text)
}

pub fn list<P: Problem>() -> String {
    let row = |&method: &P::Method| {
        let default = if method == P::Method::default() { " (default)" } else { "" };
        let kind = if method.is_exact() { "exact" } else { "heuristic" };
        [method.name().to_owned(), kind.to_owned(), format!("{}{default}", method.summary())]
    };
    let rows: Vec<_> = P::Method::ALL.iter().map(row).collect();
    format!("{} ({})\n{}", P::PACKAGE, P::NAMES.join(", "), report::columns(&rows))
}
