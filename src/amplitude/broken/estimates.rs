//! The formulas by which a run estimates whether the bath of a broken phase is in equilibrium.

use itertools::Itertools;

use super::medium::{partners, thermal_mass};
use super::strength::{Strength, gauge_product, strengths};
use crate::algebra::{Poly, Rational};
use crate::amplitude::tree::TreeProcesses;
use crate::model::{
    BathLink, BathLinks, BrokenTheory, Estimates, FieldForm, Parent, Reaction, VertexParticles,
};

pub fn estimates(theory: &BrokenTheory, tree: &TreeProcesses) -> Estimates {
    let rules = &theory.rules;
    let at_vertices = rules.vertices.keys().filter(|legs| legs.contains(&tree.produced)).flatten();
    // The particles of the Standard Model decay long before they could freeze out.
    let can_freeze_out = |&one: &usize| {
        theory.is_in_bath(one)
            && !theory.facts[one].is_standard()
            && !rules.particles[one].mass_squared.is_zero()
    };
    let parents = at_vertices.map(|&one| rules.representative(one)).unique().filter(can_freeze_out);
    Estimates {
        parents: parents.map(|particle| parent(theory, particle)).collect(),
        pairs: tree.has_pairs().then_some(theory.partner),
        links: links(theory),
        ..Estimates::default()
    }
}

fn masses_squared(theory: &BrokenTheory, particles: &[usize]) -> Vec<Poly> {
    particles.iter().map(|&one| theory.rules.particles[one].mass_squared.clone()).collect()
}

fn without(legs: &VertexParticles, particle: usize) -> Option<VertexParticles> {
    let mut others = legs.clone();
    others.remove(legs.iter().position(|&one| one == particle)?);
    Some(others)
}

fn parent(theory: &BrokenTheory, particle: usize) -> Parent<Poly> {
    let rules = &theory.rules;
    let own = &rules.particles[particle];
    let per_state = Rational::new(1, own.spin_states() as i64 * i64::from(own.colours));
    let mut parent = Parent {
        name: own.name.clone(),
        mass_squared: own.mass_squared.clone(),
        states: theory.states(particle),
        decays: Vec::new(),
        annihilations: Vec::new(),
        singlet: Poly::ZERO,
        casimir: Poly::ZERO,
    };
    for (legs, products) in
        rules.vertices.keys().filter_map(|legs| Some((legs, without(legs, particle)?)))
    {
        let produced = products.iter().filter(|&&one| theory.is_produced(one)).count() as u8;
        let of_pair = without(&products, own.antiparticle).or_else(|| without(&products, particle));
        // With a further gauge boson, a vertex only completes a derivative.
        if products.len() == 3 && products.iter().any(|&one| rules.particles[one].is_gauge_boson())
        {
            continue;
        }
        for Strength { squared, dimension } in strengths(rules, legs) {
            let squared = squared.scaled(&per_state).shortened(1);
            let reaction = |coefficient, power: i32, products: &[usize]| Reaction {
                coefficient,
                power: power as i8,
                products_squared: masses_squared(theory, products),
                produced,
            };
            match of_pair.as_deref() {
                None => reaction(squared, 2 * dimension - 7, &products).add_to(&mut parent.decays),
                Some(_) if produced > 0 || dimension != 4 => {}
                Some(&[boson]) if matches!(rules.particles[boson].form, FieldForm::Vector) => {}
                Some(&[boson]) => {
                    reaction(squared.pow(2), 0, &[boson; 2]).add_to(&mut parent.annihilations)
                }
                Some(others) => reaction(squared, 0, others).add_to(&mut parent.annihilations),
            }
        }
    }
    add_gauge_annihilation(theory, particle, &mut parent);
    parent
}

/// The s-wave, as in the symmetric phase, but with the commutators of the generators left out.
fn add_gauge_annihilation(theory: &BrokenTheory, particle: usize, parent: &mut Parent<Poly>) {
    let rules = &theory.rules;
    let own = &rules.particles[particle];
    let per_state = Rational::new(1, own.spin_states() as i64 * i64::from(own.colours));
    // Only half of the ordered pairs hold a particle and its antiparticle.
    let per_pair =
        Rational::new(1, i64::from(own.colours) * if own.antiparticle == particle { 1 } else { 2 });
    let into_bosons = per_pair.clone() * Rational::from(if own.is_fermion() { 2 } else { 4 });
    let is_vector =
        |&[vector, _]: &[usize; 2]| matches!(rules.particles[vector].form, FieldForm::Vector);
    for [vector, other] in partners(theory, particle).filter(is_vector) {
        let casimir =
            gauge_product(rules, [vector; 2], particle, other).scaled(&per_state).shortened(1);
        let into_vectors = casimir.pow(2).scaled(&into_bosons);
        if rules.particles[vector].is_gauge_boson() {
            parent.casimir += &casimir;
            parent.singlet +=
                &into_vectors.scaled(&Rational::new(1, rules.particles[vector].colours.into()));
        }
        let mut coefficient = into_vectors;
        if own.is_fermion() {
            // 12 m_∞²/T² is g² times the Dynkin index of the Weyl fermions.
            let terms = thermal_mass(theory, vector).into_iter();
            let light = terms.filter(|term| {
                theory.facts[term.scatterer].is_standard()
                    && rules.particles[term.scatterer].is_fermion()
            });
            let index: Poly = light.map(|term| term.coefficient).sum();
            coefficient +=
                &(&casimir * &index.shortened(1)).scaled(&(per_pair.clone() * Rational::from(12)));
        }
        let products_squared = masses_squared(theory, &[vector; 2]);
        Reaction { coefficient, power: 0, products_squared, produced: 0 }
            .add_to(&mut parent.annihilations);
    }
}

/// The Standard Model is in equilibrium, and so is whatever has a colour or a charge like the electron's.
fn links(theory: &BrokenTheory) -> BathLinks<Poly> {
    let is_sure = |&one: &usize| {
        let facts = theory.facts[one];
        facts.is_standard()
            || facts.is_coloured
            || facts.has_whole_charge
            || facts.higher_spin_states.is_some()
    };
    let (sure, members): (Vec<usize>, Vec<usize>) = theory.bath().partition(is_sure);
    let mut links = Vec::new();
    for legs in
        theory.rules.vertices.keys().filter(|legs| legs.iter().all(|&one| theory.is_in_bath(one)))
    {
        let position = |&one: &usize| {
            members.iter().position(|&member| member == theory.rules.representative(one))
        };
        let own = legs.iter().filter_map(position).unique().collect_vec();
        for Strength { squared, dimension } in
            if own.is_empty() { Vec::new() } else { strengths(&theory.rules, legs) }
        {
            links.push(BathLink {
                members: own.clone(),
                is_anchored: sure.is_empty() || legs.iter().any(is_sure),
                vertex: Reaction {
                    coefficient: squared,
                    power: (2 * dimension - 7) as i8,
                    products_squared: masses_squared(theory, legs),
                    produced: 0,
                },
            });
        }
    }
    BathLinks {
        members: members.iter().map(|&one| theory.rules.particles[one].name.clone()).collect(),
        links,
    }
}
