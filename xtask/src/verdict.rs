//! Holds a table against the printed one, by the rules that its study states.

use std::fmt;

use itertools::{Itertools, iproduct};
use serde::{Deserialize, Serialize};

use crate::study::{Instances, Scale, Study};
use crate::table::{Row, Table};

/// Of cells that are each held to a 99% interval, this share must agree.
const LEAST_AGREEING_SHARE: f64 = 0.9;

/// How some columns are compared. Seconds never are: they come from other hardware.
#[derive(Debug, Clone, Copy)]
pub enum Rule {
    /// The columns whose names hold one of these words are equal to one unit in the last printed digit.
    Digits(&'static [&'static str]),
    /// They are means, within the 99% interval of the difference of two samples like ours.
    Interval(&'static [&'static str]),
    /// They are of single instances, and the mean of their differences over the rows is within its 99% interval of 0.
    Paired(&'static [&'static str]),
    /// This column of our default method is at least the best of these printed ones, as with proofs.
    AtLeast(&'static str, &'static [&'static str]),
    /// It is at most the best of them, as with gaps.
    AtMost(&'static str, &'static [&'static str]),
    /// The source makes a statement in each row, and this column says `yes` where our runs bear it out.
    Holds(&'static str),
}

/// What a study says of the comparison with its printed table.
#[derive(Debug, Clone, Copy, Default)]
pub struct Judging {
    pub rules: &'static [Rule],
    /// The source's limit for a run. A run that we stop sooner decides nothing against it.
    pub source_seconds: f64,
    /// Why printed rows may be missing from the whole grid.
    pub omitted: &'static str,
    /// What has been found to be the cause, if it differs.
    pub cause: &'static str,
}

impl Judging {
    pub fn by(rules: &'static [Rule], source_seconds: u32) -> Self {
        Self { rules, source_seconds: source_seconds.into(), ..Self::default() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    Agrees,
    /// All agrees, but that our default method proves more or leaves smaller gaps.
    Beats,
    Differs,
    NotComparable,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Agrees => "agrees",
            Self::Beats => "beats",
            Self::Differs => "differs",
            Self::NotComparable => "not comparable",
        })
    }
}

/// The runs behind a table.
pub struct Evidence {
    pub instances: Instances,
    pub runs: usize,
    pub grid: usize,
    pub proved: usize,
    /// The shortest limit that has stopped one of them.
    pub shortest_stop: Option<f64>,
}

/// A table's line in the summary.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Standing {
    pub table: String,
    pub instances: String,
    pub runs: usize,
    pub grid: usize,
    pub proved: usize,
    pub compared: usize,
    pub agreeing: usize,
    pub verdict: Verdict,
    pub missing_rows: usize,
    pub remark: String,
    pub limits: String,
    pub scale: Scale,
    pub has_data: bool,
}

/// Student's t at 99%, two-sided, by the expansion of Fisher and Cornish; exact values where that is poor.
fn student(count: usize) -> f64 {
    const NORMAL: f64 = 2.5758;
    match count.saturating_sub(1) {
        freedom @ 0..=4 => [f64::NAN, 63.66, 9.925, 5.841, 4.604][freedom],
        freedom => {
            let (z, n) = (NORMAL, freedom as f64);
            z + (z.powi(3) + z) / (4.0 * n) + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * n * n)
        }
    }
}

/// A printed number, and the unit of its last digit.
fn printed_number(text: &str) -> Option<(f64, f64)> {
    let decimals = text.split_once('.').map_or(0, |(_, digits)| digits.len());
    Some((text.parse().ok()?, 10f64.powi(-(decimals as i32))))
}

#[derive(Default)]
struct Count {
    compared: usize,
    agreeing: usize,
    is_better: bool,
    differs: bool,
}

struct Comparison<'a> {
    table: &'a Table,
    printed: &'a Table,
    is_whole: bool,
    is_own: bool,
    /// Whether runs were stopped sooner than the source's.
    is_hasty: bool,
}

