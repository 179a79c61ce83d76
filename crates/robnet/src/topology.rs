//! A problem's graph with the types of its data hidden.

use robnet_core::NodeId;
use robnet_core::network::Network;

pub trait Topology {
    fn node_count(&self) -> usize;
    fn id(&self, node: usize) -> &NodeId;
    fn position(&self, id: &NodeId) -> Option<usize>;
    fn ends(&self) -> &[[u32; 2]];
}

impl<N, E> Topology for Network<N, E> {
    fn node_count(&self) -> usize {
        self.nodes().len()
    }

    fn id(&self, node: usize) -> &NodeId {
        self.id(node)
    }

    fn position(&self, id: &NodeId) -> Option<usize> {
        self.position(id)
    }

    fn ends(&self) -> &[[u32; 2]] {
        self.ends()
    }
}
