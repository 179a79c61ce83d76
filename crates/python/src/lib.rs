//! The module `robnet._native`, a thin caller of the library. Options and results cross as JSON text, and arrays as bytes.

#![cfg(feature = "extension")]

mod arrays;
mod handles;
mod settings;
mod worker;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use robnet::Problem;
    use serde_json::json;

    #[pymodule_export]
    use crate::arrays::{robustify, steiner};
    #[pymodule_export]
    use crate::handles::{Answer, Instance, Plan, Study};
    use crate::worker::raised;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The problems, or the one called `name`, with their methods and schemas.
    #[pyfunction]
    fn catalogue(name: Option<&str>) -> PyResult<String> {
        let problems = name.map_or_else(|| Ok(Problem::all().collect()), |name| Problem::find(name).map(|it| vec![it]));
        let described = |problem: Problem| {
            let methods = problem.methods().into_iter().map(|it| {
                json!({"problem": problem.package(), "name": it.name, "exact": it.is_exact, "default": it.is_default, "summary": it.summary})
            });
            let classes = problem.classes().into_iter().map(|it| {
                json!({"problem": problem.package(), "name": it.name, "parameters": it.parameters, "summary": it.summary})
            });
            json!({"methods": Vec::from_iter(methods), "classes": Vec::from_iter(classes), "schema": problem.schema()})
        };
        Ok(serde_json::Value::from_iter(problems.map_err(raised)?.into_iter().map(described)).to_string())
    }

    /// Runs the `robnet` command, and gives its exit code.
    #[pyfunction]
    fn command(py: Python, args: Vec<OsString>) -> u8 {
        py.detach(|| robnet::command::run(args))
    }
}
