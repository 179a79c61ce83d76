//! The instances that the chapter's tables share.

use itertools::{Itertools, iproduct};
use robnet::rrufl::generate::{Disaster, Transport};
use robnet::rrufl::{Instance, Method, Policy, Solution};

use super::cities::City;
use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Run, Scale};

/// One cost setting of a class.
#[derive(Clone, Copy)]
enum Setting {
    Trans([f64; 6]),
    Dis([f64; 4]),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Trans,
    /// Class Trans with distances a thousand times longer.
    WideTrans,
    /// Class Trans on the largest cities of a country, under the thesis's name for it.
    Country(&'static str, &'static [City]),
    Dis,
}

/// The runs of one row of a table.
#[derive(Clone, Copy)]
pub struct Group {
    pub class: Class,
    pub cities: usize,
    pub scenarios: usize,
    pub method: Method,
    pub policy: Policy,
    pub scale: Scale,
}

impl Group {
    pub fn name(&self) -> &'static str {
        match self.class {
            Class::Trans => "ND-I",
            Class::WideTrans => "ND-I-wide",
            Class::Country(name, _) => name,
            Class::Dis => "ND-II",
        }
    }

    /// Each setting with its seed. The thesis has one geometry; smaller scales spread their settings over several.
    fn members(&self) -> Vec<(Setting, u64)> {
        let settings = if self.class == Class::Dis {
            let grid = iproduct!([0.25, 0.5, 0.75], [0.0, 0.1, 0.25, 0.5], [0.0, 1.0], [0.1, 1.0, 4.0]);
            grid.map(|setting| Setting::Dis(setting.into())).collect_vec()
        } else {
            let factors = iproduct!([1e-5, 1e-4, 1e-3, 1e-2], [0.001, 0.01, 0.1, 1.0]);
            let grid = iproduct!(factors, [0.05, 0.5], [0.05, 0.5], [0.1, 1.0], [0.1, 1.0]);
            grid.map(|((phi, rho), a, b, c, d)| Setting::Trans([phi, rho, a, b, c, d])).collect()
        };
        // A stride of 17 meets each pair of factors and each choice of surcharges once.
        let stride = match (self.scale, self.class == Class::Dis) {
            (Scale::Full, _) => return settings.into_iter().map(|setting| (setting, 0)).collect(),
            (Scale::Sample, false) => 17,
            (Scale::Sample, true) => 7,
            (Scale::Quick, _) => 51,
        };
        settings.into_iter().step_by(stride).zip(0..).collect()
    }

    fn key(&self, (setting, seed): (Setting, u64)) -> String {
        let costs = match setting {
            Setting::Trans(costs) => costs.iter().join(","),
            Setting::Dis(costs) => costs.iter().join(","),
        };
        let Self { cities, scenarios, policy, method, .. } = self;
        format!("rrufl/{}-{cities}-{scenarios}/{costs}/seed={seed}/{policy:?}/{method}", self.name())
    }

    fn generate(&self, (setting, seed): (Setting, u64)) -> Result<Instance, Failure> {
        let instance = match setting {
            Setting::Trans(costs) => {
                let mut class = Transport::default();
                (class.cities, class.scenarios) = (self.cities, self.scenarios);
                [
                    class.link_factor,
                    class.opening_factor,
                    class.late_surcharge,
                    class.reallocation_surcharge,
                    class.opening_surcharge,
                    class.penalty_surcharge,
                ] = costs;
                if self.class == Class::WideTrans {
                    class.link_factor *= 1000.0;
                }
                match self.class {
                    Class::Country(name, cities) => {
                        class.generate_on(cities.get(..self.cities).ok_or(format!("too few cities of {name}"))?, seed)
                    }
                    _ => class.generate(seed),
                }
            }
            Setting::Dis(costs) => {
                let mut class = Disaster::default();
                (class.cities, class.scenarios) = (self.cities, self.scenarios);
                [class.customer_share, class.damage_share, class.opening_surcharge, class.penalty_surcharge] = costs;
                class.generate(seed)
            }
        };
        Ok(instance?.with_policy(self.policy))
    }

    fn seconds(scale: Scale) -> u64 {
        match scale {
            Scale::Quick => 1,
            Scale::Sample => 10,
            Scale::Full => 600,
        }
    }

    pub fn runs(self) -> impl Iterator<Item = Run> {
        self.members().into_iter().map(move |member| {
            let run = Run::new(self.key(member), Self::seconds(self.scale), self.method, move || self.generate(member));
            with_first_stage(run.reading_file(matches!(self.class, Class::Country(..))))
        })
    }

    /// The record of each instance, in the same order for every method, policy and number of scenarios.
    pub fn records<'a>(&self, records: &'a Records) -> Vec<Option<&'a Record>> {
        self.members().into_iter().map(|member| records.get(&self.key(member))).collect()
    }
}

fn with_first_stage(run: Run) -> Run {
    run.with_figures(|record, _: &Instance, plan: Option<Solution>, _| {
        let plan = plan.ok_or("there is no plan")?;
        Ok((record.with("first_stage_facilities", plan.facilities.len() as f64))
            .with("first_stage_allocations", plan.links.len() as f64)
            .with("recovery_cost", plan.recovery_cost))
    })
}
