//! The files that a bench leaves: each table as CSV and Markdown, and one HTML report of them all.
//!
//! A table also leaves its part of the report in the folder `sections`. The report is made of all
//! that are there, so it covers the earlier benches in the same output folder too.

mod overview;
pub mod profile;

use std::fs;
use std::path::Path;

use itertools::Itertools;
use robnet_chart::{Chart, escape};
use robnet_core::file::write_whole;
use serde::{Deserialize, Serialize};

use crate::Failure;
use crate::table::Table;
use crate::verdict::Standing;

const SECTIONS: &str = "sections";

/// A table with all that its reader needs.
pub struct Sheet<'a> {
    pub id: &'a str,
    pub title: &'a str,
    pub instances: &'a str,
    /// Paragraphs, of which the first continues the sentence on the instances.
    pub notes: Vec<String>,
    /// How many runs there are, and how they ended.
    pub tally: String,
    pub table: Table,
    pub standing: Option<Standing>,
}

#[derive(Serialize, Deserialize)]
struct Section {
    id: String,
    title: String,
    instances: String,
    tally: String,
    html: String,
    #[serde(default)]
    standing: Option<Standing>,
}

impl Section {
    /// Whether it rests on more of the grid than a table of this `standing`, or on data that that lacks.
    fn outranks(&self, standing: &Standing) -> bool {
        let (scale, has_data) = self
            .standing
            .as_ref()
            .map_or((standing.scale, self.instances.contains("own")), |own| (own.scale, own.has_data));
        scale > standing.scale
            || has_data && !standing.has_data && self.instances != "a stand-in" && standing.instances == "stand-in"
    }
}

impl Sheet<'_> {
    pub fn write(self, out: &Path) -> Result<(), Failure> {
        let Self { id, title, instances, notes, tally, table, standing } = self;
        let section = out.join(SECTIONS).join(format!("{id}.json"));
        let earlier = fs::read(&section).ok().and_then(|bytes| serde_json::from_slice::<Section>(&bytes).ok());
        let is_lesser = earlier.zip(standing.as_ref()).is_some_and(|(earlier, standing)| earlier.outranks(standing));
        let mut printed = table.printed(id)?;
        if standing.as_ref().is_some_and(|it| it.runs != it.grid) {
            printed.drop_counts();
        }
        let mut text = format!("Instances: {instances}. {}\n\n{tally}.", notes.join("\n\n"));
        if !printed.is_empty() {
            text += "\n\nPrinted values follow ours in brackets.";
        }
        let path = |extension: &str| out.join(format!("{id}{}.{extension}", if is_lesser { "-sample" } else { "" }));
        save(&path("csv"), &table.to_csv(&printed, instances)?)?;
        save(&path("md"), format!("# {id}: {title}\n\n{text}\n\n{}", table.to_markdown(&printed)).as_bytes())?;
        println!("{id}: {tally} ({})", path("md").display());
        if is_lesser {
            println!("{id}: the report keeps the fuller table that this folder has");
            return Ok(());
        }

        let mut html: String = text.split("\n\n").map(paragraph).collect();
        html += &table.to_html(&printed);
        if !printed.is_empty() && table.published.is_none() {
            let whole = Table::as_printed(id)?.to_html(&Table::default());
            html += &format!("<details><summary>The whole table as printed</summary>\n{whole}</details>\n");
        }
        html += &format!("<div class='charts'>\n{}</div>\n", table.charts.iter().map(Chart::to_svg).format(""));
        let [id, title, instances] = [id, title, instances].map(str::to_owned);
        fs::create_dir_all(out.join(SECTIONS))?;
        save(&section, &serde_json::to_vec(&Section { id, title, instances, tally, html, standing })?)
    }
}

/// `text` as HTML, with what stands between backticks as code.
fn paragraph(text: &str) -> String {
    let part = |(at, part)| if at % 2 == 1 { format!("<code>{}</code>", escape(part)) } else { escape(part) };
    format!("<p>{}</p>\n", text.split('`').enumerate().map(part).format(""))
}

pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    Ok(write_whole(path, bytes).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// Writes `report.html`, `summary.csv` and `summary.md` from the sections in `out`.
pub fn write(out: &Path) -> Result<(), Failure> {
    let (mut overview, mut body) = (String::new(), String::new());
    let sections = sections(out)?;
    overview::write(&sections.iter().filter_map(|section| section.standing.as_ref()).collect_vec(), out)?;
    for Section { id, title, instances, tally, html, standing } in sections {
        let verdict = standing.map(|it| it.verdict.to_string()).unwrap_or_default();
        let counts = tally.split(';').next().unwrap_or_default();
        let [id, title, instances, counts] = [&id, &title, &instances, counts].map(escape);
        overview += &format!(
            "<tr><th><a href='#{id}'>{id}</a></th><td>{title}</td><td>{instances}</td><td>{counts}</td><td>{verdict}</td></tr>\n"
        );
        body += &format!("<section id='{id}'>\n<h2><a href='#top'>{id}</a> {title}</h2>\n{html}</section>\n");
    }
    let page = format!(include_str!("page.html"), style = include_str!("style.css"), overview = overview, body = body);
    let path = out.join("report.html");
    save(&path, page.as_bytes())?;
    println!("report: {}", path.display());
    Ok(())
}

fn sections(out: &Path) -> Result<Vec<Section>, Failure> {
    let mut sections: Vec<Section> = Vec::new();
    for entry in out.join(SECTIONS).read_dir().into_iter().flatten() {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "json") {
            match serde_json::from_slice(&fs::read(&path)?) {
                Ok(section) => sections.push(section),
                Err(error) => eprintln!("warning: {} is left out of the report: {error}", path.display()),
            }
        }
    }
    sections.sort_by_cached_key(|section| reading_order(&section.id));
    Ok(sections)
}

/// Puts `alvarez-2.9` before `alvarez-2.10`, and both before `alvarez-10.1`.
fn reading_order(id: &str) -> Vec<Result<u32, String>> {
    id.split(['-', '.']).map(|part| part.parse().map_err(|_| part.to_owned())).collect()
}
