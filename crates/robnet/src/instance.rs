//! An instance of any problem, with what the user's files said besides.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

use robnet_core::{Sense, check};
use serde_json::Value;

use crate::catalogue::Problem;
use crate::document::Document;
use crate::error::{Error, Remarks, Warning};
use crate::problems::{self, Deviation, Model};
use crate::read::{self, Input, Read, ReadOptions, Source};
use crate::table::Ignored;

/// A valid instance of any of the problems. Clones share their data.
#[derive(Clone)]
pub struct Instance {
    pub(crate) model: Arc<dyn Model>,
    /// The model's keys as they were read, with the user's own columns; none if a format gave the model directly.
    pub(crate) read: Option<Arc<Document>>,
    /// The model's keys as it writes them, once something has needed them.
    written: Arc<OnceLock<Result<Document, Error>>>,
    remarks: Arc<Remarks>,
    pub(crate) options: ReadOptions,
}

impl Instance {
    /// Reads files in any of the formats. Format and problem are recognised from the content.
    pub fn read(input: Input) -> Result<Self, Error> {
        let options = input.options.clone();
        let instance = Self::of(read::read(input)?, options)?;
        log::info!("read {}", instance.describe());
        Ok(instance)
    }

    /// Reads one file, with no options.
    pub fn open(file: impl Into<Source>) -> Result<Self, Error> {
        Self::read(Input::new(file))
    }

    /// Takes the `Instance` of one of the problem crates; any other type is an error.
    pub fn new(instance: impl Any) -> Result<Self, Error> {
        Self::hiding(Box::new(instance))
    }

    /// A random instance of the [class](crate::Class) `name`. The same seed gives the same instance.
    pub fn generate(name: &str, parameters: &[(String, Value)], seed: u64) -> Result<Self, Error> {
        let classes: Vec<_> = Problem::all().flat_map(Problem::classes).collect();
        let unknown = || Error::input(check::unknown_word("class", name, classes.iter().map(|class| class.name)));
        let class = classes.iter().find(|class| class.name == name).ok_or_else(unknown)?;
        Self::hiding(
            Document::of(parameters).and_then(|it| (class.generate)(&it, seed)).map_err(|error| error.about(name))?,
        )
    }

    fn hiding(instance: Box<dyn Any>) -> Result<Self, Error> {
        let model =
            problems::hide(instance).ok_or_else(|| Error::input("this is no instance of one of the problem crates"))?;
        Self::of(Read { model, document: None, remarks: Remarks::default() }, ReadOptions::default())
    }

    fn of(Read { mut model, document, remarks }: Read, options: ReadOptions) -> Result<Self, Error> {
        for deviation in
            options.cost_deviation.map(Deviation::Cost).into_iter().chain(options.prize_deviation.map(Deviation::Prize))
        {
            model = model.with_deviation(deviation)?;
        }
        Ok(Self { model, read: document.map(Arc::new), written: Arc::default(), remarks: Arc::new(remarks), options })
    }

    /// The problem crate's own `Instance`, if `T` is that type.
    pub fn downcast_ref<T: Any>(&self) -> Option<&T> {
        self.model.as_any().downcast_ref()
    }

    /// Its problem.
    pub fn problem(&self) -> Problem {
        Problem(self.model.problem())
    }

    /// Whether less or more is better.
    pub fn sense(&self) -> Sense {
        self.model.sense()
    }

    /// Its variant and size, in a few words.
    pub fn describe(&self) -> String {
        self.model.describe()
    }

    /// What in the input was not used as it stands.
    pub fn warnings(&self) -> &[Warning] {
        &self.remarks.warnings
    }

    /// How the input was understood, where that is not plain from it.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// A copy with other values for these keys, or paths such as `edges[3].cost`. A `null` removes its key.
    pub fn with(&self, keys: &[(String, Value)]) -> Result<Self, Error> {
        let (mut document, mut options, problem) =
            (self.document()?.clone(), self.options.clone(), self.model.problem());
        let shape = problem.shape();
        keys.iter().try_for_each(|(path, value)| document.assign_known(&shape, path, value))?;
        read::name_ids(&mut document, &shape)?;
        options.set.retain(|(path, _)| keys.iter().all(|(other, _)| other != path));
        options.set.extend_from_slice(keys);
        let ignored = Ignored::default();
        let model = problem.read(&document, &ignored).map_err(|error| document.locate(error))?;
        let is_ignored = |path: &str| ignored.borrow().contains(&path.replace(|it: char| it.is_ascii_digit(), ""));
        if let Some((path, _)) = keys.iter().find(|(path, _)| is_ignored(path)) {
            return Err(Error::input("the problem has no such key").within(path));
        }
        Self::of(Read { model, document: Some(document), remarks: (*self.remarks).clone() }, options)
    }

    /// The same network with the scenarios of `source`, which is a table of them or another instance.
    pub fn with_scenarios_of(&self, source: impl Into<Source>) -> Result<Self, Error> {
        Self::of(
            read::other_scenarios(self.document()?, self.model.problem(), source.into(), &self.options)?,
            ReadOptions::default(),
        )
    }

    /// For `pcstt` and `mwcs`, a copy in which each cost or weight is multiplied by a seeded factor around 1 of spread `noise`.
    pub fn perturbed(&self, noise: f64, seed: u64) -> Result<Self, Error> {
        Ok(Self {
            model: self.model.perturbed(noise, seed)?,
            read: None,
            written: Arc::default(),
            remarks: Arc::default(),
            options: ReadOptions::default(),
        })
    }

    /// The instance in its problem's JSON.
    pub fn to_json(&self) -> Result<String, Error> {
        self.model.to_json()
    }

    /// A compact mixed-integer model of it, for any MIP solver.
    pub fn to_mps(&self) -> Result<String, Error> {
        self.model.compact_mps()
    }

    /// The keys with the user's own columns.
    pub(crate) fn document(&self) -> Result<&Document, Error> {
        self.read.as_deref().map_or_else(|| self.values(), Ok)
    }

    /// The keys as the problem has them, with a row for every node.
    pub(crate) fn values(&self) -> Result<&Document, Error> {
        let write = || {
            let mut document = self.model.to_document()?;
            document.tabulate(&self.model.problem().shape(), "the instance")?;
            Ok(document)
        };
        self.written.get_or_init(write).as_ref().map_err(Error::clone)
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Instance({})", self.describe())
    }
}
