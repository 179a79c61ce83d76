//! One run: an instance, what is done with it, and what identifies it in a journal.

use std::any::Any;
use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

use robnet::{Instance, RunOptions, SolveOptions};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::Failure;
use crate::data::manifest::{checksum, checksum_of_content};
use crate::journal::Identity;
use crate::record::Record;

type Build = Box<dyn Fn() -> Result<Instance, Failure> + Send + Sync>;
type Work = Box<dyn Fn(&Instance, &SolveOptions) -> Result<Record, Failure> + Send + Sync>;

enum Job {
    Ours(Build, Work),
    /// Another process, on this file.
    Outside(PathBuf, Box<dyn Fn() -> Result<Record, Failure> + Send + Sync>),
}

pub struct Run {
    /// What tables find its record by. Studies that share a key share the run.
    pub key: String,
    /// The limit unless `--time-limit` is given.
    pub time_limit: Duration,
    /// Whether its instance comes from a file, so that the key alone does not say what it is.
    pub reads_file: bool,
    options: SolveOptions,
    job: Job,
}

impl Run {
    /// Solves what `build` gives, a problem crate's instance, through the library, and verifies the answer.
    pub fn new<I: Any>(
        key: String,
        seconds: u64,
        method: impl Display,
        build: impl Fn() -> Result<I, Failure> + Send + Sync + 'static,
    ) -> Self {
        let mut options = SolveOptions::default();
        options.method = Some(method.to_string());
        let work = |instance: &Instance, options: &SolveOptions| Record::verified(&instance.solve(options)?);
        let job = Job::Ours(Box::new(move || Ok(Instance::new(build()?)?)), Box::new(work));
        Self { key, time_limit: Duration::from_secs(seconds), reads_file: false, options, job }
    }

    pub fn on_file(
        key: String,
        time_limit: Duration,
        file: PathBuf,
        job: impl Fn() -> Result<Record, Failure> + Send + Sync + 'static,
    ) -> Self {
        Self {
            key,
            time_limit,
            reads_file: true,
            options: SolveOptions::default(),
            job: Job::Outside(file, Box::new(job)),
        }
    }

    pub fn reading_file(self, reads_file: bool) -> Self {
        Self { reads_file, ..self }
    }

    /// Sets the solver's switches, which are the fields of a JSON object.
    pub fn with_switches(mut self, switches: &Value) -> Self {
        self.options
            .switches
            .extend(switches.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), value.clone())));
        self
    }

    pub fn with_gap(mut self, gap: f64) -> Self {
        self.options.run.gap = gap;
        self
    }

    /// Lets `add` put figures on the record, from the crate's instance and solution.
    pub fn with_figures<I: Any, S: DeserializeOwned>(
        self,
        add: impl Fn(Record, &I, Option<S>, &RunOptions) -> Result<Record, Failure> + Send + Sync + 'static,
    ) -> Self {
        let Job::Ours(build, work) = self.job else { return self };
        let work = move |instance: &Instance, options: &SolveOptions| {
            let record = work(instance, options)?;
            let solution = record.solution.as_ref().map(S::deserialize).transpose()?;
            add(record, instance.downcast_ref().ok_or("the figures are of another problem")?, solution, &options.run)
        };
        Self { job: Job::Ours(build, Box::new(work)), ..self }
    }

    /// Does `work` with the crate's instance in place of a solve.
    pub fn doing<I: Any>(self, work: impl Fn(&I) -> Result<Record, Failure> + Send + Sync + 'static) -> Self {
        let Job::Ours(build, _) = self.job else { return self };
        let work = move |instance: &Instance, _: &SolveOptions| {
            work(instance.downcast_ref().ok_or("the work is for another problem")?)
        };
        Self { job: Job::Ours(build, Box::new(work)), ..self }
    }

    pub fn identity(&self) -> Result<Identity, Failure> {
        Ok(self.prepare()?.0)
    }

    fn prepare(&self) -> Result<(Identity, Option<Instance>), Failure> {
        let (hash, instance) = match &self.job {
            Job::Ours(build, _) => build().and_then(|it| Ok((checksum(it.to_json()?.as_bytes()), Some(it))))?,
            Job::Outside(file, _) => (checksum_of_content(&std::fs::read(file)?)?, None),
        };
        let mut options = Map::from_iter(self.options.switches.iter().cloned());
        options.extend(Some(self.options.run.gap).filter(|&gap| gap > 0.0).map(|gap| ("gap".to_owned(), gap.into())));
        let (method, version) = (self.options.method.clone().unwrap_or_default(), env!("CARGO_PKG_VERSION").to_owned());
        Ok((Identity { instance: hash, method, options: options.into(), version }, instance))
    }

    pub fn perform(&self, time_limit: Duration) -> Result<(Identity, Record), Failure> {
        let (identity, instance) = self.prepare()?;
        let mut options = self.options.clone();
        options.run.time_limit = Some(time_limit);
        let record = match (&self.job, instance) {
            (Job::Ours(_, work), Some(instance)) => work(&instance, &options)?,
            (Job::Outside(_, job), _) => job()?,
            (Job::Ours(..), None) => return Err("the run has no instance".into()),
        };
        Ok((identity, record))
    }
}
