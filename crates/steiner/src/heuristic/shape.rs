//! A tree laid out in preorder, so that every subtree is a range of places.

use std::ops::Range;

use crate::{NONE, Problem, Tree, refill};

#[derive(Debug, Clone, Copy, Default)]
pub struct Place {
    pub node: u32,
    /// The place of the parent; `NONE` at the top.
    pub parent: u32,
    /// Where the subtree ends.
    pub end: u32,
    /// The cost of the edge to the parent.
    pub cost: f64,
    /// False where the tree only passes through. A *key path* runs from one key node to the next.
    pub is_key: bool,
}

#[derive(Debug, Default)]
pub struct Shape {
    pub places: Vec<Place>,
    /// Each node's place, or `NONE`.
    pub place_of: Vec<u32>,
    sizes: Vec<u32>,
}

impl Shape {
    pub fn set(&mut self, problem: &Problem, tree: &Tree) {
        let parent_of = |node: u32, edge: u32| {
            let [a, b] = problem.ends[edge as usize];
            (a ^ b ^ node) as usize
        };
        let links = || tree.nodes[1..].iter().zip(&tree.edges);
        refill(&mut self.sizes, problem.node_count(), 1);
        for (&node, &edge) in links().rev() {
            self.sizes[parent_of(node, edge)] += self.sizes[node as usize];
        }
        refill(&mut self.place_of, problem.node_count(), NONE);
        let top = Place { node: tree.nodes[0], parent: NONE, end: 1, cost: 0.0, is_key: true };
        refill(&mut self.places, tree.nodes.len(), top);
        self.place_of[top.node as usize] = 0;
        for (&node, &edge) in links() {
            let parent = self.place_of[parent_of(node, edge)];
            let (size, cost) = (self.sizes[node as usize], problem.costs[edge as usize]);
            let above = &mut self.places[parent as usize];
            let place = above.end;
            above.end += size;
            above.is_key |= place > parent + 1 || problem.prizes[above.node as usize] > cost.min(above.cost);
            self.places[place as usize] = Place { node, parent, end: place + 1, cost, is_key: size == 1 };
            self.place_of[node as usize] = place;
        }
    }

    pub fn subtree(&self, place: u32) -> Range<u32> {
        place..self.places[place as usize].end
    }

    pub fn children(&self, place: u32) -> impl Iterator<Item = u32> {
        let within = move |next: u32| Some(next).filter(|next| self.subtree(place).contains(next));
        std::iter::successors(within(place + 1), move |&child| within(self.subtree(child).end))
    }
}
