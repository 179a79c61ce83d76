//! Networks and demand matrices in SNDlib's native format (Orlowski, Pióro, Tomaszewski and Wessäly, "SNDlib 1.0").
//!
//! SNDlib's demands are many commodities. Here a matrix becomes one scenario, in which the balance of a node is what
//! it sends less what it receives. A link costs the lowest price per unit of any of its modules, or without
//! modules that of its pre-installed capacity.
//!
//! ```
//! let file = srnd::sndlib::File::parse(
//!     "NODES ( a ( 0 0 ) \n b ( 1 0 ) )
//!      LINKS ( L1 ( a b ) 0 0 0 0 ( 10 30 40 80 ) )
//!      DEMANDS ( D1 ( a b ) 1 7 UNLIMITED \n D2 ( b a ) 1 2 UNLIMITED )",
//! )?;
//! let instance = file.network()?.with_scenarios([file.balances(&file)?])?;
//! assert_eq!(srnd::solve(&instance, &Default::default())?.objective, Some(10.0));
//! # Ok::<(), srnd::Error>(())
//! ```

use std::collections::HashMap;
use std::iter::Peekable;

use itertools::Itertools;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId, check};

use crate::{Edge, Instance, Node};

const SECTIONS: [&str; 5] = ["META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"];

/// The content of one file.
#[derive(Debug, Clone, Default)]
pub struct File {
    nodes: Vec<NodeRecord<Node>>,
    positions: HashMap<Box<str>, usize>,
    /// Each with its price per unit, if it has one.
    links: Vec<Pair<Option<f64>>>,
    demands: Option<Vec<Pair<f64>>>,
    unused: Vec<&'static str>,
}

/// A link or a demand.
#[derive(Debug, Clone)]
struct Pair<T> {
    line: usize,
    ends: [Box<str>; 2],
    value: T,
}

/// Whether `text` looks like a file in this format.
pub fn recognise(text: &str) -> bool {
    let mut first_words = words(text).map(|word| word.1).take(100).tuple_windows();
    text.trim_start().get(..7).is_some_and(|start| start.eq_ignore_ascii_case("?SNDlib"))
        || first_words.any(|(word, next)| next == "(" && SECTIONS.iter().any(|name| word.eq_ignore_ascii_case(name)))
}

impl File {
    /// Reads a network or a demand matrix. [`robnet_core::text::read`] gives the text of a file that may be gzipped.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut input = Words { words: words(text).peekable(), line: 1 };
        let (mut file, mut seen) = (Self::default(), Vec::new());
        while input.words.peek().is_some() {
            let section = input.word("a section")?.to_uppercase();
            if !SECTIONS.contains(&section.as_str()) {
                return Err(input.error(format_args!("expected one of {}, found `{section}`", SECTIONS.join(", "))));
            }
            if seen.contains(&section) {
                return Err(input.error(format_args!("a second {section} section")));
            }
            input.expect("(")?;
            if section == "DEMANDS" {
                file.demands = Some(Vec::new());
            }
            while !input.takes(")") {
                match section.as_str() {
                    "NODES" => file.read_node(&mut input)?,
                    "LINKS" => file.read_link(&mut input)?,
                    "DEMANDS" => file.read_demand(&mut input)?,
                    "META" => input.skip_line()?,
                    _ => {
                        input.skip_group()?;
                        file.note_unused("admissible paths", true);
                    }
                }
            }
            seen.push(section);
        }
        Ok(file)
    }

    /// The nodes and links, as yet without a scenario.
    pub fn network(&self) -> Result<Instance, Error> {
        if self.links.is_empty() {
            return Err(Error::invalid("LINKS", "there are none; is this a demand matrix?"));
        }
        let edge = |link: &Pair<Option<f64>>| {
            let [source, target] = self.locate(link)?.map(|node| &self.nodes[node].id);
            let cost =
                link.value.ok_or_else(|| Error::at_line(link.line, "the link has no module to give it a cost"))?;
            Ok(EdgeRecord::new(source, target, Edge::new(check::finite(cost, format_args!("line {}", link.line))?)))
        };
        let edges: Vec<_> = self.links.iter().map(edge).collect::<Result<_, Error>>()?;
        Instance::from_network(Network::with_listed_nodes(self.nodes.clone(), edges)?)
    }

    /// What each node of `network` sends, less what it receives, in the demands of this file.
    pub fn balances(&self, network: &Self) -> Result<Vec<(NodeId, f64)>, Error> {
        let demands = self.demands.as_ref().ok_or_else(|| Error::invalid("DEMANDS", "the section is missing"))?;
        // Opposite demands cancel first, so that a symmetric matrix gives zeros and not rounding errors.
        let mut net = std::collections::BTreeMap::new();
        for demand in demands {
            let [from, to] = network.locate(demand)?;
            *net.entry([from.min(to), from.max(to)]).or_insert(0.0) +=
                if from < to { demand.value } else { -demand.value };
        }
        let mut balances = vec![0.0; network.nodes.len()];
        for ([a, b], amount) in net.into_iter().filter(|([a, b], _)| a != b) {
            balances[a] += amount;
            balances[b] -= amount;
        }
        let noise = 1e-14 * demands.iter().fold(0.0, |most, demand| demand.value.max(most));
        let cleaned = balances.into_iter().map(|balance: f64| if balance.abs() <= noise { 0.0 } else { balance });
        Ok(network.nodes.iter().map(|node| node.id.clone()).zip(cleaned).collect())
    }

    /// The kinds of data in the file that have no place in this problem, such as `setup costs`.
    pub fn unused(&self) -> &[&'static str] {
        &self.unused
    }

    fn note_unused(&mut self, kind: &'static str, present: bool) {
        if present && !self.unused.contains(&kind) {
            self.unused.push(kind);
        }
    }

    fn locate<T>(&self, pair: &Pair<T>) -> Result<[usize; 2], Error> {
        let find = |name: &str| {
            let unknown = || Error::at_line(pair.line, format_args!("`{name}` is not a node of the network"));
            self.positions.get(name).copied().ok_or_else(unknown)
        };
        Ok([find(&pair.ends[0])?, find(&pair.ends[1])?])
    }

    fn read_node<'a>(&mut self, input: &mut Words<impl Iterator<Item = Word<'a>>>) -> Result<(), Error> {
        let name = input.word("a node")?;
        if self.positions.insert(name.into(), self.nodes.len()).is_some() {
            return Err(input.error(format_args!("the node `{name}` is listed twice")));
        }
        let mut node = NodeRecord::new(name, Node::default());
        if input.takes("(") && !input.takes(")") {
            node = node.at(input.number("the longitude")?, input.number("the latitude")?);
            input.expect(")")?;
        }
        self.nodes.push(node);
        Ok(())
    }

    fn read_link<'a>(&mut self, input: &mut Words<impl Iterator<Item = Word<'a>>>) -> Result<(), Error> {
        let mut link = input.pair("a link", None::<f64>)?;
        let installed = [input.amount("the pre-installed capacity")?, input.amount("the cost of that capacity")?];
        self.note_unused("pre-installed capacities", installed[0] > 0.0);
        for kind in ["routing costs", "setup costs"] {
            self.note_unused(kind, input.amount(&format!("one of the {kind}"))? > 0.0);
        }
        input.expect("(")?;
        while !input.takes(")") {
            let (capacity, cost) = (input.amount("a module's capacity")?, input.amount("a module's cost")?);
            if capacity > 0.0 {
                link.value = Some(link.value.map_or(cost / capacity, |best| best.min(cost / capacity)));
            }
        }
        link.value = link.value.or((installed[0] > 0.0).then(|| installed[1] / installed[0]));
        self.links.push(link);
        Ok(())
    }

    fn read_demand<'a>(&mut self, input: &mut Words<impl Iterator<Item = Word<'a>>>) -> Result<(), Error> {
        let mut demand = input.pair("a demand", 0.0)?;
        input.amount("the routing unit")?;
        demand.value = input.amount("the demand's value")?;
        if !input.takes("UNLIMITED") {
            input.amount("a path length or UNLIMITED")?;
            self.note_unused("limits on path lengths", true);
        }
        self.demands.get_or_insert_default().push(demand);
        Ok(())
    }
}

