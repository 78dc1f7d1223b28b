//! Writes the tiles of a round from all ranks at once, so that only one host writes each page.
//!
//! A host of a network file system caches whole pages, and may write back a whole page of which it
//! has changed a part. So two hosts that share a page can undo each other's work. Each block of the
//! file therefore belongs to one host for the whole job, and the other hosts send it their part of
//! that block. This is two-phase I/O. That of MPI-IO is turned off, since it ignores page
//! boundaries.

use std::ops::Range;

use crate::error::Result;
use crate::remark::Remark;
use crate::scan::{Observer, World};
use crate::store::{CollectiveFile, Extent, MpiPath, Patch, RawFile, Region, boxes, host_name};

/// A multiple of the largest page of Linux, and of the usual stripe of Lustre and block of GPFS.
const BLOCK_BYTES: u64 = 4 << 20;

pub struct CollectiveWriter {
    transfers: CollectiveFile,
    writers: Writers,
}

/// Which rank writes each block, if this rank has computed it.
struct Writers {
    rank: usize,
    /// For each rank, whether it shares this one's cache of the file.
    shares_cache: Vec<bool>,
}

/// The part of a patch that one rank writes.
struct BlockPart<'v> {
    writer: usize,
    region: Region,
    values: &'v [f64],
}

impl CollectiveWriter {
    /// `None` if MPI is not running, or cannot open a file of this name.
    pub fn open(
        world: &World,
        file: &RawFile,
        observer: &mut dyn Observer,
    ) -> Result<Option<Self>> {
        let Some(communicator) = world.communicator() else { return Ok(None) };
        let name = MpiPath::new(&file.path);
        let [without_name] = world.sum([name.is_none().into()]);
        let Some(name) = name.filter(|_| without_name == 0) else {
            if world.is_root() {
                observer.warning(
                    "MPI-IO cannot take a file name that is very long, has a colon or is not UTF-8, \
                     so rank 0 writes for all",
                );
            }
            return Ok(None);
        };
        // Two mounts of one file system on a host can have a cache each.
        let caches = world.gather(&(host_name(), file.device()));
        let shares_cache = caches.iter().map(|cache| *cache == caches[world.rank]).collect();
        let writers = Writers { rank: world.rank, shares_cache };
        Ok(Some(Self { transfers: CollectiveFile::open(name, &communicator)?, writers }))
    }

    pub fn write(
        &mut self,
        world: &World,
        file: &RawFile,
        name: &str,
        own: &[Patch<'_>],
    ) -> Result<()> {
        let extent = &file.extents[name];
        let pieces = own.iter().flat_map(|&patch| self.writers.pieces(extent, patch));
        let (mut to_write, to_send): (Vec<_>, Vec<_>) =
            pieces.partition(|piece| piece.writer == world.rank);
        // On one host nothing is sent, and every rank knows that.
        let is_one_host = self.writers.shares_cache.iter().all(|&shares| shares);
        let received = if is_one_host { Vec::new() } else { send(world, to_send) };
        to_write.extend(unpack(&received, extent.shape.len(), world.rank));
        let patches: Vec<Patch<'_>> = to_write
            .iter()
            .map(|piece| Patch { region: &piece.region, values: piece.values })
            .collect();
        self.transfers.write(name, extent, &patches)?;
        patches.iter().for_each(|patch| file.start_writeback(name, patch.region));
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.transfers.sync()
    }

    /// The remark says whether HDF5 has made the transfers collectively.
    pub fn close(self, world: &World) -> Result<Remark> {
        let counts = self.transfers.transfers;
        self.transfers.close()?;
        Ok(match world.sum([counts.collective, counts.independent]) {
            [all, 0] => Remark::note(format!(
                "HDF5 reports H5D_MPIO_CONTIGUOUS_COLLECTIVE for all {all} transfers"
            )),
            [_, other] => Remark::warning(format!(
                "HDF5 made {other} transfers independently, which is slower"
            )),
        })
    }
}

impl Writers {
    /// `variable` is the byte range of the variable that is being written.
    fn of_block(&self, block: u64, variable: &Range<u64>) -> usize {
        let is_inside =
            variable.start <= block * BLOCK_BYTES && (block + 1) * BLOCK_BYTES <= variable.end;
        // Any other block can hold the progress record or checksums, which rank 0 writes.
        let owner = if is_inside { block as usize % self.shares_cache.len() } else { 0 };
        if self.shares_cache[owner] { self.rank } else { owner }
    }

