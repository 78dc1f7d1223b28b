//! The small part of TeX in which labels are written, such as `M_\chi` or `T_{\rm max}^2`.
//!
//! Letters are upright, and italic between `$` signs. Scripts and commands work in both.

use std::iter::Peekable;
use std::str::Chars;

use crate::error::{Error, Result};

/// Bounds the parser's recursion. No readable label nests groups or scripts this deep.
const MAX_NESTING_DEPTH: usize = 12;

#[rustfmt::skip]
const GREEK: [(&str, char); 39] = [
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ϵ'),
    ("varepsilon", 'ε'), ("zeta", 'ζ'), ("eta", 'η'), ("theta", 'θ'), ("vartheta", 'ϑ'),
    ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'),
    ("pi", 'π'), ("rho", 'ρ'), ("varrho", 'ϱ'), ("sigma", 'σ'), ("varsigma", 'ς'), ("tau", 'τ'),
    ("upsilon", 'υ'), ("phi", 'ϕ'), ("varphi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'),
    ("Sigma", 'Σ'), ("Upsilon", 'Υ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
];

#[rustfmt::skip]
const SIGNS: [(&str, char); 21] = [
    ("ell", 'ℓ'), ("times", '×'), ("cdot", '·'), ("pm", '±'), ("to", '→'), ("le", '≤'),
    ("leq", '≤'), ("ge", '≥'), ("geq", '≥'), ("sim", '∼'), ("approx", '≈'), ("infty", '∞'),
    ("prime", '′'), ("dagger", '†'), ("ast", '∗'), ("star", '⋆'), ("langle", '⟨'),
    ("rangle", '⟩'), ("leftrightarrow", '↔'), (",", '\u{2009}'), (" ", ' '),
];

/// Characters that need a backslash to be printed as they are.
const SPECIAL_CHARACTERS: [char; 9] = ['\\', '_', '^', '{', '}', '$', '%', '&', '#'];

/// The commands that act on what follows them.
const MODIFIERS: [&str; 9] =
    ["rm", "mathrm", "text", "mathit", "mathord", "bar", "overline", "tilde", "hat"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slant {
    Upright,
    Italic,
}

#[derive(Clone, Debug, PartialEq)]
pub enum MarkupPiece {
    Character(char, Slant),
    Subscript(Vec<MarkupPiece>),
    Superscript(Vec<MarkupPiece>),
    Accented(Accent, Vec<MarkupPiece>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accent {
    Bar,
    Tilde,
    Hat,
}

pub fn parse(text: &str) -> Result<Vec<MarkupPiece>> {
    let mut parser = MarkupParser { rest: text.chars().peekable(), depth: 0 };
    parser.sequence(Slant::Upright, None)
}

/// Markup that shows this text as it is.
pub fn literal(text: &str) -> String {
    let escaped =
        |c: char| if SPECIAL_CHARACTERS.contains(&c) { format!("\\{c}") } else { c.to_string() };
    text.chars().map(escaped).collect()
}

/// Markup that sets a label as mathematics, whether or not it has its own `$` signs.
pub fn mathematics(label: &str) -> String {
    if label.contains('$') { label.to_owned() } else { format!("${label}$") }
}

pub fn greek_names() -> impl Iterator<Item = &'static str> {
    GREEK.iter().map(|(name, _)| *name)
}

/// As in TeX, digits, signs and Greek capitals are upright in mathematics too.
fn character(c: char, slant: Slant) -> MarkupPiece {
    match slant {
        Slant::Italic if c.is_ascii_alphabetic() || c.is_lowercase() => {
            MarkupPiece::Character(c, slant)
        }
        Slant::Italic if c == '-' => MarkupPiece::Character('−', Slant::Upright),
        Slant::Italic if c == '\'' => MarkupPiece::Character('′', Slant::Upright),
        _ => MarkupPiece::Character(c, Slant::Upright),
    }
}

struct MarkupParser<'a> {
    rest: Peekable<Chars<'a>>,
    depth: usize,
}

impl MarkupParser<'_> {
    /// Parses up to the character `end`, or to the end of the text if that is `None`.
    fn sequence(&mut self, mut slant: Slant, end: Option<char>) -> Result<Vec<MarkupPiece>> {
        let mut pieces = Vec::new();
        loop {
            match (self.rest.peek().copied(), end) {
                (next, _) if next == end => break,
                (None, Some(end)) => {
                    return Err(unbalanced(&format!("a closing {end} is missing")));
                }
                _ => pieces.extend(self.item(&mut slant)?),
            }
        }
        self.rest.next();
        Ok(pieces)
    }

    /// A character, a group, a script or a command. `\rm` changes the slant of what follows it.
    fn item(&mut self, slant: &mut Slant) -> Result<Vec<MarkupPiece>> {
        if self.depth == MAX_NESTING_DEPTH {
            return Err(Error::input("this label is nested too deeply"));
        }
        self.depth += 1;
        let pieces = match self.rest.next() {
            Some('{') => self.sequence(*slant, Some('}'))?,
            Some('$') => self.sequence(Slant::Italic, Some('$'))?,
            Some('_') => vec![MarkupPiece::Subscript(self.argument("_", *slant)?)],
            Some('^') => {
                let mut raised = self.argument("^", *slant)?;
                // A power such as GeV^{-1} has a minus sign outside mathematics too.
                if let Some(MarkupPiece::Character(sign @ '-', _)) = raised.first_mut() {
                    *sign = '−';
                }
                vec![MarkupPiece::Superscript(raised)]
            }
            Some('\\') => self.command(slant)?,
            Some('}') | None => return Err(unbalanced("an opening { is missing")),
            Some(c) => vec![character(c, *slant)],
        };
        self.depth -= 1;
        Ok(pieces)
    }

    fn argument(&mut self, owner: &str, mut slant: Slant) -> Result<Vec<MarkupPiece>> {
        self.skip_spaces();
        if matches!(self.rest.peek(), None | Some('}' | '$' | '_' | '^')) {
            return Err(Error::input(format!("nothing follows {owner} in this label"))
                .help(format!("give it a character or a group, as in {owner}{{ab}}")));
        }
        self.item(&mut slant)
    }

    fn skip_spaces(&mut self) {
        while self.rest.next_if_eq(&' ').is_some() {}
    }

    /// Parses the command after a backslash.
    fn command(&mut self, slant: &mut Slant) -> Result<Vec<MarkupPiece>> {
        if let Some(c) = self.rest.next_if(|c| SPECIAL_CHARACTERS.contains(c)) {
            return Ok(vec![MarkupPiece::Character(c, Slant::Upright)]);
        }
        let mut name: String =
            std::iter::from_fn(|| self.rest.next_if(char::is_ascii_alphabetic)).collect();
        if name.is_empty() {
            name.extend(self.rest.next());
        }
        let owner = format!("\\{name}");
        let accent = match name.as_str() {
            "rm" => {
                *slant = Slant::Upright;
                self.skip_spaces();
                return Ok(Vec::new());
            }
            "mathrm" | "text" => return self.argument(&owner, Slant::Upright),
            "mathit" | "mathord" => return self.argument(&owner, Slant::Italic),
            "bar" | "overline" => Accent::Bar,
            "tilde" => Accent::Tilde,
            "hat" => Accent::Hat,
            _ => {
                // In mathematics, the space in `\Omega h` only ends the name of the letter.
                if *slant == Slant::Italic
                    && greek_names().any(|letter| letter == name)
                    && self.rest.clone().nth(1).is_some_and(char::is_alphabetic)
                {
                    self.rest.next_if_eq(&' ');
                }
                return Ok(vec![character(symbol(&name)?, *slant)]);
            }
        };
        Ok(vec![MarkupPiece::Accented(accent, self.argument(&owner, *slant)?)])
    }
}

fn symbol(name: &str) -> Result<char> {
    let symbols = || GREEK.iter().chain(&SIGNS);
    symbols().find(|(known, _)| *known == name).map(|(_, symbol)| *symbol).ok_or_else(|| {
        let known = symbols().map(|(known, _)| *known).chain(MODIFIERS);
        Error::unknown("command", &format!("\\{name}"), known.map(|known| format!("\\{known}")))
    })
}

fn unbalanced(cause: &str) -> Error {
    Error::input(format!("{cause} in this label"))
        .help("the characters themselves are written \\{, \\} and \\$")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::MarkupPiece::{Character, Subscript, Superscript};
    use super::Slant::{Italic, Upright};
    use super::*;

    #[test]
    fn a_script_takes_one_character_one_command_or_a_group() {
        let expected = [
            Character('M', Italic),
            Subscript(vec![Character('χ', Italic)]),
            Superscript(vec![Character('a', Upright), Character('b', Upright)]),
            Character('c', Italic),
            Character('d', Upright),
        ];
        assert_eq!(parse(r"$M_\chi^{\rm ab}c$d").unwrap(), expected);
    }

    #[test]
    fn mistakes_are_named() {
        let deep = "{".repeat(100);
        for (text, cause) in [
            (r"\lamda", r"did you mean `\lambda`?"),
            ("M_{a", "closing } is missing"),
            ("a}", "opening { is missing"),
            ("$M_$", "nothing follows _"),
            (&deep, "too deeply"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(128))]

        #[test]
        fn any_text_can_be_shown_as_it_is(text in r"[a-c\\_^{}$ %-]{0,12}") {
            let expected: Vec<MarkupPiece> = text.chars().map(|c| Character(c, Upright)).collect();
            prop_assert_eq!(parse(&literal(&text)).unwrap(), expected);
        }
    }
}
