//! The JSON keys of a nominal problem. [`instance_file!`](crate::instance_file) adds a problem's own.

use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId, check};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use crate::nominal::{Element, Family, Graph, Node, Nominal};
#[doc(hidden)]
pub use crate::roster::Lists;
use crate::set::{Constraint, FeasibleSet, Relation};

/// Declares the serde struct of an instance that consists of a nominal problem and further keys.
///
/// The three structs are the file, the problem's own top-level keys and its own keys of an element.
/// An attribute of the file, such as `#[derive(schemars::JsonSchema)]`, also goes on the record of an element.
/// The ids of the elements and the lists of required and excluded ones go into the [`Nominal`].
/// Absent keys take their type's default, and defaults are not written. The file gets
/// `read(self, supported) -> Result<(Nominal, Keys, Vec<ElementKeys>), Error>` and its inverse `write`.
///
/// ```
/// use robnet_core::json::{Envelope, InstanceFile};
/// use robnet_nominal::Family;
///
/// robnet_nominal::instance_file! {
///     struct File;
///     struct Keys { budget: f64 }
///     struct ElementKeys { group: Option<String> }
/// }
///
/// impl InstanceFile for File {
///     const PROBLEMS: &'static [&'static str] = &["mine"];
/// }
///
/// let text = r#"{"nominal": "selection", "count": 1, "budget": 2, "items": [{"cost": 3, "group": "a"}]}"#;
/// let envelope: Envelope<File> = serde_json::from_str(text)?;
/// let (nominal, keys, elements) = envelope.body.read(&[Family::Selection])?;
/// assert_eq!((nominal.costs(), keys.budget, elements[0].group.as_deref()), (vec![3.0], 2.0, Some("a")));
/// let _again = File::write(&nominal, keys, elements);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[macro_export]
macro_rules! instance_file {
    (
        $(#[$attribute:meta])* $visibility:vis struct $file:ident;
        struct $keys:ident { $($(#[$key_attribute:meta])* $key:ident: $key_type:ty),* $(,)? }
        struct $own:ident { $($(#[$own_attribute:meta])* $own_key:ident: $own_type:ty),* $(,)? }
    ) => {
        #[derive(Debug, Clone, Default)]
        struct $keys { $($key: $key_type),* }

        #[derive(Debug, Clone, Default)]
        struct $own { $($own_key: $own_type),* }

        $crate::instance_file!(@serde $(#[$attribute])* struct FileElement {
            id: Option<$crate::file::Id>, cost: Option<f64>, profit: Option<f64>, deviation: f64, weight: Option<f64>, capacity: Option<f64>,
            $($(#[$own_attribute])* $own_key: $own_type,)*
        });

        $crate::instance_file!(@serde $(#[$attribute])* $visibility struct $file {
            nominal: Option<$crate::Family>,
            $($(#[$key_attribute])* $key: $key_type,)*
            count: Option<$crate::file::Whole>,
            capacity: Option<f64>,
            directed: Option<bool>,
            source: Option<::robnet_core::NodeId>,
            target: Option<::robnet_core::NodeId>,
            required_edges: Vec<::robnet_core::NodeId>,
            excluded_edges: Vec<::robnet_core::NodeId>,
            required_items: Vec<::robnet_core::NodeId>,
            excluded_items: Vec<::robnet_core::NodeId>,
            items: Option<Vec<FileElement>>,
            rows: Option<Vec<$crate::file::DenseRow>>,
            nodes: Option<Vec<::robnet_core::network::NodeRecord<$crate::Node>>>,
            edges: Option<Vec<::robnet_core::network::EdgeRecord<FileElement>>>,
        });

        impl $file {
            fn read(
                self,
                supported: &[$crate::Family],
            ) -> Result<($crate::Nominal, $keys, Vec<$own>), ::robnet_core::Error> {
                let Self { nominal, count, capacity, directed, source, target, items, rows, nodes, edges, required_edges, excluded_edges, required_items, excluded_items, $($key),* } = self;
                let lists = $crate::file::Lists { edges: [required_edges, excluded_edges], items: [required_items, excluded_items] };
                let keys = $crate::file::Keys { nominal, count, capacity, directed, source, target, items, rows, nodes, edges };
                let mut own = Vec::new();
                let keys = keys.map(|FileElement { id, cost, profit, deviation, weight, capacity, $($own_key),* }| {
                    own.push($own { $($own_key),* });
                    $crate::file::ElementKeys { id, cost, profit, deviation, weight, capacity }
                });
                Ok((lists.apply(keys.read(supported)?)?, $keys { $($key),* }, own))
            }

            fn write(nominal: &$crate::Nominal, keys: $keys, own: impl IntoIterator<Item = $own>) -> Self {
                let mut own = own.into_iter();
                let $crate::file::Lists { edges: [required_edges, excluded_edges], items: [required_items, excluded_items] } =
                    $crate::file::Lists::of(nominal.roster());
                let $crate::file::Keys { nominal, count, capacity, directed, source, target, items, rows, nodes, edges } =
                    $crate::file::Keys::write(nominal).map(|element| {
                        let $crate::file::ElementKeys { id, cost, profit, deviation, weight, capacity } = element;
                        let $own { $($own_key),* } = own.next().unwrap_or_default();
                        FileElement { id, cost, profit, deviation, weight, capacity, $($own_key),* }
                    });
                let $keys { $($key),* } = keys;
                Self { nominal, count, capacity, directed, source, target, items, rows, nodes, edges, required_edges, excluded_edges, required_items, excluded_items, $($key),* }
            }
        }
    };
    (@serde $(#[$outer:meta])* $visibility:vis struct $name:ident { $($(#[$attribute:meta])* $key:ident: $type:ty,)* }) => {
        #[derive(Default, PartialEq, ::serde::Serialize, ::serde::Deserialize)]
        $(#[$outer])*
        #[serde(default)]
        $visibility struct $name {
            $($(#[$attribute])* #[serde(skip_serializing_if = "::robnet_core::json::is_default")] $key: $type),*
        }
    };
}

/// `edge` with other data, and its own id or else `id`.
#[doc(hidden)]
pub fn edge_with<E, F>(edge: EdgeRecord<E>, id: Option<NodeId>, data: impl FnOnce(E) -> F) -> EdgeRecord<F> {
    let mut converted = EdgeRecord::new(edge.source, edge.target, data(edge.data));
    converted.id = edge.id.or(id);
    converted
}

/// A count or an index in JSON. Unlike `usize` it accepts `2.0`, and its errors name the value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Whole(pub usize);

impl Whole {
    /// `value`, if it is a whole number from 0 to [`check::MAX_MAGNITUDE`].
    pub fn check(value: f64, place: impl std::fmt::Display) -> Result<usize, Error> {
        match check::non_negative(value, &place)?.fract() {
            0.0 => Ok(value as usize),
            _ => Err(Error::invalid(place, format_args!("{value} is not a whole number"))),
        }
    }
}

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::check(f64::deserialize(input)?, "").map(Self).map_err(|error| match error {
            Error::Invalid { message, .. } => serde::de::Error::custom(message),
            other => serde::de::Error::custom(other),
        })
    }
}

/// What an element has under `id`. Exports hold all sorts of things there; those name nothing, and are no error.
#[doc(hidden)]
#[derive(Clone, PartialEq, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Id(pub Option<NodeId>);

impl Id {
    pub fn of(id: Option<&NodeId>) -> Option<Self> {
        id.map(|id| Self(Some(id.clone())))
    }

    pub fn name(id: &Option<Self>) -> Option<NodeId> {
        id.as_ref()?.0.clone()
    }
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Any {
            Usable(NodeId),
            Other(serde::de::IgnoredAny),
        }
        Ok(Self(if let Any::Usable(id) = Any::deserialize(input)? { Some(id) } else { None }))
    }
}

impl Lists {
    pub fn apply(self, nominal: Nominal) -> Result<Nominal, Error> {
        let [required, excluded] = self.take(nominal.roster())?;
        nominal.with_required(required)?.with_excluded(excluded)
    }
}

#[doc(hidden)]
#[derive(PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DenseRow {
    /// One for each item.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    coefficients: Option<Vec<f64>>,
    /// In their place, pairs of an item's position and its coefficient.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    terms: Option<Vec<(usize, f64)>>,
    sense: Relation,
    rhs: f64,
}

#[doc(hidden)]
pub struct ElementKeys {
    pub id: Option<Id>,
    pub cost: Option<f64>,
    pub profit: Option<f64>,
    pub deviation: f64,
    pub weight: Option<f64>,
    pub capacity: Option<f64>,
}

#[doc(hidden)]
pub struct Keys<E> {
    pub nominal: Option<Family>,
    pub count: Option<Whole>,
    pub capacity: Option<f64>,
    pub directed: Option<bool>,
    pub source: Option<NodeId>,
    pub target: Option<NodeId>,
    pub items: Option<Vec<E>>,
    pub rows: Option<Vec<DenseRow>>,
    pub nodes: Option<Vec<NodeRecord<Node>>>,
    pub edges: Option<Vec<EdgeRecord<E>>>,
}

impl<E> Keys<E> {
    pub fn map<F>(self, mut convert: impl FnMut(E) -> F) -> Keys<F> {
        let Self { nominal, count, capacity, directed, source, target, items, rows, nodes, edges } = self;
        let items = items.map(|items| items.into_iter().map(&mut convert).collect());
        let edge = |edge: EdgeRecord<E>| edge_with(edge, None, &mut convert);
        let edges = edges.map(|edges| edges.into_iter().map(edge).collect());
        Keys { nominal, count, capacity, directed, source, target, items, rows, nodes, edges }
    }
}

impl Keys<ElementKeys> {
    pub fn read(self, supported: &[Family]) -> Result<Nominal, Error> {
        let family = self.nominal.ok_or_else(|| {
            Error::invalid(
                "nominal",
                format_args!("the key is missing; it is one of {}", itertools::join(supported, ", ")),
            )
        })?;
        family.require(supported)?;
        self.refuse_foreign_keys(family)?;
        let ids: Option<Vec<Option<NodeId>>> =
            self.items.as_ref().map(|items| items.iter().map(ElementKeys::id).collect());
        let items = |items: Option<Vec<ElementKeys>>| -> Result<Vec<Element>, Error> {
            let items = required(items, "items", family)?.into_iter().enumerate();
            items.map(|(index, item)| item.read(family, "items", index)).collect()
        };
        let graph = || {
            let edges = required(self.edges, "edges", family)?.into_iter().enumerate().map(|(index, edge)| {
                let (id, element) = (edge.data.id(), edge.data.read(family, "edges", index)?);
                Ok(edge_with(edge, id, |_| element))
            });
            let edges = edges.collect::<Result<Vec<_>, Error>>()?;
            let network = match self.nodes {
                Some(nodes) if !nodes.is_empty() => Network::with_listed_nodes(nodes, edges),
                _ => Network::new([], edges),
            };
            network.map(|network| Graph { network, directed: self.directed.unwrap_or(false) })
        };
        let nominal = match family {
            Family::Unconstrained => Nominal::unconstrained(items(self.items)?),
            Family::Selection => Nominal::selection(items(self.items)?, required(self.count, "count", family)?.0),
            Family::Knapsack => Nominal::knapsack(items(self.items)?, required(self.capacity, "capacity", family)?),
            Family::LinearProgram | Family::BinaryProgram => {
                let items = items(self.items)?;
                let rows = self.rows.into_iter().flatten().enumerate().map(|(index, row)| row.read(index, items.len()));
                let rows = rows.collect::<Result<_, _>>()?;
                let build =
                    if family == Family::LinearProgram { Nominal::linear_program } else { Nominal::binary_program };
                build(items, rows)
            }
            Family::ShortestPath => Nominal::shortest_path(
                graph()?,
                required(self.source, "source", family)?,
                required(self.target, "target", family)?,
            ),
            Family::SpanningTree => Nominal::spanning_tree(graph()?),
            Family::Assignment => Nominal::assignment(graph()?),
            Family::MinCostFlow => Nominal::min_cost_flow::<NodeId>(graph()?, []),
        }?;
        if let Some(ids) = ids { nominal.with_ids(ids) } else { Ok(nominal) }
    }

    fn refuse_foreign_keys(&self, family: Family) -> Result<(), Error> {
        use Family::{BinaryProgram, Knapsack, LinearProgram, Selection, ShortestPath, Unconstrained};
        let has_items = matches!(family, Unconstrained | Selection | Knapsack | LinearProgram | BinaryProgram);
        let keys = [
            ("count", self.count.is_some(), family == Selection),
            ("capacity", self.capacity.is_some(), family == Knapsack),
            ("rows", self.rows.is_some(), matches!(family, LinearProgram | BinaryProgram)),
            ("source", self.source.is_some(), family == ShortestPath),
            ("target", self.target.is_some(), family == ShortestPath),
            ("items", self.items.is_some(), has_items),
            ("directed", self.directed.is_some(), !has_items),
            ("nodes", self.nodes.is_some(), !has_items),
            ("edges", self.edges.is_some(), !has_items),
        ];
        match keys.into_iter().find(|&(_, given, belongs)| given && !belongs) {
            Some((key, ..)) => Err(Error::invalid(key, format_args!("`{family}` does not take this key"))),
            None => Ok(()),
        }
    }

    pub fn write(nominal: &Nominal) -> Self {
        let (family, graph) = (nominal.family(), nominal.graph());
        let keys = Keys {
            nominal: Some(family),
            count: (family == Family::Selection).then(|| nominal.whole.cardinality().map(Whole)).flatten(),
            capacity: None,
            directed: graph.map(|graph| graph.directed),
            source: None,
            target: None,
            items: graph.is_none().then(|| nominal.elements().to_vec()),
            rows: None,
            nodes: graph.map(|graph| graph.network.nodes().to_vec()),
            edges: graph.map(|graph| graph.network.edge_records()),
        };
        let mut keys = keys.map(|element| ElementKeys::write(element, family));
        for (element, item) in keys.items.iter_mut().flatten().enumerate() {
            item.id = Id::of(nominal.roster().id(element));
        }
        match (&nominal.whole, graph) {
            (FeasibleSet::Knapsack(knapsack), _) => keys.capacity = Some(knapsack.limit()),
            (FeasibleSet::Paths(paths), Some(graph)) => {
                [keys.source, keys.target] =
                    [paths.source(), paths.target()].map(|end| Some(graph.network.id(end).clone()));
            }
            (FeasibleSet::Binary(program), None) => {
                let sparse = |row: &Constraint| DenseRow {
                    coefficients: None,
                    terms: Some(row.terms.clone()),
                    sense: row.sense,
                    rhs: row.rhs,
                };
                keys.rows = Some(program.constraints().iter().map(sparse).collect());
            }
            (FeasibleSet::Continuous(program), None) => {
                let row = |row| DenseRow::write(row, program.capacities().len());
                keys.rows = Some(program.constraints().iter().map(row).collect());
            }
            _ => {}
        }
        keys
    }
}

fn required<T>(value: Option<T>, key: impl std::fmt::Display, family: Family) -> Result<T, Error> {
    value.ok_or_else(|| Error::invalid(key, format_args!("the key is missing, and `{family}` needs it")))
}

impl ElementKeys {
    fn id(&self) -> Option<NodeId> {
        Id::name(&self.id)
    }

    fn read(&self, family: Family, list: &str, index: usize) -> Result<Element, Error> {
        let required = |value, key: &str| required(value, format_args!("{list}[{index}].{key}"), family);
        let element = match family {
            Family::Knapsack => Element::packed(required(self.profit, "profit")?, required(self.weight, "weight")?),
            Family::MinCostFlow | Family::LinearProgram => {
                Element { capacity: self.capacity, ..Element::new(required(self.cost, "cost")?) }
            }
            _ => Element::new(required(self.cost, "cost")?),
        };
        Ok(element.with_deviation(self.deviation))
    }

    fn write(Element { cost, deviation, weight, capacity }: Element, family: Family) -> Self {
        let packed = family == Family::Knapsack;
        let (profit, weight) = (packed.then_some(0.0 - cost), packed.then_some(weight));
        Self { id: None, cost: (!packed).then_some(cost), profit, deviation, weight, capacity }
    }
}

impl DenseRow {
    fn read(self, index: usize, item_count: usize) -> Result<Constraint, Error> {
        let coefficients = match (self.coefficients, self.terms) {
            (Some(coefficients), None) => coefficients,
            (None, Some(terms)) => return Ok(Constraint::new(terms, self.sense, self.rhs)),
            _ => return Err(Error::invalid(format_args!("rows[{index}]"), "give either `coefficients` or `terms`")),
        };
        if coefficients.len() != item_count {
            let message = format!("there are {} for {item_count} items", coefficients.len());
            return Err(Error::invalid(format_args!("rows[{index}].coefficients"), message));
        }
        for (item, &coefficient) in coefficients.iter().enumerate() {
            check::finite(coefficient, format_args!("rows[{index}].coefficients[{item}]"))?;
        }
        Ok(Constraint::new(coefficients.into_iter().enumerate(), self.sense, self.rhs))
    }

    fn write(row: &Constraint, item_count: usize) -> Self {
        let mut coefficients = vec![0.0; item_count];
        row.terms.iter().for_each(|&(item, coefficient)| coefficients[item] = coefficient);
        Self { coefficients: Some(coefficients), terms: None, sense: row.sense, rhs: row.rhs }
    }
}
