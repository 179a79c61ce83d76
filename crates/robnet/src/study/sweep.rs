//! One solve for each value of a key, or for each pair of values of two.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use robnet_chart::Chart;
use robnet_core::{Status, tolerance};
use serde_json::{Map, Value, json};

use super::{Study, export_rows, solve_each};
use crate::answer::{Answer, fields_of};
use crate::document::{to_json, value_of_text};
use crate::error::Error;
use crate::instance::Instance;
use crate::options::SolveOptions;
use crate::words::{columns, difference, number, percent};
use crate::write::Export;

const MOST_POINTS: usize = 10_000;

/// A key, or a path such as `edges[3].cost`, and the values that a sweep gives it.
///
/// It parses from `KEY=FROM..TO`, `KEY=FROM..TO:STEP`, `KEY=A,B,C` or `KEY=` and a JSON list.
#[derive(Debug, Clone, PartialEq)]
pub struct Variation {
    key: String,
    values: Vec<Value>,
}

impl Variation {
    /// Gives `key` each of the `values`.
    pub fn new(key: impl Into<String>, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self { key: key.into(), values: values.into_iter().map(Into::into).collect() }
    }

    /// The keys and values of each point of the grid; the last key changes fastest.
    pub fn grid(variations: &[Self]) -> Result<Vec<Vec<(String, Value)>>, Error> {
        let size = variations.iter().fold(1, |size: usize, it| size.saturating_mul(it.values.len()));
        if variations.is_empty()
            || !(1..=MOST_POINTS).contains(&size)
            || !variations.iter().map(|it| &it.key).all_unique()
        {
            return Err(Error::input(format_args!("a sweep varies distinct keys over 1 to {MOST_POINTS} points")));
        }
        Ok(variations
            .iter()
            .map(|it| it.values.iter().map(|value| (it.key.clone(), value.clone())))
            .multi_cartesian_product()
            .collect())
    }
}

impl FromStr for Variation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let malformed = || Error::input("expected KEY=A,B,C, KEY=FROM..TO or KEY=FROM..TO:STEP, with a positive STEP");
        let (key, values) =
            text.split_once('=').map(|(key, values)| (key.trim(), values.trim())).ok_or_else(malformed)?;
        if let Ok(values) = serde_json::from_str::<Vec<Value>>(values) {
            return Ok(Self::new(key, values));
        }
        let (range, step) = values.split_once(':').unwrap_or((values, "1"));
        let Some((from, to)) = range.split_once("..") else {
            return Ok(Self::new(key, values.split(',').map(|it| value_of_text(it.trim()))));
        };
        let parse = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        let [Some(from), Some(to), Some(step)] = [parse(from), parse(to), parse(step).filter(|&step| step > 0.0)]
        else {
            return Err(malformed());
        };
        let steps = ((to - from).abs() / step + tolerance::STATED).floor();
        if steps >= MOST_POINTS as f64 {
            return Err(Error::input(format_args!("that is more than {MOST_POINTS} values")));
        }
        let value = |at: u32| value_of_text(&number(difference(from, -f64::from(at) * step.copysign(to - from))));
        Ok(Self::new(key, (0..=steps as u32).map(value)))
    }
}

#[derive(Debug, Clone)]
struct Point {
    keys: Vec<(String, Value)>,
    status: Status,
    objective: Option<f64>,
    bound: Option<f64>,
    seconds: f64,
}

impl Point {
    fn of(keys: Vec<(String, Value)>, answer: &Answer) -> Self {
        Self {
            keys,
            status: answer.status(),
            objective: answer.objective(),
            bound: answer.bound(),
            seconds: answer.seconds(),
        }
    }
}

/// How the objective changes as keys of the instance vary.
#[derive(Debug, Clone)]
pub struct Sweep {
    keys: Vec<String>,
    points: Vec<Point>,
    is_complete: bool,
}

fn shown(value: &Value) -> String {
    value.as_f64().map(number).or(value.as_str().map(str::to_owned)).unwrap_or_else(|| value.to_string())
}

fn named(keys: &[(String, Value)]) -> String {
    keys.iter().map(|(key, value)| format!("{key}={}", shown(value))).join(", ")
}

impl Instance {
    /// Solves each point of the grid, `options.run.threads` at a time and each with its own limits.
    ///
    /// After a cancellation, the sweep has the points that had begun.
    pub fn sweep(&self, variations: &[Variation], options: &SolveOptions) -> Result<Sweep, Error> {
        let grid = Variation::grid(variations)?;
        let keep = |at: usize, answer: Result<Answer, Error>| match answer {
            Ok(answer) => Ok(Point::of(grid[at].clone(), &answer)),
            Err(error) => Err(Error::new(error.kind, error).about(named(&grid[at]))),
        };
        let points =
            solve_each(grid.len(), options, |at| self.with(&grid[at]), keep)?.into_iter().flatten().collect_vec();
        Ok(Sweep {
            keys: variations.iter().map(|it| it.key.clone()).collect(),
            is_complete: points.len() == grid.len(),
            points,
        })
    }
}

