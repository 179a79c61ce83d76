//! The library's values, as objects that the Python side holds.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use robnet::{Error, Export, Futures, Input, Stability, Sweep, Variation, Watcher};
use serde_json::{Map, Value, json};

use crate::settings::{self, Source, invalid};
use crate::worker::{self, plainly, raised};

#[pyclass(frozen, from_py_object, module = "robnet._native")]
#[derive(Clone)]
pub struct Instance(robnet::Instance);

#[pyclass(frozen, from_py_object, module = "robnet._native")]
#[derive(Clone)]
pub struct Answer(robnet::Answer);

#[pyclass(frozen, from_py_object, module = "robnet._native")]
#[derive(Clone)]
pub struct Plan(robnet::Plan);

#[pyclass(frozen, module = "robnet._native")]
pub struct Study(Arc<dyn robnet::Study + Send + Sync>);

fn study(study: impl robnet::Study + Send + Sync + 'static) -> Study {
    Study(Arc::new(study))
}

/// From a JSON list of `KEY=VALUES` texts and of pairs of a key and its values.
fn variations(json: &str) -> Result<Vec<Variation>, Error> {
    let variation = |given: Value| match given {
        Value::String(text) => text.parse(),
        pair => serde_json::from_value::<(String, Vec<Value>)>(pair)
            .map(|(key, values)| Variation::new(key, values))
            .map_err(invalid),
    };
    settings::parse::<Vec<Value>>(json)?.into_iter().map(variation).collect()
}

fn format_of(name: &std::path::Path) -> Result<Export, Error> {
    Ok(Export::of_path(name)?.unwrap_or(Export::Json))
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn read(
        py: Python,
        file: Option<Source>,
        tables: Vec<(String, Source)>,
        demands: Vec<PathBuf>,
        options: String,
    ) -> PyResult<Self> {
        plainly(py, move || {
            let mut input = Input::default();
            input.file = file.map(TryInto::try_into).transpose()?;
            input.tables =
                tables.into_iter().map(|(key, table)| Ok((key, table.try_into()?))).collect::<Result<_, Error>>()?;
            (input.demands, input.options) =
                (demands.into_iter().map(Into::into).collect(), settings::read_options(&options)?);
            robnet::Instance::read(input).map(Self)
        })
    }

    #[staticmethod]
    fn generate(py: Python, name: String, parameters: String, seed: String) -> PyResult<Self> {
        plainly(py, move || {
            robnet::Instance::generate(&name, &settings::pairs(&parameters)?, settings::parse(&seed)?).map(Self)
        })
    }

    /// The keys and values of each point of a sweep.
    #[staticmethod]
    fn grid(vary: &str) -> PyResult<String> {
        let grid = variations(vary).and_then(|it| Variation::grid(&it)).map_err(raised)?;
        Ok(Value::from_iter(grid.into_iter().map(Map::from_iter)).to_string())
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(ToString::to_string).collect()
    }

    /// With `annotated`, the user's own columns are kept.
    fn to_json(&self, py: Python, annotated: bool) -> PyResult<String> {
        let instance = self.0.clone();
        plainly(py, move || if annotated { instance.to_annotated_json() } else { instance.to_json() })
    }

    fn with_keys(&self, py: Python, keys: String) -> PyResult<Self> {
        let instance = self.0.clone();
        plainly(py, move || instance.with(&settings::pairs(&keys)?).map(Self))
    }

    fn with_scenarios_of(&self, py: Python, source: Source) -> PyResult<Self> {
        let instance = self.0.clone();
        plainly(py, move || instance.with_scenarios_of(robnet::Source::try_from(source)?).map(Self))
    }

    /// The copy number `run` of a study of stability.
    fn perturbed(&self, py: Python, noise: f64, options: String, run: usize) -> PyResult<Self> {
        let instance = self.0.clone();
        plainly(py, move || {
            instance.perturbed(noise, Stability::seed(settings::run_options(&options)?.seed, run)).map(Self)
        })
    }

    fn read_plan(&self, py: Python, source: Source) -> PyResult<Plan> {
        let instance = self.0.clone();
        plainly(py, move || instance.read_plan(robnet::Source::try_from(source)?).map(Plan))
    }

    fn read_answer(&self, py: Python, json: String) -> PyResult<Answer> {
        let instance = self.0.clone();
        plainly(py, move || robnet::Answer::from_json(&instance, &json).map(Answer))
    }

    fn verify(&self, py: Python, json: String) -> PyResult<f64> {
        let instance = self.0.clone();
        plainly(py, move || instance.verify(&json))
    }

    fn solve(&self, py: Python, options: &str, start: Option<Plan>, progress: Option<Py<PyAny>>) -> PyResult<Answer> {
        let (instance, mut options) = (self.0.clone(), settings::solve_options(options).map_err(raised)?);
        options.start = start.map(|plan| plan.0);
        worker::run(py, &options.run.cancel.clone(), move |caller| {
            options.watcher = progress.map(Arc::new).map(|callback| {
                Watcher::new(move |progress, solution| {
                    let solution = solution.map(|it| it.to_string());
                    let (callback, figures) = (
                        Arc::clone(&callback),
                        (progress.elapsed.as_secs_f64(), progress.objective, progress.bound, progress.gap(), solution),
                    );
                    caller.call(move |py| callback.call1(py, figures).map(drop));
                })
            });
            instance.solve(&options).map(Answer)
        })
    }

    fn evaluate(&self, py: Python, plan: Plan, options: &str, compare: bool) -> PyResult<Answer> {
        let (instance, mut options) = (self.0.clone(), settings::solve_options(options).map_err(raised)?);
        worker::run(py, &options.run.cancel.clone(), move |_| {
            let mut answer = instance.evaluate(&plan.0, &options.run)?;
            if compare {
                options.start = answer.plan();
                answer.compare_with(&instance.solve(&options)?)?;
            }
            Ok(Answer(answer))
        })
    }

    fn simulate(
        &self,
        py: Python,
        plans: Vec<(String, Plan)>,
        runs: usize,
        other: Option<Self>,
        options: &str,
    ) -> PyResult<Study> {
        let (instance, run) = (self.0.clone(), settings::run_options(options).map_err(raised)?);
        let plans: Vec<_> = plans.into_iter().map(|(name, plan)| (name, plan.0)).collect();
        worker::run(py, &run.cancel.clone(), move |_| {
            instance
                .simulate(&plans, other.as_ref().map_or(Futures::Draws(runs), |other| Futures::Of(&other.0)), &run)
                .map(study)
        })
    }

    fn sweep(&self, py: Python, vary: String, options: &str) -> PyResult<Study> {
        let (instance, options) = (self.0.clone(), settings::solve_options(options).map_err(raised)?);
        worker::run(py, &options.run.cancel.clone(), move |_| instance.sweep(&variations(&vary)?, &options).map(study))
    }

    fn stability(&self, py: Python, runs: usize, noise: f64, options: &str) -> PyResult<Study> {
        let (instance, options) = (self.0.clone(), settings::solve_options(options).map_err(raised)?);
        worker::run(py, &options.run.cancel.clone(), move |_| instance.stability(runs, noise, &options).map(study))
    }

    fn stability_of(&self, answers: Vec<Answer>) -> PyResult<Study> {
        Stability::of(&self.0, answers.into_iter().map(|answer| answer.0)).map(study).map_err(raised)
    }
}

