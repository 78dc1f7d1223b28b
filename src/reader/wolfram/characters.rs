//! Named characters such as `\[Lambda]` and `\[NotEqual]`: which are letters, spaces or operators.

use super::operators::OTHER_OPERATOR;
use crate::text::greek::greek_letter;

/// The operators with another spelling: its name, its Unicode character if that is read too, and
/// the operator that it stands for.
const SPELLINGS: [(&str, Option<char>, &str); 23] = [
    ("Minus", Some('−'), "-"),
    ("Times", Some('×'), "*"),
    ("InvisibleTimes", None, "*"),
    ("Divide", Some('÷'), "/"),
    ("Rule", Some('→'), "->"),
    ("RuleDelayed", None, ":>"),
    ("Function", None, "|->"),
    ("Equal", None, "=="),
    ("LongEqual", None, "=="),
    ("NotEqual", Some('≠'), "!="),
    ("LessEqual", Some('≤'), "<="),
    ("GreaterEqual", Some('≥'), ">="),
    ("And", Some('∧'), "&&"),
    ("Or", Some('∨'), "||"),
    ("Not", Some('¬'), "!"),
    ("Element", Some('∈'), "∈"),
    ("Sqrt", Some('√'), "√"),
    ("InvisibleComma", None, ","),
    ("LeftDoubleBracket", Some('⟦'), "[["),
    ("RightDoubleBracket", Some('⟧'), "]]"),
    ("Conjugate", None, "\\[Conjugate]"),
    ("Transpose", None, "\\[Transpose]"),
    ("ConjugateTranspose", None, "\\[ConjugateTranspose]"),
];

/// The names of further operators.
const OTHER_OPERATORS: &str = "Application Backslash Because Cap CapitalDifferentialD CenterDot \
    CircleDot CircleMinus CirclePlus CircleTimes Colon Conditioned Congruent ContinuedFractionK \
    Coproduct Cross CubeRoot Cup CupCap Del Diamond DifferenceDelta DifferentialD DirectedEdge \
    DiscreteRatio DiscreteShift Distributed Divides Equivalent Exists ForAll HumpDownHump \
    ImplicitPlus Implies InvisibleApplication Laplacian MinusPlus Nand Nor PartialD Piecewise \
    PlusMinus Proportion Proportional ReverseElement RoundImplies SmallCircle Square Star \
    SuchThat Sum Therefore Tilde TildeTilde TwoWayRule UndirectedEdge Vee VerticalSeparator \
    VerticalTilde Wedge Xnor Xor";
/// A name that contains one of these is that of an operator too.
const OPERATOR_FAMILIES: &str = "Arrow Association Bracket Ceiling Equal Equilibrium Floor Greater \
    Integral Intersection LeftTriangle Less Not Precedes Product RightTriangle Subset Succeeds \
    Superset Tee Union Vector VerticalBar";

/// What a named character is.
#[derive(Clone, Copy, PartialEq)]
pub enum NamedCharacter<'t> {
    /// A part of a name, with the `Lambda` of `\[Lambda]`.
    Letter(&'t str),
    Space,
    LineBreak,
    Operator(&'static str),
}

/// The named character at the start of a text, and the text after it. The Unicode character of an
/// operator counts as one.
pub fn named_character(text: &str) -> Option<(NamedCharacter<'_>, &str)> {
    for (_, character, operator) in SPELLINGS {
        if let Some(rest) = character.and_then(|character| text.strip_prefix(character)) {
            return Some((NamedCharacter::Operator(operator), rest));
        }
    }
    let inside = text.strip_prefix("\\[")?;
    let end = inside.find(|character: char| !character.is_ascii_alphabetic())?;
    Some((classify(&inside[..end]), inside[end..].strip_prefix(']')?))
}

fn classify(word: &str) -> NamedCharacter<'_> {
    if let Some((_, _, operator)) = SPELLINGS.iter().find(|(name, ..)| *name == word) {
        return NamedCharacter::Operator(operator);
    }
    let is_other_operator = OTHER_OPERATORS.split(' ').any(|name| name == word)
        || OPERATOR_FAMILIES.split(' ').any(|family| word.contains(family));
    match word {
        "HermitianConjugate" => NamedCharacter::Operator("\\[ConjugateTranspose]"),
        "NewLine" | "IndentingNewLine" => NamedCharacter::LineBreak,
        _ if word.ends_with("Space") || word == "NoBreak" => NamedCharacter::Space,
        _ if is_other_operator => NamedCharacter::Operator(OTHER_OPERATOR),
        _ => NamedCharacter::Letter(word),
    }
}

/// What a letter adds to a name: λ for `Lambda`, Δ for `CapitalDelta`, I for `ImaginaryI`.
pub fn spell(word: &str) -> String {
    let letter = match word {
        "ImaginaryI" | "ImaginaryJ" => Some('I'),
        "ExponentialE" => Some('E'),
        _ => greek_letter(word.strip_prefix("Capital").unwrap_or(&word.to_lowercase())),
    };
    letter.map_or_else(|| word.to_owned(), String::from)
}
