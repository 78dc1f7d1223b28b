//! Shares one tile out among the threads of a rank.

use std::time::Instant;

use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::fill::TilePart;
use super::quantity::Work;
use super::schedule::passes::{Pass, part_width};
use super::schedule::tiles::Tile;
use super::worker::Worker;
use crate::error::Result;
use crate::store::Tally;

/// What computing a tile has found, and what it took.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct TileCost {
    pub tally: Tally,
    /// Summed over the threads.
    pub core_seconds: f64,
}

impl TileCost {
    fn plus(self, other: Self) -> Self {
        Self {
            tally: self.tally.plus(other.tally),
            core_seconds: self.core_seconds + other.core_seconds,
        }
    }
}

/// The most rows and columns of a tile that one thread takes at a time.
#[derive(Clone, Copy)]
struct PartSize {
    height: usize,
    width: usize,
}

impl Worker<'_> {
    /// The values of each quantity in a tile, or an error if a signal has cut them short.
    pub fn compute_whole(&self, pass: &Pass, tile: &Tile) -> Result<Vec<Vec<f64>>> {
        let mut buffers = Vec::new();
        self.compute(pass, tile, &mut buffers);
        self.end_step()?;
        Ok(buffers)
    }

    /// Fills one buffer for each quantity of the pass.
    pub fn compute(&self, pass: &Pass, tile: &Tile, buffers: &mut Vec<Vec<f64>>) -> TileCost {
        buffers.resize(pass.quantities.len(), Vec::new());
        let parts = split(tile, self.part_size(pass, tile), buffers);
        let fill = |part: TilePart<'_>| {
            let start = Instant::now();
            let tally = part.fill(self, pass);
            TileCost { tally, core_seconds: start.elapsed().as_secs_f64() }
        };
        self.pool.install(|| {
            parts
                .into_par_iter()
                .with_max_len(1)
                .map(fill)
                .reduce(TileCost::default, TileCost::plus)
        })
    }

    /// Each part has its own start-up, so rows are split only as far as the threads need.
    fn part_size(&self, pass: &Pass, tile: &Tile) -> PartSize {
        let width = part_width(pass);
        let threads = self.pool.current_num_threads();
        let parts = match pass.work {
            _ if threads == 1 => 1,
            Work::Fallback if self.kept.is_empty() => threads,
            Work::Fallback => 32 * threads,
            _ => 4 * threads,
        };
        let bands = parts.div_ceil(tile.columns.len().div_ceil(width));
        let height = tile.rows.len().div_ceil(bands).next_multiple_of(pass.least_rows);
        PartSize { height, width }
    }
}

/// Cuts every buffer, as a matrix of points by momenta, into the same rectangles.
fn split<'b>(tile: &Tile, size: PartSize, buffers: &'b mut [Vec<f64>]) -> Vec<TilePart<'b>> {
    let mut parts = Vec::new();
    for row in tile.rows.clone().step_by(size.height) {
        for column in tile.columns.clone().step_by(size.width) {
            parts.push(TilePart {
                rows: row..tile.rows.end.min(row + size.height),
                columns: column..tile.columns.end.min(column + size.width),
                outputs: Vec::new(),
            });
        }
    }
    for buffer in buffers {
        buffer.resize(tile.rows.len() * tile.columns.len(), 0.0);
        let matrix = ArrayViewMut2::from_shape((tile.rows.len(), tile.columns.len()), buffer)
            .expect("the buffer has this size");
        let bands = matrix.into_axis_chunks_iter_mut(Axis(0), size.height);
        let views = bands.flat_map(|band| band.into_axis_chunks_iter_mut(Axis(1), size.width));
        for (part, view) in parts.iter_mut().zip(views) {
            part.outputs.push(view);
        }
    }
    parts
}