#[pymethods]
impl Answer {
    fn instance(&self) -> Instance {
        Instance(self.0.instance().clone())
    }

    /// The nodes, the edges and the items.
    fn chosen(&self) -> String {
        json!([self.0.nodes(), self.0.edges(), self.0.items()]).to_string()
    }

    /// `options` limit the further solves that it takes.
    fn report(&self, py: Python, options: &str) -> PyResult<String> {
        let (answer, run) = (self.0.clone(), settings::run_options(options).map_err(raised)?);
        worker::run(py, &run.cancel.clone(), move |_| Ok(answer.report(&run).to_string()))
    }

    /// In the format of a file called `name`.
    fn export(&self, py: Python, name: PathBuf) -> PyResult<String> {
        let answer = self.0.clone();
        plainly(py, move || answer.export(format_of(&name)?))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let answer = self.0.clone();
        plainly(py, move || answer.save(path))
    }
}

#[pymethods]
impl Study {
    #[staticmethod]
    fn sweep_of(points: Vec<(String, Answer)>) -> PyResult<Self> {
        let points: Result<Vec<_>, Error> =
            points.into_iter().map(|(keys, answer)| Ok((settings::pairs(&keys)?, answer.0))).collect();
        points.map(|points| study(Sweep::of(points))).map_err(raised)
    }

    fn rows(&self) -> String {
        Value::from(self.0.rows()).to_string()
    }

    fn report(&self) -> String {
        self.0.to_string()
    }

    fn export(&self, py: Python, name: PathBuf) -> PyResult<String> {
        let study = Arc::clone(&self.0);
        plainly(py, move || study.export(format_of(&name)?))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let study = Arc::clone(&self.0);
        plainly(py, move || study.save(&path))
    }
}
