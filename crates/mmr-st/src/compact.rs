//! The compact model of Yaman, Karasan and Pinar. A single flow makes the chosen edges a tree, and the dual of the
//! multi-commodity flow model of a minimum spanning tree stands for the adversary.

use itertools::Itertools;
use robnet_core::engine::{Model, Row, Var};
use robnet_core::{Error, Monitor, Statistics};

use crate::Method;
use crate::best::Best;
use crate::piece::Piece;

/// The most nodes times edges. The model has twice as many rows and columns.
const LARGEST: usize = 250_000;
const INFINITY: f64 = f64::INFINITY;

pub fn check_size(piece: &Piece) -> Result<(), Error> {
    let (nodes, edges) = (piece.node_count, piece.edge_count());
    if nodes.saturating_mul(edges) <= LARGEST {
        return Ok(());
    }
    let reason =
        format!("is limited to {LARGEST} for nodes times edges, and a piece has {nodes} nodes and {edges} edges");
    Err(Error::does_not_fit(Method::Milp, reason))
}

/// The model, and its variable for each choosable edge.
pub fn formulate(piece: &Piece) -> (Model, Vec<Var>) {
    let (zero, _) = piece.baseline();
    let mut model = Model::new();
    let chosen: Vec<Var> = (0..piece.choosable).map(|edge| model.binary(piece.upper[edge] - zero)).collect();
    add_tree(&mut model, piece, &chosen);
    add_adversary(&mut model, piece, &chosen, zero);
    (model, chosen)
}

pub fn solve(piece: &Piece, best: &mut Best, monitor: &Monitor, statistics: &mut Statistics) -> Result<(), Error> {
    let (model, chosen) = formulate(piece);
    let mut settings = best.settings();
    settings.cutoff = best.regret();
    let mut outcome = model.solve_with_cbc(&settings, monitor)?;
    if let Some(point) = outcome.solution.take() {
        best.offer(piece, &piece.cheapest_choice(|edge| -point[chosen[edge]]));
    }
    best.absorb(outcome.map(|_| Vec::new()), statistics);
    Ok(())
}

/// Node 0 sends one unit to every other node over the chosen edges.
fn add_tree(model: &mut Model, piece: &Piece, chosen: &[Var]) {
    let others = (piece.node_count - 1) as f64;
    let mut inflows = vec![Vec::new(); piece.node_count];
    for (edge, &chosen) in chosen.iter().enumerate() {
        let [a, b] = piece.ends_of(edge);
        for (tail, head) in [(a, b), (b, a)] {
            let flow = model.continuous(0.0, 0.0, others);
            model.add_row(Row::at_most([(flow, 1.0), (chosen, -others)], 0.0));
            inflows[head].push((flow, 1.0));
            inflows[tail].push((flow, -1.0));
        }
    }
    inflows.into_iter().skip(1).for_each(|inflow| _ = model.add_row(Row::equal(inflow, 1.0)));
    model.add_row(Row::equal(chosen.iter().map(|&chosen| (chosen, 1.0)), others));
}

/// Subtracts the weight of a minimum tree, in which a chosen edge has its upper cost, from the objective.
fn add_adversary(model: &mut Model, piece: &Piece, chosen: &[Var], zero: f64) {
    let level = model.continuous(-((piece.node_count - 1) as f64), -INFINITY, INFINITY);
    // One commodity goes from node 0 to each other node. Potentials count from node 0, where they are zero.
    let potentials: Vec<Vec<Var>> = (1..piece.node_count)
        .map(|sink| {
            let potential =
                |node| model.continuous(-f64::from(node == sink), 0.0, if node == 0 { 0.0 } else { INFINITY });
            (0..piece.node_count).map(potential).collect()
        })
        .collect();
    for edge in 0..piece.edge_count() {
        let [a, b] = piece.ends_of(edge);
        for (tail, head) in [(a, b), (b, a)] {
            let tolls = potentials.iter().map(|potentials| {
                let toll = model.continuous(0.0, 0.0, INFINITY);
                model.add_row(Row::at_least([(toll, 1.0), (potentials[head], -1.0), (potentials[tail], 1.0)], 0.0));
                (toll, 1.0)
            });
            let raised = chosen.get(edge).map(|&chosen| (chosen, piece.lower[edge] - piece.upper[edge]));
            let terms = tolls.chain([(level, 1.0)]).chain(raised).collect_vec();
            model.add_row(Row::at_most(terms, piece.lower[edge] - zero));
        }
    }
}
