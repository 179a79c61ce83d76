//! A class of random instances.

use std::any::Any;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::document::Document;
use crate::error::Error;

type Generator = Box<dyn Fn(&Document, u64) -> Result<Box<dyn Any>, Error>>;

/// A class of random instances from the literature; see [`Instance::generate`](crate::Instance::generate).
#[non_exhaustive]
pub struct Class {
    /// Its name.
    pub name: &'static str,
    /// What its instances are like, in one line.
    pub summary: &'static str,
    /// Its parameters, with their defaults.
    pub parameters: serde_json::Map<String, Value>,
    /// From parameters and a seed to a problem crate's instance.
    pub(crate) generate: Generator,
}

impl Class {
    /// A class whose parameters are the fields of `C`.
    pub(super) fn new<C, I>(
        name: &'static str,
        summary: &'static str,
        generate: fn(&C, u64) -> Result<I, robnet_core::Error>,
    ) -> Self
    where
        C: Default + Serialize + DeserializeOwned + 'static,
        I: 'static,
    {
        let defaults = serde_json::to_value(C::default()).unwrap_or_default();
        Self {
            name,
            summary,
            parameters: defaults.as_object().cloned().unwrap_or_default(),
            generate: Box::new(move |parameters, seed| Ok(Box::new(generate(&parameters.deserialize()?, seed)?))),
        }
    }
}
