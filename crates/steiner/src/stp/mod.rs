//! The STP format of SteinLib and the 11th DIMACS challenge, and its PACE form `.gr`.
//!
//! Keywords may have any letter case. Text before the first section and sections that only
//! describe the graph are skipped; an unknown line is a warning, and an unknown section an error.
//! `#` begins a comment anywhere.

mod line;

use std::collections::HashMap;

use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId, check};

#[doc(hidden)]
pub use self::line::at_line;
use self::line::{Line, lines};

/// Further unknown lines are only counted.
const MOST_WARNINGS: usize = 20;

/// The family of problems that an STP file belongs to. Its `Problem` comment is often wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Steiner trees, with or without prizes.
    EdgeCosts,
    /// Maximum weight connected subgraphs.
    NodeWeights,
}

/// Which kind of STP file `text` is, if it is one at all.
pub fn recognise(text: &str) -> Option<Kind> {
    let mut is_stp = false;
    for Line { keyword, words, .. } in lines(text) {
        if keyword.eq_ignore_ascii_case("section") || keyword.eq_ignore_ascii_case("33D32945") {
            is_stp = true;
        } else if is_stp && keyword.eq_ignore_ascii_case("t") {
            return Some(if words.count() > 1 { Kind::NodeWeights } else { Kind::EdgeCosts });
        } else if is_stp && keyword.eq_ignore_ascii_case("tp") {
            break;
        }
    }
    is_stp.then_some(Kind::EdgeCosts)
}

/// A line of the terminals section.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Terminal {
    /// `T v` or `TF v`: the node must be in the solution.
    Required,
    /// `TP v prize`.
    Prize(f64),
    /// `T v weight`.
    Weight(f64),
}

/// A value, and the line on which the file states it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stated<T> {
    /// What the line says.
    pub value: T,
    /// The line's number, counted from 1.
    pub line: usize,
}

/// The content of an STP file. Nodes count from 1.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct File {
    /// The `Name` comment.
    pub name: Option<String>,
    /// The node that `Root` or `RootP` names.
    pub root: Option<NodeId>,
    /// What the `Presolve` section has `Fixed`: a cost that every solution pays besides.
    pub fixed_cost: f64,
    /// The lines that were skipped since they are not understood.
    pub warnings: Vec<Stated<String>>,
    node_count: u32,
    /// The positions of the edges that are arcs, ascending.
    arcs: Vec<u32>,
    edges: Vec<([u32; 2], Stated<Option<f64>>)>,
    terminals: HashMap<u32, Stated<Terminal>>,
    positions: HashMap<u32, [f64; 2]>,
}

