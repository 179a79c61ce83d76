//! The user's names for the elements, those that the user has fixed, and faults told in these names.

use itertools::Itertools;
use robnet_core::graph::{Adjacency, ShortestPaths, UnionFind};
use robnet_core::network::{Network, find_listed};
use robnet_core::{Error, NodeId};

use crate::matroid::{Bases, Kind};
use crate::set::{FeasibleSet, indicator};

/// A longer list of nodes is cut short in a message.
const MOST_NAMED: usize = 12;

/// The ids of the edges or items of an instance, and which of them are required or excluded.
///
/// A list names an element by its id, or by its position if it has none.
#[derive(Debug, Clone, PartialEq)]
pub struct Roster {
    noun: &'static str,
    count: usize,
    /// As far as the last element that has an id.
    ids: Vec<Option<NodeId>>,
    required: Vec<usize>,
    excluded: Vec<usize>,
}

impl Roster {
    pub(crate) fn of_items(count: usize) -> Self {
        Self { noun: "item", count, ids: Vec::new(), required: Vec::new(), excluded: Vec::new() }
    }

    pub(crate) fn of_edges<N, E>(network: &Network<N, E>) -> Self {
        let count = network.ends().len();
        let named = (0..count).rfind(|&edge| network.edge_id(edge).is_some()).map_or(0, |last| last + 1);
        let ids = (0..named).map(|edge| network.edge_id(edge).cloned()).collect();
        Self { noun: "edge", ids, ..Self::of_items(count) }
    }

    /// The id of `element`, if it has one.
    pub fn id(&self, element: usize) -> Option<&NodeId> {
        self.ids.get(element)?.as_ref()
    }

    /// How a list names `element`.
    pub fn reference(&self, element: usize) -> NodeId {
        self.id(element).cloned().unwrap_or_else(|| element.into())
    }

    /// The elements that a solution, or its first stage, must have; ascending.
    pub fn required(&self) -> &[usize] {
        &self.required
    }

    /// The elements that nothing may use, ascending.
    pub fn excluded(&self) -> &[usize] {
        &self.excluded
    }

    /// Whether any element is required or excluded.
    pub fn is_fixed(&self) -> bool {
        !self.required.is_empty() || !self.excluded.is_empty()
    }

    /// The required and the excluded elements as JSON lists them.
    pub fn lists(&self) -> [Vec<NodeId>; 2] {
        [&self.required, &self.excluded].map(|list| list.iter().map(|&element| self.reference(element)).collect())
    }

    /// The positions of the elements that the list `key` names.
    pub fn find(&self, names: impl IntoIterator<Item = impl Into<NodeId>>, key: &str) -> Result<Vec<usize>, Error> {
        find_listed(names, self.count, |element| self.id(element), self.noun, key)
    }

