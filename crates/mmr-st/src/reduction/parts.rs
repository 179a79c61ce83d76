//! What is left of a piece once most of its edges are settled: small parts that do not affect each other.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::{UnionFind, blocks};

use super::dominance::{Choice, settle};
use crate::flood::Flood;
use crate::heuristic::midpoint_tree;
use crate::piece::Piece;
use crate::trees::ascending;

/// A piece is condensed, and settled again, if at most this share of its open edges stays open.
const MOST_OPEN: f64 = 0.9;
/// The regrets of the parts may be this many times that of the piece before their rebates. More would cost digits.
const MOST_INFLATION: f64 = 100.0;
/// The steps of a flood that only makes a constant smaller.
const HEIGHT_STEPS: usize = 200;

/// The edges of the instance that some best tree of `piece` has, and the parts that hold the other choices.
/// `None` if that gains nothing.
pub fn settled(piece: &Piece, monitor: &Monitor) -> Option<(Vec<usize>, Vec<Piece>)> {
    let (mut certain, mut rest) = (Vec::new(), None);
    loop {
        let current: &Piece = rest.as_ref().unwrap_or(piece);
        let choices = settle(current, monitor);
        let open = choices.iter().positions(|&choice| choice == Choice::Open).collect_vec();
        if open.len() as f64 > MOST_OPEN * current.open_count() as f64 {
            break;
        }
        let taken = (current.required..current.choosable).filter(|&edge| choices[edge] == Choice::Taken);
        certain.extend(taken.map(|edge| current.origin[edge]));
        if open.is_empty() {
            return Some((certain, Vec::new()));
        }
        let tree = current.cheapest_choice(|edge| f64::from(choices[edge] as u8));
        rest = Some(condensed(current, &open, &tree));
    }
    let rest = rest?;
    let mut parts = Vec::new();
    let groups = independent_groups(&rest, monitor);
    divide(rest, &groups, &mut parts);

    // The rebates make the regrets of the parts add up to that of the piece, each in proportion.
    let trees = parts.iter().map(midpoint_tree).collect_vec();
    let chosen = parts.iter().zip(&trees).flat_map(|(part, tree)| part.in_instance(tree));
    let chosen = chosen.chain(certain.iter().copied()).sorted_unstable().collect_vec();
    let tree = (0..piece.choosable).filter(|&edge| chosen.binary_search(&piece.origin[edge]).is_ok()).collect_vec();
    let regrets = parts.iter().zip(&trees).map(|(part, tree)| part.regret(tree)).collect_vec();
    let (regret, inflated) = (piece.regret(&tree), regrets.iter().sum::<f64>());
    if inflated >= MOST_INFLATION * regret {
        return None;
    }
    let (mut unshared, is_whole) = (regret, piece.is_whole());
    for (at, (part, &own)) in parts.iter_mut().zip(&regrets).enumerate().rev() {
        let share = if own > 0.0 { own / inflated * regret } else { 0.0 };
        let share = if is_whole { share.floor() } else { share };
        part.rebate = own - if at == 0 { unshared } else { share };
        unshared -= share;
    }
    Some((certain, parts))
}

/// The piece in which only the `open` edges are left to choose, and all others stay in or out of `tree`. Its nodes are
/// their ends. Edges without an origin stand for the rest: required ones for the tree, and others for the adversary.
/// The regrets of the two pieces differ by a constant.
fn condensed(piece: &Piece, open: &[usize], tree: &[usize]) -> Piece {
    let (mut numbers, mut is_open) = (vec![None; piece.node_count], vec![false; piece.edge_count()]);
    let mut node_count = 0;
    let mut number = |node: usize| {
        *numbers[node].get_or_insert_with(|| {
            node_count += 1;
            node_count - 1
        })
    };
    let open_ends = open.iter().map(|&edge| piece.ends_of(edge).map(&mut number)).collect_vec();
    open.iter().for_each(|&edge| is_open[edge] = true);

    // Those of `edges` that are the first to join two of the nodes that stay, with such nodes for their ends.
    let links = |edges: &mut dyn Iterator<Item = usize>| {
        let (mut components, mut agents) = (UnionFind::new(piece.node_count), numbers.clone());
        let mut links = Vec::new();
        for edge in edges.filter(|&edge| !is_open[edge]) {
            let [a, b] = piece.ends_of(edge).map(|end| components.find(end));
            if components.union(a, b) {
                links.extend(agents[a].zip(agents[b]).map(|(a, b)| (edge, [a, b])));
                agents[components.find(a)] = agents[a].or(agents[b]);
            }
        }
        links
    };
    let costs = piece.worst_scenario(tree);
    let required = links(&mut tree.iter().copied());
    let detours = links(&mut ascending(0..piece.edge_count(), |edge| costs[edge]).into_iter().map(|(_, edge)| edge));

    // No choice matters at the levels outside these two.
    let floor = open.iter().map(|&edge| piece.lower[edge]).fold(f64::INFINITY, f64::min);
    let ceiling = open.iter().map(|&edge| piece.upper[edge]).fold(floor, f64::max);
    let mut part = Piece { node_count: node_count as usize, required: required.len(), ..Piece::default() };
    required.into_iter().for_each(|(_, ends)| part.push_stand_in(ends, ceiling));
    open.iter().zip(open_ends).for_each(|(&edge, ends)| part.push(piece, edge, ends));
    part.choosable = part.edge_count();
    detours.into_iter().for_each(|(edge, ends)| part.push_stand_in(ends, costs[edge].clamp(floor, ceiling)));

    // The adversary must not gain from a required edge, so it costs just as much as the dearest way round it.
    let mut flood = Flood::new(&part);
    part.lower[..part.required].fill(floor);
    let heights = (0..part.required).map(|edge| flood.height(&part, &part.upper, edge, HEIGHT_STEPS)[1]).collect_vec();
    part.lower[..part.required].copy_from_slice(&heights);
    part.upper[..part.required].copy_from_slice(&heights);
    part
}

