//! Reads a name as a letter with indices.

use super::greek::spell_greek;
use super::markup;

/// A name that reads as a letter with indices. Its markup is valid LaTeX too.
pub struct TypesetSymbol {
    pub letter: String,
    pub indices: Vec<String>,
}

impl TypesetSymbol {
    /// g₁ for `g1`, λ for `lam`, M_χ for `Mchi`, and nothing for a word such as `gauge`.
    pub fn of(name: &str) -> Option<Self> {
        let name = spell_greek(name);
        let (letter, rest) = first_letter(&name)?;
        let mut indices = Vec::new();
        for (number, part) in rest.split('_').enumerate().filter(|(_, part)| !part.is_empty()) {
            let (after, tail) = first_letter(part).unwrap_or((String::new(), part));
            if tail.chars().all(|c| c.is_ascii_digit() || c.is_ascii_uppercase()) {
                let after = if tail.is_empty() { after } else { braced(after) };
                indices.push(after + tail);
            } else if number > 0 && part.chars().all(|c| c.is_ascii_alphanumeric()) {
                indices.push(format!("\\mathrm{{{part}}}"));
            } else {
                return None;
            }
        }
        Some(Self { letter, indices })
    }

    pub fn markup(&self) -> String {
        match self.indices.join(",") {
            indices if indices.is_empty() => self.letter.clone(),
            indices => format!("{}_{{{indices}}}", self.letter),
        }
    }
}

/// Puts braces around a TeX command, so that the letters after it do not extend its name.
fn braced(letter: String) -> String {
    if letter.starts_with('\\') { format!("{{{letter}}}") } else { letter }
}

/// The Greek or Latin letter that a name starts with, and the rest of it.
fn first_letter(name: &str) -> Option<(String, &str)> {
    let spelled = markup::greek_names().map(|letter| (letter, letter));
    for (spelling, letter) in spelled.chain([("lam", "lambda"), ("Lam", "Lambda")]) {
        if let Some(rest) = name.strip_prefix(spelling) {
            return Some((format!("\\{letter}"), rest));
        }
    }
    let rest = name.strip_prefix(|c: char| c.is_ascii_alphabetic())?;
    Some((name[..1].to_owned(), rest))
}
