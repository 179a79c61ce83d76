//! Instances in JSON.

use robnet_core::Error;
use robnet_core::json::{Envelope, InstanceFile};
use robnet_core::network::NodeRecord;
use robnet_nominal::{Node, Nominal};
use schemars::JsonSchema;

use crate::instance::FAMILIES;
use crate::{Instance, PROBLEM};

robnet_nominal::instance_file! {
    #[derive(JsonSchema)]
    pub(crate) struct File;
    struct Keys { budget: f64 }
    struct ElementKeys {}
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body, .. }: Envelope<File>) -> Result<Self, Error> {
        let (nominal, Keys { budget }, _) = body.read(&FAMILIES)?;
        let mut instance = Self::new(nominal)?;
        instance.name = name;
        instance.with_budget(budget)
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let file = File::write(instance.nominal(), Keys { budget: instance.budget() }, []);
        Self::new(instance.name, file)
    }
}

/// `nominal`, whose nodes are numbered, with these `positions`. Only a file can give a graph coordinates.
pub(crate) fn placed(nominal: &Nominal, positions: &[[f64; 2]]) -> Result<Nominal, Error> {
    let nodes = positions.iter().enumerate().map(|(id, &[x, y])| NodeRecord::new(id, Node::default()).at(x, y));
    Ok(File { nodes: Some(nodes.collect()), ..File::write(nominal, Keys::default(), []) }.read(&FAMILIES)?.0)
}
