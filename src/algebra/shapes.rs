//! Finds the short, symmetric form in which a physicist would write a matrix element.
//!
//! Each product of couplings multiplies one function of s, t and u. The search looks for the
//! fewest and simplest shapes, such as u/t + t/u, that span all of those functions.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{Monomial, Poly, Powers, Rational, Squared};

/// A sum of products of s, t and u that exchanges of the variables map onto each other.
pub type Shape = Vec<Powers>;

/// A shape times its coefficient.
pub struct ShapeTerm {
    pub coefficient: Poly,
    pub shape: Shape,
}

/// A function of s, t and u, by the weights of its partial fractions.
type PartialFractions = BTreeMap<Powers, Rational>;

/// Past this degree the shapes are too many to search, and partial fractions serve.
const HIGHEST_DEGREE: i32 = 4;

/// Bounds the time of a search that is going to fail.
const MAX_PAIRS: usize = 1000;

/// The extra cost of a single s u/t, so that (s² + u²)/t is preferred, as in the bases of Sec. 3.2.
const UNSYMMETRISED_POLE_COST: i32 = 5;

/// `function` as Σ coefficient · shape.
pub fn decompose(function: &Squared) -> Vec<ShapeTerm> {
    let mut terms = Vec::new();
    for degree in function.degrees() {
        let fractions = function.terms().filter(|(powers, _)| powers.degree() == degree);
        let mut vectors: BTreeMap<&Monomial, PartialFractions> = BTreeMap::new();
        for (powers, coefficient) in fractions.clone() {
            for (monomial, weight) in coefficient.terms() {
                vectors.entry(monomial).or_default().insert(powers, weight.clone());
            }
        }
        match in_shapes(degree, &vectors) {
            Some(found) => terms.extend(found),
            None => terms.extend(fractions.map(|(powers, coefficient)| ShapeTerm {
                coefficient: coefficient.clone(),
                shape: vec![powers],
            })),
        }
    }
    terms
}

/// Σ monomial · vector in the simplest shapes: a constant first, then the costliest shape.
fn in_shapes(
    degree: i32,
    vectors: &BTreeMap<&Monomial, PartialFractions>,
) -> Option<Vec<ShapeTerm>> {
    if !(0..=HIGHEST_DEGREE).contains(&degree) {
        return None;
    }
    let search = BasisSearch::new(degree, vectors);
    let basis = search.simplest_basis()?;
    let mut terms = Vec::new();
    for &position in &basis.chosen {
        terms.push(ShapeTerm { coefficient: Poly::ZERO, shape: search.shapes[position].clone() });
    }
    for (&monomial, vector) in vectors {
        for (term, weight) in terms.iter_mut().zip(basis.space.reduce(vector).expansion) {
            term.coefficient.add_term(monomial.clone(), weight);
        }
    }
    terms.retain(|term| !term.coefficient.is_zero());
    let is_constant = |shape: &Shape| shape[..] == [Powers::new(0, 0, 0)];
    terms.sort_by_key(|term| (!is_constant(&term.shape), -cost(&term.shape)));
    Some(terms)
}

/// The candidates for a basis of some functions.
struct BasisSearch {
    /// Simplest first.
    shapes: Vec<Shape>,
    /// Each shape in partial fractions.
    images: Vec<PartialFractions>,
    /// The part of each image outside the span of the functions.
    outside: Vec<PartialFractions>,
    /// The dimension of that span.
    dimension: usize,
}

/// Independent shapes whose span holds the functions.
#[derive(Default)]
struct ShapeBasis {
    /// Positions in [`BasisSearch::shapes`].
    chosen: Vec<usize>,
    space: EchelonSpace,
}

impl BasisSearch {
    fn new(degree: i32, vectors: &BTreeMap<&Monomial, PartialFractions>) -> Self {
        let mut lowest = Powers::new(0, 0, 0);
        let mut span = EchelonSpace::default();
        for vector in vectors.values() {
            span.include(vector);
            for &Powers { s, t, u } in vector.keys() {
                lowest = Powers::new(lowest.s.min(s), lowest.t.min(t), lowest.u.min(u));
            }
        }
        let shapes = candidates(degree, lowest);
        let images: Vec<PartialFractions> = shapes.iter().map(image).collect();
        let outside = images.iter().map(|image| span.reduce(image).rest).collect();
        Self { shapes, images, outside, dimension: span.rows.len() }
    }

    /// Shapes outside the functions' own span may be needed too: tries none, one, then two.
    fn simplest_basis(&self) -> Option<ShapeBasis> {
        if let Some(basis) = self.basis_with(&[]) {
            return Some(basis);
        }
        let total_cost =
            |basis: &ShapeBasis| basis.chosen.iter().map(|&i| cost(&self.shapes[i])).sum::<i32>();
        let with_one = (0..self.shapes.len()).filter_map(|i| self.basis_with(&[i]));
        if let Some(basis) = with_one.min_by_key(total_cost) {
            return Some(basis);
        }
        let pairs = (0..self.shapes.len()).flat_map(|i| (0..i).map(move |j| [j, i]));
        pairs.take(MAX_PAIRS).find_map(|pair| self.basis_with(&pair))
    }

