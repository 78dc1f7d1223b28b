//! Reading the files that users write: text decoding, and TOML or JSON with source positions.

mod json;
mod node;
mod table;
mod toml;

use std::io::Read;
use std::path::Path;

pub use self::json::parse_json;
pub use self::node::{Entry, Node, Table, Value};
pub use self::table::{Column, parse_table};
pub use self::toml::parse_toml;
use crate::error::{Error, Result, Span};

/// The largest input file, in bytes.
const LARGEST_FILE: u64 = 64 << 20;

/// Reads a text file. A byte-order mark selects UTF-16; text that is not UTF-8 is Latin-1.
pub fn read(path: &Path) -> Result<Span> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|cause| {
            Error::input(format!("cannot read {name}: {cause}"))
                .help("check the path and its permissions")
        })?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(Error::input(format!("{name} is larger than {} MiB", LARGEST_FILE >> 20))
            .help("an input file is a short text; check that this is the file you meant"));
    }
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    if text.contains('\0') {
        return Err(Error::input(format!("{name} is not a text file"))
            .help("check that this is the file you meant, and save it as UTF-8"));
    }
    Ok(Span::whole(name, text))
}

/// A finite decimal number, also with a Unicode minus or a Fortran exponent.
fn plain_number(text: &str) -> Option<f64> {
    text.replace('−', "-")
        .replace(['d', 'D'], "e")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => match std::str::from_utf8(rest) {
            Ok(text) => text.to_owned(),
            Err(_) => rest.iter().map(|&byte| char::from(byte)).collect(),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "g = 1 # Bödeker";
        let marked = format!("\u{feff}{text}");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
        for bytes in [text.as_bytes(), marked.as_bytes(), &little, &big, &latin] {
            assert_eq!(decode(bytes), text);
        }
    }
}
