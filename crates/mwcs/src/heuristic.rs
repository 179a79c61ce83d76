//! The heuristics that need no bound.

use robnet_core::Error;
use robnet_steiner::restriction::flags;

use crate::job::Job;

/// The most nodes from which a search starts.
const STARTS: usize = 50;

/// The thesis's heuristic: from each promising node, a breadth-first search that takes every node
/// that fits and does not weigh against the `guide`, an LP value or 1.
pub fn grow_breadth_first(job: &mut Job, guide: impl Fn(u32) -> f64) -> Result<(), Error> {
    let plain = job.plain;
    let count = job.weights.len();
    let is_required = flags(count, plain.required().map(|node| node as u32));
    let promise = |node: u32| (guide(node), job.weights[node as usize]);
    let mut starts: Vec<u32> = plain.root.map_or_else(|| (0..count as u32).collect(), |root| vec![root as u32]);
    starts.sort_by(|&a, &b| promise(b).0.total_cmp(&promise(a).0).then(promise(b).1.total_cmp(&promise(a).1)));
    for start in starts.into_iter().take(STARTS) {
        let (mut nodes, mut seen) = (vec![start], vec![false; count]);
        seen[start as usize] = true;
        let (mut cost, mut scanned) = (plain.node(start).cost, 0);
        while let Some(&node) = nodes.get(scanned) {
            scanned += 1;
            for next in job.onward.from(node as usize).iter().map(|step| step.node) {
                let is_welcome = job.weights[next as usize] * guide(next) >= 0.0 || is_required[next as usize];
                let fits = cost + plain.node(next).cost <= plain.most_cost && Some(nodes.len()) != plain.cardinality;
                if !std::mem::replace(&mut seen[next as usize], true) && is_welcome && fits {
                    cost += plain.node(next).cost;
                    nodes.push(next);
                }
            }
        }
        job.offer(&nodes)?;
        if job.quiet.should_stop() {
            break;
        }
    }
    Ok(())
}

/// Offers a cheap subgraph that holds the required nodes, and returns its nodes, root first.
#[cfg(feature = "lp")]
pub fn connect_cheaply(job: &mut Job, part: &crate::reduction::Part) -> Result<Option<Vec<u32>>, Error> {
    use robnet_steiner::{REQUIRED, Settings};

    let Some(mut relaxation) =
        crate::relaxation::Relaxation::new(job, part, |_| 0.0).filter(|_| !part.required.is_empty())
    else {
        return Ok(None);
    };
    for (prize, &node) in relaxation.prizes.iter_mut().zip(&relaxation.nodes).filter(|(prize, _)| **prize != REQUIRED) {
        *prize = if job.plain.has_cost_limit() { -job.plain.node(node).cost } else { -1.0 };
    }
    relaxation.costs.fill(0.0);
    let mut settings = Settings::default();
    settings.node_limit = 1;
    let found = job.solve_relaxation(&relaxation, settings, &job.quiet.clone())?;
    Ok(found.tree.map(|tree| relaxation.original_nodes(&tree.nodes)))
}
