//! The syntax shared by formulas and Lagrangian terms, with source positions.

use super::Rational;
use super::token::{Token, tokenize};
use crate::error::{Error, Result, Span};

#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Number(Rational),
    /// A name, with the indices written in brackets after it.
    Name(Span, Vec<Subscript>),
    Call(Span, Box<Expression>),
    Parentheses(Box<Expression>),
    Sum(Vec<(Sign, Expression)>),
    Product(Vec<(Operation, Expression)>),
    Power(Box<Expression>, Box<Expression>),
    /// `h.c.`, as a term of a sum.
    Conjugate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Times,
    Divide,
}

/// One index in brackets: a name, a number or `_`, or several of them in parentheses.
#[derive(Clone, Debug)]
pub enum Subscript {
    Single(Span),
    Tuple(Vec<Span>, Span),
}

impl Subscript {
    pub fn span(&self) -> &Span {
        match self {
            Self::Single(span) | Self::Tuple(_, span) => span,
        }
    }
}

/// Keeps the recursion within the stack.
const MAX_NESTING: usize = 100;

/// Tells whether a name stands for a field, or for something else that cannot be divided by.
type IsField<'a> = &'a dyn Fn(&Span) -> bool;

impl Expression {
    pub fn holds_field(&self, is_field: IsField<'_>) -> bool {
        match &self.form {
            Form::Number(_) | Form::Conjugate => false,
            Form::Name(name, _) => is_field(name),
            Form::Call(_, inner) | Form::Parentheses(inner) | Form::Power(inner, _) => {
                inner.holds_field(is_field)
            }
            Form::Sum(terms) => terms.iter().any(|(_, term)| term.holds_field(is_field)),
            Form::Product(factors) => factors.iter().any(|(_, one)| one.holds_field(is_field)),
        }
    }
}

pub fn parse(text: &Span) -> Result<Expression> {
    parse_with_fields(text, &|_| false)
}

/// A field cannot be in a denominator, so it ends one: `1/L bar(X) X` is (1/L) X̄X.
pub fn parse_with_fields(text: &Span, is_field: IsField<'_>) -> Result<Expression> {
    let mut parser = FormulaParser { tokens: tokenize(text)?, at: 0, depth: 0, is_field };
    let expression = parser.sum()?;
    match parser.token() {
        Token::End => Ok(expression),
        _ => Err(parser.expected("an operator or the end of the expression")),
    }
}

/// Recursive descent, with one method for each rule:
///
/// ```text
/// sum     = [sign] product {sign product}
/// product = power {["*" | "/"] power}
/// power   = sign power | atom ["^" power]
/// atom    = number | "h.c." | name "(" sum ")" | name ["[" subscripts "]"] | "(" sum ")"
/// ```
struct FormulaParser<'a> {
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
    is_field: IsField<'a>,
}

