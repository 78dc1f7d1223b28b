//! Cuts a grid into boxes, in a fixed order.

use std::ops::Range;

use itertools::iproduct;
use serde::{Deserialize, Serialize};

use crate::store::Region;

/// One box. Its values make a matrix of points by momenta.
#[derive(Clone, Debug)]
pub struct Tile {
    pub region: Region,
    /// The numbers of its points, as runs of one length.
    pub rows: Vec<Range<usize>>,
    /// The numbers of its momenta; `0..1` for work that has none.
    pub columns: Range<usize>,
}

impl Tile {
    pub fn points(&self) -> usize {
        self.rows.len() * self.rows[0].len()
    }

    /// In one variable.
    pub fn values(&self) -> usize {
        self.points() * self.columns.len()
    }

    /// The number of the point at a position in the tile.
    pub fn point(&self, position: usize) -> usize {
        match &self.rows[..] {
            [only] => only.start + position,
            runs => runs[position / runs[0].len()].start + position % runs[0].len(),
        }
    }
}

/// How one dimension is cut.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Cut {
    size: usize,
    /// The size of a tile; the last one can be smaller.
    part: usize,
}

impl Cut {
    /// Into equal parts, none larger than `most`.
    fn even(size: usize, most: usize) -> Self {
        Self { size, part: size.div_ceil(size.div_ceil(most)) }
    }

    fn count(self) -> usize {
        self.size.div_ceil(self.part)
    }
}

/// Tiles are numbered with the last dimension fastest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tiling {
    axes: Vec<Cut>,
    momenta: Option<Cut>,
}

impl Tiling {
    /// Tiles of at most `max_rows` consecutive points.
    pub fn new(shape: &[usize], max_rows: usize) -> Self {
        Self::along(&[], shape, max_rows)
    }

    /// Tiles of at most `max_rows` points, which extend along the `preferred` axes before any other.
    pub fn along(preferred: &[usize], shape: &[usize], mut max_rows: usize) -> Self {
        let mut axes: Vec<Cut> = shape.iter().map(|&size| Cut { size, part: 1 }).collect();
        let others = (0..shape.len()).filter(|axis| !preferred.contains(axis));
        for axis in others.chain(preferred.iter().copied()).rev() {
            axes[axis] = Cut::even(shape[axis], max_rows);
            max_rows = (max_rows / shape[axis]).max(1);
        }
        Self { axes, momenta: None }
    }

    /// Adds a last dimension of `count` momenta, at most `most` of them in a tile.
    pub fn with_momenta(self, count: usize, most: usize) -> Self {
        Self { momenta: Some(Cut::even(count, most)), ..self }
    }

    /// The tiles of a dataset in a file. Its last dimension is taken for that of the momenta, which
    /// gives the same tiles if it is an axis.
    pub fn of_dataset(shape: &[usize], tile_shape: &[usize]) -> Option<Self> {
        let tiling = match shape.split_last() {
            _ if shape.contains(&0) => return None,
            Some((&last, axes)) => Self::new(axes, 1).with_momenta(last, 1),
            None => Self::new(&[], 1),
        };
        tiling.with_tile_shape(tile_shape)
    }

    /// The values at each point.
    pub fn momenta(&self) -> usize {
        self.momenta.map_or(1, |cut| cut.size)
    }

    /// How many tiles have the same points.
    pub fn tiles_along_momenta(&self) -> usize {
        self.momenta.map_or(1, Cut::count)
    }

    fn cuts(&self) -> impl DoubleEndedIterator<Item = &Cut> {
        self.axes.iter().chain(&self.momenta)
    }

    /// The size of a tile in each dimension.
    pub fn tile_shape(&self) -> Vec<usize> {
        self.cuts().map(|cut| cut.part).collect()
    }

