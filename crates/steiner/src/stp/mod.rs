//! The STP format of SteinLib and the 11th DIMACS challenge, and its PACE form `.gr`.
//!
//! Keywords may have any letter case. Text before the first section and sections that only
//! describe the graph are skipped; anything else that is not understood is an error.

mod line;

use std::collections::HashMap;

use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId, check};

use self::line::{Line, lines};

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
    node_count: u32,
    edges: Vec<([u32; 2], Stated<Option<f64>>)>,
    terminals: HashMap<u32, Stated<Terminal>>,
    positions: HashMap<u32, [f64; 2]>,
}

impl File {
    /// Reads `text`. Errors give the line and the value.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut reader = Reader { text_length: text.len(), ..Reader::default() };
        let mut last = 0;
        for mut line in lines(text).filter(|line| !line.keyword.starts_with('#')) {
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
        Ok(reader.file)
    }

    /// The graph, with the file's node numbers as ids.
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
    Skipped,
}

#[derive(Default)]
struct Reader {
    file: File,
    text_length: usize,
    section: Option<Section>,
    seen: Vec<Section>,
    /// The `Edges` or `Terminals` line of the open section.
    announced: Option<Stated<usize>>,
    terminal_lines: usize,
}

impl Reader {
    fn read(&mut self, line: &mut Line) -> Result<(), Error> {
        match self.section {
            None if line.is("section") => self.open(line),
            None if line.is("eof") => Ok(()),
            None if self.seen.is_empty() && !["e", "t", "tp"].iter().any(|data| line.is(data)) => Ok(()),
            None => Err(line.error(format_args!("`{}` stands outside any section", line.keyword))),
            Some(section) if line.is("end") && line.words.clone().next().is_none() => self.close(section),
            Some(_) if line.is("section") => Err(line.error("a section begins before the `END` of the last")),
            Some(Section::Graph) => self.read_graph(line).and_then(|()| line.finish()),
            Some(Section::Terminals) => self.read_terminal(line).and_then(|()| line.finish()),
            Some(Section::Coordinates) => self.read_position(line),
            Some(Section::Comment) if line.is("name") || line.is("name:") => {
                let name = line.words.rest().trim().trim_matches('"').trim();
                self.file.name = (!name.is_empty()).then(|| name.to_owned());
                Ok(())
            }
            Some(Section::Comment | Section::Skipped) => Ok(()),
        }
    }

    fn open(&mut self, line: &mut Line) -> Result<(), Error> {
        let name = line.word("the name of a section")?;
        let section = match name.to_lowercase().as_str() {
            "comment" | "comments" => Section::Comment,
            "graph" => Section::Graph,
            "terminals" => Section::Terminals,
            "coordinates" => Section::Coordinates,
            // A tree decomposition, a drawing or a known solution leaves the problem as it is.
            "tree" | "drawing" | "solutions" | "bestsolution" => Section::Skipped,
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
        let Some(Stated { value: announced, line }) = self.announced.take() else { return Ok(()) };
        let (found, noun) = match section {
            Section::Graph => (self.file.edges.len(), "edges"),
            _ => (self.terminal_lines, "terminals"),
        };
        // Some files count the root among the terminals.
        let counts_root = section == Section::Terminals && self.file.root.is_some() && found + 1 == announced;
        if found != announced && !counts_root {
            return Err(Error::at_line(line, format_args!("{announced} {noun} are announced, but {found} are listed")));
        }
        Ok(())
    }

    fn read_graph(&mut self, line: &mut Line) -> Result<(), Error> {
        if line.is("e") {
            let ends = [self.node(line)?, self.node(line)?];
            self.file.edges.push((ends, Stated { value: line.optional_number()?, line: line.number }));
        } else if line.is("nodes") && self.file.node_count == 0 {
            let count = line.count("nodes", 1, check::MAX_NODES)?;
            if count > self.text_length.max(100_000) {
                return Err(line.error(format_args!("{count} nodes are far more than this file can mention")));
            }
            self.file.node_count = count as u32;
        } else if line.is("edges") {
            self.announced = Some(Stated { value: line.count("edges", 0, check::MAX_EDGES)?, line: line.number });
        } else if line.is("a") || line.is("arcs") {
            return Err(line.error("directed arcs are not supported in STP files"));
        } else {
            return Err(line.unexpected("Graph"));
        }
        Ok(())
    }

    fn read_terminal(&mut self, line: &mut Line) -> Result<(), Error> {
        if line.is("terminals") {
            self.announced = Some(Stated { value: line.count("terminals", 0, check::MAX_NODES)?, line: line.number });
        } else if (line.is("root") || line.is("rootp")) && self.file.root.is_none() {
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
            self.terminal_lines += 1;
            let earlier = self.file.terminals.insert(node, Stated { value, line: line.number });
            // Saying twice that a node is required is harmless; a second prize is ambiguous.
            if let Some(earlier) =
                earlier.filter(|earlier| (earlier.value, value) != (Terminal::Required, Terminal::Required))
            {
                return Err(line.error(format_args!("node {node} is already listed on line {}", earlier.line)));
            }
        } else {
            return Err(line.unexpected("Terminals"));
        }
        Ok(())
    }

    /// Keeps the first two coordinates, which are all that a drawing needs.
    fn read_position(&mut self, line: &mut Line) -> Result<(), Error> {
        if !line.keyword.chars().all(|letter| letter.eq_ignore_ascii_case(&'d')) {
            return Err(line.unexpected("Coordinates"));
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
