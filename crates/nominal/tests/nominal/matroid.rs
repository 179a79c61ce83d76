use itertools::{Itertools, iproduct};
use rand::Rng;
use robnet_core::Monitor;
use robnet_core::random::seeded;
use robnet_nominal::FeasibleSet;
use robnet_nominal::generate::connected_graph;
use robnet_nominal::matroid::Bases;

use crate::tiny::{self, assert_same, total};

fn added(from: &[usize], to: &[usize]) -> usize {
    to.iter().filter(|element| !from.contains(element)).count()
}

#[test]
fn near_bases_and_pairs_match_enumeration() {
    for (seed, kind) in iproduct!(0..500, [1, 2, 8, 9]) {
        let random = &mut seeded(seed);
        let (set, unit) = (tiny::set(kind, random), tiny::unit(random));
        let FeasibleSet::Bases(bases) = &set else { unreachable!() };
        let (all, limit) = (tiny::solutions(&set), random.random_range(0..4));
        let [first, second] = [(); 2].map(|()| tiny::costs(&set, unit, random));
        let near =
            |start| all.iter().filter(move |basis| added(start, basis) <= limit).map(|basis| total(&second, basis));

        let expected =
            all.iter().flat_map(|start| near(start).map(|cost| cost + total(&first, start))).min_by(f64::total_cmp);
        let found = bases.cheapest_pair([&first, &second], limit, true, &Monitor::unlimited()).map(|found| found.pair);
        assert!(found.iter().all(|[x, y]| all.contains(x) && all.contains(y) && added(x, y) <= limit), "seed {seed}");
        assert_same(found.map(|[x, y]| total(&first, &x) + total(&second, &y)), expected, unit, (seed, kind));

        for start in all.iter().take(3) {
            let swapped = bases.swap_towards_cheapest(start, limit, &second, &Monitor::unlimited()).0;
            for basis in [bases.cheapest_near(start, limit, &second), swapped] {
                assert!(all.contains(&basis) && added(start, &basis) <= limit, "seed {seed}");
                assert_same(Some(total(&second, &basis)), near(start).min_by(f64::total_cmp), unit, (seed, kind));
            }
        }
    }
}

#[test]
fn minors_change_no_saving_and_the_two_near_searches_agree() {
    for seed in 0..24 {
        let random = &mut seeded(seed);
        let bases = match seed % 3 {
            0 => Bases::partition((0..600).map(|_| random.random_range(0..4)).collect(), &[30, 1, 70, 50]),
            _ => Bases::spanning_trees(150, connected_graph(150, 600, random).unwrap()),
        };
        let spread = [4, 30, 1000, 1_000_000][seed as usize % 4];
        let first = tiny::numbers(600, 0..spread, 1.0, random);
        let noise = tiny::numbers(600, 0..spread / 2, 1.0, random);
        let second = first.iter().zip(noise).map(|(cost, noise)| f64::from(spread) - cost + noise).collect_vec();
        let limit = random.random_range(1..150);
        let [plain, fast] = [false, true]
            .map(|minors| bases.cheapest_pair([&first, &second], limit, minors, &Monitor::unlimited()).unwrap());
        assert_eq!(plain.savings, fast.savings, "seed {seed}");

        let ([x, y], set) = (&fast.pair, FeasibleSet::Bases(bases.clone()));
        assert!(set.check(x).is_ok() && set.check(y).is_ok() && added(x, y) <= limit, "seed {seed}");
        assert_eq!(total(&first, x) + total(&second, y), fast.rigid_cost - fast.savings.iter().sum::<f64>());
        let swapped = bases.swap_towards_cheapest(x, limit, &second, &Monitor::unlimited()).0;
        assert_eq!(
            [&swapped, &bases.cheapest_near(x, limit, &second)].map(|basis| total(&second, basis)),
            [total(&second, y); 2]
        );
    }
}
