//! Warnings about an instance that is valid, but may not be the one that the user means.

use std::collections::BTreeSet;

use foldhash::HashMap;
use itertools::Itertools;
use robnet_core::NodeId;

use super::Fitting;
use crate::error::Place;
use crate::problems::Model;
use crate::table::{Column, Headers, Role, Table, plain};
use crate::topology::Topology;
use crate::words::{counted, some_of};

impl Fitting<'_> {
    pub(super) fn voice_doubts(&mut self, model: &dyn Model, ignored: BTreeSet<String>) {
        self.unused_columns(ignored);
        self.budget_without_deviation();
        self.nothing_negative();
        if let Some(customers) =
            self.document.table("customers").filter(|it| it.column("demand").is_some() && self.document.has("links"))
        {
            self.remarks.warn(
                customers.whole(),
                "the demands are not used, since each link's cost is for the customer's whole demand",
            );
        }
        if let Some(graph) = model.topology() {
            self.unlisted_ends(graph);
            self.mirrored_rows(graph);
            self.unplaced_nodes(graph);
        }
        model.doubts().iter().for_each(|doubt| self.remarks.warn(Place::file(self.name), doubt));
    }

    fn unused_columns(&mut self, ignored: BTreeSet<String>) {
        const MOST_NAMED: usize = 20;
        let mut unknown = HashMap::from_iter([(self.name, ignored)]);
        for (list, table) in self.document.tables() {
            for column in table.columns.iter().filter(|column| column.role == Role::Own) {
                let header = plain(&column.header);
                let is_remarks = table.headers == Headers::Absent && !column.is_numeric()
                    || header.is_empty() && table.columns[0].header.is_empty();
                if header.contains("capacit") {
                    self.remarks.warn(
                        table.whole(),
                        format_args!(
                            "the capacities in {} are not used, and would change the answer where they bind",
                            some_of([&column.header])
                        ),
                    );
                } else if ["open", "required", "existing", "built", "closed", "excluded"].contains(&header.as_str()) {
                    let lists = self
                        .shape
                        .fields()
                        .iter()
                        .map(|field| &field.key)
                        .filter(|key| key.starts_with("required") || key.starts_with("excluded"));
                    self.remarks.warn(
                        table.whole(),
                        format_args!(
                            "the column `{}` is not used, and would change the answer; the keys for that are {}",
                            column.header,
                            some_of(lists)
                        ),
                    );
                } else if table.headers != Headers::Attributes && !is_remarks && header != "key" {
                    let name = if header.is_empty() { "(unnamed column)" } else { &column.header };
                    unknown.entry(&table.name).or_default().insert(format!("{list}[].{name}"));
                }
            }
        }
        for (file, keys) in unknown.iter().filter(|(_, keys)| !keys.is_empty()).sorted() {
            let more = if keys.len() > MOST_NAMED { ", …" } else { "" };
            self.remarks.warn(
                Place::file(file),
                format_args!("ignored the unknown keys {}{more}", keys.iter().take(MOST_NAMED).join(", ")),
            );
        }
    }

    fn budget_without_deviation(&mut self) {
        let varies = |table: &Table| {
            let is_above_zero =
                |column: &Column| column.iter().any(|cell| cell.number().is_some_and(|number| number != 0.0));
            ["deviation", "upper"].iter().filter_map(|key| table.column(key)).any(is_above_zero)
        };
        let elements = self.elements().map(|(list, _)| list).unwrap_or_default();
        let (of_costs, of_prizes) = (self.options.cost_deviation, self.options.prize_deviation);
        for (key, list, share) in
            [("budget", elements, of_costs), ("edge_budget", "edges", of_costs), ("node_budget", "nodes", of_prizes)]
        {
            let is_given = self.document.get::<f64>(key).ok().flatten().is_some_and(|budget| budget > 0.0);
            if is_given
                && self.field(list, "deviation").is_some()
                && share.is_none()
                && !self.document.table(list).is_some_and(varies)
            {
                let message = format!("`{key}` has no effect, since none of the {list} has a deviation");
                self.remarks.warn(Place::file(self.name), message);
            }
        }
    }

    /// Confidences and prizes that are taken for weights make the whole network the best subgraph.
    fn nothing_negative(&mut self) {
        let is_limited =
            ["cardinality", "cost_limit", "signals", "fdr", "p_threshold"].iter().any(|key| self.document.has(key));
        let weights = || self.document.tables().filter_map(|(_, table)| table.column("weight"));
        let has_negative =
            weights().flat_map(Column::iter).any(|cell| cell.number().is_some_and(|weight| weight < 0.0));
        if self.rules.headerless == Some(["weight"; 2])
            && !self.is_json()
            && !is_limited
            && weights().next().is_some()
            && !has_negative
        {
            let message = "no weight is negative, so everything is chosen; for costs or confidences and prizes, say --problem pcstt";
            self.remarks.warn(Place::file(self.name), message);
        }
    }

    fn unlisted_ends(&mut self, graph: &dyn Topology) {
        let Some(nodes) = self.document.table("nodes").filter(|nodes| nodes.rows < graph.node_count()) else { return };
        let unlisted = nodes.rows..graph.node_count();
        let folded = |node: usize| match graph.id(node) {
            NodeId::Text(text) => {
                Some(text.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect::<String>())
            }
            _ => None,
        };
        let listed: HashMap<String, usize> = (0..nodes.rows).filter_map(|node| Some((folded(node)?, node))).collect();
        let alike = unlisted
            .clone()
            .filter(|_| !listed.is_empty())
            .filter_map(|node| Some((node, *listed.get(&folded(node)?)?)))
            .collect_vec();
        if !alike.is_empty() {
            let pairs = alike
                .iter()
                .take(5)
                .map(|&(end, node)| format!("{} beside {}", some_of([graph.id(end)]), some_of([graph.id(node)])))
                .join(", ");
            let message = format!(
                "{} of the edges not listed but nearly so, and taken for other nodes: {pairs}",
                counted(alike.len(), "name")
            );
            self.remarks.warn(nodes.whole(), message);
        }
        if nodes.headers >= Headers::Free {
            let message = format!(
                "{} not in {}, and so with default values: {}",
                counted(unlisted.len(), "name"),
                nodes.name,
                some_of(unlisted.map(|node| graph.id(node)))
            );
            // A list of prizes is meant to name only some of the nodes.
            if nodes.column("prize").is_some() {
                self.remarks.note(message)
            } else {
                self.remarks.warn(Place::file(self.name), message)
            }
        }
    }

    fn mirrored_rows(&mut self, graph: &dyn Topology) {
        let is_directed = self.document.get("directed").ok().flatten() == Some(true);
        let arcs = || graph.ends().iter().copied().filter(|[from, to]| from != to);
        let Some([from, to]) = arcs().next().filter(|_| self.rules.tells_parallels_apart && !is_directed) else {
            return;
        };
        if arcs().contains(&[to, from])
            && arcs().sorted_unstable().eq(arcs().map(|[from, to]| [to, from]).sorted_unstable())
        {
            let cure = if self.rules.takes_arcs { "list each once, or --set directed=true" } else { "list each once" };
            let message = format!(
                "each edge is listed in both directions, and so counts as two, which can change the answer; {cure}"
            );
            self.remarks.warn(Place::file(self.name), message);
        }
    }

    fn unplaced_nodes(&mut self, graph: &dyn Topology) {
        let Some((nodes, x)) = self.document.table("nodes").and_then(|nodes| Some((nodes, nodes.column("x")?))) else {
            return;
        };
        let unplaced = (0..graph.node_count()).filter(|&node| x.get(node).is_missing()).collect_vec();
        if !unplaced.is_empty() && crate::drawing::is_map(unplaced.len(), graph.node_count()) {
            let names = some_of(unplaced.iter().map(|&node| graph.id(node)));
            let message = format!(
                "{} with no position, which pictures place among the neighbours: {names}",
                counted(unplaced.len(), "node")
            );
            self.remarks.warn(nodes.whole(), message);
        }
    }
}
