//! Cuts a grid into boxes, in a fixed order.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::store::Region;

/// One box. Its points are consecutive, so it is also a matrix of points by momenta.
#[derive(Clone, Debug)]
pub struct Tile {
    pub region: Region,
    /// The numbers of its points.
    pub rows: Range<usize>,
    /// The numbers of its momenta; `0..1` for work that has none.
    pub columns: Range<usize>,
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
    /// Tiles of at most `most_rows` points.
    pub fn new(shape: &[usize], mut most_rows: usize) -> Self {
        let mut axes = Vec::new();
        for &size in shape.iter().rev() {
            axes.insert(0, Cut::even(size, most_rows));
            most_rows = (most_rows / size).max(1);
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

    /// The same grid in tiles of another shape; `None` if their points are not consecutive.
    pub fn with_tile_shape(mut self, shape: &[usize]) -> Option<Self> {
        if shape.len() != self.cuts().count() || shape.contains(&0) {
            return None;
        }
        for (cut, &part) in self.axes.iter_mut().chain(&mut self.momenta).zip(shape) {
            cut.part = part.min(cut.size);
        }
        let mut inner = self.axes.iter().skip_while(|cut| cut.part == 1).skip(1);
        inner.all(|cut| cut.part == cut.size).then_some(self)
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
        let mut first = 0;
        for (range, cut) in along_axes.iter().zip(&self.axes) {
            first = first * cut.size + range.start;
        }
        let count: usize = along_axes.iter().map(Range::len).product();
        let columns = along_k.first().cloned().unwrap_or(0..1);
        Tile { rows: first..first + count, columns, region }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_shape_with_scattered_points_is_refused() {
        let reshaped = |shape: &[usize]| Tiling::new(&[4, 5], 7).with_tile_shape(shape);
        assert!(reshaped(&[2, 5]).is_some() && reshaped(&[1, 3]).is_some());
        assert!(reshaped(&[2, 3]).is_none() && reshaped(&[0, 5]).is_none());
        assert!(reshaped(&[5]).is_none());
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn tiles_cover_every_value_once(
            shape in prop::collection::vec(1..7usize, 0..4),
            most_rows in 1..60usize,
            momenta in prop::option::of((1..9usize, 1..9usize)),
        ) {
            let width = momenta.map_or(1, |momenta| momenta.0);
            let mut covered = vec![0; shape.iter().product::<usize>() * width];
            let mut tiling = Tiling::new(&shape, most_rows);
            if let Some((count, most)) = momenta {
                tiling = tiling.with_momenta(count, most);
            }
            let tiling = tiling.clone().with_tile_shape(&tiling.tile_shape()).unwrap();
            for tile in (0..tiling.count()).map(|number| tiling.tile(number)) {
                prop_assert!(tile.rows.len() <= most_rows);
                tile.rows.flat_map(|row| tile.columns.clone().map(move |column| row * width + column)).for_each(|i| covered[i] += 1);
            }
            prop_assert!(covered.iter().all(|count| *count == 1));
        }
    }
}
