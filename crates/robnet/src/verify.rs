//! Checks all that a result says, from the problem's definition.

use robnet_core::{Outcome, Sense, Status, tolerance};
use serde_json::Value;

use crate::answer::Answer;
use crate::error::Error;
use crate::instance::Instance;
use crate::table::id_of_text;

impl Instance {
    /// The objective of the result `json`, as [`Answer::verify`] gives it.
    pub fn verify(&self, json: &str) -> Result<f64, Error> {
        Answer::unchecked(self, json)?.verify()
    }
}

impl Answer {
    /// Reads a result of `instance`. One with a solution must pass [`verify`](Self::verify).
    pub fn from_json(instance: &Instance, json: &str) -> Result<Self, Error> {
        let answer = Self::unchecked(instance, json)?;
        answer.solution().map(|_| answer.verify()).transpose()?;
        Ok(answer)
    }

    /// The solution's objective, if the solution is feasible and nothing that the result states is false of it.
    ///
    /// That confirms a price, not optimality: a bound is only checked not to contradict the solution.
    pub fn verify(&self) -> Result<f64, Error> {
        let record = &self.record;
        let (objective, tolerance) = self.price(record.solution.as_ref(), record.objective)?;
        let is_better = |a: f64, b: f64| {
            !tolerance::agree(a, b, tolerance) && (a < b) == (self.instance.sense() == Sense::Minimise)
        };
        let false_if = |is_false: bool, message: String| if is_false { Err(Error::rejected(message)) } else { Ok(()) };
        let status = self.status();
        false_if(
            !matches!(status, Status::Optimal | Status::Feasible),
            format!("the status is `{status}`, but there is a feasible solution"),
        )?;
        let stated = record.objective.unwrap_or(objective);
        let mut gap = (status == Status::Optimal).then_some(0.0);
        if let Some(bound) = record.bound {
            false_if(
                is_better(stated, bound),
                format!("the bound is stated as {bound}, but the solution is better, at {objective}"),
            )?;
            false_if(
                status == Status::Optimal && is_better(bound, stated),
                format!("the status is `optimal`, but the bound {bound} is not the objective {objective}"),
            )?;
            let mut outcome = Outcome::optimal((), stated);
            outcome.bound = Some(bound);
            gap = outcome.gap();
        }
        if let Some(stated) = record.gap {
            let is_right = gap.is_some_and(|gap| stated >= 0.0 && (stated - gap).abs() <= tolerance * gap.max(1.0));
            false_if(
                !is_right,
                format!(
                    "the gap is stated as {stated}, but {}",
                    gap.map_or("there is no bound".to_owned(), |gap| format!("it is {gap}"))
                ),
            )?;
        }
        let mut before = objective;
        let mut node_sets = foldhash::HashSet::from_iter(record.solution.as_ref().map(node_set));
        for (index, other) in record.alternatives.iter().flatten().enumerate() {
            let mut check = || {
                let (objective, _) = self.price(other.solution.as_ref(), other.objective)?;
                false_if(
                    is_better(objective, before),
                    format!("at {objective} it is better than the answer before it, at {before}"),
                )?;
                before = objective;
                false_if(
                    !node_sets.insert(other.solution.as_ref().map(node_set).unwrap_or_default()),
                    "it has the nodes of an answer before it".to_owned(),
                )
            };
            check().map_err(|error| error.within(format_args!("alternatives[{index}]")))?;
        }
        Ok(objective)
    }

    /// The objective of `solution`, which must be the `stated` one, and the tolerance on it.
    fn price(&self, solution: Option<&Value>, stated: Option<f64>) -> Result<(f64, f64), Error> {
        let missing = |key: &str| Error::rejected(format_args!("there is no `{key}` to verify"));
        let (solution, model) = (solution.ok_or_else(|| missing("solution"))?, &self.instance.model);
        let (objective, tolerance) =
            model.verify(solution).or_else(|error| model.verify(&with_whole_ids(solution)).map_err(|_| error))?;
        let stated = stated.ok_or_else(|| missing("objective"))?;
        if !tolerance::agree(stated, objective, tolerance) && (stated - objective).abs() > self.noise()? {
            return Err(Error::rejected(format_args!(
                "the objective is stated as {stated}, but the solution's is {objective}"
            )));
        }
        Ok((objective, tolerance))
    }

    /// What is left of terms that cancel: far less than the instance's smallest number.
    fn noise(&self) -> Result<f64, Error> {
        let json = self.instance.to_json()?;
        let numbers = json
            .split(|it: char| it.is_whitespace() || "[]{},:".contains(it))
            .filter_map(|word| word.parse::<f64>().ok());
        let smallest = numbers.map(f64::abs).filter(|&size| size > 0.0).fold(1.0, f64::min);
        Ok((tolerance::STATED * smallest).min(tolerance::ACCUMULATED))
    }
}

fn node_set(solution: &Value) -> std::collections::BTreeSet<String> {
    solution["nodes"].as_array().into_iter().flatten().map(Value::to_string).collect()
}

/// A table's `2.0` is the id 2, and stored results may have it as text.
fn with_whole_ids(value: &Value) -> Value {
    match value {
        Value::String(text) if text.contains('.') => serde_json::to_value(id_of_text(text)).unwrap_or_default(),
        Value::Array(items) => items.iter().map(with_whole_ids).collect(),
        Value::Object(fields) => {
            Value::Object(fields.iter().map(|(key, value)| (key.clone(), with_whole_ids(value))).collect())
        }
        other => other.clone(),
    }
}
