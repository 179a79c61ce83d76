//! Perfect matchings of a bipartite graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_core::network::Network;
use robnet_core::tolerance::ACCUMULATED;
use robnet_core::{Error, Monitor, Outcome, Sense};

use super::{Decided, Pruning, indicator, total};

const NONE: usize = usize::MAX;

/// The ways to give each row a column of its own. An element is a cell: a row and a column that may be paired.
#[derive(Debug, Clone, PartialEq)]
pub struct Assignments {
    size: usize,
    cells: Vec<[u32; 2]>,
    /// The cells that are not excluded, ordered by row.
    by_row: Vec<usize>,
    pub(crate) decided: Decided,
}

/// A cheapest assignment, and prices under which no cell has a negative reduced cost.
struct Priced {
    cells: Vec<usize>,
    row_prices: Vec<f64>,
    column_prices: Vec<f64>,
}

impl Assignments {
    /// The assignments of `size` rows to as many columns. No cell may lie beyond them.
    pub(crate) fn new(size: usize, cells: Vec<[u32; 2]>) -> Self {
        let mut by_row: Vec<usize> = (0..cells.len()).collect();
        by_row.sort_by_key(|&cell| cells[cell][0]);
        Self { size, cells, by_row, decided: Decided::default() }
    }

    pub(super) fn exclude(&mut self, cells: &[usize]) {
        let is_excluded = indicator(self.cells.len(), cells);
        self.by_row.retain(|&cell| !is_excluded[cell]);
        self.decided.excluded.extend(cells);
    }

    /// Excludes the rivals of these `cells`.
    pub(super) fn require(&mut self, cells: &[usize]) {
        let (mut claims, is_required) = (vec![[0; 2]; self.size], indicator(self.cells.len(), cells));
        for (&cell, side) in itertools::iproduct!(cells, 0..2) {
            claims[self.cells[cell][side] as usize][side] += 1;
        }
        let is_rival = |&cell: &usize| {
            claims[self.row(cell)][0].max(claims[self.column(cell)][1]) > usize::from(is_required[cell])
        };
        self.exclude(&(0..self.cells.len()).filter(is_rival).collect::<Vec<_>>());
    }

    /// The perfect matchings of a graph whose edges lead from a left node to a right one.
    pub fn of_network<N, E>(network: &Network<N, E>) -> Result<Self, Error> {
        let (mut places, mut counts) = (vec![None; network.nodes().len()], [0; 2]);
        let mut cells = network.ends().to_vec();
        for (edge, side) in itertools::iproduct!(0..cells.len(), 0..2) {
            let node = cells[edge][side] as usize;
            let (known_side, number) = *places[node].get_or_insert((side, counts[side]));
            if known_side != side {
                let message = format!("`{}` is both a left and a right node", network.id(node));
                return Err(Error::invalid(format_args!("edges[{edge}].{}", ["source", "target"][side]), message));
            }
            counts[side] = counts[side].max(number + 1);
            cells[edge][side] = number;
        }
        // A node without an edge is a row that cannot be assigned.
        let size = (counts[0] as usize + places.iter().filter(|place| place.is_none()).count()).max(counts[1] as usize);
        Ok(Self::new(size, cells))
    }

