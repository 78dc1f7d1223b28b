//! Multiplies an evaluated Lagrangian out into [`Product`]s.

use super::declarations::{Declarations, Role, Space};
use super::parameters::Parameters;
use super::product::{Label, Measure, Object, Product, Slot, Sort};
use crate::algebra::{self, Poly};
use crate::error::{Error, Result, Span};
use crate::model::wolfram::{Evaluator, Expr, Kind};
use crate::model::{Representation, dirac};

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
        .help("check that it is declared or defined; docs/autotherm.md lists what a model file can use")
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
            Some((head @ ("CC" | "HC" | "Conjugate"), [inner])) => {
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

    fn conjugate(&self, product: Product, span: &Span) -> Result<Product> {
        match product.fermions()[..] {
            [only] if product.atoms[only].slots[0].sort == (Sort::Spinor { row: None }) => {
                charge_conjugate(product, span)
            }
            ref fermions if fermions.len() % 2 == 1 => Err(span
                .error("HC applies to whole fermion lines")
                .help("write psibar for a single fermion")),
            _ => Ok(product.conjugated()),
        }
    }

    /// `left[psi]` and `right[psi]`, as matchmakereft writes the projections.
    fn project(&mut self, mut product: Product, left: bool, span: &Span) -> Result<Product> {
        let ([fermion], 1) = (&product.fermions()[..], product.atoms.len()) else {
            return Err(span.error("this needs a single fermion"));
        };
        let (inner, slot) = (self.fresh(), &mut product.atoms[*fermion].slots[0]);
        let outer = Slot {
            label: std::mem::replace(&mut slot.label, inner.clone()),
            sort: slot.sort.clone(),
        };
        let inner = Slot {
            label: inner,
            sort: Sort::Spinor { row: Some(slot.sort != Sort::Spinor { row: Some(true) }) },
        };
        Ok(product.times(&Product::of(
            Object::Lorentz(dirac::chiral(left.into(), (!left).into())),
            vec![outer, inner],
        )))
    }

    /// The generator of a group acting on a product: on its charge, or on each of its open indices.
    fn rotate(
        &mut self,
        product: &Product,
        group: usize,
        adjoint: &Label,
        span: &Span,
    ) -> Result<Sum> {
        let declared = &self.declarations.groups[group].group;
        if declared.is_abelian() {
            let charges = product.fields().filter_map(|(position, class)| {
                let atom = &product.atoms[position];
                let charge = self.declarations.classes[class].charges[group].clone()?;
                Some(
                    if atom.dagger == matches!(atom.object, Object::Field { conjugate: true, .. }) {
                        charge
                    } else {
                        -charge
                    },
                )
            });
            let charge = charges.fold(algebra::Rational::zero(), |total, charge| total + charge);
            let factor = Product {
                feeble_charges: u8::from(self.feeble_group == Some(group)),
                ..Product::constant(charge.into())
            };
            return Ok(Some(product.times(&factor))
                .into_iter()
                .filter(|product| !product.coefficient.is_zero())
                .collect());
        }
        let mut sum = Vec::new();
        for (i, j) in product
            .atoms
            .iter()
            .enumerate()
            .flat_map(|(i, atom)| (0..atom.slots.len()).map(move |j| (i, j)))
        {
            let outer = &product.atoms[i].slots[j];
            let is_open = matches!(outer.label, Label::Fixed(_)) || product.uses(&outer.label) == 1;
            match &outer.sort {
                Sort::Unknown if is_open => {
                    return Err(span
                        .error("DC cannot act on an open index of Eps or IndexDelta")
                        .help("take that factor out of DC"));
                }
                Sort::Internal(Space { range, gauge: Some((own, representation)) })
                    if is_open && *own == group =>
                {
                    let slot = |label: &Label, range: u16, kind: Representation| Slot {
                        label: label.clone(),
                        sort: Sort::Internal(Space { range, gauge: Some((group, kind)) }),
                    };
                    let (inner, mut rotated) = (self.fresh(), product.clone());
                    let slots = vec![
                        slot(
                            adjoint,
                            declared.dimension(&Representation::Adjoint),
                            Representation::Adjoint,
                        ),
                        outer.clone(),
                        slot(&inner, *range, representation.conjugate()),
                    ];
                    rotated.atoms[i].slots[j].label = inner;
                    sum.push(rotated.times(&Product::of(
                        Object::Internal(declared.generators(representation)),
                        slots,
                    )));
                }
                _ => {}
            }
        }
        Ok(sum)
    }

    /// One component of a product of superfields.
    fn integrate(&mut self, inner: &Expr, measure: Measure) -> Result<Sum> {
        let mut sum = Vec::new();
        for product in self.expand(inner)? {
            let is_chiral =
                |class: usize| matches!(self.declarations.classes[class].role, Role::Chiral(..));
            let conjugated = |(position, _): (usize, usize)| {
                product.atoms[position].dagger
                    != matches!(
                        product.atoms[position].object,
                        Object::Field { conjugate: true, .. }
                    )
            };
            let kinetic = product.atoms.iter().find_map(|atom| {
                if let Object::Superkinetic(class) = atom.object { Some(class) } else { None }
            });
            let contributes = match (
                kinetic,
                product.fields().filter(|&field| conjugated(field)).count(),
                product.fields().count(),
            ) {
                (Some(class), _, 0) if product.atoms.len() == 1 => {
                    is_chiral(class) == (measure == Measure::Full)
                }
                (None, 0, _) if product.fields().all(|field| is_chiral(field.1)) => {
                    measure == Measure::Chiral
                }
                (None, some, all)
                    if some == all && product.fields().all(|field| is_chiral(field.1)) =>
                {
                    measure == Measure::Antichiral
                }
                _ => {
                    return Err(product.origin.as_ref().unwrap_or(inner.span()).error("this product of superfields is not supported").help(
                        "use CSFKineticTerms[], VSFKineticTerms[] and a superpotential; write other terms with component fields",
                    ));
                }
            };
            if contributes {
                sum.push(Product { measure: Some(measure), ..product });
            }
        }
        Ok(sum)
    }
}

fn function(name: &str, argument: &Poly, span: &Span) -> Result<Poly> {
    algebra::apply(&Span::whole(span.location(), name), argument)
}

/// `CC[psi]` and `CC[psibar]`: the conjugate fields, in the same place of the fermion line.
fn charge_conjugate(mut product: Product, span: &Span) -> Result<Product> {
    let [atom] = &mut product.atoms[..] else {
        return Err(span
            .error("this needs a single field")
            .help("write CC[psi], and apply matrices and derivatives outside it"));
    };
    let Object::Field { conjugate, .. } = &mut atom.object else {
        return Err(span.error("this needs a field"));
    };
    *conjugate = !*conjugate;
    for slot in &mut atom.slots {
        if let Sort::Internal(Space { gauge: Some((_, representation)), .. }) = &mut slot.sort {
            *representation = representation.conjugate();
        }
    }
    product.coefficient = product.coefficient.conjugate();
    Ok(product)
}
