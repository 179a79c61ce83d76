//! From files and options to an instance.
//!
//! A [format](formats) turns a file into a document of tables, or straight into an instance. Then
//! [`fit`] makes one problem's keys of the users' columns, in the same way for every format.

mod choice;
mod fit;
mod formats;
pub mod headers;
mod input;
pub mod sheet;
mod source;

use std::sync::Arc;

use itertools::Itertools;
use robnet_core::check;

use self::fit::Fitting;
pub use self::fit::{name_columns, name_ids};
pub use self::formats::workbook;
use self::formats::{Content, Context};
pub use self::input::{ColumnChoice, Input, Isolated, ReadOptions, Repeated};
use self::sheet::Expected;
pub use self::source::{Loaded, Source, TextFile};
use crate::document::Document;
use crate::error::{Error, Place, Remarks};
use crate::problems::{self, AnyProblem, Model};
use crate::shape::Shape;
use crate::table::{Headers, Role, Table, is_name};

/// What reading gives.
pub struct Read {
    pub model: Arc<dyn Model>,
    /// None if a format gave the model directly.
    pub document: Option<Document>,
    pub remarks: Remarks,
}

/// A list of the instance that is given as a table, before that is split into cells.
struct Pending {
    key: String,
    content: Loaded,
}

pub fn read(input: Input) -> Result<Read, Error> {
    let Input { file, tables, demands, options } = input;
    let mut remarks = Remarks::default();
    let chosen = options.problem.as_deref().map(problems::find).transpose()?;
    let file = file.map(|source| source.load(&mut remarks)).transpose()?;
    let load = |(key, source): (String, Source)| Ok(Pending { key, content: source.load(&mut remarks)? });
    let pending = tables.into_iter().map(load).collect::<Result<Vec<_>, Error>>()?;
    let name = file.iter().chain(pending.iter().map(|it| &it.content)).next().map(|it| it.name().to_owned());
    let name = name.ok_or_else(|| Error::input("there is nothing to read; give a FILE, or its lists with --table"))?;
    let context = Context::new(chosen, &options, demands, remarks);
    assemble(file, pending, context, &name).map_err(|error| error.about(&name))
}

/// The instance of `document` with the scenarios of `source`: a table of them, or another instance.
pub fn other_scenarios(
    document: &Document,
    problem: &'static dyn AnyProblem,
    source: Source,
    options: &ReadOptions,
) -> Result<Read, Error> {
    let mut remarks = Remarks::default();
    let (content, shape) = (source.load(&mut remarks)?, problem.shape());
    let name = content.name().to_owned();
    let is_instance = matches!(&content, Loaded::Text(text) if formats::find(text, false, Some(problem)).is_ok_and(|it| it.is_some()));
    let read = if is_instance || !shape.has("scenarios") {
        let options = ReadOptions {
            problem: Some(problem.package().to_owned()),
            ..if is_instance { ReadOptions::default() } else { options.clone() }
        };
        assemble(Some(content), Vec::new(), Context::new(Some(problem), &options, Vec::new(), remarks), &name)
    } else {
        let (mut document, options) = (document.clone(), ReadOptions::default());
        ["budget", "budget_type", "scenarios"].iter().for_each(|key| document.remove(key));
        let pending = vec![Pending { key: "scenarios".to_owned(), content }];
        split(pending, std::slice::from_ref(&shape), &options, &mut document, &mut remarks).and_then(|tables| {
            let (rules, options, name) = (problem.tables(), &options, name.as_str());
            Fitting { document, shape, rules, options, name, is_directed_file: false, has_signal_table: false, remarks }
                .extend(problem, &tables)
        })
    };
    read.map_err(|error| error.about(&name))
}

