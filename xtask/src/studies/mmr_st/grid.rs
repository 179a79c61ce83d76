//! The instances and methods that the chapter's tables share.

use std::fmt;

use robnet::mmr_st::generate::{Hierarchical, Layered, Montemanni, Yaman};
use robnet::mmr_st::{Instance, Method};
use robnet_core::Error;

use crate::journal::Records;
use crate::record::Record;
use crate::study::{Run, Scale};

/// A class of instances. It prints as the tables name it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Class {
    He1,
    He2,
    Mo(f64),
    Ya(u32, u32),
    La,
}

impl Class {
    pub const MO: [Self; 3] = [Self::Mo(0.15), Self::Mo(0.5), Self::Mo(0.85)];
    /// The first four are those that the pooled rows count.
    pub const YA: [Self; 6] =
        [Self::Ya(10, 10), Self::Ya(10, 20), Self::Ya(15, 15), Self::Ya(15, 30), Self::Ya(20, 20), Self::Ya(20, 40)];

    fn generate(self, nodes: usize, seed: u64) -> Result<Instance, Error> {
        match self {
            Self::He1 | Self::He2 => {
                let mut class = Hierarchical::default();
                (class.nodes, class.binary_tree) = (nodes, self == Self::He2);
                class.generate(seed)
            }
            Self::Mo(distortion) => {
                let mut class = Montemanni::default();
                (class.nodes, class.distortion) = (nodes, distortion);
                class.generate(seed)
            }
            Self::Ya(lower, upper) => {
                let mut class = Yaman::default();
                (class.nodes, class.max_lower, class.max_upper) = (nodes, lower.into(), upper.into());
                // With the same seeds, classes that differ only in scale would be the same instances.
                class.generate(seed + 100 * u64::from(lower - 10))
            }
            Self::La => {
                let mut class = Layered::default();
                class.nodes = nodes;
                class.generate(seed)
            }
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mo(distortion) => write!(out, "Mo({distortion:.2})"),
            Self::Ya(lower, upper) => write!(out, "Ya({lower}-{upper})"),
            _ => write!(out, "{self:?}"),
        }
    }
}

/// The instances of one row of a table.
#[derive(Debug, Clone)]
pub struct Group {
    pub name: String,
    pub classes: Vec<Class>,
    pub nodes: usize,
    pub scale: Scale,
}

impl Group {
    /// The instances of each class, and the seconds for each run. The thesis has ten and an hour.
    pub fn effort(scale: Scale) -> (u64, u64) {
        match scale {
            Scale::Quick => (1, 10),
            Scale::Sample => (2, 5),
            Scale::Full => (10, 3600),
        }
    }

    fn members(&self) -> impl Iterator<Item = (Class, u64)> {
        self.classes.iter().flat_map(|&class| (0..Self::effort(self.scale).0).map(move |seed| (class, seed)))
    }

    fn key(&self, (class, seed): (Class, u64), method: Method) -> String {
        format!("mmr-st/{class}-{}/seed={seed}/{method}", self.nodes)
    }

    pub fn runs(&self, method: Method) -> impl Iterator<Item = Run> {
        let nodes = self.nodes;
        self.members().map(move |(class, seed)| {
            let build = move || Ok(class.generate(nodes, seed)?);
            let run = Run::new(self.key((class, seed), method), Self::effort(self.scale).1, method, build);
            // The methods of the thesis get only the reductions of the thesis.
            run.with_switches(&serde_json::json!({"decomposition": method == Method::default()}))
        })
    }

    /// The record of each instance, in the same order for every method.
    pub fn records<'a>(&self, records: &'a Records, method: Method) -> Vec<Option<&'a Record>> {
        self.members().map(|member| records.get(&self.key(member, method))).collect()
    }
}
