//! From a node's id to its number.

use foldhash::HashMap;

use super::NodeId;

/// The most bytes of a short text; Ensembl's ids have as many.
const SHORT: usize = 15;

/// An id in the form that its table wants.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    Small(usize),
    /// The text, padded, and then its length.
    Short([u8; SHORT + 1]),
    Other(&'a NodeId),
}

/// Small whole numbers are looked up in an array, which on a large graph is several times as fast as hashing.
/// Short texts stand in their table itself, which saves a second wait for memory.
#[derive(Debug, Clone, Default)]
pub struct Positions {
    /// One more than the position of each number, and 0 for one that is no id.
    of_small: Vec<u32>,
    /// The numbers below this are small.
    room: usize,
    of_short: HashMap<[u8; SHORT + 1], u32>,
    of_others: HashMap<NodeId, u32>,
    pub has_text: bool,
}

/// It follows from the nodes, which are compared.
impl PartialEq for Positions {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Positions {
    /// For a graph of about this many nodes and edges.
    pub fn new(size: usize) -> Self {
        Self { room: 4 * size + 1024, ..Self::default() }
    }

    /// The key holds until the next insertion.
    #[inline]
    pub fn key<'a>(&self, id: &'a NodeId) -> Key<'a> {
        match id {
            &NodeId::Number(number) if (0..self.room as i64).contains(&number) => Key::Small(number as usize),
            NodeId::Text(text) if text.len() <= SHORT => {
                let mut key = [0; SHORT + 1];
                key[..text.len()].copy_from_slice(text.as_bytes());
                key[SHORT] = text.len() as u8;
                Key::Short(key)
            }
            _ => Key::Other(id),
        }
    }

    #[inline(always)]
    pub fn of_key(&self, key: &Key) -> Option<usize> {
        match key {
            Key::Small(number) => (*self.of_small.get(*number)? as usize).checked_sub(1),
            Key::Short(text) => self.of_short.get(text).map(|&position| position as usize),
            Key::Other(id) => self.of_others.get(id).map(|&position| position as usize),
        }
    }

    #[inline]
    pub fn get(&self, id: &NodeId) -> Option<usize> {
        self.of_key(&self.key(id))
    }

    /// `id` must be new.
    pub fn insert(&mut self, id: &NodeId, position: u32) {
        self.has_text |= matches!(id, NodeId::Text(_));
        // Numbers that count on stay small, also where the size was not known.
        if self.of_others.is_empty() {
            self.room = self.room.max(2 * position as usize);
        }
        match self.key(id) {
            Key::Small(number) => {
                self.of_small.resize(self.of_small.len().max(number + 1), 0);
                self.of_small[number] = position + 1;
            }
            Key::Short(text) => _ = self.of_short.insert(text, position),
            Key::Other(id) => _ = self.of_others.insert(id.clone(), position),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_id_is_found_as_the_array_grows() {
        let texts = ["7", "7\0", "", "ENSG00000125538", "ENSG000001255381"].map(NodeId::from);
        let ids: Vec<NodeId> = (0..2000).chain([5000, -1]).chain(2000..4000).map(NodeId::from).chain(texts).collect();
        let mut positions = Positions::new(0);
        (0..).zip(&ids).for_each(|(position, id)| positions.insert(id, position));
        assert!(ids.iter().enumerate().all(|(position, id)| positions.get(id) == Some(position)));
        assert_eq!([4500.into(), "8".into()].map(|id| positions.get(&id)), [None, None]);
    }
}
