//! GML, as NetworkX, igraph and the Topology Zoo write it.

use std::borrow::Cow;

use foldhash::HashMap;
use itertools::Itertools;

use super::{Content, Context, Format, TextFile, is};
use crate::error::Error;
use crate::table::{Cell, Headers, Records, Table};

pub const FORMAT: Format = Format { recognises, read };

fn recognises(file: &TextFile) -> bool {
    let words = Words { rest: file.start(), line: 1 }.map_while(Result::ok).take(12);
    words.tuple_windows().any(|(word, next)| is(word, "graph") && next == "[")
}

/// Keys, values and brackets. Text keeps its quotes.
struct Words<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Words<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (word, rest) = self.rest.split_at(length);
        self.line += word.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        word
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = Result<&'a str, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.chars().next()? {
                '#' => {
                    self.advance(self.rest.find('\n').unwrap_or(self.rest.len()));
                    continue;
                }
                '[' | ']' => 1,
                // Text may span lines, but one that holds a whole record has lost its closing quote.
                '"' => match self.rest[1..]
                    .find('"')
                    .filter(|&end| !self.rest[1..=end].lines().skip(1).any(|line| line.trim() == "]"))
                {
                    Some(end) => end + 2,
                    None => return Some(Err(Error::input("a quote is never closed").at_line(self.line))),
                },
                _ => self.rest.find(|it: char| it.is_whitespace() || it == '[' || it == ']').unwrap_or(self.rest.len()),
            };
            return Some(Ok(self.advance(length)));
        }
    }
}

fn unquoted(word: &str) -> Cow<'_, str> {
    let text = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word);
    quick_xml::escape::unescape(text).unwrap_or(text.into())
}

fn read(file: TextFile, context: &mut Context) -> Result<Content, Error> {
    let mut words = Words { rest: &file.text, line: 1 };
    let (mut nodes, mut edges, mut is_directed, mut graphs) = (Records::default(), Records::default(), false, 0);
    let mut open: Vec<String> = Vec::new();
    while let Some(key) = words.next().transpose()? {
        let line = words.line;
        let refuse = |message: String| Err(Error::input(message).at_line(line));
        if key == "]" && open.pop().is_some() {
            continue;
        }
        if !key.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return refuse(format!("`{key}` stands where a key is expected"));
        }
        let Some(value) = words.next().transpose()?.filter(|&value| value != "]") else {
            return refuse(format!("`{key}` has no value"));
        };
        if value == "[" {
            open.push(key.to_lowercase());
        }
        let is_node = open.get(1).is_some_and(|kind| kind == "node");
        let records = if is_node { &mut nodes } else { &mut edges };
        let path = open.iter().take(4).map(String::as_str).collect_vec();
        let added = match (&path[..], value == "[") {
            (["graph"], true) if graphs > 0 => return refuse("a second graph is not read".to_owned()),
            (["graph"], true) => {
                graphs += 1;
                Ok(())
            }
            (["graph"], false) if is(key, "directed") => {
                is_directed = unquoted(value) != "0";
                Ok(())
            }
            (["graph", "node" | "edge"], true) => records.begin(Some(line)),
            (["graph", "node" | "edge"], false) if !records.has(key) => records.set_text(key, &unquoted(value)),
            (["graph", "node", "graphics"], false) if matches!(key, "x" | "y") && !records.has(key) => {
                records.set_text(key, value)
            }
            // A repeated key is how NetworkX writes a list. That is no one number or end.
            (["graph", "node" | "edge"], false)
                if ["id", "source", "target", "cost", "weight", "prize", "length"].contains(&key) =>
            {
                return refuse(format!("`{key}` is given twice"));
            }
            _ => Ok(()),
        };
        added.map_err(|error| error.at_line(line))?;
    }
    if !open.is_empty() {
        return Err(Error::input("the file is cut short").at_line(words.line));
    }
    let [mut nodes, mut edges] = [nodes, edges].map(|records| records.finish(&file.name, Headers::Attributes));
    if name_by_labels(&mut nodes, &mut edges)? {
        context.remarks.note("nodes go by their labels");
    }
    Ok(Content::graph(nodes, edges, is_directed))
}

/// GML's ids are mere numbers, and NetworkX keeps the names in the labels. False if those do not tell all nodes apart.
fn name_by_labels(nodes: &mut Table, edges: &mut Table) -> Result<bool, Error> {
    let Some((ids, labels)) = nodes.headed("id").cloned().zip(nodes.headed("label").cloned()) else { return Ok(false) };
    let names: HashMap<_, Cell> =
        ids.iter().map(Cell::name).zip(labels.iter()).filter(|(_, label)| !label.is_empty()).collect();
    if names.len() < nodes.rows || !labels.iter().map(Cell::name).all_unique() {
        return Ok(false);
    }
    let is_end = |header: &str| is(header, "source") || is(header, "target");
    for column in edges.columns.iter().filter(|column| is_end(&column.header)) {
        if let Some(row) = column.iter().position(|cell| !names.contains_key(&cell.name())) {
            return Err(Error::input(format_args!("no node has the id `{}`", column.get(row).text()))
                .at(edges.place(row, Some(column))));
        }
    }
    for column in edges.columns.iter_mut().filter(|column| is_end(&column.header)) {
        column.rewrite(edges.rows, |_, cell, cells| cells.push(label_of(&names, cell).unwrap_or(Cell::EMPTY)));
    }
    for column in &mut nodes.columns {
        if let Some((_, header)) = [("id", "gml_id"), ("label", "id")].iter().find(|(old, _)| is(&column.header, old)) {
            (*header).clone_into(&mut column.header);
        }
    }
    Ok(true)
}

fn label_of<'a, 'b: 'a>(names: &'a HashMap<crate::table::Name<'a>, Cell<'b>>, id: Cell<'a>) -> Option<Cell<'b>> {
    names.get(&id.name()).copied()
}
