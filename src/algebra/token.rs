//! The tokens of an expression.

use super::Rational;
use crate::error::{Error, Result, Span};
use crate::input::lookalike_error;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    Name,
    /// `h.c.`
    Conjugate,
    /// One of `+ - * / ^ ( ) [ ] ,`; `**` arrives as `^`.
    Mark(char),
    End,
}

/// The largest power of ten in a number, a little past what a float64 holds.
const LARGEST_EXPONENT: u64 = 400;

/// Each token with its place; the last is [`Token::End`].
pub fn tokenize(text: &Span) -> Result<Vec<(Token, Span)>> {
    let mut tokens = Vec::new();
    let all = text.text();
    let mut rest = all.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = all.len() - rest.len();
        let here = |length: usize| text.slice(start..start + length);
        let (token, length) = match first {
            _ if rest.get(..4).is_some_and(|word| word.eq_ignore_ascii_case("h.c.")) => {
                (Token::Conjugate, 4)
            }
            '*' if rest.starts_with("**") => (Token::Mark('^'), 2),
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | '[' | ']' | ',' => (Token::Mark(first), 1),
            '−' => (Token::Mark('-'), first.len_utf8()),
            '0'..='9' | '.' => {
                let length = number_length(rest);
                let value = decimal(&rest[..length]).ok_or_else(|| {
                    here(length).error("this is not a usable number").help("write 2, 0.5 or 1e-3")
                })?;
                (Token::Number(value), length)
            }
            _ if first.is_alphabetic() || first == '_' => {
                let inside = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
                (Token::Name, rest.find(|c| !inside(c)).unwrap_or(rest.len()))
            }
            _ => {
                return Err(unexpected(&here(first.len_utf8())));
            }
        };
        tokens.push((token, here(length)));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.slice(all.len()..all.len())));
    Ok(tokens)
}

fn unexpected(character: &Span) -> Error {
    lookalike_error(character).unwrap_or_else(|| {
        character
            .error(format!("unexpected character `{}`", character.text()))
            .help("an expression holds numbers, names, brackets and + - * / ^")
    })
}

/// With Fortran's `1d-3`.
const EXPONENT_MARKS: [char; 4] = ['e', 'E', 'd', 'D'];

/// The bytes of the number that begins `text`. In `2e` or `2 d`, the letter is a name.
fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let mantissa = text.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
    let Some(signed) = text[mantissa..].strip_prefix(EXPONENT_MARKS) else { return mantissa };
    let exponent = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match digits(exponent) {
        0 => mantissa,
        count => text.len() - exponent.len() + count,
    }
}

/// The exact value of a decimal number.
pub fn decimal(text: &str) -> Option<Rational> {
    let (mantissa, exponent) = text.split_once(EXPONENT_MARKS).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || digits.contains('.') || digits.len() as u64 > LARGEST_EXPONENT {
        return None;
    }
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    if exponent.unsigned_abs() > LARGEST_EXPONENT {
        return None;
    }
    let value = Rational::from_digits(&digits)?;
    let scale = Rational::from(10).pow(exponent.unsigned_abs());
    Some(if exponent < 0 { value / scale } else { value * scale })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact() {
        assert_eq!(decimal("0.1"), Some(Rational::new(1, 10)));
        assert_eq!(decimal("02.435d3"), Some(Rational::new(2435, 1)));
        assert_eq!(decimal(".5E-2"), Some(Rational::new(1, 200)));
        for text in [".", "1.2.3", "1e401"] {
            assert_eq!(decimal(text), None, "{text}");
        }
    }

    #[test]
    fn a_letter_without_digits_is_no_exponent() {
        let tokens = tokenize(&Span::whole("test", "2e**2e-1 + h.c.")).unwrap();
        let texts: Vec<&str> = tokens.iter().map(|(_, span)| span.text()).collect();
        assert_eq!(texts, ["2", "e", "**", "2e-1", "+", "h.c.", ""]);
    }
}
