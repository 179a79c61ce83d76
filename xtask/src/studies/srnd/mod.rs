//! Chapter 6 of Schmidt's thesis and chapter 5 of Álvarez-Miranda's: single-commodity robust network design.

mod case;
mod hose;
mod layout;
mod lists;

use crate::study::Study;
use crate::verdict::{Judging, Rule};

pub fn studies() -> Vec<Study> {
    let study = |id, title, quick, plan| Study { id, title, quick, plan, judging: judging(id) };
    vec![
        study("schmidt-6.1", "Sparse graphs with large balances", false, lists::large_balances),
        study("schmidt-6.2", "Gain of each zero-half separator at the root", true, lists::separators),
        study("schmidt-6.3", "JMP graphs: the cut-set model against the flow model", true, lists::jmp),
        study("schmidt-6.4", "Root bounds on single JMP instances", false, lists::jmp_roots),
        study(
            "schmidt-6.5",
            "Preferential attachment: the cut-set model against the flow model",
            false,
            lists::attachment,
        ),
        study("schmidt-6.6", "Preferential attachment, by density", false, lists::attachment_by_density),
        study("schmidt-6.7", "The number of vertices of Hose sets", false, hose::vertices),
        study("schmidt-6.8", "Hose sets on preferential attachment graphs", true, hose::attachment),
        study("schmidt-6.9", "Hose sets on graphs of attachment 6, in detail", false, hose::detail),
        study("schmidt-6.10", "Hose sets on SNDlib networks", false, hose::sndlib),
        study(
            "alvarez-5.1",
            "Large JMP graphs: the constructive heuristic and the exact search",
            false,
            lists::large_exact,
        ),
        study("alvarez-5.2", "Large JMP graphs: the gain of each phase of the heuristic", false, lists::phases),
        study("alvarez-5.3", "Large JMP graphs: the heuristic against the exact search", false, lists::heuristic),
    ]
}

fn judging(id: &str) -> Judging {
    let rules: &[Rule] = match id {
        "schmidt-6.2" => &[Rule::Interval(&["enum_zh_pct", "mincut_zh_pct"])],
        "schmidt-6.3" | "schmidt-6.5" => {
            &[Rule::Interval(&["lp_gap_pct"]), Rule::AtLeast("cut_solved", &["cut_solved", "flow_solved"])]
        }
        "schmidt-6.4" => &[Rule::Paired(&["lp_optimum"])],
        "schmidt-6.6" => &[Rule::AtLeast("solved_of_30", &["solved_of_30"])],
        "schmidt-6.7" => &[Rule::AtLeast("converted_of_10", &["converted_of_10"])],
        "schmidt-6.8" | "schmidt-6.10" => &[Rule::AtLeast("solved_of_40", &["solved_of_40"])],
        "schmidt-6.9" => &[Rule::Interval(&["lp_gap_pct"]), Rule::AtLeast("solved_of_40", &["solved_of_40"])],
        "alvarez-5.1" => &[Rule::AtMost("gap_pct", &["gap_pct"])],
        "alvarez-5.2" => &[Rule::Paired(&["vs_constructive_pct"])],
        "alvarez-5.3" => &[Rule::Paired(&["heuristic_vs_5h_pct"])],
        _ => &[],
    };
    let seconds = if matches!(id, "alvarez-5.2" | "alvarez-5.3") { 900 } else { 4 * 3600 };
    Judging { omitted: "The last printed rows are statistics of the others.", ..Judging::by(rules, seconds) }
}
