//! The tokens of a Wolfram file.

use super::characters::{NamedCharacter, named_character, spell};
use crate::algebra::{Rational, decimal};
use crate::error::{Result, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum WolframToken {
    Number(Rational),
    String(String),
    Symbol(String),
    /// `name_head`, where the name and the head may be empty.
    Blank {
        name: String,
        /// `Blank`, `BlankSequence` or `BlankNullSequence`, for one to three underscores.
        form: &'static str,
        head: String,
    },
    /// `name_.`, which may be absent.
    OptionalBlank(String),
    /// `#` or `#2`.
    Slot(i64),
    /// `##` or `##2`.
    SlotSequence(i64),
    /// `#name`.
    NamedSlot(String),
    Operator(&'static str),
    End,
}

pub struct Lexeme {
    pub token: WolframToken,
    pub span: Span,
    pub starts_line: bool,
}

/// Every operator of the Wolfram language in ASCII, longest first, so that none is read as two
/// shorter ones. `]]` is read as two brackets, since it also ends `f[g[x]]`.
const OPERATORS: [&str; 71] = [
    "//.", "//@", "//=", "===", "=!=", "@@@", "^:=", "|->", "<->", "...", ":=", ":>", "::", "->",
    "/.", "/@", "/;", "/:", "/*", "/=", "//", "@@", "@*", "==", "!=", "!!", "<=", ">=", "&&", "||",
    "<>", "<|", "|>", "++", "--", "+=", "-=", "*=", "**", "^=", ";;", "..", "~~", "[[", "<<", ">>",
    "+", "-", "*", "/", "^", ".", "=", "<", ">", "!", "&", "|", "?", "@", ":", ";", ",", "(", ")",
    "[", "]", "{", "}", "'", "~",
];

/// The last token is [`WolframToken::End`].
pub fn tokenize(file: &Span) -> Result<Vec<Lexeme>> {
    let mut lexer = Lexer { file, rest: file.text() };
    let mut lexemes = Vec::new();
    loop {
        let starts_line = lexer.skip_space()?;
        let start = lexer.rest;
        let token = lexer.token()?;
        let is_last = token == WolframToken::End;
        let span = file.around(lexer.since(start));
        if token == WolframToken::Operator("]]") {
            let token = WolframToken::Operator("]");
            let bracket = || Lexeme { token: token.clone(), span: span.clone(), starts_line };
            lexemes.extend([bracket(), bracket()]);
            continue;
        }
        lexemes.push(Lexeme { token, span, starts_line });
        if is_last {
            return Ok(lexemes);
        }
    }
}

struct Lexer<'t> {
    file: &'t Span,
    /// The text that is still to be read.
    rest: &'t str,
}

impl<'t> Lexer<'t> {
    /// The text consumed since `self.rest` was `start`.
    fn since(&self, start: &'t str) -> &'t str {
        &start[..start.len() - self.rest.len()]
    }

    /// Reads `prefix`, if it comes next.
    fn take(&mut self, prefix: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(prefix) else { return false };
        self.rest = rest;
        true
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let start = self.rest;
        self.rest = start.trim_start_matches(wanted);
        self.since(start)
    }

    fn digits(&mut self) -> &'t str {
        self.take_while(|character| character.is_ascii_digit())
    }

    /// Skips white space and comments, and tells whether a line has ended outside the comments.
    fn skip_space(&mut self) -> Result<bool> {
        let mut line_ended = false;
        loop {
            line_ended |= self.take_while(char::is_whitespace).contains('\n');
            if self.rest.starts_with("(*") {
                self.skip_comment()?;
            } else if let Some((
                space @ (NamedCharacter::Space | NamedCharacter::LineBreak),
                rest,
            )) = named_character(self.rest)
            {
                line_ended |= space == NamedCharacter::LineBreak;
                self.rest = rest;
            } else if !self.take("\\\n") {
                return Ok(line_ended);
            }
        }
    }

    /// Comments nest.
    fn skip_comment(&mut self) -> Result<()> {
        let opening = self.file.around(&self.rest[..2]);
        let mut depth = 0;
        while let Some(next) = self.rest.chars().next() {
            if self.take("(*") {
                depth += 1;
            } else if self.take("*)") {
                depth -= 1;
            } else {
                self.rest = &self.rest[next.len_utf8()..];
            }
            if depth == 0 {
                return Ok(());
            }
        }
        Err(opening.error("this comment is not closed").help("end it with *)"))
    }

    fn token(&mut self) -> Result<WolframToken> {
        if self.rest.is_empty() {
            Ok(WolframToken::End)
        } else if starts_with_digit(self.rest.strip_prefix('.').unwrap_or(self.rest)) {
            self.number()
        } else if let Some(operator) = self.operator() {
            Ok(WolframToken::Operator(operator))
        } else if self.take("#") {
            Ok(self.slot())
        } else if self.rest.starts_with('"') {
            self.string()
        } else {
            self.symbol_or_blank()
        }
    }

    fn operator(&mut self) -> Option<&'static str> {
        if let Some((NamedCharacter::Operator(operator), rest)) = named_character(self.rest) {
            self.rest = rest;
            return Some(operator);
        }
        // The point of `1/.5` belongs to the number.
        let rest = self.rest;
        let fits = |operator: &&str| {
            rest.strip_prefix(operator)
                .is_some_and(|after| !(operator.ends_with("/.") && starts_with_digit(after)))
        };
        let operator = OPERATORS.into_iter().find(fits)?;
        self.take(operator);
        Some(operator)
    }

    /// What follows a `#`.
    fn slot(&mut self) -> WolframToken {
        if self.take("#") {
            return WolframToken::SlotSequence(self.digits().parse().unwrap_or(1));
        }
        match self.name() {
            name if name.is_empty() => WolframToken::Slot(self.digits().parse().unwrap_or(1)),
            name => WolframToken::NamedSlot(name),
        }
    }

    /// Reads a point, unless it starts `..`.
    fn take_point(&mut self) -> bool {
        !self.rest.starts_with("..") && self.take(".")
    }

    /// A backslash keeps a quote from ending the string, and stays in it.
    fn string(&mut self) -> Result<WolframToken> {
        let (opening, text) = self.rest.split_at(1);
        let mut is_escaped = false;
        for (position, character) in text.char_indices() {
            if character == '"' && !is_escaped {
                self.rest = &text[position + 1..];
                return Ok(WolframToken::String(text[..position].to_owned()));
            }
            is_escaped = character == '\\' && !is_escaped;
        }
        Err(self.file.around(opening).error("this string is not closed"))
    }

    fn symbol_or_blank(&mut self) -> Result<WolframToken> {
        let first = &self.rest[..self.rest.ceil_char_boundary(1)];
        let name = self.name();
        let form = match self.take_while(|character| character == '_') {
            "" if !name.is_empty() => return Ok(WolframToken::Symbol(name)),
            "_" if self.take_point() => return Ok(WolframToken::OptionalBlank(name)),
            "_" => "Blank",
            "__" => "BlankSequence",
            "___" => "BlankNullSequence",
            _ => {
                let fault =
                    format!("`{first}` is outside the supported part of the Wolfram language");
                return Err(self.file.around(first).error(fault));
            }
        };
        Ok(WolframToken::Blank { name, form, head: self.name() })
    }

    /// `\[Lambda]` is read as λ, so that both spellings are one name.
    fn name(&mut self) -> String {
        let mut name = String::new();
        loop {
            if let Some((NamedCharacter::Letter(word), rest)) = named_character(self.rest) {
                name += &spell(word);
                self.rest = rest;
                continue;
            }
            let Some(next) = self.rest.chars().next() else { break };
            let may_start = next.is_alphabetic() || next == '$';
            let may_follow = !name.is_empty() && (next.is_ascii_digit() || next == '`');
            if !may_start && !may_follow {
                break;
            }
            name.push(next);
            self.rest = &self.rest[next.len_utf8()..];
        }
        if name == "π" { "Pi".into() } else { name }
    }

    /// `12`, `1.5`, `1.*^-3`; a mark of precision such as `` 1.5`20 `` is passed over.
    fn number(&mut self) -> Result<WolframToken> {
        let start = self.rest;
        self.digits();
        if self.take("^^") {
            self.take_while(|character| character.is_ascii_alphanumeric() || character == '.');
            return Err(self
                .file
                .around(self.since(start))
                .error("a number in another base is not supported")
                .help("write it in base 10"));
        }
        if self.take_point() {
            self.digits();
        }
        let mantissa = self.since(start);
        if self.take("`") {
            self.take_while(|character| matches!(character, '0'..='9' | '`' | '.'));
        }
        let exponent = if self.take("*^") { self.signed_digits() } else { "0" };
        let place = self.file.around(self.since(start));
        // The Wolfram language reads 1e-3 as 1·e − 3, which nobody means.
        let after_letter = self.rest.strip_prefix(['e', 'E', 'd', 'D']);
        if after_letter.is_some_and(|text| starts_with_digit(without_sign(text))) {
            return Err(place
                .error("this looks like a power of ten, but is a product in the Wolfram language")
                .help("write 1.*^-3 for 0.001, or put a space before the name"));
        }
        let value = decimal(&format!("{mantissa}e{exponent}"));
        value.map(WolframToken::Number).ok_or_else(|| place.error("this is not a usable number"))
    }

    fn signed_digits(&mut self) -> &'t str {
        let start = self.rest;
        self.rest = without_sign(start);
        self.digits();
        self.since(start)
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|character: char| character.is_ascii_digit())
}

