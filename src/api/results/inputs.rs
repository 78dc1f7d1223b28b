//! The input files that a scan's output keeps, with paths from which the scan can run again.

use std::path::{Component, Path, PathBuf};

use super::{Batch, ScanFile};
use crate::analysis::batch_ranges;
use crate::error::Result;
use crate::reader::{BUNDLED_SUFFIX, bundled};
use crate::scan::LongTable;
use crate::store::Reader;

/// The inputs of a scan, each with the path that it is to be written to.
pub struct StoredInputs<'a> {
    /// The scan file comes first.
    pub texts: Vec<StoredText>,
    pub tables: Vec<StoredTable<'a>>,
    /// What a user must change before the scan can run again.
    pub warnings: Vec<String>,
}

pub struct StoredText {
    pub path: PathBuf,
    pub text: String,
}

/// A table that was too long to keep as text. The coordinates of the file hold its numbers.
pub struct StoredTable<'a> {
    file: &'a Reader,
    pub path: PathBuf,
    pub columns: Vec<String>,
}

impl ScanFile {
    /// Gives the inputs paths below `folder`, and writes nothing. A bundled model is left out if
    /// this program has the same one.
    pub fn inputs(&self, folder: &Path) -> Result<StoredInputs<'_>> {
        let file = &self.reader;
        let stored_texts: Vec<(String, String)> = file.json("inputs")?;
        let long_tables: Vec<LongTable> =
            if file.has_attribute("tables") { file.json("tables")? } else { Vec::new() };
        let text_names = stored_texts.iter().map(|(name, _)| name.as_str());
        let table_names = long_tables.iter().map(|table| table.file.as_str());
        let mut paths = InputPaths::new(folder, text_names.chain(table_names));

        let mut texts = Vec::new();
        for (name, text) in stored_texts {
            let path = match name.strip_suffix(BUNDLED_SUFFIX) {
                Some(model) if bundled(model).is_ok_and(|own| own.text() == text) => continue,
                Some(model) => paths.path_for_changed_model(model),
                None => paths.path_for(&name),
            };
            texts.push(StoredText { path, text });
        }
        let mut tables = Vec::new();
        for table in long_tables {
            let path = paths.path_for(&table.file);
            tables.push(StoredTable { file, path, columns: table.columns });
        }
        Ok(StoredInputs { texts, tables, warnings: paths.warnings })
    }
}

impl StoredTable<'_> {
    /// Its rows, in parts that fit in memory.
    pub fn batches(&self) -> Result<impl Iterator<Item = Result<Batch>>> {
        let rows = match self.columns.first() {
            Some(first) => self.file.dimensions(first)?.iter().map(|axis| axis.size).product(),
            None => 0,
        };
        Ok(batch_ranges(0..rows).map(|batch| {
            let region = [batch];
            self.columns.iter().map(|name| self.file.read(name, &region)).collect()
        }))
    }
}

/// Gives each input a path that lies below one folder, whatever the scan called it.
struct InputPaths {
    /// The folder of the scan file.
    scan_folder: PathBuf,
    warnings: Vec<String>,
}

impl InputPaths {
    /// The scan file is nested so deep in `folder` that no `..` in these names leads out of it.
    fn new<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> Self {
        let depth = names.into_iter().map(steps_up).max().unwrap_or(0);
        let mut scan_folder = folder.to_owned();
        for _ in 0..depth {
            scan_folder.push("scan");
        }
        Self { scan_folder, warnings: Vec::new() }
    }

    fn path_for(&mut self, name: &str) -> PathBuf {
        let path = Path::new(name);
        if path.has_root() {
            self.warnings.push(format!(
                "the scan names {name} by its full path; point it at the extracted copy"
            ));
        }
        let relative: PathBuf =
            path.components().filter(|part| *part != Component::RootDir).collect();
        self.scan_folder.join(relative)
    }

    fn path_for_changed_model(&mut self, model: &str) -> PathBuf {
        let name = format!("{model}.toml");
        self.warnings.push(format!(
            "the bundled model {model} has changed since; use the extracted {name} in its place"
        ));
        self.path_for(&name)
    }
}

fn steps_up(name: &str) -> usize {
    Path::new(name).components().filter(|part| *part == Component::ParentDir).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::results::released_file;

    #[test]
    fn no_name_leads_out_of_the_folder() {
        let mut paths = InputPaths::new(Path::new("out"), ["scan.toml", "../../m.toml"]);
        assert_eq!(paths.path_for("../../m.toml"), Path::new("out/scan/scan/../../m.toml"));
        assert!(paths.warnings.is_empty());
        assert_eq!(paths.path_for("/data/p.csv"), Path::new("out/scan/scan/data/p.csv"));
        assert_eq!(paths.warnings.len(), 1);
    }

    #[test]
    fn the_scan_file_comes_first() {
        let file = ScanFile::open(&released_file("finished.h5")).unwrap();
        let inputs = file.inputs(Path::new("out")).unwrap();
        let original = std::fs::read_to_string(released_file("finished.toml")).unwrap();
        assert_eq!(inputs.texts[0].text, original);
        assert!(inputs.texts[0].path.starts_with("out"));
    }
}
