//! The cuts that rest on integrality against every design of a tiny instance.

use itertools::Itertools;
use rand::Rng;
use robnet_core::Monitor;
use robnet_core::engine::{Model, Row};
use robnet_core::random::seeded;

use super::pool::SetPool;
use super::zero_half::{self, Summand};
use super::{Cut, Point, shifting, three_partition};
use crate::Instance;
use crate::block::Block;

const NODES: usize = 6;
const EDGES: usize = 8;
/// The most that any scenario sends, and so the most that an edge needs.
const UNITS: u32 = 2;

fn tiny(random: &mut impl Rng) -> Block {
    let ends = |edge: usize| if edge < NODES { (edge, (edge + 1) % NODES) } else { (edge - NODES, edge - NODES + 3) };
    let graph = Instance::new((0..EDGES).map(ends).map(|(source, target)| (source, target, 1.0))).unwrap();
    let scenario =
        |_| rand::seq::index::sample(random, NODES, 2 * UNITS as usize).into_iter().zip([1.0, 1.0, -1.0, -1.0]);
    Block::of(&graph.with_scenarios((0..3).map(scenario).collect_vec()).unwrap()).unwrap()
}

fn shortfall(cut: &Cut, capacities: &[f64]) -> f64 {
    cut.requirement - cut.terms.iter().map(|&(edge, coefficient)| coefficient * capacities[edge]).sum::<f64>()
}

#[test]
fn cuts_break_their_point_and_no_design() {
    let (monitor, mut counts) = (Monitor::unlimited(), [0; 3]);
    let mut model = Model::new();
    let vars = [(); EDGES].map(|()| model.binary(0.0));
    for seed in 0..40 {
        let mut random = seeded(seed);
        let block = tiny(&mut random);
        let sets = (1..NODES).powerset().skip(1).map(|nodes| block.set_of(nodes)).collect_vec();
        let carries = |design: &Vec<f64>| {
            sets.iter().all(|set| block.cut(set).map(|edge| design[edge]).sum::<f64>() >= block.need(set))
        };
        let designs =
            (0..EDGES).map(|_| (0..=UNITS).map(f64::from)).multi_cartesian_product().filter(carries).collect_vec();
        for _ in 0..10 {
            // A point of halves from which no half can be taken.
            let mut halves = vec![f64::from(UNITS); EDGES];
            for _ in 0..20 * EDGES {
                let mut lower = halves.clone();
                lower[random.random_range(0..EDGES)] -= 0.5;
                if lower.iter().all(|&capacity| capacity >= 0.0) && carries(&lower) {
                    halves = lower;
                }
            }
            let (point, mut pool) = (Point::new(&block, &halves), SetPool::default());
            sets.iter().for_each(|set| pool.insert(&block, set));
            let tight = pool.tight(&point, 0.95, sets.len(), &mut random);
            let paired = three_partition::by_pairs(&point, &tight, 10, &mut pool, &monitor);
            let shift = |set| shifting::separate(&point, block.cut(set), &mut pool, &mut random);
            let shifted = sets.iter().filter_map(shift).collect_vec();
            let row =
                |cut: &Cut| Row::at_least(cut.terms.iter().map(|&(edge, value)| (vars[edge], value)), cut.requirement);
            let rows = paired.iter().map(row).collect_vec();
            let of_rows = rows.iter().filter(|_| seed % 2 == 0).map(|row| Summand::Row(row, row.bounds()[0]));
            let summands = of_rows.chain(tight.iter().map(Summand::Set)).collect_vec();
            let halved = zero_half::separate(&point, &summands, 10, 3, &monitor);
            for (count, cuts) in counts.iter_mut().zip([&paired, &shifted, &halved]) {
                *count += cuts.len();
                assert!(cuts.iter().all(|cut| shortfall(cut, &halves) > 0.0), "seed {seed}");
                assert!(
                    cuts.iter().cartesian_product(&designs).all(|(cut, design)| shortfall(cut, design) <= 0.0),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
