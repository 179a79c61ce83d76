//! The problems of this build, for listing.

use std::fmt;

use crate::error::Error;
use crate::problems::{self, AnyProblem, Class, Method};

/// One of the problems, with its methods and its classes of random instances.
#[derive(Clone, Copy)]
pub struct Problem(pub(crate) &'static dyn AnyProblem);

impl Problem {
    /// Those that the crate's features have switched on.
    pub fn all() -> impl Iterator<Item = Self> {
        problems::ALL.iter().copied().map(Self)
    }

    /// The problem with this JSON name or crate name.
    pub fn find(name: &str) -> Result<Self, Error> {
        problems::find(name).map(Self)
    }

    /// The name of its crate.
    pub fn package(self) -> &'static str {
        self.0.package()
    }

    /// The values that `problem` has in its JSON instances.
    pub fn names(self) -> &'static [&'static str] {
        self.0.names()
    }

    /// Its methods.
    pub fn methods(self) -> Vec<Method> {
        self.0.methods()
    }

    /// Its classes of random instances.
    pub fn classes(self) -> Vec<Class> {
        self.0.classes()
    }

    /// The JSON Schema of its instances.
    pub fn schema(self) -> serde_json::Value {
        self.0.schema().to_value()
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.package())
    }
}