fn without_sign(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lexemes(text: &str) -> Result<Vec<Lexeme>> {
        tokenize(&Span::whole("test", text))
    }

    #[test]
    fn each_kind_of_token_is_read() {
        let blank =
            WolframToken::Blank { name: "x".into(), form: "BlankSequence", head: "List".into() };
        for (text, token) in [
            ("2.5`20*^+2", WolframToken::Number(250.into())),
            (r#""a\"b""#, WolframToken::String(r#"a\"b"#.into())),
            (r"M$\[CapitalDelta]\[Mu]2", WolframToken::Symbol("M$Δμ2".into())),
            (r"\[ImaginaryI]", WolframToken::Symbol("I".into())),
            (r"\[Pi]", WolframToken::Symbol("Pi".into())),
            ("x__List", blank),
            ("#", WolframToken::Slot(1)),
            ("#2", WolframToken::Slot(2)),
            ("//.", WolframToken::Operator("//.")),
            (r"\[Rule]", WolframToken::Operator("->")),
        ] {
            let found = lexemes(text).unwrap().remove(0);
            assert_eq!(found.token, token);
            assert_eq!(found.span.text(), text);
        }
    }

    #[test]
    fn a_line_does_not_end_in_a_comment_or_after_a_backslash() {
        let found = lexemes("a (* é\n (* *) *) b \\\n c\n d").unwrap();
        assert!(found.iter().map(|lexeme| lexeme.span.text()).eq(["a", "b", "c", "d", ""]));
        assert!(
            found.iter().map(|lexeme| lexeme.starts_line).eq([false, false, false, true, false])
        );
    }

    #[test]
    fn faults_are_named() {
        for (text, phrase) in [
            ("(* (* *)", "comment is not closed"),
            (r#""a\""#, "string is not closed"),
            ("1.d-3", "power of ten"),
            ("1*^", "not a usable number"),
            ("a % b", "`%` is outside"),
            ("2^^101", "another base"),
        ] {
            let error = lexemes(text).err().unwrap().to_string();
            assert!(error.contains(phrase), "{text}: {error}");
        }
    }
}
