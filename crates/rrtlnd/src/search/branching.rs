//! Splitting a part of the search, guided by what earlier splits have gained.

use super::state::State;
use crate::domain::Domain;
use crate::rooted::{Arc, PRIMARY, Rooted, TREE};

/// A share nearer to 0 or 1 than this counts as decided; the relaxation is not more exact.
const DECIDED: f64 = 0.02;
/// An answer counts as closing at least this share of the gap; smaller gains are noise.
const LEAST_GAIN: f64 = 0.02;
/// A split on an arc helps later splits less than one on a node does.
const ARC_DISCOUNT: f64 = 0.3;

/// A question to split on: whether the node or arc is this.
#[derive(Debug, Clone, Copy)]
pub enum Question {
    Primary { node: usize },
    Connected { node: usize },
    Built { arc: usize },
}

/// An answer, with how far it moves the share in question.
#[derive(Debug, Clone, Copy)]
pub struct Decision {
    question: Question,
    yes: bool,
    distance: f64,
}

impl Decision {
    pub fn apply(self, rooted: &Rooted, domain: &mut Domain) {
        match (self.question, self.yes) {
            (Question::Primary { node }, true) => domain.required.iter_mut().for_each(|required| required[node] = true),
            (Question::Primary { node }, false) => domain.forbid_node(rooted, node, PRIMARY),
            (Question::Connected { node }, true) => domain.required[TREE][node] = true,
            (Question::Connected { node }, false) => domain.forbid_node(rooted, node, TREE),
            (Question::Built { arc }, true) => {
                let Arc { tail, head, .. } = rooted.arcs[arc];
                let backwards = rooted.arcs_from(head).filter(|&other| rooted.arcs[other].head == tail);
                rooted
                    .arcs_into(head)
                    .filter(|&other| other != arc)
                    .chain(backwards)
                    .for_each(|other| domain.forbid(other, TREE));
                domain.required[TREE][head] = true;
                domain.required[TREE][tail] |= tail != rooted.root;
            }
            (Question::Built { arc }, false) => domain.forbid(arc, TREE),
        }
    }
}

/// The sum and the number of the gains per unit of distance, for the answers no and yes.
type Gains = [(f64, f64); 2];

/// Pseudocosts.
pub struct History {
    /// By the kind of the question.
    own: [Vec<Gains>; 3],
    pooled: [Gains; 3],
}

impl History {
    pub fn new(rooted: &Rooted) -> Self {
        Self {
            own: [rooted.node_count(), rooted.node_count(), rooted.arcs.len()]
                .map(|count| vec![Gains::default(); count]),
            pooled: Default::default(),
        }
    }

    fn place(question: Question) -> (usize, usize) {
        match question {
            Question::Primary { node } => (0, node),
            Question::Connected { node } => (1, node),
            Question::Built { arc } => (2, arc),
        }
    }

    pub fn observe(&mut self, decision: Decision, gain: f64) {
        let (kind, at) = Self::place(decision.question);
        for gains in [&mut self.own[kind][at], &mut self.pooled[kind]] {
            let (sum, count) = &mut gains[usize::from(decision.yes)];
            (*sum, *count) = (*sum + gain.max(0.0) / decision.distance, *count + 1.0);
        }
    }

    /// The expected gain, unless the decision is new.
    pub fn own_gain(&self, decision: Decision) -> Option<f64> {
        let (kind, at) = Self::place(decision.question);
        let (sum, count) = self.own[kind][at][usize::from(decision.yes)];
        (count > 0.0).then(|| decision.distance * sum / count)
    }

    /// How good a split of a part with this `gap` promises to be.
    pub fn score(&self, decisions: &[Decision; 2], gap: f64) -> f64 {
        let discount = if matches!(decisions[0].question, Question::Built { .. }) { ARC_DISCOUNT } else { 1.0 };
        discount * decisions.iter().map(|&decision| (self.gain(decision) / gap).max(LEAST_GAIN)).product::<f64>()
    }

    fn gain(&self, decision: Decision) -> f64 {
        let (sum, count) = self.pooled[Self::place(decision.question).0][usize::from(decision.yes)];
        self.own_gain(decision).unwrap_or(decision.distance * if count > 0.0 { sum / count } else { 1.0 })
    }
}

/// The two answers to each question that `state` leaves open.
pub fn open_questions(rooted: &Rooted, state: &State) -> Vec<[Decision; 2]> {
    let domain = &state.domain;
    let share = |arc: usize, layer: usize| if domain.admits(arc, layer) { state.share(arc, layer) } else { 0.0 };
    let nodes = (0..rooted.node_count()).flat_map(|node| {
        [(Question::Primary { node }, PRIMARY), (Question::Connected { node }, TREE)]
            .into_iter()
            .filter(move |&(_, layer)| !domain.required[layer][node])
            .map(move |(question, layer)| (question, rooted.arcs_into(node).map(|arc| share(arc, layer)).sum()))
    });
    let is_open = |&arc: &usize| {
        let head = rooted.arcs[arc].head;
        !domain.required[TREE][head] || rooted.arcs_into(head).any(|other| other != arc && domain.admits(other, TREE))
    };
    let arcs = (0..rooted.arcs.len()).filter(|&arc| share(arc, TREE) > 0.0).filter(is_open);
    let questions = nodes.chain(arcs.map(|arc| (Question::Built { arc }, share(arc, TREE))));
    let answers = |(question, share): (Question, f64)| {
        [(false, share), (true, 1.0 - share)].map(|(yes, distance)| Decision { question, yes, distance })
    };
    questions.filter(|(_, share)| (DECIDED..1.0 - DECIDED).contains(share)).map(answers).collect()
}