impl FormulaParser<'_> {
    fn token(&self) -> &Token {
        let (token, _) = &self.tokens[self.at];
        token
    }

    fn here(&self) -> Span {
        let (_, span) = &self.tokens[self.at];
        span.clone()
    }

    /// The place of the last token taken.
    fn previous(&self) -> &Span {
        let (_, span) = &self.tokens[self.at - 1];
        span
    }

    /// From `start` to the last token taken.
    fn since(&self, start: &Span) -> Span {
        start.to(self.previous())
    }

    fn take(&mut self, mark: char) -> bool {
        let found = *self.token() == Token::Mark(mark);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        let here = self.here();
        here.error(match self.token() {
            Token::End => format!("expected {what}, but the expression ends"),
            _ => format!("expected {what}, found `{}`", here.text()),
        })
    }

    fn sign(&mut self) -> Option<Sign> {
        if self.take('+') { Some(Sign::Plus) } else { self.take('-').then_some(Sign::Minus) }
    }

    fn sum(&mut self) -> Result<Expression> {
        let start = self.here();
        let mut terms = vec![(self.sign().unwrap_or(Sign::Plus), self.product()?)];
        while let Some(sign) = self.sign() {
            terms.push((sign, self.product()?));
        }
        if let [(Sign::Plus, _)] = terms[..] {
            let (_, only) = terms.remove(0);
            return Ok(only);
        }
        Ok(Expression { form: Form::Sum(terms), span: self.since(&start) })
    }

    fn product(&mut self) -> Result<Expression> {
        let start = self.here();
        let mut factors = vec![(Operation::Times, self.power()?)];
        loop {
            let operation = match self.token() {
                Token::Mark('*') => Operation::Times,
                Token::Mark('/') => Operation::Divide,
                Token::Number(_) | Token::Name | Token::Mark('(') => {
                    let next = self.juxtaposed(&factors[factors.len() - 1])?;
                    factors.push((Operation::Times, next));
                    continue;
                }
                _ => break,
            };
            self.at += 1;
            factors.push((operation, self.power()?));
        }
        if factors.len() == 1 {
            let (_, only) = factors.remove(0);
            return Ok(only);
        }
        Ok(Expression { form: Form::Product(factors), span: self.since(&start) })
    }

    /// A space multiplies, except where a reader could take it for something else.
    fn juxtaposed(&mut self, (operation, last): &(Operation, Expression)) -> Result<Expression> {
        let follows_number = matches!(last.form, Form::Number(_)) && *operation == Operation::Times;
        if follows_number && matches!(self.token(), Token::Number(_)) {
            return Err(self.expected("an operator between two numbers"));
        }
        let start = self.here();
        let next = self.power()?;
        if *operation == Operation::Divide && !next.holds_field(self.is_field) {
            return Err(last
                .span
                .to(&start)
                .error("it is unclear where this denominator ends")
                .help("write a/(b c) to divide by both, or a/b * c to multiply by c"));
        }
        Ok(next)
    }

    fn power(&mut self) -> Result<Expression> {
        let start = self.here();
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(start
                .error(format!("the expression is nested more than {MAX_NESTING} deep"))
                .help("write it with fewer parentheses"));
        }
        let form = match self.sign() {
            Some(sign) => Form::Sum(vec![(sign, self.power()?)]),
            None => {
                let base = Expression { form: self.atom()?, span: self.since(&start) };
                if self.take('^') {
                    Form::Power(base.into(), self.power()?.into())
                } else {
                    base.form
                }
            }
        };
        self.depth -= 1;
        Ok(Expression { form, span: self.since(&start) })
    }

    fn atom(&mut self) -> Result<Form> {
        let (token, span) = self.tokens[self.at].clone();
        if matches!(token, Token::End | Token::Mark(_)) && token != Token::Mark('(') {
            return Err(self.expected("a number, a name or `(`"));
        }
        self.at += 1;
        Ok(match token {
            Token::Number(value) => Form::Number(value),
            Token::Conjugate => Form::Conjugate,
            // Only a parenthesis that touches the name makes a call; after a space it multiplies.
            Token::Name if self.here().range.start == span.range.end && self.take('(') => {
                Form::Call(span, self.enclosed()?)
            }
            Token::Name if self.take('[') => Form::Name(span, self.list(']', Self::subscript)?),
            Token::Name => Form::Name(span, Vec::new()),
            _ => Form::Parentheses(self.enclosed()?),
        })
    }

    fn enclosed(&mut self) -> Result<Box<Expression>> {
        let inner = self.sum()?;
        self.expect(')')?;
        Ok(inner.into())
    }

    fn list<T>(&mut self, close: char, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(',') {
            items.push(item(self)?);
        }
        self.expect(close)?;
        Ok(items)
    }

    fn subscript(&mut self) -> Result<Subscript> {
        let start = self.here();
        if self.take('(') {
            return Ok(Subscript::Tuple(self.list(')', Self::index)?, self.since(&start)));
        }
        self.index().map(Subscript::Single)
    }

    fn index(&mut self) -> Result<Span> {
        if !matches!(self.token(), Token::Name | Token::Number(_)) {
            return Err(self.expected("an index: a name, a number or `_`"));
        }
        self.at += 1;
        Ok(self.previous().clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(text: &str) -> Form {
        parse(&Span::whole("test", text)).unwrap().form
    }

    #[test]
    fn a_space_turns_a_call_into_a_product() {
        assert!(matches!(form("f(x)"), Form::Call(..)));
        assert!(matches!(form("f (x)"), Form::Product(_)));
    }

    #[test]
    fn subscripts_keep_their_places() {
        let Form::Name(_, subscripts) = form("six[_, (i, 2)]") else { panic!("not a name") };
        let texts: Vec<&str> = subscripts.iter().map(|index| index.span().text()).collect();
        assert_eq!(texts, ["_", "(i, 2)"]);
    }
}
