//! The costs of a plain problem as a dense table.

use crate::data::{Data, LATE};

/// The numbers that one pass of a loop handles, so that the compiler can use vector registers.
pub const LANES: usize = 16;

/// The most sites times customers.
const MOST_ENTRIES: usize = 4_000_000;

/// A row for each site. Each customer's cheapest link is taken off all of its links, and rows are padded with
/// customers that pay nothing.
pub struct Matrix {
    /// Infinite for a site that cannot open.
    pub opening: Vec<f64>,
    /// What the cheapest links cost together.
    pub base: f64,
    /// The length of a row.
    pub width: usize,
    /// Infinite where there is no link.
    exact: Vec<f64>,
    /// The same in single precision, which only steers the search.
    rough: Vec<f32>,
}

impl Matrix {
    /// None if it would be too large.
    pub fn of(data: &Data) -> Option<Self> {
        let case = &data.cases[0];
        let (sites, width) = (data.opening.len(), case.demands.len().next_multiple_of(LANES).max(LANES));
        if sites * width > MOST_ENTRIES {
            return None;
        }
        let (mut exact, mut base) = (vec![0.0; sites * width], 0.0);
        exact.chunks_mut(width).for_each(|row| row[..case.demands.len()].fill(f64::INFINITY));
        for (customer, demand) in case.demands.iter().enumerate() {
            let least = demand.offers.first()?.price[LATE];
            base += least;
            for offer in demand.offers.iter().filter(|offer| offer.leads[LATE]) {
                exact[offer.site as usize * width + customer] = offer.price[LATE] - least;
            }
        }
        let opening = data.opening.iter().zip(&case.late_opening).map(|(early, late)| early.min(*late)).collect();
        Some(Self { opening, base, width, rough: exact.iter().map(|&cost| cost as f32).collect(), exact })
    }

    #[inline]
    pub fn exact(&self, site: usize) -> &[f64] {
        &self.exact[site * self.width..][..self.width]
    }

    #[inline]
    pub fn rough(&self, site: usize) -> &[f32] {
        &self.rough[site * self.width..][..self.width]
    }

    /// What each customer pays if `sites` are open.
    pub fn paid(&self, sites: &[usize]) -> Vec<f64> {
        let mut paid = vec![f64::INFINITY; self.width];
        for &site in sites {
            paid.iter_mut()
                .zip(self.exact(site))
                .for_each(|(paid, &cost)| *paid = if cost < *paid { cost } else { *paid });
        }
        paid
    }

    /// The cost of opening `sites`; infinite if they leave a customer without a link.
    pub fn value(&self, sites: &[usize]) -> f64 {
        self.base + sites.iter().map(|&site| self.opening[site]).chain(self.paid(sites)).sum::<f64>()
    }
}

// What a site with these `costs` saves customers that would pay `prices`.
macro_rules! savings {
    ($name:ident, $number:ty) => {
        #[inline]
        pub fn $name(prices: &[$number], costs: &[$number]) -> $number {
            let mut sums = [0.0; LANES];
            for (prices, costs) in prices.as_chunks::<LANES>().0.iter().zip(costs.as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    let saved = prices[lane] - costs[lane];
                    sums[lane] += if saved > 0.0 { saved } else { 0.0 };
                }
            }
            total(&sums)
        }
    };
}

/// Not inlined, or the compiler splits the loop that makes the sums into pairs of lanes.
#[inline(never)]
fn total<T: Copy + std::ops::Add<Output = T>>(sums: &[T; LANES]) -> T {
    let quarters: [T; 4] =
        std::array::from_fn(|lane| (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12]));
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

savings!(rough_savings, f32);
savings!(exact_savings, f64);
