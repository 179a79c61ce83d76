//! The ways a command can fail, and their exit codes.

use std::fmt::Display;
use std::process::ExitCode;

use robnet_core::Error;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// Bad input or usage.
    #[error("{0}")]
    Usage(String),
    #[error("stopped before a solution was found")]
    NoSolution,
    #[error("{0}")]
    Other(String),
}

impl Failure {
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Other(_) => 1,
            Self::Usage(_) => 2,
            Self::NoSolution => 3,
        })
    }

    /// Puts the file or flag that the message is about in front of it.
    pub fn about(self, subject: impl Display) -> Self {
        match self {
            Self::Usage(message) => Self::Usage(format!("{subject}: {message}")),
            Self::Other(message) => Self::Other(format!("{subject}: {message}")),
            Self::NoSolution => self,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid { .. } | Error::MethodDoesNotFit { .. } => Self::Usage(error.to_string()),
            _ => Self::Other(error.to_string()),
        }
    }
}
