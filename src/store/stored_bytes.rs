//! One way to read the bytes of a variable, for a compressed file and for the storage itself.

use std::ops::Range;

use crate::error::Result;

/// Gives the numbers of a file's variables as they are stored.
pub trait StoredBytes {
    /// The bytes of a range of a variable's numbers, counted with the last dimension fastest.
    fn bytes(&mut self, variable: &str, numbers: Range<usize>) -> Result<&[u8]>;

    /// A range of the numbers of an integer variable, decoded.
    fn counts(&mut self, variable: &str, numbers: Range<usize>) -> Result<Vec<i64>> {
        let (counts, _) = self.bytes(variable, numbers)?.as_chunks();
        Ok(counts.iter().copied().map(i64::from_le_bytes).collect())
    }
}
