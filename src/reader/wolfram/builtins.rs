//! Built-in functions of evaluated arguments: arithmetic, logic and lists.
//!
//! Sums and products keep the order in which they are written. What is not listed here stays
//! as it is, and is refused if it reaches the Lagrangian.

use std::cmp::Ordering;

use super::pattern::head as head_of;
use super::{Evaluator, Expr, Kind};
use crate::algebra::Rational;
use crate::error::{Result, Span};

/// A zero that stays in a sum, so that `List @@ Expand[x]` gives terms even if there is one.
pub const EMPTY_TERM: &str = "Thermscan$Zero";
const MOST_REPEATS: usize = 100;

fn list(items: Vec<Expr>, span: &Span) -> Result<Option<Expr>> {
    Expr::call("List", items, span).map(Some)
}

fn arguments(expression: &Expr) -> Option<&[Expr]> {
    if let Kind::Call(_, arguments) = expression.kind() { Some(arguments) } else { None }
}

fn flattened(head: &str, items: &[Expr], flat: &mut Vec<Expr>) {
    for item in items {
        match item.arguments_of(head) {
            Some(inner) => flattened(head, inner, flat),
            None => flat.push(item.clone()),
        }
    }
}

/// Refuses numbers whose digits could fill the memory.
fn bounded(value: Rational, span: &Span) -> Result<Rational> {
    let digits = Rational::from(value.numerator().abs() * value.denominator()).to_f64();
    if digits < 1e300 { Ok(value) } else { Err(span.error("this number has too many digits")) }
}

impl Evaluator {
    /// `None` if the call stays as it is.
    pub(super) fn builtin(
        &mut self,
        head: &str,
        values: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        self.spend(
            values.iter().map(|value| arguments(value).map_or(0, <[Expr]>::len)).sum(),
            span,
        )?;
        if let Some(result) = self.arithmetic(head, values, span)? {
            return Ok(Some(result));
        }
        match self.predicate(head, values)? {
            Some(truth) => Ok(Some(Expr::boolean(truth, span))),
            None => self.structural(head, values, span),
        }
    }

    fn arithmetic(&mut self, head: &str, values: &[Expr], span: &Span) -> Result<Option<Expr>> {
        let call = |head: &str, arguments: Vec<Expr>| Expr::call(head, arguments, span);
        let number = |value: Rational| Ok(Some(Expr::number(bounded(value, span)?, span)));
        if let ("Plus" | "Times", Some(items)) =
            (head, values.iter().find_map(|value| value.arguments_of("List")))
        {
            // Arithmetic on lists goes item by item.
            if values.iter().any(|value| {
                value.arguments_of("List").is_some_and(|other| other.len() != items.len())
            }) {
                return Err(span.error("these lists differ in length"));
            }
            self.spend(items.len() * values.len(), span)?;
            let at = |i: usize| {
                values
                    .iter()
                    .map(|value| {
                        value.arguments_of("List").map_or(value, |items| &items[i]).clone()
                    })
                    .collect()
            };
            return list(
                (0..items.len())
                    .map(|i| self.evaluate(&call(head, at(i))?))
                    .collect::<Result<_>>()?,
                span,
            );
        }
        match (head, values) {
            ("Plus" | "Times", _) => combine(head, values, span).map(Some),
            ("Subtract", [left, right]) => self
                .evaluate(&call(
                    "Plus",
                    vec![left.clone(), call("Times", vec![Expr::number(-1, span), right.clone()])?],
                )?)
                .map(Some),
            ("Power", [base, power]) => match (base.rational(), power.integer()) {
                (Some(base), Some(..0)) if base.is_zero() => Err(span.error("division by zero")),
                (Some(base), Some(power @ -400..=400)) => number(
                    if power < 0 { base.inv() } else { base.clone() }.pow(power.unsigned_abs()),
                ),
                (_, Some(1)) => Ok(Some(base.clone())),
                _ => Ok(None),
            },
            ("Factorial", [n]) if let Some(n @ 0..=20) = n.integer() => {
                number((1..=n).product::<i64>().into())
            }
            ("Mod", [a, b]) if let (Some(a), Some(b @ 1..)) = (a.integer(), b.integer()) => {
                number(a.rem_euclid(b).into())
            }
            ("KroneckerDelta" | "IndexDelta", [a, b])
                if a.rational().is_some() && b.rational().is_some() =>
            {
                number(i64::from(a == b).into())
            }
            ("Total", [items]) if let Some(items) = items.arguments_of("List") => {
                self.evaluate(&call("Plus", items.to_vec())?).map(Some)
            }
            ("Dot", [left, right, rest @ ..])
                if left.arguments_of("List").is_some() && right.arguments_of("List").is_some() =>
            {
                let product = matrix_product(left, right, span)?;
                self.evaluate(&if rest.is_empty() {
                    product
                } else {
                    call("Dot", [&[product], rest].concat())?
                })
                .map(Some)
            }
            ("Expand", [sum]) if sum.arguments_of("List").is_none() => {
                let terms = self.terms(sum)?.into_iter().chain([Expr::symbol(EMPTY_TERM, span)]);
                call("Plus", terms.collect()).map(Some)
            }
            ("Expand" | "Simplify" | "FullSimplify" | "Evaluate" | "Identity", [value]) => {
                Ok(Some(value.clone()))
            }
            _ => Ok(None),
        }
    }

