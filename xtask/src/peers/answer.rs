//! How a solver tells its result: by its last line, or by robnet's JSON.

use itertools::Itertools;
use robnet_core::Status;
use serde::Deserialize;

#[derive(Debug, PartialEq, Deserialize)]
pub struct Answer {
    pub status: Status,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

#[derive(Debug, PartialEq)]
pub enum Reply {
    Answer(Answer),
    /// The solver is not meant for this file.
    Declined,
}

impl Answer {
    pub fn without_solution(status: Status) -> Self {
        Self { status, objective: None, bound: None }
    }
}

/// None if `output` does not follow the protocol.
pub fn read(output: &str) -> Option<Reply> {
    if let Ok(answer) = serde_json::from_str(output) {
        return Some(Reply::Answer(answer));
    }
    let line = last_line(output).to_lowercase();
    let mut words = line.split_whitespace();
    let word = words.next()?;
    let numbers: Vec<f64> = words.map(str::parse).try_collect().ok()?;
    let solved = |status, objective: f64, bound: Option<&f64>| {
        let bound = bound.copied().filter(|bound| bound.is_finite());
        objective.is_finite().then_some(Answer { status, objective: Some(objective), bound })
    };
    Some(Reply::Answer(match (word, &numbers[..]) {
        ("optimal", [objective] | [objective, _]) => solved(Status::Optimal, *objective, Some(objective))?,
        ("feasible", [objective] | [objective, _]) => solved(Status::Feasible, *objective, numbers.get(1))?,
        ("unknown", []) => Answer::without_solution(Status::Unknown),
        ("infeasible", []) => Answer::without_solution(Status::Infeasible),
        ("declined", []) => return Some(Reply::Declined),
        _ => return None,
    }))
}

pub fn last_line(output: &str) -> &str {
    output.trim_end().lines().next_back().unwrap_or_default().trim()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_line_counts() {
        let answer = |status, objective, bound| Some(Reply::Answer(Answer { status, objective, bound }));
        assert_eq!(read("optimal 9\nOptimal 1e3\r\n\n"), answer(Status::Optimal, Some(1000.0), Some(1000.0)));
        assert_eq!(read("feasible 7 6.5"), answer(Status::Feasible, Some(7.0), Some(6.5)));
        assert_eq!(read("feasible 7 -inf"), answer(Status::Feasible, Some(7.0), None));
        assert_eq!(read(r#"{"status": "unknown", "bound": 2}"#), answer(Status::Unknown, None, Some(2.0)));
        assert_eq!(read("declined"), Some(Reply::Declined));
        for output in ["", "optimal", "optimal nan", "optimal 1 2 3", "optimal one", "optimal 1\nbye"] {
            assert_eq!(read(output), None, "{output}");
        }
    }
}
