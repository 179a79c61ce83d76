//! Cytoscape's simple interaction format: a node, a relation and any number of further nodes on each line.

use super::{Content, Context, Format, TextFile};
use crate::error::Error;
use crate::read::headers;
use crate::table::{Headers, Records};

pub const FORMAT: Format = Format { recognises: |file| file.has_extension("sif"), read };

fn read(file: TextFile, context: &mut Context) -> Result<Content, Error> {
    // Names may hold blanks if there are tabs.
    let delimiter = if file.text.contains('\t') { '\t' } else { ' ' };
    let (mut nodes, mut edges) = (Records::default(), Records::default());
    let mut lone = foldhash::HashSet::default();
    for (number, line) in (1..).zip(file.text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#')) {
        let words: Vec<&str> = line.split(delimiter).map(str::trim).filter(|word| !word.is_empty()).collect();
        match words[..] {
            [] => {}
            [node] if delimiter == '\t' && node.split(' ').count() > 2 && edges.len() > 0 => {
                return Err(Error::input("this line has blanks where the others have tabs").at_line(number));
            }
            [node] if lone.insert(node) => {
                nodes.begin(Some(number))?;
                nodes.set_text("id", node)?;
            }
            [_] => {}
            [_, _] => {
                return Err(
                    Error::input("a line is a node, a relation and further nodes, not two words").at_line(number)
                );
            }
            [from, _, to] if edges.len() == 0 && is_header(from, to, &file.text) => {
                context.remarks.note(format_args!("line {number} is a header"))
            }
            [from, relation, ref others @ ..] => {
                for to in others {
                    edges.begin(Some(number))?;
                    [("source", from), ("target", to), ("interaction", relation)]
                        .iter()
                        .try_for_each(|(key, text)| edges.set_text(key, text))?;
                }
            }
        }
    }
    Ok(Content::graph(
        nodes.finish(&file.name, Headers::Attributes),
        edges.finish(&file.name, Headers::Attributes),
        false,
    ))
}

fn is_header(from: &str, to: &str, text: &str) -> bool {
    let is_generic = ["source", "from", "interactor", "node", "protein", "participant"]
        .iter()
        .any(|word| from.to_lowercase().contains(word));
    is_generic
        && !headers::ends(&[from, to]).is_empty()
        && [from, to].iter().all(|name| text.matches(name).count() == 1)
}
