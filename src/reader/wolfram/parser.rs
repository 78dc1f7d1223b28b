//! Parses tokens into expressions, by precedence climbing.

use super::expression::{Expr, MAX_NESTING};
use super::lexer::{Lexeme, WolframToken, tokenize};
use super::operators::{
    ASSIGNMENT_PRECEDENCE, COMPARISON_PRECEDENCE, Grouping, INFIX_CALL_PRECEDENCE, Infix,
    JUXTAPOSITION, LOWEST_PRECEDENCE, SPAN_PRECEDENCE, infix, postfix, prefix,
};
use crate::error::{Error, Result, Span};

/// The expressions of a file. A line ends one, unless it is incomplete or inside brackets.
pub fn parse(file: &Span) -> Result<Vec<Expr>> {
    let mut parser =
        WolframParser { lexemes: tokenize(file)?, position: 0, open_brackets: 0, depth: 0 };
    let mut statements = Vec::new();
    while *parser.token() != WolframToken::End {
        statements.push(parser.expression(LOWEST_PRECEDENCE)?);
        if !parser.ends_statement() {
            return Err(parser.expected("an operator or a new line"));
        }
    }
    Ok(statements)
}

struct WolframParser {
    lexemes: Vec<Lexeme>,
    /// The index of the next lexeme.
    position: usize,
    open_brackets: usize,
    depth: usize,
}

impl WolframParser {
    fn token(&self) -> &WolframToken {
        &self.lexemes[self.position].token
    }

    /// The place of the next token.
    fn here(&self) -> Span {
        self.lexemes[self.position].span.clone()
    }

    /// The place of the last token that has been read.
    fn previous(&self) -> &Span {
        &self.lexemes[self.position - 1].span
    }

    fn since(&self, start: &Span) -> Span {
        start.to(self.previous())
    }

    fn is_at(&self, operator: &'static str) -> bool {
        *self.token() == WolframToken::Operator(operator)
    }

    /// Reads an operator, if it comes next.
    fn take(&mut self, operator: &'static str) -> bool {
        let found = self.is_at(operator);
        if found {
            self.position += 1;
        }
        found
    }

    fn ends_statement(&self) -> bool {
        let next = &self.lexemes[self.position];
        next.token == WolframToken::End || (self.open_brackets == 0 && next.starts_line)
    }

    fn expected(&self, what: &str) -> Error {
        let here = self.here();
        match self.token() {
            WolframToken::End => here.error(format!("expected {what}, but the text ends")),
            WolframToken::Operator("<<" | ">>") => here
                .error("a model file cannot read or write other files with `<<` and `>>`")
                .help("write Get[\"part.fr\"], or list several model files in `modelpath`"),
            _ => here.error(format!("expected {what}, found `{}`", here.text())),
        }
    }

