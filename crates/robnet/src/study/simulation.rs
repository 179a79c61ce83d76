//! Plans on futures that they were not made for.

use std::fmt;

use itertools::Itertools;
use robnet_chart::Chart;
use robnet_core::{Futures, RunOptions, Sense, tolerance};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{Study, export_rows};
use crate::document::to_json;
use crate::error::Error;
use crate::instance::Instance;
use crate::options::Plan;
use crate::words::{columns, counted, percent, rounded};
use crate::write::Export;

/// One plan's figures. A future in which it has no recovery is infinite, which JSON writes as `null`.
#[derive(Debug, Clone, Serialize)]
struct Tried {
    plan: String,
    /// Its worst case under the instance's own uncertainty.
    promised: f64,
    mean: f64,
    quantile_5: f64,
    quantile_50: f64,
    quantile_95: f64,
    /// The share of the futures in which it does worse than promised.
    exceeding: f64,
    values: Vec<f64>,
}

/// What each of several plans comes to in the same futures.
#[derive(Debug, Clone)]
pub struct Simulation {
    figure: &'static str,
    scenarios: Vec<Value>,
    plans: Vec<Tried>,
}

/// Between the two nearest of the `sorted` values, as NumPy and R do it.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let [below, above] = [place.floor(), place.ceil()].map(|at| sorted[at as usize]);
    if below == above { below } else { below + (above - below) * place.fract() }
}

impl Instance {
    /// Prices each of the named `plans`, after its best recovery, in the same `futures`.
    ///
    /// The values do not depend on `run.threads`. After a stop, the simulation has the futures that all plans have met.
    pub fn simulate(
        &self,
        plans: &[(String, Plan)],
        futures: Futures<Self>,
        run: &RunOptions,
    ) -> Result<Simulation, Error> {
        let (hidden, other) = match futures {
            Futures::Of(other) => (Futures::Of(&other.model), other.read.as_deref()),
            Futures::Draws(count) => (Futures::Draws(count), None),
            _ => return Err(Error::input("these futures are not known")),
        };
        let (start, mut figure, mut priced) = (std::time::Instant::now(), "", Vec::new());
        for (done, (name, plan)) in plans.iter().enumerate() {
            let mut run = run.clone();
            run.time_limit =
                run.time_limit.map(|limit| limit.saturating_sub(start.elapsed()) / (plans.len() - done) as u32);
            let answer = self.evaluate(plan, &run).map_err(|error| error.about(name))?;
            let Some((solution, objective)) = answer.solution().zip(answer.objective()) else {
                return Err(Error::input(format_args!(
                    "the plan is {}: {}",
                    answer.status(),
                    answer.reason().unwrap_or("it could not be priced")
                ))
                .about(name));
            };
            let promised;
            (figure, promised) = self.model.simulated(objective);
            priced.push((name.clone(), promised, self.model.simulate(solution, hidden, &run)?));
        }
        let count = priced
            .iter()
            .map(|(.., values)| values.len())
            .min()
            .ok_or_else(|| Error::input("there is no plan to try"))?;
        if count == 0 {
            return Err(Error::failed("stopped before any future was priced"));
        }
        let sign = if self.sense() == Sense::Maximise && figure == "objective" { -1.0 } else { 1.0 };
        let uses = plans.iter().counts_by(|(name, _)| name);
        let tried = |(at, (plan, promised, mut values)): (usize, (String, f64, Vec<f64>))| {
            values.truncate(count);
            let sorted = values.iter().copied().sorted_by(f64::total_cmp).collect_vec();
            let [quantile_5, quantile_50, quantile_95] = [0.05, 0.5, 0.95].map(|share| quantile(&sorted, share));
            let is_worse = |value: &&f64| {
                sign * **value > sign * promised
                    && (value.is_infinite() || !tolerance::agree(**value, promised, tolerance::STATED_FROM_LP))
            };
            let (mean, exceeding) = (
                values.iter().sum::<f64>() / count as f64,
                values.iter().filter(is_worse).count() as f64 / count as f64,
            );
            let plan = if uses[&plan] > 1 || plan == "scenario" { format!("{plan} ({})", at + 1) } else { plan };
            Tried { plan, promised, mean, quantile_5, quantile_50, quantile_95, exceeding, values }
        };
        let scenario = |at: usize| other.and_then(|it| it.name_of("scenarios", at)).map_or(at.into(), Value::from);
        Ok(Simulation {
            figure,
            scenarios: (0..count).map(scenario).collect(),
            plans: priced.into_iter().enumerate().map(tried).collect(),
        })
    }
}

impl Simulation {
    fn to_svg(&self) -> String {
        let title = format!("The plans in the same {}", counted(self.scenarios.len(), "future"));
        let mut chart = Chart::new(&title, self.figure, "share of the futures at or below");
        for tried in &self.plans {
            const MOST_STEPS: usize = 60;
            let sorted = tried.values.iter().copied().sorted_by(f64::total_cmp).collect_vec();
            let steps =
                (0..sorted.len()).rev().step_by(sorted.len().div_ceil(MOST_STEPS)).chain([0]).dedup().collect_vec();
            let points = steps
                .into_iter()
                .rev()
                .map(|at| (sorted[at], (at + 1) as f64 / sorted.len() as f64))
                .filter(|point| point.0.is_finite());
            chart = chart.series(&format!("{}, mean {}", tried.plan, rounded(tried.mean)), points);
        }
        chart.to_svg()
    }
}

impl Study for Simulation {
    fn rows(&self) -> Vec<Map<String, Value>> {
        let row = |(at, name): (usize, &Value)| {
            let values = self.plans.iter().map(|tried| (tried.plan.clone(), tried.values[at].into()));
            [("scenario".to_owned(), name.clone())].into_iter().chain(values).collect()
        };
        self.scenarios.iter().enumerate().map(row).collect()
    }

    fn export(&self, format: Export) -> Result<String, Error> {
        match format {
            Export::Json => to_json(&json!({"figure": self.figure, "scenarios": self.scenarios, "plans": self.plans})),
            Export::Svg => Ok(self.to_svg()),
            _ => export_rows(&self.rows(), format),
        }
    }
}

impl fmt::Display for Simulation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header =
            ["plan", "promised", "mean", "5%", "50%", "95%", "worse than promised"].map(str::to_owned).to_vec();
        let row = |it: &Tried| {
            let figures = [it.promised, it.mean, it.quantile_5, it.quantile_50, it.quantile_95]
                .map(|it| if it.is_finite() { rounded(it) } else { "no recovery".to_owned() });
            [it.plan.clone()].into_iter().chain(figures).chain([percent(it.exceeding)]).collect_vec()
        };
        writeln!(out, "{} in {}", self.figure, counted(self.scenarios.len(), "future"))?;
        out.write_str(&columns(&[header].into_iter().chain(self.plans.iter().map(row)).collect_vec()))
    }
}