impl Comparison<'_> {
    fn rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.table.rows.iter().filter(|row| !row.is_stand_in)
    }

    /// Our value, the printed one and its unit, unless our stopped runs would blur them.
    fn pair(&self, row: &Row, column: &str) -> Option<(f64, f64, f64)> {
        let (printed, unit) =
            printed_number(self.printed.cell(&row.keys, column)).filter(|_| row.open == 0 || !self.is_hasty)?;
        Some((row.cells.get(column)?.parse().ok()?, printed, unit))
    }

    fn columns(&self, words: &'static [&str]) -> impl Iterator<Item = &String> + Clone {
        self.table.columns.iter().filter(move |name| words.iter().any(|word| name.contains(word)))
    }

    fn count(&self, rule: Rule) -> Count {
        let tally = |agreements: Vec<bool>, least_share: f64| {
            let (compared, agreeing) = (agreements.len(), agreements.into_iter().filter(|&it| it).count());
            Count { compared, agreeing, is_better: false, differs: (agreeing as f64) < least_share * compared as f64 }
        };
        match rule {
            Rule::Digits(words) if self.is_own && self.is_whole => {
                let pairs =
                    iproduct!(self.rows(), self.columns(words)).filter_map(|(row, column)| self.pair(row, column));
                // Sources cut digits off as well as round them.
                tally(pairs.map(|(ours, printed, unit)| (ours - printed).abs() < 1.5 * unit).collect(), 1.0)
            }
            Rule::Interval(words) => {
                let agrees = |(row, column): (&Row, &String)| {
                    let ((_, printed, unit), sample) =
                        (self.pair(row, column)?, row.samples.get(column).filter(|it| it.count > 1)?);
                    Some(
                        (sample.mean - printed).abs()
                            <= student(sample.count) * sample.error * std::f64::consts::SQRT_2 + unit / 2.0,
                    )
                };
                tally(iproduct!(self.rows(), self.columns(words)).filter_map(agrees).collect(), LEAST_AGREEING_SHARE)
            }
            Rule::Paired(words) => {
                let agrees = |column: &String| {
                    let differences = crate::summary::Summary::of(
                        self.rows().filter_map(|row| self.pair(row, column)).map(|(ours, printed, _)| ours - printed),
                    );
                    differences
                        .filter(|it| it.count > 2)
                        .map(|it| vec![it.mean.abs() <= student(it.count) * it.error; it.count])
                };
                tally(self.columns(words).filter_map(agrees).concat(), 1.0)
            }
            Rule::AtLeast(ours, printed) | Rule::AtMost(ours, printed) if self.is_whole => {
                let sign = if matches!(rule, Rule::AtLeast(..)) { 1.0 } else { -1.0 };
                let lead = |row: &Row| {
                    let printed =
                        printed.iter().filter_map(|column| printed_number(self.printed.cell(&row.keys, column)));
                    let (best, unit) = printed.max_by(|a, b| (sign * a.0).total_cmp(&(sign * b.0)))?;
                    Some((sign * (row.cells.get(ours)?.parse::<f64>().ok()? - best) / unit).round())
                };
                let leads = self.rows().filter_map(lead).collect_vec();
                // Falling short in less time says nothing, and the other rows alone would flatter us.
                if self.is_hasty && leads.iter().any(|&lead| lead < 0.0) {
                    return Count::default();
                }
                Count {
                    is_better: leads.iter().any(|&lead| lead > 0.0),
                    ..tally(leads.iter().map(|&lead| lead >= 0.0).collect(), 1.0)
                }
            }
            Rule::Holds(column) => {
                let cells =
                    self.rows().filter(|row| row.open == 0 || !self.is_hasty).filter_map(|row| row.cells.get(column));
                tally(cells.filter(|cell| !cell.is_empty()).map(|cell| cell == "yes").collect(), 1.0)
            }
            _ => Count::default(),
        }
    }
}