fn assemble(file: Option<Loaded>, mut pending: Vec<Pending>, mut context: Context, name: &str) -> Result<Read, Error> {
    let (options, chosen) = (context.options, context.problem);
    let main_list = chosen.map_or("edges", |problem| main_list(&problem.shape()));
    let has_tables = !pending.is_empty();
    let mut content = Content::Document(Document::default());
    match file {
        Some(Loaded::Archive(name, bytes)) => {
            let sheets = formats::workbook::sheets(&name, &bytes)?;
            pending.splice(0..0, sheets_by_key(sheets, main_list, &shapes(chosen), &mut context.remarks)?);
        }
        Some(Loaded::Text(text)) => match formats::find(&text, has_tables, chosen)? {
            Some(format) => content = (format.read)(text, &mut context)?,
            None => pending.insert(0, Pending { key: main_list.to_owned(), content: Loaded::Text(text) }),
        },
        Some(table) => pending.insert(0, Pending { key: main_list.to_owned(), content: table }),
        None => {}
    }
    let mut remarks = context.finish()?;

    let mut document = match content {
        Content::Model(model) if chosen.is_none_or(|chosen| chosen.package() == model.package()) => {
            let is_as_it_stands = options.set.is_empty() && options.columns.is_empty() && options.repeated.is_none();
            if is_as_it_stands && options.isolated.is_none() && !has_tables {
                return Ok(Read { model, document: None, remarks });
            }
            model.to_document()?
        }
        Content::Model(model) => graph_alone(&*model, &shapes(chosen)[0], name, &mut remarks)?,
        Content::Document(document) => document,
    };
    let is_directed_file = document.get("directed").ok().flatten() == Some(true);
    for (key, value) in options.set.iter().filter(|(path, _)| !path.contains(['.', '['])) {
        document.assign(key, value)?;
    }
    let problem = choice::stated(&mut document, chosen, options)?;
    let given = split(pending, &shapes(problem), options, &mut document, &mut remarks)?;
    let problem = problem.map_or_else(|| choice::by_columns(&document, &given, &mut remarks), Ok)?;
    let shape = problem.shape();
    document.tabulate(&shape, name)?;
    let (rules, has_signal_table) = (problem.tables(), given.iter().any(|(key, _)| key == "signals"));
    let fitting = Fitting { document, shape, rules, options, name, is_directed_file, has_signal_table, remarks };
    fitting.finish(problem, given)
}

/// The list that a lone table is.
fn main_list(shape: &Shape) -> &'static str {
    ["edges", "links", "items"].into_iter().find(|list| shape.has(list)).unwrap_or("edges")
}

/// The keys of the problem, or of every problem while it is not known.
fn shapes(problem: Option<&'static dyn AnyProblem>) -> Vec<Shape> {
    problem.map_or_else(|| problems::ALL.iter().map(|problem| problem.shape()).collect(), |it| vec![it.shape()])
}

/// The key that `name` stands for, if one of the `shapes` has such a list.
fn list_key(name: &str, shapes: &[Shape]) -> Option<String> {
    let has = |key: &&str| shapes.iter().any(|shape| shape.get(key).is_some_and(|it| it.entry().is_some()));
    let other = match name {
        "deviations" => return Some(name.to_owned()),
        "sites" => "facilities",
        "links" if shapes.len() == 1 && shapes[0].has("edges") => return Some("edges".to_owned()),
        "items" => "elements",
        other => other,
    };
    [name, other].into_iter().find(has).map(str::to_owned)
}

fn sheets_by_key(
    sheets: Vec<(String, TextFile)>,
    lone: &str,
    shapes: &[Shape],
    remarks: &mut Remarks,
) -> Result<Vec<Pending>, Error> {
    let titles = crate::words::some_of(sheets.iter().map(|(title, _)| title));
    let (count, mut pending) = (sheets.len(), Vec::new());
    for (title, text) in sheets {
        match list_key(&crate::table::plain(&title), shapes).or((count == 1).then(|| lone.to_owned())) {
            Some(key) => pending.push(Pending { key, content: Loaded::Text(text) }),
            None => remarks.warn(Place::file(&text.name), "not read, since no list of the instance has this name"),
        }
    }
    if pending.is_empty() {
        return Err(Error::input(format_args!("name each sheet by its list, such as `{lone}`; they are {titles}")));
    }
    Ok(pending)
}

