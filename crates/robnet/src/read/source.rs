//! Where input comes from, and its bytes or text.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use robnet_core::text;

use crate::error::{Error, Place, Remarks};
use crate::table::Table;

/// A file, or what stands for one. Files and streams may be gzipped.
#[non_exhaustive]
pub enum Source {
    /// The file at this path.
    File(PathBuf),
    /// A file's name, which may end in its extension, and its content.
    Stream(String, Box<dyn Read + Send>),
    /// A table in memory.
    Table(Table),
}

impl Source {
    /// The content of a file called `name`.
    pub fn bytes(name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        Self::Stream(name.into(), Box::new(Cursor::new(content.into())))
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().to_owned())
    }
}

pub enum Loaded {
    Text(TextFile),
    /// The name and the bytes of a zip archive, which is what workbooks are.
    Archive(String, Vec<u8>),
    Table(Table),
}

impl Loaded {
    pub fn name(&self) -> &str {
        match self {
            Self::Text(TextFile { name, .. }) | Self::Archive(name, _) | Self::Table(Table { name, .. }) => name,
        }
    }
}

pub struct TextFile {
    /// What to call it in messages.
    pub name: String,
    pub text: String,
}

const ZIP: &[u8] = b"PK\x03\x04";

/// Binary formats by their first bytes, with the nearest way in.
const NOT_READ: [(&[u8], &str); 10] = [
    (b"\xd0\xcf\x11\xe0", "this is an old Excel workbook (xls), or one with a password; save it as xlsx or CSV"),
    (b"SQLite format 3", "this is a GeoPackage or another SQLite database; convert it with `ogr2ogr -f GeoJSON`"),
    (b"\0\0\x27\x0a", "this is a shapefile; convert it with `ogr2ogr -f GeoJSON -t_srs EPSG:4326`"),
    (b"BZh91AY&SY", "this is compressed with bzip2; unpack it with `bunzip2`, or use gzip"),
    (b"\xfd7zXZ", "this is compressed with xz; unpack it with `unxz`, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "this is compressed with zstd; unpack it with `unzstd`, or use gzip"),
    (b"7z\xbc\xaf", "this is a 7z archive; unpack it"),
    (b"PAR1\x15", "this is a Parquet table; save it as CSV"),
    (b"\x80\x04\x95", "this is a Python pickle; write GraphML or node-link JSON, or use robnet from Python"),
    (b"%PDF-", "this is a PDF document; robnet reads tables as CSV or xlsx"),
];

impl Source {
    pub(crate) fn load(self, remarks: &mut Remarks) -> Result<Loaded, Error> {
        let (name, input): (String, std::io::Result<Box<dyn Read + Send>>) = match self {
            Self::Table(table) => return Ok(Loaded::Table(table)),
            Self::Stream(name, input) => (name, Ok(input)),
            Self::File(path) => (path.display().to_string(), std::fs::File::open(path).map(|file| Box::new(file) as _)),
        };
        input.map_err(Error::input).and_then(|input| load(&name, input, remarks)).map_err(|error| error.about(&name))
    }

    /// The text of a source that has to be text.
    pub(crate) fn text(self, remarks: &mut Remarks) -> Result<TextFile, Error> {
        match self.load(remarks)? {
            Loaded::Text(file) => Ok(file),
            Loaded::Archive(name, _) | Loaded::Table(Table { name, .. }) => {
                Err(Error::input("this is no text").about(name))
            }
        }
    }
}

fn load(name: &str, mut input: impl Read, remarks: &mut Remarks) -> Result<Loaded, Error> {
    let mut start = Vec::new();
    (&mut input).take(16).read_to_end(&mut start).map_err(Error::input)?;
    if start.starts_with(ZIP) {
        input.take(text::MAX_BYTES).read_to_end(&mut start).map_err(Error::input)?;
        return Ok(Loaded::Archive(name.to_owned(), start));
    }
    // The fourth byte of bzip2 is its block size.
    let is = |magic: &[u8]| {
        start.starts_with(magic)
            || magic.starts_with(b"BZh") && start.starts_with(b"BZh") && start.get(4..10) == magic.get(4..)
    };
    if let Some((_, advice)) = NOT_READ.iter().find(|(magic, _)| is(magic)) {
        return Err(Error::input(advice));
    }
    let (text, is_guess) =
        text::read_noting_guess(start.chain(input)).map_err(|error| Error::from(error).at(Place::default()))?;
    let text = without_fence(text);
    if text.trim_start().is_empty() {
        return Err(Error::input("the file is empty"));
    }
    if is_guess {
        remarks.warn(Place::file(name), "not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8");
    }
    Ok(Loaded::Text(TextFile { name: name.to_owned(), text }))
}

/// Text that is copied from Markdown stands between two lines of backticks. The lines keep their numbers.
fn without_fence(text: String) -> String {
    let inner = || {
        text.trim_end().strip_prefix("```")?.strip_suffix("```").map(|inner| &inner[inner.find('\n').unwrap_or(0)..])
    };
    inner().map(str::to_owned).unwrap_or(text)
}

impl TextFile {
    pub fn has_extension(&self, extension: &str) -> bool {
        let name = self.name.to_lowercase();
        name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, own)| own == extension)
    }

    /// The beginning, by which formats are recognised.
    pub fn start(&self) -> &str {
        let text = self.text.trim_start();
        &text[..(0..=text.len().min(1 << 16)).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)]
    }

    pub fn is_json(&self) -> bool {
        // JSON has no comments, but a file that has some above it must get that error, and not pass for a table.
        let lines = self.start().lines().skip_while(|line| line.starts_with('#') || line.starts_with("//"));
        let mut marks = lines.flat_map(str::chars).filter(|character| !character.is_whitespace());
        // A table may begin with a name in brackets.
        matches!(
            (marks.next(), marks.next()),
            (Some('{'), _) | (Some('['), None | Some('{' | '[' | ']' | '"' | '0'..='9'))
        )
    }
}
