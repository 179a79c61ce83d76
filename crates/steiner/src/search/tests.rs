//! Small problems rarely get as far as the dear tests and the subset programme, so these run them on their own.

use approx::assert_relative_eq;
use robnet_core::Monitor;

use super::Search;
use super::part::Part;
use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::reference::Sample;
use crate::{REQUIRED, Settings, Solver};

/// Calls `check` with a search whose cutoff is a little or far above the optimum, which it gets too.
fn each_sample(seeds: u64, adapt: impl Fn(&mut Sample), mut check: impl FnMut(&mut Search, f64, u64)) {
    for seed in 0..seeds {
        let mut sample = Sample::mesh(seed);
        adapt(&mut sample);
        let optimum = sample.optimum();
        if optimum.is_finite() {
            let settings =
                Settings { cutoff: [1.02, 1.2, 9.0][seed as usize % 3] * optimum + 1e-9, ..Settings::default() };
            check(
                &mut Search::new(&mut Solver::default(), &sample.problem(), &settings, &Monitor::unlimited()),
                optimum,
                seed,
            );
        }
    }
}

#[test]
fn extended_reductions_keep_an_optimum() {
    let (mut before, mut after) = (0, 0);
    each_sample(
        2000,
        |_| {},
        |search, optimum, seed| {
            let mut reduction = Reduction::new(search.original);
            before += reduction.size();
            for _ in 0..4 {
                let graph = Digraph::new(&reduction.problem, reduction.problem.required().last(), reduction.offset);
                search.ascend(&graph, f64::INFINITY);
                if search
                    .reduce_by_duals(&mut reduction, &graph, true)
                    .and_then(|()| search.contract_links(&mut reduction))
                    .is_none()
                {
                    return assert_relative_eq!(search.upper(), optimum, max_relative = 1e-9);
                }
            }
            after += reduction.size();
            let plain = Settings { reductions: false, ..Settings::default() };
            let tree = Solver::default().solve(&reduction.problem, &plain, search.monitor).tree.unwrap();
            assert!(reduction.offset + tree.value >= optimum * (1.0 - 1e-9), "seed {seed}");
            search.offer(&reduction, &tree);
            assert!(search.upper() <= optimum * (1.0 + 1e-9), "seed {seed}");
        },
    );
    assert!(0 < after && 4 * after < before, "{after} of {before} are left");
}

#[test]
fn the_subset_programme_finds_the_optimum() {
    let require_all = |sample: &mut Sample| {
        sample.prizes.iter_mut().filter(|prize| **prize > 0.0).for_each(|prize| *prize = REQUIRED);
    };
    each_sample(2000, require_all, |search, optimum, seed| {
        let reduction = Reduction::new(search.original);
        let graph = Digraph::new(search.original, search.original.any_root(), 0.0);
        search.enter_race(&reduction, &Part { graph, relaxation: None, bound: 0.0 });
        search.race(usize::MAX);
        assert!(search.team.is_settled() && search.upper() <= optimum * (1.0 + 1e-9), "seed {seed}");
    });
}

#[test]
fn the_heuristics_usually_find_the_optimum() {
    let (mut samples, mut hits) = (0, 0);
    each_sample(
        300,
        |_| {},
        |search, optimum, _| {
            let reduction = Reduction::new(search.original);
            let graph = Digraph::new(search.original, search.original.any_root(), 0.0);
            (0..6).for_each(|_| search.look_for_better(&reduction, &graph));
            assert!(search.upper() >= optimum * (1.0 - 1e-9));
            (samples, hits) = (samples + 1, hits + usize::from(search.upper() <= optimum * (1.0 + 1e-9)));
        },
    );
    assert!(10 * hits >= 9 * samples, "{hits} of {samples}");
}