/// The nodes and edges of an instance of another problem than the one whose keys are `shape`.
fn graph_alone(model: &dyn Model, shape: &Shape, name: &str, remarks: &mut Remarks) -> Result<Document, Error> {
    if model.topology().is_none() || !shape.has("edges") {
        return Err(Error::input(format_args!(
            "the file's problem is {}, and --problem says another",
            model.package()
        )));
    }
    let mut document = model.to_document()?;
    document.tabulate(&model.problem().shape(), name)?;
    let is_shared = |key: &str| {
        matches!(key, "nodes" | "edges" | "directed") || matches!(key, "name" | "root" | "terminals") && shape.has(key)
    };
    document.entries.retain(|(key, _)| is_shared(key));
    for (_, table) in document.tables_mut() {
        table.headers = Headers::Attributes;
        table.columns.iter_mut().for_each(|column| column.role = Role::Own);
    }
    remarks.note(format_args!("only the graph of this {} instance is used", model.package()));
    Ok(document)
}

/// Splits the pending tables into cells.
fn split(
    pending: Vec<Pending>,
    shapes: &[Shape],
    options: &ReadOptions,
    document: &mut Document,
    remarks: &mut Remarks,
) -> Result<Vec<(String, Table)>, Error> {
    let mut texts = Vec::new();
    let mut tables = Vec::new();
    for Pending { key, content } in pending {
        let lists = shapes.iter().flat_map(Shape::fields).filter(|field| field.shape.entry().is_some());
        let unknown = || Error::input(check::unknown_word("list", &key, lists.map(|field| &*field.key).unique()));
        let key = list_key(&key, shapes).ok_or_else(|| unknown().about("--table"))?;
        match content {
            Loaded::Table(table) => tables.push((key, table)),
            Loaded::Text(text) if text.is_json() => {
                let name = text.name.clone();
                tables.push((
                    key.clone(),
                    formats::geojson::table(text, &key, document, remarks).map_err(|it| it.about(name))?,
                ));
            }
            Loaded::Text(text) => texts.push((key, text)),
            Loaded::Archive(name, bytes) => {
                let sheet =
                    formats::workbook::sheet(&name, &bytes, |title| list_key(title, shapes).as_ref() == Some(&key))?;
                texts.push((key, sheet));
            }
        }
    }
    let mut split = Vec::new();
    for (at, (list, text)) in texts.iter().enumerate() {
        let lists = shapes.iter().filter_map(|shape| shape.get(list)).collect_vec();
        let is_key = |header: &str| match header {
            sheet::NAMES_ALONE => lists.iter().all(|list| list.entry() == Some(&Shape::Id)) && !lists.is_empty(),
            _ => fit::understands(list, &lists, header),
        };
        let is_mentioned = |name: &str| {
            let in_text = texts
                .iter()
                .enumerate()
                .any(|(other, (_, text))| other != at && sheet::has_data_cell(&text.text, name));
            let known = document.tables().map(|(_, table)| table).chain(tables.iter().map(|(_, table)| table));
            let mut names =
                known.flat_map(|table| &table.columns).filter(|it| is_name(&it.header) || it.header == "name");
            in_text || names.any(|column| column.iter().any(|cell| cell.text() == name))
        };
        let choices = options.columns.iter().filter_map(|(key, choice)| match key.split_once('.') {
            Some((own, key)) => (list_key(own, shapes).as_ref() == Some(list)).then_some((key, choice)),
            None => (is_key(key) && (key != "id" || list != "edges")).then_some((key.as_str(), choice)),
        });
        let expected = Expected { list, choices: choices.collect(), is_key: &is_key, is_mentioned: &is_mentioned };
        split.push((list.clone(), sheet::read(text, &expected, remarks)?));
    }
    split.extend(tables);
    if let Some(twice) = split.iter().map(|(key, _)| key).duplicates().find(|key| *key != "nodes") {
        return Err(Error::input(format_args!("the list `{twice}` is given twice")));
    }
    Ok(split)
}
