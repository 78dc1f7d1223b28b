//! Slices of a finished scan, read a batch at a time so that no file has to fit in memory.

mod digits;
mod narrow;
mod rows;
mod slice;
mod variables;

pub use self::narrow::AxisRestriction;
pub use self::rows::{batch_ranges, coordinate_value};
pub use self::slice::Slice;
#[cfg(test)]
pub use self::slice::tests::released_scan;
pub use self::variables::split_scheme;
