//! Multiplies an evaluated Lagrangian out into a [`Sum`] of products.
//!
//! [`Expander::expand`] recurses through an expression and dispatches on each head. The submodules
//! handle the cases.

mod atoms;
mod expander;
mod multiply;
mod operations;
mod parameter_values;
mod substitute;
mod superspace;
mod tensors;
#[cfg(test)]
mod tests;

pub use self::expander::{Expander, InheritedCharges};
use self::multiply::Multiplication;
use self::tensors::Projector;
use super::declarations::Declarations;
use super::parameters::Parameters;
use super::product::{
    IndexLabel, IndexSort, Measure, Product, Sum, as_constant, constant, derivative,
};
use crate::algebra::Poly;
use crate::error::{Error, Result, Span};
use crate::reader::wolfram::{Expr, ExprKind, OTHER_OPERATOR, WolframEvaluator};

/// Bounds the recursion, so that a definition which uses itself cannot overflow the stack.
const MAX_NESTING: usize = 200;

impl<'a> Expander<'a> {
    /// `produced` is the class of the produced particle ϑ.
    pub fn new(
        evaluator: &'a mut WolframEvaluator,
        declarations: &'a Declarations,
        parameters: Parameters,
        produced: Option<usize>,
    ) -> Self {
        let feeble_group = declarations.groups.iter().position(|declared| {
            Some(declared.group.boson) == produced && declared.group.is_abelian()
        });
        let inherited = InheritedCharges::new(declarations);
        let written_tensors = Default::default();
        Self {
            evaluator,
            declarations,
            parameters,
            feeble_group,
            inherited,
            written_tensors,
            depth: 0,
        }
    }

    /// A new, unique name for a dummy index.
    pub fn fresh_label(&mut self) -> IndexLabel {
        IndexLabel::Name(self.evaluator.unique_name("index"))
    }

    /// The value of an expression without fields or open indices.
    fn formula(&mut self, expression: &Expr) -> Result<Poly> {
        let value = self.evaluator.evaluate(expression)?;
        as_constant(&self.expand(&value)?)
            .ok_or_else(|| expression.span().error("only numbers and parameters can stand here"))
    }

    pub fn expand(&mut self, expression: &Expr) -> Result<Sum> {
        let span = expression.span();
        self.evaluator.count_steps(1, span)?;
        if self.depth >= MAX_NESTING {
            return Err(span
                .error(format!("definitions nest more than {MAX_NESTING} deep"))
                .help("look for one that uses itself"));
        }
        self.depth += 1;
        let sum = self.expand_form(expression);
        self.depth -= 1;
        let sum = sum?;
        self.evaluator.count_steps(sum.len(), span)?;
        Ok(sum)
    }

    fn expand_form(&mut self, expression: &Expr) -> Result<Sum> {
        if let Some(sum) = self.field_or_parameter(expression)? {
            return Ok(sum);
        }
        match expression.kind() {
            ExprKind::Number(value) => Ok(constant(value.clone().into())),
            ExprKind::Call(head, arguments) => match head.name() {
                Some(name) => self.call(expression, name, arguments),
                None => self.conjugate_with_indices(expression, head, arguments),
            },
            ExprKind::Symbol(_) | ExprKind::String(_) => Err(self.unsupported(expression)),
        }
    }

