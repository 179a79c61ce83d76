//! The wildlife corridors of Dilkina and Gomes.

use super::{Content, Format, TextFile, is};

pub const FORMAT: Format =
    Format { recognises, read: |file, _| Content::of(mwcs::Instance::from_corridor(&file.text)?) };

fn recognises(file: &TextFile) -> bool {
    let lines =
        file.text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|words| !words.is_empty());
    let is_comment = |words: &Vec<&str>| is(words[0], "c") || is(words[0], "b");
    let mut data = lines.filter(|words| !is_comment(words)).take(8).skip_while(|words| !is(words[0], "p"));
    data.next().is_some_and(|words| words.len() == 3 && words[1].parse::<u64>().is_ok())
        && data.next().is_none_or(|words| is(words[0], "n"))
}
