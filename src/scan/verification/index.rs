//! Where the values and the checksums of each tile lie in a file.

use std::ops::Range;

use crate::error::Result;
use crate::scan::plan::Plan;
use crate::scan::schedule::passes::{Schedule, StoredPass};
use crate::scan::schedule::tiles::Tiling;
use crate::store::{Reader, TILE_CHECKSUMS};

/// One pass over the grid. Nothing here needs the model, so any file can be verified.
pub struct IndexedPass {
    pub variables: Vec<String>,
    pub tiling: Tiling,
    /// The numbers of its tiles in the whole scan.
    pub tiles: Range<u64>,
    first_checksum: usize,
}

pub struct TileIndex {
    passes: Vec<IndexedPass>,
}

/// A batch has at most so many tiles, which keeps the report on it short.
const MAX_TILES: usize = 4096;

impl IndexedPass {
    /// The position of the checksum of a tile's first variable. `tile` may be the end of the pass.
    pub fn checksum_position(&self, tile: u64) -> usize {
        self.first_checksum + (tile - self.tiles.start) as usize * self.variables.len()
    }

    /// How many tiles hold about so many values, in all their variables; at least one.
    fn tiles_with(&self, values: usize) -> usize {
        let of_tile = self.tiling.tile_shape().iter().product::<usize>() * self.variables.len();
        (values / of_tile).clamp(1, MAX_TILES)
    }
}

impl TileIndex {
    fn new(tiled: Vec<(Vec<String>, Tiling)>) -> Self {
        let mut passes = Vec::new();
        let mut first_tile = 0;
        let mut first_checksum = 0;
        for (variables, tiling) in tiled {
            let tiles = first_tile..first_tile + tiling.count() as u64;
            let pass = IndexedPass { variables, tiling, tiles, first_checksum };
            first_tile = pass.tiles.end;
            first_checksum = pass.checksum_position(first_tile);
            passes.push(pass);
        }
        Self { passes }
    }

    pub fn of_schedule(plan: &Plan, schedule: &Schedule) -> Self {
        let stored = schedule.to_stored(plan).into_iter().map(|pass| pass.variables);
        Self::new(stored.zip(schedule.passes.iter().map(|pass| pass.tiling.clone())).collect())
    }

    /// `None` unless the file has a checksum for each tile. Those of earlier releases have none.
    pub fn of_file(file: &Reader) -> Result<Option<Self>> {
        let Ok(checksums) = file.shape(TILE_CHECKSUMS) else { return Ok(None) };
        let mut tiled = Vec::new();
        for StoredPass { variables, tile } in file.json::<Vec<StoredPass>>("schedule")? {
            let shapes = variables.iter().map(|name| file.shape(name));
            let mut shapes = shapes.collect::<Result<Vec<_>>>()?;
            shapes.dedup();
            let [shape] = &shapes[..] else { return Ok(None) };
            let Some(tiling) = Tiling::of_dataset(shape, &tile) else { return Ok(None) };
            tiled.push((variables, tiling));
        }
        let index = Self::new(tiled);
        let fits = checksums == [index.checksums()] && index.tiles() == file.progress.tiles;
        Ok(fits.then_some(index))
    }

    fn tiles(&self) -> u64 {
        self.passes.last().map_or(0, |pass| pass.tiles.end)
    }

    pub fn checksums(&self) -> usize {
        self.passes.last().map_or(0, |pass| pass.checksum_position(pass.tiles.end))
    }

    pub fn pass_of(&self, tile: u64) -> &IndexedPass {
        self.passes.iter().find(|pass| pass.tiles.contains(&tile)).expect("the scan has this tile")
    }

    /// Cuts the tiles before `end` into batches, each of one pass and of about so many values.
    pub fn batches(&self, end: u64, values: usize) -> impl Iterator<Item = Range<u64>> {
        self.passes.iter().flat_map(move |pass| {
            let wanted = pass.tiles_with(values);
            // Tiles of the same points alternate in the file, and are best read together.
            let side_by_side = pass.tiling.tiles_along_momenta();
            let size = if wanted < side_by_side { wanted } else { wanted - wanted % side_by_side };
            let end = end.min(pass.tiles.end);
            (pass.tiles.start..end)
                .step_by(size)
                .map(move |start| start..end.min(start + size as u64))
        })
    }

    /// The last tiles before `end`: one batch of about so many values.
    pub fn batch_before(&self, end: u64, values: usize) -> Range<u64> {
        let pass = self.pass_of(end - 1);
        end.saturating_sub(pass.tiles_with(values) as u64).max(pass.tiles.start)..end
    }
}
