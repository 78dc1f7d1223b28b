//! Reads a file from the storage itself, bypassing the page cache of this host.
//!
//! After a write, the cache shows what this host believes the file to hold. On a network file system,
//! another host may have written over the same page since.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

/// Direct reads start and end at multiples of this, in the file and in memory.
const ALIGNMENT: usize = 4096;

/// A buffer that is reused from one read to the next.
#[derive(Default)]
pub struct ReadBuffer(Vec<u8>);

pub struct Uncached<'b> {
    file: File,
    /// The same file for direct reads, as long as the file system supports them.
    direct: Option<File>,
    buffer: &'b mut Vec<u8>,
}

impl<'b> Uncached<'b> {
    /// All that this host has written must have been synchronised.
    pub fn open(path: &Path, buffer: &'b mut ReadBuffer) -> io::Result<Self> {
        let file = File::open(path)?;
        drop_from_cache(&file, None);
        Ok(Self { file, direct: open_direct(path), buffer: &mut buffer.0 })
    }

    pub(super) fn file(&self) -> &File {
        &self.file
    }

    pub fn read(&mut self, bytes: Range<u64>) -> io::Result<&[u8]> {
        let skipped = (bytes.start % ALIGNMENT as u64) as usize;
        let needed = skipped + (bytes.end - bytes.start) as usize;
        let length = needed.next_multiple_of(ALIGNMENT);
        self.buffer.resize(self.buffer.len().max(length + ALIGNMENT), 0);
        let aligned = self.buffer.as_ptr().align_offset(ALIGNMENT);
        let pages = &mut self.buffer[aligned..][..length];
        let start = bytes.start - skipped as u64;
        if let Some(direct) = &self.direct {
            match read_at_least(direct, pages, start, needed) {
                // The device wants another alignment.
                Err(cause) if cause.kind() == ErrorKind::InvalidInput => self.direct = None,
                result => result?,
            }
        }
        if self.direct.is_none() {
            read_at_least(&self.file, pages, start, needed)?;
            drop_from_cache(&self.file, Some(start..start + length as u64));
        }
        Ok(&pages[skipped..needed])
    }
}

/// The file may end inside the last page of `pages`.
fn read_at_least(file: &File, pages: &mut [u8], start: u64, needed: usize) -> io::Result<()> {
    let mut filled = 0;
    while filled < needed {
        match file.read_at(&mut pages[filled..], start + filled as u64) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => filled += count,
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
    Ok(())
}

#[cfg(target_os = "linux")]
fn open_direct(path: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;
    let direct = rustix::fs::OFlags::DIRECT.bits().cast_signed();
    File::options().read(true).custom_flags(direct).open(path).ok()
}

#[cfg(not(target_os = "linux"))]
fn open_direct(_: &Path) -> Option<File> {
    None
}

/// Linux starts to write the changed pages among these bytes, or of the whole file, and drops the
/// others from its cache. This is only advice, so it has no errors to report.
pub(super) fn drop_from_cache(file: &File, bytes: Option<Range<u64>>) {
    #[cfg(target_os = "linux")]
    {
        // A length of 0 stands for the rest of the file.
        let Range { start, end } = bytes.unwrap_or(0..0);
        let length = std::num::NonZeroU64::new(end - start);
        let _ = rustix::fs::fadvise(file, start, length, rustix::fs::Advice::DontNeed);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (file, bytes);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_range_is_read_with_and_without_direct_reads() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let contents: Vec<u8> = (0..10_001u32).map(|index| (index % 251) as u8).collect();
        std::fs::write(file.path(), &contents).unwrap();
        let mut buffer = ReadBuffer::default();
        let mut storage = Uncached::open(file.path(), &mut buffer).unwrap();
        for _ in ["direct", "through the cache"] {
            for range in [0..1, 4095..4097, 17..10_001, 8192..10_001] {
                let bytes = storage.read(range.start as u64..range.end as u64).unwrap();
                assert_eq!(bytes, &contents[range]);
            }
            assert!(storage.read(10_000..10_002).is_err());
            storage.direct = None;
        }
    }
}
