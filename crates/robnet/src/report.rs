//! The readable answer: labelled lines in two columns.

use std::fmt::{self, Display};

use robnet_chart::escape;
use robnet_core::network::Network;

use crate::document::Document;
use crate::words::{clipped, printable};

const LINE_WIDTH: usize = 100;
/// A longer list is cut short, with a count of the rest.
const MOST_LISTED: usize = 40;

const LONGEST_ENTRY: usize = 400;

/// An answer explained for reading; print it with `Display`.
#[derive(Debug, Clone, Default)]
pub struct Report {
    lines: Vec<(String, Vec<String>)>,
    figures: Vec<(&'static str, f64)>,
}

/// What users call the things in an instance's lists.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a>(pub &'a Document);

impl Names<'_> {
    /// The name of `list[index]`, or else what `fallback` gives.
    pub fn or_else(self, list: &str, index: usize, fallback: impl FnOnce() -> String) -> String {
        self.0.name_of(list, index).unwrap_or_else(fallback)
    }

    pub fn scenario(self, index: usize) -> String {
        self.0
            .name_of("scenarios", index)
            .map_or_else(|| format!("scenarios[{index}]"), |name| format!("scenario {name}"))
    }

    /// An edge by its ends, after its own name if it has one.
    pub fn edge<N, E>(self, network: &Network<N, E>, edge: usize) -> String {
        let ends = network.ends()[edge].map(|end| network.nodes()[end as usize].display_name()).join(" – ");
        self.0.name_of("edges", edge).map_or_else(|| ends.clone(), |name| format!("{name} ({ends})"))
    }
}

impl Report {
    /// The numbers that only the report has, such as `price_of_robustness`, by name.
    pub fn figures(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.figures.iter().copied()
    }

    pub(crate) fn figure(&mut self, name: &'static str, value: f64) {
        self.figures.push((name, value));
    }

    pub(crate) fn line(&mut self, label: impl Display, text: impl Display) {
        self.list(label, [text]);
    }

    /// Adds `items`, separated by commas and wrapped.
    pub(crate) fn list(&mut self, label: impl Display, items: impl IntoIterator<Item = impl Display>) {
        let mut items = items.into_iter();
        let mut listed: Vec<String> = items.by_ref().take(MOST_LISTED).map(entry).collect();
        match items.count() {
            0 if listed.is_empty() => listed.push("none".to_owned()),
            0 => {}
            more => listed.push(format!("and {more} more (see --json)")),
        }
        self.lines.push((entry(label), listed));
    }

    pub(crate) fn gap(&mut self) {
        self.lines.push((String::new(), Vec::new()));
    }

    /// The terms and descriptions of an HTML list, which a browser wraps to any width.
    pub(crate) fn to_html(&self) -> String {
        let line = |(label, items): &(String, Vec<String>)| {
            format!("<dt>{}</dt><dd>{}</dd>\n", escape(label), escape(&items.join(", ")))
        };
        self.lines.iter().map(line).collect()
    }
}

fn entry(text: impl Display) -> String {
    printable(&clipped(&text.to_string(), LONGEST_ENTRY))
}

impl Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = self.lines.iter().map(|(label, _)| label.chars().count() + 2).max().unwrap_or(0);
        for (label, items) in &self.lines {
            let mut line = format!("{label:indent$}");
            for (index, item) in items.iter().enumerate() {
                if index > 0 && line.chars().count() + item.chars().count() + 3 > LINE_WIDTH {
                    writeln!(out, "{line},")?;
                    line = " ".repeat(indent);
                } else if index > 0 {
                    line.push_str(", ");
                }
                line.push_str(item);
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_lists_wrap_and_count_the_rest() {
        let mut report = Report::default();
        report.list("nodes", 1000..1050);
        let text = report.to_string();
        assert!(text.lines().all(|line| line.len() <= LINE_WIDTH));
        assert!(text.ends_with("1039, and 10 more (see --json)\n"), "{text}");
    }
}
