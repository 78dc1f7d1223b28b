//! From a Lagrangian to [`FeynmanRules`], with its masses.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use num_complex::Complex64;

use super::eigenstates::Eigenstates;
use super::vertex::{Leg, ReorderedVertex, Structure, Vertices};
use crate::algebra::{Components, Monomial, Poly, Rational, Tensor};
use crate::error::Result;
use crate::model::{
    ColourTerm, FeynmanRules, LegComponent, LorentzEntry, LorentzStructure, MAX_LEGS, Spin,
    VertexParticles,
};

/// Two colour tensors are the same if no entry differs by more.
const ROUNDING: f64 = 1e-12;

/// A colour tensor whose first entry is 1, with all that it multiplies.
type TermDraft = (Tensor<Complex64>, Vec<LorentzStructure>);

/// With the vertices for which `is_wanted` holds. One of four gluons can be too large to write out.
pub fn lowered_rules(
    states: &Eigenstates,
    vertices: &Vertices,
    is_wanted: impl Fn(&[usize]) -> bool,
) -> Result<FeynmanRules> {
    let particles_of = |legs: &[Leg]| -> Option<VertexParticles> {
        legs.iter().map(|leg| states.of_leg.get(leg).copied()).sorted().collect()
    };
    let all: BTreeSet<_> =
        vertices.structures.keys().filter_map(|legs| particles_of(legs)).collect();
    let mut rules = FeynmanRules { particles: states.particles.clone(), ..Default::default() };
    for particles in all.into_iter().filter(|particles| is_wanted(particles)) {
        let mut terms = Vec::new();
        let chiralities = particles.iter().map(|&particle| states.legs[particle].iter().copied());
        for legs in chiralities.multi_cartesian_product() {
            let Some(vertex) = vertices.find(&legs) else { continue };
            for structure in vertex.structures {
                let lorentz = lorentz_entries(vertices, &vertex, structure, &legs);
                for (coupling, colour) in colours(states, &vertex, structure, &legs)? {
                    add_structure(&mut terms, &colour, coupling, &lorentz);
                }
            }
        }
        add_vertex(&mut rules, &particles, terms);
    }
    Ok(rules)
}

pub fn add_vertex(rules: &mut FeynmanRules, particles: &VertexParticles, terms: Vec<TermDraft>) {
    for (colour, structures) in terms {
        let term = ColourTerm { colour, lorentz: rules.lorentz.len() };
        rules.lorentz.push(structures);
        rules.vertices.entry(particles.clone()).or_default().push(term);
    }
}

/// In the order of `legs`, with the components of a dotted spinor after those of an undotted one.
pub fn lorentz_entries(
    vertices: &Vertices,
    vertex: &ReorderedVertex<'_>,
    structure: &Structure,
    legs: &[Leg],
) -> Vec<LorentzEntry> {
    let mut entries = Vec::new();
    for (selections, value) in &vertices.lorentz[structure.lorentz].entries {
        let mut reordered = [LegComponent::default(); MAX_LEGS];
        for (&position, &selection) in vertex.positions.iter().zip(selections) {
            let offset = if legs[position].spin == Spin::Dotted { 2 } else { 0 };
            reordered[position] =
                LegComponent { component: selection.component + offset, ..selection };
        }
        let value = Complex64::new(value.re as f64, value.im as f64);
        entries
            .push(LorentzEntry { value: if vertex.odd { -value } else { value }, legs: reordered });
    }
    entries
}

/// The internal tensor of a structure, as a sum of couplings times tensors of numbers.
fn colours(
    states: &Eigenstates,
    vertex: &ReorderedVertex<'_>,
    structure: &Structure,
    legs: &[Leg],
) -> Result<Vec<(Poly, Tensor<Complex64>)>> {
    let mut by_symbols: BTreeMap<Monomial, Vec<(Components, Complex64)>> = BTreeMap::new();
    for (components, value) in structure.internal.entries_at(&vertex.positions, &[])?.entries() {
        let colours = legs.iter().zip(components).map(|(&leg, &one)| states.colour(leg, one));
        let (place, phases): (Components, Vec<Complex64>) = colours.unzip();
        let phase: Complex64 = phases.into_iter().product();
        for (monomial, coefficient) in value.terms() {
            let unit = if monomial.imaginary { Complex64::I } else { Complex64::ONE };
            let number = phase * unit * coefficient.to_f64() * (monomial.radicand as f64).sqrt();
            let symbols = Monomial { powers: monomial.powers.clone(), ..Monomial::ONE };
            by_symbols.entry(symbols).or_default().push((place.clone(), number));
        }
    }
    let term = |(symbols, entries)| {
        (&structure.internal.scale * &Poly::term(symbols, Rational::from(1)), Tensor::new(entries))
    };
    Ok(by_symbols.into_iter().map(term).collect())
}

/// Adds it to the term whose colour tensor is proportional to its own, or else as a new term.
pub fn add_structure(
    terms: &mut Vec<TermDraft>,
    colour: &Tensor<Complex64>,
    coupling: Poly,
    lorentz: &[LorentzEntry],
) {
    let Some(&(_, first)) = colour.entries().first() else { return };
    let colour = colour.map(|value| value / first);
    let entries = lorentz.iter().map(|entry| LorentzEntry { value: entry.value * first, ..*entry });
    let structure = LorentzStructure { coupling, entries: entries.collect() };
    match terms.iter_mut().find(|(known, _)| is_same_colour(known, &colour)) {
        Some((_, structures)) => structures.push(structure),
        None => terms.push((colour, vec![structure])),
    }
}

pub fn is_same_colour(first: &Tensor<Complex64>, second: &Tensor<Complex64>) -> bool {
    let mut pairs = first.entries().iter().zip_longest(second.entries());
    pairs
        .all(|pair| pair.both().is_some_and(|((a, x), (b, y))| a == b && (x - y).norm() < ROUNDING))
}
