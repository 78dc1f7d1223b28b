//! A table whose columns are named outside its file.

use std::path::Path;

use itertools::Itertools;

use super::TableReader;
use crate::error::{Result, Span};
use crate::input::text::read;

pub struct TableFile {
    /// The file as it is.
    pub text: Span,
    /// Its table, under the names that were given, if any were.
    pub table: Span,
}

impl TableFile {
    /// Reads a path that starts from `folder`. The names of the columns can follow it, as in
    /// `table.dat:x,y`.
    pub fn read(folder: &Path, argument: &Span) -> Result<Self> {
        let whole = folder.join(argument.text());
        match argument.text().rsplit_once(':') {
            Some((path, names)) if !whole.exists() && folder.join(path).is_file() => {
                let text = read(&folder.join(path))?;
                Ok(Self { table: with_header(&text, &argument.around(names))?, text })
            }
            _ => read(&whole).map(|text| Self { table: text.clone(), text }),
        }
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
    Ok(Span::whole(format!("{}:{}", file.source.name, header.text()), text))
}
