//! Coordination for paths in a series-parallel graph.

use std::collections::BTreeMap;

use robnet_nominal::Paths;

use super::Costs;
use crate::Pair;

/// Which plans pass through a part: a bit for each.
const FIRST: usize = 1;
const SECOND: usize = 2;
const BOTH: usize = 3;

#[derive(Clone, Copy)]
enum Part {
    Edge(usize),
    Series(usize, usize),
    Parallel(usize, usize),
}

/// The parts of the graph, each after those it is made of. Dead ends do no harm.
pub(crate) struct Decomposition {
    parts: Vec<Part>,
    /// The part between the terminals; none if there is no path or an empty one.
    whole: Option<usize>,
}

struct Reducer {
    directed: bool,
    parts: Vec<Part>,
    /// For each node the parts that leave it, by their other end, and those that enter it.
    links: [Vec<BTreeMap<usize, usize>>; 2],
}

impl Reducer {
    /// The list in which a part stands at its head.
    fn entering(&self) -> usize {
        usize::from(self.directed)
    }

    fn link(&mut self, tail: usize, head: usize, part: Part) {
        if tail != head {
            self.parts.push(part);
            if let Some(&earlier) = self.links[0][tail].get(&head) {
                self.parts.push(Part::Parallel(earlier, self.parts.len() - 1));
            }
            let entering = self.entering();
            self.links[0][tail].insert(head, self.parts.len() - 1);
            self.links[entering][head].insert(tail, self.parts.len() - 1);
        }
    }

    /// Removes `node` if no path can pass it, or only in one way, and returns its neighbours.
    fn reduce(&mut self, node: usize) -> Vec<usize> {
        let [leaving, entering] = self.links.each_ref().map(|links| links[node].len());
        let (is_dead, is_passage) = match self.directed {
            true => (leaving == 0 || entering == 0, leaving == 1 && entering == 1),
            false => (leaving < 2, leaving == 2),
        };
        if !is_dead && !is_passage {
            return Vec::new();
        }
        let mut removed = Vec::new();
        for (list, other_list) in [(1, 0), (0, self.entering())] {
            for (neighbour, part) in std::mem::take(&mut self.links[list][node]) {
                self.links[other_list][neighbour].remove(&node);
                removed.push((neighbour, part));
            }
        }
        if let (true, &[(tail, before), (head, after)]) = (is_passage, &removed[..]) {
            self.link(tail, head, Part::Series(before, after));
        }
        removed.into_iter().map(|(neighbour, _)| neighbour).collect()
    }
}

impl Decomposition {
    /// None if the graph is not series-parallel between the terminals.
    pub fn of(paths: &Paths) -> Option<Self> {
        let (source, target, directed) = (paths.source(), paths.target(), paths.is_directed());
        let links = [(); 2].map(|()| vec![BTreeMap::new(); paths.node_count()]);
        let mut reducer = Reducer { directed, parts: Vec::new(), links };
        for (edge, [tail, head]) in paths.ends().iter().map(|ends| ends.map(|end| end as usize)).enumerate() {
            if !directed || (head != source && tail != target) {
                reducer.link(tail, head, Part::Edge(edge));
            }
        }
        let mut pending: Vec<usize> = (0..paths.node_count()).collect();
        while let Some(node) = pending.pop() {
            if node != source && node != target {
                pending.extend(reducer.reduce(node));
            }
        }
        let leaving = &reducer.links[0][source];
        let is_reduced = source == target || leaving.keys().all(|&head| head == target);
        is_reduced.then(|| Self { whole: leaving.get(&target).copied(), parts: reducer.parts })
    }

    pub fn solve(&self, paths: &Paths, costs: &Costs) -> Pair {
        // For each part and each set of plans, their least cost and those of them that take the first of two parallel parts.
        let mut best: Vec<[(f64, usize); 4]> = Vec::with_capacity(self.parts.len());
        for &part in &self.parts {
            best.push(std::array::from_fn(|plans| match part {
                Part::Edge(edge) => {
                    let (first, second) = (costs.first[edge], costs.second[edge]);
                    ([0.0, first, second, first + second + costs.shared[edge]][plans], plans)
                }
                Part::Series(a, b) => (best[a][plans].0 + best[b][plans].0, plans),
                Part::Parallel(a, b) => {
                    let splits = [FIRST, SECOND, BOTH].map(|split| split & plans).into_iter();
                    let priced = splits.map(|split| (best[a][split].0 + best[b][plans ^ split].0, split));
                    priced.fold((best[b][plans].0, 0), |least, next| if next.0 < least.0 { next } else { least })
                }
            }));
        }
        let (mut pair, mut pending) = (Pair::default(), Vec::from_iter(self.whole.map(|whole| (whole, BOTH))));
        while let Some((part, plans)) = pending.pop() {
            match self.parts[part] {
                _ if plans == 0 => {}
                Part::Edge(edge) => (0..2).filter(|side| plans >> side & 1 == 1).for_each(|side| pair[side].push(edge)),
                Part::Series(a, b) => pending.extend([(a, plans), (b, plans)]),
                Part::Parallel(a, b) => pending.extend([(a, best[part][plans].1), (b, plans ^ best[part][plans].1)]),
            }
        }
        pair.map(|edges| paths.within(&edges).unwrap_or(edges))
    }
}