    /// Expands a call. This lists every function that a Lagrangian can contain.
    fn call(&mut self, expression: &Expr, head: &str, arguments: &[Expr]) -> Result<Sum> {
        let span = expression.span();
        match (head, arguments) {
            ("Plus", _) => self.sum(arguments),
            ("Times", _) => self.product(arguments, Multiplication::Times, span),
            ("Dot", _) => self.dot_product(arguments, span),
            ("Power", [base, power]) => self.power(base, power, span),
            ("del", [inner, mu]) => {
                let index = atoms::slot(mu, IndexSort::Lorentz)?;
                self.require_declared(inner)?;
                Ok(derivative(&self.expand(inner)?, &index))
            }
            ("HC", [inner]) => self.map_products(inner, Product::hermitian_conjugate, span),
            ("Conjugate", [inner]) => self.map_products(inner, Product::complex_conjugate, span),
            ("CC", [inner]) => self.map_products(inner, Product::charge_conjugate, span),
            ("anti", [inner]) => self.map_products(inner, Product::antiparticle, span),
            ("left", [inner]) => self.project(inner, Projector::Left, span),
            ("right", [inner]) => self.project(inner, Projector::Right, span),
            ("Thermscan$Generator", [group, adjoint, inner])
                if let Some(group) = self.group_at(group) =>
            {
                self.apply_generator(group, adjoint, inner, span)
            }
            ("Theta2Component", [inner]) => self.integrate(inner, Measure::Chiral),
            ("Thetabar2Component", [inner]) => self.integrate(inner, Measure::Antichiral),
            ("Theta2Thetabar2Component", [inner]) => self.integrate(inner, Measure::Full),
            ("Thermscan$Kinetic", [kind, chosen @ ..]) => self.superkinetic(kind, chosen, span),
            // The gauge parameter drops out of every result.
            ("GaugeXi", _) => Ok(constant(Poly::one())),
            ("N", [inner]) => self.expand(inner),
            ("Sqrt" | "Exp" | "Log" | "Sin" | "Cos" | "Tan" | "Abs" | "Re" | "Im", [argument]) => {
                Ok(constant(self.formula(argument)?.apply_function(head, span)?))
            }
            ("Span", _) => Err(span
                .error("`;;` makes a span, which is not a term")
                .help("end a statement with a single `;`")),
            (OTHER_OPERATOR, _) => Err(span
                .error("the operator that is a named character here is not supported")
                .help("docs/autotherm.md lists what a model file can use")),
            ("List", _) => Err(span.error("this list does not become a single term").help(
                "join lists by a dot, or declare the multiplet as a class with a gauge index",
            )),
            ("If", [test, ..]) => Err(test
                .span()
                .error("this condition is neither True nor False")
                .help("give its symbols values before they are tested")),
            _ => match self.tensor(head, arguments)? {
                Some(tensor) => Ok(vec![tensor]),
                None => Err(self.unsupported(expression)),
            },
        }
    }

    fn sum(&mut self, summands: &[Expr]) -> Result<Sum> {
        let mut sum = Sum::new();
        for summand in summands {
            sum.extend(self.expand(summand)?);
        }
        Ok(as_constant(&sum).map_or(sum, constant))
    }

    /// Expands `inner`, and applies an operation to each of its products.
    fn map_products(
        &mut self,
        inner: &Expr,
        operation: fn(Product, &Span) -> Result<Product>,
        span: &Span,
    ) -> Result<Sum> {
        self.expand(inner)?.into_iter().map(|product| operation(product, span)).collect()
    }

    fn group_at(&self, position: &Expr) -> Option<usize> {
        let group = usize::try_from(position.integer()?).ok()?;
        (group < self.declarations.groups.len()).then_some(group)
    }

    /// `CC[psi][indices]` is `CC[psi[indices]]`, and `HC[y][i, j]` is the conjugate of `y[i, j]`.
    fn conjugate_with_indices(
        &mut self,
        expression: &Expr,
        outer: &Expr,
        indices: &[Expr],
    ) -> Result<Sum> {
        let Some((head @ ("CC" | "HC" | "Conjugate" | "anti"), [inner])) = outer.parts() else {
            return Err(self.unsupported(expression));
        };
        let span = expression.span();
        let indexed = Expr::apply(inner.clone(), indices.to_vec(), span)?;
        self.expand(&Expr::call(head, vec![indexed], span)?)
    }

    fn unsupported(&self, expression: &Expr) -> Error {
        let head = expression.head();
        // Where the program's own rules have built the call, only its head is in the user's file.
        let is_built = expression.span().source.name.is_empty();
        let span = if is_built { head.span() } else { expression.span() };
        let name = expression.parts().map_or(span.text(), |(name, _)| name);
        span.error(format!("`{name}` is not supported here, or has the wrong arguments")).help(
            format!(
                "declare or define it, or load the file that does with `includeSM` or `modelpath` \
                 in a .cfg; docs/autotherm.md lists what a model file can use. {}",
                self.list_of_fields()
            ),
        )
    }
}