    /// The same grid in tiles of another shape; `None` if that is no shape of a tile.
    pub fn with_tile_shape(mut self, shape: &[usize]) -> Option<Self> {
        if shape.len() != self.cuts().count() || shape.contains(&0) {
            return None;
        }
        for (cut, &part) in self.axes.iter_mut().chain(&mut self.momenta).zip(shape) {
            cut.part = part.min(cut.size);
        }
        Some(self)
    }

    /// The size of the whole grid.
    pub fn values(&self) -> usize {
        self.cuts().map(|cut| cut.size).product()
    }

    pub fn count(&self) -> usize {
        self.cuts().map(|cut| cut.count()).product()
    }

    pub fn tile(&self, mut number: usize) -> Tile {
        let mut region = Region::new();
        for cut in self.cuts().rev() {
            let start = number % cut.count() * cut.part;
            region.insert(0, start..cut.size.min(start + cut.part));
            number /= cut.count();
        }
        self.tile_of(region)
    }

    /// The tile that holds only one value of `tile`, counted with the last dimension fastest.
    pub fn single_value(&self, tile: &Tile, mut position: usize) -> Tile {
        let mut region = Region::new();
        for range in tile.region.iter().rev() {
            let index = range.start + position % range.len();
            region.insert(0, index..index + 1);
            position /= range.len();
        }
        self.tile_of(region)
    }

    fn tile_of(&self, region: Region) -> Tile {
        let (along_axes, along_k) = region.split_at(self.axes.len());
        // A run reaches over the last axes that the tile covers whole, and over the one before them.
        let is_cut = |axis: &usize| along_axes[*axis].len() < self.axes[*axis].size;
        let run_axis = (0..self.axes.len()).rfind(is_cut).unwrap_or(0);
        let mut starts = vec![0];
        for (axis, (range, cut)) in along_axes.iter().zip(&self.axes).enumerate() {
            let indices =
                if axis < run_axis { range.clone() } else { range.start..range.start + 1 };
            starts =
                iproduct!(starts, indices).map(|(outer, index)| outer * cut.size + index).collect();
        }
        let length: usize = along_axes[run_axis..].iter().map(Range::len).product();
        let rows = starts.into_iter().map(|start| start..start + length).collect();
        let columns = along_k.first().cloned().unwrap_or(0..1);
        Tile { rows, columns, region }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_the_shape_of_a_tile_is_taken() {
        let reshaped = |shape: &[usize]| Tiling::new(&[4, 5], 7).with_tile_shape(shape);
        assert!(reshaped(&[2, 5]).is_some() && reshaped(&[2, 3]).is_some());
        assert!(reshaped(&[0, 5]).is_none() && reshaped(&[5]).is_none());
    }

    #[test]
    fn a_tile_extends_along_a_preferred_axis_first() {
        let tile = Tiling::along(&[0], &[3, 10], 6).tile(1);
        assert_eq!(tile.region, [0..3, 2..4]);
        assert_eq!(tile.rows, [2..4, 12..14, 22..24]);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn tiles_cover_every_value_once(
            shape in prop::collection::vec(1..7usize, 0..4),
            max_rows in 1..60usize,
            preferred in 0..4usize,
            momenta in prop::option::of((1..9usize, 1..9usize)),
        ) {
            let width = momenta.map_or(1, |momenta| momenta.0);
            let mut covered = vec![0; shape.iter().product::<usize>() * width];
            let preferred = Vec::from_iter((preferred < shape.len()).then_some(preferred));
            let mut tiling = Tiling::along(&preferred, &shape, max_rows);
            if let Some((count, most)) = momenta {
                tiling = tiling.with_momenta(count, most);
            }
            let tiling = tiling.clone().with_tile_shape(&tiling.tile_shape()).unwrap();
            for tile in (0..tiling.count()).map(|number| tiling.tile(number)) {
                prop_assert!(tile.points() <= max_rows);
                (0..tile.points()).map(|position| tile.point(position)).flat_map(|row| tile.columns.clone().map(move |column| row * width + column)).for_each(|i| covered[i] += 1);
            }
            prop_assert!(covered.iter().all(|count| *count == 1));
        }
    }
}
