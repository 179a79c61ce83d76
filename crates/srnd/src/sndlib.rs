//! Networks and demand matrices in SNDlib's native format (Orlowski, Pióro, Tomaszewski and Wessäly, "SNDlib 1.0").
//!
//! SNDlib's demands are many commodities. Here a matrix becomes one scenario, in which the balance of a node is what
//! it sends less what it receives. A link costs the lowest price per unit of any of its modules, or without
//! modules that of its pre-installed capacity; with neither it carries nothing. A demand counts in its routing unit.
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
use robnet_core::tolerance::{BOUND_NOISE, Sum};
use robnet_core::{Error, NodeId, check};

use crate::{Edge, Instance, Node};

const SECTIONS: [&str; 5] = ["META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"];

/// The content of one file. A reader of another syntax fills [`File::default`] through the `add_` methods.
#[derive(Debug, Clone, Default)]
pub struct File {
    nodes: Vec<NodeRecord<Node>>,
    positions: HashMap<Box<str>, usize>,
    links: Vec<Pair<Link>>,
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

#[derive(Debug, Clone)]
struct Link {
    /// The pre-installed capacity and its cost.
    installed: [f64; 2],
    /// The lowest price per unit of any module.
    price: Option<f64>,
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

    /// Adds a node, with its longitude and latitude if it has them. Errors name `line`.
    pub fn add_node(&mut self, name: &str, position: Option<[f64; 2]>, line: usize) -> Result<(), Error> {
        if self.positions.insert(name.into(), self.nodes.len()).is_some() {
            return Err(Error::at_line(line, format_args!("the node `{name}` is listed twice")));
        }
        let (mut node, [x, y]) = (NodeRecord::new(name, Node::default()), position.unwrap_or_default());
        if position.is_some() {
            node = node.at(x, y);
        }
        self.nodes.push(node);
        Ok(())
    }

    /// Adds a link. What is `installed` and each of the `modules` is a capacity and its cost.
    pub fn add_link(
        &mut self,
        ends: [&str; 2],
        installed: [f64; 2],
        modules: &[[f64; 2]],
        line: usize,
    ) -> Result<(), Error> {
        check_amounts(modules.as_flattened().iter().chain(&installed), line)?;
        self.note_unused("pre-installed capacities", installed[0] > 0.0);
        let prices = modules.iter().filter(|[capacity, _]| *capacity > 0.0).map(|[capacity, cost]| cost / capacity);
        let value = Link { installed, price: prices.reduce(f64::min) };
        self.links.push(Pair { line, ends: ends.map(Into::into), value });
        Ok(())
    }

    /// Adds a demand of `value` times its `routing_unit`.
    pub fn add_demand(&mut self, ends: [&str; 2], routing_unit: f64, value: f64, line: usize) -> Result<(), Error> {
        check_amounts(&[routing_unit, value], line)?;
        if routing_unit == 0.0 && value > 0.0 {
            return Err(Error::at_line(line, "the routing unit is 0"));
        }
        self.demands.get_or_insert_default().push(Pair {
            line,
            ends: ends.map(Into::into),
            value: routing_unit * value,
        });
        Ok(())
    }

    /// The nodes and links, as yet without a scenario.
    pub fn network(&self) -> Result<Instance, Error> {
        self.network_of(|Link { installed: [capacity, cost], price }| {
            let price = price.or((*capacity > 0.0).then(|| cost / capacity));
            price.map_or(Edge::new(0.0).with_max_capacity(0.0), Edge::new)
        })
    }

    /// The same, with the pre-installed capacities there for nothing. A link without modules can get no more.
    pub fn network_with_installed(&self) -> Result<Instance, Error> {
        self.network_of(|Link { installed: [capacity, _], price }| {
            price.map_or(Edge::new(0.0).with_max_capacity(*capacity), Edge::new).with_installed_capacity(*capacity)
        })
    }

