//! Finds the edges, items or sites that the rows of another table are about.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use crate::error::Error;
use crate::table::{Cell, Column, Name, Table, is_name};

/// The rows of one of an instance's lists, by id and by ends.
pub struct Finder<'a> {
    list: &'a Table,
    /// What one of its rows is, such as `edge`.
    noun: &'a str,
    is_directed: bool,
    ids: HashMap<Name<'a>, Vec<usize>>,
    ends: HashMap<[Name<'a>; 2], Vec<usize>>,
}

/// A name as tables spell it, in which the text `1` and the number 1 are the same.
fn spelled(cell: Cell) -> Name {
    match cell.name() {
        Name::Text(text) => {
            let normal = if text.is_ascii() {
                text
            } else {
                unicode_normalization::UnicodeNormalization::nfc(&*text).collect::<String>().into()
            };
            match Cell::of_text(&normal).name() {
                Name::Number(number) => Name::Number(number),
                Name::Text(_) => Name::Text(normal),
            }
        }
        number => number,
    }
}

pub fn ends_of(table: &Table) -> Option<[&Column; 2]> {
    let pair = |keys: [&str; 2]| Some([table.column(keys[0])?, table.column(keys[1])?]);
    pair(["source", "target"]).or_else(|| pair(["customer", "facility"]))
}

impl<'a> Finder<'a> {
    pub fn new(list: &'a Table, noun: &'a str, is_directed: bool) -> Self {
        let (mut ids, mut ends) = (HashMap::<_, Vec<_>>::default(), HashMap::<_, Vec<_>>::default());
        let (own, pair) = (list.column("id"), ends_of(list));
        for row in 0..list.rows {
            let id = own.map(|column| column.get(row)).filter(|cell| !cell.is_empty());
            ids.entry(id.map_or(Name::Number(row as i64), spelled)).or_default().push(row);
            if let Some(pair) = pair {
                ends.entry(pair.map(|column| spelled(column.get(row)))).or_default().push(row);
            }
        }
        // Names serve where they are not also ids.
        let taken: HashSet<Name> = ids.keys().cloned().collect();
        for column in [list.column("label"), list.headed("name")].into_iter().flatten().unique_by(|it| &it.header) {
            let names = column
                .iter()
                .map(spelled)
                .enumerate()
                .filter(|(row, name)| !column.get(*row).is_empty() && !taken.contains(name));
            names.for_each(|(row, name)| ids.entry(name).or_default().push(row));
        }
        Self { list, noun, is_directed, ids, ends }
    }

    pub fn has(&self, id: Cell) -> bool {
        self.ids.contains_key(&spelled(id))
    }

    /// The row with this id or name, or in this position if it has no id.
    pub fn by_id(&self, id: Cell) -> Result<usize, Error> {
        let ids: &HashMap<Name, _> = &self.ids;
        match ids.get(&spelled(id)).map(|rows| rows.iter().copied().dedup().collect_vec()).as_deref() {
            Some(&[row]) => Ok(row),
            Some(_) => Err(Error::input(format_args!("`{}` names more than one {}", id.text(), self.noun))),
            None => Err(Error::input(format_args!("there is no {} `{}`", self.noun, id.text()))),
        }
    }

    /// The rows between these ends; those in this direction first.
    pub fn between(&self, ends: [Cell; 2]) -> Vec<usize> {
        let known: &HashMap<[Name; 2], _> = &self.ends;
        let [from, to] = ends.map(spelled);
        let backward = known.get(&[to.clone(), from.clone()]).filter(|_| !self.is_directed && from != to);
        known.get(&[from, to]).into_iter().chain(backward).flatten().copied().collect()
    }

    /// The row of the list that `row` of `table` is about, and that is not yet `taken`.
    ///
    /// Parallel edges are told apart by an `id`, an `index`, or other columns that both tables have.
    pub fn find(&self, table: &Table, row: usize, taken: &mut HashSet<usize>) -> Result<usize, Error> {
        let cell = |key: &str| table.column(key).map(|column| column.get(row)).filter(|cell| !cell.is_empty());
        let ends = ends_of(table)
            .map(|pair| pair.map(|column| column.get(row)))
            .filter(|ends| !ends[0].is_empty() && !self.ends.is_empty());
        let index = cell("index").and_then(Cell::number).map(|index| index as usize);
        let found = match (ends, cell("id"), index) {
            (Some(ends), id, _) => self.among_parallels(ends, id, index, (table, row), taken),
            (None, Some(id), _) => self.by_id(id),
            (None, None, Some(index)) if index < self.list.rows => Ok(index),
            _ => Err(Error::input(format_args!("the row names no {}", self.noun))),
        };
        let once = |found| {
            if taken.insert(found) {
                Ok(found)
            } else {
                Err(Error::input(format_args!("this {} is listed twice", self.noun)))
            }
        };
        found.and_then(once).map_err(|error| error.at(table.place(row, None)))
    }

    fn among_parallels(
        &self,
        ends: [Cell; 2],
        id: Option<Cell>,
        index: Option<usize>,
        (table, row): (&Table, usize),
        taken: &HashSet<usize>,
    ) -> Result<usize, Error> {
        let between = format!("between `{}` and `{}`", ends[0].text(), ends[1].text());
        let mut found = self.between(ends);
        let mut narrow = |fits: &dyn Fn(usize) -> bool| {
            if found.len() > 1 && found.iter().any(|&it| fits(it)) {
                found.retain(|&it| fits(it));
            }
        };
        narrow(&|it| Some(it) == id.and_then(|id| self.by_id(id).ok()));
        narrow(&|it| Some(it) == index);
        let values = || self.list.columns.iter().filter(|it| !it.key().is_some_and(is_name));
        for own in values() {
            if let Some(given) = table.headed(&crate::table::plain(&own.header)).map(|column| column.get(row)) {
                narrow(&|it| {
                    own.get(it).text() == given.text()
                        || given.number().is_some() && own.get(it).number() == given.number()
                });
            }
        }
        narrow(&|it| !taken.contains(&it));
        let differ = |found: &[usize]| {
            values().filter(|it| it.key().is_some()).any(|own| !found.iter().map(|&it| own.get(it).text()).all_equal())
        };
        match found[..] {
            [] => Err(Error::input(format_args!("there is no {} {between}", self.noun))),
            [first, ..] if !differ(&found) => Ok(first),
            _ => Err(Error::input(format_args!(
                "there are {} {}s {between}; say which in a column `id` or `index`",
                found.len(),
                self.noun
            ))),
        }
    }
}
