//! MPS, for a model whose variables are all 0 or 1. Names hold no blanks.

use foldhash::HashMap;
use itertools::Itertools;
use serde_json::json;

use super::{Content, Context, Format, TextFile, first_lines, is};
use crate::document::Document;
use crate::error::{Error, Place};
use crate::table::{Headers, Records};

pub const FORMAT: Format = Format { recognises, read };

fn recognises(file: &TextFile) -> bool {
    let mut lines = first_lines(file)
        .filter(|words| !words[0].starts_with('*'))
        .take(8)
        .skip_while(|words| !is(&words.join(" "), "ROWS"));
    lines.nth(1).is_some_and(|words| words.len() == 2 && ["N", "L", "G", "E"].iter().any(|sense| is(words[0], sense)))
}

struct Row {
    sense: char,
    terms: Vec<(usize, f64)>,
    side: f64,
    range: Option<f64>,
}

struct Variable<'a> {
    name: &'a str,
    line: usize,
    is_integer: bool,
    /// None for a bound that is not stated.
    bounds: [Option<f64>; 2],
}

#[derive(Default)]
struct Reader<'a> {
    rows: Vec<Row>,
    row_positions: HashMap<&'a str, usize>,
    variables: Vec<Variable<'a>>,
    positions: HashMap<&'a str, usize>,
    is_among_integers: bool,
    maximises: bool,
}

fn number(word: &str) -> Result<f64, Error> {
    word.parse()
        .ok()
        .filter(|it: &f64| !it.is_nan())
        .ok_or_else(|| Error::input(format_args!("`{word}` is not a number")))
}

fn read(file: TextFile, context: &mut Context) -> Result<Content, Error> {
    let (mut reader, mut section) = (Reader::default(), String::new());
    for (line, text) in (1..).zip(file.text.lines()).filter(|(_, text)| !text.trim_start().starts_with('*')) {
        let words = text.split_whitespace().collect_vec();
        let Some(first) = words.first().map(|word| word.to_uppercase()) else { continue };
        let is_known = ["ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA", "OBJSENSE"].contains(&first.as_str());
        let is_flush = !text.starts_with(char::is_whitespace);
        if is_known && words.len() == 1 || section.is_empty() && first == "NAME" || first == "OBJSENSE" && is_flush {
            reader.maximises |=
                first == "OBJSENSE" && words.get(1).is_some_and(|word| word.to_uppercase().starts_with("MAX"));
            section = first;
        } else if section != "ENDATA" && !section.is_empty() {
            reader.add(&section, &words, line).map_err(|error| error.at_line(line))?;
        }
    }
    if section != "ENDATA" {
        return Err(Error::input("the file ends before ENDATA"));
    }
    reader.finish(&file.name, context).map(Content::Document)
}

impl<'a> Reader<'a> {
    fn row(&mut self, name: &str) -> Result<&mut Row, Error> {
        let at = self.row_positions.get(name).ok_or_else(|| Error::input(format_args!("there is no row `{name}`")))?;
        Ok(&mut self.rows[*at])
    }

