//! Range checks that name the place and the value of a bad number.

use std::fmt::Display;

use crate::{Error, tolerance};

/// The largest magnitude of any number in an instance. Integers up to it are exact in `f64`.
pub const MAX_MAGNITUDE: f64 = 1e15;
/// The most nodes an instance may have.
pub const MAX_NODES: usize = 10_000_000;
/// The most edges an instance may have.
pub const MAX_EDGES: usize = 100_000_000;

/// Accepts a finite number of any sign, up to [`MAX_MAGNITUDE`].
///
/// Pass `format_args!` as `place`: it is only rendered on failure.
pub fn finite(value: f64, place: impl Display) -> Result<f64, Error> {
    if !value.is_finite() {
        Err(Error::invalid(place, format_args!("{value} is not a finite number")))
    } else if value.abs() > MAX_MAGNITUDE {
        Err(Error::invalid(place, format_args!("{value:e} is beyond the limit of {MAX_MAGNITUDE:e}")))
    } else {
        // Adding zero turns -0.0 into 0.0, which `total_cmp` would tell apart.
        Ok(value + 0.0)
    }
}

/// Accepts a number from 0 to [`MAX_MAGNITUDE`].
pub fn non_negative(value: f64, place: impl Display) -> Result<f64, Error> {
    if value < 0.0 {
        return Err(Error::invalid(place, format_args!("{value} is negative")));
    }
    finite(value, place)
}

/// Accepts a number from 0 to 1.
pub fn share(value: f64, place: impl Display) -> Result<f64, Error> {
    if (0.0..=1.0).contains(&value) {
        Ok(value)
    } else {
        Err(Error::invalid(place, format_args!("{value} is not from 0 to 1")))
    }
}

/// Accepts a count from `least` to `most`.
pub fn count(value: usize, least: usize, most: usize, place: impl Display) -> Result<usize, Error> {
    if (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(Error::invalid(place, format_args!("{value} is outside the range {least} to {most}")))
    }
}

/// For checking a solution: accepts what it states as `key` if that agrees with the `actual` value.
pub fn stated(key: impl Display, stated: f64, actual: f64) -> Result<(), Error> {
    if tolerance::agree(stated, actual, tolerance::STATED) {
        Ok(())
    } else {
        Err(Error::FalseStatement(format!("`{key}` is stated as {stated}, but it is {actual}")))
    }
}

/// The serde default of a figure that a solution may leave out. It equals 0, and only its sign tells it from a stated 0.
#[doc(hidden)]
pub fn unstated() -> f64 {
    -0.0
}

/// [`stated`], unless the figure is [`unstated`].
#[doc(hidden)]
pub fn stated_if_given(key: impl Display, given: f64, actual: f64) -> Result<(), Error> {
    if given.to_bits() == unstated().to_bits() { Ok(()) } else { stated(key, given, actual) }
}

/// Says that `word` is no known `kind` of word, and suggests the nearest or else lists them all.
pub fn unknown_word<'a>(kind: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let lower = word.to_lowercase();
    let nearest = known
        .iter()
        .map(|candidate| (strsim::jaro_winkler(&lower, candidate), candidate))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, nearest)) if likeness > 0.7 => {
            format!("unknown {kind} `{word}`; did you mean `{nearest}`?")
        }
        Some((_, nearest)) => {
            format!("unknown {kind} `{word}`; the nearest is `{nearest}`, of: {}", known.join(", "))
        }
        None => format!("unknown {kind} `{word}`; there are none here"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_numbers_are_named_with_their_place() {
        let message = |value| non_negative(value, "edges[2].cost").unwrap_err().to_string();
        assert_eq!(message(-1.5), "edges[2].cost: -1.5 is negative");
        assert_eq!(message(f64::NAN), "edges[2].cost: NaN is not a finite number");
        assert_eq!(message(2e15), "edges[2].cost: 2e15 is beyond the limit of 1e15");
        assert_eq!(finite(-1e15, "x"), Ok(-1e15));
    }

    #[test]
    fn a_misspelt_word_gets_a_suggestion() {
        let message = unknown_word("key", "Edge_Bugdet", ["node_budget", "edge_budget"]);
        assert_eq!(message, "unknown key `Edge_Bugdet`; did you mean `edge_budget`?");
    }
}
