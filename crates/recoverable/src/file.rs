//! Instances in JSON.

use itertools::Itertools;
use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId};
use robnet_nominal::file::{Id, Lists, Whole, edge_with};
use robnet_nominal::two_stage::{Costs, Distance, Recovery};
use robnet_nominal::uncertainty::{BudgetType, Uncertainty};
use robnet_nominal::{Constraint, FeasibleSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Instance, Kind, PROBLEMS};

type Matrix = Vec<Vec<f64>>;

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct File {
    #[serde(skip_serializing_if = "is_default")]
    recovery: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    recovery_fraction: Option<f64>,
    distance: Option<Distance>,
    #[serde(skip_serializing_if = "is_default")]
    budget: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    budget_type: Option<BudgetType>,
    #[serde(skip_serializing_if = "is_default")]
    deviation_constraints: Option<Vec<Constraint>>,
    #[serde(skip_serializing_if = "is_default")]
    scenarios: Option<Matrix>,
    #[serde(skip_serializing_if = "is_default")]
    initial: Option<Vec<Whole>>,
    #[serde(skip_serializing_if = "is_default")]
    required_edges: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    excluded_edges: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    required_items: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    excluded_items: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    demand: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    items: Option<Vec<ItemKeys>>,
    #[serde(skip_serializing_if = "is_default")]
    constraints: Option<Vec<Constraint>>,
    #[serde(skip_serializing_if = "is_default")]
    size: Option<Whole>,
    #[serde(skip_serializing_if = "is_default")]
    initial_cost: Option<Matrix>,
    #[serde(skip_serializing_if = "is_default")]
    cost: Option<Matrix>,
    #[serde(skip_serializing_if = "is_default")]
    deviation: Option<Matrix>,
    #[serde(skip_serializing_if = "is_default")]
    nodes: Option<Vec<NodeRecord<()>>>,
    #[serde(skip_serializing_if = "is_default")]
    edges: Option<Vec<EdgeRecord<ItemKeys>>>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = PROBLEMS;
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct ItemKeys {
    #[serde(skip_serializing_if = "is_default")]
    id: Option<Id>,
    #[serde(skip_serializing_if = "is_default")]
    weight: Option<f64>,
    initial_cost: f64,
    cost: f64,
    deviation: f64,
}

impl ItemKeys {
    fn costs(&self) -> Costs {
        Costs::new(self.initial_cost, self.cost).with_deviation(self.deviation)
    }
}

fn required<T>(value: Option<T>, key: impl std::fmt::Display, kind: Kind) -> Result<T, Error> {
    value.ok_or_else(|| Error::invalid(key, format_args!("the key is missing, and `{}` needs it", kind.problem())))
}

impl File {
    fn refuse_foreign_keys(&self, kind: Kind) -> Result<(), Error> {
        let is_assignment = kind == Kind::Assignment;
        let is_dense = is_assignment && self.edges.is_none();
        let keys = [
            ("demand", self.demand.is_some(), kind == Kind::Knapsack),
            ("constraints", self.constraints.is_some(), kind == Kind::Binary),
            ("items", self.items.is_some(), !is_assignment),
            ("size", self.size.is_some(), is_dense),
            ("initial_cost", self.initial_cost.is_some(), is_dense),
            ("cost", self.cost.is_some(), is_dense),
            ("deviation", self.deviation.is_some(), is_dense),
            ("edges", self.edges.is_some(), is_assignment),
            ("nodes", self.nodes.is_some(), is_assignment && !is_dense),
        ];
        let foreign = keys.into_iter().find(|&(_, given, belongs)| given && !belongs);
        foreign.map_or(Ok(()), |(key, ..)| {
            let form = if is_assignment && !is_dense { " with `edges`" } else { "" };
            Err(Error::invalid(key, format_args!("`{}`{form} does not take this key", kind.problem())))
        })
    }

    fn read_set(&mut self, kind: Kind) -> Result<Instance, Error> {
        self.refuse_foreign_keys(kind)?;
        if let Some(edges) = self.edges.take() {
            let costs = edges.iter().map(|edge| edge.data.costs()).collect_vec();
            let edges = edges
                .into_iter()
                .map(|edge| (Id::name(&edge.data.id), edge))
                .map(|(id, edge)| edge_with(edge, id, drop));
            return Instance::from_network(Network::new(self.nodes.take().unwrap_or_default(), edges)?, &costs);
        }
        if kind == Kind::Assignment {
            let size = required(self.size, "size", kind)?.0;
            let matrices = [("initial_cost", &self.initial_cost), ("cost", &self.cost), ("deviation", &self.deviation)];
            for (key, matrix) in matrices.iter().filter_map(|(key, matrix)| Some((key, matrix.as_ref()?))) {
                if matrix.len() != size {
                    return Err(Error::invalid(
                        key,
                        format_args!("it has {} rows, and the size is {size}", matrix.len()),
                    ));
                }
                if let Some((index, row)) = matrix.iter().find_position(|row| row.len() != size) {
                    let message = format!("it has {} entries, and the size is {size}", row.len());
                    return Err(Error::invalid(format_args!("{key}[{index}]"), message));
                }
            }
            return Instance::assignment(size, |row, column| {
                let [first, second, deviation] =
                    matrices.map(|(_, matrix)| matrix.as_ref().map_or(0.0, |matrix| matrix[row][column]));
                Costs::new(first, second).with_deviation(deviation)
            });
        }
        let items = required(self.items.take(), "items", kind)?;
        let ids = items.iter().map(|item| Id::name(&item.id));
        if kind == Kind::Binary {
            return Instance::binary(items.iter().map(ItemKeys::costs), self.constraints.take().unwrap_or_default())?
                .with_ids(ids);
        }
        let weighed = |(index, item): (usize, &ItemKeys)| {
            Ok((required(item.weight, format_args!("items[{index}].weight"), kind)?, item.costs()))
        };
        let items: Vec<(f64, Costs)> = items.iter().enumerate().map(weighed).collect::<Result<_, Error>>()?;
        Instance::knapsack(items, required(self.demand, "demand", kind)?)?.with_ids(ids)
    }
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { problem, name, body: mut file, .. }: Envelope<File>) -> Result<Self, Error> {
        let kind = [Kind::Assignment, Kind::Binary]
            .into_iter()
            .find(|kind| kind.problem() == problem)
            .unwrap_or(Kind::Knapsack);
        let recovery = match (file.recovery, file.recovery_fraction) {
            (limit, None) => Recovery::Limit(limit.unwrap_or(0.0)),
            (None, Some(share)) => Recovery::Fraction(share),
            _ => return Err(Error::invalid("recovery", "give this or `recovery_fraction`, but not both")),
        };
        let mut instance = file
            .read_set(kind)?
            .with_recovery(recovery)?
            .with_distance(file.distance.unwrap_or(Distance::Exclusion))
            .with_uncertainty(Uncertainty::from_keys((
                file.budget,
                file.budget_type,
                file.deviation_constraints,
                file.scenarios,
            ))?)?;
        instance.name = name;
        let lists = Lists {
            edges: [file.required_edges, file.excluded_edges],
            items: [file.required_items, file.excluded_items],
        };
        let [required, excluded] = lists.take(instance.roster())?;
        let instance = instance.with_required(required)?.with_excluded(excluded)?;
        match file.initial {
            Some(initial) => instance.with_initial(initial.into_iter().map(|item| item.0)),
            None => Ok(instance),
        }
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let mut file = File { distance: Some(instance.distance()), ..File::default() };
        (file.budget, file.budget_type, file.deviation_constraints, file.scenarios) = instance.uncertainty().to_keys();
        file.initial = instance.initial().map(|items| items.into_iter().map(Whole).collect());
        match instance.recovery() {
            Recovery::Fraction(share) => file.recovery_fraction = Some(share),
            limit => file.recovery = Some(limit.allowance(0.0)).filter(|&limit| limit > 0.0),
        }
        Lists {
            edges: [file.required_edges, file.excluded_edges],
            items: [file.required_items, file.excluded_items],
        } = Lists::of(instance.roster());
        let problem = &instance.problem;
        let items = |weights: &[f64]| {
            let keys = |(index, Costs { initial_cost, cost, deviation, .. })| ItemKeys {
                id: Id::of(instance.roster().id(index)).filter(|_| instance.network().is_none()),
                weight: weights.get::<usize>(index).copied(),
                initial_cost,
                cost,
                deviation,
            };
            Some(instance.costs().enumerate().map(keys).collect_vec())
        };
        match (&problem.set, instance.network()) {
            (_, Some(network)) => {
                let edges = network.edge_records().into_iter().zip(items(&[]).into_iter().flatten());
                file.edges = Some(edges.map(|(edge, keys)| edge_with(edge, None, |()| keys)).collect());
                file.nodes = Some(network.nodes().to_vec());
            }
            (FeasibleSet::Knapsack(knapsack), _) => {
                (file.items, file.demand) = (items(knapsack.weights()), Some(knapsack.limit()))
            }
            (FeasibleSet::Assignments(assignments), _) => {
                let matrix =
                    |values: &[f64]| Some(values.chunks(assignments.size().max(1)).map(<[f64]>::to_vec).collect());
                file.size = Some(Whole(assignments.size()));
                [file.initial_cost, file.cost, file.deviation] =
                    [&problem.initial_costs[..], problem.costs.nominal(), problem.costs.deviations()].map(matrix);
            }
            (FeasibleSet::Binary(program), _) => {
                (file.items, file.constraints) = (items(&[]), Some(program.constraints().to_vec()))
            }
            _ => unreachable!("no constructor makes another set"),
        }
        let mut envelope = Self::new(instance.name.clone(), file);
        envelope.problem = instance.kind().problem();
        envelope
    }
}
