//! The names of the mass eigenstates, and their roles: in the bath, produced or neither.

use itertools::Itertools;

use super::direction::Origin;
use super::modes::Modes;
use super::spectrum::Spectrum;
use crate::error::Result;
use crate::model::{
    BrokenTheory, EigenstateName, FieldPart, GLUON, Particle, ParticleFacts, Representation,
    VacuumState,
};

/// Names the particles of the spectrum, and gives them their colours. The result has no rules yet.
pub fn particles(
    vacuum: &VacuumState,
    modes: &Modes<'_>,
    spectrum: &mut Spectrum,
) -> Result<BrokenTheory> {
    let model = modes.model;
    for EigenstateName { name, particle, component, .. } in &vacuum.names {
        let count = modes.components(*particle);
        if *component >= count {
            return Err(name
                .error(format!("its field has {count} component(s) under the broken groups"))
                .help("they are counted from 1"));
        }
    }
    let gluon = vacuum.names.iter().find(|one| one.code == Some(GLUON));
    let strong = gluon
        .and_then(|one| model.groups.iter().position(|group| group.boson == one.particle.field));
    let mut theory = BrokenTheory {
        parameters: model.parameters.clone(),
        partner: model.partner,
        crossover: vacuum.temperature,
        has_standard_model: gluon.is_some(),
        ..BrokenTheory::default()
    };
    for (number, (particle, origins)) in
        spectrum.particles.iter_mut().zip(&spectrum.origins).enumerate()
    {
        let own = origins[0].mode.leg.particle;
        let field = model.field(own);
        let given = origins
            .iter()
            .find_map(|origin| vacuum.names.iter().rfind(|name| is_named(origin, name)));
        let name = given
            .map_or_else(|| default_name(modes, &origins[0]), |one| one.name.text().to_owned());
        let is_anti = particle.antiparticle < number;
        particle.name = if is_anti { barred(&name) } else { name };
        particle.colours = modes.colours(own);
        theory.facts.push(ParticleFacts {
            code: given.and_then(|one| one.code).map(|code| if is_anti { -code } else { code }),
            is_coloured: strong
                .is_some_and(|group| field.representations[group] != Representation::Singlet),
            has_whole_charge: false,
            higher_spin_states: None,
        });
        let stands_for = |origin: &Origin, one: Particle| {
            let own = origin.mode.leg.particle;
            (own.field, own.generation) == (one.field, one.generation)
        };
        match &model.produced {
            _ if is_anti => {}
            Some((produced, place)) if origins.iter().any(|one| stands_for(one, *produced)) => {
                theory.produced.push((number, place.clone()));
            }
            _ if field.feeble => drop(theory.feeble.insert(number)),
            _ if origins.iter().any(|one| model.in_bath(one.mode.leg.particle)) => {}
            _ => drop(theory.excluded.insert(number)),
        }
    }
    make_unique(spectrum);
    Ok(theory)
}

fn is_named(origin: &Origin, name: &EigenstateName) -> bool {
    let own = origin.mode.leg.particle;
    (own.field, own.generation, origin.mode.component)
        == (name.particle.field, name.particle.generation, name.component)
        && (origin.part == FieldPart::Imaginary) == (name.part == FieldPart::Imaginary)
}

/// That of its field, as in `Sigma_3`, `X_re` or `N[2]`.
fn default_name(modes: &Modes<'_>, origin: &Origin) -> String {
    let own = Particle { anti: false, ..origin.mode.leg.particle };
    let mut ending = String::new();
    if modes.components(own) > 1 {
        ending += &format!("_{}", origin.mode.component + 1);
    }
    ending += match origin.part {
        FieldPart::Whole => "",
        FieldPart::Real => "_re",
        FieldPart::Imaginary => "_im",
    };
    with_ending(&modes.model.particle_name(own), &ending)
}

fn barred(name: &str) -> String {
    with_ending(name, "bar")
}

/// The ending stands before the number of a generation.
fn with_ending(name: &str, ending: &str) -> String {
    let (stem, generation) = name.split_at(name.find('[').unwrap_or(name.len()));
    format!("{stem}{ending}{generation}")
}

/// A field can give several particles, and can be called as an eigenstate of another is. Later ones get a prime.
fn make_unique(spectrum: &mut Spectrum) {
    for own in 0..spectrum.particles.len() {
        while spectrum.particles[..own]
            .iter()
            .map(|one| &one.name)
            .contains(&spectrum.particles[own].name)
        {
            spectrum.particles[own].name = with_ending(&spectrum.particles[own].name, "p");
        }
    }
}
