//! The cut-set model of the thesis, under its branch-and-cut and its three Benders loops.
//!
//! The tree is an arborescence from node 0. A Benders cut says that the adversary pays no more than for one given tree.

use itertools::Itertools;
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use robnet_core::engine::{Context, Model, Problem, Row, Search, Separator, Var};
use robnet_core::graph::MaxFlow;
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, Monitor, Statistics};

use crate::best::{Best, Tree};
use crate::piece::Piece;
use crate::{Method, heuristic};

const ROOT: usize = 0;
/// The perturbed trees of one round, and the edges that each has to do without.
const PERTURBED_TREES: usize = 5;
const AVOIDED_EDGES: usize = 3;
/// The most cuts that are peeled off one flow.
const NESTED_CUTS: usize = 3;
/// The capacity that all arcs together gain, so that of equal cuts the one with the fewest arcs is the minimum.
const CREEP: f64 = 1e-3;

struct Arc {
    tail: usize,
    head: usize,
    var: Var,
}

struct CutSet<'a> {
    piece: &'a Piece,
    monitor: &'a Monitor,
    method: Method,
    /// Edge `e` has the arcs `2e` and `2e + 1`.
    arcs: Vec<Arc>,
    /// What the adversary pays above the weight of the cheapest possible tree.
    surcharge: Var,
    /// The lower costs of that tree, ascending.
    cheapest: Vec<f64>,
    flow: MaxFlow,
    random: Random,
}

pub fn search(
    piece: &Piece,
    best: &mut Best,
    method: Method,
    monitor: &Monitor,
    statistics: &mut Statistics,
) -> Result<(), Error> {
    let (model, mut problem) = CutSet::formulate(piece, method, monitor);
    let mut settings = best.settings();
    settings.all_master_solutions = method == Method::BendersExtended;
    let search = Search::new(&model, &settings).start(best.tree().to_vec(), best.regret());
    best.absorb(search.run(&mut problem, monitor)?.outcome, statistics);
    Ok(())
}

impl<'a> CutSet<'a> {
    fn formulate(piece: &'a Piece, method: Method, monitor: &'a Monitor) -> (Model, Self) {
        let (zero, least_weight) = piece.baseline();
        let mut model = Model::new();
        model.set_offset(-least_weight);
        let (mut arcs, mut flow) = (Vec::new(), MaxFlow::new(piece.node_count));
        for edge in 0..piece.choosable {
            let [a, b] = piece.ends_of(edge);
            let both = [(a, b), (b, a)].map(|(tail, head)| {
                let var = model.integer(piece.upper[edge] - zero, 0.0, f64::from(head != ROOT));
                arcs.push(Arc { tail, head, var });
                flow.add_arc(tail, head, 0.0);
                (var, 1.0)
            });
            model.add_lazy_row(Row::at_most(both, 1.0));
        }
        let mut entering = vec![Vec::new(); piece.node_count];
        arcs.iter().for_each(|arc| entering[arc.head].push((arc.var, 1.0)));
        entering.into_iter().skip(1).for_each(|arcs| _ = model.add_row(Row::equal(arcs, 1.0)));
        model.add_row(Row::at_least(arcs.iter().filter(|arc| arc.tail == ROOT).map(|arc| (arc.var, 1.0)), 1.0));

        let surcharge = model.continuous(-1.0, 0.0, f64::INFINITY);
        let cheapest =
            piece.cheapest_tree(|edge| piece.lower[edge]).into_iter().map(|edge| piece.lower[edge]).collect();
        let problem = Self { piece, monitor, method, arcs, surcharge, cheapest, flow, random: seeded(monitor.seed()) };
        for tree in [heuristic::midpoint_tree(piece), heuristic::upper_tree(piece)] {
            model.add_row(problem.benders_cut(&tree));
        }
        (model, problem)
    }

    fn arc_values(&self, edge: usize, point: &[f64]) -> [f64; 2] {
        [2 * edge, 2 * edge + 1].map(|arc| self.arcs.get(arc).map_or(0.0, |arc| point[arc.var]))
    }

    fn tree_at(&self, point: &[f64]) -> Tree {
        (0..self.piece.choosable).filter(|&edge| self.arc_values(edge, point) != [0.0; 2]).collect()
    }

    fn benders_cut(&self, adversary: &[usize]) -> Row {
        let Piece { lower, upper, choosable, .. } = self.piece;
        let costs = adversary.iter().map(|&edge| lower[edge]).sorted_by(f64::total_cmp);
        let extra = costs.zip(&self.cheapest).map(|(cost, least)| cost - least).sum();
        let raised = adversary.iter().filter(|&edge| edge < choosable).flat_map(|&edge| {
            self.arcs[2 * edge..2 * edge + 2].iter().map(move |arc| (arc.var, lower[edge] - upper[edge]))
        });
        Row::at_most(raised.chain([(self.surcharge, 1.0)]), extra)
    }

