//! A table whose columns are named outside its file.

use std::path::Path;

use itertools::Itertools;

use super::TableReader;
use crate::error::{Result, Span};
use crate::input::text::read;

/// The text of the table at a path. The names of its columns can follow, as in `table.dat:x,y`.
pub fn read_table(argument: &str) -> Result<Span> {
    match argument.rsplit_once(':') {
        Some((path, names)) if !Path::new(argument).exists() && Path::new(path).exists() => {
            with_header(&read(Path::new(path))?, &Span::whole(argument, names))
        }
        _ => read(Path::new(argument)),
    }
}

/// The numbers of a table as CSV, under `header` in place of all that stands above its rows.
/// Columns with the name `-` are left out.
fn with_header(file: &Span, header: &Span) -> Result<Span> {
    let mut reader = TableReader::new(&file.source.name, 0, &|name| name != "-");
    reader.given_header = Some(header.clone());
    reader.read_lines(file.text())?;
    let columns = reader.finish()?.columns;
    let mut text = columns.iter().map(|column| column.name.text()).join(";");
    for row in 0..columns.first().map_or(0, |column| column.values.len()) {
        text += "\n";
        text += &columns.iter().map(|column| format!("{:e}", column.values[row])).join(";");
    }
    Ok(Span::whole(&header.source.name, text))
}
