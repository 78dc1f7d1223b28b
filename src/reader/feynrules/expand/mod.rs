//! Multiplies an evaluated Lagrangian out into [`Product`]s.

mod atoms;
mod operations;
pub mod substitute;

use self::operations::{antiparticle, charge_conjugate};
use super::declarations::Declarations;
use super::parameters::Parameters;
use super::product::{Label, Measure, Object, Product, Sort};
use crate::algebra::{self, Poly};
use crate::error::{Error, Result, Span};
use crate::reader::wolfram::{Evaluator, Expr, Kind};

pub type Sum = Vec<Product>;

const MOST_PRODUCTS: usize = 100_000;
const MOST_ATOMS: usize = 64;
const DEEPEST: usize = 200;

pub struct Expander<'a> {
    pub evaluator: &'a mut Evaluator,
    pub declarations: &'a Declarations,
    pub parameters: Parameters,
    /// The group whose boson is the produced particle.
    pub feeble_group: Option<usize>,
    pub depth: usize,
}

pub fn constant(value: Poly) -> Sum {
    if value.is_zero() { Vec::new() } else { vec![Product::constant(value)] }
}

fn as_constant(sum: &Sum) -> Option<Poly> {
    sum.iter().try_fold(Poly::ZERO, |total, product| {
        product.atoms.is_empty().then(|| &total + &product.coefficient)
    })
}

pub fn unsupported(expression: &Expr) -> Error {
    let head = expression.parts().map_or(expression.span().text(), |parts| parts.0);
    expression
        .span()
        .error(format!("`{head}` is not supported here, or has the wrong arguments"))
        .help("declare or define it, or load the file that does with `includeSM` or `modelpath` in a .cfg; docs/autotherm.md lists what a model file can use")
}