impl File {
    /// Reads `text`. Errors give the line and the value.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut reader = Reader { text_length: text.len(), ..Reader::default() };
        let mut last = 0;
        for mut line in lines(text) {
            reader.read(&mut line)?;
            last = line.number;
        }
        if reader.section.is_some() {
            return Err(Error::at_line(last, "the file ends inside a section; it seems to be cut short"));
        }
        for (section, name) in [(Section::Graph, "Graph"), (Section::Terminals, "Terminals")] {
            if !reader.seen.contains(&section) {
                return Err(Error::at_line(last, format_args!("the file ends with no `SECTION {name}`")));
            }
        }
        if let Some(last) = reader.file.warnings.last_mut().filter(|_| reader.unknown_lines > MOST_WARNINGS) {
            last.value += &format!(", as are {} later lines", reader.unknown_lines - MOST_WARNINGS);
        }
        Ok(reader.file)
    }

    /// Whether the file has `A` lines. Each is an arc, and a fourth number adds the reverse arc at that cost.
    pub fn has_arcs(&self) -> bool {
        !self.arcs.is_empty()
    }

    /// Whether the edge at this position of the [`network`](Self::network) leads only from its source to its target.
    pub fn is_arc(&self, edge: usize) -> bool {
        u32::try_from(edge).is_ok_and(|edge| self.arcs.binary_search(&edge).is_ok())
    }

    /// The graph, with the file's node numbers as ids. Arcs are among its edges; see [`is_arc`](Self::is_arc).
    ///
    /// `node` gets each node's id and terminal line, and `edge` the third number of each edge line.
    pub fn network<N, E>(
        &self,
        mut node: impl FnMut(&NodeId, Option<Stated<Terminal>>) -> Result<N, Error>,
        mut edge: impl FnMut(Stated<Option<f64>>) -> Result<E, Error>,
    ) -> Result<Network<N, E>, Error> {
        let node_record = |number: u32| {
            let record = NodeRecord::new(number, node(&number.into(), self.terminals.get(&number).copied())?);
            Ok(match self.positions.get(&number) {
                Some(&[x, y]) => record.at(x, y),
                None => record,
            })
        };
        let nodes: Vec<_> = (1..=self.node_count).map(node_record).collect::<Result<_, Error>>()?;
        let data: Vec<E> = self.edges.iter().map(|&(_, cost)| edge(cost)).collect::<Result<_, Error>>()?;
        let edges = self.edges.iter().zip(data).map(|(&([a, b], _), data)| EdgeRecord::new(a, b, data));
        Network::with_listed_nodes(nodes, edges)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Section {
    Comment,
    Graph,
    Terminals,
    Coordinates,
    Presolve,
    Skipped,
}

#[derive(Default)]
struct Reader {
    file: File,
    text_length: usize,
    section: Option<Section>,
    seen: Vec<Section>,
    /// The `Edges`, `Arcs` or `Terminals` lines of the open section.
    announced: Vec<Stated<usize>>,
    /// The lines of the open section that those count.
    listed: usize,
    unknown_lines: usize,
}

impl Reader {
    fn read(&mut self, line: &mut Line) -> Result<(), Error> {
        match self.section {
            None if line.is("section") => self.open(line),
            None if line.is("eof") => Ok(()),
            None if ["e", "t", "tp"].iter().any(|data| line.is(data)) || line.is("a") && !self.seen.is_empty() => {
                Err(line.error(format_args!("`{}` stands outside any section", line.keyword)))
            }
            None if self.seen.is_empty() => Ok(()),
            None => self.skip(line),
            Some(section) if line.is("end") && line.words.clone().next().is_none() => self.close(section),
            Some(_) if line.is("section") => Err(line.error("a section begins before the `END` of the last")),
            Some(Section::Graph) => self.read_graph(line),
            Some(Section::Terminals) => self.read_terminal(line),
            Some(Section::Coordinates) => self.read_position(line),
            Some(Section::Presolve) if line.is("fixed") => {
                self.file.fixed_cost = line.optional_number()?.ok_or_else(|| line.error("the cost is missing"))?;
                line.finish()
            }
            Some(Section::Comment) if line.is("name") || line.is("name:") => {
                let name = line.words.rest().trim().trim_matches('"').trim();
                self.file.name = (!name.is_empty()).then(|| name.to_owned());
                Ok(())
            }
            Some(Section::Comment | Section::Presolve | Section::Skipped) => Ok(()),
        }
    }

    fn skip(&mut self, line: &Line) -> Result<(), Error> {
        self.unknown_lines += 1;
        if self.unknown_lines <= MOST_WARNINGS {
            let value = format!("a line that begins with `{:.40}` is not understood, and is skipped", line.keyword);
            self.file.warnings.push(Stated { value, line: line.number });
        }
        Ok(())
    }

    fn open(&mut self, line: &mut Line) -> Result<(), Error> {
        let name = line.word("the name of a section")?;
        let section = match name.to_lowercase().as_str() {
            "comment" | "comments" => Section::Comment,
            "graph" => Section::Graph,
            "terminals" => Section::Terminals,
            "coordinates" => Section::Coordinates,
            "presolve" => Section::Presolve,
            // A tree decomposition, a drawing or a known solution leaves the problem as it is.
            "tree" | "drawing" | "solution" | "solutions" | "bestsolution" => Section::Skipped,
            _ => {
                return Err(
                    line.error(format_args!("section `{name}` belongs to a problem that robnet does not solve"))
                );
            }
        };
        if self.seen.contains(&section) && !matches!(section, Section::Comment | Section::Skipped) {
            return Err(line.error(format_args!("a second section `{name}`")));
        }
        self.seen.push(section);
        self.section = Some(section);
        Ok(())
    }

    fn close(&mut self, section: Section) -> Result<(), Error> {
        self.section = None;
        let (counts, found) = (std::mem::take(&mut self.announced), std::mem::take(&mut self.listed));
        let Some(&Stated { value: last, line }) = counts.last() else { return Ok(()) };
        // A mixed graph announces its edges and its arcs.
        let announced = if last == found { last } else { counts.iter().map(|count| count.value).sum() };
        let noun = if section == Section::Graph { "edges" } else { "terminals" };
        // Some files count the root among the terminals.
        let counts_root = section == Section::Terminals && self.file.root.is_some() && found + 1 == announced;
        if found != announced && !counts_root {
            return Err(Error::at_line(line, format_args!("{announced} {noun} are announced, but {found} are listed")));
        }
        Ok(())
    }

    fn read_graph(&mut self, line: &mut Line) -> Result<(), Error> {
        if line.is("e") || line.is("a") {
            let [a, b] = [self.node(line)?, self.node(line)?];
            let first = self.file.edges.len() as u32;
            self.file.edges.push(([a, b], Stated { value: line.optional_number()?, line: line.number }));
            if line.is("a") {
                let reverse = line.optional_number()?;
                self.file.edges.extend(reverse.map(|_| ([b, a], Stated { value: reverse, line: line.number })));
                self.file.arcs.extend(first..self.file.edges.len() as u32);
            }
            self.listed += 1;
        } else if line.is("nodes") {
            if self.file.node_count > 0 {
                return Err(line.error("`Nodes` is repeated"));
            }
            let count = line.count("nodes", 1, check::MAX_NODES)?;
            if count > self.text_length.max(100_000) {
                return Err(line.error(format_args!("{count} nodes are far more than this file can mention")));
            }
            self.file.node_count = count as u32;
        } else if line.is("edges") || line.is("arcs") {
            self.announced.push(Stated { value: line.count("edges", 0, check::MAX_EDGES)?, line: line.number });
        } else {
            return self.skip(line);
        }
        line.finish()
    }

    fn read_terminal(&mut self, line: &mut Line) -> Result<(), Error> {
        if line.is("terminals") {
            self.announced.push(Stated { value: line.count("terminals", 0, check::MAX_NODES)?, line: line.number });
        } else if line.is("root") || line.is("rootp") {
            if self.file.root.is_some() {
                return Err(line.error("the root is repeated"));
            }
            self.file.root = Some(self.node(line)?.into());
        } else if line.is("t") || line.is("tp") || line.is("tf") {
            let node = self.node(line)?;
            let value = match line.optional_number()? {
                Some(prize) if line.is("tp") => Terminal::Prize(prize),
                None if line.is("tp") => return Err(line.error("the prize is missing")),
                Some(weight) if line.is("t") => Terminal::Weight(weight),
                Some(extra) => return Err(line.error(format_args!("`{extra}` is one value too many"))),
                None => Terminal::Required,
            };
            self.listed += 1;
            let earlier = self.file.terminals.insert(node, Stated { value, line: line.number });
            // Saying twice that a node is required is harmless; a second prize is ambiguous.
            if let Some(earlier) =
                earlier.filter(|earlier| (earlier.value, value) != (Terminal::Required, Terminal::Required))
            {
                return Err(line.error(format_args!("node {node} is already listed on line {}", earlier.line)));
            }
        } else {
            return self.skip(line);
        }
        line.finish()
    }

    /// Keeps the first two coordinates, which are all that a drawing needs.
    fn read_position(&mut self, line: &mut Line) -> Result<(), Error> {
        if !line.keyword.chars().all(|letter| letter.eq_ignore_ascii_case(&'d')) {
            return self.skip(line);
        }
        let node = self.node(line)?;
        let position = [line.optional_number()?, line.optional_number()?].map(Option::unwrap_or_default);
        self.file.positions.insert(node, position);
        Ok(())
    }

    fn node(&self, line: &mut Line) -> Result<u32, Error> {
        let (word, count) = (line.word("a node")?, self.file.node_count);
        match word.parse() {
            _ if count == 0 => Err(line.error("`Nodes` must come before any line that names a node")),
            Ok(node) if (1..=count).contains(&node) => Ok(node),
            _ => Err(line.error(format_args!("`{word}` is not a node; they count from 1 to {count}"))),
        }
    }
}
