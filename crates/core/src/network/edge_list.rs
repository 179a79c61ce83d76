//! The edges of a file, with each name of an end stored once.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::positions::Positions;
use super::{EdgeRecord, Network, NodeId};
use crate::{Error, check};

/// The ends of this many edges are looked up in one loop, so that the processor waits for their memory all at once.
const BATCH: usize = 256;

/// What serde reads and writes as a list of [`EdgeRecord`]s, in a third of their memory.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct EdgeList<E> {
    pub(super) names: Vec<NodeId>,
    /// Positions in `names`.
    pub(super) ends: Vec<[u32; 2]>,
    pub(super) data: Vec<E>,
    /// As far as the last edge that has an id.
    pub(super) ids: Vec<Option<NodeId>>,
}

impl<E> Default for EdgeList<E> {
    fn default() -> Self {
        Self { names: Vec::new(), ends: Vec::new(), data: Vec::new(), ids: Vec::new() }
    }
}

impl<E> EdgeList<E> {
    /// Names come in the order of their first mention. `expected` is a guess at the number of `records`.
    pub(super) fn gather(mut records: impl Iterator<Item = EdgeRecord<E>>, expected: usize) -> Result<Self, Error> {
        let expected = expected.min(check::MAX_EDGES);
        let mut list =
            Self { ends: Vec::with_capacity(expected), data: Vec::with_capacity(expected), ..Self::default() };
        let mut positions = Positions::new(expected);
        let (mut batch, mut known) = (Vec::new(), Vec::new());
        loop {
            batch.extend(records.by_ref().take(BATCH));
            check::count(list.ends.len() + batch.len(), 0, check::MAX_EDGES, "number of edges")?;
            let is_last = batch.len() < BATCH;
            let keys: Vec<_> =
                batch.iter().map(|edge| [positions.key(&edge.source), positions.key(&edge.target)]).collect();
            known.extend(keys.iter().map(|[source, target]| [positions.of_key(source), positions.of_key(target)]));
            for (edge, [source, target]) in batch.drain(..).zip(known.drain(..)) {
                let mut end = |id, known: Option<usize>| known.map_or_else(|| list.mention(id, &mut positions), Ok);
                let ends = [end(edge.source, source)? as u32, end(edge.target, target)? as u32];
                if edge.id.is_some() {
                    list.ids.resize(list.ends.len(), None);
                    list.ids.push(edge.id);
                }
                list.ends.push(ends);
                list.data.push(edge.data);
            }
            if is_last {
                return Ok(list);
            }
        }
    }

    fn mention(&mut self, id: NodeId, positions: &mut Positions) -> Result<usize, Error> {
        if let Some(position) = positions.get(&id) {
            return Ok(position);
        }
        let position = self.names.len();
        check::count(position + 1, 0, check::MAX_NODES, "number of nodes")?;
        positions.insert(&id, position as u32);
        self.names.push(id);
        Ok(position)
    }

    /// The path of the first end that is the name at `position`.
    pub(super) fn first_mention(ends: &[[u32; 2]], position: usize) -> String {
        let at = ends.as_flattened().iter().position(|&end| end as usize == position).unwrap_or_default();
        format!("edges[{}].{}", at / 2, ["source", "target"][at % 2])
    }
}

impl<N, E: Clone> From<&Network<N, E>> for EdgeList<E> {
    fn from(network: &Network<N, E>) -> Self {
        let names = network.nodes.iter().map(|node| node.id.clone()).collect();
        Self { names, ends: network.ends.clone(), data: network.edges.clone(), ids: network.edge_ids.clone() }
    }
}

impl<E: Serialize> Serialize for EdgeList<E> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.ends.iter().zip(&self.data).enumerate().map(|(edge, (ends, data))| {
            let [source, target] = ends.map(|end| &self.names[end as usize]);
            EdgeRecord { id: self.ids.get(edge).cloned().flatten(), ..EdgeRecord::new(source, target, data) }
        }))
    }
}

impl<'de, E: Deserialize<'de>> Deserialize<'de> for EdgeList<E> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(Records(PhantomData))
    }
}

struct Records<E>(PhantomData<E>);

impl<'de, E: Deserialize<'de>> Visitor<'de> for Records<E> {
    type Value = EdgeList<E>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list of edges")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let expected = input.size_hint().unwrap_or(0);
        let records = std::iter::from_fn(|| input.next_element().transpose());
        itertools::process_results(records, |records| EdgeList::gather(records, expected))?.map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::NodeRecord;

    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
    struct Length {
        length: usize,
    }

    #[test]
    fn every_record_survives_the_batches() {
        let record = |at: usize| {
            let edge = EdgeRecord::new(at % 300, format!("n{}", at / 2), Length { length: at });
            if at == BATCH { edge.with_id("named") } else { edge }
        };
        for count in [0, 1, BATCH, 3 * BATCH + 1] {
            let records: Vec<_> = (0..count).map(record).collect();
            let json = serde_json::to_string(&records).unwrap();
            let network =
                Network::from_lists([NodeRecord::new("n1", ())], serde_json::from_str(&json).unwrap()).unwrap();
            assert_eq!((network.id(0), network.edge_records()), (&"n1".into(), records));
            assert_eq!(serde_json::to_string(&EdgeList::from(&network)).unwrap(), json);
        }
    }
}
