//! The `.cor` format of Conrad, Gomes, van Hoeve, Sabharwal and Suter's wildlife corridors.

use std::collections::BTreeSet;
use std::str::{FromStr, SplitWhitespace};

use robnet_core::{Error, check};

use crate::{Edge, Instance, Node};

/// The cost that marks a parcel as not for sale.
const NOT_FOR_SALE: f64 = 9_999_999.0;

struct Words<'a> {
    words: SplitWhitespace<'a>,
    line: usize,
}

impl Words<'_> {
    fn next<T: FromStr>(&mut self, what: &str) -> Result<T, Error> {
        let word = self.words.next().ok_or_else(|| Error::at_line(self.line, format_args!("{what} is missing")))?;
        word.parse().map_err(|_| Error::at_line(self.line, format_args!("`{word}` is not {what}")))
    }

    fn parcel(&mut self, count: usize) -> Result<usize, Error> {
        check::count(self.next("a parcel's number")?, 0, count - 1, format_args!("line {}", self.line))
    }

    fn cost(&mut self, what: &str) -> Result<f64, Error> {
        check::non_negative(self.next(what)?, format_args!("line {}", self.line))
    }
}

#[derive(Default)]
struct Map {
    /// The line of `p`, and the numbers of parcels and reserves that it announces.
    announced: Option<(usize, usize, usize)>,
    budget: Option<f64>,
    parcels: Vec<(usize, Node)>,
    listed: BTreeSet<usize>,
    reserves: Vec<usize>,
    borders: BTreeSet<(usize, usize)>,
}

impl Map {
    fn read_parcel(&mut self, words: &mut Words, count: usize) -> Result<(), Error> {
        let id = words.parcel(count)?;
        if !self.listed.insert(id) {
            return Err(Error::at_line(words.line, format_args!("parcel {id} is listed twice")));
        }
        if check::count(words.next("0 or 1")?, 0, 1, format_args!("line {}", words.line))? == 1 {
            self.reserves.push(id);
        }
        let utility = check::finite(words.next("a utility")?, format_args!("line {}", words.line))?;
        self.parcels.push((id, Node::new(utility).with_cost(words.cost("a cost")?)));
        for _ in 0..words.next::<usize>("a number of neighbours")? {
            let neighbour = words.parcel(count)?;
            self.borders.insert((id.min(neighbour), id.max(neighbour)));
        }
        Ok(())
    }
}

impl Instance {
    /// Reads a wildlife corridor: utilities are weights, reserves are terminals, and the budget is
    /// the cost limit. A parcel that is not for sale keeps its cost of 9999999, and loses its edges
    /// unless the budget rules it out.
    pub fn from_corridor(text: &str) -> Result<Self, Error> {
        let mut map = Map::default();
        for (text, line) in text.lines().zip(1..) {
            let mut words = Words { words: text.split_whitespace(), line };
            let keyword = words.words.next().unwrap_or("c");
            match (keyword.to_lowercase().as_str(), map.announced) {
                ("p", None) => {
                    let count = check::count(
                        words.next("a number of parcels")?,
                        1,
                        check::MAX_NODES,
                        format_args!("line {line}"),
                    )?;
                    map.announced = Some((line, count, words.next("a number of reserves")?));
                }
                ("b", _) => {
                    let budget = words.cost("a budget")?;
                    if let Some(other) = map.budget.replace(budget).filter(|&other| other != budget) {
                        return Err(Error::at_line(
                            line,
                            format_args!("the budget is {budget} here, but {other} above"),
                        ));
                    }
                }
                ("n", Some((_, count, _))) => map.read_parcel(&mut words, count)?,
                ("n", None) => return Err(Error::at_line(line, "a parcel comes before the line `p parcels reserves`")),
                // A comment, or a title above the data.
                ("c", _) | (_, None) => continue,
                _ => return Err(Error::at_line(line, format_args!("`{keyword}` is unknown or repeated"))),
            }
            if let Some(extra) = words.words.next() {
                return Err(Error::at_line(line, format_args!("`{extra}` is one value too many")));
            }
        }
        let (line, parcels, reserves) =
            map.announced.ok_or_else(|| Error::invalid("input", "there is no line `p parcels reserves`"))?;
        for (announced, found, noun) in
            [(parcels, map.parcels.len(), "parcels"), (reserves, map.reserves.len(), "reserves")]
        {
            if announced != found {
                return Err(Error::at_line(
                    line,
                    format_args!("{announced} {noun} are announced, but {found} are listed"),
                ));
            }
        }
        map.parcels.sort_by_key(|&(id, _)| id);
        if map.budget.is_none_or(|budget| budget >= NOT_FOR_SALE) {
            map.borders.retain(|&(a, b)| [a, b].iter().all(|&id| map.parcels[id].1.cost != NOT_FOR_SALE));
        }
        let instance = Self::new(map.parcels, map.borders.into_iter().map(|(a, b)| (a, b, Edge::default())))?
            .with_terminals(map.reserves)?;
        map.budget.into_iter().try_fold(instance, Self::with_cost_limit)
    }
}
