//! The facility location format of Beasley's OR-Library.

use robnet_core::{Error, check};

use crate::{Customer, Facility, Instance, Link};

/// The words of a file with their line numbers.
struct Words<'a, I: Iterator<Item = (usize, &'a str)>> {
    rest: I,
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<'a, I> {
    fn word(&mut self, what: std::fmt::Arguments) -> Result<&'a str, Error> {
        let ended = || Error::at_line(self.line, format_args!("the file ends before {what}"));
        let (line, word) = self.rest.next().ok_or_else(ended)?;
        self.line = line;
        Ok(word)
    }

    fn parse(&self, word: &str, what: std::fmt::Arguments) -> Result<f64, Error> {
        let number = word.parse().map_err(|_| {
            let hint = if word.contains([',', ';']) { "; use decimal points, and blanks between numbers" } else { "" };
            let word: String = word.chars().take(40).flat_map(char::escape_debug).collect();
            Error::at_line(self.line, format_args!("`{word}` is not a number, but {what} is expected{hint}"))
        })?;
        check::non_negative(number, format_args!("line {}, {what}", self.line))
    }

    fn number(&mut self, what: std::fmt::Arguments) -> Result<f64, Error> {
        let word = self.word(what)?;
        self.parse(word, what)
    }

    fn count(&mut self, list: &str) -> Result<usize, Error> {
        let number = self.number(format_args!("the number of {list}"))?;
        if number.fract() != 0.0 {
            return Err(Error::at_line(self.line, format_args!("{number} is not a whole number of {list}")));
        }
        check::count(number as usize, 0, check::MAX_NODES, format_args!("line {}, number of {list}", self.line))
    }
}

/// The lines with their numbers, without comments and without a title above the counts.
fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let mut lines = lines.peekable();
    lines.next_if(|(_, line)| line.starts_with(char::is_alphabetic));
    lines
}

impl Instance {
    /// Whether `text` starts like an OR-Library file: two counts, and then a capacity and a cost.
    pub fn is_orlib(text: &str) -> bool {
        let mut lines = data_lines(text).map(|(_, line)| line.split_whitespace().collect::<Vec<_>>());
        let is_pair = |words: &Vec<&str>| words.len() == 2;
        lines.next().filter(is_pair).is_some_and(|counts| counts.iter().all(|count| count.parse::<u64>().is_ok()))
            && lines.next().as_ref().is_some_and(is_pair)
    }

    /// Reads an OR-Library `cap` file as a plain problem. Capacities and demands are ignored, since the file's costs
    /// cover the whole demand. Sites and customers are numbered from 1.
    ///
    /// [`robnet_core::text::read`] gives the text of a file that may be gzipped.
    pub fn from_orlib(text: &str) -> Result<Self, Error> {
        let rest = data_lines(text).flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
        let mut words = Words { rest, line: 1 };
        let (sites, customers) = (words.count("sites")?, words.count("customers")?);
        check::count(sites.saturating_mul(customers), 0, check::MAX_EDGES, "number of links")?;
        let (mut facilities, mut links) = (Vec::new(), Vec::new());
        for site in 1..=sites {
            // The largest files of the library leave the capacity open in this way.
            let capacity = words.word(format_args!("the capacity of site {site}"))?;
            if !capacity.eq_ignore_ascii_case("capacity") {
                words.parse(capacity, format_args!("the capacity of site {site}"))?;
            }
            facilities.push((site, Facility::new(words.number(format_args!("the opening cost of site {site}"))?)));
        }
        for customer in 1..=customers {
            words.number(format_args!("the demand of customer {customer}"))?;
            for site in 1..=sites {
                let cost = words.number(format_args!("the cost of customer {customer} at site {site}"))?;
                links.push((customer, site, Link::new(cost)));
            }
        }
        // Old editors end a file with Ctrl-Z.
        if let Some((line, word)) = words.rest.find(|(_, word)| *word != "\x1a") {
            let (word, counts) = (word.escape_debug(), format!("{sites} sites and {customers} customers"));
            return Err(Error::at_line(line, format_args!("`{word}` follows the last cost of {counts}")));
        }
        Self::new(facilities, (1..=customers).map(|customer| (customer, Customer::default())), links)
    }
}
