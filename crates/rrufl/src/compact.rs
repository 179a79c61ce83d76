//! The model with a variable for every live link of every scenario.

use itertools::Itertools;
use robnet_core::engine::{Model, Row, Settings, Var};
use robnet_core::{Error, Monitor, Outcome, Status};

use crate::Method;
use crate::data::{Data, LATE, MOVED};
use crate::draft::Draft;
use crate::first_stage::{FirstStage, minimise_worst, term, value};

/// A larger model takes so long to hand to Cbc that a time limit could not be kept.
const MOST_SOLVED_LINKS: usize = 250_000;

/// The model, its first stage, and the late opening of each scenario and site.
pub fn formulate(data: &Data) -> (Model, FirstStage, Vec<Vec<Option<Var>>>) {
    let mut model = Model::new();
    let stage = FirstStage::new(&mut model, data, |_| true, &data.early_links);
    stage.link_rows(data).for_each(|row| _ = model.add_row(row));
    let (mut late, mut costs) = (Vec::new(), Vec::new());
    for case in &data.cases {
        let mut cost = stage.penalties(case).collect_vec();
        let mut opened = vec![None; data.opening.len()];
        for &site in case.sites.iter().filter(|&&site| case.late_opening[site].is_finite()) {
            opened[site] = Some(model.binary(0.0));
            cost.extend(term(opened[site], case.late_opening[site]));
        }
        for demand in &case.demands {
            let allocated = stage.allocated[demand.customer];
            let kinds = if allocated.is_some() { &[LATE, MOVED][..] } else { &[LATE] };
            let mut served =
                [term(allocated, 1.0).collect_vec(), stage.stranded(case, demand.customer, -1.0).collect()];
            let mut serve = |model: &mut Model, kind: usize, price: f64| {
                let var = model.continuous(0.0, 0.0, 1.0);
                cost.push((var, price));
                served[kind].push((var, 1.0));
                (var, 1.0)
            };
            for offer in &demand.offers {
                // A customer uses a link in one way only, so the early use shares the row.
                let mut uses = kinds.iter().map(|&kind| serve(&mut model, kind, offer.price[kind])).collect_vec();
                uses.extend(term(stage.links[offer.link as usize], 1.0));
                uses.extend(
                    [stage.open[offer.site as usize], opened[offer.site as usize]]
                        .into_iter()
                        .flat_map(|var| term(var, -1.0)),
                );
                model.add_row(Row::at_most(uses, 0.0));
            }
            if demand.unserved.is_finite() {
                kinds.iter().for_each(|&kind| _ = serve(&mut model, kind, demand.unserved));
            }
            for &kind in kinds {
                model.add_row(Row::equal(served[kind].iter().copied(), f64::from(kind == LATE)));
            }
        }
        late.push(opened);
        costs.push(cost);
    }
    minimise_worst(&mut model, costs);
    if data.is_plain && data.instance.first_stage_limit.is_some() {
        model.add_row(Row::at_most(model.vars().map(|var| (var, model.cost(var))), data.instance.most_spent()));
    }
    (model, stage, late)
}

pub fn solve(data: &Data, mut best: Draft, method: Method, monitor: &Monitor) -> Result<Outcome<Draft>, Error> {
    data.check_model_size(method, MOST_SOLVED_LINKS)?;
    let mut outcome = Outcome::unknown(0.0);
    if !monitor.should_stop() {
        let (model, stage, late) = formulate(data);
        let mut settings = Settings::default();
        settings.objective_step = data.objective_step();
        outcome = model.solve_with_cbc(&settings, monitor)?;
        if let Some(point) = &outcome.solution {
            let mut plan = stage.rounded(data, point, 0.5);
            plan.late =
                late.iter().map(|vars| vars.iter().positions(|&var| value(point, var) > 0.5).collect()).collect();
            plan.price(data);

            if plan.value < best.value {
                best = plan;
            }
        }
    }
    let bound = if outcome.status == Status::Infeasible { f64::INFINITY } else { outcome.bound.unwrap_or(0.0) };
    Ok(best.bounded(bound).with_statistics(outcome.statistics))
}
