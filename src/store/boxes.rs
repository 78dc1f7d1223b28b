//! Turns a range of a variable's numbers, as they lie in the file, into boxes of its grid.

use std::ops::Range;

use super::Region;

/// The boxes that hold just these numbers of an array, in their order. There are at most two for
/// each dimension.
pub fn boxes(shape: &[usize], numbers: Range<usize>) -> Vec<Region> {
    if shape.is_empty() {
        return numbers.map(|_| Region::new()).collect();
    }
    let strides: Vec<usize> =
        (0..shape.len()).map(|axis| shape[axis + 1..].iter().product()).collect();
    let mut boxes = Vec::new();
    let mut start = numbers.start;
    while start < numbers.end {
        let left = numbers.end - start;
        let index = |axis: usize| start / strides[axis] % shape[axis];
        // The box covers the full range of all dimensions after this one.
        let cut = strides.iter().position(|&stride| start.is_multiple_of(stride) && stride <= left);
        let cut = cut.expect("the last stride is 1");
        let count = (shape[cut] - index(cut)).min(left / strides[cut]);
        let mut region: Region = (0..cut).map(|axis| index(axis)..index(axis) + 1).collect();
        region.push(index(cut)..index(cut) + count);
        region.extend(shape[cut + 1..].iter().map(|&size| 0..size));
        boxes.push(region);
        start += count * strides[cut];
    }
    boxes
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::store::NumberKind;
    use crate::store::extents::Extent;

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn the_boxes_hold_each_number_once_and_in_order(
            shape in prop::collection::vec(1..6usize, 0..5),
            ends in (0..1000usize, 0..1000usize),
        ) {
            let size: usize = shape.iter().product();
            let (a, b) = (ends.0 % (size + 1), ends.1 % (size + 1));
            let numbers = a.min(b)..a.max(b);
            let boxes = boxes(&shape, numbers.clone());
            prop_assert!(boxes.len() <= (2 * shape.len()).max(1));
            let extent = Extent { offset: 0, kind: NumberKind::Flag, shape };
            let found = boxes.iter().flat_map(|region| extent.runs(region)).flatten();
            prop_assert!(found.map(|byte| byte as usize).eq(numbers));
        }
    }
}