    fn add(&mut self, section: &str, words: &[&'a str], line: usize) -> Result<(), Error> {
        let not_understood = || {
            Error::input(format_args!(
                "`{}` is not understood in {section}; only linear 0/1 models are read",
                words.join(" ")
            ))
        };
        match (section, words) {
            ("OBJSENSE", [sense]) => self.maximises = sense.to_uppercase().starts_with("MAX"),
            ("ROWS", &[sense, name]) if ["N", "L", "G", "E"].iter().any(|known| is(sense, known)) => {
                if self.row_positions.insert(name, self.rows.len()).is_some() {
                    return Err(Error::input(format_args!("the row `{name}` is listed twice")));
                }
                self.rows.push(Row {
                    sense: char::from(sense.as_bytes()[0]).to_ascii_uppercase(),
                    terms: Vec::new(),
                    side: 0.0,
                    range: None,
                });
            }
            ("COLUMNS", [_, marker, kind]) if is(marker.trim_matches('\''), "MARKER") => {
                self.is_among_integers = kind.to_uppercase().contains("INTORG")
            }
            ("COLUMNS", [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                let at = *self.positions.entry(name).or_insert(self.variables.len());
                if at == self.variables.len() {
                    self.variables.push(Variable { name, line, is_integer: self.is_among_integers, bounds: [None; 2] });
                }
                pairs.iter().tuples().try_for_each(|(row, value)| {
                    number(value).and_then(|value| self.row(row).map(|row| row.terms.push((at, value))))
                })?;
            }
            ("RHS" | "RANGES", _) if (2..=5).contains(&words.len()) => {
                for (row, value) in words[words.len() % 2..].iter().tuples() {
                    let (value, row) = (number(value)?, self.row(row)?);
                    if section == "RHS" { row.side = value } else { row.range = Some(value) }
                }
            }
            ("BOUNDS", [kind, rest @ ..]) => {
                let kind = kind.to_uppercase();
                let takes_value = !["BV", "FR", "MI", "PL"].contains(&kind.as_str());
                let (name, value) = match (rest, takes_value) {
                    ([name, value] | [_, name, value], true) => (name, number(value)?),
                    ([name] | [_, name] | [_, name, _], false) => (name, 0.0),
                    _ => return Err(not_understood()),
                };
                let at = self
                    .positions
                    .get(name)
                    .ok_or_else(|| Error::input(format_args!("there is no column `{name}`")))?;
                let variable = &mut self.variables[*at];
                variable.is_integer |= ["BV", "UI", "LI"].contains(&kind.as_str());
                match kind.as_str() {
                    "BV" => variable.bounds = [Some(0.0), Some(1.0)],
                    "FX" => variable.bounds = [Some(value); 2],
                    "LO" | "LI" => variable.bounds[0] = Some(value),
                    "UP" | "UI" => variable.bounds[1] = Some(value),
                    "MI" | "FR" => variable.bounds[0] = Some(f64::NEG_INFINITY),
                    "PL" => variable.bounds[1] = Some(f64::INFINITY),
                    _ => return Err(not_understood()),
                }
            }
            _ => return Err(not_understood()),
        }
        Ok(())
    }

    fn finish(self, name: &str, context: &mut Context) -> Result<Document, Error> {
        let is_recoverable = context.is_for("recoverable");
        if !is_recoverable && !context.is_for("budgeted") {
            return Err(Error::input("an MPS model is for --problem budgeted or --problem recoverable"));
        }
        let objective =
            self.rows.iter().find(|row| row.sense == 'N').ok_or_else(|| Error::input("there is no objective row"))?;
        let sign = if self.maximises { -1.0 } else { 1.0 };
        if self.maximises {
            context.remarks.warn(
                Place::file(name),
                "the model maximises, so its costs are negated, and the objective is minus the model's",
            );
        }
        if objective.side != 0.0 {
            context.remarks.warn(
                Place::file(name),
                format_args!(
                    "the objective leaves out the model's constant, whose right-hand side is {}",
                    objective.side
                ),
            );
        }
        let mut costs = vec![0.0; self.variables.len()];
        objective.terms.iter().for_each(|&(at, cost)| costs[at] += sign * cost);
        let (mut items, mut constraints, mut unbounded) = (Records::default(), Vec::new(), 0);
        for (at, variable) in self.variables.iter().enumerate() {
            unbounded += usize::from(variable.bounds[1].is_none());
            let [lower, upper] = [variable.bounds[0].unwrap_or(0.0), variable.bounds[1].unwrap_or(1.0)];
            let is_binary =
                variable.is_integer && lower > -1.0 && upper < 2.0 || lower == upper && (lower == 0.0 || lower == 1.0);
            if !is_binary {
                return Err(Error::input(format_args!(
                    "`{}` is not a 0/1 variable, and only those are read",
                    variable.name
                ))
                .at_line(variable.line));
            }
            constraints.extend((lower > 0.0).then(|| json!({"terms": [[at, 1]], "sense": ">=", "rhs": lower})));
            constraints.extend((upper < 1.0).then(|| json!({"terms": [[at, 1]], "sense": "<=", "rhs": upper})));
            items.begin(Some(variable.line))?;
            items.set_text("id", variable.name)?;
            items.set_value("cost", costs[at])?;
        }
        if unbounded > 0 {
            context.remarks.warn(
                Place::file(name),
                format_args!("{unbounded} of the integer variables have no upper bound, and are taken as 0/1"),
            );
        }
        for Row { sense, terms, side, range } in self.rows.iter().filter(|row| row.sense != 'N') {
            let sides = match (sense, *range) {
                ('E', None) => vec![("=", *side)],
                ('L', None) => vec![("<=", *side)],
                (_, None) => vec![(">=", *side)],
                (_, Some(range)) if *sense == 'L' || *sense == 'E' && range < 0.0 => {
                    vec![("<=", *side), (">=", side - range.abs())]
                }
                (_, Some(range)) => vec![(">=", *side), ("<=", side + range.abs())],
            };
            constraints.extend(sides.iter().map(|(sense, side)| json!({"terms": terms, "sense": sense, "rhs": side})));
        }
        let mut document = Document::default();
        let (key, kind) =
            if is_recoverable { ("problem", "recoverable-binary") } else { ("nominal", "binary-program") };
        document.put_value(key, kind);
        document.put_table("items", items.finish(name, Headers::Attributes));
        document.put_value(if is_recoverable { "constraints" } else { "rows" }, constraints);
        Ok(document)
    }
}
