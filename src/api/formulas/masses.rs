//! The thermal masses of a model's particles.

use super::labelled::{mass_label, no_formulas};
use super::{Derived, Labelled, Style};
use crate::algebra::Matrix;
use crate::amplitude::{MassElement, Rules};
use crate::api::ModelSource;
use crate::error::{Error, Result, Span};
use crate::integrand::result_file;
use crate::model::{FieldTheory, MatrixElements, Mediator, MixedMediators, Particle, Phase};
use crate::reader::ModelContent;
use crate::remark::Remark;

/// m²/T² of the named particles, or of the whole bath if none is named.
pub fn masses(
    source: &ModelSource,
    names: &[String],
    style: Style,
) -> Result<Derived<Vec<Labelled>>> {
    let mut remarks = Vec::new();
    let elements = match source.read()?.content {
        ModelContent::Elements(elements) => given_masses(&elements, names)?,
        ModelContent::ResultFile(text) => {
            given_masses(&result_file::read(&text, None, Phase::Symmetric)?[0].elements, names)?
        }
        ModelContent::Broken(_) => return Err(no_formulas(&source.name)),
        ModelContent::Lagrangian(theory) => {
            let particles = particles(&theory, names)?;
            let mut rules = Rules::derive(&theory)?;
            remarks.extend(rules.warnings.iter().map(Remark::warning));
            let elements = rules.masses(&particles)?;
            remarks.extend(super::note_on_switches(&rules.vacuum_masses(), style));
            elements
        }
    };
    if elements.iter().any(|element| element.column.is_some()) {
        remarks.push(Remark::note(
            "these masses are a Hermitian matrix: `a, b` is its element in row a and column b",
        ));
    }
    Ok(Derived { value: elements.iter().map(|one| labelled(one, style)).collect(), remarks })
}

pub(super) fn labelled(element: &MassElement, style: Style) -> Labelled {
    let name = match &element.column {
        Some(column) => format!("{}, {column}", element.row),
        None => element.row.clone(),
    };
    Labelled { label: mass_label(style, &name), formula: style.poly(&element.value) }
}

/// The upper triangle of a matrix, without the zeros off its diagonal.
pub(super) fn elements(members: &[String], matrix: &Matrix) -> Vec<MassElement> {
    let mut elements = Vec::new();
    for row in 0..members.len() {
        for column in
            (row..members.len()).filter(|&column| column == row || !matrix[[row, column]].is_zero())
        {
            elements.push(MassElement {
                row: members[row].clone(),
                column: (column != row).then(|| members[column].clone()),
                value: matrix[[row, column]].clone(),
            });
        }
    }
    elements
}

/// The masses of a model that gives its matrix elements.
fn given_masses(model: &MatrixElements, names: &[String]) -> Result<Vec<MassElement>> {
    let single = |mediator: &Mediator| MassElement {
        row: mediator.key.clone(),
        column: None,
        value: mediator.mass_squared.clone(),
    };
    let mixed = |mixed: &MixedMediators| elements(&mixed.members, &mixed.mass_squared);
    if names.is_empty() {
        let singles = model.mediators.iter().map(single);
        return Ok(singles.chain(model.mixed_mediators.iter().flat_map(mixed)).collect());
    }
    let mut chosen = Vec::new();
    for name in names {
        let is_named = |one: &&MixedMediators| one.name == *name || one.members.contains(name);
        if let Some(found) =
            model.mediators.iter().find(|one| one.key == *name || one.name() == *name)
        {
            chosen.push(single(found));
        } else if let Some(found) = model.mixed_mediators.iter().find(is_named) {
            chosen.extend(mixed(found));
        } else {
            let members = model.mixed_mediators.iter().flat_map(|one| &one.members);
            let known = model.mediators.iter().map(|one| &one.key).chain(members);
            return Err(Error::unknown("mediator", name, known));
        }
    }
    Ok(chosen)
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
