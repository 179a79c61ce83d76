//! The names of the elements, and the ones that the first stage must have or that no stage may use.

use robnet_core::network::Network;
use robnet_core::{Error, NodeId};

use super::{Distance, Encoding, Plan, Problem};
use crate::Nominal;
use crate::roster::{Narrator, Roster};
use crate::set::FeasibleSet;
use crate::uncertainty::{CostSet, Uncertainty};

impl Problem {
    /// A problem without recovery, whose first stage is free of charge and has the elements that `nominal` requires.
    pub fn of_nominal(nominal: &Nominal, uncertainty: Uncertainty, distance: Distance) -> Result<Self, Error> {
        let (roster, costs) =
            (nominal.roster().clone(), CostSet::new(nominal.costs(), nominal.deviations(), uncertainty)?);
        let set = if roster.is_fixed() { nominal.whole.without(roster.excluded()) } else { nominal.whole.clone() };
        let mut problem = Self { roster, ..Self::new(set, vec![0.0; nominal.elements().len()], costs, distance) };
        problem.restrict_first().map(|()| problem)
    }

    /// The ids of the elements, and those that are required or excluded.
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// What the first stage may choose.
    pub fn first_set(&self) -> &FeasibleSet {
        self.first_set.as_ref().unwrap_or(&self.set)
    }

    /// Takes the elements for the edges of `network`, before any is required or excluded.
    pub fn set_network<N, E>(&mut self, network: &Network<N, E>) {
        self.roster = Roster::of_edges(network);
    }

    /// Gives each item an id, or none.
    pub fn set_ids(&mut self, ids: impl IntoIterator<Item = Option<NodeId>>) -> Result<(), Error> {
        self.roster.set_ids(ids)
    }

    /// The first stage must have these elements, each named by its id or else by its position.
    pub fn require(&mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<(), Error> {
        self.roster.require(names, &self.set)?;
        self.restrict_first()
    }

    /// No stage may use these elements.
    pub fn exclude(&mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<(), Error> {
        let before = self.roster.excluded().len();
        self.roster.exclude(names)?;
        if self.roster.excluded().len() > before {
            self.set = self.set.without(self.roster.excluded());
        }
        self.restrict_first()
    }

    fn restrict_first(&mut self) -> Result<(), Error> {
        let required = self.roster.required();
        self.first_set = (!required.is_empty()).then(|| self.set.with_all(required));
        let given = self.initial.as_ref().map(|plan| super::Choice::encode(plan, &self.set));
        given.filter(|_| self.roster.is_fixed()).map_or(Ok(()), |initial| self.set_initial(&initial))
    }

    fn narrator(&self) -> Narrator<'_> {
        Narrator { roster: &self.roster, set: &self.set }
    }

    /// Why there is no solution, if the required and excluded elements alone show it.
    pub fn contradiction(&self) -> Option<String> {
        self.narrator().contradiction()
    }

    /// Why there is no solution, in the user's names, once a solve has found none.
    pub fn why_infeasible(&self) -> String {
        self.narrator().why_infeasible()
    }

    /// The first stage, or [`Error::InfeasibleSolution`] with its fault in the user's names.
    pub(super) fn decode_first(&self, initial: &impl Encoding) -> Result<Plan, Error> {
        initial.decode(self.first_set()).map_err(|fault| match initial.listed(&self.set) {
            Some(chosen) => self.narrator().explain(&chosen, fault),
            None => fault,
        })
    }
}
