//! XML as a stream of elements. Entities of a document's own are refused, never expanded.

use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::TextFile;
use crate::error::Error;

/// No format that is read nests deeper.
const DEEPEST: usize = 200;

pub struct Element {
    /// Without its namespace.
    pub name: String,
    attributes: Vec<(String, String)>,
    pub line: usize,
}

impl Element {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn require(&self, name: &str) -> Result<&str, Error> {
        self.get(name).ok_or_else(|| Error::input(format_args!("<{}> has no `{name}`", self.name)))
    }

    fn of(tag: &BytesStart, line: usize) -> Result<Self, Error> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut attributes = Vec::new();
        // The parser's own check for repeated attributes is quadratic.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(Error::input)?;
            attributes.push((
                text(attribute.key.as_ref()),
                unescape(&text(&attribute.value)).map_err(Error::input)?.into_owned(),
            ));
        }
        Ok(Self { name: text(tag.local_name().as_ref()), attributes, line })
    }
}

/// What happens to the last of the open elements.
pub enum Step<'a> {
    Opens,
    /// With the text since the last tag.
    Closes(&'a str),
}

/// Whether `file` is XML with the element `name` near its start.
pub fn has_element(file: &TextFile, name: &str) -> bool {
    file.start().starts_with('<') && file.start().contains(&format!("<{name}"))
}

/// Calls `visit` with the open elements whenever one opens or closes.
pub fn walk(text: &str, mut visit: impl FnMut(&[Element], Step) -> Result<(), Error>) -> Result<(), Error> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut open, mut content, mut line, mut counted) = (Vec::new(), String::new(), 1, 0);
    loop {
        let position = (reader.buffer_position() as usize).min(text.len());
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..position]).count();
        counted = position;
        let mut step = || {
            match reader.read_event().map_err(Error::input)? {
                Event::Start(_) if open.len() == DEEPEST => return Err(Error::input("the elements nest too deeply")),
                Event::Start(tag) => {
                    open.push(Element::of(&tag, line)?);
                    content.clear();
                    visit(&open, Step::Opens)?;
                }
                Event::End(_) => {
                    visit(&open, Step::Closes(content.trim()))?;
                    open.pop();
                    content.clear();
                }
                Event::Text(text) => content += &String::from_utf8_lossy(&text),
                Event::CData(text) => content += &String::from_utf8_lossy(&text),
                Event::GeneralRef(name) => {
                    match (name.resolve_char_ref().map_err(Error::input)?, String::from_utf8_lossy(&name)) {
                        (Some(character), _) => content.push(character),
                        (None, name) => {
                            content += resolve_predefined_entity(&name)
                                .ok_or_else(|| Error::input(format_args!("the entity `&{name};` is not expanded")))?
                        }
                    }
                }
                Event::Eof if open.is_empty() => return Ok(true),
                Event::Eof => return Err(Error::input("the XML is cut short")),
                _ => {}
            }
            Ok(false)
        };
        if step().map_err(|error| if error.place.line.is_none() { error.at_line(line) } else { error })? {
            return Ok(());
        }
    }
}
