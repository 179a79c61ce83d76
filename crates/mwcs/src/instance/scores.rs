//! Weights from p-values, after Dittrich, Klau, Rosenwald, Dandekar and Müller, "Identifying functional modules in
//! protein-protein interaction networks: an integrated exact approach".

use robnet_core::tolerance::ACCUMULATED;
use robnet_core::{Error, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Instance;

/// A fitted parameter stays this far from 0 and 1, where the score has no meaning.
const MARGIN: f64 = 1e-5;
/// The shapes that are tried before the best is refined; the likelihood may have several peaks.
const SHAPES: usize = 20;
/// Each step of a search for a peak leaves at most two thirds of the interval.
const REFINEMENTS: usize = 45;

/// The density `lambda + (1 - lambda) a p^(a - 1)` of p-values: uniform noise, and a signal near 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mixture {
    /// The share of noise, strictly between 0 and 1.
    pub lambda: f64,
    /// The shape of the signal, strictly between 0 and 1.
    pub a: f64,
}

/// How p-values become weights.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Scoring {
    /// The weight is `ln tau - ln p` for this `tau`.
    Threshold(f64),
    /// The weight is `(a - 1)(ln p - ln tau)`, for the `tau` that has this false discovery rate under the
    /// mixture. With none, it is fitted by maximum likelihood.
    FalseDiscoveryRate(f64, Option<Mixture>),
}

/// The parameters behind the weights.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// The mixture's share of noise, if there is a mixture.
    pub lambda: Option<f64>,
    /// Its shape.
    pub a: Option<f64>,
    /// The p-value that weighs 0.
    pub tau: f64,
}

impl Mixture {
    /// The mixture with these parameters.
    pub fn new(lambda: f64, a: f64) -> Self {
        Self { lambda, a }
    }

    /// The likeliest mixture for the p-values with these logarithms.
    fn fitted(logs: &[f64]) -> Self {
        let likelihood = |a: f64| best_noise_share(logs, a).1;
        let step = 1.0 / SHAPES as f64;
        let shapes = (0..SHAPES).map(|at| (at as f64 + 0.5) * step).map(|a| (likelihood(a), a));
        let rough = shapes.max_by(|one, other| one.0.total_cmp(&other.0)).map_or(0.5, |best| best.1);
        let (mut low, mut high) = ((rough - step).max(MARGIN), (rough + step).min(1.0 - MARGIN));
        for _ in 0..REFINEMENTS {
            let [left, right] = [1.0, 2.0].map(|thirds| low + thirds * (high - low) / 3.0);
            (low, high) = if likelihood(left) < likelihood(right) { (left, high) } else { (low, right) };
        }
        let a = low.midpoint(high);
        Self { lambda: best_noise_share(logs, a).0, a }
    }
}

/// The likeliest `lambda` for the shape `a`, and its log-likelihood, which is concave in it.
fn best_noise_share(logs: &[f64], a: f64) -> (f64, f64) {
    let densities: Vec<f64> = logs.iter().map(|log| (a * ((a - 1.0) * log).exp()).min(f64::MAX)).collect();
    let (mut low, mut high, mut lambda) = (MARGIN, 1.0 - MARGIN, 0.5);
    for _ in 0..REFINEMENTS {
        let slopes = densities.iter().map(|density| (1.0 - density) / (lambda + (1.0 - lambda) * density));
        let (slope, bend) = slopes.fold((0.0, 0.0), |(slope, bend), term| (slope + term, bend + term * term));
        *(if slope > 0.0 { &mut low } else { &mut high }) = lambda;
        let newton = lambda + slope / bend;
        if (newton - lambda).abs() < ACCUMULATED {
            break;
        }
        lambda = if low < newton && newton < high { newton } else { low.midpoint(high) };
    }
    (lambda, densities.iter().map(|density| (lambda + (1.0 - lambda) * density).ln()).sum())
}

fn inside_unit_interval(value: f64, place: &str) -> Result<f64, Error> {
    match 0.0 < value && value < 1.0 {
        true => Ok(value),
        false => Err(Error::invalid(place, format_args!("{value} is not strictly between 0 and 1"))),
    }
}

impl Instance {
    /// Weighs the nodes by their `p_values`, in the order of the network. A node with none scores as 1 does.
    pub fn with_p_values(
        mut self,
        p_values: impl IntoIterator<Item = Option<f64>>,
        scoring: Scoring,
    ) -> Result<Self, Error> {
        let count = self.network.nodes().len();
        self.p_values = p_values.into_iter().collect();
        check::count(self.p_values.len(), 0, count, "number of p-values")?;
        self.p_values.resize(count, None);
        for (index, p) in self.p_values.iter().enumerate() {
            if let Some(p) = p.filter(|p| !(0.0 < *p && *p <= 1.0)) {
                let hint = if p == 0.0 { "; give the least value that the test can tell from 0" } else { "" };
                return Err(Error::invalid(
                    format_args!("nodes[{index}].p_value"),
                    format_args!("{p} is not above 0 and at most 1{hint}"),
                ));
            }
        }
        let logs: Vec<f64> = self.p_values.iter().flatten().map(|p| p.ln()).collect();
        if logs.is_empty() {
            return Err(Error::invalid("p_value", "no node has one, so `fdr` and `p_threshold` have nothing to score"));
        }
        let (slope, log_tau, mixture) = match scoring {
            Scoring::Threshold(tau) => (1.0, inside_unit_interval(tau, "p_threshold")?.ln(), None),
            Scoring::FalseDiscoveryRate(fdr, mixture) => {
                let fdr = inside_unit_interval(fdr, "fdr")?;
                let mixture = mixture.unwrap_or_else(|| Mixture::fitted(&logs));
                let (lambda, a) = (
                    inside_unit_interval(mixture.lambda, "mixture.lambda")?,
                    inside_unit_interval(mixture.a, "mixture.a")?,
                );
                let noise = lambda + (1.0 - lambda) * a;
                (1.0 - a, ((noise - fdr * lambda) / (fdr * (1.0 - lambda))).ln() / (a - 1.0), Some(mixture))
            }
        };
        for (node, p) in self.network.node_data_mut().zip(&self.p_values) {
            node.weight = slope * (log_tau - p.unwrap_or(1.0).ln()) + 0.0;
        }
        let tau = if let Scoring::Threshold(tau) = scoring { tau } else { log_tau.exp() };
        self.scoring = Some((scoring, Scores { lambda: mixture.map(|it| it.lambda), a: mixture.map(|it| it.a), tau }));
        Ok(self)
    }

    /// The parameters behind the weights, if they come from p-values.
    pub fn scores(&self) -> Option<Scores> {
        self.scoring.map(|(_, scores)| scores)
    }

    /// The p-value of the node at this position.
    pub fn p_value(&self, node: usize) -> Option<f64> {
        self.p_values.get(node).copied().flatten()
    }

    /// The positions of the nodes that score as a p-value of 1 since they have none.
    pub fn nodes_without_p_value(&self) -> Vec<usize> {
        (0..self.p_values.len()).filter(|&node| self.scoring.is_some() && self.p_values[node].is_none()).collect()
    }
}
