//! The nodes, edges and items of an answer, for any problem.

use itertools::Itertools;
use robnet_core::NodeId;
use serde::Deserialize;
use serde_json::Value;

use crate::answer::Answer;
use crate::finder::ends_of;
use crate::problems::Form;

impl Answer {
    /// The values of the decisions about one of the `lists`, each with its form and its position in the decision.
    fn decided(&self, lists: &[&str]) -> Vec<(Form, usize, &Value)> {
        let decisions =
            self.instance.model.decisions().into_iter().filter(|it| lists.contains(&it.list)).unique_by(|it| it.key);
        let entries = |value| Value::as_array(value).map_or(std::slice::from_ref(value), Vec::as_slice);
        let values = decisions.filter_map(|it| Some((it.form, self.solution()?.get(it.key)?)));
        values
            .flat_map(|(form, value)| {
                entries(value).iter().flat_map(entries).enumerate().map(move |(at, entry)| (form, at, entry))
            })
            .collect()
    }

    fn positions(&self, lists: &[&str]) -> Vec<usize> {
        let position = |(form, at, entry): (Form, usize, &Value)| match form {
            Form::Amounts(_) => (entry.as_f64()? != 0.0).then_some(at),
            _ => usize::deserialize(entry).ok(),
        };
        self.decided(lists).into_iter().filter_map(position).unique().collect()
    }

    /// The edges or links that are chosen now, each with its position in the instance and its ends.
    ///
    /// With two stages these are of the first, and with two plans of either.
    pub fn edges(&self) -> Vec<(usize, [NodeId; 2])> {
        let graph = self.instance.model.topology();
        let ends = |edge: usize| match graph {
            Some(graph) => Some(graph.ends().get(edge)?.map(|end| graph.id(end as usize).clone())),
            None => Some(ends_of(self.instance.values().ok()?.table("links")?)?.map(|column| column.get(edge).id())),
        };
        self.positions(&["edges", "links"]).into_iter().filter_map(|edge| Some((edge, ends(edge)?))).collect()
    }

    /// The nodes that are chosen or that the [edges](Self::edges) reach; in facility location, the open sites.
    pub fn nodes(&self) -> Vec<NodeId> {
        let named =
            self.decided(&["nodes", "facilities"]).into_iter().filter_map(|(.., id)| NodeId::deserialize(id).ok());
        let edges = self.instance.model.topology().map(|_| self.edges()).unwrap_or_default();
        named.chain(edges.into_iter().flat_map(|(_, ends)| ends)).unique().collect()
    }

    /// The positions of the chosen items, or of the sites that fail.
    pub fn items(&self) -> Vec<usize> {
        self.positions(&["items", "elements", "sites"])
    }
}
