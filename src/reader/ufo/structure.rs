//! A Lorentz or colour structure, multiplied out into products of tensors with indices.

use itertools::{Itertools, iproduct};
use num_complex::Complex64;

use super::objects::Value;
use super::parameters::default_value;
use super::syntax::{Expression, Form, parse};
use crate::error::{Error, Result, Span};

const MAX_PRODUCTS: usize = 5000;
const MAX_FACTORS: usize = 16;
/// A summed index is renamed to one from here down, once both of its places are known.
const FIRST_FRESH_INDEX: i64 = -1_000_000;

/// Such as `Gamma(3,2,-1)`.
#[derive(Clone)]
pub struct TensorCall {
    pub place: Span,
    pub name: String,
    /// A positive index is a leg, counted from 1, and a negative one is summed.
    pub indices: Vec<i64>,
}

#[derive(Clone)]
pub struct Product {
    pub number: Complex64,
    pub factors: Vec<TensorCall>,
}

/// The refusal of a part of a structure.
pub fn unsupported(place: &Span) -> Error {
    place.error(format!("`{}` is not supported in a vertex", place.text())).help(
        "a structure is a polynomial in the format's own tensors, with no form factor; remove the \
         vertex if it plays no part",
    )
}

pub fn products(text: &Span) -> Result<Vec<Product>> {
    Expansion { text, next_index: FIRST_FRESH_INDEX }.of(&parse(text)?)
}

struct Expansion<'t> {
    text: &'t Span,
    next_index: i64,
}

impl Expansion<'_> {
    fn of(&mut self, expression: &Expression<'_>) -> Result<Vec<Product>> {
        let place = self.text.around(expression.text);
        let integer = |expression| Value { file: self.text, expression }.integer();
        let mut sum = vec![Product { number: Complex64::ONE, factors: Vec::new() }];
        match &expression.form {
            Form::Sum(terms) => {
                sum.clear();
                for (is_negative, term) in terms {
                    let sign = if *is_negative { -1.0 } else { 1.0 };
                    sum.extend(
                        self.of(term)?
                            .into_iter()
                            .map(|one| Product { number: one.number * sign, ..one }),
                    );
                    check_size(sum.len(), 0, &place)?;
                }
            }
            Form::Product(factors) => {
                for (divides, factor) in factors {
                    let factor = match divides {
                        true => vec![Product {
                            number: self.number(factor)?.inv(),
                            factors: Vec::new(),
                        }],
                        false => self.of(factor)?,
                    };
                    sum = self.multiply(&sum, &factor, &place)?;
                }
            }
            Form::Power(parts)
                if integer(&parts[1])
                    .is_ok_and(|power| (0..=MAX_FACTORS as i64).contains(&power)) =>
            {
                let (power, base) = (integer(&parts[1])?, self.of(&parts[0])?);
                for _ in 0..power {
                    let copy =
                        base.iter().map(|one| self.with_fresh_indices(one.clone())).collect_vec();
                    sum = self.multiply(&sum, &copy, &place)?;
                }
            }
            Form::Call(call) if call.function != "complex" && !call.function.ends_with("sqrt") => {
                let indices = call
                    .arguments
                    .iter()
                    .map(|one| integer(one).ok().filter(|&index| index > FIRST_FRESH_INDEX));
                let indices = indices.collect::<Option<_>>().ok_or_else(|| unsupported(&place))?;
                sum[0].factors.push(TensorCall { place, name: call.function.to_owned(), indices });
            }
            _ => sum[0].number = self.number(expression)?,
        }
        match sum.iter().all(|product| product.number.is_finite()) {
            true => Ok(sum),
            false => Err(self.text.around(expression.text).error("this structure is not finite")),
        }
    }

    fn number(&self, expression: &Expression<'_>) -> Result<Complex64> {
        let place = self.text.around(expression.text);
        let [re, im] = default_value(&place).map_err(|_| unsupported(&place))?;
        Ok(Complex64 { re, im })
    }

    fn multiply(
        &mut self,
        left: &[Product],
        right: &[Product],
        place: &Span,
    ) -> Result<Vec<Product>> {
        let longest = |sum: &[Product]| sum.iter().map(|one| one.factors.len()).max().unwrap_or(0);
        check_size(left.len() * right.len(), longest(left) + longest(right), place)?;
        let product = |(a, b): (&Product, &Product)| {
            self.with_fresh_indices(Product {
                number: a.number * b.number,
                factors: [&a.factors[..], &b.factors].concat(),
            })
        };
        Ok(iproduct!(left, right).map(product).collect())
    }

    /// Renames each index that is summed within it, so that another factor can use the same number.
    fn with_fresh_indices(&mut self, mut product: Product) -> Product {
        let all = product.factors.iter().flat_map(|factor| factor.indices.iter().copied());
        for summed in all.filter(|&index| index < 0).duplicates().collect_vec() {
            self.next_index -= 1;
            let all = product.factors.iter_mut().flat_map(|factor| &mut factor.indices);
            all.filter(|index| **index == summed).for_each(|index| *index = self.next_index);
        }
        product
    }
}

fn check_size(products: usize, factors: usize, place: &Span) -> Result<()> {
    if products <= MAX_PRODUCTS && factors <= MAX_FACTORS {
        return Ok(());
    }
    Err(place
        .error("this structure is too large when multiplied out")
        .help(format!("the limits are {MAX_PRODUCTS} terms of {MAX_FACTORS} factors")))
}

/// What an index runs over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IndexKind {
    Vector,
    Spinor,
    /// With this number of them.
    Colour(u16),
}

/// Refuses indices unless each leg that has a kind stands once, and each summed index twice with one kind.
pub fn check_indices(
    used: &[(i64, IndexKind)],
    legs: &[Option<IndexKind>],
    place: &Span,
) -> Result<()> {
    let (of_legs, summed): (Vec<_>, Vec<_>) =
        used.iter().copied().partition(|&(index, _)| index >= 0);
    let expected = (1..).zip(legs).filter_map(|(leg, kind)| Some((leg, (*kind)?)));
    if of_legs.into_iter().sorted_by_key(|&(index, _)| index).eq(expected)
        && summed.iter().counts().values().all(|&count| count == 2)
    {
        return Ok(());
    }
    Err(place
        .error("the indices of this structure do not fit the particles of its vertex")
        .help("each term needs the index of every leg that has one, and each negative index twice"))
}
