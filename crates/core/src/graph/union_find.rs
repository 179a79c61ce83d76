//! Disjoint sets.

/// Disjoint sets of the numbers `0..count`, which can be reset without allocating.
#[derive(Debug, Clone, Default)]
pub struct UnionFind {
    /// The parent of a member, or minus the size of the set at its representative.
    parent: Vec<i32>,
    sets: usize,
}

impl UnionFind {
    /// `count` sets of one member each.
    pub fn new(count: usize) -> Self {
        Self { parent: vec![-1; count], sets: count }
    }

    /// Starts again with `count` sets of one member each.
    pub fn reset(&mut self, count: usize) {
        self.parent.clear();
        self.parent.resize(count, -1);
        self.sets = count;
    }

    /// The representative of the set that holds `member`.
    #[inline]
    pub fn find(&mut self, mut member: usize) -> usize {
        while let Ok(parent) = usize::try_from(self.parent[member]) {
            let Ok(grandparent) = usize::try_from(self.parent[parent]) else { return parent };
            self.parent[member] = grandparent as i32;
            member = grandparent;
        }
        member
    }

    /// Merges the sets of `a` and `b`; false if they were one already.
    #[inline]
    pub fn union(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return false;
        }
        let (larger, smaller) = if self.parent[a] <= self.parent[b] { (a, b) } else { (b, a) };
        self.parent[larger] += self.parent[smaller];
        self.parent[smaller] = larger as i32;
        self.sets -= 1;
        true
    }

    /// The number of sets.
    pub fn set_count(&self) -> usize {
        self.sets
    }
}
