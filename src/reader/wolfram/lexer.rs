//! The tokens of a Wolfram file.

use crate::algebra::{Rational, decimal, greek_letter};
use crate::error::{Result, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    String(String),
    Symbol(String),
    /// `name_head`, with one to three underscores.
    Blank {
        name: String,
        underscores: usize,
        head: String,
    },
    /// `#` or `#2`.
    Slot(i64),
    Operator(&'static str),
    End,
}

pub struct Lexeme {
    pub token: Token,
    pub span: Span,
    pub starts_line: bool,
}

/// Longer ones come first.
const OPERATORS: [&str; 49] = [
    "//.", "===", "=!=", "@@@", ":=", ":>", "->", "/.", "/@", "/;", "//", "@@", "==", "!=", "<=",
    ">=", "&&", "||", "<>", "++", "+=", "-=", "*=", "[[", "<<", ">>", "+", "-", "*", "/", "^", ".",
    "=", "<", ">", "!", "&", "|", "?", "@", ":", ";", ",", "(", ")", "[", "]", "{", "'",
];
/// Characters and named characters that stand for operators.
const SPELLINGS: [(&str, &str); 10] = [
    ("}", "}"),
    ("−", "-"),
    ("→", "->"),
    ("×", "*"),
    ("∈", "∈"),
    ("\\[Element]", "∈"),
    ("\\[Rule]", "->"),
    ("\\[RuleDelayed]", ":>"),
    ("\\[Equal]", "=="),
    ("\\[Times]", "*"),
];

pub fn tokenize(file: &Span) -> Result<Vec<Lexeme>> {
    let (mut rest, mut lexemes) = (file.text(), Vec::new());
    loop {
        let mut starts_line = false;
        loop {
            let trimmed = rest.trim_start();
            starts_line |= rest[..rest.len() - trimmed.len()].contains('\n');
            rest = match trimmed.strip_prefix("\\\n") {
                Some(continued) => continued,
                None if trimmed.starts_with("(*") => after_comment(file, trimmed)?,
                None => break rest = trimmed,
            };
        }
        let (token, after) =
            if rest.is_empty() { (Token::End, rest) } else { next_token(file, rest)? };
        let done = token == Token::End;
        lexemes.push(Lexeme {
            token,
            span: file.around(&rest[..rest.len() - after.len()]),
            starts_line,
        });
        if done {
            return Ok(lexemes);
        }
        rest = after;
    }
}

/// Comments nest.
fn after_comment<'t>(file: &Span, text: &'t str) -> Result<&'t str> {
    let (mut depth, mut at) = (0, 0);
    while let Some(pair) = text.as_bytes().get(at..at + 2) {
        let change = i32::from(pair == b"(*") - i32::from(pair == b"*)");
        (depth, at) = (depth + change, at + if change == 0 { 1 } else { 2 });
        if depth == 0 {
            return Ok(&text[at..]);
        }
    }
    Err(file.around(&text[..2]).error("this comment is not closed").help("end it with *)"))
}

fn next_token<'t>(file: &Span, text: &'t str) -> Result<(Token, &'t str)> {
    let digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    if digit_at(0) || (text.starts_with('.') && digit_at(1)) {
        return number(file, text);
    }
    let mut operators = SPELLINGS.into_iter().chain(OPERATORS.map(|operator| (operator, operator)));
    if let Some((written, operator)) = operators.find(|(written, _)| text.starts_with(written)) {
        return Ok((Token::Operator(operator), &text[written.len()..]));
    }
    if let Some(rest) = text.strip_prefix('#') {
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        return Ok((Token::Slot(rest[..rest.len() - after.len()].parse().unwrap_or(1)), after));
    }
    if let Some(rest) = text.strip_prefix('"') {
        let mut escaped = false;
        let closes = |c: char| {
            let closing = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            closing
        };
        let end = rest
            .find(closes)
            .ok_or_else(|| file.around(&text[..1]).error("this string is not closed"))?;
        return Ok((Token::String(rest[..end].to_owned()), &rest[end + 1..]));
    }
    let (name, rest) = symbol(text);
    let after = rest.trim_start_matches('_');
    match rest.len() - after.len() {
        0 if !name.is_empty() => Ok((Token::Symbol(name), rest)),
        underscores @ 1..=3 => {
            let (head, rest) = symbol(after);
            Ok((Token::Blank { name, underscores, head }, rest))
        }
        _ => {
            let first = &text[..text.ceil_char_boundary(1)];
            Err(file
                .around(first)
                .error(format!("`{first}` is outside the supported part of the Wolfram language")))
        }
    }
}

/// `\[Lambda]` is read as λ, so that both spellings are one name.
fn symbol(mut text: &str) -> (String, &str) {
    let mut name = String::new();
    while !SPELLINGS.iter().any(|(written, _)| text.starts_with(written)) {
        let named = text
            .strip_prefix("\\[")
            .and_then(|rest| rest.split_at_checked(rest.find(|c: char| !c.is_ascii_alphabetic())?));
        if let Some((word, rest)) =
            named.and_then(|(word, rest)| Some((word, rest.strip_prefix(']')?)))
        {
            let spelled =
                word.strip_prefix("Capital").map_or_else(|| word.to_lowercase(), str::to_owned);
            name +=
                &greek_letter(&spelled).map_or_else(|| word.replace("Imaginary", ""), String::from);
            text = rest;
            continue;
        }
        match text.chars().next() {
            Some(c)
                if c.is_alphabetic()
                    || c == '$'
                    || (!name.is_empty() && (c.is_ascii_digit() || c == '`')) =>
            {
                name.push(c);
                text = &text[c.len_utf8()..];
            }
            _ => break,
        }
    }
    (if name == "π" { "Pi".into() } else { name }, text)
}

/// `12`, `1.5`, `1.*^-3`; a mark of precision such as `` 1.5`20 `` is passed over.
fn number<'t>(file: &Span, text: &'t str) -> Result<(Token, &'t str)> {
    let skip_digits = |text: &'t str| text.trim_start_matches(|c: char| c.is_ascii_digit());
    let whole = skip_digits(text);
    let after = whole.strip_prefix('.').map_or(whole, skip_digits);
    let mantissa = &text[..text.len() - after.len()];
    let after = after.strip_prefix('`').map_or(after, |rest| {
        rest.trim_start_matches(|c: char| c.is_ascii_digit() || "`.".contains(c))
    });
    let (exponent, rest) = match after.strip_prefix("*^") {
        Some(signed) => signed.split_at(
            signed.len() - skip_digits(signed.strip_prefix(['-', '+']).unwrap_or(signed)).len(),
        ),
        None => ("0", after),
    };
    let place = file.around(&text[..text.len() - rest.len()]);
    // The Wolfram language reads 1e-3 as 1·e − 3, which nobody means.
    let signed = rest
        .strip_prefix(['e', 'E', 'd', 'D'])
        .map(|rest| rest.strip_prefix(['-', '+']).unwrap_or(rest));
    if signed.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
        return Err(place
            .error("this looks like a power of ten, but is a product in the Wolfram language")
            .help("write 1.*^-3 for 0.001, or put a space before the name"));
    }
    let value = decimal(&format!("{mantissa}e{exponent}"))
        .ok_or_else(|| place.error("this is not a usable number"))?;
    Ok((Token::Number(value), rest))
}
