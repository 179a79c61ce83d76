//! The costs and prizes that count, after scaling and the penalties on hubs.

use std::borrow::Cow;

use itertools::Itertools;
use robnet_core::{Error, check};

use super::{Edge, Instance, Node, Variant};

/// A penalty of ten to this power is the largest number that an instance may hold.
const LARGEST_EXPONENT: f64 = 15.0;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Adjustments {
    pub degree_cost: f64,
    pub prize_scale: Option<f64>,
    pub hub_exponent: Option<f64>,
    pub fixed_cost: f64,
}

impl Instance {
    /// Multiplies the prizes and their deviations by `scale`.
    pub fn with_prize_scale(mut self, scale: f64) -> Result<Self, Error> {
        self.adjustments.prize_scale = Some(check::non_negative(scale, "prize_scale")?);
        Ok(self)
    }

    /// Lowers each scaled prize by `cost` for each distinct neighbour. One that turns negative no longer deviates.
    pub fn with_degree_cost(mut self, cost: f64) -> Result<Self, Error> {
        self.adjustments.degree_cost = check::non_negative(cost, "degree_cost")?;
        Ok(self)
    }

    /// Adds OmicsIntegrator 2's penalty `10^exponent * xy / ((N - x - 1)(N - y - 1) + xy)` to an edge whose
    /// ends have `x` and `y` edges, for `N` nodes.
    pub fn with_hub_exponent(mut self, exponent: f64) -> Result<Self, Error> {
        if check::finite(exponent, "hub_exponent")? > LARGEST_EXPONENT {
            return Err(Error::invalid("hub_exponent", format_args!("{exponent} is above {LARGEST_EXPONENT}")));
        }
        self.adjustments.hub_exponent = Some(exponent);
        Ok(self)
    }

    /// Adds a cost that every solution pays.
    pub fn with_fixed_cost(mut self, cost: f64) -> Result<Self, Error> {
        self.adjustments.fixed_cost = check::non_negative(cost, "fixed_cost")?;
        Ok(self)
    }

    /// What every solution pays.
    pub fn fixed_cost(&self) -> f64 {
        self.adjustments.fixed_cost
    }

    /// The nodes' prizes and deviations as they count, after `prize_scale` and `degree_cost`.
    pub fn effective_nodes(&self) -> Vec<Node> {
        let Adjustments { degree_cost, prize_scale, .. } = self.adjustments;
        let (scale, mut neighbours) = (prize_scale.unwrap_or(1.0), vec![0.0; self.network.nodes().len()]);
        if degree_cost > 0.0 {
            let pairs = self.network.ends().iter().filter(|[a, b]| a != b).map(|&[a, b]| [a.min(b), a.max(b)]);
            pairs.sorted_unstable().dedup().flatten().for_each(|end| neighbours[end as usize] += 1.0);
        }
        let effective = |(node, neighbours): (Node, f64)| {
            let prize = scale * node.prize - degree_cost * neighbours + 0.0;
            let most = match self.variant {
                _ if prize < 0.0 => 0.0,
                Variant::NetWorth => prize,
                _ => f64::INFINITY,
            };
            Node { prize, deviation: (scale * node.deviation).min(most) }
        };
        self.network.nodes().iter().map(|node| node.data).zip(neighbours).map(effective).collect()
    }

    /// The edges' costs and deviations as they count, after `hub_exponent`.
    pub fn effective_edges(&self) -> Cow<'_, [Edge]> {
        let Some(exponent) = self.adjustments.hub_exponent else { return self.network.edges().into() };
        let mut rows = vec![0.0; self.network.nodes().len()];
        self.network.ends().iter().flatten().for_each(|&end| rows[end as usize] += 1.0);
        let (others, scale) = (rows.len() as f64 - 1.0, 10f64.powf(exponent));
        let penalised = |(edge, ends): (&Edge, &[u32; 2])| {
            let [x, y]: [f64; 2] = ends.map(|end| rows[end as usize]);
            // Parallel edges can give a node more rows than there are other nodes.
            let strangers = (others - x).max(0.0) * (others - y).max(0.0);
            Edge { cost: edge.cost + scale * x * y / (strangers + x * y), ..*edge }
        };
        self.network.edges().iter().zip(self.network.ends()).map(penalised).collect()
    }
}
