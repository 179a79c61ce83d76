//! Chapter 3 of Álvarez-Miranda's thesis: recoverable robust two-level networks.

mod grid;
mod tables;

use crate::study::Study;
use crate::verdict::{Judging, Rule};

pub fn studies() -> Vec<Study> {
    let study = |id, title, quick, plan| Study { id, title, quick, plan, judging: judging(id) };
    vec![
        study("alvarez-3.1", "Two-level spanning trees: times and sizes", true, tables::spanning_sizes),
        study("alvarez-3.2", "Two-level spanning trees: solved and unsolved runs", false, tables::spanning_split),
        study("alvarez-3.3", "Two-level spanning trees: the gain of recovery", true, tables::gains),
        study("alvarez-3.4", "Two-level spanning trees: more primary nodes", false, tables::primary_shares),
        study("alvarez-3.5", "Two-level spanning trees: the separation schemes", false, tables::schemes),
        study("alvarez-3.6", "Two-level Steiner trees: times and sizes", false, tables::steiner_sizes),
        study("alvarez-3.7", "Two-level Steiner trees: solved and unsolved runs", false, tables::steiner_split),
        study(
            "rrtlnd-scenario-sizes",
            "Two-level spanning trees: first stages by the size of a scenario",
            false,
            tables::scenario_sizes,
        ),
    ]
}

fn judging(id: &str) -> Judging {
    const SIZES: Rule = Rule::Interval(&["first_stage_primary_edges", "recovery_edges_per_scenario"]);
    let rules: &[Rule] = match id {
        "alvarez-3.1" | "alvarez-3.6" => &[SIZES, Rule::AtLeast("solved_of_64", &["solved_of_64"])],
        "alvarez-3.3" => &[Rule::Interval(&["absolute_mean", "wait_and_see_mean"])],
        "rrtlnd-scenario-sizes" => &[],
        _ => &[Rule::AtLeast("solved", &["solved"])],
    };
    Judging::by(rules, 1800)
}