    /// The simplest basis of the span of the functions and the `extra` shapes, if shapes make one.
    fn basis_with(&self, extra: &[usize]) -> Option<ShapeBasis> {
        let mut added = EchelonSpace::default();
        for &position in extra {
            added.include(&self.outside[position]);
        }
        let mut basis = ShapeBasis::default();
        for (position, image) in self.images.iter().enumerate() {
            if added.contains(&self.outside[position]) && !basis.space.contains(image) {
                basis.space.include(image);
                basis.chosen.push(position);
            }
        }
        (basis.chosen.len() == self.dimension + added.rows.len()).then_some(basis)
    }
}

/// Roughly the length of a shape when written out.
fn cost(shape: &Shape) -> i32 {
    let size: i32 = shape.iter().map(|p| 1 + p.s.abs() + p.t.abs() + p.u.abs()).sum();
    let is_unsymmetrised_pole =
        matches!(shape[..], [p] if p.degree() == 1 && p.s * p.t * p.u == -1);
    size + if is_unsymmetrised_pole { UNSYMMETRISED_POLE_COST } else { 0 }
}

/// All shapes of one degree whose poles are no worse than `lowest`, simplest first.
fn candidates(degree: i32, lowest: Powers) -> Vec<Shape> {
    let allowed = |p: &Powers| p.s >= lowest.s && p.t >= lowest.t && p.u >= lowest.u;
    let mut shapes = BTreeSet::new();
    for s in lowest.s..=degree - lowest.t - lowest.u {
        for t in lowest.t..=degree - s - lowest.u {
            for orbit in orbits(Powers::new(s, t, degree - s - t)) {
                if orbit.iter().all(allowed) {
                    shapes.insert(orbit.into_iter().sorted().rev().dedup().collect::<Shape>());
                }
            }
        }
    }
    shapes.into_iter().rev().sorted_by_key(cost).collect()
}

/// A product alone, with its image under each exchange of two variables, and with all its images.
fn orbits(own: Powers) -> [Vec<Powers>; 5] {
    let Powers { s, t, u } = own;
    let t_with_u = Powers::new(s, u, t);
    let s_with_t = Powers::new(t, s, u);
    let s_with_u = Powers::new(u, t, s);
    [
        vec![own],
        vec![own, t_with_u],
        vec![own, s_with_t],
        vec![own, s_with_u],
        vec![own, t_with_u, s_with_t, s_with_u, Powers::new(t, u, s), Powers::new(u, s, t)],
    ]
}

fn image(shape: &Shape) -> PartialFractions {
    let sum = Squared::of(&shape.iter().map(|&p| (Rational::one(), p)).collect::<Vec<_>>());
    sum.terms().filter_map(|(powers, c)| Some((powers, c.as_rational()?))).collect()
}

/// The span of some vectors, in echelon form.
#[derive(Default)]
struct EchelonSpace {
    rows: Vec<EchelonRow>,
}

struct EchelonRow {
    vector: PartialFractions,
    /// Its expansion in the independent vectors that were included.
    origin: Vec<Rational>,
}

/// A vector, split by an [`EchelonSpace`].
struct Reduction {
    /// The part outside the span.
    rest: PartialFractions,
    /// The part inside, in the independent vectors that were included.
    expansion: Vec<Rational>,
}

impl EchelonSpace {
    /// Gaussian elimination, with the first entry of each row as its pivot.
    fn reduce(&self, vector: &PartialFractions) -> Reduction {
        let mut rest = vector.clone();
        let mut expansion = vec![Rational::zero(); self.rows.len()];
        for row in &self.rows {
            let (pivot, lead) = row.vector.first_key_value().expect("rows are not zero");
            let Some(factor) = rest.get(pivot).map(|value| value / lead) else { continue };
            for (powers, value) in &row.vector {
                *rest.entry(*powers).or_default() -= value * &factor;
            }
            rest.retain(|_, value| !value.is_zero());
            for (sum, value) in expansion.iter_mut().zip(&row.origin) {
                *sum += value * &factor;
            }
        }
        Reduction { rest, expansion }
    }

    fn contains(&self, vector: &PartialFractions) -> bool {
        self.reduce(vector).rest.is_empty()
    }

    fn include(&mut self, vector: &PartialFractions) {
        let Reduction { rest, expansion } = self.reduce(vector);
        if !rest.is_empty() {
            let origin = expansion.into_iter().map(|value| -value).chain([Rational::one()]);
            self.rows.push(EchelonRow { vector: rest, origin: origin.collect() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::{poly, squared};

    #[test]
    fn a_symmetric_function_is_one_shape() {
        let terms = decompose(&squared("g*(s^4 + t^4 + u^4)/(s*t*u)"));
        let [term] = &terms[..] else { panic!("{} shapes", terms.len()) };
        assert_eq!(term.coefficient, poly("2*g"));
        assert_eq!(
            term.shape,
            [Powers::new(1, 1, -1), Powers::new(1, -1, 1), Powers::new(-1, 1, 1)]
        );
    }
}
