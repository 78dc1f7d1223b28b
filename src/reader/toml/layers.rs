//! A TOML model together with the models that it extends.

use std::path::{Path, PathBuf};

use crate::algebra::Scope;
use crate::error::{Result, Span};
use crate::input::{self, InputNode, Table, TableEntry, Value, parse_toml};
use crate::model::Running;
use crate::reader::running::file_columns;
use crate::reader::source::{self, ModelFormat};

/// The longest chain of `extends`. It stops a model that extends itself.
const MAX_LAYERS: usize = 16;

/// One parsed file.
#[derive(Clone)]
struct Layer {
    root: InputNode,
    /// The folder that relative paths in this file refer to.
    folder: PathBuf,
}

impl Layer {
    fn table(&self) -> Table<'_> {
        self.root.table().expect("a TOML file is a table")
    }

    /// The name of the model that this one extends.
    fn base(&self) -> Result<Option<&Span>> {
        self.table().get("extends").map(InputNode::string).transpose()
    }

    fn open_base(&self, name: &Span) -> Result<Self> {
        if !matches!(ModelFormat::of(name.text()), Some(ModelFormat::Bundled | ModelFormat::Toml)) {
            return Err(
                name.error("a TOML model can extend only a bundled model or another .toml file")
            );
        }
        let base = source::open(name.text(), &self.folder).map_err(|error| error.at(name))?;
        Ok(Self { root: parse_toml(&base.text)?, folder: base.folder })
    }
}

/// The chain of files that `extends` links. A later file overrides the entries of earlier ones.
pub struct Layers {
    /// The base comes first, and the model's own file last.
    files: Vec<Layer>,
}

/// An entry, with the section that it stands in.
pub struct SectionEntry<'a> {
    pub section: &'static str,
    pub entry: &'a TableEntry,
}

impl Layers {
    pub fn read(text: Span, folder: &Path) -> Result<Self> {
        let mut files = vec![Layer { root: parse_toml(&text)?, folder: folder.to_owned() }];
        while let Some(name) = files[0].base()? {
            if files.len() >= MAX_LAYERS {
                return Err(name
                    .error(format!("more than {MAX_LAYERS} models extend one another"))
                    .help("a model cannot extend itself, directly or through others"));
            }
            let base = files[0].open_base(name)?;
            files.insert(0, base);
        }
        Ok(Self { files })
    }

    /// The tables that some of the files have under `key`, as if each were a file.
    pub fn inside(&self, key: &str) -> Result<Self> {
        let mut files = Vec::new();
        for file in &self.files {
            let Some(node) = file.table().get(key) else { continue };
            node.table()?;
            files.push(Layer { root: node.clone(), folder: file.folder.clone() });
        }
        Ok(Self { files })
    }

    /// The same model, in which these sections of each file's table `key` extend that file.
    pub fn with_sections_of(&self, key: &str, sections: &[&str]) -> Result<Self> {
        let mut files = Vec::new();
        for file in &self.files {
            files.push(file.clone());
            let Some(node) = file.table().get(key) else { continue };
            let is_wanted = |entry: &&TableEntry| {
                sections.iter().any(|name| entry.key.text().eq_ignore_ascii_case(name))
            };
            let entries = node.table()?.entries.iter().filter(is_wanted).cloned().collect();
            let root = InputNode { value: Value::Table(entries), span: node.span.clone() };
            files.push(Layer { root, folder: file.folder.clone() });
        }
        Ok(Self { files })
    }

    /// The text of every file, the model's own first.
    pub fn texts(&self) -> Vec<Span> {
        self.files.iter().rev().map(|file| file.root.span.clone()).collect()
    }

