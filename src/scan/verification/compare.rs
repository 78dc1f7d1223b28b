//! Compares tiles with their checksums, in long reads that follow the order of the file.

use std::ops::Range;

use crc32fast::Hasher;
use itertools::Itertools;

use super::TileIndex;
use crate::error::Result;
use crate::scan::schedule::tiles::Tile;
use crate::store::{StoredBytes, TILE_CHECKSUMS};

/// The most numbers in one read.
const LONGEST_READ: usize = 1 << 19;
/// To read over so many numbers that are not needed costs less than a second read.
const LONGEST_GAP: usize = 1 << 13;

/// A variable of a tile that does not match its checksum.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mismatch {
    pub tile: u64,
    /// Its position among the variables of the pass.
    pub variable: usize,
}

/// Consecutive numbers of a variable that belong to one tile.
struct TileSegment {
    /// The position of that tile in its batch.
    tile: usize,
    numbers: Range<usize>,
}

/// The mismatches in a batch of tiles of one pass, in order.
pub fn mismatches(
    index: &TileIndex,
    batch: Range<u64>,
    stored: &mut dyn StoredBytes,
) -> Result<Vec<Mismatch>> {
    let pass = index.pass_of(batch.start);
    let positions = pass.checksum_position(batch.start)..pass.checksum_position(batch.end);
    let expected = stored.counts(TILE_CHECKSUMS, positions)?;
    let tiles: Vec<Tile> =
        batch.clone().map(|tile| pass.tiling.tile((tile - pass.tiles.start) as usize)).collect();
    let mut found = Vec::new();
    for (variable, name) in pass.variables.iter().enumerate() {
        let checksums = checksums(&tiles, pass.tiling.momenta(), name, stored)?;
        for ((tile, checksum), expected) in
            batch.clone().zip(checksums).zip(expected.chunks(pass.variables.len()))
        {
            if checksum != expected[variable] {
                found.push(Mismatch { tile, variable });
            }
        }
    }
    found.sort();
    Ok(found)
}

/// The checksum of each tile in one variable, which has `width` numbers for each point.
fn checksums(
    tiles: &[Tile],
    width: usize,
    variable: &str,
    stored: &mut dyn StoredBytes,
) -> Result<Vec<i64>> {
    let mut hashers = vec![Hasher::new(); tiles.len()];
    let mut segments = segments(tiles, width).peekable();
    while let Some(first) = segments.next() {
        let mut read = first.numbers.clone();
        let mut together = vec![first];
        while let Some(next) = segments.next_if(|TileSegment { numbers, .. }| {
            numbers.start - read.end <= LONGEST_GAP && numbers.end - read.start <= LONGEST_READ
        }) {
            read.end = next.numbers.end;
            together.push(next);
        }
        let bytes = stored.bytes(variable, read.clone())?;
        let place = |number: usize| (number - read.start) * (bytes.len() / read.len());
        for TileSegment { tile, numbers } in together {
            hashers[tile].update(&bytes[place(numbers.start)..place(numbers.end)]);
        }
    }
    Ok(hashers.into_iter().map(|hasher| hasher.finalize().into()).collect())
}

/// The numbers of some tiles, in the order of the file and in pieces that one read can take.
fn segments(tiles: &[Tile], width: usize) -> impl Iterator<Item = TileSegment> {
    let of_tile = move |(position, tile)| {
        let pieces = runs(tile, width).flat_map(|Range { start, end }| {
            (start..end)
                .step_by(LONGEST_READ)
                .map(move |start| start..end.min(start + LONGEST_READ))
        });
        pieces.map(move |numbers| TileSegment { tile: position, numbers })
    };
    tiles.iter().enumerate().map(of_tile).kmerge_by(|a, b| a.numbers.start < b.numbers.start)
}

/// The consecutive numbers of one tile, in order.
fn runs(tile: &Tile, width: usize) -> impl Iterator<Item = Range<usize>> {
    let Range { start, end } = tile.columns;
    tile.rows.iter().flat_map(move |rows| {
        // The rows of a tile that has all momenta follow each other.
        let joined = if end - start == width { rows.len() } else { 1 };
        rows.clone()
            .step_by(joined)
            .map(move |row| row * width + start..(row + joined - 1) * width + end)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::scan::schedule::tiles::Tiling;

    /// One variable of single bytes.
    struct InMemory(Vec<u8>);

    impl StoredBytes for InMemory {
        fn bytes(&mut self, _: &str, numbers: Range<usize>) -> Result<&[u8]> {
            assert!(numbers.len() <= LONGEST_READ);
            Ok(&self.0[numbers])
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn long_reads_give_the_checksum_of_each_tile_by_itself(
            shape in prop::collection::vec(1..4usize, 0..3),
            max_rows in 1..10usize,
            width in prop::sample::select(vec![1, 7, 20_000, 600_000usize]),
            parts in 1..5usize,
            skipped in 0..4usize,
        ) {
            let preferred = Vec::from_iter((parts < shape.len()).then_some(0));
            let tiling = Tiling::along(&preferred, &shape, max_rows).with_momenta(width, width.div_ceil(parts));
            let values: Vec<u8> = (0..tiling.values()).map(|index| (index % 251) as u8).collect();
            let tiles: Vec<Tile> = (skipped..tiling.count()).map(|n| tiling.tile(n)).collect();
            let alone = |tile: &Tile| {
                let rows = tile.rows.iter().cloned().flatten().map(|row| &values[row * width..][tile.columns.clone()]);
                i64::from(crc32fast::hash(&rows.collect::<Vec<_>>().concat()))
            };
            let expected: Vec<i64> = tiles.iter().map(alone).collect();
            let found = checksums(&tiles, width, "", &mut InMemory(values)).unwrap();
            prop_assert_eq!(found, expected);
        }
    }
}
