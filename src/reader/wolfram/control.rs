//! Forms that decide themselves when their arguments are evaluated: assignments, scopes and loops.

use std::rc::Rc;

use super::evaluate::root_symbol;
use super::{Evaluator, Expr, Kind};
use crate::algebra::Rational;
use crate::error::{Result, Span};

/// A local variable, and its first value if it has one.
type Local = (Rc<str>, Option<Expr>);

impl Evaluator {
    /// `None` if `head` is not one of these forms.
    pub(super) fn control(
        &mut self,
        head: &str,
        arguments: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        let call = |head: &str, arguments: Vec<Expr>| Expr::call(head, arguments, span);
        let updated = |target: &Expr, head: &str, value: Expr| {
            call("Set", vec![target.clone(), call(head, vec![target.clone(), value])?])
        };
        Ok(Some(match (head, arguments) {
            ("CompoundExpression", [earlier @ .., last]) => {
                self.run(earlier).and_then(|()| self.evaluate(last))?
            }
            ("Set", [target, value]) => {
                let value = self.evaluate(value)?;
                self.assign(target, &value)?;
                value
            }
            ("SetDelayed", [target, body]) => {
                self.assign(target, body).map(|()| Expr::symbol("Null", span))?
            }
            ("AddTo", [target, value]) => {
                self.evaluate(&updated(target, "Plus", value.clone())?)?
            }
            ("SubtractFrom", [target, value]) => {
                self.evaluate(&updated(target, "Subtract", value.clone())?)?
            }
            ("TimesBy", [target, value]) => {
                self.evaluate(&updated(target, "Times", value.clone())?)?
            }
            ("AppendTo", [target, value]) => {
                self.evaluate(&updated(target, "Append", value.clone())?)?
            }
            ("Increment", [target]) => {
                let before = self.evaluate(target)?;
                self.evaluate(&updated(target, "Plus", Expr::number(1, span))?).map(|_| before)?
            }
            ("Clear" | "ClearAll", names) => {
                names
                    .iter()
                    .filter_map(Expr::name)
                    .for_each(|name| drop(self.definitions.remove(name)));
                Expr::symbol("Null", span)
            }
            ("If", [test, branches @ ..]) if (1..=2).contains(&branches.len()) => {
                match self.evaluate(test)?.truth() {
                    Some(truth) => branches
                        .get(usize::from(!truth))
                        .map_or(Ok(Expr::symbol("Null", span)), |branch| self.evaluate(branch))?,
                    // It may be decided later, when a pattern or an index has its value.
                    None => call(head, arguments.to_vec())?,
                }
            }
            ("Block" | "Module" | "With", [locals, body]) => self.scope(head, locals, body)?,
            ("Table" | "Sum" | "Product" | "Do", [body, first, inner @ ..]) => {
                let body = if inner.is_empty() {
                    body.clone()
                } else {
                    call(head, [std::slice::from_ref(body), inner].concat())?
                };
                self.iterate(head, &body, first, span)?
            }
            ("RuleDelayed", [left, right]) => {
                call(head, vec![self.evaluate(left)?, right.clone()])?
            }
            ("Function" | "Pattern" | "Condition" | "PatternTest", _) => {
                call(head, arguments.to_vec())?
            }
            _ => return Ok(None),
        }))
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Result<()> {
        let unsupported = || {
            target
                .span()
                .error("this cannot be assigned to")
                .help("assign to a name, or to a call such as f[x_]")
        };
        let name: Rc<str> = root_symbol(target).ok_or_else(unsupported)?.into();
        match (target.kind(), &*name, value.arguments_of("List")) {
            (Kind::Symbol(_), ..) => {
                self.definitions.entry(name).or_default().value = Some(value.clone())
            }
            (Kind::Call(_, targets), "List", Some(values)) if targets.len() == values.len() => {
                targets
                    .iter()
                    .zip(values)
                    .try_for_each(|(target, value)| self.assign(target, value))?;
            }
            (_, "List" | "Part" | "Plus" | "Times" | "Power" | "Dot", _) => {
                return Err(unsupported());
            }
            (Kind::Call(head, arguments), ..) => {
                let held = target.arguments_of("Condition").is_some();
                let arguments = arguments.iter().map(|argument| {
                    if held { Ok(argument.clone()) } else { self.evaluate(argument) }
                });
                let left =
                    Expr::apply(head.clone(), arguments.collect::<Result<_>>()?, target.span())?;
                let blanks = |side: &Expr| {
                    side.symbols().iter().filter(|name| name.starts_with("Blank")).count()
                };
                let cost =
                    self.definitions.get(&name).map_or(0, |definition| definition.rules.len())
                        * left.size();
                self.spend(cost, target.span())?;
                let rules = Rc::make_mut(&mut self.definitions.entry(name).or_default().rules);
                // A definition replaces its like, unless a condition tells them apart.
                let plain = |right: &Expr| right.arguments_of("Condition").is_none();
                rules.retain(|rule| {
                    !rule
                        .rule()
                        .is_some_and(|(old, right)| *old == left && plain(right) && plain(value))
                });
                let position = rules.partition_point(|rule| {
                    rule.rule().is_some_and(|(old, _)| blanks(old) <= blanks(&left))
                });
                rules.insert(
                    position,
                    Expr::call("RuleDelayed", vec![left, value.clone()], target.span())?,
                );
            }
            _ => return Err(unsupported()),
        }
        Ok(())
    }

    fn scope(&mut self, head: &str, locals: &Expr, body: &Expr) -> Result<Expr> {
        let mut local = |item: &Expr| match (item.name(), item.parts()) {
            (Some(name), _) if head != "With" => Ok((name.into(), None)),
            (_, Some(("Set", [name, value]))) if let Some(name) = name.name() => {
                Ok((name.into(), Some(self.evaluate(value)?)))
            }
            _ => Err(item.span().error(format!("this is not a local variable of {head}"))),
        };
        let locals: Vec<Local> = locals.items().iter().map(&mut local).collect::<Result<_>>()?;
        self.spend(body.size() * locals.len().max(1), body.span())?;
        match head {
            "Block" => self.with_values(locals, |this| this.evaluate(body)),
            "With" => self.evaluate(
                &body.substitute(
                    &locals
                        .into_iter()
                        .filter_map(|(name, value)| Some((name, value?)))
                        .collect::<Vec<_>>(),
                )?,
            ),
            _ => {
                let mut renamed = Vec::new();
                for (name, value) in locals {
                    let unique = self.unique(&name);
                    renamed.push((name, Expr::symbol(&unique, body.span())));
                    self.definitions.entry(unique).or_default().value = value;
                }
                self.evaluate(&body.substitute(&renamed)?)
            }
        }
    }

    /// Gives symbols other values for the time of `work`.
    fn with_values<T>(
        &mut self,
        locals: Vec<Local>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut saved = Vec::new();
        for (name, value) in locals {
            saved.push((
                name.clone(),
                std::mem::take(self.definitions.entry(name.clone()).or_default()),
            ));
            self.definitions.entry(name).or_default().value = value;
        }
        let result = work(self);
        self.definitions.extend(saved.into_iter().rev());
        result
    }

    /// The numbers from `first` to `last`.
    pub(super) fn range(&mut self, bounds: &[Expr], span: &Span) -> Result<Option<Vec<Expr>>> {
        let one = Rational::one();
        let (first, last, step) =
            match bounds.iter().map(Expr::rational).collect::<Option<Vec<_>>>().as_deref() {
                Some(&[last]) => (&one, last, &one),
                Some(&[first, last]) => (first, last, &one),
                Some(&[first, last, step]) if !step.is_zero() => (first, last, step),
                _ => return Ok(None),
            };
        let count = (((last - first) / step).to_f64().floor() + 1.0).max(0.0) as usize;
        self.spend(count, span)?;
        Ok(Some(
            (0..count as i64).map(|i| Expr::number(first + &(step * &i.into()), span)).collect(),
        ))
    }

    fn iterate(&mut self, head: &str, body: &Expr, iterator: &Expr, span: &Span) -> Result<Expr> {
        let items = iterator.items();
        let (name, bounds) = match items.split_first() {
            Some((name, bounds)) if !bounds.is_empty() => (name.name(), bounds),
            _ => (Some(""), &items[..]),
        };
        let bounds: Vec<Expr> =
            bounds.iter().map(|bound| self.evaluate(bound)).collect::<Result<_>>()?;
        let listed = if let [only] = &bounds[..] {
            only.arguments_of("List").map(<[Expr]>::to_vec)
        } else {
            None
        };
        let (Some(name), Some(values)) = (name, listed.or(self.range(&bounds, span)?)) else {
            return Err(iterator
                .span()
                .error(format!("{head} needs numbers to run over"))
                .help("write {i, 1, 3} or {i, {a, b}}"));
        };
        let mut results = Vec::new();
        for value in values {
            let step = |this: &mut Self| {
                if head == "Do" {
                    this.discard(body).map(|()| None)
                } else {
                    this.evaluate(body).map(Some)
                }
            };
            results.extend(self.with_values(vec![(name.into(), Some(value))], step)?);
        }
        match head {
            "Do" => Ok(Expr::symbol("Null", span)),
            "Table" => Expr::call("List", results, span),
            _ => self.evaluate(&Expr::call(
                if head == "Sum" { "Plus" } else { "Times" },
                results,
                span,
            )?),
        }
    }
}
