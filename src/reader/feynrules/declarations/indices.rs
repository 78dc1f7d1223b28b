//! The types of internal indices, and their `IndexRange`.

use crate::error::Result;
use crate::model::Representation;
use crate::reader::wolfram::{Expr, WolframEvaluator};

/// The most values that one index can take.
pub const LARGEST_RANGE: u16 = 255;

/// How a gauge group acts on an index.
#[derive(Clone, Debug, PartialEq)]
pub struct GaugeAction {
    /// The position of the group among those that are declared.
    pub group: usize,
    pub representation: Representation,
}

/// What an internal index runs over.
#[derive(Clone, Debug, PartialEq)]
pub struct InternalSpace {
    pub range: u16,
    /// `None` if the index counts generations.
    pub gauge: Option<GaugeAction>,
}

impl InternalSpace {
    pub fn group(&self) -> Option<usize> {
        self.gauge.as_ref().map(|gauge| gauge.group)
    }

    pub fn counts_generations(&self) -> bool {
        self.gauge.is_none()
    }

    /// The space of the same index on the conjugate field.
    pub fn conjugate(&self) -> Self {
        let gauge = self.gauge.as_ref().map(|gauge| GaugeAction {
            group: gauge.group,
            representation: gauge.representation.conjugate(),
        });
        Self { range: self.range, gauge }
    }
}

/// One of the `Indices` of a class or a parameter.
#[derive(Clone)]
pub struct DeclaredIndex {
    /// `Colour`, for `Index[Colour]`.
    pub type_name: String,
    pub space: InternalSpace,
}

/// The type of `Index[Colour]`.
pub fn index_type(index: &Expr) -> Result<&str> {
    let inner = index.arguments_of("Index").and_then(<[Expr]>::first).unwrap_or(index);
    inner.name().ok_or_else(|| index.span().error("expected an index, such as Index[Colour]"))
}

/// The n of `IndexRange[Index[Colour]] = Range[n]`.
pub fn index_range(evaluator: &mut WolframEvaluator, index: &Expr) -> Result<u16> {
    let name = index_type(index)?;
    let span = index.span();
    let index = Expr::call("Index", vec![Expr::symbol(name, span)], span)?;
    let declared = evaluator.evaluate(&Expr::call("IndexRange", vec![index], span)?)?;
    let values = match declared.parts() {
        Some(("Unfold" | "NoUnfold", [inner])) => inner,
        _ => &declared,
    };
    length_of_range(values).ok_or_else(|| {
        span.error(format!("the index {name} has no range from 1 to at most {LARGEST_RANGE}"))
            .help(format!("declare it: IndexRange[Index[{name}]] = Range[3]"))
    })
}

/// The n of the list {1, 2, …, n}.
fn length_of_range(list: &Expr) -> Option<u16> {
    let items = list.arguments_of("List")?;
    let length = u16::try_from(items.len()).ok()?;
    let counts_from_one = items.iter().zip(1..).all(|(item, n)| item.integer() == Some(n));
    (counts_from_one && (1..=LARGEST_RANGE).contains(&length)).then_some(length)
}
