//! An instance class of `robnet generate`.

use itertools::Itertools;
use robnet_core::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::args::Assignment;
use crate::failure::Failure;
use crate::{input, output};

type Generator = Box<dyn Fn(&[Assignment], u64) -> Result<String, Failure>>;

pub struct Class {
    pub name: &'static str,
    pub summary: &'static str,
    /// The parameters with their defaults, as `KEY=VALUE` words.
    pub defaults: String,
    /// From parameters and a seed to JSON.
    pub generate: Generator,
}

impl Class {
    /// A class whose parameters are the fields of `C`.
    pub fn new<C, I>(name: &'static str, summary: &'static str, generate: fn(&C, u64) -> Result<I, Error>) -> Self
    where
        C: Default + Serialize + DeserializeOwned + 'static,
        I: Serialize + 'static,
    {
        let defaults = serde_json::to_value(C::default()).unwrap_or_default();
        let word = |(key, value): (&String, &serde_json::Value)| {
            format!("{key}={}", value.to_string().trim_matches('"').trim_end_matches(".0"))
        };
        Self {
            name,
            summary,
            defaults: defaults.as_object().into_iter().flatten().map(word).join(" "),
            generate: Box::new(move |parameters, seed| output::to_json(&generate(&input::parse(parameters)?, seed)?)),
        }
    }
}
