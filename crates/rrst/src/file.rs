//! Instances in JSON.

use itertools::Itertools;
use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId, check};
use robnet_nominal::file::{Id, Lists, Whole, edge_with};
use robnet_nominal::two_stage::Costs;
use robnet_nominal::uncertainty::{BudgetType, Uncertainty};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use crate::instance::Structure;
use crate::{Instance, MATROID_PROBLEM, TREE_PROBLEM};

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct File {
    recovery: Whole,
    #[serde(skip_serializing_if = "is_default")]
    budget: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    budget_type: Option<BudgetType>,
    #[serde(skip_serializing_if = "is_default")]
    scenarios: Option<Vec<Vec<f64>>>,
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
    matroid: Option<MatroidKeys>,
    #[serde(skip_serializing_if = "is_default")]
    elements: Option<Vec<ElementKeys>>,
    #[serde(skip_serializing_if = "is_default")]
    nodes: Option<Vec<NodeRecord<()>>>,
    #[serde(skip_serializing_if = "is_default")]
    edges: Option<Vec<EdgeRecord<ElementKeys>>>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[TREE_PROBLEM, MATROID_PROBLEM];
}

#[derive(PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "kebab-case", deny_unknown_fields)]
enum MatroidKeys {
    Uniform { rank: Whole },
    Partition { capacities: Vec<Whole> },
    Linear { prime: Whole },
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct ElementKeys {
    #[serde(skip_serializing_if = "is_default")]
    id: Option<Id>,
    initial_cost: f64,
    #[serde(skip_serializing_if = "is_default")]
    cost: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    deviation: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    lower: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    upper: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    group: Option<Whole>,
    #[serde(skip_serializing_if = "is_default")]
    vector: Option<Box<[i64]>>,
}

impl ElementKeys {
    fn costs(&self, list: &str, index: usize) -> Result<Costs, Error> {
        let fault = |message: &dyn std::fmt::Display| Err(Error::invalid(format_args!("{list}[{index}]"), message));
        let (cost, deviation) = match (self.cost, self.deviation, self.lower, self.upper) {
            (cost, deviation, None, None) => (cost.unwrap_or(0.0), deviation.unwrap_or(0.0)),
            (None, None, Some(lower), Some(upper)) => {
                check::non_negative(lower, format_args!("{list}[{index}].lower"))?;
                if check::finite(upper, format_args!("{list}[{index}].upper"))? < lower {
                    return fault(&format_args!("`upper` is {upper}, which is below `lower`, {lower}"));
                }
                (lower, upper - lower)
            }
            (None, None, ..) => return fault(&"`lower` and `upper` must come together"),
            _ => return fault(&"give `cost` and `deviation`, or `lower` and `upper`, but not both"),
        };
        Ok(Costs::new(self.initial_cost, cost).with_deviation(deviation))
    }
}

fn read_graph(nodes: Vec<NodeRecord<()>>, edges: Vec<EdgeRecord<ElementKeys>>) -> Result<Instance, Error> {
    let costs: Vec<Costs> =
        edges.iter().enumerate().map(|(index, edge)| edge.data.costs("edges", index)).try_collect()?;
    let edges =
        edges.into_iter().map(|edge| (Id::name(&edge.data.id), edge)).map(|(id, edge)| edge_with(edge, id, drop));
    Instance::from_network(Network::new(nodes, edges)?, &costs)
}

fn read_matroid(matroid: MatroidKeys, elements: &[ElementKeys]) -> Result<Instance, Error> {
    fn each<T>(
        elements: &[ElementKeys],
        key: &str,
        value: fn(&ElementKeys) -> Option<T>,
    ) -> Result<Vec<(T, Costs)>, Error> {
        let read = |(index, element): (usize, &ElementKeys)| {
            let missing = || {
                Error::invalid(format_args!("elements[{index}].{key}"), "the key is missing, and this matroid needs it")
            };
            Ok((value(element).ok_or_else(missing)?, element.costs("elements", index)?))
        };
        elements.iter().enumerate().map(read).collect()
    }
    match matroid {
        MatroidKeys::Uniform { rank } => {
            Instance::uniform(each(elements, "", |_| Some(()))?.into_iter().map(|pair| pair.1), rank.0)
        }
        MatroidKeys::Partition { capacities } => {
            let capacities = capacities.into_iter().map(|capacity| capacity.0).collect_vec();
            Instance::partition(each(elements, "group", |element| Some(element.group?.0))?, &capacities)
        }
        MatroidKeys::Linear { prime } => Instance::linear(
            each(elements, "vector", |element| Some(element.vector.as_ref()?.to_vec()))?,
            prime.0 as u64,
        ),
    }
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { problem, name, body: file, .. }: Envelope<File>) -> Result<Self, Error> {
        let has_graph = file.nodes.is_some() || file.edges.is_some();
        let mut instance = match (file.matroid, file.elements) {
            (None, None) if problem == TREE_PROBLEM => {
                read_graph(file.nodes.unwrap_or_default(), file.edges.unwrap_or_default())?
            }
            (Some(matroid), Some(elements)) if !has_graph => {
                read_matroid(matroid, &elements)?.with_ids(elements.iter().map(|element| Id::name(&element.id)))?
            }
            _ => {
                let message = format!(
                    "`{TREE_PROBLEM}` takes `edges` and `nodes`; `{MATROID_PROBLEM}` needs `matroid` and `elements`"
                );
                return Err(Error::invalid("problem", message));
            }
        };
        instance.name = name;
        let uncertainty = Uncertainty::from_keys((file.budget, file.budget_type, None, file.scenarios))?;
        let instance = instance.with_recovery(file.recovery.0).with_uncertainty(uncertainty)?;
        let lists = Lists {
            edges: [file.required_edges, file.excluded_edges],
            items: [file.required_items, file.excluded_items],
        };
        let [required, excluded] = lists.take(instance.roster())?;
        let instance = instance.with_required(required)?.with_excluded(excluded)?;
        match file.initial {
            Some(initial) => instance.with_initial(initial.into_iter().map(|element| element.0)),
            None => Ok(instance),
        }
    }
}

