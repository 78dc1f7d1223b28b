//! The names of parameters and particles, as LaTeX and the Wolfram Language need them spelled.

use super::Style;
use crate::text::greek::{greek_letter, spell_greek};
use crate::text::symbol::TypesetSymbol;

/// The single letters that mean something in the Wolfram Language.
const WOLFRAM_LETTERS: [&str; 7] = ["C", "D", "E", "I", "K", "N", "O"];

impl Style {
    /// A parameter's name.
    ///
    /// In LaTeX, `g1` is g₁ and `kappa` is κ. For Mathematica each name becomes a symbol of its
    /// own that has no value there:
    /// - `_`, which would make a pattern, becomes `$`: `y_re` is `y$re`.
    /// - A name that could be built in gets a final `$`: `N$`, `Gamma$`, `At$`. These are the
    ///   names that begin with a capital, except a free letter (`M`), a letter with a number
    ///   (`M1`) and those with an inner `_`. A name that begins or ends with `_` gets one too.
    /// - `$` becomes `\[Section]`, and a letter outside ASCII its escape: `λ` is `\:03bb`.
    pub fn name(self, name: &str) -> String {
        match self {
            Self::Text => name.into(),
            Self::Mathematica => wolfram_symbol(name),
            Self::Latex => latex_symbol(name),
        }
    }

    /// A particle's name in LaTeX: a Greek letter, or upright text.
    pub fn particle(name: &str) -> String {
        let spelled = spell_greek(name);
        if greek_letter(&spelled).is_some() {
            format!("\\{spelled}")
        } else {
            format!("\\mathrm{{{}}}", Self::escape(&spelled))
        }
    }

    /// Any text as it must stand in LaTeX.
    pub fn escape(text: &str) -> String {
        let escaped = text.chars().map(|character| match character {
            '_' | '%' | '&' | '#' | '$' | '{' | '}' => format!("\\{character}"),
            '\\' | '^' | '~' => format!("\\char{}{{}}", u32::from(character)),
            _ => character.to_string(),
        });
        escaped.collect()
    }
}

/// As a figure shows it: a letter with indices, or else an upright word.
fn latex_symbol(name: &str) -> String {
    let word = || format!("\\mathrm{{{}}}", Style::escape(&spell_greek(name)));
    TypesetSymbol::of(name).map_or_else(word, |symbol| symbol.markup())
}

/// No two names share a symbol: drop one final `$`, and each character can be read back.
fn wolfram_symbol(name: &str) -> String {
    let mut symbol = String::new();
    for character in name.chars() {
        match character {
            '_' => symbol.push('$'),
            '$' => symbol.push_str("\\[Section]"),
            '\0'..='\u{7f}' => symbol.push(character),
            '\u{80}'..='\u{ffff}' => symbol += &format!("\\:{:04x}", u32::from(character)),
            _ => symbol += &format!("\\|{:06x}", u32::from(character)),
        }
    }
    if could_be_built_in(&symbol) || symbol.ends_with('$') {
        symbol.push('$');
    }
    symbol
}

/// Every built-in symbol begins with a capital or with `$`, and has no further `$`.
fn could_be_built_in(symbol: &str) -> bool {
    let Some(rest) = symbol.strip_prefix(|first: char| first.is_ascii_uppercase()) else {
        return symbol.starts_with('$');
    };
    let is_word = rest.contains(|character: char| character.is_ascii_alphabetic());
    WOLFRAM_LETTERS.contains(&symbol) || (is_word && !rest.contains('$'))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn mathematica_gets_symbols_that_are_free() {
        for (name, symbol) in [
            ("g1", "g1"),
            ("M", "M"),
            ("C1", "C1"),
            ("y_re", "y$re"),
            ("Y_re", "Y$re"),
            ("N", "N$"),
            ("Gamma", "Gamma$"),
            ("Log2", "Log2$"),
            ("_Version", "$Version$"),
            ("λ1", "\\:03bb1"),
        ] {
            assert_eq!(Style::Mathematica.name(name), symbol);
        }
    }

    #[test]
    fn different_names_stay_different_in_mathematica() {
        let of_length =
            |length| vec!["NMa1_$λ".chars(); length].into_iter().multi_cartesian_product();
        let names = (1..=4).flat_map(of_length).map(String::from_iter);
        assert!(names.map(|name| Style::Mathematica.name(&name)).all_unique());
    }

    #[test]
    fn latex_gets_greek_letters_and_subscripts() {
        assert_eq!(Style::Latex.name("λ1"), r"\lambda_{1}");
        assert_eq!(Style::Latex.name("y_re"), r"y_{\mathrm{re}}");
        assert_eq!(Style::Latex.name("lam"), r"\lambda");
        assert_eq!(Style::Latex.name("Meta"), r"M_{\eta}");
        assert_eq!(Style::Latex.name("gauge_2"), r"\mathrm{gauge\_2}");
        assert_eq!(Style::particle("Phi"), r"\Phi");
        assert_eq!(Style::particle("Q_L"), r"\mathrm{Q\_L}");
    }
}
