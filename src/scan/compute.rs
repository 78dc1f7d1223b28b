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
use crate::point::Point;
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
        let order = self.order(pass, tile);
        let point_at = |row: usize| tile.point(order.as_ref().map_or(row, |order| order[row]));
        let parts = split(tile, self.part_size(pass, tile), &point_at, buffers);
        let fill = |part: TilePart<'_>| {
            let start = Instant::now();
            let tally = part.fill(self, pass);
            TileCost { tally, core_seconds: start.elapsed().as_secs_f64() }
        };
        let cost = self.pool.install(|| {
            parts
                .into_par_iter()
                .with_max_len(1)
                .map(fill)
                .reduce(TileCost::default, TileCost::plus)
        });
        if let Some(order) = &order {
            buffers.iter_mut().for_each(|buffer| restore_order(buffer, order));
        }
        cost
    }

    /// The positions of a tile's points in the order in which they are computed, unless that is
    /// their own. Relics that share their rate history follow each other.
    fn order(&self, pass: &Pass, tile: &Tile) -> Option<Vec<usize>> {
        let fill = |position, point: &mut Point| self.plan.grid.fill(tile.point(position), point);
        pass.work.has_relics().then(|| self.evaluator.order_of_relics(tile.points(), fill))
    }

    /// Each part has its own start-up, so rows are split only as far as the threads need.
    fn part_size(&self, pass: &Pass, tile: &Tile) -> PartSize {
        let width = part_width(pass);
        let threads = self.pool.current_num_threads();
        let parts = match pass.work {
            _ if threads == 1 => 1,
            Work::Fallback if !self.evaluator.keeps_fallbacks() => threads,
            Work::Fallback => 32 * threads,
            _ => 4 * threads,
        };
        let bands = parts.div_ceil(tile.columns.len().div_ceil(width));
        let height = tile.points().div_ceil(bands).next_multiple_of(pass.min_rows);
        PartSize { height, width }
    }
}

/// Cuts every buffer, as a matrix of points by momenta, into the same rectangles.
fn split<'b>(
    tile: &Tile,
    size: PartSize,
    point_at: &'b (dyn Fn(usize) -> usize + Sync),
    buffers: &'b mut [Vec<f64>],
) -> Vec<TilePart<'b>> {
    let mut parts = Vec::new();
    for row in (0..tile.points()).step_by(size.height) {
        for column in tile.columns.clone().step_by(size.width) {
            parts.push(TilePart {
                rows: row..tile.points().min(row + size.height),
                point_at,
                columns: column..tile.columns.end.min(column + size.width),
                outputs: Vec::new(),
            });
        }
    }
    for buffer in buffers {
        buffer.resize(tile.values(), 0.0);
        let matrix = ArrayViewMut2::from_shape((tile.points(), tile.columns.len()), buffer)
            .expect("the buffer has this size");
        let bands = matrix.into_axis_chunks_iter_mut(Axis(0), size.height);
        let views = bands.flat_map(|band| band.into_axis_chunks_iter_mut(Axis(1), size.width));
        for (part, view) in parts.iter_mut().zip(views) {
            part.outputs.push(view);
        }
    }
    parts
}

/// Moves each row of a buffer to the position that `order` gives for it.
fn restore_order(buffer: &mut [f64], order: &[usize]) {
    let width = buffer.len() / order.len();
    for (row, &position) in buffer.to_vec().chunks(width).zip(order) {
        buffer[position * width..][..width].copy_from_slice(row);
    }
}
