//! What another answer saves, and what it does differently.

use std::collections::BTreeMap;

use robnet_core::Sense;
use serde_json::{Map, Value, json};

use crate::answer::Answer;
use crate::error::Error;
use crate::finder::ends_of;
use crate::problems::{Decision, Form};
use crate::words::{difference, rounded};

impl Answer {
    /// Adds to the result and its report what `best`, an answer to the same instance, saves and changes.
    pub fn compare_with(&mut self, best: &Self) -> Result<(), Error> {
        let saving = self.objective().zip(best.objective()).map(|(own, best)| match self.instance.sense() {
            Sense::Minimise => difference(own, best),
            _ => difference(best, own),
        });
        let share = saving.zip(self.objective().filter(|&own| own != 0.0)).map(|(saving, own)| saving / own.abs());
        let mut changes = Map::new();
        let decisions = self.instance.model.decisions();
        for (at, decision) in decisions.iter().enumerate().filter(|_| self.solution().and(best.solution()).is_some()) {
            let is_one_of_several = decisions.iter().filter(|other| other.key == decision.key).count() > 1;
            let part = |answer: &Self| {
                let value = answer.solution().map_or(&Value::Null, |solution| &solution[decision.key]);
                self.chosen(decision, if is_one_of_several { &value[at] } else { value })
            };
            let (own, other) = (part(self)?, part(best)?);
            let key = if is_one_of_several { format!("to plan {}", at + 1) } else { decision.key.replace('_', " ") };
            for (verb, more, less) in [("adds", &other, &own), ("drops", &own, &other)] {
                let change = |(id, (name, amount)): (&String, &(String, f64))| match amount
                    - less.get(id).map_or(0.0, |it| it.1)
                {
                    change if change <= 0.0 => None,
                    change if matches!(decision.form, Form::Amounts(_)) => Some(format!("{name}: {}", rounded(change))),
                    _ => Some(name.clone()),
                };
                let names: Vec<String> = more.iter().filter_map(change).collect();
                if !names.is_empty() {
                    changes.insert(
                        format!(
                            "{verb} {}",
                            if verb == "drops" { key.replace("to plan", "from plan") } else { key.clone() }
                        ),
                        names.into(),
                    );
                }
            }
        }
        self.record.comparison = Some(json!({
            "status": best.status(),
            "objective": best.objective(),
            "bound": best.bound(),
            "saving": saving,
            "relative_saving": share,
            "changes": changes,
            "solution": best.solution(),
        }));
        Ok(())
    }

    /// The name and the amount of each thing that `value` chooses.
    fn chosen(&self, decision: &Decision, value: &Value) -> Result<BTreeMap<String, (String, f64)>, Error> {
        let (document, list) = (self.instance.document()?, self.instance.values()?.table(decision.list));
        let name = |row: usize| {
            let ends = list.and_then(ends_of).map(|ends| ends.map(|column| column.get(row).text()).join(" – "));
            match (document.name_of(decision.list, row), ends) {
                (Some(name), Some(ends)) => format!("{name} ({ends})"),
                (name, ends) => name.or(ends).unwrap_or_else(|| row.to_string()),
            }
        };
        let entry = |(at, entry): (usize, &Value)| match (decision.form, entry.as_f64()) {
            (Form::Amounts(_), Some(amount)) => (format!("{at:09}"), (name(at), amount)),
            (Form::Positions, Some(row)) => (format!("{row:09}"), (name(row as usize), 1.0)),
            _ => (entry.to_string(), (entry.as_str().map_or_else(|| entry.to_string(), str::to_owned), 1.0)),
        };
        Ok(value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().enumerate().map(entry).collect())
    }
}
