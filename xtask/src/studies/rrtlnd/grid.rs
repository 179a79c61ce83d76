//! The instances that the chapter's tables share.

use itertools::iproduct;
use robnet::rrtlnd::generate::{Geometric, ScaleFree};
use robnet::rrtlnd::{Instance, Method, Policy, Solution};

use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Run, Scale};

const FACTORS: [f64; 4] = [0.5, 1.0, 2.0, 3.0];

/// The upgrade factor, the delay factor and the seed.
type Member = (f64, f64, u64);

/// The runs that differ only in their costs and seeds.
#[derive(Clone, Copy)]
pub struct Group {
    /// `G` or `SC`.
    pub class: &'static str,
    pub nodes: usize,
    pub scenarios: usize,
    pub customer_percent: u8,
    pub primary_percent: u8,
    pub method: Method,
    pub policy: Policy,
    pub scale: Scale,
    /// The gap at which a run may end.
    pub gap_percent: u8,
}

impl Group {
    /// The thesis has four graphs under all sixteen pairs of factors. A sample has each factor once in each place.
    fn members(&self) -> Vec<Member> {
        let sample =
            [1, 3, 0, 2].into_iter().zip(FACTORS).zip(0..).map(|((at, early), seed)| (early, FACTORS[at], seed));
        match self.scale {
            Scale::Full => iproduct!(FACTORS, FACTORS, 0..4).collect(),
            Scale::Sample => sample.collect(),
            Scale::Quick => sample.take(2).collect(),
        }
    }

    fn key(&self, (early, delay, seed): Member) -> String {
        let Self { class, nodes, scenarios, customer_percent, primary_percent, method, policy, .. } = self;
        let shape = format!("{class}-{nodes}-{scenarios}/{customer_percent},{primary_percent}");
        let gap = if self.gap_percent > 0 { format!("/gap={}", self.gap_percent) } else { String::new() };
        format!("rrtlnd/{shape}/{early},{delay}/seed={seed}{gap}/{policy:?}/{method}")
    }

    fn generate(&self, (early, delay, seed): Member) -> Result<Instance, Failure> {
        macro_rules! draw {
            ($class:ty) => {{
                let mut class = <$class>::default();
                (class.nodes, class.scenarios) = (self.nodes, self.scenarios);
                class.customer_share = f64::from(self.customer_percent) / 100.0;
                class.primary_share = f64::from(self.primary_percent) / 100.0;
                (class.upgrade_factor, class.delay_factor) = (early, delay);
                class.generate(seed)?
            }};
        }
        Ok(if self.class == "G" { draw!(Geometric) } else { draw!(ScaleFree) }.with_policy(self.policy))
    }

    pub fn runs(self) -> impl Iterator<Item = Run> {
        let seconds = match self.scale {
            Scale::Quick => 1,
            Scale::Sample => 10,
            Scale::Full => 1800,
        };
        self.members().into_iter().map(move |member| {
            let run = Run::new(self.key(member), seconds, self.method, move || self.generate(member));
            run.with_gap(f64::from(self.gap_percent) / 100.0).with_figures(
                move |record, instance: &Instance, design: Option<Solution>, _| {
                    let design = design.ok_or("a connected graph has no design")?;
                    let upgrades: usize = design.recoveries.iter().map(|recovery| recovery.edges.len()).sum();
                    Ok((record.with("m", instance.network().edges().len() as f64))
                        .with("first_stage_primary_edges", design.primary_edges.len() as f64)
                        .with("recovery_edges_per_scenario", upgrades as f64 / self.scenarios as f64))
                },
            )
        })
    }

    /// The record of each instance, in the same order for every method and policy.
    pub fn records<'a>(&self, records: &'a Records) -> Vec<Option<&'a Record>> {
        self.members().into_iter().map(|member| records.get(&self.key(member))).collect()
    }
}
