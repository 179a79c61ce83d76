//! Chapter 2 of Álvarez-Miranda's thesis: robust prize-collecting Steiner trees.

mod grid;
mod increase;
mod performance;
mod sizes;
mod values;

use self::grid::Group::{C, D, K, P};
use crate::study::Study;
use crate::verdict::{Judging, Rule};

pub fn studies() -> Vec<Study> {
    let study = |id, title, plan| Study { id, title, quick: id == "alvarez-2.1", plan, judging: judging(id) };
    vec![
        study(
            "alvarez-2.1",
            "Increase of the robust over the nominal optimum, by group and budgets",
            increase::by_group,
        ),
        study("alvarez-2.2", "The methods on group C", |context| performance::by_method(context, C)),
        study("alvarez-2.3", "The methods on group D", |context| performance::by_method(context, D)),
        study("alvarez-2.4", "The methods on group K", |context| performance::by_method(context, K)),
        study("alvarez-2.5", "The methods on group P", |context| performance::by_method(context, P)),
        study("alvarez-2.6", "Increase of the optimum on group C, by deviations", |context| {
            increase::by_deviations(context, C)
        }),
        study("alvarez-2.7", "The methods on group C, by deviations", |context| performance::by_deviations(context, C)),
        study("alvarez-2.8", "The methods under a cost limit, on group P", |context| {
            performance::under_limits(context, P)
        }),
        study("alvarez-2.9", "Sizes of the instances and their trees", sizes::by_family),
        study("alvarez-2.10", "Time, cuts and nodes on group C, by budgets", |context| {
            performance::by_budgets(context, C)
        }),
        study("alvarez-2.11", "Time, cuts and nodes on group D, by budgets", |context| {
            performance::by_budgets(context, D)
        }),
        study("alvarez-2.12", "Time, cuts and nodes on group K, by budgets", |context| {
            performance::by_budgets(context, K)
        }),
        study("alvarez-2.13", "Time, cuts and nodes on group P, by budgets", |context| {
            performance::by_budgets(context, P)
        }),
        study("alvarez-2.14", "Sizes of the trees, by deviations", sizes::by_deviations),
        study("alvarez-2.15", "Increase of the optimum on group K, by deviations", |context| {
            increase::by_deviations(context, K)
        }),
        study("alvarez-2.16", "The methods on group K, by deviations", |context| {
            performance::by_deviations(context, K)
        }),
        study("alvarez-2.17", "The methods under a cost limit, on the graphs K100", |context| {
            performance::under_limits(context, K)
        }),
        study("alvarez-2-values", "The optima that the chapter's text and figures state", values::plan),
        study(
            "pcstt-limits",
            "The default method under every cost limit, on group P and the graphs K100",
            performance::default_under_limits,
        ),
    ]
}

fn judging(id: &str) -> Judging {
    const GAPS: &[&str] = &["compact_gap_pct", "r_cuts_gap_pct", "c_cuts_gap_pct"];
    let rules: &[Rule] = match id.trim_start_matches("alvarez-") {
        "2.1" => &[Rule::Digits(&["increase_pct"])],
        "2.6" | "2.15" => &[Rule::Digits(&["alpha"])],
        "2.9" | "2.14" => &[Rule::Digits(&["edges_mean", "customers_mean"])],
        "2-values" => &[Rule::Digits(&["objective"])],
        "2.2" | "2.3" | "2.4" | "2.5" | "2.7" | "2.16" => &[Rule::AtLeast("default_solved", &["solved"])],
        "2.8" | "2.17" => &[Rule::AtMost("default_gap_pct_max", &["gap_pct_max"])],
        "2.10" | "2.11" | "2.12" | "2.13" => &[Rule::AtMost("default_gap_pct", GAPS)],
        _ => &[],
    };
    Judging { cause: cause(id), ..Judging::by(rules, 500) }
}

fn cause(id: &str) -> &'static str {
    match id.trim_start_matches("alvarez-") {
        "2.1" => {
            "Each differing printed value is below the proved optimum, as the bound of an open run would be, and the \
             thesis has such runs there. Enumeration confirms 0.17 against 0.15 for C20-B at budgets of 5."
        }
        "2.6" | "2.15" => "As in `alvarez-2.1`.",
        "2.9" => {
            "Ties: with costs moved by 1e-6, the optimal trees of D11 to D15 have from 233 to 254 edges on average. \
             With prizes moved so, those of D16 to D20 have 175 to 185 customers, so the printed 139 is no tie. \
             For K200.0 the thesis gives all 8 nodes as customers."
        }
        "2.14" => "Ties, and K200.0, as in `alvarez-2.9`.",
        "2-values" => "The printed 3531 cannot be optimal: the full limit pays for a tree that loses no prize.",
        _ => "",
    }
}
