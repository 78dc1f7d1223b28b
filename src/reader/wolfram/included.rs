//! The files that `Get` may read, and those that it has read.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::Span;

#[derive(Default)]
pub struct Includes {
    /// The model's folder, by the name of each file that may use `Get`.
    pub folders: HashMap<String, PathBuf>,
    /// The files that are being read, with all links resolved.
    pub open: Vec<PathBuf>,
    /// Each file that `Get` has read, once.
    pub texts: Vec<Span>,
}

impl Includes {
    /// Lets a model file read from its own folder.
    pub fn allow(&mut self, file: &Span) {
        let name = &file.source.name;
        let folder = Path::new(name).parent().unwrap_or(Path::new(""));
        self.folders.insert(name.clone(), folder.to_owned());
    }
}
