use approx::relative_eq;
use itertools::Itertools;
use robnet_core::Monitor;
use robnet_steiner::{Effort, REQUIRED, Settings, Solver, Spokes};

use crate::reference::Sample;

/// `sample` with a hub and a spoke to each of the `starts`.
fn with_hub(sample: &Sample, starts: &[u32], cost: f64) -> Sample {
    let (mut sample, hub) = (sample.clone(), sample.prizes.len() as u32);
    sample.prizes.push(REQUIRED);
    sample.ends.extend(starts.iter().map(|&start| [hub, start]));
    sample.costs.extend(starts.iter().map(|_| cost));
    sample.root = sample.directed.then_some(hub);
    sample
}

#[test]
fn a_limit_on_spokes_gives_the_best_over_all_choices_of_them() {
    let mut branched = 0;
    for seed in 0..2100 {
        let sample = if seed % 250 == 0 { Sample::mesh(seed / 250) } else { Sample::tiny(seed / 2, seed % 2 == 1) };
        let hub = sample.prizes.len() as u32;
        let starts = (0..hub).filter(|node| (u64::from(*node) + seed / 3) % 4 > 0).take(7).collect_vec();
        let (most, cost) = (1 + seed as usize % 3, [0.0, 0.0, 0.7, 2.0, 0.0][seed as usize % 5]);
        let choices = starts.iter().copied().combinations(most.min(starts.len()));
        let optimum = choices.map(|chosen| with_hub(&sample, &chosen, cost).optimum()).fold(f64::INFINITY, f64::min);
        let whole = with_hub(&sample, &starts, cost);
        let problem = whole.problem().with_spokes(Some(Spokes { hub, needs_one: false, most }));
        for (effort, reductions) in [(Effort::Optimum, true), (Effort::Optimum, false), (Effort::Heuristic, true)] {
            let mut settings = Settings::default();
            (settings.effort, settings.reductions) = (effort, reductions);
            let found = Solver::default().solve(&problem, &settings, &Monitor::unlimited());
            let value = found.tree.as_ref().map_or(f64::INFINITY, |tree| tree.value);
            let agrees = |it: f64| relative_eq!(it, optimum, max_relative = 1e-9, epsilon = 0.0);
            let is_right = match effort {
                Effort::Optimum => agrees(value) && agrees(found.bound),
                _ => (value >= optimum || agrees(value)) && (found.bound <= optimum || agrees(found.bound)),
            };
            assert!(is_right, "seed {seed}, {effort:?}, {most} spokes, optimum {optimum}: {found:?} on {whole:?}");
            branched += usize::from(found.statistics.get("forest_parts") > Some(1.0));
        }
    }
    assert!(branched >= 10, "only {branched} runs branched");
}