impl Serialize for Instance {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let (budget, budget_type, _, scenarios) = self.uncertainty().to_keys();
        let initial = self.initial().map(|elements| elements.into_iter().map(Whole).collect());
        let mut file =
            File { recovery: Whole(self.recovery()), budget, budget_type, scenarios, initial, ..File::default() };
        Lists {
            edges: [file.required_edges, file.excluded_edges],
            items: [file.required_items, file.excluded_items],
        } = Lists::of(self.roster());
        let keys = |Costs { initial_cost, cost, deviation, .. }| {
            let deviation = Some(deviation).filter(|&deviation| deviation > 0.0);
            ElementKeys { initial_cost, cost: Some(cost), deviation, ..ElementKeys::default() }
        };
        let mut elements = self.costs().map(keys).collect_vec();
        file.matroid = match &self.structure {
            Structure::Graph(network) => {
                let edges = network.edge_records().into_iter().zip(elements.drain(..));
                file.edges = Some(edges.map(|(edge, keys)| edge_with(edge, None, |()| keys)).collect());
                file.nodes = Some(network.nodes().to_vec());
                None
            }
            Structure::Uniform { rank } => Some(MatroidKeys::Uniform { rank: Whole(*rank) }),
            Structure::Partition { groups, capacities } => {
                elements
                    .iter_mut()
                    .zip(groups)
                    .for_each(|(element, &group)| element.group = Some(Whole(group as usize)));
                Some(MatroidKeys::Partition { capacities: capacities.iter().copied().map(Whole).collect() })
            }
            Structure::Linear(linear) => {
                elements
                    .iter_mut()
                    .zip(&linear.vectors)
                    .for_each(|(element, vector)| element.vector = Some(vector[..].into()));
                Some(MatroidKeys::Linear { prime: Whole(linear.prime as usize) })
            }
            Structure::Custom => return Err(serde::ser::Error::custom("a matroid of your own has no JSON form")),
        };
        elements.iter_mut().enumerate().for_each(|(at, element)| element.id = Id::of(self.roster().id(at)));
        file.elements = file.matroid.is_some().then_some(elements);
        let mut envelope = Envelope::new(self.name.clone(), file);
        envelope.problem = if self.network().is_some() { TREE_PROBLEM } else { MATROID_PROBLEM };
        envelope.serialize(out)
    }
}