impl Standing {
    pub fn of(study: &Study, evidence: &Evidence, table: &Table, printed: &Table) -> Self {
        let (judging, is_whole) = (&study.judging, evidence.runs == evidence.grid);
        let is_stand_in = evidence.instances.word() == Instances::StandIn.word();
        let is_hasty = evidence.shortest_stop.is_some_and(|seconds| seconds < judging.source_seconds);
        let comparison =
            Comparison { table, printed, is_whole, is_own: evidence.instances == Instances::SourcesOwn, is_hasty };
        let counts = judging.rules.iter().filter(|_| !is_stand_in).map(|&rule| comparison.count(rule)).collect_vec();
        let (compared, agreeing) =
            (counts.iter().map(|it| it.compared).sum(), counts.iter().map(|it| it.agreeing).sum());
        let (verdict, remark) = match () {
            () if printed.is_empty() || table.published.is_some() && judging.rules.is_empty() => {
                (Verdict::NotComparable, "A study of our own.")
            }
            () if is_stand_in => (Verdict::NotComparable, ""),
            () if compared == 0 && judging.rules.is_empty() => {
                (Verdict::NotComparable, "Only times and counts of another search are printed.")
            }
            () if compared == 0 && !is_whole => (Verdict::NotComparable, "Not the whole grid."),
            () if compared == 0 => (Verdict::NotComparable, "Runs were stopped sooner than the source's."),
            () if counts.iter().any(|it| it.differs) => (Verdict::Differs, judging.cause),
            () if counts.iter().any(|it| it.is_better) => (Verdict::Beats, ""),
            () => (Verdict::Agrees, ""),
        };
        let missing_rows = printed
            .rows
            .iter()
            .filter(|_| table.published.is_none())
            .filter(|it| !table.rows.iter().any(|row| it.has_keys(&row.keys)))
            .count();
        let why_missing = match () {
            () if missing_rows == 0 => "",
            () if matches!(evidence.instances, Instances::WithoutData(_)) => {
                "The public files are missing or differ; see `cargo xtask data`."
            }
            () => judging.omitted,
        };
        Self {
            table: study.id.to_owned(),
            instances: evidence.instances.word().to_owned(),
            runs: evidence.runs,
            grid: evidence.grid,
            proved: evidence.proved,
            compared,
            agreeing,
            verdict,
            missing_rows,
            remark: [remark, why_missing].into_iter().filter(|it| !it.is_empty()).join(" "),
            limits: String::new(),
            scale: Scale::Full,
            has_data: false,
        }
    }

