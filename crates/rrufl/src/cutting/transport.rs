//! The cheapest way to serve one demand from fractionally open sites: a transportation problem with two sources.

use crate::data::{LATE, MOVED};

/// Extra room on every link. It makes the prices those of the last unit served rather than of the next one, which
/// gives sparser cuts.
const SLACK: f64 = robnet_core::tolerance::ROW_SLACK;

#[derive(Clone)]
struct Outlet {
    price: [f64; 2],
    room: f64,
    flow: [f64; 2],
}

#[derive(Clone, Default)]
pub struct Transport {
    outlets: Vec<Outlet>,
}

impl Transport {
    /// The dual prices of serving `amounts`, late and moved, from `links`, each given as its prices and capacity.
    /// Any amount can be served at `ceiling`.
    pub fn prices(
        &mut self,
        amounts: [f64; 2],
        ceiling: [f64; 2],
        links: impl Iterator<Item = ([f64; 2], f64)>,
    ) -> [f64; 2] {
        self.outlets.clear();
        self.outlets.push(Outlet { price: ceiling, room: f64::INFINITY, flow: [0.0; 2] });
        self.outlets.extend(links.map(|(price, capacity)| Outlet { price, room: capacity + SLACK, flow: [0.0; 2] }));
        for kind in [LATE, MOVED] {
            let mut rest = amounts[kind];
            // Each step fills an outlet or empties a flow; the limit only guards against rounding.
            for _ in 0..4 * self.outlets.len() {
                if rest <= 0.1 * SLACK {
                    break;
                }
                let (_, end, swap) = self.shortest_path(kind);
                let amount =
                    rest.min(self.outlets[end].room).min(swap.map_or(rest, |at| self.outlets[at].flow[1 - kind]));
                self.outlets[end].room -= amount;
                self.outlets[end].flow[if swap.is_some() { 1 - kind } else { kind }] += amount;
                if let Some(at) = swap {
                    self.outlets[at].flow[1 - kind] -= amount;
                    self.outlets[at].flow[kind] += amount;
                }
                rest -= amount;
            }
        }
        [LATE, MOVED].map(|kind| self.shortest_path(kind).0.clamp(0.0, ceiling[kind]))
    }

    /// The price of one more unit of `kind`, the outlet whose room it takes, and the outlet at which it displaces a
    /// unit of the other kind, if it does.
    fn shortest_path(&self, kind: usize) -> (f64, usize, Option<usize>) {
        let other = 1 - kind;
        let (mut spare, mut swap) = ([0; 2], (f64::INFINITY, 0));
        for (at, outlet) in self.outlets.iter().enumerate() {
            for side in [LATE, MOVED] {
                if outlet.room > 0.0 && outlet.price[side] < self.outlets[spare[side]].price[side] {
                    spare[side] = at;
                }
            }
            if outlet.flow[other] > 0.0 && outlet.price[kind] - outlet.price[other] < swap.0 {
                swap = (outlet.price[kind] - outlet.price[other], at);
            }
        }
        let direct = self.outlets[spare[kind]].price[kind];
        let displacing = swap.0 + self.outlets[spare[other]].price[other];
        if displacing < direct && swap.1 != spare[other] {
            (displacing, spare[other], Some(swap.1))
        } else {
            (direct, spare[kind], None)
        }
    }
}
