//! Reads a model in the Universal Feynman Output, format 1.x or 2.0, without running its Python.
//!
//! The format is that of Degrande et al., arXiv:1108.2040, and Darmé et al., arXiv:2304.09883.

mod card;
mod colour;
mod files;
mod formula;
mod lorentz;
mod objects;
mod parameters;
mod particles;
mod structure;
mod syntax;
mod vertices;

use std::collections::BTreeSet;
use std::path::Path;

use self::card::Card;
use self::files::UfoFiles;
use self::objects::Objects;
use self::parameters::UfoParameters;
use self::particles::UfoParticles;
use self::vertices::Declarations;
use crate::error::{Result, Span};
use crate::model::BrokenTheory;

/// Reads a folder or an archive, with the values of a card, and adds its files to `texts`. No particle is
/// produced or excluded yet.
pub fn read(path: &Path, card: Option<Span>, texts: &mut Vec<Span>) -> Result<BrokenTheory> {
    let files = UfoFiles::read(path)?;
    let [particles, parameters, couplings, lorentz, vertices] = &files.texts;
    let parameter_objects = Objects::read(parameters, "Parameter")?;
    let mut parameters = UfoParameters::read(&parameter_objects)?;
    let particle_objects = Objects::read(particles, "Particle")?;
    let particles = UfoParticles::read(&particle_objects, &parameter_objects, &parameters)?;
    let declared = Declarations {
        particle_objects: &particle_objects,
        particles: &particles,
        couplings: &Objects::read(couplings, "Coupling")?,
        lorentz: &Objects::read(lorentz, "Lorentz")?,
        parameters: &parameters.values,
    };
    let mut rules = vertices::rules(&Objects::read(vertices, "Vertex")?, declared)?;
    rules.drop_idle_helicities();

    let mut used = BTreeSet::new();
    rules.formulas().for_each(|formula| formula.collect_parameters(&mut used));
    parameters.drop_widths(&used);
    let mut warnings = Vec::new();
    match &card {
        Some(text) => warnings.extend(parameters.apply(&Card::read(text)?, text)?),
        None if files.has_default_restriction => parameters.notes.push(
            "restrict_default.dat is not applied; give it as the card to have MadGraph's values"
                .into(),
        ),
        None => {}
    }
    texts.extend(files.texts.iter().cloned().chain(card));
    Ok(BrokenTheory {
        rules,
        facts: particles.facts,
        parameters: parameters.external.into_iter().map(|(parameter, _)| parameter).collect(),
        dependent: parameters.internal,
        warnings,
        notes: parameters.notes,
        ..BrokenTheory::default()
    })
}
