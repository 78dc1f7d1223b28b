//! Characters that word processors, PDFs and web pages put in place of plain ones.

use crate::error::{Error, Span};

/// The name of a lookalike character, and the advice that its error gives.
struct Lookalike {
    name: &'static str,
    remedy: &'static str,
}

fn lookalike(character: char) -> Option<Lookalike> {
    let (name, remedy) = match character {
        '\u{a0}' | '\u{202f}' => ("a no-break space", "type a plain space in its place"),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => {
            ("a typographic space", "type a plain space in its place")
        }
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            ("an invisible character", "delete it, or type the line again")
        }
        '“' | '”' | '„' | '«' | '»' | '‘' | '’' | '‚' | '´' => {
            ("a typographic quote", "type a straight quote, \", in its place")
        }
        '\u{2010}'..='\u{2015}' => ("a typographic dash", "type a minus, -, in its place"),
        '×' | '·' | '⋅' | '∗' => {
            ("a multiplication sign", "write a power of ten as in 2e-3, and a product with *")
        }
        '⁰' | '¹' | '²' | '³' | '⁴'..='⁹' | '⁻' => {
            ("a superscript", "write a power of ten as in 2e-3, and other powers with ^")
        }
        '\u{ff01}'..='\u{ff5e}' => ("a full-width character", "type the plain one in its place"),
        _ => return None,
    };
    Some(Lookalike { name, remedy })
}

/// The error for the first lookalike character in a text that failed to parse, if there is one.
pub fn lookalike_error(text: &Span) -> Option<Error> {
    text.text().char_indices().find_map(|(start, character)| {
        let Lookalike { name, remedy } = lookalike(character)?;
        let place = text.slice(start..start + character.len_utf8());
        let code = u32::from(character);
        Some(place.error(format!("{name} (U+{code:04X}) cannot stand here")).help(remedy))
    })
}
