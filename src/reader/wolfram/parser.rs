//! Tokens to expressions, with the precedences of the Wolfram language.

use super::expression::{DEEPEST, Expr, Kind};
use super::lexer::{Lexeme, Token, tokenize};
use crate::error::{Error, Result, Span};

/// How a chain of one operator groups.
#[derive(Clone, Copy, PartialEq)]
enum Grouping {
    Left,
    Right,
    /// All operands become the arguments of one call.
    Flat,
}

const PRODUCT: u16 = 400;

fn infix(operator: &str) -> Option<(&'static str, u16, Grouping)> {
    use Grouping::{Flat, Left, Right};
    Some(match operator {
        ";" => ("CompoundExpression", 10, Flat),
        "=" => ("Set", 40, Right),
        ":=" => ("SetDelayed", 40, Right),
        "//" => ("Postfix", 70, Left),
        "+=" => ("AddTo", 100, Right),
        "-=" => ("SubtractFrom", 100, Right),
        "*=" => ("TimesBy", 100, Right),
        "/." => ("ReplaceAll", 110, Left),
        "//." => ("ReplaceRepeated", 110, Left),
        "->" => ("Rule", 120, Right),
        ":>" => ("RuleDelayed", 120, Right),
        "/;" => ("Condition", 130, Left),
        ":" => ("Pattern", 150, Left),
        "|" => ("Alternatives", 160, Flat),
        "||" => ("Or", 215, Flat),
        "&&" => ("And", 220, Flat),
        "∈" => ("Element", 250, Left),
        "===" => ("SameQ", 280, Flat),
        "=!=" => ("UnsameQ", 280, Flat),
        "==" => ("Equal", 290, Flat),
        "!=" => ("Unequal", 290, Flat),
        "<" => ("Less", 290, Flat),
        ">" => ("Greater", 290, Flat),
        "<=" => ("LessEqual", 290, Flat),
        ">=" => ("GreaterEqual", 290, Flat),
        "+" | "-" => ("Plus", 310, Flat),
        "*" | "/" => ("Times", PRODUCT, Flat),
        "." => ("Dot", 490, Flat),
        "^" => ("Power", 590, Right),
        "<>" => ("StringJoin", 600, Flat),
        "/@" => ("Map", 620, Right),
        "@@" => ("Apply", 620, Right),
        "@@@" => ("MapApply", 620, Right),
        "@" => ("Prefix", 640, Right),
        "?" => ("PatternTest", 680, Left),
        _ => return None,
    })
}

/// The expressions of a file. A line ends one, unless it is incomplete or inside brackets.
pub fn parse(file: &Span) -> Result<Vec<Expr>> {
    let mut parser = Parser { lexemes: tokenize(file)?, at: 0, brackets: 0, depth: 0 };
    let mut statements = Vec::new();
    while *parser.token() != Token::End {
        statements.push(parser.expression(0)?);
        if !parser.ends_statement() {
            return Err(parser.expected("an operator or a new line"));
        }
    }
    Ok(statements)
}

struct Parser {
    lexemes: Vec<Lexeme>,
    at: usize,
    brackets: usize,
    depth: usize,
}

impl Parser {
    fn token(&self) -> &Token {
        &self.lexemes[self.at].token
    }

    fn here(&self) -> Span {
        self.lexemes[self.at].span.clone()
    }

    fn since(&self, start: &Span) -> Span {
        start.to(&self.lexemes[self.at - 1].span)
    }

    fn take(&mut self, operator: &'static str) -> bool {
        let found = *self.token() == Token::Operator(operator);
        self.at += usize::from(found);
        found
    }

    fn ends_statement(&self) -> bool {
        *self.token() == Token::End || (self.brackets == 0 && self.lexemes[self.at].starts_line)
    }

    fn expected(&self, what: &str) -> Error {
        let here = self.here();
        match self.token() {
            Token::End => here.error(format!("expected {what}, but the text ends")),
            Token::Operator("<<" | ">>") => here
                .error("a model file cannot read or write other files")
                .help("list several model files in `modelpath`, apart by commas"),
            _ => here.error(format!("expected {what}, found `{}`", here.text())),
        }
    }

