//! The quadratic terms that make the expectation values an extremum of the potential.
//!
//! With L = t φ† + h.c., the term −μᵢⱼ φᵢ†φⱼ must have tᵢ = Σⱼ μᵢⱼ vⱼ. A multiplet with an expectation value
//! gets a mass term. What is left of its tadpole is cancelled by a mixing with the first multiplet of the
//! same representations that has one.

use itertools::Itertools;

use super::direction::Mode;
use super::expansion::Expansion;
use crate::algebra::{Poly, invert};
use crate::amplitude::rules::vertex::Leg;
use crate::error::Result;
use crate::model::{ExpectationValue, FieldKind, Particle, Spin};

/// One generation of a scalar field of the bath.
struct Multiplet {
    leg: Leg,
    /// For each mode.
    value: Vec<Poly>,
    /// The coefficient of the conjugate of each mode.
    tadpole: Vec<Poly>,
}

/// a†b.
fn product(first: &[Poly], second: &[Poly]) -> Poly {
    first.iter().zip(second).map(|(a, b)| &a.conjugate() * b).sum()
}

impl Multiplet {
    fn has_value(&self) -> bool {
        !self.value.iter().all(Poly::is_zero)
    }

    /// The multiple of this multiplet's value that is nearest to a tadpole.
    fn share_of(&self, tadpole: &[Poly]) -> Poly {
        let inverse = invert(&product(&self.value, &self.value)).expect("it has a value");
        &product(&self.value, tadpole) * &inverse
    }
}

impl Expansion<'_> {
    /// Returns notes for the user.
    pub fn fix_minimum(&mut self, values: &[ExpectationValue]) -> Result<Vec<String>> {
        let model = self.modes.model;
        let is_scalar = |one: &Particle| {
            let field = model.field(*one);
            matches!(field.kind, FieldKind::RealScalar | FieldKind::ComplexScalar) && !field.feeble
        };
        let mut all = model
            .particles()
            .filter(is_scalar)
            .map(|one| self.multiplet(one, values))
            .collect_vec();
        let kind = |one: &Multiplet| {
            let field = model.field(one.leg.particle);
            (field.kind, &field.representations)
        };
        // The first multiplet of a kind comes last, since the others add to its tadpole.
        for own in (0..all.len()).rev().sorted_by_key(|&own| all[own].has_value()).collect_vec() {
            if all[own].has_value() {
                let mass_squared = all[own].share_of(&all[own].tadpole).real_part();
                self.add_term(&mut all, [own, own], &mass_squared);
            }
            let first = all.iter().position(|one| one.has_value() && kind(one) == kind(&all[own]));
            if let Some(first) = first.filter(|&first| first != own) {
                let mixing = self.probe.simplified(all[first].share_of(&all[own].tadpole));
                self.add_term(&mut all, [own, first], &mixing);
                self.add_term(&mut all, [first, own], &mixing.conjugate());
            }
        }
        let mut notes = Vec::new();
        for own in all.iter().filter(|one| !one.tadpole.iter().all(|part| self.probe.is_zero(part)))
        {
            let field = model.field(own.leg.particle);
            let name = model.particle_name(own.leg.particle);
            if !field.is_singlet() {
                let given = values.iter().find(|one| one.particle == own.leg.particle);
                return Err(given.map_or(&field.span, |one| &one.span)
                    .error(format!("this vacuum is no minimum: no quadratic term cancels the force on {name}"))
                    .help(format!("give {name} the expectation value that the potential prefers, among the `values` of [vacuum]")));
            }
            notes.push(format!(
                "a linear term is added for {name}, so that the vacuum is an extremum"
            ));
        }
        Ok(notes)
    }

    fn multiplet(&self, particle: Particle, values: &[ExpectationValue]) -> Multiplet {
        let leg = Leg { particle, spin: Spin::Scalar };
        let count = self.modes.components(particle);
        let given = values.iter().find(|one| one.particle == particle);
        // A multiplet with a value has no colours.
        let value = |component: u16| {
            given.map_or(Poly::ZERO, |one| one.components[usize::from(component)].clone())
        };
        let tadpole = |component| {
            let conjugate = self.modes.conjugate(Mode { leg, component });
            self.forms.tadpoles.get(&conjugate).cloned().unwrap_or_default()
        };
        Multiplet {
            leg,
            value: (0..count).map(value).collect(),
            tadpole: (0..count).map(tadpole).collect(),
        }
    }

    /// Adds −μ φᵢ†φⱼ, or half of it for real fields.
    fn add_term(&mut self, all: &mut [Multiplet], [i, j]: [usize; 2], coefficient: &Poly) {
        for (place, component) in (0..all[i].value.len()).zip(0..) {
            let change = -(coefficient * &all[j].value[place]);
            all[i].tadpole[place] += &change;
            let [own, other] = [i, j].map(|one| Mode { leg: all[one].leg, component });
            let conjugate = self.modes.conjugate(own);
            *self.forms.mass.entry([conjugate, other]).or_default() += coefficient;
            if conjugate != own {
                *self.forms.mass.entry([other, conjugate]).or_default() += coefficient;
            }
        }
    }
}