impl Sweep {
    /// From points of a [grid](Variation::grid) that were solved elsewhere.
    pub fn of(points: impl IntoIterator<Item = (Vec<(String, Value)>, Answer)>) -> Self {
        let points = points.into_iter().map(|(keys, answer)| Point::of(keys, &answer)).collect_vec();
        Self {
            keys: points.first().into_iter().flat_map(|point| &point.keys).map(|(key, _)| key.clone()).collect(),
            points,
            is_complete: true,
        }
    }

    /// Whether every point has a solution, or a proof that there is none.
    pub fn is_conclusive(&self) -> bool {
        self.is_complete && self.points.iter().all(|point| point.status != Status::Unknown)
    }

    /// What a point has besides its keys. The change is from the first objective of the sweep.
    fn figures(&self, point: &Point) -> Map<String, Value> {
        let first = self.points.iter().find_map(|point| point.objective);
        let change = point.objective.zip(first).map(|(objective, first)| difference(objective, first));
        let share = change.zip(first.filter(|&first| first != 0.0)).map(|(change, first)| change / first.abs());
        let Point { status, objective, bound, seconds, .. } = point;
        fields_of(
            json!({"status": status, "objective": objective, "bound": bound, "change": change, "relative_change": share, "seconds": seconds}),
        )
    }

    fn to_svg(&self) -> String {
        let key = self.keys.first().map_or("", String::as_str);
        let words = self
            .points
            .iter()
            .filter_map(|point| point.keys.first())
            .map(|(_, value)| value)
            .filter(|it| !it.is_number())
            .map(shown)
            .unique()
            .collect_vec();
        let place = |point: &Point| {
            let value = &point.keys.first()?.1;
            value.as_f64().or_else(|| Some(words.iter().position(|word| *word == shown(value))? as f64))
        };
        let axis = [key.to_owned()]
            .into_iter()
            .chain(words.iter().enumerate().map(|(at, word)| format!("{at}: {word}")))
            .join("   ");
        let mut chart = Chart::new(&format!("The objective as {key} varies"), &axis, "objective");
        let rest = |point: &Point| named(point.keys.get(1..).unwrap_or_default());
        let is_open = self.points.iter().any(|point| point.status == Status::Feasible);
        for name in self.points.iter().map(rest).unique() {
            let line = |figure: fn(&Point) -> Option<f64>| {
                self.points
                    .iter()
                    .filter(|it| rest(it) == name)
                    .filter_map(|it| Some((place(it)?, figure(it)?)))
                    .collect_vec()
            };
            chart = match name.as_str() {
                "" if is_open => {
                    chart.series("best found", line(|it| it.objective)).series("bound", line(|it| it.bound))
                }
                "" => chart.series("optimum", line(|it| it.objective)),
                name => chart.series(name, line(|it| it.objective)),
            };
        }
        chart.to_svg()
    }
}

impl Study for Sweep {
    fn rows(&self) -> Vec<Map<String, Value>> {
        self.points.iter().map(|point| point.keys.iter().cloned().chain(self.figures(point)).collect()).collect()
    }

    fn export(&self, format: Export) -> Result<String, Error> {
        let point = |point: &Point| {
            let values = point.keys.iter().map(|(_, value)| value).collect_vec();
            fields_of(json!({"value": values.first(), "values": values}))
                .into_iter()
                .chain(self.figures(point))
                .collect::<Map<_, _>>()
        };
        match format {
            Export::Json => to_json(
                &json!({"key": self.keys.first(), "keys": self.keys, "points": self.points.iter().map(point).collect_vec()}),
            ),
            Export::Svg => Ok(self.to_svg()),
            _ => export_rows(&self.rows(), format),
        }
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |(key, value): (&String, &Value)| match (key.as_str(), value.as_f64()) {
            _ if value.is_null() => "-".to_owned(),
            ("relative_change", Some(share)) => percent(share),
            ("seconds", Some(seconds)) => format!("{seconds:.3}"),
            _ => shown(value),
        };
        let header = self.keys.iter().map(String::as_str).chain([
            "status",
            "objective",
            "bound",
            "change",
            "change %",
            "seconds",
        ]);
        let rows = self.rows().into_iter().map(|row| row.iter().map(cell).collect_vec());
        out.write_str(&columns(&[header.map(str::to_owned).collect_vec()].into_iter().chain(rows).collect_vec()))
    }
}
