//! Copies the finished tiles of a stopped scan into a new file.
//!
//! Metadata is never changed in place, since a kill could leave it half written. So a file that
//! must name one more program, or that a user has repacked, is made anew, and replaces the old one
//! once it is complete.

use rayon::prelude::*;

use super::EarlierFile;
use crate::error::{Error, Result};
use crate::scan::quantity::Work;
use crate::scan::schedule::passes::Pass;
use crate::scan::schedule::tiles::Tile;
use crate::scan::verification::{BATCH_VALUES, TileIndex, damaged_tiles};
use crate::scan::worker::Worker;
use crate::store::{
    NO_CHECKSUM, NumberKind, Patch, RawFile, ReadBuffer, StoredBytes, TILE_CHECKSUMS,
};

/// A zero in a file without checksums, which a lost write may have left.
struct DoubtfulZero {
    tile: u64,
    place: Tile,
    /// The variables that are zero there, by their position in the pass.
    variables: Vec<usize>,
}

/// Returns how many tiles are damaged. They get no checksum, so the final verification has them
/// computed again.
pub fn carry_over(earlier: &EarlierFile, worker: &Worker<'_>, file: &mut RawFile) -> Result<usize> {
    let index = TileIndex::of_schedule(worker.plan, &earlier.schedule);
    let batches = || index.batches(earlier.file.progress.tiles_done, BATCH_VALUES);
    let mut damaged = Vec::new();
    for batch in batches() {
        let indexed = index.pass_of(batch.start);
        let mut checksums = Vec::new();
        let mut zeros = Vec::new();
        for number in batch.clone() {
            worker.end_step()?;
            let (pass, tile) = earlier.schedule.tile(number);
            let stored = indexed.variables.iter().map(|name| earlier.file.read(name, &tile.region));
            let stored = stored.collect::<Result<Vec<_>>>()?;
            for (name, values) in indexed.variables.iter().zip(&stored) {
                file.write(name, Patch { region: &tile.region, values })?;
                file.start_writeback(name, &tile.region);
            }
            checksums.extend(pass.checksums(&stored));
            if earlier.checksums.is_none() {
                zeros.extend(doubtful_zeros(pass, number, &tile, &stored));
            }
        }
        let first = indexed.checksum_position(batch.start);
        file.write_counts(TILE_CHECKSUMS, first, &checksums)?;
        if earlier.checksums.is_some() {
            let positions = first..first + checksums.len();
            let expected = earlier.file.stored_bytes().counts(TILE_CHECKSUMS, positions)?;
            let count = indexed.variables.len();
            let pairs = checksums.chunks(count).zip(expected.chunks(count));
            damaged.extend(batch.zip(pairs).filter(|(_, (a, b))| a != b).map(|(tile, _)| tile));
        }
        damaged.extend(tiles_with_false_zeros(earlier, worker, &zeros)?);
    }

    // The old file is about to be removed.
    file.sync()?;
    let mut buffer = ReadBuffer::default();
    let mut stored = file.read_back(&mut buffer)?;
    for batch in batches() {
        worker.end_step()?;
        if !damaged_tiles(&index, batch, &mut stored)?.is_empty() {
            return Err(Error::failure(format!(
                "values that were copied to {} were reported as written, but are not in the file",
                file.path.display()
            ))
            .help("the old file is as it was: check the disk, then run again with --resume"));
        }
    }
    for &tile in &damaged {
        let position = index.pass_of(tile).checksum_position(tile);
        file.write_counts(TILE_CHECKSUMS, position, &[NO_CHECKSUM])?;
    }
    Ok(damaged.len())
}

/// A lost write leaves a run of zeros. True zeros can be many, so only the two ends of the longest
/// run in each variable are checked.
fn doubtful_zeros(pass: &Pass, number: u64, tile: &Tile, stored: &[Vec<f64>]) -> Vec<DoubtfulZero> {
    let mut variables_at = std::collections::BTreeMap::<usize, Vec<usize>>::new();
    for (variable, values) in stored.iter().enumerate() {
        // The caution flags of relics are nearly all zero, and to test them would repeat much of
        // the scan.
        if pass.work == Work::Points || pass.quantities[variable].kind() == NumberKind::Float {
            for position in longest_run_of_zeros(values).into_iter().flatten() {
                variables_at.entry(position).or_default().push(variable);
            }
        }
    }
    let zero = |(position, variables)| DoubtfulZero {
        tile: number,
        place: pass.tiling.single_value(tile, position),
        variables,
    };
    variables_at.into_iter().map(zero).collect()
}

/// Computes the doubtful zeros again, on all threads. Returns the tiles in which one is not zero.
fn tiles_with_false_zeros(
    earlier: &EarlierFile,
    worker: &Worker<'_>,
    zeros: &[DoubtfulZero],
) -> Result<Vec<u64>> {
    let schedule = &earlier.schedule;
    let tile_if_false = |zero: &DoubtfulZero| {
        let computed = worker.compute_whole(schedule.tile(zero.tile).0, &zero.place)?;
        let is_false = zero.variables.iter().any(|&variable| computed[variable][0] != 0.0);
        Ok(is_false.then_some(zero.tile))
    };
    let found: Result<Vec<_>> =
        worker.pool.install(|| zeros.par_iter().map(tile_if_false).collect());
    let mut tiles: Vec<u64> = found?.into_iter().flatten().collect();
    tiles.dedup();
    Ok(tiles)
}

/// The first and the last position of the run.
fn longest_run_of_zeros(values: &[f64]) -> Option<[usize; 2]> {
    let mut longest = 0..0;
    let mut start = 0;
    for (position, &value) in values.iter().enumerate() {
        if value != 0.0 {
            start = position + 1;
        } else if position + 1 - start > longest.len() {
            longest = start..position + 1;
        }
    }
    (!longest.is_empty()).then(|| [longest.start, longest.end - 1])
}

#[cfg(test)]
mod tests {
    use super::longest_run_of_zeros;

    #[test]
    fn the_longest_run_is_found() {
        assert_eq!(longest_run_of_zeros(&[0.0, 1.0, 0.0, 0.0, 0.0, f64::NAN, 0.0]), Some([2, 4]));
        assert_eq!(longest_run_of_zeros(&[1.0, f64::NAN]), None);
    }
}
