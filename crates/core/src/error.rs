//! The error type of every robnet crate.

use std::fmt::Display;

/// Why a call gave no outcome. Infeasibility and limits are outcomes, not errors.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The instance, a file or an option is invalid.
    #[error("{place}: {message}")]
    #[non_exhaustive]
    Invalid {
        /// Where: a JSON path such as `edges[3].cost`, or a line such as `line 12`.
        place: String,
        /// What is wrong, with the offending value.
        message: String,
        /// The line, if that is the place.
        line: Option<usize>,
    },
    /// The chosen method cannot solve this instance, or not at this size.
    #[error("method `{method}` {reason}")]
    #[non_exhaustive]
    MethodDoesNotFit {
        /// The method's name.
        method: &'static str,
        /// What it cannot do.
        reason: String,
    },
    /// A solution given for evaluation breaks a condition of the problem.
    #[error("the solution is not feasible: {0}")]
    InfeasibleSolution(String),
    /// The solver could not go on, for instance after a numerical failure that retries did not cure.
    #[error("the solver failed: {0}")]
    SolverFailed(String),
    /// A solution is feasible, but something that it or its result states is not so.
    #[error("{0}")]
    FalseStatement(String),
}

impl Error {
    /// An [`Error::Invalid`] at `place`.
    pub fn invalid(place: impl Display, message: impl Display) -> Self {
        Self::Invalid { place: place.to_string(), message: message.to_string(), line: None }
    }

    /// An [`Error::Invalid`] at a line of a text file, counted from 1.
    pub fn at_line(line: usize, message: impl Display) -> Self {
        Self::Invalid { place: format!("line {line}"), message: message.to_string(), line: Some(line) }
    }

    /// An [`Error::MethodDoesNotFit`]; `reason` continues the sentence "method `name` ...".
    pub fn does_not_fit(method: impl crate::SolveMethod, reason: impl Display) -> Self {
        Self::MethodDoesNotFit { method: method.name(), reason: reason.to_string() }
    }
}