    /// The terms of a sum, with products of sums multiplied out.
    fn terms(&mut self, expression: &Expr) -> Result<Vec<Expr>> {
        match expression.parts() {
            Some(("Plus", summands)) => Ok(summands
                .iter()
                .map(|summand| self.terms(summand))
                .collect::<Result<Vec<_>>>()?
                .concat()),
            Some(("Times", factors)) => {
                let mut products = vec![Vec::new()];
                for factor in factors {
                    let terms = self.terms(factor)?;
                    self.spend(products.len() * terms.len() * factors.len(), expression.span())?;
                    products = products
                        .iter()
                        .flat_map(|left| {
                            terms
                                .iter()
                                .map(|term| [&left[..], std::slice::from_ref(term)].concat())
                        })
                        .collect();
                }
                products
                    .iter()
                    .map(|factors| combine("Times", factors, expression.span()))
                    .collect()
            }
            _ if expression.name() == Some(EMPTY_TERM) => Ok(Vec::new()),
            _ => Ok(vec![expression.clone()]),
        }
    }

    fn predicate(&mut self, head: &str, values: &[Expr]) -> Result<Option<bool>> {
        let truths = || values.iter().map(Expr::truth);
        let ordered = |allowed: &[Ordering]| {
            let numbers: Vec<&Rational> =
                values.iter().map(Expr::rational).collect::<Option<_>>()?;
            Some(numbers.windows(2).all(|pair| allowed.contains(&pair[0].cmp(pair[1]))))
        };
        let is_plain = |value: &Expr| {
            value.rational().is_some()
                || value.truth().is_some()
                || matches!(value.kind(), Kind::String(_))
        };
        let mut compare = |left: &Expr, right: &Expr| {
            self.spend(left.size(), left.span()).map(|()| left == right)
        };
        Ok(match (head, values) {
            ("Not", [value]) => value.truth().map(|truth| !truth),
            ("And" | "Or", _) if truths().any(|truth| truth == Some(head == "Or")) => {
                Some(head == "Or")
            }
            ("And" | "Or", _) => truths().all(|truth| truth.is_some()).then_some(head == "And"),
            ("TrueQ", [value]) => Some(value.truth() == Some(true)),
            ("SameQ" | "UnsameQ", [left, right]) => {
                Some(compare(left, right)? == (head == "SameQ"))
            }
            ("Equal" | "Unequal", [left, right]) => {
                let same = compare(left, right)?;
                (same || (is_plain(left) && is_plain(right))).then_some(same == (head == "Equal"))
            }
            ("Less", _) => ordered(&[Ordering::Less]),
            ("Greater", _) => ordered(&[Ordering::Greater]),
            ("LessEqual", _) => ordered(&[Ordering::Less, Ordering::Equal]),
            ("GreaterEqual", _) => ordered(&[Ordering::Greater, Ordering::Equal]),
            ("NumericQ" | "NumberQ", [value]) => Some(value.rational().is_some()),
            ("IntegerQ", [value]) => Some(value.integer().is_some()),
            ("MatchQ", [value, pattern]) => Some(self.is_match(pattern, value)?),
            _ => None,
        })
    }