/// A word or a bracket, with its line.
type Word<'a> = (usize, &'a str);

fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with('?'));
    lines.flat_map(|(line, number)| {
        let chunks = line.split('#').next().unwrap_or_default().split_whitespace();
        let pieces = chunks.flat_map(|chunk| chunk.split_inclusive(['(', ')']));
        let words =
            pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(['(', ')']).len())));
        words.filter(|word| !word.is_empty()).map(move |word| (number, word))
    })
}

struct Words<I: Iterator> {
    words: Peekable<I>,
    /// The line of the last word.
    line: usize,
}

impl<'a, I: Iterator<Item = Word<'a>>> Words<I> {
    fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::at_line(self.line, message)
    }

    fn next(&mut self, wanted: &str) -> Result<&'a str, Error> {
        let (line, word) =
            self.words.next().ok_or_else(|| self.error(format_args!("the file ends before {wanted}")))?;
        self.line = line;
        Ok(word)
    }

    /// The next word, as `convert` makes it.
    fn read<T>(&mut self, wanted: &str, convert: impl FnOnce(&'a str) -> Option<T>) -> Result<T, Error> {
        let word = self.next(wanted)?;
        convert(word).ok_or_else(|| self.error(format_args!("expected {wanted}, found `{word}`")))
    }

    fn takes(&mut self, wanted: &str) -> bool {
        self.words.next_if(|word| word.1.eq_ignore_ascii_case(wanted)).is_some()
    }

    fn expect(&mut self, bracket: &str) -> Result<(), Error> {
        self.read(&format!("`{bracket}`"), |word| (word == bracket).then_some(()))
    }

    fn word(&mut self, wanted: &str) -> Result<&'a str, Error> {
        self.read(wanted, |word| (word != "(" && word != ")").then_some(word))
    }

    fn number(&mut self, wanted: &str) -> Result<f64, Error> {
        let word = self.word(wanted)?;
        let hint = if word.contains(',') { "; write numbers with a decimal point and no comma" } else { "" };
        let value = word.parse().map_err(|_| self.error(format_args!("expected {wanted}, found `{word}`{hint}")))?;
        check::finite(value, format_args!("line {}", self.line))
    }

    fn amount(&mut self, wanted: &str) -> Result<f64, Error> {
        check::non_negative(self.number(wanted)?, format_args!("line {}", self.line))
    }

    /// A name, and two nodes in brackets.
    fn pair<T>(&mut self, wanted: &str, value: T) -> Result<Pair<T>, Error> {
        self.word(wanted)?;
        let line = self.line;
        self.expect("(")?;
        let ends = [self.word("a node")?.into(), self.word("a node")?.into()];
        self.expect(")")?;
        Ok(Pair { line, ends, value })
    }

    /// Skips free text, whose brackets need not match.
    fn skip_line(&mut self) -> Result<(), Error> {
        self.next("`)`")?;
        while self.words.next_if(|word| word.0 == self.line).is_some() {}
        Ok(())
    }

    /// Skips a word, or all up to the bracket that closes it.
    fn skip_group(&mut self) -> Result<(), Error> {
        let mut depth = 0usize;
        loop {
            match self.next("`)`")? {
                "(" => depth += 1,
                ")" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}
