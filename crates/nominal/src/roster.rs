//! The user's names for the elements, those that the user has fixed, and faults told in these names.

use itertools::Itertools;
use robnet_core::graph::{Adjacency, ShortestPaths, UnionFind};
use robnet_core::network::{Network, find_listed};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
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
    /// The ids of the nodes and the ends of the edges; none for items.
    nodes: Vec<NodeId>,
    ends: Vec<[u32; 2]>,
    /// As far as the last element that has an id.
    ids: Vec<Option<NodeId>>,
    required: Vec<usize>,
    excluded: Vec<usize>,
}

impl Roster {
    pub(crate) fn of_items(count: usize) -> Self {
        let (nodes, ends, ids) = Default::default();
        Self { noun: "item", count, nodes, ends, ids, required: Vec::new(), excluded: Vec::new() }
    }

    pub(crate) fn of_edges<N, E>(network: &Network<N, E>) -> Self {
        let count = network.ends().len();
        let named = (0..count).rfind(|&edge| network.edge_id(edge).is_some()).map_or(0, |last| last + 1);
        let ids = (0..named).map(|edge| network.edge_id(edge).cloned()).collect();
        let nodes = network.nodes().iter().map(|node| node.id.clone()).collect();
        Self { noun: "edge", nodes, ends: network.ends().to_vec(), ids, ..Self::of_items(count) }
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

    pub(crate) fn edge_indices<Ix: IndexType>(&self, chosen: &[usize]) -> Vec<EdgeIndex<Ix>> {
        let index = |edge: usize| self.id(edge).and_then(NodeId::index::<usize>).map_or(edge, NodeIndex::index);
        chosen.iter().filter(|&&edge| edge < self.ends.len()).map(|&edge| EdgeIndex::new(index(edge))).collect()
    }

    pub(crate) fn node_indices<Ix: IndexType>(&self, chosen: &[usize]) -> Vec<NodeIndex<Ix>> {
        let ends = chosen.iter().filter_map(|&edge| self.ends.get(edge)).flatten();
        ends.filter_map(|&end| self.nodes[end as usize].index()).sorted().dedup().collect()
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

    /// Passes if `other` has the same elements: as many, and edges between nodes of the same ids.
    pub(crate) fn check_same(&self, other: &Self) -> Result<(), Error> {
        let Self { noun, count, .. } = self;
        if (other.noun, other.count) != (noun, *count) {
            let message = format!("the other instance has {} {}s, not {count} {noun}s", other.count, other.noun);
            return Err(Error::invalid(format_args!("{noun}s"), message));
        }
        let ends = |roster: &Self, edge: usize| roster.ends[edge].map(|end| roster.nodes[end as usize].clone());
        (0..self.ends.len()).find(|&edge| ends(self, edge) != ends(other, edge)).map_or(Ok(()), |edge| {
            let [[a, b], [c, d]] = [self, other].map(|roster| ends(roster, edge));
            let message = format!("it joins `{c}` and `{d}` in the other network, not `{a}` and `{b}`");
            Err(Error::invalid(format_args!("edges[{edge}]"), message))
        })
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
pub(crate) struct Narrator<'a> {
    pub roster: &'a Roster,
    /// The solutions, with or without the excluded elements.
    pub set: &'a FeasibleSet,
}

impl Narrator<'_> {
    fn name(&self, element: usize) -> String {
        let id = self.roster.id(element).map_or_else(|| element.to_string(), |id| format!("`{id}`"));
        match self.roster.ends.get(element).map(|ends| ends.map(|end| &self.roster.nodes[end as usize])) {
            Some([a, b]) => format!("edge {id} ({a} – {b})"),
            None => format!("item {id}"),
        }
    }

    fn is_tree(&self) -> bool {
        matches!(self.set, FeasibleSet::Bases(Bases { kind: Kind::Graphic { .. }, .. })) && self.roster.noun == "edge"
    }

    /// Why the distinct `elements` cannot be part of one basis.
    fn dependence(&self, elements: &[usize]) -> Option<String> {
        let FeasibleSet::Bases(bases) = self.set else { return None };
        let independent = bases.greedy(elements.iter().copied());
        let is_independent = indicator(self.roster.count, &independent);
        let culprit = *elements.iter().find(|&&element| !is_independent[element])?;
        if !self.is_tree() {
            return Some(format!("{} is one too many beside the others", self.name(culprit)));
        }
        let Roster { nodes: ids, ends, .. } = self.roster;
        let forest = independent.iter().map(|&edge| ends[edge]).collect_vec();
        let [start, end] = ends[culprit].map(|end| end as usize);
        let mut search = ShortestPaths::default();
        search.run(&Adjacency::undirected(ids.len(), &forest), [start], |_| 1.0);
        let cross = |node: &mut usize, edge: usize| {
            *node ^= (forest[edge][0] ^ forest[edge][1]) as usize;
            Some(*node)
        };
        let nodes = [start].into_iter().chain(search.path_to(end)?.into_iter().scan(start, cross)).collect_vec();
        let more = if nodes.len() > MOST_NAMED { ", ..." } else { "" };
        let nodes = nodes.iter().take(MOST_NAMED).map(|&node| &ids[node]).join(", ");
        Some(format!("{} closes the cycle {nodes}{more}", self.name(culprit)))
    }

    /// Two nodes that `edges` leave apart, if a spanning tree is wanted.
    fn separated(&self, edges: impl Iterator<Item = usize>) -> Option<[&NodeId; 2]> {
        let Roster { nodes, ends, .. } = Some(self.roster).filter(|_| self.is_tree())?;
        let mut joined = UnionFind::new(nodes.len());
        edges.map(|edge| ends[edge]).for_each(|[a, b]| _ = joined.union(a as usize, b as usize));
        let apart = (1..nodes.len()).find(|&node| joined.find(node) != joined.find(0))?;
        Some([&nodes[apart], &nodes[0]])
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
        let Roster { excluded, noun, count, nodes, .. } = self.roster;
        if let Some(reason) = self.contradiction() {
            return reason;
        }
        let usable = (0..*count).filter(|element| excluded.binary_search(element).is_err());
        let lack = match (self.separated(usable), self.set, nodes.is_empty()) {
            (Some([a, b]), ..) => format!("`{a}` cannot be connected to `{b}`"),
            (_, FeasibleSet::Paths(paths), false) => {
                format!("no path leads from `{}` to `{}`", nodes[paths.source()], nodes[paths.target()])
            }
            (_, FeasibleSet::Bases(bases), _) => format!("no {} {noun}s can be chosen together", bases.size()),
            (_, FeasibleSet::Knapsack(knapsack), _) => {
                let row = knapsack.constraint();
                format!("no choice of items has a weight {} {}", row.sense, knapsack.limit())
            }
            (_, FeasibleSet::Assignments(_), _) => "no assignment gives every row a column of its own".to_owned(),
            (_, FeasibleSet::Continuous(_), false) => "no flow within the capacities meets the supplies".to_owned(),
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
            .or_else(|| self.is_tree().then(|| self.dependence(chosen)).flatten())
            .or_else(|| {
                self.separated(chosen.iter().copied()).map(|[a, b]| format!("`{a}` is not connected to `{b}`"))
            });
        match (reason, self.set.cardinality().filter(|&size| size != chosen.len())) {
            (Some(reason), Some(size)) => {
                Error::InfeasibleSolution(format!("it has {} elements, and needs {size}: {reason}", chosen.len()))
            }
            (reason, _) => reason.map_or(fault, Error::InfeasibleSolution),
        }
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
