//! What a plan is tried on, beyond the uncertainty that it was made for.

use rayon::prelude::*;

use crate::network::Network;
use crate::random::{self, Random};
use crate::{Error, Monitor, check};

/// The most draws of one simulation.
const MAX_DRAWS: usize = 10_000_000;

/// The futures in which a problem's `simulate` prices a plan; `I` is its instance.
#[derive(Debug)]
#[non_exhaustive]
pub enum Futures<'a, I> {
    /// This many seeded draws that ignore the budget: each value uniform in its own interval, or a
    /// random scenario of the list.
    Draws(usize),
    /// Each scenario of another instance on the same network; its nominal values if it lists none.
    Of(&'a I),
}

impl<I> Clone for Futures<'_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I> Copy for Futures<'_, I> {}

/// Passes if the futures of `other` apply to `own`: both list the same edges, between nodes of the same ids.
pub fn same_network<N, E>(own: &Network<N, E>, other: &Network<N, E>) -> Result<(), Error> {
    let (count, other_count) = (own.ends().len(), other.ends().len());
    if count != other_count {
        return Err(Error::invalid("edges", format_args!("the other network has {other_count} edges, not {count}")));
    }
    let ends = |network: &Network<N, E>, edge: usize| network.ends()[edge].map(|end| network.id(end as usize).clone());
    (0..count).try_for_each(|edge| match [ends(own, edge), ends(other, edge)] {
        [own, other] if own == other => Ok(()),
        [[a, b], [c, d]] => Err(Error::invalid(
            format_args!("edges[{edge}]"),
            format_args!("it joins `{c}` and `{d}` in the other network, not `{a}` and `{b}`"),
        )),
    })
}

/// Prices `draws` futures on the monitor's threads. Each draw has its own stream of the monitor's
/// seed, so the values do not depend on the number of threads. After a stop, the first draws come back.
pub fn draw_each(
    draws: usize,
    monitor: &Monitor,
    price: impl Fn(&mut Random) -> Result<f64, Error> + Sync,
) -> Result<Vec<f64>, Error> {
    check::count(draws, 1, MAX_DRAWS, "runs")?;
    let draw = |number: usize| {
        if monitor.should_stop() {
            return None;
        }
        let mut random = random::seeded(monitor.seed());
        random.set_stream(number as u64);
        // A stop may have cut this draw's recovery short.
        Some(price(&mut random)).filter(|_| !monitor.should_stop())
    };
    if monitor.threads() == 1 {
        return (0..draws).map_while(draw).collect();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(monitor.threads()).build();
    let pool = pool.map_err(|error| Error::SolverFailed(error.to_string()))?;
    let values: Vec<_> = pool.install(|| (0..draws).into_par_iter().map(draw).collect());
    values.into_iter().map_while(|value| value).collect()
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::RunOptions;

    #[test]
    fn draws_differ_from_each_other_but_not_by_the_threads() {
        let values = |threads| {
            let monitor = Monitor::start(&RunOptions { threads, ..RunOptions::default() }).unwrap();
            draw_each(50, &monitor, |random| Ok(random.random())).unwrap()
        };
        assert_eq!(values(1), values(3));
        assert!(values(1).windows(2).all(|pair| pair[0] != pair[1]));
    }
}
