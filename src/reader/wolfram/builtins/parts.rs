//! Parts of lists: `list[[2]]`, `list[[2 ;; 3]]`, `list[[All, 1]]` and `list[[{1, 3}]]`.

use crate::error::{Result, Span};
use crate::reader::wolfram::{Expr, WolframEvaluator};

impl WolframEvaluator {
    /// `value[[i, j, ...]]`. `None` if there is no such part, or if it is not certain.
    pub(super) fn part(
        &mut self,
        value: &Expr,
        indices: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        let Some((index, inner)) = indices.split_first() else { return Ok(Some(value.clone())) };
        // Mathematica may sort or replace the arguments of other heads.
        let Some(("List" | "Equal" | "Rule", items)) = value.parts() else { return Ok(None) };
        if let Some(position) = position(index, items.len()) {
            return self.part(&items[position], inner, span);
        }
        let Some(positions) = positions(index, items.len()).filter(|_| value.is_list()) else {
            return Ok(None);
        };
        self.count_steps(positions.len(), span)?;
        let mut parts = Vec::new();
        for position in positions {
            let Some(part) = self.part(&items[position], inner, span)? else { return Ok(None) };
            parts.push(part);
        }
        Expr::list(parts, span).map(Some)
    }
}

/// An index counted from 1. A negative one counts from the end.
fn from_start(index: &Expr, length: usize) -> Option<i64> {
    index.integer().map(|index| if index < 0 { length as i64 + 1 + index } else { index })
}

/// The position of one item, counted from 0.
fn position(index: &Expr, length: usize) -> Option<usize> {
    usize::try_from(from_start(index, length)? - 1).ok().filter(|&position| position < length)
}

/// The positions that `All`, a list or a span selects, counted from 0.
fn positions(index: &Expr, length: usize) -> Option<Vec<usize>> {
    match index.parts() {
        Some(("List", items)) => items.iter().map(|item| position(item, length)).collect(),
        Some(("Span", [first, last])) => span_positions(first, last, 1, length),
        Some(("Span", [first, last, step])) => span_positions(first, last, step.integer()?, length),
        _ => (index.name() == Some("All")).then(|| (0..length).collect()),
    }
}

fn span_positions(first: &Expr, last: &Expr, step: i64, length: usize) -> Option<Vec<usize>> {
    let first = from_start(first, length)?;
    let is_open = last.name() == Some("All") && step > 0;
    let last = if is_open { length as i64 } else { from_start(last, length)? };
    // A span that ends just before its start is empty.
    if step > 0 && last == first - 1 && (0..=length as i64).contains(&last) {
        return Some(Vec::new());
    }
    let is_inside = |end: i64| (1..=length as i64).contains(&end);
    if step == 0 || !is_inside(first) || !is_inside(last) || (last - first) * step.signum() < 0 {
        return None;
    }
    Some((0..=(last - first) / step).map(|steps| (first + steps * step - 1) as usize).collect())
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::{assert_values, value};

    /// These follow the examples in Mathematica's documentation of `Part` and `Span`.
    #[test]
    fn spans_and_lists_select_parts() {
        assert_values(&[
            ("{a, b, c, d, e}[[2 ;; 4]]", "{b, c, d}"),
            ("{a, b, c, d, e}[[;; -3]]", "{a, b, c}"),
            ("{a, b, c, d, e}[[2 + 2 ;;]]", "{d, e}"),
            ("{a, b, c, d, e}[[;; ;; 2]]", "{a, c, e}"),
            ("{a, b, c, d, e}[[-1 ;; 1 ;; -2]]", "{e, c, a}"),
            ("{{a}[[2 ;;]], {}[[;;]], {a, b, c}[[{3, 1, 1}]]}", "{{}, {}, {c, a, a}}"),
            ("{{a, b}, {c, d}}[[All, 2]]", "{b, d}"),
            ("{x == {1}, y -> 2}[[;;, 1]]", "{x, y}"),
        ]);
    }

    #[test]
    fn a_part_that_does_not_exist_stays_unevaluated() {
        for index in ["0", "3", "1 ;; 3", "0 ;; 1", "1 ;; 2 ;; 0", "1 ;; 2 ;; -1", "{1, 3}", "n ;;"]
        {
            let part = value(&format!("{{a, b}}[[{index}]]")).unwrap();
            assert!(part.arguments_of("Part").is_some(), "{index}");
        }
    }
}
