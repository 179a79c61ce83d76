//! Weights that count once, however many chosen nodes and edges carry them (Loboda, Artyomov and Sergushichev).

use std::collections::HashSet;

use robnet_core::{Error, NodeId, check};

use super::Instance;

/// A weight that a subgraph earns once if it holds any of the nodes or edges that carry it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// Its name.
    pub id: NodeId,
    /// It may be negative only if there is at most one carrier.
    pub weight: f64,
    /// The nodes that carry it, as positions in the network.
    pub nodes: Vec<usize>,
    /// The edges that carry it, likewise.
    pub edges: Vec<usize>,
}

impl Signal {
    /// A signal that these `nodes` and `edges` carry.
    pub fn new(
        id: impl Into<NodeId>,
        weight: f64,
        nodes: impl IntoIterator<Item = usize>,
        edges: impl IntoIterator<Item = usize>,
    ) -> Self {
        Self { id: id.into(), weight, nodes: nodes.into_iter().collect(), edges: edges.into_iter().collect() }
    }

    pub(crate) fn is_shared(&self) -> bool {
        self.nodes.len() + self.edges.len() > 1
    }
}

impl Instance {
    /// Adds `signals` to the weights of the nodes and edges.
    pub fn with_signals(mut self, signals: impl IntoIterator<Item = Signal>) -> Result<Self, Error> {
        self.signals = signals.into_iter().collect();
        let mut ids = HashSet::new();
        for (index, signal) in self.signals.iter_mut().enumerate() {
            signal.weight = check::finite(signal.weight, format_args!("signals[{index}].weight"))?;
            if !ids.insert(signal.id.clone()) {
                return Err(Error::invalid(
                    format_args!("signals[{index}].id"),
                    format_args!("`{}` is listed twice", signal.id),
                ));
            }
            let counts = [("node", self.network.nodes().len()), ("edge", self.network.edges().len())];
            for (carriers, (kind, count)) in [&mut signal.nodes, &mut signal.edges].into_iter().zip(counts) {
                carriers.sort_unstable();
                carriers.dedup();
                if let Some(last) = carriers.last().filter(|&&last| last >= count) {
                    return Err(Error::invalid(
                        format_args!("signals[{index}]"),
                        format_args!("there is no {kind} {last}"),
                    ));
                }
            }
            if signal.weight < 0.0 && signal.is_shared() {
                let message = format!("the negative signal `{}` is shared; give each node and edge its own", signal.id);
                return Err(Error::invalid(format_args!("signals[{index}].weight"), message));
            }
        }
        Ok(self)
    }

    /// The signals.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }
}
