//! The readable answer of `robnet solve`: labelled lines in two columns.

use std::fmt::{self, Display};

use itertools::Itertools;

const LINE_WIDTH: usize = 100;
/// A longer list is cut short, with a count of the rest.
const MOST_LISTED: usize = 40;

#[derive(Default)]
pub struct Report {
    lines: Vec<(String, Vec<String>)>,
}

impl Report {
    pub fn line(&mut self, label: impl Display, text: impl Display) {
        self.list(label, [text]);
    }

    /// Adds `items`, separated by commas and wrapped.
    pub fn list(&mut self, label: impl Display, items: impl IntoIterator<Item = impl Display>) {
        let mut items = items.into_iter();
        let mut listed: Vec<String> = items.by_ref().take(MOST_LISTED).map(printable).collect();
        match items.count() {
            0 if listed.is_empty() => listed.push("none".to_owned()),
            0 => {}
            more => listed.push(format!("and {more} more (see --json)")),
        }
        self.lines.push((printable(label), listed));
    }

    pub fn gap(&mut self) {
        self.lines.push((String::new(), Vec::new()));
    }
}

/// Names come from the user's file; a control character in one must not drive the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(char::is_control, "\u{fffd}")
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

/// A number to twelve significant digits, which hides the noise of summing floats.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    if rounded != 0.0 && rounded.abs() < 1e-5 { format!("{rounded:e}") } else { (rounded + 0.0).to_string() }
}

/// `a - b`, without the noise that cancellation leaves in its last digits.
pub fn difference(a: f64, b: f64) -> f64 {
    let noise = 10f64.powf((a.abs().max(b.abs()).max(1e-200).log10() - 12.0).ceil());
    number(((a - b) / noise).round() * noise).parse().unwrap_or(a - b)
}

/// A share, such as 0.015, as `1.50%`.
pub fn percent(share: f64) -> String {
    if share > 0.0 && share < 5e-5 { "<0.01%".to_owned() } else { format!("{:.2}%", 100.0 * share + 0.0) }
}

/// `1 node`, `2 nodes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rows of cells as aligned columns, each row indented by two blanks.
pub fn columns<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [usize; N] = std::array::from_fn(|at| rows.iter().map(|row| row[at].len()).max().unwrap_or(0));
    let line = |row: &[String; N]| row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).join("  ");
    rows.iter().map(|row| format!("  {}\n", line(row).trim_end())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_their_noise_and_nothing_else() {
        let shown = [0.1 + 0.2, 403035.80000000005, 1e15, -0.0, 3e-14].map(number);
        assert_eq!(shown, ["0.3", "403035.8", "1000000000000000", "0", "3e-14"]);
    }

    #[test]
    fn long_lists_wrap_and_count_the_rest() {
        let mut report = Report::default();
        report.list("nodes", 1000..1050);
        let text = report.to_string();
        assert!(text.lines().all(|line| line.len() <= LINE_WIDTH));
        assert!(text.ends_with("1039, and 10 more (see --json)\n"), "{text}");
    }
}
