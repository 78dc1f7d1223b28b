//! Copies the finished tiles of a stopped scan into a new file.
//!
//! Metadata is never changed in place, since a kill could tear it. So a file that must name one
//! more program, or that a user has repacked, is made anew, and replaces the old one once whole.

use super::Earlier;
use crate::error::Result;
use crate::scan::compute::Worker;
use crate::scan::schedule::Pass;
use crate::scan::tiles::Tile;
use crate::store::{Patch, RawFile};

/// The values that are written before they are read back, few enough to be still in memory.
const UNPROVEN_VALUES: usize = 1 << 25;

/// Returns how many tiles had holes, and were computed again.
pub fn carry_over(earlier: &Earlier, worker: &Worker<'_>, file: &mut RawFile) -> Result<usize> {
    let mut mended = 0;
    let mut unproven = 0;
    for (pass, done) in earlier.schedule.done(earlier.file.progress.tiles_done) {
        let names: Vec<String> =
            pass.quantities.iter().map(|&quantity| worker.plan.name(quantity)).collect();
        for tile in (0..done).map(|number| pass.tiling.tile(number)) {
            worker.check_not_stopped()?;
            let stored = names.iter().map(|name| earlier.file.read(name, &tile.region));
            let mut buffers = stored.collect::<Result<Vec<_>>>()?;
            if earlier.may_have_holes() && has_hole(worker, pass, &tile, &buffers)? {
                fill_zeros(&mut buffers, &worker.compute_whole(pass, &tile)?);
                mended += 1;
            }
            for (name, values) in names.iter().zip(&buffers) {
                file.write(name, Patch { region: &tile.region, values })?;
                unproven += values.len();
            }
            if unproven > UNPROVEN_VALUES {
                file.sync()?;
                file.verify()?;
                unproven = 0;
            }
        }
    }
    Ok(mended)
}

/// A dropped write leaves a run of zeros. True zeros can be many, so only the two ends of the
/// longest run in each variable are computed again.
fn has_hole(worker: &Worker<'_>, pass: &Pass, tile: &Tile, stored: &[Vec<f64>]) -> Result<bool> {
    for (variable, values) in stored.iter().enumerate() {
        for position in longest_run_of_zeros(values).into_iter().flatten() {
            let place = pass.tiling.single_value(tile, position);
            if worker.compute_whole(pass, &place)?[variable][0] != 0.0 {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Its first and its last position.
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

/// A write can also end inside a number, so the neighbours of a zero are replaced with it.
fn fill_zeros(stored: &mut [Vec<f64>], computed: &[Vec<f64>]) {
    for (stored, computed) in stored.iter_mut().zip(computed) {
        let zeros: Vec<usize> = (0..stored.len()).filter(|&index| stored[index] == 0.0).collect();
        for zero in zeros {
            let around = zero.saturating_sub(1)..stored.len().min(zero + 2);
            stored[around.clone()].copy_from_slice(&computed[around]);
        }
    }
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