    pub(crate) fn set_ids(&mut self, ids: impl IntoIterator<Item = Option<NodeId>>) -> Result<(), Error> {
        let mut ids = ids.into_iter().collect_vec();
        if self.noun == "edge" {
            return Err(Error::invalid("id", "edges get their ids with the graph"));
        }
        if ids.len() != self.count {
            return Err(Error::invalid("id", format_args!("there are {} for {} items", ids.len(), self.count)));
        }
        ids.truncate(ids.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        self.ids = ids;
        Ok(())
    }

    pub(crate) fn require(
        &mut self,
        names: impl IntoIterator<Item = impl Into<NodeId>>,
        set: &FeasibleSet,
    ) -> Result<(), Error> {
        let key = format!("required_{}s", self.noun);
        let found = self.find(names, &key)?;
        if !found.is_empty() && !set.takes_required() {
            return Err(Error::invalid(key, "a path, a flow or a linear program cannot have required elements"));
        }
        self.required = self.required.iter().copied().chain(found).sorted().dedup().collect();
        Ok(())
    }

    pub(crate) fn exclude(&mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<(), Error> {
        let found = self.find(names, &format!("excluded_{}s", self.noun))?;
        self.excluded = self.excluded.iter().copied().chain(found).sorted().dedup().collect();
        Ok(())
    }

    /// Passes if every element of the list `key` exists.
    pub(crate) fn check_known(&self, chosen: &[usize], key: &str) -> Result<(), Error> {
        let Self { noun, count, .. } = self;
        chosen.iter().find_position(|&element| element >= count).map_or(Ok(()), |(at, element)| {
            let message = format!("there is no {noun} {element}; the {count} {noun}s count from 0");
            Err(Error::invalid(format_args!("{key}[{at}]"), message))
        })
    }
}

/// Tells what is wrong with a choice, or with all choices, in the user's names.
pub(crate) struct Narrator<'a, N, E> {
    pub roster: &'a Roster,
    pub network: Option<&'a Network<N, E>>,
    /// The solutions, with or without the excluded elements.
    pub set: &'a FeasibleSet,
}

impl<N, E> Narrator<'_, N, E> {
    fn name(&self, element: usize) -> String {
        let id = self.roster.id(element).map_or_else(|| element.to_string(), |id| format!("`{id}`"));
        match self.network.map(|network| network.ends()[element].map(|end| network.id(end as usize))) {
            Some([a, b]) => format!("edge {id} ({a} – {b})"),
            None => format!("item {id}"),
        }
    }

    fn tree_network(&self) -> Option<&Network<N, E>> {
        self.network.filter(|_| matches!(self.set, FeasibleSet::Bases(Bases { kind: Kind::Graphic { .. }, .. })))
    }

    /// Why the distinct `elements` cannot be part of one basis.
    fn dependence(&self, elements: &[usize]) -> Option<String> {
        let FeasibleSet::Bases(bases) = self.set else { return None };
        let independent = bases.greedy(elements.iter().copied());
        let is_independent = indicator(self.roster.count, &independent);
        let culprit = *elements.iter().find(|&&element| !is_independent[element])?;
        let Some(network) = self.tree_network() else {
            return Some(format!("{} is one too many beside the others", self.name(culprit)));
        };
        let forest = independent.iter().map(|&edge| network.ends()[edge]).collect_vec();
        let [start, end] = network.ends()[culprit].map(|end| end as usize);
        let mut search = ShortestPaths::default();
        search.run(&Adjacency::undirected(network.nodes().len(), &forest), [start], |_| 1.0);
        let cross = |node: &mut usize, edge: usize| {
            *node ^= (forest[edge][0] ^ forest[edge][1]) as usize;
            Some(*node)
        };
        let nodes = [start].into_iter().chain(search.path_to(end)?.into_iter().scan(start, cross)).collect_vec();
        let more = if nodes.len() > MOST_NAMED { ", ..." } else { "" };
        let nodes = nodes.iter().take(MOST_NAMED).map(|&node| network.id(node)).join(", ");
        Some(format!("{} closes the cycle {nodes}{more}", self.name(culprit)))
    }

    /// Two nodes that `edges` leave apart, if a spanning tree is wanted.
    fn separated(&self, edges: impl Iterator<Item = usize>) -> Option<[&NodeId; 2]> {
        let network = self.tree_network()?;
        let mut joined = UnionFind::new(network.nodes().len());
        edges.map(|edge| network.ends()[edge]).for_each(|[a, b]| _ = joined.union(a as usize, b as usize));
        let apart = (1..network.nodes().len()).find(|&node| joined.find(node) != joined.find(0))?;
        Some([network.id(apart), network.id(0)])
    }

    /// How the required elements contradict each other or the excluded ones, if that is evident.
    pub fn contradiction(&self) -> Option<String> {
        let Roster { required, excluded, noun, .. } = self.roster;
        match required.iter().find(|element| excluded.binary_search(element).is_ok()) {
            Some(&element) => Some(format!("{} is both required and excluded", self.name(element))),
            None if required.is_empty() => None,
            None => self.dependence(required).map(|fault| format!("among the required {noun}s, {fault}")),
        }
    }

