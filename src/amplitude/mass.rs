//! Thermal masses from forward scattering on the bath (Sec. 4.4).

use super::Rules;
use super::kinematics::Channel;
use super::vertex::{Leg, flips};
use crate::algebra::{Poly, Rational, Style};
use crate::error::Result;
use crate::model::{FieldKind, FieldTheory, Particle, Representation, Spin};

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
        let legs = Leg::all(model, particle);
        let mut masses: Vec<(String, Poly)> = legs
            .map(|leg| Ok((leg_name(model, leg), self.mass_squared(leg)?)))
            .collect::<Result<_>>()?;
        if masses.iter().all(|(_, mass)| *mass == masses[0].1) {
            masses = vec![(model.particle_name(particle), masses.remove(0).1)];
        }
        Ok(masses)
    }

    /// The thermal mass of one leg, if the mass matrix is diagonal in its row.
    pub(super) fn mass_squared(&mut self, leg: Leg) -> Result<Poly> {
        let model = self.model;
        if let Some((other, mixing)) = self.mixing(leg, 0)? {
            let [first, second] = [leg, other].map(|leg| leg_name(model, leg));
            let mut formula = Style::Text.poly(&mixing);
            if formula.len() > 100 {
                formula = Vec::from_iter(mixing.parameters()).join(", ");
            }
            return Err(model
                    .field(leg.particle)
                    .span
                    .error(format!(
                        "the thermal mass matrix is not diagonal: {first} mixes with {second} through {formula}"
                    ))
                    .help("write the model in the basis of fields that makes this matrix diagonal; in a .cfg, `replacements` can set couplings to zero"));
        }
        let asymptotic = self.self_energy(leg, leg, 0)?.into_iter().next().unwrap_or_default();
        Ok(if leg.spin == Spin::Vector { asymptotic.scaled(&2.into()) } else { asymptotic })
    }

    /// A leg that this one turns into in the plasma, at this order in the feeble coupling.
    fn mixing(&mut self, leg: Leg, order: u8) -> Result<Option<(Leg, Poly)>> {
        let model = self.model;
        for other in
            all_legs(model).into_iter().filter(|&other| other != leg && may_mix(model, leg, other))
        {
            if let Some(mixing) =
                self.self_energy(leg, other, order)?.into_iter().find(|m| !m.is_zero())
            {
                return Ok(Some((other, mixing)));
            }
        }
        Ok(None)
    }

    /// Warns if a renormalisable coupling lets ϑ oscillate into a particle of the bath.
    pub(super) fn check_oscillation(&mut self, produced: Particle) -> Result<()> {
        let model = self.model;
        for leg in Leg::all(model, produced) {
            if let Some((other, _)) =
                self.mixing(leg, 1)?.filter(|(other, _)| model.in_bath(other.particle))
            {
                let [first, second] = [leg, other].map(|leg| leg_name(model, leg));
                self.warnings.push(format!(
                    "{first} mixes with {second} through their thermal masses, which changes the rate at leading \
                     order and is not included: rotate the two fields so that the mixing vanishes"
                ));
                break;
            }
        }
        Ok(())
    }

    /// −Σ_σ ∫ d³q f_σ / ((2π)³ 2q) · M(π σ → π′ σ), from the first gauge component of π to each
    /// one of π′. The integral is T²/24 for a boson and T²/48 for a fermion.
    fn self_energy(&mut self, from: Leg, to: Leg, order: u8) -> Result<Vec<Poly>> {
        let model = self.model;
        let mut row: Vec<Poly> = Vec::new();
        for scatterer in all_legs(model).into_iter().filter(|leg| model.in_bath(leg.particle)) {
            let legs = [from, scatterer, to.conjugate(model), scatterer.conjugate(model)];
            // In the order π′† σ† σ π the operators count particles, with no further sign.
            let sign = if flips(&legs, &[2, 3, 1, 0]) { 1 } else { -1 };
            let weight = Rational::new(sign, if scatterer.spin.is_fermion() { 48 } else { 24 });
            // The t channel is a tadpole, which vanishes in a neutral plasma.
            for diagram in self.diagrams(legs, Some(order), &[Channel::S, Channel::U])? {
                let amplitude =
                    self.kinematics.forward(&self.vertices.lorentz, diagram.graph).scaled(&weight);
                let traced = diagram
                    .internal
                    .entries()
                    .iter()
                    .filter(|(at, _)| at[0] == 0 && at[1] == at[3]);
                for (place, value) in traced {
                    let column = usize::from(place[2]);
                    row.resize(row.len().max(column + 1), Poly::ZERO);
                    row[column].add_product(value, &amplitude);
                }
            }
        }
        Ok(row)
    }
}

/// `_L` or `_R` for a leg of a Dirac fermion.
pub fn chirality(model: &FieldTheory, leg: Leg) -> &'static str {
    match (model.field(leg.particle).kind, (leg.spin == Spin::Undotted) != leg.particle.anti) {
        (FieldKind::Dirac, true) => "_L",
        (FieldKind::Dirac, false) => "_R",
        _ => "",
    }
}

fn leg_name(model: &FieldTheory, leg: Leg) -> String {
    model.particle_name(leg.particle) + chirality(model, leg)
}