    /// The permutation matrices of this `size`. Cell (i, j) is element `i * size + j`.
    pub fn complete(size: u32) -> Self {
        Self::new(size as usize, (0..size).flat_map(|row| (0..size).map(move |column| [row, column])).collect())
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The row and the column of every element.
    pub fn cells(&self) -> &[[u32; 2]] {
        &self.cells
    }

    fn row(&self, cell: usize) -> usize {
        self.cells[cell][0] as usize
    }

    fn column(&self, cell: usize) -> usize {
        self.cells[cell][1] as usize
    }

    pub(super) fn check(&self, chosen: &[usize]) -> Result<(), String> {
        let mut holders = vec![[NONE; 2]; self.size];
        for (&cell, side) in itertools::iproduct!(chosen, 0..2) {
            let other = std::mem::replace(&mut holders[self.cells[cell][side] as usize][side], cell);
            if other != NONE {
                return Err(format!("elements {other} and {cell} share their {}", ["row", "column"][side]));
            }
        }
        if chosen.len() == self.size {
            self.decided.check(chosen)
        } else {
            Err(format!("{} of {} rows are assigned", chosen.len(), self.size))
        }
    }

    pub(super) fn cheapest(&self, costs: &[f64]) -> Option<Vec<usize>> {
        let usable: Vec<usize> = self.by_row.iter().copied().filter(|&cell| costs[cell].is_finite()).collect();
        let mut cells = self.hungarian(&usable, |cell| costs[cell])?.cells;
        cells.sort_unstable();
        Some(cells)
    }

    /// The Hungarian method on the `usable` cells, which are ordered by row: one Dijkstra run per row.
    fn hungarian(&self, usable: &[usize], cost: impl Fn(usize) -> f64) -> Option<Priced> {
        let rows: Vec<&[usize]> = usable.chunk_by(|&a, &b| self.row(a) == self.row(b)).collect();
        if rows.len() < self.size {
            return None;
        }
        let (mut row_prices, mut column_prices) = (vec![0.0; self.size], vec![0.0; self.size]);
        let (mut of_row, mut of_column) = (vec![NONE; self.size], vec![NONE; self.size]);
        let (mut distance, mut via) = (vec![f64::INFINITY; self.size], vec![NONE; self.size]);
        let (mut reached, mut settled, mut queue) = (Vec::new(), Vec::new(), BinaryHeap::new());
        for start in 0..self.size {
            let prices = rows[start].iter().map(|&cell| cost(cell) - column_prices[self.column(cell)]);
            row_prices[start] = prices.fold(f64::INFINITY, f64::min);
            let (mut row, mut length) = (start, 0.0);
            let mut free = loop {
                for &cell in rows[row] {
                    let column = self.column(cell);
                    let through = length + (cost(cell) - column_prices[column] - row_prices[row]).max(0.0);
                    if through < distance[column] {
                        reached.push(column);
                        (distance[column], via[column]) = (through, cell);
                        // Among equally near columns a free one ends the search at once.
                        queue.push(Reverse((through.to_bits(), of_column[column] != NONE, column)));
                    }
                }
                let mut nearest = std::iter::from_fn(|| queue.pop().map(|Reverse((bits, _, column))| (bits, column)));
                let (_, column) = nearest.find(|&(bits, column)| bits == distance[column].to_bits())?;
                length = distance[column];
                if of_column[column] == NONE {
                    break column;
                }
                settled.push(column);
                row = self.row(of_column[column]);
            };
            row_prices[start] += length;
            for column in settled.drain(..) {
                row_prices[self.row(of_column[column])] += length - distance[column];
                column_prices[column] -= length - distance[column];
            }
            loop {
                of_column[free] = via[free];
                match std::mem::replace(&mut of_row[self.row(via[free])], via[free]) {
                    NONE => break,
                    left => free = self.column(left),
                }
            }
            reached.drain(..).for_each(|column| distance[column] = f64::INFINITY);
            queue.clear();
        }
        Some(Priced { cells: of_row, row_prices, column_prices })
    }

    /// The cheapest assignment with at most `limit` cells outside the assignment `start`.
    ///
    /// Branch-and-bound on the cells of `start`, with a Lagrangian surcharge on the others as the bound.
    pub(crate) fn cheapest_near(
        &self,
        start: &[usize],
        limit: usize,
        costs: &[f64],
        monitor: &Monitor,
    ) -> Outcome<Vec<usize>> {
        let mut search = NearSearch {
            assignments: self,
            costs,
            kept: indicator(costs.len(), start),
            limit,
            pruning: Pruning::new(costs),
            best: start.to_vec(),
            best_cost: total(costs, start),
            open: Vec::new(),
        };
        search.explore(self.by_row.clone(), monitor);
        while !monitor.should_stop()
            && let Some((bound, usable)) = search.open.pop()
        {
            if bound < search.pruning.threshold(search.best_cost) {
                search.explore(usable, monitor);
            }
        }
        let bound = search.open.iter().map(|node| node.0).fold(search.best_cost, f64::min);
        search.best.sort_unstable();
        Outcome::bounded(search.best, search.best_cost, bound, Sense::Minimise)
    }
}

struct NearSearch<'a> {
    assignments: &'a Assignments,
    costs: &'a [f64],
    kept: Vec<bool>,
    limit: usize,
    pruning: Pruning,
    best: Vec<usize>,
    best_cost: f64,
    /// Subproblems, each a bound and the cells that it may use.
    open: Vec<(f64, Vec<usize>)>,
}