    /// Why there is no solution, once that is known.
    pub fn why_infeasible(&self) -> String {
        let Roster { excluded, noun, count, .. } = self.roster;
        if let Some(reason) = self.contradiction() {
            return reason;
        }
        let usable = (0..*count).filter(|element| excluded.binary_search(element).is_err());
        let lack = match (self.separated(usable), self.set, self.network) {
            (Some([a, b]), ..) => format!("no edges connect `{a}` to `{b}`"),
            (_, FeasibleSet::Paths(paths), Some(network)) => {
                format!("no path leads from `{}` to `{}`", network.id(paths.source()), network.id(paths.target()))
            }
            (_, FeasibleSet::Bases(bases), _) => format!("no {} {noun}s can be chosen together", bases.size()),
            (_, FeasibleSet::Knapsack(knapsack), _) => {
                let row = knapsack.constraint();
                format!("no choice of items has a weight {} {}", row.sense, knapsack.limit())
            }
            (_, FeasibleSet::Assignments(_), _) => "no assignment gives every row a column of its own".to_owned(),
            (_, FeasibleSet::Continuous(_), Some(_)) => "no flow within the capacities meets the supplies".to_owned(),
            _ => "the rows cannot all be satisfied".to_owned(),
        };
        if self.roster.is_fixed() { format!("{lack}, given the required and excluded {noun}s") } else { lack }
    }

    /// Why `chosen`, which has failed [`FeasibleSet::check`] with `fault`, is no solution.
    pub fn explain(&self, chosen: &[usize], fault: Error) -> Error {
        let Roster { required, excluded, count, .. } = self.roster;
        if chosen.iter().any(|element| element >= count) {
            return fault;
        }
        let is_chosen = indicator(*count, chosen);
        let told =
            |element: Option<&usize>, what: &str| element.map(|&element| format!("{} {what}", self.name(element)));
        let reason = told(chosen.iter().duplicates().next(), "is listed twice")
            .or_else(|| told(excluded.iter().find(|&&element| is_chosen[element]), "is excluded"))
            .or_else(|| told(required.iter().find(|&&element| !is_chosen[element]), "is required, but missing"))
            .or_else(|| self.tree_network().and_then(|_| self.dependence(chosen)))
            .or_else(|| {
                self.separated(chosen.iter().copied()).map(|[a, b]| format!("`{a}` is not connected to `{b}`"))
            });
        reason.map_or(fault, Error::InfeasibleSolution)
    }
}

/// The keys of an instance that fix elements.
#[doc(hidden)]
#[derive(Default)]
pub struct Lists {
    /// `required_edges` and `excluded_edges`.
    pub edges: [Vec<NodeId>; 2],
    /// `required_items` and `excluded_items`.
    pub items: [Vec<NodeId>; 2],
}

impl Lists {
    pub fn of(roster: &Roster) -> Self {
        match roster.noun {
            "edge" => Self { edges: roster.lists(), ..Self::default() },
            _ => Self { items: roster.lists(), ..Self::default() },
        }
    }

    /// The required and the excluded elements. Fails if the keys of the other kind of element are used.
    pub fn take(self, roster: &Roster) -> Result<[Vec<NodeId>; 2], Error> {
        let (own, foreign, other) =
            if roster.noun == "edge" { (self.edges, self.items, "item") } else { (self.items, self.edges, "edge") };
        match foreign.iter().zip(["required", "excluded"]).find(|(list, _)| !list.is_empty()) {
            Some((_, verb)) => Err(Error::invalid(
                format_args!("{verb}_{other}s"),
                format_args!("this instance has no {other}s; use `{verb}_{}s`", roster.noun),
            )),
            None => Ok(own),
        }
    }
}
