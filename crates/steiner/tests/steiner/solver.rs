use approx::relative_eq;
use rand::Rng;
use robnet_core::random::seeded;
use robnet_core::{Monitor, RunOptions};
use robnet_steiner::{Effort, Found, Problem, Settings, Sieve, Solver};

use crate::reference::Sample;

fn solve(sample: &Sample, configure: impl FnOnce(&mut Settings)) -> Found {
    let mut settings = Settings::default();
    configure(&mut settings);
    Solver::default().solve(&sample.problem(), &settings, &Monitor::unlimited())
}

fn agree(a: f64, b: f64) -> bool {
    relative_eq!(a, b, max_relative = 1e-9, epsilon = 0.0)
}

/// Checks every effort, with reductions on and off. Returns the most nodes of dives that one took.
fn check(sample: &Sample, seed: u64) -> f64 {
    let optimum = sample.optimum();
    let mut most_nodes = 0.0f64;
    for reductions in [true, false] {
        let context = format!("seed {seed}, reductions {reductions}, optimum {optimum}: {sample:?}");
        let value = |found: &Found| found.tree.as_ref().map_or(f64::INFINITY, |tree| sample.value(tree));
        let exact = solve(sample, |settings| settings.reductions = reductions);
        assert!(agree(value(&exact), optimum) && agree(exact.bound, optimum), "{exact:?} at {context}");
        assert!(exact.tree.iter().all(|tree| agree(tree.value, optimum)), "{context}");
        most_nodes = most_nodes.max(exact.statistics.get("dive_nodes").unwrap());

        for effort in [Effort::Heuristic, Effort::Optimum] {
            let found = solve(sample, |settings| {
                (settings.effort, settings.node_limit, settings.reductions) = (effort, 2, reductions);
            });
            assert!(found.bound <= optimum * (1.0 + 1e-9), "{effort:?}: {found:?} at {context}");
        }
        for cutoff in [0.999 * optimum, 1.001 * optimum].into_iter().filter(|cutoff| cutoff.is_normal()) {
            let found = solve(sample, |settings| {
                (settings.effort, settings.reductions, settings.cutoff) = (Effort::BeatCutoff, reductions, cutoff);
            });
            let is_right = if cutoff < optimum { found.bound == cutoff } else { value(&found) < cutoff };
            assert!(is_right && found.bound <= optimum * (1.0 + 1e-9), "cutoff {cutoff}: {found:?} at {context}");
        }
    }
    most_nodes
}

#[test]
fn tiny_graphs_match_the_reference() {
    for seed in 0..6000 {
        check(&Sample::tiny(seed, false), seed);
    }
}

#[test]
fn tiny_digraphs_match_the_reference() {
    for seed in 0..4000 {
        check(&Sample::tiny(seed, true), seed);
    }
}

#[test]
fn meshes_match_the_reference() {
    for seed in 0..300 {
        check(&Sample::mesh(seed), seed);
    }
}

#[test]
fn threads_share_a_search_without_changing_its_result() {
    let mut options = RunOptions::default();
    options.threads = 3;
    let (monitor, mut settings) = (Monitor::start(&options).unwrap(), Settings::default());
    settings.is_parallel = true;
    let coverings = (0..60).map(|seed| Sample::covering(seed, seed % 4 == 3));
    for sample in coverings.chain((0..4).map(Sample::hypercube)) {
        let (alone, together) =
            (solve(&sample, |_| {}), Solver::default().solve(&sample.problem(), &settings, &monitor));
        let value = together.tree.map_or(f64::INFINITY, |tree| sample.value(&tree));
        assert!(agree(together.bound, alone.bound) && agree(value, alone.bound), "{sample:?}");
    }
}

#[test]
fn problems_that_need_branching_match_the_reference() {
    for directed in [false, true] {
        let branched = (0..150).filter(|&seed| check(&Sample::covering(seed, directed), seed) > 2.0).count();
        assert!(branched >= 5, "only {branched} samples tested the search tree");
    }
}

/// Too large for the reference, but three ways of solving must agree.
#[test]
fn deep_searches_agree_with_each_other() {
    let mut most_nodes = 0.0f64;
    for seed in 0..4 {
        let sample = Sample::hypercube(seed);
        let mut directed = Sample { directed: true, root: Some(0), ..sample.clone() };
        directed.ends.extend(sample.ends.iter().map(|&[a, b]| [b, a]));
        directed.costs.extend(&sample.costs);
        let found = solve(&sample, |_| {});
        most_nodes = most_nodes.max(found.statistics.get("nodes").unwrap());
        for other in [solve(&sample, |settings| settings.reductions = false), solve(&directed, |_| {})] {
            assert!(agree(other.bound, found.bound) && agree(other.tree.unwrap().value, found.bound), "seed {seed}");
        }
    }
    assert!(most_nodes > 5.0);
}

