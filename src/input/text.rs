//! Decodes a text file, whole or in chunks of complete lines.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result, Span};

/// The largest file that is read whole, in bytes.
const LARGEST_FILE: usize = 64 << 20;
/// The bytes that are read at a time.
const CHUNK_BYTES: u64 = 1 << 18;

#[derive(Clone, Copy)]
enum Encoding {
    /// Bytes that are not valid UTF-8 are Latin-1.
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// The encoding that a file's byte-order mark selects, and the length of that mark in bytes.
    fn detect(start: &[u8]) -> (Self, usize) {
        match start {
            [0xFF, 0xFE, ..] => (Self::Utf16Little, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16Big, 2),
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            _ => (Self::Utf8, 0),
        }
    }

    fn unit_size(self) -> usize {
        match self {
            Self::Utf8 => 1,
            Self::Utf16Little | Self::Utf16Big => 2,
        }
    }

    fn unit(self, bytes: &[u8]) -> u16 {
        match self {
            Self::Utf8 => bytes[0].into(),
            Self::Utf16Little => u16::from_le_bytes([bytes[0], bytes[1]]),
            Self::Utf16Big => u16::from_be_bytes([bytes[0], bytes[1]]),
        }
    }

    /// The length of the whole lines at the start of `bytes`. A carriage return at the very end
    /// may be half of a Windows line end, so it does not count.
    fn whole_lines(self, bytes: &[u8]) -> usize {
        let units = bytes.chunks_exact(self.unit_size()).map(|unit| self.unit(unit));
        let count = units.len();
        let ends_line = |&(position, unit): &(usize, u16)| {
            unit == u16::from(b'\n') || (unit == u16::from(b'\r') && position + 1 < count)
        };
        units.enumerate().rfind(ends_line).map_or(0, |(last, _)| (last + 1) * self.unit_size())
    }

    /// The text, with Unix line ends.
    fn decode(self, bytes: &[u8]) -> String {
        let text = match self {
            Self::Utf8 => match std::str::from_utf8(bytes) {
                Ok(text) => text.to_owned(),
                Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
            },
            Self::Utf16Little | Self::Utf16Big => {
                let units: Vec<u16> = bytes.chunks_exact(2).map(|unit| self.unit(unit)).collect();
                String::from_utf16_lossy(&units)
            }
        };
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
    }
}

fn unreadable(path: &Path, cause: &std::io::Error) -> Error {
    Error::input(format!("cannot read {}: {cause}", path.display()))
        .help("check the path and its permissions")
}

fn not_text(path: &Path) -> Error {
    Error::input(format!("{} is not a text file", path.display()))
        .help("check that this is the file you meant, and save it as UTF-8")
}

/// Passes a file's text to `take`, some whole lines at a time.
pub fn read_in_chunks(path: &Path, mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let mut file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
    let mut pending = Vec::new();
    let mut detected = None;
    loop {
        let added = file.by_ref().take(CHUNK_BYTES).read_to_end(&mut pending);
        let at_end = added.map_err(|cause| unreadable(path, &cause))? == 0;
        let encoding = *detected.get_or_insert_with(|| {
            let (encoding, mark) = Encoding::detect(&pending);
            pending.drain(..mark);
            encoding
        });
        let length = if at_end { pending.len() } else { encoding.whole_lines(&pending) };
        let text = encoding.decode(&pending[..length]);
        pending.drain(..length);
        if text.contains('\0') || pending.len() > LARGEST_FILE {
            return Err(not_text(path));
        }
        take(&text)?;
        if at_end {
            return Ok(());
        }
    }
}

/// Reads a short text file. A byte-order mark selects UTF-16; text that is not UTF-8 is Latin-1.
pub fn read(path: &Path) -> Result<Span> {
    let name = path.display().to_string();
    let mut whole = String::new();
    read_in_chunks(path, |text| {
        whole.push_str(text);
        if whole.len() > LARGEST_FILE {
            return Err(Error::input(format!("{name} is larger than {} MiB", LARGEST_FILE >> 20))
                .help("an input file is a short text; check that this is the file you meant"));
        }
        Ok(())
    })?;
    Ok(Span::whole(name, whole))
}

/// The same for the content of a file that has been read already.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<Span> {
    let (encoding, mark) = Encoding::detect(bytes);
    let text = encoding.decode(&bytes[mark..]);
    if text.contains('\0') {
        Err(not_text(path))
    } else {
        Ok(Span::whole(path.display().to_string(), text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let text = "g = 1 # Bödeker\n".repeat(CHUNK_BYTES as usize / 4);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("text");
        for line_end in ["\n", "\r\n", "\r"] {
            let typed = text.replace('\n', line_end);
            let marked = format!("\u{feff}{typed}");
            let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            let latin: Vec<u8> = typed.chars().map(|c| c as u8).collect();
            for bytes in [typed.as_bytes(), marked.as_bytes(), &little, &big, &latin] {
                std::fs::write(&path, bytes).unwrap();
                assert!(read(&path).unwrap().text() == text);
            }
        }
    }

    #[test]
    fn a_windows_line_end_is_never_cut() {
        assert_eq!(Encoding::Utf8.whole_lines(b"a\r\nb\r"), 3);
        assert_eq!(Encoding::Utf8.whole_lines(b"a\rb"), 2);
    }
}