    fn structural(&mut self, head: &str, values: &[Expr], span: &Span) -> Result<Option<Expr>> {
        let apply = |function: &Expr, arguments: &[Expr]| {
            Expr::apply(function.clone(), arguments.to_vec(), span)
        };
        let text = |value: &Expr| match value.kind() {
            Kind::String(text) | Kind::Symbol(text) => Some(text.to_string()),
            _ => value.integer().map(|integer| integer.to_string()),
        };
        let result = match (head, values) {
            ("ReplaceAll", [value, rules]) => return self.replace_all(value, rules).map(Some),
            ("ReplaceRepeated", [value, rules]) => {
                return self.replace_repeatedly(value, rules).map(Some);
            }
            ("Range", bounds) => {
                return self.range(bounds, span)?.map_or(Ok(None), |items| list(items, span));
            }
            ("Array", [function, count])
                if let Some(indices) = self.range(std::slice::from_ref(count), span)? =>
            {
                Expr::call("Map", vec![function.clone(), Expr::call("List", indices, span)?], span)?
            }
            ("Map" | "MapApply", [function, value])
                if let Kind::Call(outer, items) = value.kind() =>
            {
                let each = |item: &Expr| match arguments(item).filter(|_| head == "MapApply") {
                    Some(inner) => apply(function, inner),
                    None => apply(function, std::slice::from_ref(item)),
                };
                Expr::apply(outer.clone(), items.iter().map(each).collect::<Result<_>>()?, span)?
            }
            // The other heads stand for sums that FeynRules would have written out by now.
            ("Apply", [function, value])
                if let Some(("List" | "Plus" | "Times" | "Dot", items)) = value.parts() =>
            {
                apply(function, items)?
            }
            ("Join", _)
                if let Some(lists) =
                    values.iter().map(|v| v.arguments_of("List")).collect::<Option<Vec<_>>>() =>
            {
                return list(lists.concat(), span);
            }
            ("Append", [items, item]) if let Some(items) = items.arguments_of("List") => {
                return list([items, std::slice::from_ref(item)].concat(), span);
            }
            ("Flatten", [value]) if value.arguments_of("List").is_some() => {
                let mut flat = Vec::new();
                self.spend(value.size(), span)?;
                flattened("List", values, &mut flat);
                return list(flat, span);
            }
            ("Length", [value]) => {
                Expr::number(arguments(value).map_or(0, <[Expr]>::len) as i64, span)
            }
            ("Head", [value]) => head_of(value),
            ("First" | "Last", [value]) => {
                return Ok(part(value, &Expr::number(if head == "First" { 1 } else { -1 }, span)));
            }
            ("Part", [value, indices @ ..]) => {
                return Ok(indices
                    .iter()
                    .try_fold(value.clone(), |value, index| part(&value, index)));
            }
            ("ToString" | "StringJoin", _)
                if let Some(joined) = values.iter().map(text).collect::<Option<String>>() =>
            {
                self.spend(joined.len(), span)?;
                Expr::atom(Kind::String(joined.into()), span)
            }
            ("Symbol" | "ToExpression", [value])
                if let Some(name) =
                    text(value).filter(|name| name.chars().all(char::is_alphanumeric)) =>
            {
                Expr::symbol(&name, span)
            }
            _ => return Ok(None),
        };
        self.evaluate(&result).map(Some)
    }

    fn replace_repeatedly(&mut self, value: &Expr, rules: &Expr) -> Result<Expr> {
        let mut current = value.clone();
        for _ in 0..MOST_REPEATS {
            let next = self.replace_all(&current, rules)?;
            if next == current {
                return Ok(next);
            }
            current = next;
        }
        Err(rules
            .span()
            .error(format!("these rules still change the expression after {MOST_REPEATS} rounds")))
    }
}

/// One item of a list, counted from 1, or from the end if negative.
fn part(value: &Expr, index: &Expr) -> Option<Expr> {
    let (items, index) = (value.arguments_of("List")?, index.integer()?);
    items
        .get(usize::try_from(if index < 0 { items.len() as i64 + index } else { index - 1 }).ok()?)
        .cloned()
}

/// A sum or a product, flattened and with its numbers gathered in front.
fn combine(head: &str, values: &[Expr], span: &Span) -> Result<Expr> {
    let (is_sum, mut flat) = (head == "Plus", Vec::new());
    flattened(head, values, &mut flat);
    let neutral = Rational::from(i64::from(!is_sum));
    let mut numbers = flat.iter().filter_map(Expr::rational);
    let number = numbers.try_fold(neutral.clone(), |total, next| {
        bounded(if is_sum { total + next } else { total * next }, span)
    })?;
    flat.retain(|item| item.rational().is_none() && (is_sum || !number.is_zero()));
    if number != neutral || flat.is_empty() {
        flat.insert(0, Expr::number(number, span));
    }
    if flat.len() == 1 { Ok(flat.remove(0)) } else { Expr::call(head, flat, span) }
}

/// The product of two vectors or matrices, not yet evaluated.
fn matrix_product(left: &Expr, right: &Expr, span: &Span) -> Result<Expr> {
    let (rows, others) = (left.items(), right.items());
    if rows.first().is_some_and(|row| row.arguments_of("List").is_some()) {
        return Expr::call(
            "List",
            rows.iter()
                .map(|row| Expr::call("Dot", vec![row.clone(), right.clone()], span))
                .collect::<Result<_>>()?,
            span,
        );
    }
    if rows.len() != others.len() {
        return Err(span.error("these lists differ in length"));
    }
    Expr::call(
        "Plus",
        rows.into_iter()
            .zip(others)
            .map(|(a, b)| Expr::call("Times", vec![a, b], span))
            .collect::<Result<_>>()?,
        span,
    )
}