/// An assignment, seen as the line `cost + surcharge * changes`.
struct Tangent {
    priced: Priced,
    cost: f64,
    changes: usize,
}

impl NearSearch<'_> {
    fn tangent(&mut self, usable: &[usize], weight: f64, surcharge: f64) -> Option<Tangent> {
        let cost = |cell: usize| weight * self.costs[cell] + if self.kept[cell] { 0.0 } else { surcharge };
        let priced = self.assignments.hungarian(usable, cost)?;
        let changes = priced.cells.iter().filter(|&&cell| !self.kept[cell]).count();
        let cost = total(self.costs, &priced.cells);
        if changes <= self.limit && cost < self.best_cost {
            (self.best, self.best_cost) = (priced.cells.clone(), cost);
        }
        Some(Tangent { priced, cost, changes })
    }

    fn explore(&mut self, mut usable: Vec<usize>, monitor: &Monitor) {
        let (assignments, limit) = (self.assignments, self.limit);
        let Some(mut many) = self.tangent(&usable, 1.0, 0.0).filter(|free| free.changes > limit) else { return };
        let Some(mut few) = self.tangent(&usable, 0.0, 1.0).filter(|near| near.changes <= limit) else { return };
        let mut bound = many.cost;
        while bound < self.pruning.threshold(self.best_cost) {
            let surcharge = ((few.cost - many.cost) / (many.changes - few.changes) as f64).max(0.0);
            let Some(next) = self.tangent(&usable, 1.0, surcharge) else { return };
            let value = |tangent: &Tangent| tangent.cost + surcharge * (tangent.changes as f64 - limit as f64);
            bound = bound.max(value(&next));
            let room = self.pruning.threshold(self.best_cost) - value(&next);
            let Priced { row_prices, column_prices, .. } = &next.priced;
            let is_level = value(&next) >= value(&many) - ACCUMULATED * (many.cost.abs() + few.cost.abs());
            if is_level || monitor.should_stop() {
                usable.retain(|&cell| {
                    let cost = self.costs[cell] + if self.kept[cell] { 0.0 } else { surcharge };
                    cost - row_prices[assignments.row(cell)] - column_prices[assignments.column(cell)] <= room
                });
                return self.branch(bound, usable, &few, &many);
            }
            if next.changes > limit { many = next } else { few = next }
        }
    }

    /// Splits on the dearest cell of the start that `few` keeps and `many` gives up.
    fn branch(&mut self, bound: f64, usable: Vec<usize>, few: &Tangent, many: &Tangent) {
        let disputed = few.priced.cells.iter().zip(&many.priced.cells).filter(|(a, b)| self.kept[**a] && a != b);
        let dearest = disputed.map(|(&cell, _)| cell).max_by(|&a, &b| self.costs[a].total_cmp(&self.costs[b]));
        let Some(cell) = dearest else { return };
        let [row, column] = self.assignments.cells[cell];
        let apart =
            |other: usize| self.assignments.cells[other][0] != row && self.assignments.cells[other][1] != column;
        self.open.push((bound, usable.iter().copied().filter(|&other| other == cell || apart(other)).collect()));
        self.open.push((bound, usable.into_iter().filter(|&other| other != cell).collect()));
    }
}
