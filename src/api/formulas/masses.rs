//! The thermal masses of a model's particles.

use std::path::Path;

use super::{Derived, Labelled, Style, mass_label};
use crate::algebra::Poly;
use crate::amplitude::Rules;
use crate::api::ModelSource;
use crate::error::{Error, Result, Span};
use crate::integrand::result_file;
use crate::model::{FieldTheory, Mediator, Particle};
use crate::reader::{self, Content};
use crate::remark::Remark;

/// m²/T² of the named particles, or of the whole bath if none is named.
pub fn masses(
    source: &ModelSource,
    names: &[String],
    style: Style,
) -> Result<Derived<Vec<Labelled>>> {
    let labelled = |name: &str, mass: &Poly| Labelled {
        label: mass_label(style, name),
        formula: style.poly(mass),
    };
    let elements = match reader::load(&source.name, Path::new(""), &source.feynrules)?.content {
        Content::Elements(elements) => elements,
        Content::ResultFile(text) => result_file::read(&text)?,
        Content::Lagrangian(theory) => {
            let particles = particles(&theory, names)?;
            let mut rules = Rules::derive(&theory)?;
            let mut value = Vec::new();
            for particle in particles {
                value.extend(
                    rules.masses(particle)?.iter().map(|(name, mass)| labelled(name, mass)),
                );
            }
            return Ok(Derived {
                value,
                remarks: rules.warnings.iter().map(Remark::warning).collect(),
            });
        }
    };
    let chosen = mediators(&elements.mediators, names)?;
    let value = chosen.iter().map(|one| labelled(&one.key, &one.mass_squared)).collect();
    Ok(Derived { value, remarks: Vec::new() })
}

fn particles(theory: &FieldTheory, names: &[String]) -> Result<Vec<Particle>> {
    if names.is_empty() {
        return Ok(theory.particles().filter(|&particle| theory.in_bath(particle)).collect());
    }
    let mut particles = Vec::new();
    for name in names {
        let place = Span::whole("PARTICLE", name);
        let found = theory.find(&place)?;
        if theory.field(found[0]).feeble {
            return Err(place.error(format!(
                "`{name}` is feebly coupled, so it has no thermal mass at this order"
            )));
        }
        particles.extend(found);
    }
    Ok(particles)
}

fn mediators<'m>(all: &'m [Mediator], names: &[String]) -> Result<Vec<&'m Mediator>> {
    if names.is_empty() {
        return Ok(all.iter().collect());
    }
    let find = |name: &String| {
        let found = all.iter().find(|mediator| mediator.key == *name || mediator.name() == *name);
        found.ok_or_else(|| {
            Error::unknown("mediator", name, all.iter().map(|mediator| &mediator.key))
        })
    };
    names.iter().map(find).collect()
}