/// The origins of the open edges, in groups that meet neither in a cycle of the tree's choices nor in one of the
/// adversary's at any level of cost.
fn independent_groups(piece: &Piece, monitor: &Monitor) -> Vec<Vec<usize>> {
    let open = piece.required..piece.choosable;
    let mut groups = UnionFind::new(piece.edge_count());
    let mut whole = Piece { origin: (0..piece.edge_count()).collect(), ..piece.clone() };
    let mut numbers = vec![None; piece.node_count];
    for block in blocks_of(&whole, 0..piece.required, open.clone(), &mut numbers) {
        block.origin.iter().for_each(|&edge| _ = groups.union(block.origin[0], edge));
    }

    // A cycle at any level is also one at the lower cost of the last of its edges.
    let levels = piece.lower.iter().copied().sorted_by(f64::total_cmp).dedup().collect_vec();
    whole.choosable = whole.edge_count();
    let mut pending = vec![(whole, &levels[..])];
    while let Some((graph, levels)) = pending.pop() {
        if monitor.should_stop() {
            return vec![piece.origin[open].to_vec()];
        }
        let (first, last) = (levels[0], levels[levels.len() - 1]);
        let present = (0..graph.edge_count()).filter(|&edge| graph.upper[edge] <= first);
        let doubtful = (0..graph.edge_count()).filter(|&edge| graph.upper[edge] > first && graph.lower[edge] <= last);
        for block in blocks_of(&graph, present, doubtful, &mut numbers) {
            let choices = block.origin.iter().copied().filter(|edge| open.contains(edge));
            if levels.len() == 1 {
                choices.tuple_windows().for_each(|(a, b)| _ = groups.union(a, b));
            } else if !choices.map(|edge| groups.find(edge)).all_equal() {
                let (low, high) = levels.split_at(levels.len() / 2);
                pending.extend([(block.clone(), low), (block, high)]);
            }
        }
    }
    let by_group = open.map(|edge| (groups.find(edge), piece.origin[edge])).sorted_unstable().collect_vec();
    by_group.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|&(_, origin)| origin).collect()).collect()
}

/// The blocks of two or more of `edges`, once those of `merged` are contracted.
fn blocks_of(
    piece: &Piece,
    merged: impl Iterator<Item = usize>,
    edges: impl Iterator<Item = usize>,
    numbers: &mut [Option<u32>],
) -> Vec<Piece> {
    let mut nodes = UnionFind::new(piece.node_count);
    merged.map(|edge| piece.ends_of(edge)).for_each(|[a, b]| _ = nodes.union(a, b));
    let minor = piece.minor(edges, |node| nodes.find(node), numbers);
    // Bridges to node 0 make the graph connected, and change no other block.
    nodes.reset(minor.node_count);
    minor.ends.iter().for_each(|&[a, b]| _ = nodes.union(a as usize, b as usize));
    let bridges = (1..minor.node_count).filter(|&node| nodes.union(0, node)).map(|node| [0, node as u32]);
    let ends = minor.ends.iter().copied().chain(bridges).collect_vec();
    let cyclic = blocks(minor.node_count, &ends).into_iter().filter(|block| block.edges.len() > 1);
    cyclic.map(|block| minor.minor(block.edges, |node| node, numbers)).collect()
}

