//! Numbers, counts and users' own text, as messages and reports show them.

use std::fmt::Display;

use itertools::Itertools;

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

/// A number to seven significant digits, for reading.
pub fn rounded(value: f64) -> String {
    number(if value.abs() < 1e7 { format!("{value:.6e}").parse().unwrap_or(value) } else { value.round() })
}

/// The first few of `names` in backticks.
pub fn some_of(names: impl IntoIterator<Item = impl Display>) -> String {
    const MOST_SHOWN: usize = 5;
    let mut names = names.into_iter();
    let shown = names.by_ref().take(MOST_SHOWN).map(|name| format!("`{}`", clipped(&name.to_string(), 60))).join(", ");
    if names.next().is_some() { shown + ", …" } else { shown }
}

/// Rows of cells as aligned columns, each row indented by two blanks.
pub fn columns(rows: &[impl AsRef<[String]>]) -> String {
    let width = |at: usize| rows.iter().filter_map(|row| row.as_ref().get(at)).map(|cell| cell.chars().count()).max();
    let widths = (0..).map_while(width).collect_vec();
    let padded = |(cell, &width): (&String, &usize)| format!("{:width$}", printable(cell));
    rows.iter()
        .map(|row| format!("  {}\n", row.as_ref().iter().zip(&widths).map(padded).join("  ").trim_end()))
        .collect()
}

/// Names come from the user's file; a control character in one must not drive the terminal.
pub fn printable(text: &str) -> String {
    let turns_text = |character| matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|character: char| character.is_control() || turns_text(character), "\u{fffd}")
}

/// `text` with its middle left out, if it has more than `most` characters.
pub fn clipped(text: &str, most: usize) -> String {
    if text.chars().nth(most).is_none() {
        return text.to_owned();
    }
    let head = text.char_indices().nth(most / 2).map_or(0, |(at, _)| at);
    let tail = text.char_indices().nth_back(most / 2 - 1).map_or(0, |(at, _)| at);
    format!("{}…{}", &text[..head], &text[tail..])
}

/// A message that is safe to print and short, however long the values in it are.
pub fn brief(message: &str) -> String {
    const LONGEST_WORD: usize = 160;
    const LONGEST_MESSAGE: usize = 640;
    printable(&clipped(&message.split(' ').map(|word| clipped(word, LONGEST_WORD)).join(" "), LONGEST_MESSAGE))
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
    fn a_message_keeps_its_ends_and_loses_its_escapes() {
        let message = brief(&format!("`\u{1b}[2J{}` is not a node", "é ".repeat(1 << 16)));
        assert!(message.starts_with("`\u{fffd}[2J") && message.ends_with("is not a node") && message.len() < 2000);
    }
}