    /// The operator that continues an expression; a factor that follows stands for `*`.
    fn continuation(&self) -> Option<&'static str> {
        match self.token() {
            _ if self.ends_statement() => None,
            Token::Operator("(" | "{") => Some(" "),
            Token::Operator(operator) => Some(operator),
            _ => Some(" "),
        }
    }

    /// An expression whose operators bind more tightly than `floor`.
    fn expression(&mut self, floor: u16) -> Result<Expr> {
        self.depth += 1;
        let start = self.here();
        if self.depth > DEEPEST {
            return Err(start.error(format!("this is nested more than {DEEPEST} deep")));
        }
        let mut left = self.operand()?;
        while let Some(operator) = self.continuation() {
            let postfix = [
                ("&", "Function", 90),
                ("!", "Factorial", 610),
                ("++", "Increment", 660),
                ("'", "Derivative", 670),
            ];
            left = if let Some(&(_, head, _)) =
                postfix.iter().find(|p| p.0 == operator && p.2 > floor)
            {
                self.at += 1;
                Expr::call(head, vec![left], &self.since(&start))?
            } else if self.take("[") {
                Expr::apply(left, self.sequence(&["]"])?, &self.since(&start))?
            } else if self.take("[[") {
                Expr::call(
                    "Part",
                    [vec![left], self.sequence(&["]", "]"])?].concat(),
                    &self.since(&start),
                )?
            } else if let Some(found) =
                infix(if operator == " " { "*" } else { operator }).filter(|found| found.1 > floor)
            {
                self.chain(left, found, &start)?
            } else {
                break;
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn chain(
        &mut self,
        first: Expr,
        (head, precedence, grouping): (&str, u16, Grouping),
        start: &Span,
    ) -> Result<Expr> {
        let mut operands = vec![first];
        let continues = |operator: &&str| {
            infix(if *operator == " " { "*" } else { operator })
                .is_some_and(|found| found.0 == head)
        };
        while let Some(operator) = self.continuation().filter(continues) {
            let sign = self.here();
            self.at += usize::from(operator != " ");
            let is_closed = self.ends_statement()
                || matches!(self.token(), Token::Operator(")" | "]" | "}" | "," | ";"));
            let operand = match operator {
                ";" if is_closed => Expr::symbol("Null", &sign),
                _ => self.expression(precedence - u16::from(grouping == Grouping::Right))?,
            };
            let (minus_one, span) = (Expr::number(-1, &sign), self.since(&sign));
            operands.push(match operator {
                "-" => Expr::call("Times", vec![minus_one, operand], &span)?,
                "/" => Expr::call("Power", vec![operand, minus_one], &span)?,
                _ => operand,
            });
            if grouping != Grouping::Flat {
                break;
            }
        }
        match head {
            "Prefix" => Expr::apply(operands.remove(0), operands, &self.since(start)),
            "Postfix" => Expr::apply(operands.remove(1), operands, &self.since(start)),
            _ => Expr::call(head, operands, &self.since(start)),
        }
    }

    /// Expressions apart by commas, up to the closing brackets. A missing one is `Null`.
    fn sequence(&mut self, closers: &[&'static str]) -> Result<Vec<Expr>> {
        self.brackets += 1;
        let (opening, mut items) = (self.lexemes[self.at - 1].span.clone(), Vec::new());
        let is_at = |parser: &Self, operator| *parser.token() == Token::Operator(operator);
        let mut more = !is_at(self, closers[0]);
        while more {
            items.push(if is_at(self, ",") || is_at(self, closers[0]) {
                Expr::symbol("Null", &self.here())
            } else {
                self.expression(0)?
            });
            more = self.take(",");
        }
        if let Some(missing) = closers.iter().find(|closer| !self.take(closer)) {
            return Err(match self.token() {
                Token::End => opening.error(format!("this bracket is not closed by `{missing}`")),
                _ => self.expected(&format!("`{missing}`")),
            });
        }
        self.brackets -= 1;
        Ok(items)
    }

    fn operand(&mut self) -> Result<Expr> {
        let (token, span) = (self.token().clone(), self.here());
        if matches!(token, Token::End | Token::Operator(_))
            && !matches!(token, Token::Operator("(" | "{" | "-" | "+" | "!"))
        {
            return Err(self.expected("an expression"));
        }
        self.at += 1;
        match token {
            Token::Number(value) => Ok(Expr::number(value, &span)),
            Token::String(text) => Ok(Expr::atom(Kind::String(text.into()), &span)),
            Token::Symbol(name) => Ok(Expr::symbol(&name, &span)),
            Token::Slot(number) => Expr::call("Slot", vec![Expr::number(number, &span)], &span),
            Token::Blank { name, underscores, head } => {
                let head =
                    (!head.is_empty()).then(|| Expr::symbol(&head, &span)).into_iter().collect();
                let blank = Expr::call(
                    ["Blank", "BlankSequence", "BlankNullSequence"][underscores - 1],
                    head,
                    &span,
                )?;
                if name.is_empty() {
                    Ok(blank)
                } else {
                    Expr::call("Pattern", vec![Expr::symbol(&name, &span), blank], &span)
                }
            }
            Token::Operator("{") => Expr::call("List", self.sequence(&["}"])?, &self.since(&span)),
            Token::Operator("(") => match <[Expr; 1]>::try_from(self.sequence(&[")"])?) {
                Ok([inner]) => Ok(inner),
                Err(_) => Err(self.since(&span).error("parentheses hold one expression")),
            },
            Token::Operator("!") => {
                Expr::call("Not", vec![self.expression(230)?], &self.since(&span))
            }
            Token::Operator("+") => {
                Expr::call("Plus", vec![self.expression(480)?], &self.since(&span))
            }
            _ => Expr::call(
                "Times",
                vec![Expr::number(-1, &span), self.expression(480)?],
                &self.since(&span),
            ),
        }
    }
}
