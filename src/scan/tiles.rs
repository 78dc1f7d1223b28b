//! Cuts a grid into boxes, in a fixed order.

use std::ops::Range;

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

pub struct Tiling {
    /// The size of each dimension and of a tile in it. The momenta, if any, come last.
    dimensions: Vec<(usize, usize)>,
    has_momenta: bool,
}

/// The size of equal parts, none larger than `most`.
fn part(size: usize, most: usize) -> usize {
    size.div_ceil(size.div_ceil(most))
}

impl Tiling {
    /// Tiles of at most `most_rows` points; `momenta` is their count and the most in a tile.
    pub fn new(shape: Vec<usize>, mut most_rows: usize, momenta: Option<(usize, usize)>) -> Self {
        let mut dimensions: Vec<(usize, usize)> =
            momenta.map(|(size, most)| (size, part(size, most))).into_iter().collect();
        for &size in shape.iter().rev() {
            dimensions.insert(0, (size, part(size, most_rows)));
            most_rows = (most_rows / size).max(1);
        }
        Self { dimensions, has_momenta: momenta.is_some() }
    }

    pub fn count(&self) -> usize {
        self.dimensions.iter().map(|(size, part)| size.div_ceil(*part)).product()
    }

    pub fn tile(&self, mut number: usize) -> Tile {
        let mut region = Region::new();
        for &(size, part) in self.dimensions.iter().rev() {
            let start = number % size.div_ceil(part) * part;
            region.insert(0, start..size.min(start + part));
            number /= size.div_ceil(part);
        }
        let axes = region.len() - usize::from(self.has_momenta);
        let first = region[..axes]
            .iter()
            .zip(&self.dimensions)
            .fold(0, |first, (range, (size, _))| first * size + range.start);
        let rows = first..first + region[..axes].iter().map(Range::len).product::<usize>();
        Tile { columns: region.get(axes).cloned().unwrap_or(0..1), rows, region }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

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
            let tiling = Tiling::new(shape, most_rows, momenta);
            for tile in (0..tiling.count()).map(|number| tiling.tile(number)) {
                prop_assert!(tile.rows.len() <= most_rows);
                tile.rows.flat_map(|row| tile.columns.clone().map(move |column| row * width + column)).for_each(|i| covered[i] += 1);
            }
            prop_assert!(covered.iter().all(|count| *count == 1));
        }
    }
}