    /// The verdict and its rules, as a paragraph.
    pub fn explain(&self, judging: &Judging) -> String {
        let rule = |rule: &Rule| match *rule {
            Rule::Digits(words) => format!("`{}` to the printed digits", words.join("`, `")),
            Rule::Interval(words) => format!("the means `{}` within a 99% interval", words.join("`, `")),
            Rule::Paired(words) => {
                format!("`{}` with a mean difference within its 99% interval of 0", words.join("`, `"))
            }
            Rule::AtLeast(ours, printed) => format!("`{ours}` at least the printed `{}`", printed.join("`, `")),
            Rule::AtMost(ours, printed) => format!("`{ours}` at most the printed `{}`", printed.join("`, `")),
            Rule::Holds(column) => format!("`{column}` for each statement"),
        };
        let rules = if judging.rules.is_empty() {
            String::new()
        } else {
            format!(" The rules: {}.", judging.rules.iter().map(rule).join("; "))
        };
        format!(
            "Verdict: {}; {} of {} compared cells agree.{rules} {}",
            self.verdict, self.agreeing, self.compared, self.remark
        )
        .trim_end()
        .to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::journal::Records;
    use crate::studies;
    use crate::study::Context;
    use crate::summary::Summary;

    fn study(id: &str) -> Study {
        studies::all().into_iter().find(|study| study.id == id).unwrap()
    }

    fn whole(instances: Instances) -> Evidence {
        Evidence { instances, runs: 9, grid: 9, proved: 9, shortest_stop: None }
    }

    #[test]
    fn one_changed_printed_value_changes_the_verdict() {
        let (study, keyed) = (study("alvarez-2.15"), Table::new(&["edge_budget", "node_budget"]));
        let (ours, mut printed) = (keyed.printed(study.id).unwrap(), keyed.printed(study.id).unwrap());
        let judge = |evidence: &Evidence, printed: &Table| Standing::of(&study, evidence, &ours, printed);
        let own = whole(Instances::SourcesOwn);
        assert_eq!((judge(&own, &printed).verdict, judge(&own, &printed).compared), (Verdict::Agrees, 192));
        printed.rows[5].cells.insert("alpha0.05_beta0.05_mean".to_owned(), "77.70".to_owned());
        assert_eq!((judge(&own, &printed).verdict, judge(&own, &printed).agreeing), (Verdict::Differs, 191));
        for unfit in [whole(Instances::StandIn), Evidence { runs: 3, ..whole(Instances::SourcesOwn) }] {
            assert_eq!(judge(&unfit, &printed).verdict, Verdict::NotComparable);
        }
    }

    #[test]
    fn a_mean_agrees_within_its_interval_and_fewer_proofs_in_less_time_decide_nothing() {
        let verdict = |rules, printed_value: &str, shortest_stop| {
            let (mut ours, mut printed) = (Table::new(&["n"]), Table::new(&["n"]));
            ours.set_mean(&[&1], "value", Summary::of([9.0, 10.0, 11.0, 9.0, 10.0, 11.0]), 2);
            printed.set_text(&[&1], "value", printed_value);
            let study = Study { judging: Judging::by(rules, 60), ..study("alvarez-3.1") };
            Standing::of(&study, &Evidence { shortest_stop, ..whole(Instances::Regenerated) }, &ours, &printed).verdict
        };
        let (mean, proofs) = (&[Rule::Interval(&["value"])][..], &[Rule::AtLeast("value", &["value"])][..]);
        assert_eq!([verdict(mean, "11.9", None), verdict(mean, "12.3", None)], [Verdict::Agrees, Verdict::Differs]);
        let by_limit =
            [verdict(proofs, "9", Some(1.0)), verdict(proofs, "11", Some(1.0)), verdict(proofs, "11", Some(60.0))];
        assert_eq!(by_limit, [Verdict::Beats, Verdict::NotComparable, Verdict::Differs]);
    }

    #[test]
    fn the_whole_grid_has_every_printed_row_or_a_reason() {
        let mut unexplained = Vec::new();
        for study in studies::all() {
            let table = ((study.plan)(&Context::WHOLE_GRID).unwrap().tabulate)(&Records::default());
            let printed = table.printed(study.id).unwrap();
            if Standing::of(&study, &whole(Instances::Regenerated), &table, &printed).missing_rows > 0
                && study.judging.omitted.is_empty()
            {
                unexplained.push(study.id);
            }
            for rule in study.judging.rules {
                let has = |table: &Table, word: &str| table.columns.iter().any(|name| name.contains(word));
                let is_sound = match *rule {
                    Rule::Digits(words) | Rule::Interval(words) | Rule::Paired(words) => {
                        words.iter().all(|word| has(&table, word) && has(&printed, word))
                    }
                    Rule::AtLeast(ours, theirs) | Rule::AtMost(ours, theirs) => {
                        has(&table, ours) && theirs.iter().all(|it| has(&printed, it))
                    }
                    Rule::Holds(column) => has(&table, column),
                };
                assert!(is_sound || table.published.is_some(), "{}: {rule:?}", study.id);
            }
        }
        assert_eq!(unexplained, [""; 0]);
    }
}
