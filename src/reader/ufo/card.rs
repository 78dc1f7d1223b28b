//! A `param_card.dat`, or any file of the SUSY Les Houches Accord (Skands et al., hep-ph/0311123).

use std::collections::BTreeMap;

use crate::algebra::decimal;
use crate::error::{Result, Span};

/// The place of a value in a card.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CardKey {
    /// In capitals.
    pub block: String,
    pub code: Vec<i64>,
}

/// The block that stands for the lines `DECAY code width`.
pub const WIDTHS: &str = "DECAY";

/// A value is read only if the model asks for it, since blocks such as SPINFO hold words.
pub struct Card {
    entries: BTreeMap<CardKey, Vec<Span>>,
}

impl Card {
    pub fn read(text: &Span) -> Result<Self> {
        let mut entries: BTreeMap<CardKey, Vec<Span>> = BTreeMap::new();
        let mut block = None;
        for line in text.text().lines() {
            let line = line.split('#').next().unwrap_or_default().trim();
            let words: Vec<&str> = line.split_whitespace().collect();
            let Some(first) = words.first() else { continue };
            let (name, words) = match first.to_uppercase().as_str() {
                "BLOCK" => {
                    let name = words
                        .get(1)
                        .ok_or_else(|| text.around(line).error("this block has no name"))?;
                    block = Some(name.to_uppercase());
                    continue;
                }
                WIDTHS => {
                    block = None;
                    (WIDTHS.to_owned(), &words[1..])
                }
                // Cross sections, loop decays and the tags of an event file end a block too.
                other if other.starts_with(['<', 'X', 'D']) => {
                    block = None;
                    continue;
                }
                _ => match &block {
                    Some(name) => (name.clone(), &words[..]),
                    None => continue,
                },
            };
            let Some((_, before_last)) = words.split_last() else { continue };
            let code: Vec<i64> = before_last.iter().map_while(|word| word.parse().ok()).collect();
            let value = text.around(words[code.len()]).to(&text.around(line));
            entries.entry(CardKey { block: name, code }).or_default().push(value);
        }
        Ok(Self { entries })
    }

    /// The value at a key, with its place. It is refused if the card gives two that differ.
    pub fn value(&self, key: &CardKey) -> Result<Option<(f64, &Span)>> {
        let mut found: Option<(f64, &Span)> = None;
        for place in self.entries.get(key).into_iter().flatten() {
            let value = number(place)?;
            if let Some((_, first)) = found.filter(|&(earlier, _)| earlier != value) {
                return Err(place
                    .error(format!(
                        "this entry of {} has another value on line {}",
                        key.block,
                        first.line()
                    ))
                    .help(
                        "keep one of them; a spectrum at several scales must be cut down to one",
                    ));
            }
            found = Some((value, place));
        }
        Ok(found)
    }
}

fn number(place: &Span) -> Result<f64> {
    let text = place.text();
    // Fortran drops the letter of an exponent with three digits, as in 1.0-100.
    let exponent =
        text.rfind(['+', '-']).filter(|&at| text[..at].ends_with(|one: char| one.is_ascii_digit()));
    let spelled = match exponent.filter(|&at| text.len() == at + 4) {
        Some(at) => format!("{}e{}", &text[..at], &text[at..]),
        None => text.replace(['d', 'D'], "e"),
    };
    let is_decimal = decimal(spelled.trim_start_matches(['+', '-'])).is_some();
    spelled.parse().ok().filter(|value: &f64| is_decimal && value.is_finite()).ok_or_else(|| {
        place.error(format!("`{text}` is not a number")).help(match text.starts_with("scan") {
            true => "give one value here, and scan the parameter under [axes] of a scan file",
            false => "write a value such as 1.25e+02, and put any comment after #",
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_found_by_block_and_code() {
        let text = "Block SPINFO\n 1 SPheno\n 2 v4.0 beta\nblock nmix Q= 1.0E+03 # mixing\n 1 2 -1.5D-01 # N\n\
                    DECAY 6 Auto\n 1.0 2 5 24\nBLOCK MASS\n\t-24 8\n 25 1.0-100\n 35 1 2\n 36 1\n 36 2\n 37 scan:[1,2]";
        let card = Card::read(&Span::whole("card", text)).unwrap();
        let value = |block: &str, code: &[i64]| {
            card.value(&CardKey { block: block.into(), code: code.into() })
                .map(|one| one.map(|(value, _)| value))
        };
        assert_eq!(value("NMIX", &[1, 2]).unwrap(), Some(-0.15));
        assert_eq!(value("MASS", &[-24]).unwrap(), Some(8.0));
        assert_eq!(value("MASS", &[25]).unwrap(), Some(1e-100));
        assert_eq!(value("MASS", &[35]).unwrap(), None);
        assert!(value("MASS", &[36]).unwrap_err().to_string().contains("another value"));
        assert!(value("MASS", &[37]).unwrap_err().to_string().contains("[axes]"));
    }
}