    /// The operator that continues an expression.
    fn continuation(&self) -> Option<&'static str> {
        match self.token() {
            _ if self.ends_statement() => None,
            WolframToken::Operator("(" | "{" | "<|" | "√") => Some(JUXTAPOSITION),
            WolframToken::Operator(operator) => Some(operator),
            _ => Some(JUXTAPOSITION),
        }
    }

    /// An expression whose operators bind more tightly than `outer_precedence`.
    fn expression(&mut self, outer_precedence: u16) -> Result<Expr> {
        self.depth += 1;
        let start = self.here();
        if self.depth > MAX_NESTING {
            return Err(start.error(format!("this is nested more than {MAX_NESTING} deep")));
        }
        let mut left = self.operand()?;
        while let Some(operator) = self.continuation() {
            if let Some(postfix) =
                postfix(operator).filter(|found| found.precedence > outer_precedence)
            {
                self.position += 1;
                left = Expr::call(postfix.head, vec![left], &self.since(&start))?;
            } else if self.take("[") {
                left = Expr::apply(left, self.sequence(&["]"])?, &self.since(&start))?;
            } else if self.take("[[") {
                let mut arguments = vec![left];
                arguments.extend(self.sequence(&["]", "]"])?);
                left = Expr::call("Part", arguments, &self.since(&start))?;
            } else if operator == ";;" && SPAN_PRECEDENCE > outer_precedence {
                left = self.span(left, &start)?;
            } else if operator == "~" && INFIX_CALL_PRECEDENCE > outer_precedence {
                left = self.infix_call(left, &start)?;
            } else if operator == "="
                && ASSIGNMENT_PRECEDENCE > outer_precedence
                && self.lexemes[self.position + 1].token == WolframToken::Operator(".")
            {
                self.position += 2;
                left = Expr::call("Unset", vec![left], &self.since(&start))?;
            } else if let Some(infix) =
                infix(operator).filter(|found| found.precedence > outer_precedence)
            {
                left = self.chain(left, infix, &start)?;
            } else {
                break;
            }
        }
        self.depth -= 1;
        Ok(left)
    }

    /// `first ;; last ;; step`, from its first `;;` on. Without `last`, it runs to the end.
    fn span(&mut self, first: Expr, start: &Span) -> Result<Expr> {
        self.position += 1;
        let has_last = match self.token() {
            _ if self.ends_statement() => false,
            WolframToken::Operator(next) => matches!(*next, "(" | "{") || prefix(next).is_some(),
            _ => true,
        };
        let all = Expr::symbol("All", self.previous());
        let mut parts = vec![first, if has_last { self.expression(SPAN_PRECEDENCE)? } else { all }];
        if !self.ends_statement() && self.take(";;") {
            parts.push(self.expression(SPAN_PRECEDENCE)?);
        }
        Expr::call("Span", parts, &self.since(start))
    }

    /// `left ~f~ right` is `f[left, right]`.
    fn infix_call(&mut self, left: Expr, start: &Span) -> Result<Expr> {
        self.position += 1;
        let function = self.expression(INFIX_CALL_PRECEDENCE)?;
        if !self.take("~") {
            return Err(self.expected("the second `~` of a ~f~ b"));
        }
        let right = self.expression(INFIX_CALL_PRECEDENCE)?;
        Expr::apply(function, vec![left, right], &self.since(start))
    }

    /// Applies an infix operator to `first` and the next operand, or to all further operands if the
    /// operator is flat.
    fn chain(&mut self, first: Expr, chained: Infix, start: &Span) -> Result<Expr> {
        let mut operands = vec![first];
        while let Some(operator) = self.continuation()
            && infix(operator).is_some_and(|next| next.head == chained.head)
        {
            operands.push(self.right_operand(operator, chained)?);
            if chained.grouping != Grouping::Flat {
                break;
            }
        }
        let span = self.since(start);
        let next = self.continuation().and_then(infix);
        let is_comparison = |operator: Infix| operator.precedence == COMPARISON_PRECEDENCE;
        if is_comparison(chained) && next.is_some_and(is_comparison) {
            return Err(span
                .to(&self.here())
                .error("a chain of different comparisons is not supported")
                .help("write a < b && b <= c"));
        }
        match chained.head {
            // f @ x and x // f are f[x].
            "Prefix" => Expr::apply(operands.remove(0), operands, &span),
            "Postfix" => Expr::apply(operands.remove(1), operands, &span),
            head => Expr::call(head, operands, &span),
        }
    }

    /// Reads an operator and what follows it. `a - b` is a + (−1) b, and `a / b` is a b⁻¹.
    fn right_operand(&mut self, operator: &str, infix: Infix) -> Result<Expr> {
        let sign = self.here();
        if operator != JUXTAPOSITION {
            self.position += 1;
        }
        let is_closed = self.ends_statement()
            || matches!(self.token(), WolframToken::Operator(")" | "]" | "}" | "," | ";"));
        if operator == ";" && is_closed {
            return Ok(Expr::null(&sign));
        }
        let operand = match infix.grouping {
            Grouping::Right => self.expression(infix.precedence - 1)?,
            Grouping::Left | Grouping::Flat => self.expression(infix.precedence)?,
        };
        match operator {
            "-" => operand.negated(&sign, &self.since(&sign)),
            "/" => Expr::call("Power", vec![operand, Expr::number(-1, &sign)], &self.since(&sign)),
            _ => Ok(operand),
        }
    }

    /// Comma-separated expressions, up to the closing brackets. A missing one is `Null`.
    fn sequence(&mut self, closers: &[&'static str]) -> Result<Vec<Expr>> {
        self.open_brackets += 1;
        let opening = self.previous().clone();
        let mut items = Vec::new();
        let mut has_more = !self.is_at(closers[0]);
        while has_more {
            if self.is_at(",") || self.is_at(closers[0]) {
                items.push(Expr::null(&self.here()));
            } else {
                items.push(self.expression(LOWEST_PRECEDENCE)?);
            }
            has_more = self.take(",");
        }
        for closer in closers {
            if *self.token() == WolframToken::End {
                return Err(opening.error(format!("this bracket is not closed by `{closer}`")));
            }
            if !self.take(closer) {
                return Err(self.expected(&format!("`{closer}`")));
            }
        }
        self.open_brackets -= 1;
        Ok(items)
    }

    /// An atom, an expression in brackets, or one with a prefix.
    fn operand(&mut self) -> Result<Expr> {
        let start = self.here();
        if self.take("{") {
            Expr::list(self.sequence(&["}"])?, &self.since(&start))
        } else if self.take("(") {
            match &self.sequence(&[")"])?[..] {
                [inner] => Ok(inner.clone()),
                _ => Err(self.since(&start).error("parentheses hold one expression")),
            }
        } else if self.take("<|") {
            Expr::call("Association", self.sequence(&["|>"])?, &self.since(&start))
        } else if self.is_at(";;") {
            self.span(Expr::number(1, &start), &start)
        } else if let WolframToken::Operator(operator) = *self.token()
            && let Some(prefix) = prefix(operator)
        {
            self.position += 1;
            let operand = self.expression(prefix.precedence)?;
            let span = self.since(&start);
            match operator {
                "-" => operand.negated(&start, &span),
                "!!" => Expr::call("Not", vec![Expr::call("Not", vec![operand], &span)?], &span),
                _ => Expr::call(prefix.head, vec![operand], &span),
            }
        } else {
            self.single_token()
        }
    }

    fn single_token(&mut self) -> Result<Expr> {
        let span = &self.here();
        let expression = match self.token() {
            WolframToken::Number(value) => {
                Expr::number(value.clone(), span).decimal_if(span.text().contains(['.', '`']))
            }
            WolframToken::String(text) => Expr::string(text, span),
            WolframToken::Symbol(name) => Expr::symbol(name, span),
            WolframToken::Slot(number) => {
                Expr::call("Slot", vec![Expr::number(*number, span)], span)?
            }
            WolframToken::SlotSequence(number) => {
                Expr::call("SlotSequence", vec![Expr::number(*number, span)], span)?
            }
            WolframToken::NamedSlot(name) => {
                Expr::call("Slot", vec![Expr::string(name, span)], span)?
            }
            WolframToken::OptionalBlank(name) => {
                Expr::call("Optional", vec![blank(name, "Blank", "", span)?], span)?
            }
            WolframToken::Blank { name, form, head } => blank(name, form, head, span)?,
            WolframToken::Operator(_) | WolframToken::End => {
                return Err(self.expected("an expression"));
            }
        };
        self.position += 1;
        Ok(expression)
    }
}

/// `x_h` is `Pattern[x, Blank[h]]`.
fn blank(name: &str, form: &str, head: &str, span: &Span) -> Result<Expr> {
    let heads = if head.is_empty() { Vec::new() } else { vec![Expr::symbol(head, span)] };
    let blank = Expr::call(form, heads, span)?;
    if name.is_empty() {
        return Ok(blank);
    }
    Expr::call("Pattern", vec![Expr::symbol(name, span), blank], span)
}
