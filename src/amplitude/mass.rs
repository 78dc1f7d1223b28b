//! Thermal masses from forward scattering on the bath (Sec. 4.4).
//!
//! The asymptotic mass matrix is m²(π, π′) = −Σ_σ ∫ d³q n_σ(q)/((2π)³ 2q) · M(π σ → π′ σ), summed
//! over the states σ of the bath. The forward amplitude does not depend on the momenta, which
//! leaves T²/24 for a boson σ and T²/48 for a fermion. [`Rules::self_energy`] gives any element
//! of the matrix; the rates need it to be diagonal.

use super::Rules;
use super::diagram::Order;
use super::kinematics::Channel;
use super::vertex::{Leg, flips};
use crate::algebra::{Poly, Rational, Style};
use crate::error::{Error, Result};
use crate::model::{FieldKind, FieldTheory, Particle, Representation, Spin};

/// In a message, a longer formula gives way to the names of its parameters.
const LONGEST_FORMULA: usize = 100;

/// An element of the mass matrix off its diagonal.
struct Mixing {
    other: Leg,
    mass_squared: Poly,
}

/// ∫ d³q n(q)/((2π)³ 2q) in units of T², for one massless state.
fn thermal_weight(spin: Spin) -> Rational {
    Rational::new(1, if spin.is_fermion() { 48 } else { 24 })
}

/// Every leg of every particle and antiparticle.
fn all_legs(model: &FieldTheory) -> Vec<Leg> {
    let particles = model.particles().flat_map(|particle| [particle, model.antiparticle(particle)]);
    let mut legs: Vec<Leg> = particles.flat_map(|particle| Leg::all(model, particle)).collect();
    legs.sort();
    legs.dedup();
    legs
}

/// Whether no symmetry keeps two legs from mixing.
fn may_mix(model: &FieldTheory, first: Leg, second: Leg) -> bool {
    let quantum_numbers = |leg: Leg| {
        let representations = model.groups.iter().zip(&model.field(leg.particle).representations);
        representations.map(move |(group, representation)| match representation {
            // A multiplet of SU(2) is equivalent to its conjugate.
            Representation::Tensor { .. } if group.size == 2 => representation.clone(),
            _ => representation.conjugate_if(leg.particle.anti),
        })
    };
    first.spin == second.spin && quantum_numbers(first).eq(quantum_numbers(second))
}

impl Rules<'_> {
    /// m_D²/T² of a vector and m_∞²/T² of anything else, under the particle's name. A Dirac
    /// fermion whose chiralities differ has two, named `Q_L` and `Q_R`.
    pub fn masses(&mut self, particle: Particle) -> Result<Vec<(String, Poly)>> {
        let model = self.model;
        let mut masses = Vec::new();
        for leg in Leg::all(model, particle) {
            masses.push((leg_name(model, leg), self.mass_squared(leg)?));
        }
        let (_, first) = &masses[0];
        if masses.iter().all(|(_, mass)| mass == first) {
            return Ok(vec![(model.particle_name(particle), first.clone())]);
        }
        Ok(masses)
    }

    /// The thermal mass of one leg, if the mass matrix is diagonal in its row. For a vector it is
    /// the Debye mass, m_D² = 2 m_∞².
    pub(super) fn mass_squared(&mut self, leg: Leg) -> Result<Poly> {
        if let Some(mixing) = self.mixing(leg, Order::Zeroth)? {
            return Err(not_diagonal(self.model, leg, &mixing));
        }
        let row = self.self_energy(leg, leg, Order::Zeroth)?;
        let asymptotic = row.into_iter().next().unwrap_or_default();
        Ok(if leg.spin == Spin::Vector { asymptotic.scaled(&2.into()) } else { asymptotic })
    }

    /// The first leg that this one turns into in the plasma, at this order in the feeble coupling.
    fn mixing(&mut self, leg: Leg, order: Order) -> Result<Option<Mixing>> {
        for other in all_legs(self.model) {
            if other == leg || !may_mix(self.model, leg, other) {
                continue;
            }
            let row = self.self_energy(leg, other, order)?;
            if let Some(mass_squared) = row.into_iter().find(|element| !element.is_zero()) {
                return Ok(Some(Mixing { other, mass_squared }));
            }
        }
        Ok(None)
    }

    /// Warns if a renormalisable coupling lets ϑ oscillate into a particle of the bath.
    pub(super) fn check_oscillation(&mut self, produced: Particle) -> Result<()> {
        let model = self.model;
        for leg in Leg::all(model, produced) {
            let Some(Mixing { other, .. }) = self.mixing(leg, Order::First)? else { continue };
            if model.in_bath(other.particle) {
                self.warnings.push(format!(
                    "{} mixes with {} through their thermal masses, which changes the rate at \
                     leading order and is not included: rotate the two fields so that the mixing \
                     vanishes",
                    leg_name(model, leg),
                    leg_name(model, other),
                ));
                break;
            }
        }
        Ok(())
    }

    /// m²(`from`, `to`)/T², from the first gauge component of `from` to each one of `to`. Zeros at
    /// the end of the row may be missing.
    fn self_energy(&mut self, from: Leg, to: Leg, order: Order) -> Result<Vec<Poly>> {
        let model = self.model;
        let mut row: Vec<Poly> = Vec::new();
        for scatterer in all_legs(model).into_iter().filter(|leg| model.in_bath(leg.particle)) {
            let legs = [from, scatterer, to.conjugate(model), scatterer.conjugate(model)];
            // In the order π′† σ† σ π the operators count particles, with no further sign.
            let weight = thermal_weight(scatterer.spin);
            let weight = if flips(&legs, &[2, 3, 1, 0]) { weight } else { -weight };
            // The t channel is a tadpole, which vanishes in a neutral plasma.
            for diagram in self.diagrams(legs, order, &[Channel::S, Channel::U])? {
                let forward = self.kinematics.forward(&self.vertices.lorentz, diagram.graph);
                let amplitude = forward.scaled(&weight);
                for (place, value) in diagram.internal.entries() {
                    let [start, absorbed, end, emitted] = place[..] else {
                        unreachable!("a diagram has four legs")
                    };
                    if start == 0 && absorbed == emitted {
                        let column = usize::from(end);
                        row.resize(row.len().max(column + 1), Poly::ZERO);
                        row[column].add_product(value, &amplitude);
                    }
                }
            }
        }
        Ok(row)
    }
}

fn not_diagonal(model: &FieldTheory, leg: Leg, mixing: &Mixing) -> Error {
    let mut formula = Style::Text.poly(&mixing.mass_squared);
    if formula.len() > LONGEST_FORMULA {
        formula = Vec::from_iter(mixing.mass_squared.parameters()).join(", ");
    }
    let message = format!(
        "the thermal mass matrix is not diagonal: {} mixes with {} through {formula}",
        leg_name(model, leg),
        leg_name(model, mixing.other),
    );
    model.field(leg.particle).span.error(message).help(
        "write the model in the basis of fields that makes this matrix diagonal; in a .cfg, \
         `replacements` can set couplings to zero",
    )
}

/// `_L` or `_R` for a leg of a Dirac fermion.
pub fn chirality(model: &FieldTheory, leg: Leg) -> &'static str {
    if model.field(leg.particle).kind != FieldKind::Dirac {
        return "";
    }
    let is_left = (leg.spin == Spin::Undotted) != leg.particle.anti;
    if is_left { "_L" } else { "_R" }
}

fn leg_name(model: &FieldTheory, leg: Leg) -> String {
    model.particle_name(leg.particle) + chirality(model, leg)
}
