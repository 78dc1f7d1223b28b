//! `symmetricphase = yes`: drops the masses that come with a vacuum expectation value (vev), and
//! keeps the gauge-invariant ones.

use std::collections::BTreeSet;

use super::dimensionful::refuse_broken_phase;
use super::{Assembly, LocatedTerm};
use crate::algebra::{Poly, contract};
use crate::error::Result;
use crate::model::Spin;
use crate::reader::feynrules::declarations::{ClassKind, MassScale, ParticleClass, Role};

impl LocatedTerm {
    fn classes(&self) -> impl Iterator<Item = usize> {
        self.term.fields.iter().map(|factor| factor.field)
    }

    /// Whether it is a term of the scalar potential with one or two fields.
    fn is_scalar_mass_or_tadpole(&self) -> bool {
        let is_scalar = self.term.fields.iter().all(|factor| factor.spin == Spin::Scalar);
        is_scalar && self.measure.is_none() && self.term.dimension() <= 2
    }

    /// Whether it is a mass term of this class, once the fields in `with_vev` are constant.
    fn gives_mass_to(&self, class: usize, with_vev: &BTreeSet<usize>) -> bool {
        self.term.fields.iter().all(|factor| factor.derivatives.is_empty())
            && self.classes().filter(|other| !with_vev.contains(other)).eq([class, class])
    }
}

impl Assembly<'_> {
    /// Drops the terms that break the symmetry, and returns all that is set to zero.
    pub(super) fn restore_symmetry(
        &mut self,
        located_terms: &mut Vec<LocatedTerm>,
    ) -> Result<Vec<MassScale>> {
        let declarations = self.declarations;
        let with_vev = declarations.classes_with_vevs();
        let mut unstable = BTreeSet::new();
        for &class in &with_vev {
            if !self.has_positive_mass_squared(class, located_terms)? {
                unstable.insert(class);
            }
        }
        let mut dropped = declarations.all_vevs();
        let breaks_symmetry = |item: &mut LocatedTerm| {
            item.is_scalar_mass_or_tadpole() && item.classes().all(|one| unstable.contains(&one))
        };
        for item in located_terms.extract_if(.., breaks_symmetry) {
            dropped.extend(item.classes().map(|class| MassScale {
                name: format!("the mass term of {}", declarations.classes[class].name),
                span: item.origin.clone(),
            }));
        }
        for (position, class) in declarations.classes.iter().enumerate() {
            let Some(mass) = class.nonzero_mass().filter(|_| class.role != Role::Zero) else {
                continue;
            };
            let is_from_vev = self.is_eigenstate(class)
                || declarations.is_gauge_boson(position)
                || with_vev.contains(&position)
                || has_mass_from_vev_alone(position, &with_vev, located_terms);
            if is_from_vev {
                self.without_declared_mass.insert(position);
                dropped.push(mass);
            } else if matches!(class.kind, ClassKind::Vector | ClassKind::Tensor) {
                refuse_broken_phase(&[mass], false)?;
            }
        }
        self.warn_of_kept_vevs(located_terms);
        Ok(dropped)
    }

    fn is_eigenstate(&self, class: &ParticleClass) -> bool {
        class.role == Role::MassEigenstate || self.declarations.is_in_a_mass_basis(&class.name)
    }

    /// Whether the m² of a scalar is positive at the defaults of the parameters. Then its vev is
    /// induced by another, as that of the triplet in the type-II seesaw, and m is its true mass.
    fn has_positive_mass_squared(
        &self,
        class: usize,
        located_terms: &[LocatedTerm],
    ) -> Result<bool> {
        let mut sum = Poly::ZERO;
        for item in located_terms {
            if item.is_scalar_mass_or_tadpole() && item.classes().eq([class, class]) {
                // This is the term where every component of the field is 1.
                for (_, value) in contract(&item.term.internal, &[])?.entries() {
                    sum.add_product(&item.term.coefficient, value);
                }
            }
        }
        let (real, _) = sum.parts();
        Ok(self.expander.parameters.at_defaults(&real).is_some_and(|value| value < 0.0))
    }

    /// A mass such as m² − λ v²/2 is that of the symmetric phase, but one such as y v may not be.
    fn warn_of_kept_vevs(&mut self, located_terms: &[LocatedTerm]) {
        let vevs = self.declarations.all_vevs();
        for item in located_terms.iter().filter(|item| item.is_dimensionful()) {
            let names = item.term.coefficient.parameters();
            let is_vev = |name: &&String| {
                vevs.iter().any(|vev| vev.name == **name) || self.declarations.is_vev(name)
            };
            if let Some(vev) = names.iter().find(is_vev) {
                let warning = format!(
                    "this gauge-invariant term is kept, with {vev} at its value; remove it if it \
                     belongs to the broken phase"
                );
                self.expander.evaluator.warn(&item.origin, &warning);
            }
        }
    }
}

/// Whether a class has no mass term, but gets one from a vev.
fn has_mass_from_vev_alone(
    class: usize,
    with_vev: &BTreeSet<usize>,
    located_terms: &[LocatedTerm],
) -> bool {
    let terms = located_terms.iter().filter(|item| item.gives_mass_to(class, with_vev));
    terms.map(|item| item.term.fields.len()).min().is_some_and(|fields| fields > 2)
}
