//! Screens the boxes of a large sparse graph by a relaxation that each hands down to its parts.
//!
//! There one dual ascent is far too weak to close a box or to shrink it, and a solve from scratch takes seconds. But
//! few costs differ between a box and its parts, so its cuts and multipliers need only a few more sweeps.

use std::sync::Arc;

use robnet_core::Error;
use robnet_steiner::{Sieve, Solver};

use super::Search;
use crate::band::Band;
use crate::incumbent::Candidate;
use crate::job::Bounded;
use crate::nominal::{Nominal, Weights};
use crate::reduction::Remainder;

/// A sieve is handed down only if the memory that is left would hold this many, since every open box keeps one.
const SIEVES_IN_MEMORY: usize = 16;

#[derive(Clone)]
pub struct Sifted {
    /// What was left when the sieve was made. It keeps the numbers of that graph.
    base: Arc<Remainder>,
    sieve: Sieve,
}

impl Search<'_> {
    /// Bounds the box and shrinks its `remainder`. None if a sieve does not pay. The `witness` undercuts the incumbent.
    pub(super) fn sift(
        &self,
        sifted: &mut Option<Sifted>,
        remainder: &mut Remainder,
        ranges: [Band; 2],
        witness: Option<&Candidate>,
        solver: &mut Solver,
    ) -> Result<Option<Bounded>, Error> {
        let job = self.job;
        if !self.sifts {
            return Ok(None);
        }
        let base = sifted.as_ref().map_or_else(|| Arc::new(remainder.clone()), |sifted| Arc::clone(&sifted.base));
        let Some(nominal) = Nominal::new(job.plain, &base, ranges, Weights::EVEN) else { return Ok(None) };
        let problem = nominal.problem()?;
        let inherited = sifted.take().map(|sifted| sifted.sieve);
        let Some(mut sieve) = inherited.or_else(|| Sieve::new(&problem, &nominal.local_flags(&job.leaves))) else {
            return Ok(None);
        };
        let cutoff = job.incumbent.cutoff() - nominal.constant;
        let known = witness.map_or(f64::INFINITY, |tree| job.incumbent.value_in(tree, ranges) - nominal.constant);
        let screening = sieve.screen(&problem, cutoff, known, solver, &job.quiet);
        job.record(|statistics| statistics.count("siftings", 1));
        if screening.bound >= cutoff {
            return Ok(Some(Bounded::CLOSED));
        }
        remainder.clone_from(&base);
        nominal.apply(&screening, remainder);
        let tree = screening.tree.map(|tree| nominal.candidate(&tree));
        tree.iter().for_each(|tree| job.incumbent.offer(tree));
        *sifted = (SIEVES_IN_MEMORY * sieve.bytes() <= job.quiet.memory_left()).then_some(Sifted { base, sieve });
        Ok(Some(Bounded { bound: screening.bound + nominal.constant, tree }))
    }
}

#[cfg(test)]
mod tests {
    use robnet_core::Monitor;
    use robnet_core::tolerance::{OPTIMALITY, agree};
    use robnet_steiner::restriction::Restriction;

    use crate::generate::Geometric;
    use crate::job::Job;
    use crate::plain::Plain;
    use crate::{Method, Options, Variant};

    /// These graphs are too small to be sifted of their own accord.
    #[test]
    fn sifted_boxes_agree_with_plain_enumeration() {
        let mut siftings = 0.0;
        for seed in 0..150 {
            let (class, share) = (Geometric { nodes: 30, customer_share: 0.4, ..Geometric::default() }, 0.5);
            let variant = if seed % 3 == 0 { Variant::NetWorth } else { Variant::GoemansWilliamson };
            let instance = (class.generate(seed).and_then(|it| it.with_cost_deviation(share)))
                .and_then(|it| it.with_prize_deviation(share)?.with_variant(variant))
                .and_then(|it| it.with_budgets((seed % 7) as f64, (seed % 5) as f64 / 2.0))
                .unwrap();
            let restriction = Restriction { required: vec![0; seed as usize % 2], ..Restriction::default() };
            let (plain, monitor) = (Plain::new(&instance, &restriction).unwrap(), Monitor::unlimited());
            let [sifted, enumerated] = [true, false].map(|sifts| {
                let method = if sifts { Method::ThresholdSearch } else { Method::Enumeration };
                let options = Options { method, reductions: sifts, ..Options::default() };
                let job = Job::new(&plain, &options, f64::INFINITY, &|_| {}, &monitor).unwrap();
                let bound = super::super::search(&job, |_, _| true).unwrap();
                let objective = job.incumbent.objective();
                assert!(bound >= job.incumbent.cutoff(), "seed {seed}");
                siftings += job.into_statistics().get("siftings").unwrap_or(0.0);
                objective
            });
            assert!(agree(sifted, enumerated, OPTIMALITY), "seed {seed}");
        }
        assert!(siftings > 500.0, "{siftings}");
    }
}
