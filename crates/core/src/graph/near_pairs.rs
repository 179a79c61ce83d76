//! The edges of a geometric graph.

use std::collections::BTreeMap;

/// All pairs of `points` at most `radius` apart, the lower number first. Time is nearly linear in the result.
pub fn near_pairs(points: &[[f64; 2]], radius: f64) -> Vec<[u32; 2]> {
    let mut cells: BTreeMap<(i64, i64), Vec<u32>> = BTreeMap::new();
    let mut pairs = Vec::new();
    for (&[x, y], point) in points.iter().zip(0..) {
        let [column, row] = [x, y].map(|coordinate| (coordinate / radius).floor() as i64);
        let around = itertools::iproduct!(column - 1..=column + 1, row - 1..=row + 1);
        for &other in around.filter_map(|cell| cells.get(&cell)).flatten() {
            let [other_x, other_y] = points[other as usize];
            if ((x - other_x).powi(2) + (y - other_y).powi(2)).sqrt() <= radius {
                pairs.push([other, point]);
            }
        }
        cells.entry((column, row)).or_default().push(point);
    }
    pairs
}