    /// Cuts a patch where its writer changes.
    fn pieces<'v>(&self, extent: &Extent, patch: Patch<'v>) -> Vec<BlockPart<'v>> {
        let variable = extent.bytes(0..extent.shape.iter().product());
        let span = extent.bytes(extent.span(patch.region));
        let blocks: Vec<(u64, usize)> = (span.start / BLOCK_BYTES..span.end.div_ceil(BLOCK_BYTES))
            .map(|block| (block, self.of_block(block, &variable)))
            .collect();
        if let Some(&(_, writer)) = blocks.first().filter(|a| blocks.iter().all(|b| a.1 == b.1)) {
            return vec![BlockPart { writer, region: patch.region.to_vec(), values: patch.values }];
        }
        // No number lies across two blocks, since a variable starts at a multiple of eight bytes.
        let first_number = |block: u64| {
            let start = (block * BLOCK_BYTES).clamp(span.start, span.end);
            (start - variable.start) as usize / extent.kind.size()
        };
        let mut pieces = Vec::new();
        let mut rest = patch.values;
        for &(block, writer) in &blocks {
            for of_block in boxes(&extent.shape, first_number(block)..first_number(block + 1)) {
                let common =
                    |(a, b): (&Range<usize>, &Range<usize>)| a.start.max(b.start)..a.end.min(b.end);
                let region: Region = of_block.iter().zip(patch.region).map(common).collect();
                let (values, later) = rest.split_at(region.iter().map(Range::len).product());
                rest = later;
                if !values.is_empty() {
                    pieces.push(BlockPart { writer, region, values });
                }
            }
        }
        pieces
    }
}

/// Sends each piece to its writer, and returns what this rank has been sent. A piece is sent as the
/// start and the end of each of its ranges, and then its values.
fn send(world: &World, mut pieces: Vec<BlockPart<'_>>) -> Vec<f64> {
    pieces.sort_by_key(|piece| piece.writer);
    let mut numbers = Vec::new();
    let mut counts = vec![0; world.size];
    for BlockPart { writer, region, values } in pieces {
        numbers.extend(region.iter().flat_map(|range| [range.start as f64, range.end as f64]));
        numbers.extend_from_slice(values);
        counts[writer] += 2 * region.len() + values.len();
    }
    world.exchange(&numbers, &counts)
}

fn unpack(mut numbers: &[f64], dimensions: usize, writer: usize) -> Vec<BlockPart<'_>> {
    let mut pieces = Vec::new();
    while !numbers.is_empty() {
        let (bounds, rest) = numbers.split_at(2 * dimensions);
        let region: Region =
            bounds.chunks(2).map(|ends| ends[0] as usize..ends[1] as usize).collect();
        let (values, rest) = rest.split_at(region.iter().map(Range::len).product());
        pieces.push(BlockPart { writer, region, values });
        numbers = rest;
    }
    pieces
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::scan::schedule::tiles::Tiling;
    use crate::store::NumberKind;

    proptest! {
        #![proptest_config(crate::seeded(24))]
        #[test]
        fn each_value_goes_to_its_place_and_each_block_to_one_host(
            offset in 0..1u64 << 20,
            momenta in 20_000..40_000usize,
            max_rows in 1..80usize,
            preferred in 0..2usize,
            parts in 1..4usize,
            hosts in prop::collection::vec(0..3usize, 2..6),
        ) {
            let shape = vec![7, 11, momenta];
            let tiling = Tiling::along(&[preferred], &shape[..2], max_rows).with_momenta(momenta, momenta.div_ceil(parts));
            let extent = Extent { offset: 8 * offset, kind: NumberKind::Float, shape };
            let places = |region: &[Range<usize>]| -> Vec<f64> {
                extent.runs(region).flat_map(|run| run.step_by(8)).map(|place| place as f64).collect()
            };
            let last_block = (extent.bytes(0..tiling.values()).end - 1) / BLOCK_BYTES;
            let mut host_of_block =
                BTreeMap::from([(extent.offset / BLOCK_BYTES, hosts[0]), (last_block, hosts[0])]);
            let mut count = 0;
            for number in 0..tiling.count() {
                let rank = number % hosts.len();
                let shares_cache = hosts.iter().map(|&host| host == hosts[rank]).collect();
                let region = tiling.tile(number).region;
                let values = places(&region);
                let patch = Patch { region: &region, values: &values };
                for piece in (Writers { rank, shares_cache }).pieces(&extent, patch) {
                    prop_assert!(piece.values == places(&piece.region));
                    count += piece.values.len();
                    for place in [piece.values[0], piece.values[piece.values.len() - 1]] {
                        let host = host_of_block.entry(place as u64 / BLOCK_BYTES);
                        prop_assert_eq!(*host.or_insert(hosts[piece.writer]), hosts[piece.writer]);
                    }
                }
            }
            prop_assert_eq!(count, tiling.values());
        }
    }
}
