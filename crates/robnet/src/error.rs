//! Errors and warnings, as data with their place.

use std::fmt::{self, Display};

use crate::words::brief;

/// Where in the input something stands. Each part is present if it is known.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Place {
    /// The file or table, or else the option.
    pub file: Option<String>,
    /// The line or row, counted from 1.
    pub line: Option<usize>,
    /// The column: its header in a table, its number in other text.
    pub column: Option<String>,
    /// The JSON path in the instance, such as `edges[3].cost`.
    pub path: Option<String>,
}

impl Place {
    pub(crate) fn file(name: impl Display) -> Self {
        Self { file: Some(name.to_string()), ..Self::default() }
    }

    fn tell(&self, message: &str, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let within = match (self.line, &self.column) {
            (Some(line), Some(column)) => Some(format!("line {line}, column {column}")),
            (Some(line), None) => Some(format!("line {line}")),
            (None, _) => self.path.clone(),
        };
        self.file.iter().chain(&within).try_for_each(|part| write!(out, "{}: ", brief(part)))?;
        out.write_str(&brief(message))
    }
}

/// Whose fault an [`Error`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or an option is invalid, or the method does not fit.
    Input,
    /// A result or plan is not feasible, or states something that is not so.
    Rejected,
    /// The solver or the system could not go on.
    Failed,
}

/// Why a call gave no answer. It displays as one short line that is safe to print.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Whose fault it is.
    pub kind: ErrorKind,
    /// Where it is.
    pub place: Place,
    /// What is wrong, with the offending value as it stands.
    pub message: String,
}

impl Error {
    /// An error of this `kind` that has no place yet.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, place: Place::default(), message: message.to_string() }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn rejected(message: impl Display) -> Self {
        Self::new(ErrorKind::Rejected, message)
    }

    pub(crate) fn failed(message: impl Display) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Self { place, ..self }
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.place.line = Some(line);
        self
    }

    /// Puts `parent`, a JSON path, in front of the error's own.
    pub(crate) fn within(mut self, parent: impl Display) -> Self {
        let own = self.place.path.take().unwrap_or_default();
        let joint = if own.is_empty() || own.starts_with('[') { "" } else { "." };
        self.place.path = Some(format!("{parent}{joint}{own}"));
        self
    }

    /// Names the file or option that the error is about, unless it names one already.
    pub(crate) fn about(mut self, subject: impl Display) -> Self {
        self.place.file.get_or_insert_with(|| subject.to_string());
        self
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.tell(&self.message, out)
    }
}

impl std::error::Error for Error {}

impl From<robnet_core::Error> for Error {
    fn from(error: robnet_core::Error) -> Self {
        use robnet_core::Error as Core;
        match error {
            Core::Invalid { message, line: Some(line), .. } => Self::input(message).at_line(line),
            Core::Invalid { message, place, .. } => Self::input(message).within(place),
            Core::MethodDoesNotFit { .. } => Self::input(error),
            Core::InfeasibleSolution(_) | Core::FalseStatement(_) => Self::rejected(error),
            _ => Self::failed(error),
        }
    }
}

/// Something in the input that was not used as it stands. It displays like an [`Error`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// Where it is.
    pub place: Place,
    /// What was done about it.
    pub message: String,
}

impl Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.tell(&self.message, out)
    }
}

/// What the readers have to say besides the instance.
#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<Warning>,
    /// How the input was understood, for the report.
    pub notes: Vec<String>,
}

impl Remarks {
    pub fn warn(&mut self, place: Place, message: impl Display) {
        self.warnings.push(Warning { place, message: message.to_string() });
    }

    pub fn note(&mut self, note: impl Display) {
        self.notes.push(brief(&note.to_string()));
    }
}