    /// The `[running]` sections, each applied on top of the one before. The text of each table
    /// that they refer to is added to `texts`.
    pub fn running(&self, scope: &impl Scope, texts: &mut Vec<Span>) -> Result<Running> {
        let mut running = Running::default();
        let mut remarks = Vec::new();
        for file in &self.files {
            let Some(section) = file.table().get("running") else { continue };
            if section.table()?.get("table").is_some() {
                // This table replaces the earlier one, so drop the notes about that.
                remarks.clear();
            }
            running.update(section.table()?, scope, |name| {
                let path = file.folder.join(name.text());
                let text = input::read(&path).map_err(|error| error.at(name))?;
                texts.push(text.clone());
                file_columns(&text, scope, &mut remarks)
            })?;
        }
        running.remarks.extend(remarks);
        Ok(running)
    }

    /// The top-level table of each file, the base first.
    pub fn tables(&self) -> impl DoubleEndedIterator<Item = Table<'_>> {
        self.files.iter().map(Layer::table)
    }

    /// Refuses top-level keys outside `known`.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        for table in self.tables() {
            table.allow(known)?;
        }
        Ok(())
    }

    /// The last value given to `key`.
    pub fn get(&self, key: &str) -> Option<&InputNode> {
        self.tables().rev().find_map(|table| table.get(key))
    }

    /// The last path given to `key`, from the folder of the file that gives it, and its place.
    pub fn path(&self, key: &str) -> Result<Option<(PathBuf, &Span)>> {
        let found = self.files.iter().rev().find_map(|file| Some((file, file.table().get(key)?)));
        let Some((file, node)) = found else { return Ok(None) };
        let name = node.string()?;
        Ok(Some((file.folder.join(name.text()), name)))
    }

    /// The last value of a key that must be there; `example` shows how to write it.
    pub fn require(&self, key: &str, example: &str) -> Result<&InputNode> {
        let own = self.files.last().expect("there is at least one file");
        self.get(key).map_or_else(|| own.table().require(key, example), Ok)
    }

    /// The entries of some sections that share one set of names.
    /// An entry overrides the one of the same name in a file that it extends.
    pub fn merged(&self, sections: &[&'static str]) -> Result<Vec<SectionEntry<'_>>> {
        let mut merged: Vec<SectionEntry<'_>> = Vec::new();
        for table in self.tables() {
            for new in declarations(table, sections)? {
                match merged.iter_mut().find(|old| old.entry.key.text() == new.entry.key.text()) {
                    Some(old) => *old = new,
                    None => merged.push(new),
                }
            }
        }
        Ok(merged)
    }

    /// The table under `key` in a section, with the keys that each later file adds or replaces.
    pub fn amended(&self, section: &str, key: &Span) -> Result<TableEntry> {
        let mut keys: Vec<TableEntry> = Vec::new();
        let mut span = key.clone();
        for table in self.tables() {
            let entries = table.section(section)?;
            let Some(entry) = entries.iter().find(|entry| entry.key.text() == key.text()) else {
                continue;
            };
            let newer = entry.node.table()?;
            keys.retain(|old| newer.get(old.key.text()).is_none());
            keys.extend_from_slice(newer.entries);
            span = entry.node.span.clone();
        }
        Ok(TableEntry { key: key.clone(), node: InputNode { value: Value::Table(keys), span } })
    }

    /// The entries of one section.
    pub fn section(&self, name: &'static str) -> Result<Vec<&TableEntry>> {
        Ok(self.merged(&[name])?.into_iter().map(|declaration| declaration.entry).collect())
    }
}

/// The entries of some sections of one file, in which no name may stand twice.
fn declarations<'a>(table: Table<'a>, sections: &[&'static str]) -> Result<Vec<SectionEntry<'a>>> {
    let mut declarations: Vec<SectionEntry<'a>> = Vec::new();
    for &section in sections {
        for entry in table.section(section)? {
            let name = entry.key.text();
            if declarations.iter().any(|earlier| earlier.entry.key.text() == name) {
                return Err(entry.key.error(format!("`{name}` is declared twice")));
            }
            declarations.push(SectionEntry { section, entry });
        }
    }
    Ok(declarations)
}
