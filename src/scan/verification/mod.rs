//! Verifies that a file holds what was computed: each tile matches the checksum of its values.
//!
//! No report of success is trusted. Open MPI can drop a collective write and return no error, and a
//! host can write an old page back over the values of another.

mod compare;
mod index;

use std::ops::Range;

use itertools::Itertools;

pub use self::compare::{Mismatch, mismatches};
pub use self::index::TileIndex;
use crate::error::{Error, Result};
use crate::store::{Reader, StoredBytes};

/// The values that are verified at a time. Between two batches a rank looks for messages and signals.
pub const BATCH_VALUES: usize = 1 << 22;
/// A message lists so many mismatches.
const MAX_LISTED: usize = 5;

/// The numbers of the tiles in a batch that do not match their checksums.
pub fn damaged_tiles(
    index: &TileIndex,
    batch: Range<u64>,
    stored: &mut dyn StoredBytes,
) -> Result<Vec<u64>> {
    Ok(mismatches(index, batch, stored)?.into_iter().map(|one| one.tile).dedup().collect())
}

/// Fails unless the inputs and the finished tiles of a file match their checksums. Returns `false`
/// for a file that has none. It calls `go_on` before each batch, and ends with its error.
pub fn verify(file: &Reader, go_on: impl Fn() -> Result<()>) -> Result<bool> {
    if !file.has_checksums() {
        return Ok(false);
    }
    file.check_inputs()?;
    let index = TileIndex::of_file(file)?.ok_or_else(|| file.changed("the number of tiles"))?;
    let mut stored = file.stored_bytes();
    let mut found = Vec::new();
    for batch in index.batches(file.progress.tiles_done, BATCH_VALUES) {
        go_on()?;
        found.extend(mismatches(&index, batch, &mut stored)?);
    }
    if found.is_empty() { Ok(true) } else { Err(damaged(file, &index, &found)) }
}

fn damaged(file: &Reader, index: &TileIndex, found: &[Mismatch]) -> Error {
    let place = |&Mismatch { tile, variable }: &Mismatch| {
        let pass = index.pass_of(tile);
        let region = pass.tiling.tile((tile - pass.tiles.start) as usize).region;
        let mut ranges = region.iter().map(|range| format!("{}:{}", range.start, range.end));
        format!("{}[{}]", pass.variables[variable], ranges.join(", "))
    };
    let more = (found.len() > MAX_LISTED).then(|| "...".to_owned());
    let mending = match file.is_partial() {
        true => "run the scan".to_owned(),
        false => format!("rename it to {}.partial and run the scan", file.path.display()),
    };
    Error::failure(format!(
        "{} is damaged: {} of its {} tiles do not match their checksums, in\n  {}",
        file.path.display(),
        found.iter().map(|one| one.tile).dedup().count(),
        file.progress.tiles,
        found.iter().take(MAX_LISTED).map(place).chain(more).join("\n  ")
    ))
    .help(format!(
        "copy it again from where it was written, or {mending} with --resume, which computes \
         those tiles again"
    ))
}