/// Adds a part for each of `groups`, which hold the origins of all open edges. Halving keeps the time near linear.
fn divide(piece: Piece, groups: &[Vec<usize>], parts: &mut Vec<Piece>) {
    if groups.len() == 1 {
        return parts.push(piece);
    }
    let tree = midpoint_tree(&piece);
    for half in <[_; 2]>::from(groups.split_at(groups.len() / 2)) {
        let origins = half.iter().flatten().sorted_unstable().collect_vec();
        let is_inside = |&edge: &usize| origins.binary_search(&&piece.origin[edge]).is_ok();
        let open = (piece.required..piece.choosable).filter(is_inside).collect_vec();
        divide(condensed(&piece, &open, &tree), half, parts);
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::{Edge, Instance};

    /// The least regret, and a tree that has it.
    fn enumerated(piece: &Piece) -> (f64, Vec<usize>) {
        let choices = (piece.required..piece.choosable).combinations(piece.node_count - 1 - piece.required);
        let is_tree = |edges: &Vec<usize>| {
            let mut components = UnionFind::new(piece.node_count);
            edges.iter().map(|&edge| piece.ends_of(edge)).all(|[a, b]| components.union(a, b))
        };
        let trees = choices.map(|edges| (0..piece.required).chain(edges).collect_vec()).filter(is_tree);
        trees.map(|tree| (piece.regret(&tree), tree)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    }

    #[test]
    fn the_regrets_of_any_trees_of_the_parts_add_up() {
        let mut several = 0;
        for seed in 0..300 {
            let mut random = robnet_core::random::seeded(seed);
            let ends = (1..100).filter(|node| node % 10 > 0).map(|node| (node - 1, node));
            let edges = ends.chain((10..100).map(|node| (node - 10, node))).map(|(a, b)| {
                let [cost, below, above] = [100, 80, 80].map(|most| f64::from(random.random_range(0..most)));
                (a, b, Edge::new(cost - below, cost + above))
            });
            let piece = Piece::whole(&Instance::new(edges.collect_vec()).unwrap());
            let (certain, parts) = settled(&piece, &Monitor::unlimited()).unwrap();
            for _ in 0..if parts.len() > 1 { 10 } else { 0 } {
                let (mut tree, mut total) = (certain.clone(), 0.0);
                for part in &parts {
                    let weights = part.ends.iter().map(|_| random.random()).collect_vec();
                    let edges = part.cheapest_choice(|edge| weights[edge]);
                    total += part.regret(&edges);
                    tree.extend(part.in_instance(&edges));
                }
                assert_eq!((tree.len(), piece.regret(&tree)), (99, total), "seed {seed}");
                several += 1;
            }
        }
        assert!(several > 100, "{several}");
    }

    #[test]
    fn the_best_trees_of_the_parts_make_a_best_tree() {
        let mut by_part_count = [0; 3];
        for seed in 0..1500 {
            let mut random = robnet_core::random::seeded(seed);
            let (nodes, widest) = (random.random_range(4..=9), [3, 10, 30][seed as usize % 3]);
            let unit = [1.0, 0.1][seed as usize % 2];
            let edge = |at: u32| {
                let head = 1 + at % (nodes - 1);
                let (middle, reach) = (random.random_range(0..6), random.random_range(0..widest));
                let [lower, upper] = [middle - reach, middle + reach + random.random_range(0..2)].map(f64::from);
                (head, random.random_range(head.saturating_sub(3)..head), Edge::new(unit * lower, unit * upper))
            };
            let piece = Piece::whole(&Instance::new((0..nodes + 5).map(edge).collect_vec()).unwrap());
            let Some((mut tree, parts)) = settled(&piece, &Monitor::unlimited()) else { continue };
            let (optimum, mut total) = (enumerated(&piece).0, 0.0);
            for part in &parts {
                let (regret, edges) = enumerated(part);
                total += regret;
                tree.extend(part.in_instance(&edges));
            }
            tree.sort_unstable();
            assert_eq!(piece.cheapest_choice(|edge| f64::from(!tree.contains(&edge))), tree, "seed {seed}");
            assert!((piece.regret(&tree) - optimum).abs() < 1e-9, "seed {seed}");
            assert!(parts.is_empty() || (total - optimum).abs() < 1e-9, "seed {seed}");
            by_part_count[parts.len().min(2)] += 1;
        }
        assert!(by_part_count.iter().all(|&count| count > 10), "{by_part_count:?}");
    }
}
