//! Chapter 6 of Álvarez-Miranda's thesis: minmax regret spanning trees.

mod grid;
mod tables;

use crate::study::Study;
use crate::verdict::{Judging, Rule};

pub fn studies() -> Vec<Study> {
    let study = |id, title, quick, plan| Study { id, title, quick, plan, judging: judging(id) };
    vec![
        study("alvarez-6.1", "Minmax regret trees: instances solved by each method", true, tables::solved),
        study("alvarez-6.2", "Minmax regret trees: seconds over the solved instances", false, tables::seconds),
        study("alvarez-6.3", "Minmax regret trees: final gaps and unsolved instances", false, tables::final_gaps),
        study("alvarez-6.4", "Minmax regret trees: gaps on 50 to 100 nodes", false, tables::large_gaps),
        study("alvarez-6.5", "Minmax regret trees: gaps on the layered class", false, tables::layered_gaps),
        study("alvarez-6.6", "Minmax regret trees: branch-and-cut against tabu search", false, tables::against_tabu),
        study("mmr-st-scale", "Minmax regret trees: the default method on up to 1000 nodes", true, tables::scale),
    ]
}

fn judging(id: &str) -> Judging {
    let rules: &[Rule] = match id {
        "alvarez-6.1" | "alvarez-6.2" => {
            &[Rule::AtLeast("polymatroid_solved", &["milp_solved", "ebd_solved", "bc_solved"])]
        }
        "alvarez-6.3" => &[Rule::AtMost("polymatroid_unsolved", &["milp_unsolved", "ebd_unsolved", "bc_unsolved"])],
        "alvarez-6.4" | "alvarez-6.5" => &[Rule::AtLeast("polymatroid_solved", &["bc_solved"])],
        "alvarez-6.6" => &[Rule::AtMost("polymatroid_own_gap_pct", &["bc_gap_pct", "tabu_gap_pct"])],
        _ => &[],
    };
    Judging::by(rules, 3600)
}
