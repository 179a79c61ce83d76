//! The road graphs of the ninth DIMACS challenge: `p sp NODES ARCS`, then `a FROM TO LENGTH`.

use robnet_core::check;

use super::{Content, Context, Format, TextFile, first_lines, is};
use crate::error::Error;
use crate::table::{Headers, Records};

pub const FORMAT: Format = Format { recognises, read };

fn recognises(file: &TextFile) -> bool {
    first_lines(file)
        .filter(|words| !is(words[0], "c"))
        .take(2)
        .any(|words| matches!(words[..], [p, sp, _, _] if is(p, "p") && is(sp, "sp")))
}

fn read(file: TextFile, _: &mut Context) -> Result<Content, Error> {
    let (mut edges, mut counts) = (Records::default(), None::<[usize; 2]>);
    for (number, line) in (1..).zip(file.text.lines()) {
        let mut add = || {
            let whole = |word: &str, least, most, what: &str| {
                let value = word.parse().map_err(|_| Error::input(format_args!("`{word}` is not a whole number")))?;
                Ok::<_, Error>(check::count(value, least, most, what)?)
            };
            let mut words = line.split_whitespace();
            match ([(); 5].map(|()| words.next()), counts) {
                ([None, ..], _) => {}
                ([Some(kind), ..], _) if is(kind, "c") => {}
                ([Some(kind), _, Some(nodes), Some(arcs), None], None) if is(kind, "p") => {
                    counts =
                        Some([whole(nodes, 0, check::MAX_NODES, "nodes")?, whole(arcs, 0, check::MAX_EDGES, "arcs")?]);
                }
                ([Some(kind), Some(from), Some(to), Some(length), None], Some([nodes, _])) if is(kind, "a") => {
                    edges.begin(Some(number))?;
                    for (key, end) in [("source", from), ("target", to)] {
                        whole(end, 1, nodes, key)?;
                        edges.set_text(key, end.trim_start_matches(['0', '+']))?;
                    }
                    edges.set_text("length", length)?;
                }
                ([Some(kind), ..], None) if !is(kind, "a") && !is(kind, "p") => {}
                _ => return Err(Error::input(format_args!("`{}` is not `a FROM TO LENGTH`", line.trim()))),
            }
            Ok(())
        };
        add().map_err(|error| error.at_line(number))?;
    }
    match counts {
        Some([_, arcs]) if arcs != edges.len() => {
            Err(Error::input(format_args!("the `p` line says {arcs} arcs, but there are {}", edges.len())))
        }
        _ => Ok(Content::graph(
            Records::default().finish(&file.name, Headers::Attributes),
            edges.finish(&file.name, Headers::Attributes),
            true,
        )),
    }
}
