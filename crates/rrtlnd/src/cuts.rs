//! Directed cuts in one layer, and their separation by maximum flows.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::MaxFlow;
use robnet_core::tolerance::SUPPORT;

use crate::domain::Domain;
use crate::rooted::{PRIMARY, Rooted, SCENARIOS, TREE};

/// In `layer`, the arcs `plus` less the arcs `minus` add up to at least `least`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cut {
    pub layer: usize,
    pub plus: Vec<u32>,
    pub minus: Vec<u32>,
    pub least: i8,
}

impl Cut {
    /// No node has two arcs into it.
    pub fn degree(rooted: &Rooted, domain: &Domain, node: usize) -> Self {
        let minus = rooted.arcs_into(node).filter(|&arc| domain.admits(arc, TREE)).map(|arc| arc as u32).collect();
        Self { layer: TREE, plus: Vec::new(), minus, least: -1 }
    }

    /// Each required edge is built.
    pub fn of_required_edges(rooted: &Rooted) -> impl Iterator<Item = Self> {
        rooted.required.iter().map(|arcs| Self { layer: TREE, plus: arcs.clone(), minus: Vec::new(), least: 1 })
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        self.plus.iter().map(|&arc| (arc as usize, 1.0)).chain(self.minus.iter().map(|&arc| (arc as usize, -1.0)))
    }
}

/// Nodes without the root.
pub struct NodeSet<'a> {
    pub members: &'a [u32],
    pub contains: &'a dyn Fn(usize) -> bool,
}

impl NodeSet<'_> {
    /// An arc of `layer` enters the set: always, or only `if_holding` that member.
    pub fn cut(&self, rooted: &Rooted, domain: &Domain, layer: usize, if_holding: Option<usize>) -> Cut {
        let mut cut = Cut { layer, plus: Vec::new(), minus: Vec::new(), least: i8::from(if_holding.is_none()) };
        for &node in self.members {
            for step in
                rooted.entering.from(node as usize).iter().filter(|step| domain.admits(step.edge as usize, layer))
            {
                match ((self.contains)(step.node as usize), if_holding == Some(node as usize)) {
                    (false, false) => cut.plus.push(step.edge),
                    (true, true) => cut.minus.push(step.edge),
                    _ => {}
                }
            }
        }
        cut.plus.sort_unstable();
        cut
    }
}

/// How hard to look for cuts.
#[derive(Clone, Copy)]
pub struct Effort {
    /// A cut must be broken by more than this.
    pub violation: f64,
    /// The most cuts around one node.
    pub nesting: usize,
    /// Whether to take the cut nearest the root too.
    pub both_sides: bool,
    /// Whether the flows leave out arcs without a value. That is faster, but nested cuts may then share such arcs.
    pub support_only: bool,
}

#[derive(Default)]
pub struct CutFinder {
    flow: MaxFlow,
    /// The number of each arc in `flow`. Before them comes a shortcut from the root to each sink.
    slots: Vec<Option<usize>>,
}

impl CutFinder {
    /// Shows `found` each cut of `layer` that the arc `values` break, with its set, until it returns false.
    pub fn separate(
        &mut self,
        (rooted, domain): (&Rooted, &Domain),
        (layer, values): (usize, &[f64]),
        effort: Effort,
        monitor: &Monitor,
        mut found: impl FnMut(Cut, &NodeSet) -> bool,
    ) {
        let nodes = rooted.node_count();
        let is_whole = rooted.leaving.reachable([rooted.root], |arc| values[arc] >= 1.0 - effort.violation);
        let sinks = match layer {
            TREE => domain.required[TREE].iter().positions(|&required| required).map(|node| (node, None)).collect_vec(),
            PRIMARY => (0..nodes).map(|node| (node, (!domain.required[PRIMARY][node]).then_some(node))).collect(),
            _ => rooted.scenarios[layer - SCENARIOS].iter().map(|&node| (node, None)).collect(),
        };
        let with_demand = |(sink, if_holding): (usize, Option<usize>)| {
            let held = if_holding.map_or(1.0, |node| rooted.arcs_into(node).map(|arc| values[arc]).sum());
            (!is_whole[sink] && held > effort.violation).then_some((sink, if_holding, held - effort.violation))
        };
        let sinks = sinks.into_iter().filter_map(with_demand).collect_vec();
        if sinks.is_empty() {
            return;
        }
        self.flow.clear(nodes);
        sinks.iter().for_each(|&(sink, ..)| _ = self.flow.add_arc(rooted.root, sink, 0.0));
        self.slots.clear();
        self.slots.extend(rooted.arcs.iter().zip(values).enumerate().map(|(at, (arc, &value))| {
            let is_used = (value > 0.0 || !effort.support_only) && domain.admits(at, layer);
            is_used.then(|| self.flow.add_arc(arc.tail, arc.head, value.max(0.0)))
        }));
        for (shortcut, (sink, if_holding, demand)) in sinks.into_iter().enumerate() {
            if monitor.should_stop() {
                return;
            }
            let mut sent = self.flow.solve(rooted.root, sink, demand);
            for _ in 0..effort.nesting {
                if sent >= demand * (1.0 - SUPPORT) {
                    break;
                }
                let mut crossing = Vec::new();
                for near_sink in [true, false].into_iter().take(1 + usize::from(effort.both_sides)) {
                    let members = if near_sink {
                        self.flow.sink_side().to_vec()
                    } else {
                        self.flow.source_side();
                        (0..nodes as u32).filter(|&node| !self.flow.in_side(node as usize)).collect()
                    };
                    let set = NodeSet { members: &members, contains: &|node| self.flow.in_side(node) == near_sink };
                    let cut = set.cut(rooted, domain, layer, if_holding);
                    crossing.extend(cut.plus.iter().filter_map(|&arc| self.slots[arc as usize]));
                    if !found(cut, &set) {
                        return;
                    }
                }
                if crossing.is_empty() {
                    break;
                }
                crossing.into_iter().for_each(|slot| self.flow.raise_capacity(slot, 1.0));
                sent = self.flow.resume(demand);
            }
            // No set that holds this sink is short any more, so later flows may start here.
            if if_holding.is_none() && sent >= demand {
                self.flow.set_capacity(shortcut, 1.0);
            }
        }
    }
}
