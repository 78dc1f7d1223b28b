//! The thermal masses of a broken phase, from the charges that its vertices show.
//!
//! A vector has m_∞² = Σ g²Q² ∫ d³p/(2π)³ f/E over the states of the bath: g²Q²T²/12 for each massless
//! boson, and half of that for a fermion. A fermion has g²C T²/4 + |y|²T²/8, of which the boson of the vertex
//! gives two thirds (Weldon, Phys. Rev. D26 (1982) 2789). A scalar gets none.

use super::strength::{gauge_product, yukawa_squared};
use crate::algebra::{Poly, Rational};
use crate::amplitude::numeric::pairs;
use crate::amplitude::tree::{MediumMixing, Plasmon, ThermalMassTerm};
use crate::model::{BrokenTheory, FieldForm};

/// The two other incoming particles of each vertex of a particle that has no ϑ among them, in both orders.
pub fn partners(theory: &BrokenTheory, particle: usize) -> impl Iterator<Item = [usize; 2]> {
    let incoming = pairs(&theory.rules, particle)
        .map(|pair| [0, 1].map(|leg| theory.rules.antiparticle(pair[leg])));
    let plain = incoming.filter(|pair| pair.iter().all(|&one| !theory.is_feeble(one)));
    plain.flat_map(|[a, b]| [[a, b], [b, a]].into_iter().take(if a == b { 1 } else { 2 }))
}

/// Adds to the term of a particle with the same mass, statistics and confinement, or else a new term.
fn add(
    theory: &BrokenTheory,
    terms: &mut Vec<ThermalMassTerm>,
    scatterer: usize,
    coefficient: Poly,
) {
    if coefficient.is_zero() || !theory.is_in_bath(scatterer) {
        return;
    }
    let key = |one: usize| {
        let particle = &theory.rules.particles[one];
        (&particle.mass_squared, particle.is_fermion(), theory.facts[one].is_coloured)
    };
    match terms.iter_mut().find(|known| key(known.scatterer) == key(scatterer)) {
        Some(known) => known.coefficient += &coefficient,
        None => terms.push(ThermalMassTerm { scatterer, coefficient }),
    }
}

/// The terms of m_∞²/T². Those of a fermion are the mean over its chiralities.
pub fn thermal_mass(theory: &BrokenTheory, particle: usize) -> Vec<ThermalMassTerm> {
    let rules = &theory.rules;
    let own = &rules.particles[particle];
    let mut terms = Vec::new();
    match own.form {
        FieldForm::Scalar => {}
        FieldForm::Vector => terms = of_vectors(theory, [particle; 2]),
        FieldForm::Fermion { .. } => {
            let states = own.spin_states() as i64 * i64::from(own.colours);
            for [boson, other] in
                partners(theory, particle).filter(|&[_, other]| rules.particles[other].is_fermion())
            {
                let of_fermion = match rules.particles[boson].form {
                    FieldForm::Vector => gauge_product(rules, [boson; 2], particle, other)
                        .scaled(&Rational::new(1, 12 * states)),
                    _ => yukawa_squared(rules, [particle, other, boson])
                        .scaled(&Rational::new(1, 24 * states)),
                };
                // Far below the mass of the boson, scattering on the fermion is suppressed too.
                let is_heavy = !rules.particles[boson].mass_squared.is_zero();
                add(theory, &mut terms, boson, of_fermion.scaled(&2.into()));
                add(theory, &mut terms, if is_heavy { boson } else { other }, of_fermion);
            }
        }
    }
    terms
}

/// The element of the mass matrix between two vectors.
fn of_vectors(theory: &BrokenTheory, vectors: [usize; 2]) -> Vec<ThermalMassTerm> {
    let rules = &theory.rules;
    let mut terms = Vec::new();
    for [scatterer, other] in partners(theory, vectors[0]) {
        let per_state = if rules.particles[scatterer].is_fermion() { 24 } else { 12 };
        let share = Rational::new(1, per_state * i64::from(rules.particles[vectors[0]].colours));
        add(
            theory,
            &mut terms,
            scatterer,
            gauge_product(rules, vectors, scatterer, other).scaled(&share),
        );
    }
    terms.retain(|term| !term.coefficient.is_zero());
    terms
}

/// The massless vectors of the bath that have no colour.
fn photons(theory: &BrokenTheory) -> impl Iterator<Item = usize> {
    theory.bath().filter(|&one| {
        theory.rules.particles[one].is_gauge_boson() && theory.rules.particles[one].colours == 1
    })
}

pub fn plasmons(theory: &BrokenTheory, produced: usize) -> Vec<Plasmon> {
    let rules = &theory.rules;
    let share = match rules.particles[produced].form {
        FieldForm::Scalar => Rational::one(),
        FieldForm::Fermion { .. } => Rational::new(1, 2),
        FieldForm::Vector => return Vec::new(),
    };
    let plasmon = |boson| Plasmon {
        boson,
        charge_squared: gauge_product(rules, [boson; 2], produced, rules.antiparticle(produced))
            .scaled(&share),
    };
    photons(theory).map(plasmon).filter(|one| !one.charge_squared.is_zero()).collect()
}

/// Those of a massive vector ϑ.
pub fn mixings(theory: &BrokenTheory, produced: usize) -> Vec<MediumMixing> {
    let bosons = photons(theory).filter(|_| theory.rules.particles[produced].is_proca());
    let mixings =
        bosons.map(|boson| MediumMixing { boson, element: of_vectors(theory, [boson, produced]) });
    mixings.filter(|mixing| !mixing.element.is_empty()).collect()
}