    fn network_of(&self, data: impl Fn(&Link) -> Edge) -> Result<Instance, Error> {
        if self.links.is_empty() {
            return Err(Error::invalid("LINKS", "there are none; is this a demand matrix?"));
        }
        let edge = |link: &Pair<Link>| {
            let ([source, target], data) = (self.locate(link)?.map(|node| &self.nodes[node].id), data(&link.value));
            check_amounts(&[data.cost], link.line)?;
            Ok(EdgeRecord::new(source, target, data))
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
        let mut balances = vec![Sum::default(); network.nodes.len()];
        for ([a, b], amount) in net.into_iter().filter(|([a, b], _)| a != b) {
            balances[a] += amount;
            balances[b] -= amount;
        }
        let is_noise = |sum: &Sum| sum.value().abs() <= BOUND_NOISE * sum.magnitude();
        let cleaned = balances.iter().map(|sum| if is_noise(sum) { 0.0 } else { sum.value() });
        Ok(network.nodes.iter().map(|node| node.id.clone()).zip(cleaned).collect())
    }

    /// The kinds of data in the file that have no place in this problem, such as `setup costs`. The
    /// `pre-installed capacities` have one in [`network_with_installed`](Self::network_with_installed).
    pub fn unused(&self) -> &[&'static str] {
        &self.unused
    }

    /// Adds `kind` to the [`unused`](Self::unused) data if it is `present`.
    pub fn note_unused(&mut self, kind: &'static str, present: bool) {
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
        let (line, mut position) = (input.line, None);
        if input.takes("(") && !input.takes(")") {
            position = Some([input.number("the longitude")?, input.number("the latitude")?]);
            input.expect(")")?;
        }
        self.add_node(name, position, line)
    }

    fn read_link<'a>(&mut self, input: &mut Words<impl Iterator<Item = Word<'a>>>) -> Result<(), Error> {
        let (ends, line) = input.pair("a link")?;
        let installed = [input.amount("the pre-installed capacity")?, input.amount("the cost of that capacity")?];
        for kind in ["routing costs", "setup costs"] {
            self.note_unused(kind, input.amount(&format!("one of the {kind}"))? > 0.0);
        }
        input.expect("(")?;
        let mut modules = Vec::new();
        while !input.takes(")") {
            modules.push([input.amount("a module's capacity")?, input.amount("a module's cost")?]);
        }
        self.add_link(ends, installed, &modules, line)
    }

    fn read_demand<'a>(&mut self, input: &mut Words<impl Iterator<Item = Word<'a>>>) -> Result<(), Error> {
        let (ends, line) = input.pair("a demand")?;
        let (unit, value) = (input.amount("the routing unit")?, input.amount("the demand's value")?);
        if !input.takes("UNLIMITED") {
            input.amount("a path length or UNLIMITED")?;
            self.note_unused("limits on path lengths", true);
        }
        self.add_demand(ends, unit, value, line)
    }
}

fn check_amounts<'a>(amounts: impl IntoIterator<Item = &'a f64>, line: usize) -> Result<(), Error> {
    match amounts.into_iter().find(|amount| !(0.0..=check::MAX_MAGNITUDE).contains(*amount)) {
        Some(amount) => Err(Error::at_line(line, format_args!("{amount} is not from 0 to {:e}", check::MAX_MAGNITUDE))),
        None => Ok(()),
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
        check_amounts(&[f64::abs(value)], self.line).map(|()| value)
    }

    fn amount(&mut self, wanted: &str) -> Result<f64, Error> {
        let amount = self.number(wanted)?;
        check_amounts(&[amount], self.line).map(|()| amount)
    }

    /// A name, and two nodes in brackets. Returns those and the line.
    fn pair(&mut self, wanted: &str) -> Result<([&'a str; 2], usize), Error> {
        self.word(wanted)?;
        let line = self.line;
        self.expect("(")?;
        let ends = [self.word("a node")?, self.word("a node")?];
        self.expect(")")?;
        Ok((ends, line))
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
