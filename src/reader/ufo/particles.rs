//! The particles of a UFO model. Unitary gauge has no ghosts and no Goldstone bosons.

use super::objects::{Object, Objects};
use super::parameters::{UfoParameters, default_value};
use crate::algebra::Poly;
use crate::error::{Error, Result};
use crate::model::{Eigenstate, FieldForm, ParticleFacts};

/// The `spin` of a ghost.
const GHOST: i64 = -1;
/// The ways in which models flag a Goldstone boson, in any letter case.
const GOLDSTONE: [&str; 2] = ["goldstone", "goldstoneboson"];
/// Far more than any model has.
const MAX_PARTICLES: usize = 2000;

#[derive(Default)]
pub struct UfoParticles {
    /// Each antiparticle follows its particle.
    pub states: Vec<Eigenstate>,
    pub facts: Vec<ParticleFacts>,
    /// For each state, why no vertex with it can be used, if that is so.
    pub unsupported: Vec<Option<Error>>,
    /// The state of each object of the file; `None` if unitary gauge lacks it.
    pub of_object: Vec<Option<usize>>,
}

impl UfoParticles {
    pub fn read(
        objects: &Objects<'_>,
        parameters: &Objects<'_>,
        values: &UfoParameters,
    ) -> Result<Self> {
        let mut particles = Self::default();
        for object in &objects.all {
            let state = match object.conjugate_of {
                Some(other) => {
                    particles.of_object[other].map(|state| particles.states[state].antiparticle)
                }
                None if is_unphysical(object)? => None,
                None => Some(
                    particles
                        .add(object, values.value(parameters.find(object.require("mass")?)?)?)?,
                ),
            };
            particles.of_object.push(state);
        }
        Ok(particles)
    }

    /// Adds it with its antiparticle, unless it is the antiparticle of one that is known.
    fn add(&mut self, object: &Object<'_>, mass: Poly) -> Result<usize> {
        let [name, antiname] = ["name", "antiname"].map(|key| object.require(key)?.text());
        let [name, antiname] = [name?, antiname?];
        let position = |name: &str| self.states.iter().position(|one| one.name == name);
        match (position(name.text()), position(antiname.text())) {
            (None, None) if self.states.len() < MAX_PARTICLES => {}
            (None, None) => {
                return Err(
                    name.error(format!("the model has more than {MAX_PARTICLES} particles"))
                );
            }
            (Some(own), Some(other))
                if own == other + 1 && self.states[other].antiparticle == own =>
            {
                return Ok(own);
            }
            _ => {
                return Err(name
                    .error("another particle has this name or this antiname")
                    .help("rename one"));
            }
        }
        let spin = object.require("spin")?.integer()?;
        let colours = object.require("color")?.integer()?.unsigned_abs();
        let code = object.require("pdg_code")?.integer()?;
        let charge = object.get("charge").and_then(|one| default_value(&one.place()).ok());
        let unsupported = refusal(object, name.text(), spin, colours);
        let form = match spin {
            2 | 4 => FieldForm::Fermion { mass: mass.clone(), helicity: None },
            3 => FieldForm::Vector,
            _ => FieldForm::Scalar,
        };
        // An imaginary mass of a boson must stay a negative m².
        let other =
            if matches!(form, FieldForm::Fermion { .. }) { mass.conjugate() } else { mass.clone() };
        let first = self.states.len();
        let names = if name.text() == antiname.text() { vec![name] } else { vec![name, antiname] };
        for (number, own) in names.iter().enumerate() {
            self.states.push(Eigenstate {
                name: own.text().to_owned(),
                antiparticle: first + names.len() - 1 - number,
                form: form.clone(),
                colours: colours.clamp(1, u16::MAX.into()) as u16,
                mass_squared: (&mass * &other).real_part(),
            });
            self.facts.push(ParticleFacts {
                code: Some(if number == 0 { code } else { -code }),
                is_coloured: colours > 1,
                has_whole_charge: charge.is_some_and(|[charge, _]| charge.abs() > 0.1),
                higher_spin_states: (spin > 3)
                    .then(|| if mass.is_zero() { 2 } else { spin.min(99) as usize }),
            });
            self.unsupported.push(unsupported.clone());
        }
        Ok(first)
    }
}

fn is_unphysical(object: &Object<'_>) -> Result<bool> {
    let mut flags = GOLDSTONE.iter().chain(&["ghostnumber"]).filter_map(|key| object.get(key));
    Ok(object.require("spin")?.integer()? == GHOST || flags.any(|flag| flag.is_true()))
}

/// `spin` is 2s + 1.
fn refusal(object: &Object<'_>, name: &str, spin: i64, colours: u64) -> Option<Error> {
    let (keyword, cause) = if !(1..=3).contains(&spin) {
        ("spin", "has a spin other than 0, 1/2 and 1")
    } else if ![1, 3, 6, 8].contains(&colours) {
        ("color", "is no singlet, triplet, sextet or octet of colour")
    } else if object.get("propagator").is_some() {
        ("propagator", "has a propagator of its own")
    } else if object.get("propagating").is_some_and(|flag| !flag.is_true()) {
        ("propagating", "is an auxiliary field")
    } else {
        return None;
    };
    let error = object.get(keyword)?.error(format!("{name} {cause}, which is not supported"));
    Some(error.help("remove its vertices from the model if it plays no part"))
}
