//! JSON instances, node-link graphs among them. GeoJSON is told from these by its `type`.

use super::{Content, Context, Format, TextFile, geojson};
use crate::document::Document;
use crate::error::Error;

pub const FORMAT: Format = Format { recognises: TextFile::is_json, read };

fn read(file: TextFile, context: &mut Context) -> Result<Content, Error> {
    let document = Document::parse(file.text)?;
    match geojson::is_geojson(&document) {
        true => geojson::read(&document, &file.name, &mut context.remarks).map(Content::Document),
        false => Ok(Content::Document(document)),
    }
}