impl Expander<'_> {
    pub fn fresh(&mut self) -> Label {
        Label::Name(self.evaluator.unique("index"))
    }

    /// The value of an expression without fields or open indices.
    pub fn formula(&mut self, expression: &Expr) -> Result<Poly> {
        let value = self.evaluator.evaluate(expression)?;
        as_constant(&self.expand(&value)?)
            .ok_or_else(|| expression.span().error("only numbers and parameters can stand here"))
    }

    pub fn expand(&mut self, expression: &Expr) -> Result<Sum> {
        let span = expression.span();
        self.evaluator.spend(1, span)?;
        if self.depth >= DEEPEST {
            return Err(span
                .error(format!("definitions nest more than {DEEPEST} deep"))
                .help("look for one that uses itself"));
        }
        self.depth += 1;
        let sum = self.expand_form(expression);
        self.depth -= 1;
        let sum = sum?;
        self.evaluator.spend(sum.len(), span)?;
        Ok(sum)
    }

    fn expand_form(&mut self, expression: &Expr) -> Result<Sum> {
        let span = expression.span();
        if let Some(sum) = self.declared(expression)? {
            return Ok(sum);
        }
        let (head, arguments) = match expression.kind() {
            Kind::Number(value) => return Ok(constant(value.clone().into())),
            Kind::Call(outer, indices) if outer.name().is_none() => {
                return self.curried(expression, outer, indices);
            }
            _ => expression.parts().ok_or_else(|| unsupported(expression))?,
        };
        match (head, arguments) {
            ("Plus", _) => {
                let sum = arguments
                    .iter()
                    .map(|summand| self.expand(summand))
                    .collect::<Result<Vec<_>>>()?
                    .concat();
                Ok(as_constant(&sum).map_or(sum, constant))
            }
            ("Times" | "Dot", _) => self.product(arguments, head == "Dot", span),
            ("Power", [base, power]) => self.power(base, power, span),
            ("del", [field, mu]) => {
                let index = self.slot(mu, Sort::Lorentz)?;
                Ok(self
                    .expand(field)?
                    .iter()
                    .flat_map(|product| product.derivative(&index))
                    .collect())
            }
            ("HC" | "Conjugate", [inner]) => self
                .expand(inner)?
                .into_iter()
                .map(|product| self.conjugate(product, span))
                .collect(),
            ("CC", [inner]) => self
                .expand(inner)?
                .into_iter()
                .map(|product| charge_conjugate(product, span))
                .collect(),
            ("anti", [inner]) => {
                self.expand(inner)?.into_iter().map(|product| antiparticle(product, span)).collect()
            }
            ("left" | "right", [inner]) => self
                .expand(inner)?
                .into_iter()
                .map(|product| self.project(product, head == "left", span))
                .collect(),
            ("Thermscan$Generator", [group, adjoint, inner])
                if let Some(group) = self.group_at(group) =>
            {
                let adjoint = self.slot(adjoint, Sort::Unknown)?.label;
                Ok(self
                    .expand(inner)?
                    .iter()
                    .map(|product| self.rotate(product, group, &adjoint, span))
                    .collect::<Result<Vec<_>>>()?
                    .concat())
            }
            ("Theta2Component", [inner]) => self.integrate(inner, Measure::Chiral),
            ("Thetabar2Component", [inner]) => self.integrate(inner, Measure::Antichiral),
            ("Theta2Thetabar2Component", [inner]) => self.integrate(inner, Measure::Full),
            ("Thermscan$Kinetic", [kind, chosen @ ..]) => {
                let classes = self.declarations.classes.iter().enumerate();
                let wanted = classes.filter(|(_, class)| {
                    class.label.get(..3) == kind.name()
                        && chosen.iter().all(|name| name.name() == Some(&class.name))
                });
                let sum: Sum = wanted
                    .map(|(class, _)| Product {
                        origin: Some(span.clone()),
                        ..Product::of(Object::Superkinetic(class), Vec::new())
                    })
                    .collect();
                if sum.is_empty() && !chosen.is_empty() {
                    Err(chosen[0].span().error("expected a superfield"))
                } else {
                    Ok(sum)
                }
            }
            // The gauge parameter drops out of every result.
            ("GaugeXi", _) => Ok(constant(Poly::one())),
            ("N", [inner]) => self.expand(inner),
            ("Sqrt" | "Exp" | "Log" | "Sin" | "Cos" | "Abs" | "Re" | "Im", [argument]) => {
                Ok(constant(function(head, &self.formula(argument)?, span)?))
            }
            ("Tan", [argument]) => {
                let [sine, cosine] = {
                    let angle = self.formula(argument)?;
                    ["sin", "cos"].map(|name| function(name, &angle, span))
                };
                Ok(constant(&sine? * &algebra::raise(&cosine?, &(-1).into(), span)?))
            }
            ("If", [test, ..]) => Err(test
                .span()
                .error("this condition is neither True nor False")
                .help("give its symbols values before they are tested")),
            _ => self
                .tensor(head, arguments)?
                .map(|product| vec![product])
                .ok_or_else(|| unsupported(expression)),
        }
    }

    fn group_at(&self, position: &Expr) -> Option<usize> {
        usize::try_from(position.integer()?)
            .ok()
            .filter(|&group| group < self.declarations.groups.len())
    }

    /// `CC[psi][indices]` is `CC[psi[indices]]`, and `HC[y][i, j]` is the conjugate of `y[j, i]`.
    fn curried(&mut self, expression: &Expr, outer: &Expr, indices: &[Expr]) -> Result<Sum> {
        let (span, mut indices) = (expression.span(), indices.to_vec());
        let rewritten = match outer.parts() {
            Some((head @ ("CC" | "HC" | "Conjugate" | "anti"), [inner])) => {
                if head == "HC" && self.declarations.mentioned(inner).is_empty() {
                    indices.reverse();
                }
                Expr::call(head, vec![Expr::apply(inner.clone(), indices, span)?], span)?
            }
            _ => return Err(unsupported(expression)),
        };
        self.expand(&rewritten)
    }

    pub fn multiply(&mut self, left: &Sum, right: &Sum, ordered: bool, span: &Span) -> Result<Sum> {
        let size =
            |sum: &Sum| sum.iter().map(|product| product.coefficient.terms().len()).sum::<usize>();
        let longest = |sum: &Sum| sum.iter().map(|product| product.atoms.len()).max().unwrap_or(0);
        if size(left) * size(right) > MOST_PRODUCTS || longest(left) + longest(right) > MOST_ATOMS {
            return Err(span.error("this product is too large when multiplied out").help(format!(
                "the limits are {MOST_PRODUCTS} terms, of {MOST_ATOMS} factors each"
            )));
        }
        self.evaluator.spend(size(left) * size(right), span)?;
        let mut sum = Vec::with_capacity(left.len() * right.len());
        for (left, right) in
            left.iter().flat_map(|left| right.iter().map(move |right| (left, right)))
        {
            algebra::multiply(&left.coefficient, &right.coefficient, span)?;
            let has_fields =
                |product: &Product| product.fields().next().is_some() || product.measure.is_some();
            let both = has_fields(left) && has_fields(right);
            if both && (left.measure.is_some() || right.measure.is_some()) {
                return Err(
                    span.error("a component of a superfield can be multiplied only by parameters")
                );
            }
            // Without a dot the factors commute, and a barred fermion is meant to come first.
            let is_row = |product: &Product| matches!(product.fermions()[..], [only] if product.atoms[only].slots[0].sort == Sort::Spinor { row: Some(true) });
            let swapped =
                !ordered && left.fermions().len() % 2 == 1 && is_row(right) && !is_row(left);
            let mut product = if swapped { right.times(left) } else { left.times(right) };
            // What the program itself defines has no place that a user would recognise.
            if (both || product.origin.is_none())
                && has_fields(&product)
                && !span.source.name.is_empty()
            {
                product.origin = Some(span.clone());
            }
            sum.push(product);
        }
        Ok(sum)
    }

    fn product(&mut self, factors: &[Expr], is_dot: bool, span: &Span) -> Result<Sum> {
        // A term with a ghost is dropped whole, whatever else it holds.
        for factor in factors {
            let has_ghost = self
                .declarations
                .mentioned(factor)
                .iter()
                .any(|&class| self.declarations.classes[class].letter == 'U');
            self.evaluator.spend(factor.size() / 16, span)?;
            if has_ghost && self.expand(factor)?.is_empty() {
                return Ok(Vec::new());
            }
        }
        let mut sum = constant(Poly::one());
        for factor in factors {
            let next = self.expand(factor)?;
            sum = self.multiply(&sum, &next, is_dot, span)?;
        }
        for product in sum.iter_mut().filter(|_| is_dot) {
            if let [first, second] = product.fermions()[..] {
                for (position, is_row) in [(first, true), (second, false)] {
                    if let Sort::Spinor { row } = &mut product.atoms[position].slots[0].sort {
                        row.get_or_insert(is_row);
                    }
                }
            }
            product.join_loose();
        }
        Ok(sum)
    }

    fn power(&mut self, base: &Expr, power: &Expr, span: &Span) -> Result<Sum> {
        let exponent = self.formula(power)?;
        if base.name() == Some("E") && self.parameters.declaration("E").is_none() {
            return Ok(constant(function("exp", &exponent, span)?));
        }
        let (first, exponent) =
            (self.expand(base)?, algebra::usable_exponent(&exponent, power.span())?);
        if let Some(value) = as_constant(&first) {
            return Ok(constant(algebra::raise(&value, &exponent, span)?));
        }
        if !exponent.is_integer() || exponent < 1 {
            return Err(span
                .error("a power of fields or indexed objects must be a whole number, 1 or more"));
        }
        (1..exponent.to_f64() as usize).try_fold(first.clone(), |sum, _| {
            let copy =
                first.iter().map(|product| self.with_own_sums(product.clone(), &[])).collect();
            self.multiply(&sum, &copy, false, span)
        })
    }

    /// Gives new names to the indices that are summed within a product, and to the unwritten ones.
    pub fn with_own_sums(&mut self, mut product: Product, keep: &[Label]) -> Product {
        let summed = product
            .slots()
            .map(|slot| &slot.label)
            .filter(|label| matches!(label, Label::Name(_)) && product.uses(label) > 1);
        let labels: Vec<Label> =
            summed.chain(product.loose.iter().map(|loose| &loose.label)).cloned().collect();
        labels
            .iter()
            .filter(|label| !keep.contains(label))
            .for_each(|label| product.rename(label, &self.fresh()));
        product
    }
}

fn function(name: &str, argument: &Poly, span: &Span) -> Result<Poly> {
    algebra::apply(&Span::whole(span.location(), name), argument)
}
