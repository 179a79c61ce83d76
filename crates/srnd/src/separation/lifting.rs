//! The fewest units of capacity that an instance of a few nodes needs.
//!
//! A bound for the shrunk instance holds for the edges between the parts of the original.

use itertools::Itertools;

use crate::block::Block;
use crate::demand::add_load;

pub(super) const MOST_PARTS: usize = 6;
const CUTS: usize = 1 << (MOST_PARTS - 1);
/// The search gives up beyond this many units or steps.
const MOST_UNITS: f64 = 14.0;
const MOST_STEPS: u32 = 300;

/// What each cut still lacks. A cut is the bit mask of its side without the last part.
type Shortfalls = [i8; CUTS];

pub(super) struct Shrunk {
    needs: Shortfalls,
    /// For each pair of adjacent parts, 1 at the cuts it crosses.
    edges: Vec<Shortfalls>,
    /// The cut of each single part.
    singles: Vec<usize>,
}

impl Shrunk {
    pub fn new(block: &Block, loads: &[&[f64]], ends: impl Iterator<Item = [usize; 2]>) -> Self {
        let cuts = 1 << (loads.len() - 1);
        let mut needs = [0; CUTS];
        let mut load = vec![0.0; block.demand.width()];
        for (cut, need) in needs.iter_mut().enumerate().take(cuts) {
            load.fill(0.0);
            (0..loads.len()).filter(|part| cut >> part & 1 == 1).for_each(|part| add_load(&mut load, loads[part], 1.0));
            *need = block.capacity_for(block.demand.crossing_of(&load)).min(2.0 * MOST_UNITS) as i8;
        }
        let mut adjacent = [[false; MOST_PARTS]; MOST_PARTS];
        ends.for_each(|[a, b]| adjacent[a.min(b)][a.max(b)] = true);
        let crossed = |(a, b): (usize, usize)| std::array::from_fn(|cut| ((cut >> a ^ cut >> b) & 1) as i8);
        let edges = (0..loads.len()).tuple_combinations().filter(|&(a, b)| adjacent[a][b]).map(crossed).collect();
        Self { needs, edges, singles: (0..loads.len() - 1).map(|part| 1 << part).chain([cuts - 1]).collect() }
    }

    /// Whether it is proved that `units` are too few.
    pub fn needs_more_than(&self, units: f64) -> bool {
        units <= MOST_UNITS && !self.may_do(&self.needs, units as i8, 0, &mut 0)
    }

    /// Branches on the edge that gets the next unit in the neediest cut. Those in `closed` get no more.
    fn may_do(&self, needs: &Shortfalls, units: i8, mut closed: u32, steps: &mut u32) -> bool {
        *steps += 1;
        let most = needs.iter().copied().max().unwrap_or(0);
        if most <= 0 || *steps > MOST_STEPS {
            return true;
        }
        let at_parts: i32 = self.singles.iter().map(|&cut| i32::from(needs[cut].max(0))).sum();
        if most > units || at_parts > 2 * i32::from(units) {
            return false;
        }
        let neediest = needs.iter().position(|&need| need == most).unwrap_or(0);
        for (at, edge) in self.edges.iter().enumerate().filter(|(_, edge)| edge[neediest] == 1) {
            if closed >> at & 1 == 0
                && self.may_do(&std::array::from_fn(|c| needs[c] - edge[c]), units - 1, closed, steps)
            {
                return true;
            }
            closed |= 1 << at;
        }
        false
    }
}
