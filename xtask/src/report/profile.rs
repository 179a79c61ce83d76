//! Performance profiles, after Dolan and Moré, "Benchmarking optimization software with performance profiles".

use itertools::Itertools;
use robnet_chart::Chart;

use crate::journal::Records;
use crate::summary::SHIFT_SECONDS;

/// `seconds` has a row for each instance, with the time of each of `names` if it found a proof.
/// There is no chart unless two compete and something is proved.
pub fn chart(title: &str, names: &[&str], seconds: &[Vec<Option<f64>>]) -> Option<Chart> {
    if names.len() < 2 || seconds.iter().flatten().all(Option::is_none) {
        return None;
    }
    let title = format!("Performance profile: {title} ({} instances)", seconds.len());
    let chart = Chart::new(&title, "time over that of the fastest", "instances proved, in %").as_profile();
    Some(names.iter().enumerate().fold(chart, |chart, (at, name)| chart.series(name, steps(seconds, at))))
}

/// Each factor by which the contender `at` trails the fastest, with the percentage of instances within it.
fn steps(seconds: &[Vec<Option<f64>>], at: usize) -> Vec<(f64, f64)> {
    let factor = |row: &Vec<Option<f64>>| {
        let fastest = row.iter().flatten().copied().reduce(f64::min)?;
        Some((row[at]? + SHIFT_SECONDS) / (fastest + SHIFT_SECONDS))
    };
    let factors = [1.0].into_iter().chain(seconds.iter().filter_map(factor).sorted_by(f64::total_cmp));
    factors.zip(0..).map(|(factor, count)| (factor, 100.0 * f64::from(count) / seconds.len() as f64)).collect()
}

/// The profile of the exact methods among the runs `keys`, on the instances that all of them have run.
pub fn of_methods(keys: &[&str], records: &Records) -> Option<Chart> {
    let runs = keys.iter().filter_map(|key| Some((key.rsplit_once('/')?, records.get(key)?))).collect_vec();
    // A heuristic or a bound gives itself away by ending without a proof before any limit.
    let inexact = runs.iter().filter(|(_, record)| !record.is_proved() && record.stopped_by.is_none());
    let inexact = inexact.map(|((_, method), _)| *method).unique().collect_vec();
    let methods = runs.iter().map(|((_, method), _)| *method).unique().filter(|method| !inexact.contains(method));
    let methods = methods.collect_vec();
    let row = |instance: &str| {
        let record = |method| records.get(&format!("{instance}/{method}"));
        methods
            .iter()
            .map(|method| record(method).map(|run| run.is_proved().then_some(run.statistics.seconds)))
            .collect()
    };
    let seconds = runs.iter().map(|((instance, _), _)| *instance).unique().filter_map(row).collect_vec();
    chart("the exact methods", &methods.iter().map(|method| label(method)).collect_vec(), &seconds)
}

/// Some keys end with the options in braces.
fn label(method: &str) -> &str {
    match method.trim_matches(['{', '}']).trim_start_matches("method:") {
        "" => "default",
        name => name,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_step_is_taken_for_each_proof() {
        let seconds = [vec![Some(0.0), Some(0.03)], vec![None, Some(5.0)], vec![None, None], vec![Some(1.0), None]];
        assert_eq!(super::steps(&seconds, 0), [(1.0, 0.0), (1.0, 25.0), (1.0, 50.0)]);
        assert_eq!(super::steps(&seconds, 1), [(1.0, 0.0), (1.0, 25.0), (4.0, 50.0)]);
    }
}
