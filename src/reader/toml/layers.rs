//! A TOML model together with the models that it extends.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use crate::algebra::Scope;
use crate::error::{Result, Span};
use crate::input::{self, Entry, Node, Table, parse_table, parse_toml};
use crate::model::Running;
use crate::reader::source::{self, Format, ModelText};

const MOST_LAYERS: usize = 16;

pub struct Layers {
    /// The parsed files, the base first, each with the folder that its paths start from.
    files: Vec<(Node, PathBuf)>,
    /// The tables that they refer to.
    tables: RefCell<Vec<Span>>,
}

impl Layers {
    pub fn read(mut text: Span, folder: &Path) -> Result<Self> {
        let (mut layers, mut folder) = (Vec::new(), folder.to_owned());
        loop {
            let root = parse_toml(&text)?;
            let base = root.table()?.get("extends").map(Node::string).transpose()?.cloned();
            layers.insert(0, (root, folder.clone()));
            let Some(base) = base else {
                return Ok(Self { files: layers, tables: RefCell::default() });
            };
            if layers.len() >= MOST_LAYERS {
                return Err(base
                    .error(format!("more than {MOST_LAYERS} models extend one another"))
                    .help("a model cannot extend itself, directly or through others"));
            }
            if !matches!(Format::of(base.text()), Some(Format::Bundled | Format::Toml)) {
                return Err(base
                    .error("a TOML model can extend only a bundled model or another .toml file"));
            }
            ModelText { text, folder, .. } =
                source::open(base.text(), &folder).map_err(|error| error.at(&base))?;
        }
    }

    /// The text of every file that has been read, the model's own first.
    pub fn texts(&self) -> Vec<Span> {
        self.files
            .iter()
            .rev()
            .map(|(root, _)| root.span.clone())
            .chain(self.tables.borrow().clone())
            .collect()
    }

    /// The `[running]` sections, each applied on top of the one before.
    pub fn running(&self, scope: &impl Scope) -> Result<Running> {
        let mut running = Running::default();
        for (table, (_, folder)) in self.tables().zip(&self.files) {
            let Some(section) = table.get("running") else { continue };
            running.update(section.table()?, scope, |name| {
                let text =
                    input::read(&folder.join(name.text())).map_err(|error| error.at(name))?;
                self.tables.borrow_mut().push(text.clone());
                parse_table(&text)
            })?;
        }
        Ok(running)
    }

    /// The top-level table of each file, the base first.
    pub fn tables(&self) -> impl DoubleEndedIterator<Item = Table<'_>> {
        self.files.iter().map(|(root, _)| root.table().expect("a TOML file is a table"))
    }

    /// The table of the file itself.
    pub fn top(&self) -> Table<'_> {
        self.tables().next_back().expect("there is at least one file")
    }

    pub fn allow(&self, known: &[&str]) -> Result<()> {
        self.tables().try_for_each(|table| table.allow(known).map(drop))
    }

    /// The last value given to `key`.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.tables().rev().find_map(|table| table.get(key))
    }

    /// The entries of some sections that share one set of names, each with its section.
    /// An entry replaces the one of the same name in a file that it extends.
    pub fn merged<'s>(&self, sections: &[&'s str]) -> Result<Vec<(&'s str, &Entry)>> {
        let mut merged: Vec<(&str, &Entry)> = Vec::new();
        for table in self.tables() {
            let mut own: Vec<&str> = Vec::new();
            for &section in sections {
                for entry in table.section(section)? {
                    let name = entry.key.text();
                    if own.contains(&name) {
                        return Err(entry.key.error(format!("`{name}` is declared twice")));
                    }
                    own.push(name);
                    match merged.iter_mut().find(|(_, old)| old.key.text() == name) {
                        Some(old) => *old = (section, entry),
                        None => merged.push((section, entry)),
                    }
                }
            }
        }
        Ok(merged)
    }

    /// The entries of one section.
    pub fn section(&self, name: &str) -> Result<Vec<&Entry>> {
        Ok(self.merged(&[name])?.into_iter().map(|(_, entry)| entry).collect())
    }
}
