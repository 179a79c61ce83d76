//! Trees without a proof.

mod annealing;
mod tabu;

pub use annealing::anneal;
pub use tabu::tabu_search;

use crate::Method;
use crate::best::Best;
use crate::piece::Piece;

pub fn midpoint_tree(piece: &Piece) -> Vec<usize> {
    piece.cheapest_choice(|edge| piece.lower[edge] + piece.upper[edge])
}

pub fn upper_tree(piece: &Piece) -> Vec<usize> {
    piece.cheapest_choice(|edge| piece.upper[edge])
}

/// The midpoint tree, the upper tree or the better of them, as `method` says.
/// The bound is half the regret of the midpoint tree (Kasperski and Zielinski).
pub fn by_scenarios(piece: &Piece, method: Method) -> Best {
    let mut best = Best::none(piece);
    let midpoint = midpoint_tree(piece);
    let regret = if method == Method::Upper { piece.regret(&midpoint) } else { best.offer(piece, &midpoint) };
    if method != Method::Midpoint {
        best.offer(piece, &upper_tree(piece));
    }
    best.raise_bound((regret - piece.rebate) / 2.0);
    best
}
