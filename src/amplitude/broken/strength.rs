//! The squared couplings of a vertex, summed over its colours, as formulas.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use num_complex::Complex64;

use crate::algebra::{Components, Poly, Rational};
use crate::model::{FeynmanRules, FieldForm, LegComponent, VertexParticles};

/// An overlap of two structures is zero if it is below this.
const ROUNDING: f64 = 1e-12;

/// One structure of a vertex, with its legs in a chosen order.
struct Piece {
    coupling: Poly,
    colour: BTreeMap<Components, Complex64>,
    lorentz: BTreeMap<Vec<LegComponent>, Complex64>,
}

/// The structures with this number of derivatives, of the vertex with these incoming particles.
fn pieces(rules: &FeynmanRules, legs: &[usize], derivatives: i32) -> Vec<Piece> {
    let sorted: VertexParticles = legs.iter().copied().sorted().collect();
    let order = (0..legs.len()).sorted_by_key(|&leg| legs[leg]).collect_vec();
    let places = (0..legs.len()).sorted_by_key(|&place| order[place]).collect_vec();
    let mut all = Vec::new();
    for term in rules.vertices.get(&sorted).into_iter().flatten() {
        for structure in
            rules.lorentz[term.lorentz].iter().filter(|one| one.derivatives() == derivatives)
        {
            let colour = term
                .colour
                .entries()
                .iter()
                .map(|(at, value)| (places.iter().map(|&place| at[place]).collect(), *value));
            let mut lorentz = BTreeMap::new();
            for entry in &structure.entries {
                *lorentz
                    .entry(places.iter().map(|&place| entry.legs[place]).collect())
                    .or_default() += entry.value;
            }
            all.push(Piece {
                coupling: structure.coupling.clone().shortened(1),
                colour: colour.collect(),
                lorentz,
            });
        }
    }
    all
}

fn overlap<K: Ord>(first: &BTreeMap<K, Complex64>, second: &BTreeMap<K, Complex64>) -> Complex64 {
    first.iter().filter_map(|(key, value)| Some(value * second.get(key)?.conj())).sum()
}

/// Re Σ V V′*, over all colours and Lorentz components.
fn product(rules: &FeynmanRules, [first, second]: [&[usize]; 2], derivatives: i32) -> Poly {
    let [first, second] = [first, second].map(|legs| pieces(rules, legs, derivatives));
    let mut sum = Poly::ZERO;
    for (a, b) in iproduct!(&first, &second) {
        let number = overlap(&a.lorentz, &b.lorentz) * overlap(&a.colour, &b.colour);
        let part = |value: f64| Rational::near(if value.abs() < ROUNDING { 0.0 } else { value });
        let number = &Poly::from(part(number.re)) + &Poly::i().scaled(&part(number.im));
        sum.add_product(&(&number * &a.coupling), &b.coupling.conjugate());
    }
    sum.real_part()
}

/// Σ g g′ over the spins of a particle and over all colours, for its gauge couplings to two vectors that
/// turn it into the antiparticle of `other`. It is zero if the two have different spins.
pub fn gauge_product(
    rules: &FeynmanRules,
    vectors: [usize; 2],
    particle: usize,
    other: usize,
) -> Poly {
    let own = &rules.particles[particle];
    // The number of entries of γ^μ P_L, of (p − p′)^μ and of the Yang–Mills vertex.
    let (derivatives, share) = match (&own.form, &rules.particles[other].form) {
        (FieldForm::Fermion { .. }, FieldForm::Fermion { .. }) => (0, Rational::new(1, 8)),
        (FieldForm::Scalar, FieldForm::Scalar) => (1, Rational::new(1, 8)),
        (FieldForm::Vector, FieldForm::Vector) => (1, Rational::new(own.spin_states() as i64, 72)),
        _ => return Poly::ZERO,
    };
    let [first, second] = vectors.map(|vector| [vector, particle, other]);
    product(rules, [&first, &second], derivatives).scaled(&share)
}

/// Σ (|y_L|² + |y_R|²) over all colours.
pub fn yukawa_squared(rules: &FeynmanRules, legs: [usize; 3]) -> Poly {
    product(rules, [&legs; 2], 0).scaled(&Rational::new(1, 2))
}

/// The squared coupling of the operators of one dimension in a vertex, within a factor of a few.
pub struct Strength {
    pub squared: Poly,
    pub dimension: i32,
}

/// Those of any vertex, summed over all colours.
pub fn strengths(rules: &FeynmanRules, legs: &VertexParticles) -> Vec<Strength> {
    let fermions = legs.iter().filter(|&&one| rules.particles[one].is_fermion()).count() as i32;
    let vectors =
        legs.iter().filter(|&&one| matches!(rules.particles[one].form, FieldForm::Vector)).count()
            as i32;
    let structures = rules.vertices[legs].iter().flat_map(|term| &rules.lorentz[term.lorentz]);
    let strength = |derivatives: i32| {
        // Each pair of spinors gives two entries, and each pair of vector indices four.
        let entries = 1 << (fermions / 2 + vectors + derivatives + derivatives.min(1));
        Strength {
            squared: product(rules, [legs; 2].map(|legs| &legs[..]), derivatives)
                .scaled(&Rational::new(1, entries)),
            dimension: legs.len() as i32 + fermions / 2 + derivatives,
        }
    };
    structures.map(|one| one.derivatives()).unique().map(strength).collect()
}
