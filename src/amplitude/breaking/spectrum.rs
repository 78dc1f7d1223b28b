//! The mass eigenstates of a broken phase, with the fields that annihilate them.

use super::direction::{Direction, Origin};
use crate::algebra::Poly;
use crate::model::{Eigenstate, FieldForm, Helicity};

#[derive(Default)]
pub struct Spectrum {
    /// A particle comes just before its antiparticle. They have no names at first.
    pub particles: Vec<Eigenstate>,
    /// For each particle, what it can be named after. The first is preferred.
    pub origins: Vec<Vec<Origin>>,
    /// For each particle, its field. That of a fermion is undotted, so a right-handed one has none.
    pub fields: Vec<Option<Direction>>,
}

/// The undotted fields of a fermion, in L = −m ψχ + h.c.
pub enum FermionFields {
    Dirac {
        psi: Direction,
        chi: Direction,
    },
    Majorana(Direction),
    /// It has no mass.
    Weyl(Direction),
}

impl Spectrum {
    /// Adds a particle, or a particle and its antiparticle.
    fn add(
        &mut self,
        all: Vec<(FieldForm, Option<Direction>)>,
        mass_squared: &Poly,
        origins: &[Origin],
    ) {
        let last = self.particles.len() + all.len() - 1;
        for (place, (form, field)) in all.into_iter().enumerate() {
            self.particles.push(Eigenstate {
                name: String::new(),
                antiparticle: last - place,
                form,
                colours: 1,
                mass_squared: mass_squared.clone(),
            });
            self.origins.push(origins.to_vec());
            self.fields.push(field);
        }
    }

    /// A complex field comes with its `conjugate`.
    pub fn add_boson(
        &mut self,
        form: &FieldForm,
        field: Direction,
        conjugate: Option<Direction>,
        mass_squared: &Poly,
    ) {
        let origin = field.origin;
        let all = [field].into_iter().chain(conjugate).map(|one| (form.clone(), Some(one)));
        self.add(all.collect(), mass_squared, &[origin]);
    }

    pub fn add_fermion(&mut self, fields: FermionFields, mass: &Poly) {
        let form = |helicity| FieldForm::Fermion { mass: mass.clone(), helicity };
        let (origins, all) = match fields {
            FermionFields::Dirac { psi, chi } => (
                vec![psi.origin, chi.origin],
                vec![(form(None), Some(psi)), (form(None), Some(chi))],
            ),
            FermionFields::Majorana(field) => (vec![field.origin], vec![(form(None), Some(field))]),
            FermionFields::Weyl(field) => {
                let origin = field.origin;
                let mut all = vec![
                    (form(Some(Helicity::Left)), Some(field)),
                    (form(Some(Helicity::Right)), None),
                ];
                if origin.mode.leg.particle.anti {
                    all.reverse();
                }
                (vec![origin], all)
            }
        };
        self.add(all, &(mass * &mass.conjugate()), &origins);
    }

    /// Each particle that has a field, with that field.
    pub fn with_fields(&self) -> impl Iterator<Item = (usize, &Direction)> + Clone {
        self.fields
            .iter()
            .enumerate()
            .filter_map(|(particle, field)| Some((particle, field.as_ref()?)))
    }
}
