//! The product of the adversary's price with the first stage, for a price in a narrow range.
//!
//! What is kept of an element beyond that product pays its deviation. With the product known, the elements are tied
//! only by the rows of the feasible set and the distance, so pricing those rows bounds each choice of each element.

use itertools::{Itertools, izip};
use robnet_core::engine::{Row, Var};
use robnet_core::tolerance::lp::CONFIRMED_GAP;

use super::stages::Charges;
use super::{Second, Stages};
use crate::lp::constraints;

/// The price is `low + (high - low) * position`.
pub(super) struct Products {
    ends: [f64; 2],
    charges: Charges,
    position: Var,
    /// `position` times the first stage, for each element that is still open.
    products: Vec<Option<Var>>,
}

impl Products {
    pub fn new(stages: &mut Stages, second: &Second, charges: Charges, [low, high]: [f64; 2]) -> Self {
        let (first, rows) = (stages.first().to_vec(), constraints(stages.problem().first_set()));
        let model = &mut stages.model;
        let position = model.continuous(0.0, 0.0, 1.0);
        model.add_row(Row::equal(
            charges.price.map(|price| (price, 1.0)).into_iter().chain([(position, low - high)]),
            low,
        ));
        let add_product = |(&chosen, &kept, excess): (&Var, &Var, &Option<(Var, usize)>)| {
            let product = (model.bounds(chosen) == [0.0, 1.0]).then(|| model.continuous(0.0, 0.0, 1.0))?;
            model.add_row(Row::at_most([(product, 1.0), (chosen, -1.0)], 0.0));
            model.add_lazy_row(Row::at_most([(product, 1.0), (position, -1.0)], 0.0));
            model.add_lazy_row(Row::at_most([(chosen, 1.0), (position, 1.0), (product, -1.0)], 1.0));
            if let Some((excess, _)) = excess {
                model.add_row(Row::at_most([(kept, 1.0), (chosen, -low), (product, low - high), (*excess, -1.0)], 0.0));
            }
            Some(product)
        };
        let products = izip!(&first, &second.kept, &charges.excesses).map(add_product).collect_vec();

        // Each row of the set, times `position` and times its complement.
        for row in rows {
            let [lower, upper] = row.range().map(|side| if side.is_finite() { 0.0 } else { side });
            let times_position = |&(element, factor): &(usize, f64)| match products[element] {
                Some(product) => (product, factor),
                None => (position, factor * model.bounds(first[element])[0]),
            };
            let terms = row.terms.iter().map(times_position).chain([(position, -row.rhs)]).collect_vec();
            if lower != upper {
                let whole = row.terms.iter().map(|&(element, factor)| (first[element], factor));
                let rest = whole.chain(terms.iter().map(|&(var, factor)| (var, -factor)));
                model.add_row(Row::between(rest, lower + row.rhs, upper + row.rhs));
            }
            model.add_row(Row::between(terms, lower, upper));
        }
        Self { ends: [low, high], charges, position, products }
    }

    /// For each element, a bound on the first stages without it and one on those with it, from the `duals` of some rows.
    ///
    /// Under fixed duals the bound is concave in the price, so the two ends of its range decide.
    pub fn forced_bounds(&self, stages: &Stages, second: &Second, duals: &[(Row, f64)]) -> Vec<[f64; 2]> {
        let (model, first) = (&stages.model, stages.first());
        let mut owner = vec![None; model.var_count()];
        for (element, excess) in self.charges.excesses.iter().enumerate() {
            let vars = [first[element], second.recovered[element], second.kept[element]].into_iter();
            vars.chain(self.products[element])
                .chain(excess.map(|excess| excess.0))
                .for_each(|var| owner[var] = Some(element));
        }
        let is_price = |var: Var| var == self.position || Some(var) == self.charges.price;
        let mut costs = model.vars().map(|var| model.cost(var)).collect_vec();
        let mut constant = model.objective(&vec![0.0; costs.len()]);
        for (row, dual) in duals {
            let owners = row.terms().iter().filter(|term| !is_price(term.0)).map(|term| owner[term.0]);
            let side = row.bounds()[usize::from(*dual < 0.0)];
            if side.is_finite() && !matches!(owners.dedup().at_most_one(), Ok(None | Some(Some(_)))) {
                constant += dual * side;
                row.terms().iter().for_each(|&(var, coefficient)| costs[var] -= dual * coefficient);
            }
        }
        let others = model.vars().filter(|&var| owner[var].is_none() && !is_price(var) && costs[var] != 0.0);
        constant += others.map(|var| costs[var] * model.bounds(var)[usize::from(costs[var] < 0.0)]).sum::<f64>();

        let [at_low, at_high] = [0, 1].map(|end| {
            let (price, position) = (self.ends[end], end as f64);
            let cost_of = |element: usize, chosen: f64| {
                let (x, y, z) = (first[element], second.recovered[element], second.kept[element]);
                if !model.bounds(x).contains(&chosen) {
                    return f64::INFINITY;
                }
                let rate = costs[y] + chosen * costs[z].min(0.0);
                let dear_rate = rate + self.charges.excesses[element].map_or(0.0, |(excess, _)| costs[excess]);
                let own = costs[x] + self.products[element].map_or(0.0, |product| position * costs[product]);
                chosen * own + price * rate.min(0.0) + (1.0 - price) * dear_rate.min(0.0)
            };
            let choices =
                (0..first.len()).map(|element| [0.0, 1.0].map(|chosen| cost_of(element, chosen))).collect_vec();
            let charged = position * costs[self.position] + self.charges.price.map_or(0.0, |var| price * costs[var]);
            let (least, size) = choices
                .iter()
                .map(|[a, b]| a.min(*b))
                .fold((0.0, 0.0), |(sum, size), cost| (sum + cost, size + cost.abs()));
            let bound = constant + charged + least - CONFIRMED_GAP * (constant.abs() + charged.abs() + size);
            choices.into_iter().map(|[a, b]| [a, b].map(|cost| bound + (cost - a.min(b)))).collect_vec()
        });
        at_low.into_iter().zip(at_high).map(|(low, high)| [low[0].min(high[0]), low[1].min(high[1])]).collect()
    }
}
