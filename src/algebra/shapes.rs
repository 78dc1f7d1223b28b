//! Finds the short, symmetric form in which a physicist would write a matrix element.
//!
//! Each product of couplings multiplies one function of s, t and u. The search looks for the
//! fewest and simplest shapes, such as u/t + t/u, that span all of those functions.

use std::collections::{BTreeMap, BTreeSet};

use super::{Monomial, Poly, Powers, Rational, Squared};

/// A sum of products of s, t and u that exchanges of the variables map onto each other.
pub type Shape = Vec<Powers>;

type Vector = BTreeMap<Powers, Rational>;

/// Past this degree the shapes are too many to search, and partial fractions serve.
const HIGHEST_DEGREE: i32 = 4;

/// `function` as Σ coefficient · shape.
pub fn decompose(function: &Squared) -> Vec<(Poly, Shape)> {
    let of_degree = |degree: i32| {
        let terms = function.terms().filter(move |(powers, _)| powers.degree() == degree);
        let mut vectors: BTreeMap<&Monomial, Vector> = BTreeMap::new();
        for (powers, coefficient) in terms.clone() {
            for (monomial, weight) in coefficient.terms() {
                vectors.entry(monomial).or_default().insert(powers, weight.clone());
            }
        }
        search(degree, &vectors)
            .unwrap_or_else(|| terms.map(|(powers, c)| (c.clone(), vec![powers])).collect())
    };
    function.degrees().into_iter().flat_map(of_degree).collect()
}

fn search(degree: i32, vectors: &BTreeMap<&Monomial, Vector>) -> Option<Vec<(Poly, Shape)>> {
    if !(0..=HIGHEST_DEGREE).contains(&degree) {
        return None;
    }
    let fractions = || vectors.values().flat_map(Vector::keys);
    let lowest = |power: fn(&Powers) -> i32| fractions().map(power).min().unwrap_or(0).min(0);
    let shapes = candidates(degree, Powers::new(lowest(|p| p.s), lowest(|p| p.t), lowest(|p| p.u)));
    let images: Vec<Vector> = shapes.iter().map(image).collect();
    let target = vectors.values().fold(Space::default(), Space::with);

    // Shapes outside the functions' own span may be needed too: try none, one, then two.
    let all = 0..shapes.len();
    let pairs = all.clone().flat_map(|i| (0..i).map(move |j| vec![j, i]));
    let rests: Vec<Vector> = images.iter().map(|image| target.reduce(image).0).collect();
    let spanning = |extra: Vec<usize>| {
        let added = extra.iter().fold(Space::default(), |space, &i| space.with(&rests[i]));
        let (mut chosen, mut space) = (Vec::new(), Space::default());
        for i in all.clone().filter(|&i| added.contains(&rests[i])) {
            if !space.contains(&images[i]) {
                space = space.with(&images[i]);
                chosen.push(i);
            }
        }
        (chosen.len() == target.rows.len() + added.rows.len()).then_some((chosen, space))
    };
    let simplest = |found: Vec<(Vec<usize>, Space)>| {
        found
            .into_iter()
            .min_by_key(|(chosen, _)| chosen.iter().map(|&i| cost(&shapes[i])).sum::<i32>())
    };
    let (chosen, space) = spanning(Vec::new())
        .or_else(|| simplest(all.clone().filter_map(|i| spanning(vec![i])).collect()))
        .or_else(|| pairs.take(MOST_PAIRS).find_map(spanning))?;

    let mut terms: Vec<_> = chosen.iter().map(|&i| (Poly::ZERO, shapes[i].clone())).collect();
    for (monomial, vector) in vectors {
        for (term, weight) in terms.iter_mut().zip(space.reduce(vector).1) {
            term.0.add_term((*monomial).clone(), weight);
        }
    }
    terms.retain(|(coefficient, _)| !coefficient.is_zero());
    let constant = |shape: &Shape| shape[..] == [Powers::new(0, 0, 0)];
    terms.sort_by_key(|(_, shape)| (!constant(shape), -cost(shape)));
    Some(terms)
}

const MOST_PAIRS: usize = 1000;

fn cost(shape: &Shape) -> i32 {
    let size: i32 = shape.iter().map(|p| 1 + p.s.abs() + p.t.abs() + p.u.abs()).sum();
    // The bases of Sec. 3.2 write a pole as (s² + u²)/t rather than as s u/t.
    let lone_pole = matches!(shape[..], [p] if p.degree() == 1 && p.s * p.t * p.u == -1);
    size + if lone_pole { 5 } else { 0 }
}

/// All shapes of one degree whose poles are no worse than `lowest`, simplest first.
fn candidates(degree: i32, lowest: Powers) -> Vec<Shape> {
    let allowed = |p: &Powers| p.s >= lowest.s && p.t >= lowest.t && p.u >= lowest.u;
    let mut shapes = BTreeSet::new();
    for s in lowest.s..=degree - lowest.t - lowest.u {
        for t in lowest.t..=degree - s - lowest.u {
            let u = degree - s - t;
            let orbit = [(s, t, u), (s, u, t), (t, s, u), (u, t, s), (t, u, s), (u, s, t)];
            let orbit = orbit.map(|(s, t, u)| Powers::new(s, t, u));
            for members in [&[0][..], &[0, 1], &[0, 2], &[0, 3], &[0, 1, 2, 3, 4, 5]] {
                let shape: BTreeSet<Powers> = members.iter().map(|&i| orbit[i]).collect();
                if shape.iter().all(allowed) {
                    shapes.insert(shape.into_iter().rev().collect::<Shape>());
                }
            }
        }
    }
    let mut shapes: Vec<Shape> = shapes.into_iter().rev().collect();
    shapes.sort_by_key(cost);
    shapes
}

fn image(shape: &Shape) -> Vector {
    let sum = Squared::of(&shape.iter().map(|&p| (Rational::one(), p)).collect::<Vec<_>>());
    sum.terms().filter_map(|(powers, c)| Some((powers, c.as_rational()?))).collect()
}

/// The span of some vectors, in echelon form.
#[derive(Default)]
struct Space {
    /// Each row with its expansion in the independent vectors that were added.
    rows: Vec<(Vector, Vec<Rational>)>,
}

impl Space {
    /// The part of `vector` outside the span, and the expansion of the part inside.
    fn reduce(&self, vector: &Vector) -> (Vector, Vec<Rational>) {
        let (mut rest, mut expansion) = (vector.clone(), vec![Rational::zero(); self.rows.len()]);
        for (row, origin) in &self.rows {
            let (pivot, lead) = row.first_key_value().expect("rows are not zero");
            let Some(factor) = rest.get(pivot).map(|value| value / lead) else { continue };
            row.iter().for_each(|(p, value)| *rest.entry(*p).or_default() -= value * &factor);
            rest.retain(|_, value| !value.is_zero());
            expansion.iter_mut().zip(origin).for_each(|(sum, value)| *sum += value * &factor);
        }
        (rest, expansion)
    }

    fn contains(&self, vector: &Vector) -> bool {
        self.reduce(vector).0.is_empty()
    }

    fn with(mut self, vector: &Vector) -> Self {
        let (rest, expansion) = self.reduce(vector);
        if !rest.is_empty() {
            let origin = expansion.into_iter().map(|value| -value).chain([Rational::one()]);
            self.rows.push((rest, origin.collect()));
        }
        self
    }
}
