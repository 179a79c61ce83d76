//! Chapter 2 of Álvarez-Miranda's thesis: robust prize-collecting Steiner trees.

mod grid;
mod increase;

use crate::study::Study;

pub fn studies() -> Vec<Study> {
    vec![
        Study {
            id: "alvarez-2.1",
            title: "Increase of the robust over the nominal optimum, by group and budgets",
            quick: true,
            plan: increase::by_group,
        },
        Study {
            id: "alvarez-2.6",
            title: "Increase of the optimum on group C, by deviations and budgets",
            quick: false,
            plan: |context| increase::by_deviations(context, grid::Group::C),
        },
        Study {
            id: "alvarez-2.15",
            title: "Increase of the optimum on group K, by deviations and budgets",
            quick: false,
            plan: |context| increase::by_deviations(context, grid::Group::K),
        },
    ]
}