#[test]
fn screening_keeps_every_tree_below_the_cutoff() {
    for seed in 0..3000 {
        let sample = Sample::tiny(seed, false);
        // Forcing the nodes of some other problem's optimum gives a tree that is not the best here.
        let mut other = sample.clone();
        other.costs.reverse();
        let Some(tree) = solve(&other, |_| {}).tree.filter(|tree| !tree.edges.is_empty()) else { continue };
        let value = sample.value(&tree);
        let leaves: Vec<bool> = sample.prizes.iter().map(|&prize| prize > 0.0).collect();
        let degree = |node: &u32| tree.edges.iter().filter(|&&edge| sample.ends[edge as usize].contains(node)).count();
        if tree.nodes.iter().any(|node| degree(node) == 1 && !leaves[*node as usize]) {
            continue;
        }
        let cutoff = value * (1.0 + 1e-8) + 1e-30;
        let screening = Solver::default().screen(&sample.problem(), &leaves, cutoff, &Monitor::unlimited()).unwrap();
        assert!(screening.bound < cutoff, "seed {seed}");
        assert!(tree.edges.iter().all(|&edge| screening.usable[edge as usize]), "seed {seed}");
        assert!(screening.required.iter().all(|node| tree.nodes.contains(node)), "seed {seed}");
    }
}

#[test]
fn a_sieve_keeps_a_tree_that_stays_below_its_cutoffs() {
    let (mut edges, mut kept) = (0, 0);
    for seed in 0..400 {
        let (first, mut random) = (Sample::mesh(seed), seeded(seed));
        let Some(tree) = solve(&first, |_| {}).tree else { continue };
        let leaves: Vec<bool> = first.prizes.iter().map(|&prize| prize > 0.0).collect();
        let degree = |node: &u32| tree.edges.iter().filter(|&&edge| first.ends[edge as usize].contains(node)).count();
        if tree.nodes.iter().any(|node| degree(node) == 1 && !leaves[*node as usize]) {
            continue;
        }
        let mut sieve = Sieve::new(&first.problem(), &leaves).unwrap();
        for step in 0..4 {
            let mut sample = first.clone();
            let scale = [1.0, 1e-12, 1e9][seed as usize % 3];
            sample
                .costs
                .iter_mut()
                .chain(&mut sample.prizes)
                .for_each(|it| *it *= scale * random.random_range(0.7..1.3));
            let cutoff = sample.value(&tree) * (1.0 + 1e-8) + 1e-30;
            let screening =
                sieve.screen(&sample.problem(), cutoff, f64::INFINITY, &mut Solver::default(), &Monitor::unlimited());
            assert!(screening.bound < cutoff && (step > 0 || screening.bound <= sample.optimum() * (1.0 + 1e-9)));
            assert!(tree.edges.iter().all(|&edge| screening.usable[edge as usize]), "seed {seed}");
            assert!(screening.required.iter().all(|node| tree.nodes.contains(node)), "seed {seed}");
            edges += sample.ends.len();
            kept += screening.usable.iter().filter(|&&usable| usable).count();
        }
    }
    assert!(edges > 10_000 && 3 * kept < 2 * edges, "{kept} of {edges}");
}

/// Too large for the reference, and large enough to be taken in windows and on all threads.
#[test]
fn a_town_has_one_optimum_whichever_way_it_is_solved() {
    let town = Sample::town(85, 0);
    let optimum = solve(&town, |_| {}).bound;
    let (mut options, mut settings) = (RunOptions::default(), Settings::default());
    (options.threads, settings.is_parallel) = (3, true);
    let monitor = Monitor::start(&options).unwrap();
    let together = Solver::default().solve(&town.problem(), &settings, &monitor);
    assert!(agree(together.bound, optimum) && agree(town.value(&together.tree.unwrap()), optimum));

    (settings.reductions, settings.work_limit) = (false, 300_000_000);
    let unreduced = Solver::default().solve(&town.problem(), &settings, &monitor);
    assert!((0.997 * optimum..=optimum).contains(&unreduced.bound), "{} for {optimum}", unreduced.bound);
    assert!((optimum..1.003 * optimum).contains(&town.value(&unreduced.tree.unwrap())));
}

#[test]
fn bad_problems_are_refused() {
    let message = |prize: f64, ends: [u32; 2], cost: f64| {
        Problem::undirected(vec![prize; 2], vec![ends], vec![cost]).unwrap_err().to_string()
    };
    assert_eq!(message(0.0, [0, 2], 1.0), "ends[0]: 2 is outside the range 0 to 1");
    assert_eq!(message(0.0, [0, 1], -1.0), "costs[0]: -1 is no cost");
    assert_eq!(message(f64::NAN, [0, 1], 1.0), "prizes[0]: NaN is no prize");
}
