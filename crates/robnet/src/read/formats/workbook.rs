//! Workbooks, xlsx and ods. Each sheet becomes the text of a table, in which a line is a row.

use std::io::{self, Cursor, Read};

use calamine::{Data, Ods, Reader, Xlsx};
use robnet_core::text::MAX_BYTES;

use super::TextFile;
use crate::error::Error;
use crate::table::plain;
use crate::words::some_of;

/// The titles and the content of the sheets that are not empty.
pub fn sheets(name: &str, bytes: &[u8]) -> Result<Vec<(String, TextFile)>, Error> {
    let broken = |error: &dyn std::error::Error| Error::input(format_args!("the workbook cannot be read: {error}"));
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| broken(&error))?;
    let is_ods = archive.index_for_name("content.xml").is_some();
    if !is_ods && archive.index_for_name("xl/workbook.xml").is_none() {
        return Err(Error::input(match archive.file_names().any(|name| name.ends_with(".shp")) {
            true => "this zip holds a shapefile; convert it with `ogr2ogr -f GeoJSON -t_srs EPSG:4326`",
            false => "this zip is no xlsx or ods workbook; unpack it, or use gzip",
        }));
    }
    // The sizes that a zip states need not be true.
    let mut left = MAX_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| broken(&error))?;
        let size = if part.size() > left {
            part.size()
        } else {
            io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(|error| broken(&error))?
        };
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }

    let mut sheets = Vec::new();
    let mut keep = |title: String, sheet: Sheet| {
        if !sheet.text.is_empty() {
            sheets.push((title.clone(), TextFile { name: format!("{name}, sheet {title}"), text: sheet.text + "\n" }));
        }
    };
    let mut room = MAX_BYTES as usize;
    if is_ods {
        let mut book = Ods::new(Cursor::new(bytes)).map_err(|error| broken(&error))?;
        for title in book.sheet_names() {
            let (range, mut sheet) = (book.worksheet_range(&title).map_err(|error| broken(&error))?, Sheet::default());
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                sheet.put((top + row as u32, left + column as u32), value, &mut room)
            })?;
            keep(title, sheet);
        }
    } else {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| broken(&error))?;
        for title in book.sheet_names() {
            let (mut sheet, mut unfilled) = (Sheet::default(), foldhash::HashSet::default());
            let mut cells = book.worksheet_cells_reader(&title).map_err(|error| broken(&error))?;
            while let Some(cell) = cells.next_formula().map_err(|error| broken(&error))? {
                unfilled.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
            }
            drop(cells);
            let mut cells = book.worksheet_cells_reader(&title).map_err(|error| broken(&error))?;
            while let Some(cell) = cells.next_cell().map_err(|error| broken(&error))? {
                let value = Data::from(cell.get_value().clone());
                if value != Data::Empty {
                    unfilled.remove(&cell.get_position());
                    sheet.put(cell.get_position(), &value, &mut room)?;
                }
            }
            if let Some((row, _)) = unfilled.into_iter().min() {
                let error =
                    Error::input("a formula has no stored value; open the workbook in a spreadsheet and save it");
                return Err(error.at_line(row as usize + 1).about(format_args!("{name}, sheet {title}")));
            }
            keep(title, sheet);
        }
    }
    if sheets.is_empty() { Err(Error::input("the workbook is empty")) } else { Ok(sheets) }
}

/// The only sheet, or the one whose title `is_wanted`.
pub fn sheet(name: &str, bytes: &[u8], is_wanted: impl Fn(&str) -> bool) -> Result<TextFile, Error> {
    let mut sheets = sheets(name, bytes).map_err(|error| error.about(name))?;
    match sheets.iter().position(|(title, _)| sheets.len() == 1 || is_wanted(&plain(title))) {
        Some(at) => Ok(sheets.swap_remove(at).1),
        None => Err(Error::input(format_args!(
            "name a sheet by the list that it holds; they are {}",
            some_of(sheets.iter().map(|it| &it.0))
        ))
        .about(name)),
    }
}

fn too_large() -> Error {
    Error::input(format_args!("unpacked, the workbook is larger than the limit of {} MiB", MAX_BYTES >> 20))
}

#[derive(Default)]
struct Sheet {
    text: String,
    /// The row and column at the end of the text.
    end: (u32, u32),
}

impl Sheet {
    fn put(&mut self, (row, column): (u32, u32), value: &Data, room: &mut usize) -> Result<(), Error> {
        if (row, column) < self.end {
            return Err(Error::input("the workbook's cells are out of order").at_line(row as usize + 1));
        }
        let text = match value {
            // With three decimals it could be taken for thousands.
            Data::Float(number)
                if number.to_string().rfind('.').is_some_and(|at| number.to_string().len() == at + 4) =>
            {
                format!("{number}0")
            }
            Data::DateTime(date) if date.is_datetime() => {
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                format!("{year}-{month:02}-{day:02}")
            }
            Data::Int(_) | Data::Float(_) | Data::Bool(_) => value.to_string(),
            other => format!("\"{}\"", other.to_string().trim().replace('"', "\"\"").replace(['\n', '\r', '\t'], " ")),
        };
        let (rows, columns) =
            ((row - self.end.0) as usize, (if row > self.end.0 { column } else { column - self.end.1 }) as usize);
        *room = room.checked_sub(rows + columns + text.len()).ok_or_else(too_large)?;
        self.text.extend(std::iter::repeat_n('\n', rows).chain(std::iter::repeat_n('\t', columns)));
        self.text += &text;
        self.end = (row, column);
        Ok(())
    }
}
