//! The two sums that every variant is made of: what a tree costs, and what it does to the prizes.

use robnet_core::tolerance::safely_within_limit;

use crate::Variant;
use crate::plain::Plain;

/// The cost of the edges, with tolls and the fixed cost. Also the index of their thresholds.
pub const EDGES: usize = 0;
/// The prizes lost or, under net worth, minus the prizes won.
pub const NODES: usize = 1;

/// A cap on one side, with the other as the objective.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub side: usize,
    /// With the tolerance of the definition.
    pub most: f64,
}

impl Limit {
    pub fn of(plain: &Plain) -> Option<Self> {
        let (side, limit) = match plain.variant {
            Variant::CostLimit(limit) => (EDGES, limit),
            Variant::LostPrizeLimit(limit) => (NODES, limit),
            Variant::GoemansWilliamson | Variant::NetWorth => return None,
        };
        Some(Self { side, most: safely_within_limit(limit) })
    }

    /// The most that each side may be in a tree as good as `objective`.
    #[cfg(feature = "lp")]
    pub fn caps(self, objective: f64) -> [f64; 2] {
        [EDGES, NODES].map(|side| if side == self.side { self.most } else { objective })
    }

    /// The side that is minimised.
    pub fn objective(self) -> usize {
        1 - self.side
    }
}
