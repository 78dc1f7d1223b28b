//! The expressions of Python that a UFO model holds, in its files and in its formulas. Nothing is run.

use std::borrow::Cow;

use crate::error::{Error, Result, Span};

/// Keeps the recursion within the stack.
const MAX_NESTING: usize = 100;

#[derive(Debug)]
pub struct Expression<'t> {
    /// A slice of the text that was parsed.
    pub text: &'t str,
    pub form: Form<'t>,
}

#[derive(Debug)]
pub enum Form<'t> {
    /// Such as `2.`, `1e-3` or `1j`.
    Number,
    /// What stands between the quotes. It is borrowed unless it spans several lines or literals.
    Text(Cow<'t, str>),
    /// With its dots, as in `Param.MZ`.
    Name,
    Call(Call<'t>),
    /// A list or a tuple.
    List(Vec<Expression<'t>>),
    Dictionary(Vec<[Expression<'t>; 2]>),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(bool, Expression<'t>)>),
    /// Each factor, and whether it divides.
    Product(Vec<(bool, Expression<'t>)>),
    Power(Box<[Expression<'t>; 2]>),
    Comparison(&'static str, Box<[Expression<'t>; 2]>),
    /// The a, c and b of `a if c else b`.
    Conditional(Box<[Expression<'t>; 3]>),
}

#[derive(Debug)]
pub struct Call<'t> {
    pub function: &'t str,
    pub arguments: Vec<Expression<'t>>,
    pub keywords: Vec<(&'t str, Expression<'t>)>,
}

/// Reads a text that is one expression.
pub fn parse(text: &Span) -> Result<Expression<'_>> {
    let mut parser = PythonParser { brackets: 1, ..PythonParser::new(text) };
    let expression = parser.expression()?;
    if parser.rest().is_empty() { Ok(expression) } else { Err(parser.expected("an operator")) }
}

/// Recursive descent, with Python's precedence.
pub struct PythonParser<'t> {
    span: &'t Span,
    /// What has not been read.
    unread: &'t str,
    /// The same before any blanks were skipped.
    after_token: &'t str,
    /// How many are open. A line break ends a statement only outside them.
    brackets: usize,
    depth: usize,
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl<'t> PythonParser<'t> {
    pub fn new(span: &'t Span) -> Self {
        Self { span, unread: span.text(), after_token: span.text(), brackets: 0, depth: 0 }
    }

    /// What follows the blanks and comments.
    pub fn rest(&mut self) -> &'t str {
        loop {
            let is_blank = |one: char| one.is_whitespace() && (one != '\n' || self.brackets > 0);
            self.unread = self.unread.trim_start_matches(is_blank);
            if self.unread.starts_with('#') {
                self.unread = self.unread.trim_start_matches(|one| one != '\n');
            } else if let Some(rest) = self.unread.strip_prefix("\\\n") {
                self.unread = rest;
            } else {
                return self.unread;
            }
        }
    }

    fn advance(&mut self, length: usize) -> &'t str {
        let (taken, unread) = self.unread.split_at(length);
        [self.unread, self.after_token] = [unread; 2];
        taken
    }

    pub fn take(&mut self, mark: &str) -> bool {
        let is_there = self.rest().starts_with(mark);
        if is_there {
            self.advance(mark.len());
        }
        is_there
    }

    /// Takes a word unless it only begins a longer one.
    pub fn take_word(&mut self, word: &str) -> bool {
        self.rest().strip_prefix(word).is_some_and(|rest| !rest.starts_with(is_in_name))
            && self.take(word)
    }

    fn expect(&mut self, mark: &str) -> Result<()> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    pub fn expected(&mut self, what: &str) -> Error {
        let rest = self.rest();
        let next = &rest[..rest.chars().next().map_or(0, char::len_utf8)];
        self.span.around(next).error(match next {
            "" | "\n" => format!("expected {what}, but the line ends"),
            _ => format!("expected {what}, found `{next}`"),
        })
    }

    /// Gives a form the text from `start` to what has been read.
    fn since(&self, start: &'t str, form: Form<'t>) -> Expression<'t> {
        Expression { text: &start[..start.len() - self.after_token.len()], form }
    }

    /// Parses something one level deeper.
    fn nested(&mut self, parse: fn(&mut Self) -> Result<Expression<'t>>) -> Result<Expression<'t>> {
        if self.depth >= MAX_NESTING {
            let place = self.span.around(&self.rest()[..0]);
            return Err(place
                .error(format!("this expression is nested more than {MAX_NESTING} deep"))
                .help("write a part of it as a parameter of its own"));
        }
        self.depth += 1;
        let expression = parse(self);
        self.depth -= 1;
        expression
    }

    pub fn expression(&mut self) -> Result<Expression<'t>> {
        let start = self.rest();
        let value = self.comparison()?;
        if !self.take_word("if") {
            return Ok(value);
        }
        let condition = self.comparison()?;
        self.expect("else")?;
        let otherwise = self.nested(Self::expression)?;
        Ok(self.since(start, Form::Conditional(Box::new([value, condition, otherwise]))))
    }

    fn comparison(&mut self) -> Result<Expression<'t>> {
        let start = self.rest();
        let left = self.sum()?;
        match ["==", "!=", "<=", ">=", "<", ">"].into_iter().find(|mark| self.take(mark)) {
            Some(mark) => {
                let sides = Box::new([left, self.sum()?]);
                Ok(self.since(start, Form::Comparison(mark, sides)))
            }
            None => Ok(left),
        }
    }

    fn sum(&mut self) -> Result<Expression<'t>> {
        self.chain(["+", "-"], Self::product, Form::Sum)
    }

    fn product(&mut self) -> Result<Expression<'t>> {
        self.chain(["*", "/"], Self::signed, Form::Product)
    }

    /// Operands that are joined by an operation or by its inverse.
    fn chain(
        &mut self,
        [operation, inverse]: [&str; 2],
        operand: fn(&mut Self) -> Result<Expression<'t>>,
        form: fn(Vec<(bool, Expression<'t>)>) -> Form<'t>,
    ) -> Result<Expression<'t>> {
        let start = self.rest();
        let first = operand(self)?;
        if !self.rest().starts_with(operation) && !self.rest().starts_with(inverse) {
            return Ok(first);
        }
        let mut operands = vec![(false, first)];
        loop {
            let is_inverse = self.take(inverse);
            if !is_inverse && !self.take(operation) {
                return Ok(self.since(start, form(operands)));
            }
            operands.push((is_inverse, operand(self)?));
        }
    }

    fn signed(&mut self) -> Result<Expression<'t>> {
        let start = self.rest();
        let is_negative = self.take("-");
        if is_negative || self.take("+") {
            let operand = self.nested(Self::signed)?;
            return Ok(self.since(start, Form::Sum(vec![(is_negative, operand)])));
        }
        let base = self.nested(Self::atom)?;
        if !self.take("**") {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        Ok(self.since(start, Form::Power(Box::new([base, exponent]))))
    }

    fn atom(&mut self) -> Result<Expression<'t>> {
        let start = self.rest();
        let form = if start.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            self.advance(length_of_number(start));
            Form::Number
        } else if self.starts_text() {
            Form::Text(self.texts()?)
        } else if start.starts_with(is_in_name) {
            let name = self
                .advance(start.find(|one| !is_in_name(one) && one != '.').unwrap_or(start.len()));
            if !self.take("(") {
                return Ok(Expression { text: name, form: Form::Name });
            }
            Form::Call(self.call(name)?)
        } else if self.take("(") {
            let mut items = self.items(")", Self::expression)?;
            if items.len() == 1 {
                return Ok(items.remove(0));
            }
            Form::List(items)
        } else if self.take("[") {
            Form::List(self.items("]", Self::expression)?)
        } else if self.take("{") {
            Form::Dictionary(self.items("}", |parser| {
                let key = parser.expression()?;
                parser.expect(":")?;
                Ok([key, parser.expression()?])
            })?)
        } else {
            return Err(self.expected("a number, a name, a string or a bracket"));
        };
        Ok(self.since(start, form))
    }

    /// What follows an opening bracket, up to the closing one.
    fn items<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.brackets += 1;
        let mut items = Vec::new();
        while !self.rest().starts_with(close) {
            items.push(item(self)?);
            if !self.take(",") {
                break;
            }
        }
        self.expect(close)?;
        self.brackets -= 1;
        Ok(items)
    }

    fn call(&mut self, function: &'t str) -> Result<Call<'t>> {
        let mut call = Call { function, arguments: Vec::new(), keywords: Vec::new() };
        let argument = |parser: &mut Self| {
            let first = parser.expression()?;
            match matches!(first.form, Form::Name) && parser.take("=") {
                true => Ok((Some(first.text), parser.expression()?)),
                false => Ok((None, first)),
            }
        };
        for (keyword, value) in self.items(")", argument)? {
            match keyword {
                Some(keyword) => call.keywords.push((keyword, value)),
                None => call.arguments.push(value),
            }
        }
        Ok(call)
    }

    fn starts_text(&mut self) -> bool {
        let rest = self.rest();
        rest.strip_prefix(['r', 'u']).unwrap_or(rest).starts_with(['\'', '"'])
    }

    /// Strings that stand side by side are one. Escapes stay as they are, apart from that of a line break.
    fn texts(&mut self) -> Result<Cow<'t, str>> {
        let mut whole = Cow::Borrowed("");
        while self.starts_text() {
            let _ = self.take("r") || self.take("u");
            let quote =
                ["'''", "\"\"\"", "'", "\""].into_iter().find(|one| self.unread.starts_with(one));
            let quote = quote.expect("a string starts here");
            let opening = self.advance(quote.len());
            let bytes = self.unread.as_bytes();
            let mut end = 0;
            while !bytes[end..].starts_with(quote.as_bytes()) {
                if end == bytes.len() || (bytes[end] == b'\n' && quote.len() == 1) {
                    return Err(self.span.around(opening).error("this string does not end"));
                }
                end = bytes.len().min(end + 1 + usize::from(bytes[end] == b'\\'));
            }
            let text = self.advance(end);
            self.advance(quote.len());
            whole = match whole.is_empty() && !text.contains("\\\n") {
                true => text.into(),
                false => (whole.into_owned() + &text.replace("\\\n", "")).into(),
            };
        }
        Ok(whole)
    }
}

fn length_of_number(text: &str) -> usize {
    let bytes = text.as_bytes();
    let continues = |&at: &usize| match bytes[at] {
        b'+' | b'-' => matches!(bytes[at - 1], b'e' | b'E'),
        byte => byte.is_ascii_digit() || b".eEjJ".contains(&byte),
    };
    (0..bytes.len()).take_while(continues).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sign_binds_less_than_a_power() {
        let text = Span::whole("test", "-a**-2 # comment");
        let Form::Sum(terms) = parse(&text).unwrap().form else { panic!("not a sign") };
        assert!(matches!(terms[..], [(true, Expression { text: "a**-2", form: Form::Power(_) })]));
    }

    #[test]
    fn strings_are_joined_across_lines() {
        let text = Span::whole("test", "('f(1,\\\n2' \n \",3)\")");
        assert!(matches!(parse(&text).unwrap().form, Form::Text(text) if text == "f(1,2,3)"));
    }

    #[test]
    fn broken_or_deep_expressions_are_refused() {
        for text in
            ["", "a +", "'open", "'a\\", "f(a b)", "{1}", &"(".repeat(9999), &"-".repeat(9999)]
        {
            assert!(parse(&Span::whole("test", text)).is_err(), "{text}");
        }
    }
}
