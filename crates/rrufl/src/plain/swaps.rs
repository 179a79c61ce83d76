//! Adding, dropping and swapping sites on the dense table (after Whitaker).

use robnet_core::Monitor;
use robnet_core::tolerance::LEAST_GAIN;

use super::Matrix;
use crate::data::Data;

/// `sites` after the best move, again and again until none helps.
pub fn improved(matrix: &Matrix, data: &Data, mut sites: Vec<usize>, monitor: &Monitor) -> Vec<usize> {
    let usable = || (0..matrix.opening.len()).filter(|&site| matrix.opening[site].is_finite());
    // A customer without a link pays more than any site can ask of it.
    let dearest = usable().flat_map(|site| matrix.exact(site).iter().map(move |cost| cost + matrix.opening[site]));
    let stranded = (matrix.width as f64) * dearest.filter(|cost| cost.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
    let mut last = f64::INFINITY;
    while !monitor.should_stop() {
        // For each customer its two lowest costs, and the place among `sites` of the lower one.
        let mut served = vec![([stranded; 2], sites.len()); matrix.width];
        for (place, &site) in sites.iter().enumerate() {
            for (([first, second], owner), &cost) in served.iter_mut().zip(matrix.exact(site)) {
                if cost < *first {
                    (*second, *first, *owner) = (*first, cost, place);
                } else if cost < *second {
                    *second = cost;
                }
            }
        }
        let value: f64 =
            sites.iter().map(|&site| matrix.opening[site]).chain(served.iter().map(|entry| entry.0[0])).sum();
        if value >= last {
            break;
        }
        last = value;
        let mut best = (LEAST_GAIN * value, None, None);
        let mut losses = vec![0.0; sites.len() + 1];
        for added in usable().filter(|site| !sites.contains(site)).map(Some).chain([None]) {
            losses.fill(0.0);
            let mut gain = added.map_or(0.0, |site| -matrix.opening[site]);
            for (customer, &([first, second], owner)) in served.iter().enumerate() {
                let cost = added.map_or(f64::INFINITY, |site| matrix.exact(site)[customer]);
                gain += (first - cost).max(0.0);
                losses[owner] += cost.max(first).min(second) - first;
            }
            let drops = sites.iter().enumerate().filter(|(_, site)| !data.required.contains(site));
            let drops = drops.map(|(place, &site)| (gain + matrix.opening[site] - losses[place], Some(place)));
            for (saving, dropped) in drops.chain((sites.len() < data.site_limit).then_some((gain, None))) {
                if saving > best.0 {
                    best = (saving, dropped, added);
                }
            }
        }
        if let Some(place) = best.1 {
            sites.swap_remove(place);
        }
        sites.extend(best.2);
        if (best.1, best.2) == (None, None) || sites.len() > 2 * super::MOST_OPEN {
            break;
        }
    }
    sites
}
