//! The decays that one vertex gives, into particles whose masses enter only the phase space.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use crate::algebra::{Poly, Rational, Tensor, invert};
use crate::amplitude::Rules;
use crate::amplitude::exact::graph::{AttachedVertex, INTERNAL, States};
use crate::amplitude::exact::kinematics::decay_overlap;
use crate::amplitude::exact::selection::Selection;
use crate::amplitude::exact::square::DiagramPair;
use crate::amplitude::rules::vertex::{FeebleOrder, Leg, Structure, Vertices};
use crate::error::Result;
use crate::model::{Gravitino, Particle, Reaction, Spin};

/// In MeV. A decay of ϑ into two coloured particles needs three pions, and one into the Higgs doublet
/// at least a W. The symmetric phase knows neither, so these stand for their masses.
const COLOURED_MASS: i64 = 210;
const DOUBLET_MASS: i64 = 80_000;

impl Rules<'_> {
    pub(super) fn decays_of_produced(&mut self, produced: Particle) -> Result<Vec<Reaction<Poly>>> {
        let model = self.model;
        if let Some(gravitino) = &model.gravitino {
            return Ok(self.decays_of_gravitino(gravitino));
        }
        let own: BTreeSet<Leg> = Leg::all(model, produced).collect();
        let mut decays = Vec::new();
        for (products, mut decay) in self.decays(&own)? {
            if products.iter().all(|leg| !model.field(leg.particle).feeble) {
                for (squared, leg) in decay.products_squared.iter_mut().zip(products) {
                    *squared += &Poly::ratio(self.mass_after_crossovers(leg), 1000).pow(2);
                }
                decay.add_to(&mut decays);
            }
        }
        Ok(decays)
    }

    /// In MeV.
    pub(in crate::amplitude) fn mass_after_crossovers(&self, leg: Leg) -> i64 {
        let model = self.model;
        let field = model.field(leg.particle);
        let is_standard = model.is_declared_standard(leg.particle)
            || (model.standard_model.is_none() && model.census(|_| true).has_standard_model);
        let is_coloured = model
            .colour_group()
            .is_some_and(|group| model.groups[group].dimension(&field.representations[group]) > 1);
        match is_standard {
            true if is_coloured => COLOURED_MASS,
            true if leg.spin == Spin::Scalar && !field.is_singlet() => DOUBLET_MASS,
            _ => 0,
        }
    }

    /// Each component of a gaugino takes Γ = m³/(32π M_P²) = 3m⁵/(32π F²) (Moroi, hep-ph/9503210).
    fn decays_of_gravitino(&self, gravitino: &Gravitino) -> Vec<Reaction<Poly>> {
        let inverse = invert(&gravitino.scale_squared).unwrap_or_default();
        let decay = |(field, mass_squared): &(usize, Poly)| {
            let components = self.model.components(&self.model.fields[*field]);
            Reaction {
                coefficient: inverse.scaled(&Rational::new(3 * components, 2)),
                power: 5,
                products_squared: vec![mass_squared.clone(), Poly::ZERO],
                produced: 0,
            }
        };
        gravitino.gauginos.iter().map(decay).collect()
    }

    /// Each decay of the particle that the legs `own` annihilate, with the other legs of its vertex.
    pub(super) fn decays(
        &mut self,
        own: &BTreeSet<Leg>,
    ) -> Result<Vec<(Vec<Leg>, Reaction<Poly>)>> {
        let model = self.model;
        let all_legs = self.vertices.structures.keys().chain(self.cubic_scalars.structures.keys());
        let mut channels = BTreeSet::new();
        for legs in all_legs.filter(|legs| legs.iter().all(|leg| leg.spin != Spin::Tensor)) {
            let Ok(at) = legs.iter().positions(|leg| own.contains(leg)).exactly_one() else {
                continue;
            };
            let products = [&legs[..at], &legs[at + 1..]].concat();
            if products.iter().all(|leg| !own.contains(&leg.conjugate(model))) {
                channels.insert((legs[at], products));
            }
        }
        let mut decays = Vec::new();
        for (decaying, products) in channels {
            let spins = if decaying.spin == Spin::Vector {
                3
            } else {
                1 + i64::from(decaying.spin.is_fermion())
            };
            let states = spins * model.components(model.field(decaying.particle));
            let orders: usize =
                products.iter().counts().values().map(|&n| (1..=n).product::<usize>()).product();
            let terms = match products[..] {
                [a, b] => [&self.vertices, &self.cubic_scalars]
                    .into_iter()
                    .flat_map(|vertices| two_body_terms(vertices, [a, b, decaying]))
                    .collect(),
                [a, b, c] if !self.completes_a_derivative(decaying, [a, b, c]) => {
                    // Each invariant is about M²/2, and Γ = |M|² M/(512π³).
                    let terms = self.contact_terms([decaying, a, b, c])?.into_iter();
                    terms
                        .map(|(n, value)| (2 * n + 1, value.scaled(&Rational::new(1, 1 << n))))
                        .collect()
                }
                _ => Vec::new(),
            };
            for (power, value) in terms {
                let mass = |leg: &Leg| self.vacuum.mass_squared(model, leg.particle);
                let decay = Reaction {
                    coefficient: value.scaled(&Rational::new(1, states * orders as i64)),
                    power: power as i8,
                    products_squared: products.iter().map(mass).collect(),
                    produced: products.iter().filter(|leg| model.field(leg.particle).feeble).count()
                        as u8,
                };
                decays.push((products.clone(), decay));
            }
        }
        Ok(decays)
    }

    /// Whether a vertex is one of three legs with a further gauge boson. It is not gauge invariant
    /// alone, and only corrects the decay of the other.
    fn completes_a_derivative(&self, decaying: Leg, products: [Leg; 3]) -> bool {
        let is_correction = |order: Vec<Leg>| {
            order[0].spin == Spin::Vector
                && self.vertices.find(&[decaying, order[1], order[2]]).is_some()
        };
        products.into_iter().permutations(3).any(is_correction)
    }

    /// Σ|M|² of a contact vertex at a right angle, as the coefficient of each power of s.
    pub(super) fn contact_terms(&mut self, legs: [Leg; 4]) -> Result<Vec<(i32, Poly)>> {
        let selection = Selection::all(self.model, legs).representative();
        let diagrams = self.diagrams(&selection, FeebleOrder::Any, &[])?;
        let pairs = DiagramPair::all(&diagrams, selection.copies);
        let squared = self.square(&pairs, States::Physical);
        let terms = squared.terms().map(|(powers, value)| {
            (
                powers.degree(),
                value.scaled(&Rational::new(-1, 2).pow(powers.t.unsigned_abs().into())),
            )
        });
        Ok(terms.collect())
    }
}

/// Σ|M|²/M for the decay of the last leg, as the coefficient of each power of its mass M.
fn two_body_terms(vertices: &Vertices, legs: [Leg; 3]) -> Vec<(i32, Poly)> {
    let Some(vertex) = vertices.find(&legs) else { return Vec::new() };
    let attach = |structure: &Structure| AttachedVertex {
        lorentz: structure.lorentz,
        positions: vertex.positions.iter().map(|&leg| [0, 1, INTERNAL][leg]).collect(),
    };
    let internal =
        |structure: &Structure| Tensor::new(vertex.entries(structure, &Poly::one(), &[]));
    let fermions = legs.iter().filter(|leg| leg.spin.is_fermion()).count() as i32;
    let term = |(left, right): (&Structure, &Structure)| {
        let couplings = internal(left).overlap(&internal(right));
        let spins = legs.map(|leg| leg.spin);
        let overlap = decay_overlap(&vertices.lorentz, [&attach(left), &attach(right)], spins);
        let derivatives: i32 =
            [left, right].iter().map(|one| vertices.lorentz[one.lorentz].derivatives).sum();
        (fermions + derivatives - 1, (&couplings * &overlap).real_part())
    };
    iproduct!(vertex.structures, vertex.structures).map(term).collect()
}