    /// Some arc enters every set of nodes that does not hold the root.
    fn separate_connectivity(&mut self, context: &mut Context<Tree>) -> Result<(), Error> {
        let creep = CREEP / self.arcs.len() as f64;
        self.arcs.iter().enumerate().for_each(|(number, arc)| self.flow.set_capacity(number, context[arc.var] + creep));
        let mut sinks = (1..self.piece.node_count).collect_vec();
        sinks.shuffle(&mut self.random);
        let (enough, monitor) = (1.0 - CREEP, context.monitor());
        for sink in sinks.into_iter().take_while(|_| !monitor.should_stop()) {
            let mut value = self.flow.solve(ROOT, sink, enough);
            for _ in 0..NESTED_CUTS {
                if value >= enough {
                    break;
                }
                let cuts = [self.minimum_cut(false), self.minimum_cut(true)];
                for cut in cuts.iter().dedup() {
                    context.add(Row::at_least(cut.iter().map(|&arc| (self.arcs[arc].var, 1.0)), 1.0));
                    cut.iter().for_each(|&arc| self.flow.raise_capacity(arc, 1.0));
                }
                value = self.flow.resume(enough);
            }
        }
        Ok(())
    }

    /// The arcs of the minimum cut nearest the root, or nearest the sink.
    fn minimum_cut(&mut self, near_sink: bool) -> Vec<usize> {
        _ = if near_sink { self.flow.sink_side() } else { self.flow.source_side() };
        let is_beyond = |node| self.flow.in_side(node) == near_sink;
        self.arcs.iter().positions(|arc| !is_beyond(arc.tail) && is_beyond(arc.head)).collect()
    }

    /// The tree nearest a fractional point, by the weights of the thesis.
    fn rounded(&self, point: &[f64]) -> Tree {
        let Piece { lower, upper, .. } = self.piece;
        // The weights presume costs that are not negative.
        let least = self.cheapest[0].min(0.0);
        self.piece.cheapest_choice(|edge| {
            let [forward, backward] = self.arc_values(edge, point);
            (lower[edge] + upper[edge] - 2.0 * least) * (1.0 - forward.max(backward))
        })
    }

    /// Proposes `tree`, and returns its adversary.
    fn propose(&self, tree: &[usize], context: &mut Context<Tree>) -> Tree {
        let (regret, adversary) = self.piece.confront(tree);
        context.propose(self.piece.in_instance(tree), regret);
        adversary
    }

    fn separate_benders(&mut self, context: &mut Context<Tree>) -> Result<(), Error> {
        let tree = if context.is_integral() { self.tree_at(context.point()) } else { self.rounded(context.point()) };
        let adversary = self.propose(&tree, context);
        context.add(self.benders_cut(&adversary));
        if self.method == Method::BendersHeuristic || !context.is_integral() {
            for _ in 0..PERTURBED_TREES {
                let perturbed = self.perturbed(&adversary);
                context.add(self.benders_cut(&perturbed));
            }
        }
        Ok(())
    }

    /// The cheapest tree of a random scenario that avoids a few edges of `tree` where it can.
    fn perturbed(&mut self, tree: &[usize]) -> Tree {
        let intervals = self.piece.lower.iter().zip(&self.piece.upper);
        let mut costs =
            intervals.map(|(lower, upper)| lower + (upper - lower) * self.random.random::<f64>()).collect_vec();
        tree.choose_multiple(&mut self.random, AVOIDED_EDGES).for_each(|&edge| costs[edge] = f64::MAX);
        self.piece.cheapest_tree(|edge| costs[edge])
    }
}

impl Problem for CutSet<'_> {
    type Solution = Tree;

    fn separators(&self) -> Vec<Separator<Self>> {
        let benders = if self.method == Method::BranchAndCut { Separator::required } else { Separator::outer };
        vec![
            Separator::required("connectivity", Self::separate_connectivity),
            benders("benders", Self::separate_benders).deferred(),
        ]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Tree, f64)>, Error> {
        let tree = self.tree_at(point);
        Ok(Some((self.piece.in_instance(&tree), self.piece.regret(&tree))))
    }

    fn improved(&mut self, tree: &Tree, regret: f64) {
        self.monitor.report_solution(regret, || Some(tree.clone()));
    }

    fn heuristic(&mut self, context: &mut Context<Tree>) -> Result<(), Error> {
        self.propose(&self.rounded(context.point()), context);
        Ok(())
    }
}
