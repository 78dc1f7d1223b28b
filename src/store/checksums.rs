//! The checksums that a file keeps of its own contents: CRC-32 of the bytes, as zlib computes it.

use std::ops::Range;

use super::raw::encode;
use super::records::{INPUT_CHECKSUMS, TILE_CHECKSUMS};
use super::{Attribute, FileLayout, NumberKind, Patch, RawFile, Reader, StoredBytes};
use crate::error::{Error, Result};

/// An attribute of the file: the number of tiles, from the first on, that a release without
/// checksums wrote. Their checksums were computed from the stored values when the scan was resumed.
const UNPROVEN_TILES: &str = "unproven_tiles";

/// In place of a checksum, this marks a tile that must be computed again.
pub const NO_CHECKSUM: i64 = -1;

/// The values of a coordinate that are written or read at a time.
const CHUNK: usize = 1 << 16;

fn chunks(size: usize) -> impl Iterator<Item = Range<usize>> {
    (0..size).step_by(CHUNK).map(move |start| start..size.min(start + CHUNK))
}

pub fn checksum(kind: NumberKind, values: &[f64]) -> i64 {
    crc32fast::hash(&encode(kind, values)).into()
}

impl FileLayout {
    pub fn with_unproven_tiles(mut self, count: u64) -> Self {
        let attribute = (UNPROVEN_TILES.to_owned(), Attribute::Integer(count.cast_signed()));
        self.attributes.extend((count > 0).then_some(attribute));
        self
    }

    /// The name and the value of each text attribute. HDF5 has checksums for the other attributes.
    fn texts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes.iter().filter_map(|(name, value)| match value {
            Attribute::Text(text) => Some((name.as_str(), text.as_str())),
            _ => None,
        })
    }

    fn coordinates(&self) -> impl Iterator<Item = &str> {
        let role = ("role", Attribute::from("coordinate"));
        let variables = self.variables.iter().filter(move |one| one.attributes.contains(&role));
        variables.map(|variable| variable.name.as_str())
    }

    /// The fields of [`INPUT_CHECKSUMS`].
    pub(super) fn input_names(&self) -> Vec<String> {
        let attributes = self.texts().map(|(name, _)| format!("@{name}"));
        attributes.chain(self.coordinates().map(str::to_owned)).collect()
    }
}

impl RawFile {
    /// Writes the coordinates, whose `values` are given by name and range, and the checksums of
    /// these and of the attributes.
    pub fn write_inputs(
        &mut self,
        layout: &FileLayout,
        values: impl Fn(&str, Range<usize>) -> Vec<f64>,
    ) -> Result<()> {
        let mut checksums: Vec<i64> =
            layout.texts().map(|(_, text)| crc32fast::hash(text.as_bytes()).into()).collect();
        for name in layout.coordinates() {
            let mut hasher = crc32fast::Hasher::new();
            for range in chunks(self.extents[name].shape[0]) {
                let values = values(name, range.clone());
                hasher.update(&encode(self.extents[name].kind, &values));
                self.write(name, Patch { region: &[range], values: &values })?;
            }
            checksums.push(hasher.finalize().into());
        }
        self.write_counts(INPUT_CHECKSUMS, 0, &checksums)
    }
}

impl Reader {
    pub fn unproven_tiles(&self) -> u64 {
        self.integer(UNPROVEN_TILES).map_or(0, i64::cast_unsigned)
    }

    pub fn has_checksums(&self) -> bool {
        self.shape(TILE_CHECKSUMS).is_ok()
    }

    /// Fails unless the text attributes and the coordinates match their checksums.
    pub fn check_inputs(&self) -> Result<()> {
        let fields = self.note(INPUT_CHECKSUMS, "fields");
        let count = self.shape(INPUT_CHECKSUMS)?.iter().product();
        let names: Vec<&str> = fields.split_whitespace().collect();
        if names.len() != count {
            return Err(self.changed("the list of checksums"));
        }
        let mut stored = self.stored_bytes();
        for (name, expected) in names.into_iter().zip(stored.counts(INPUT_CHECKSUMS, 0..count)?) {
            let mut hasher = crc32fast::Hasher::new();
            let what = match name.strip_prefix('@') {
                Some(attribute) => {
                    hasher.update(self.text(attribute)?.as_bytes());
                    format!("the attribute `{attribute}`")
                }
                None => {
                    for range in chunks(self.shape(name)?.iter().product()) {
                        hasher.update(stored.bytes(name, range)?);
                    }
                    format!("the coordinate `{name}`")
                }
            };
            if i64::from(hasher.finalize()) != expected {
                return Err(self.changed(&what));
            }
        }
        Ok(())
    }

    /// The error for a part that does not match its checksum.
    pub fn changed(&self, what: &str) -> Error {
        Error::failure(format!("{what} of {} is not as the scan wrote it", self.path.display()))
            .help("copy the file again from where it was written, or repeat the scan")
    }
}
