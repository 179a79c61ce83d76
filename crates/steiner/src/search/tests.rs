//! Small problems rarely get as far as the dear tests and the subset programme, so these run them on their own.

use approx::assert_relative_eq;
use robnet_core::Monitor;
use robnet_core::random::seeded;
use robnet_core::tolerance::{OPTIMALITY, agree};

use super::Search;
use super::audit::Audit;
use super::part::Part;
use crate::digraph::Digraph;
use crate::heuristic::Windows;
use crate::reduction::{Prices, Reduction, Survey, extend};
use crate::reference::Sample;
use crate::relaxation::{Precision, Relaxation};
use crate::{Problem, REQUIRED, Settings, Solver};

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
            if seed % 2 == 1 {
                reduction.arrange_by_place();
            }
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
fn extended_reductions_on_several_threads_keep_an_optimum() {
    let mut bypassed = 0;
    each_sample(
        1000,
        |_| {},
        |search, optimum, seed| {
            let mut reduction = Reduction::new(search.original);
            let graph = Digraph::new(search.original, search.original.any_root(), 0.0);
            search.ascend(&graph, f64::INFINITY);
            let cutoff = search.cutoff(graph.lattice());
            let Solver { test, duals, .. } = &mut *search.solver;
            test.run(&graph, duals, cutoff);
            let prices = Prices { graph: &graph, duals, test, gap: cutoff - duals.bound };
            let found = extend(&Survey::new(search.original, &mut search.random), prices, 3, search.monitor);
            bypassed += found.bypasses.len();
            reduction.bypass(&found.bypasses, found.keep);
            let plain = Settings { reductions: false, ..Settings::default() };
            let left = Solver::default().solve(&reduction.problem, &plain, search.monitor).bound;
            assert!(agree(left, optimum, OPTIMALITY), "seed {seed}");
        },
    );
    assert!(bypassed > 300, "{bypassed}");
}

#[test]
fn rounds_on_several_threads_give_valid_and_close_bounds() {
    let (mut samples, mut close) = (0, 0);
    each_sample(
        100,
        |_| {},
        |search, optimum, seed| {
            let graph = Digraph::new(search.original, search.original.any_root(), 0.0);
            let Search { solver, random, monitor, .. } = search;
            let mut relaxation = Relaxation::new(&graph);
            for precision in [[Precision::COARSE; 6], [Precision::FINE; 6]].concat() {
                let harvest = solver.separator.separate(&graph, &relaxation, precision, 3, random, monitor);
                harvest.add_to(&mut relaxation);
                relaxation.order_by_place(&graph, 2);
                relaxation.drop_repeats(true);
                relaxation.improve(&graph, 20, monitor);
                relaxation.duals(&graph, &mut solver.duals);
                assert!(solver.duals.bound <= optimum * (1.0 + OPTIMALITY), "seed {seed}");
            }
            (samples, close) = (samples + 1, close + usize::from(solver.duals.bound > 0.8 * optimum));
        },
    );
    assert!(2 * close > samples, "{close} of {samples}");
}

#[test]
fn windows_improve_a_tree_and_keep_it_whole() {
    let (mut excess_before, mut excess_after) = (0.0, 0.0);
    for seed in 0..300 {
        let (sample, monitor) = (Sample::mesh(seed), &Monitor::unlimited());
        let (problem, optimum) = (sample.problem(), sample.optimum());
        let Some(tree) = Solver::default().spanner.span(&problem, &vec![true; problem.node_count()], None) else {
            continue;
        };
        let improve = |solver: &mut Solver, window: &Problem, _| {
            (solver.solve(window, &Settings::default(), monitor).tree.unwrap(), 0)
        };
        let (windows, threads) = (Windows { most_nodes: 15, improve, monitor }, 1 + seed as usize % 3);
        let (better, _) = windows.run(&problem, tree.clone(), threads, &mut seeded(seed));
        assert!(agree(sample.value(&better), better.value, OPTIMALITY) && better.value <= tree.value, "seed {seed}");
        excess_before += tree.value - optimum;
        excess_after += better.value - optimum;
    }
    assert!(2.0 * excess_after < excess_before, "{excess_after} of {excess_before}");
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

/// Three meshes, each hanging on the one before by a node.
fn chained_meshes(seed: u64) -> Sample {
    let mut whole = Sample::mesh(seed);
    for next in [1, 2].map(|at| Sample::mesh(seed + 5000 * at)) {
        let joint = whole.prizes.len() as u32 - 1;
        whole.ends.extend(next.ends.iter().map(|ends| ends.map(|end| end + joint)));
        whole.costs.extend(next.costs);
        let optional = |prize: f64| if prize == REQUIRED && seed.is_multiple_of(2) { 6.0 } else { prize };
        whole.prizes.extend(next.prizes[1..].iter().map(|&prize| optional(prize)));
    }
    let mut customers = whole.prizes.iter_mut().filter(|prize| **prize > 0.0).enumerate();
    customers.by_ref().filter(|(rank, _)| rank % 3 > 0).for_each(|(_, prize)| *prize = 0.0);
    whole
}

#[test]
fn solving_blocks_keeps_the_optimum() {
    let mut shrunk = 0;
    for seed in 0..80 {
        let sample = chained_meshes(seed);
        let (problem, optimum, monitor) = (sample.problem(), sample.optimum(), Monitor::unlimited());
        let (mut solver, settings, mut reduction) = (Solver::default(), Settings::default(), Reduction::new(&problem));
        shrunk +=
            usize::from(Search::new(&mut solver, &problem, &settings, &monitor).solve_outer_blocks(&mut reduction));
        let plain = Settings { reductions: false, ..Settings::default() };
        for (problem, settings) in [(&reduction.problem, &plain), (&problem, &settings)] {
            assert_relative_eq!(solver.solve(problem, settings, &monitor).bound, optimum, max_relative = 1e-9);
        }
    }
    assert!(shrunk > 30, "{shrunk}");
}

#[test]
fn the_audit_passes_sound_steps_and_names_a_faulty_one() {
    let mut caught = 0;
    for seed in 0..200 {
        let (problem, monitor, mut solver) = (chained_meshes(seed).problem(), Monitor::unlimited(), Solver::default());
        let Some(best) = solver.solve(&problem, &Settings::default(), &monitor).tree else { continue };
        let settings = Settings { known_optimum: best.nodes.clone(), ..Settings::default() };
        assert_eq!(solver.solve(&problem, &settings, &monitor).lost_by, None, "seed {seed}");

        let mut search = Search::new(&mut solver, &problem, &settings, &monitor);
        search.audit = Audit::new(&problem, &best.nodes, &mut search.solver.spanner);
        let keep: Vec<bool> = (0..problem.ends.len() as u32).map(|edge| best.edges.first() != Some(&edge)).collect();
        search.audited("a fault", &mut Reduction::new(&problem), |_, reduction| {
            reduction.retain_edges(&keep);
            Some(())
        });
        let is_caught = search.is_stopped();
        let left = solver.solve(&problem.with_edges(&keep), &Settings::default(), &monitor).bound;
        assert_eq!(is_caught, left > best.value * (1.0 + 1e-8), "seed {seed}");
        caught += usize::from(is_caught);
    }
    assert!(caught > 30, "{caught}");
}
