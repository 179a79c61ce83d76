//! The solutions that have some elements and lack others, as a set of the same kind with the same element numbers.

use itertools::Itertools;

use super::{Constraint, FeasibleSet, Knapsack, Paths, Relation};
use crate::matroid::Bases;

/// Elements whose value is decided, for the sets whose structure cannot say so.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Decided {
    pub required: Vec<usize>,
    pub excluded: Vec<usize>,
}

impl Decided {
    /// `chosen` is ascending.
    pub fn check(&self, chosen: &[usize]) -> Result<(), String> {
        let is_chosen = |element: &&usize| chosen.binary_search(element).is_ok();
        match (self.excluded.iter().find(is_chosen), self.required.iter().find(|element| !is_chosen(element))) {
            (Some(element), _) => Err(format!("element {element} is excluded")),
            (_, Some(element)) => Err(format!("element {element} is required")),
            _ => Ok(()),
        }
    }

    #[cfg_attr(not(feature = "lp"), allow(dead_code))]
    pub fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let row = |elements: &[usize], sense, rhs| {
            Constraint::new(elements.iter().sorted().dedup().map(|&element| (element, 1.0)), sense, rhs)
        };
        let none = (!self.excluded.is_empty()).then(|| row(&self.excluded, Relation::AtMost, 0.0));
        self.required.iter().map(move |&element| row(&[element], Relation::AtLeast, 1.0)).chain(none)
    }
}

impl FeasibleSet {
    /// The same set with a place for decided elements, if it had none.
    fn restrictable(&self) -> Self {
        match self {
            Self::Unconstrained(count) => Self::Knapsack(Knapsack::packing(vec![0.0; *count], 0.0)),
            other => other.clone(),
        }
    }

    /// The solutions that use none of `excluded`. In a graph those become loops.
    pub(crate) fn without(&self, excluded: &[usize]) -> Self {
        let mut set = self.restrictable();
        match &mut set {
            Self::Unconstrained(_) => {}
            Self::Bases(bases) => *bases = bases.without(excluded),
            Self::Knapsack(knapsack) => knapsack.decided.excluded.extend(excluded),
            Self::Binary(program) => program.decided.excluded.extend(excluded),
            Self::Continuous(program) => excluded.iter().for_each(|&element| program.capacities[element] = 0.0),
            Self::Assignments(assignments) => assignments.exclude(excluded),
            Self::Paths(paths) => {
                let mut ends = paths.ends().to_vec();
                excluded.iter().for_each(|&edge| ends[edge] = [ends[edge][0]; 2]);
                *paths = Paths::new(paths.node_count(), ends, paths.is_directed(), paths.source(), paths.target());
            }
        }
        set
    }

    /// Whether [`with_all`](Self::with_all) applies. A path through given edges is NP-hard to find.
    pub(crate) fn takes_required(&self) -> bool {
        !matches!(self, Self::Paths(_) | Self::Continuous(_))
    }

    /// The solutions that use all of the distinct `required` elements.
    pub(crate) fn with_all(&self, required: &[usize]) -> Self {
        let mut set = self.restrictable();
        match &mut set {
            Self::Unconstrained(_) | Self::Paths(_) | Self::Continuous(_) => {}
            Self::Bases(bases) => {
                let count = bases.element_count();
                *bases = bases.with_all(required).unwrap_or_else(|| Bases::selections(count, count + 1));
            }
            Self::Knapsack(knapsack) => knapsack.decided.required.extend(required),
            Self::Binary(program) => program.decided.required.extend(required),
            Self::Assignments(assignments) => assignments.require(required),
        }
        set
    }
}
