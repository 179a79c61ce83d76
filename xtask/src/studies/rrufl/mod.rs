//! Chapter 4 of Álvarez-Miranda's thesis: recoverable robust facility location.

mod cities;
mod grid;
mod tables;

use crate::study::Study;
use crate::verdict::{Judging, Rule};

pub fn studies() -> Vec<Study> {
    let study = |id, title, quick, plan| Study { id, title, quick, plan, judging: judging(id) };
    vec![
        study("alvarez-4.1", "Facility location: the gain of recovery on class Trans", true, tables::gains),
        study("alvarez-4.2", "Facility location: times and first stages on class Trans", true, tables::trans_sizes),
        study("alvarez-4.3", "Facility location: the compact model on class Trans", false, tables::compact),
        study("alvarez-4.4", "Facility location: times and first stages on class Dis", false, tables::dis_sizes),
        study("alvarez-4.5", "Facility location: solved and unsolved runs of class Dis", false, tables::dis_split),
        study("alvarez-4.6", "Facility location: Benders decomposition on class Trans", false, tables::benders),
        study("alvarez-4.7", "Facility location: solved and unsolved runs of class Trans", false, tables::trans_split),
        study("rrufl-units", "Facility location: first stages by the unit of distance", false, tables::units),
        study("rrufl-benders", "Facility location: the six cumulative Benders settings", false, tables::settings),
        study("rrufl-plain", "Facility location: the OR-Library and M* files", false, tables::plain),
    ]
}

fn judging(id: &str) -> Judging {
    const SIZES: Rule = Rule::Interval(&["first_stage_facilities", "first_stage_allocations"]);
    let rules: &[Rule] = match id {
        "alvarez-4.1" => &[Rule::Interval(&["total_mean", "recovery_mean"])],
        "alvarez-4.2" => &[SIZES, Rule::AtLeast("solved_of_256", &["solved_of_256"])],
        "alvarez-4.4" => &[SIZES, Rule::AtLeast("solved_of_72", &["solved_of_72"])],
        "alvarez-4.3" | "alvarez-4.5" | "alvarez-4.6" | "alvarez-4.7" => &[Rule::AtLeast("solved", &["solved"])],
        _ => &[],
    };
    let omitted = match id {
        "alvarez-4.4" | "alvarez-4.5" => "The thesis does not describe its roads of Bangladesh and the Philippines.",
        _ => "US and Germany need the cities of GeoNames; see `cargo xtask data`.",
    };
    Judging { omitted, ..Judging::by(rules, 600) }
}
