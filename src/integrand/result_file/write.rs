//! Writes a result file.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::{Value, json};

use super::values::{nonzero, object, rows, text, without_empty};
use super::{estimates, parents, tree, vacuum, vertices};
use crate::algebra::{Squared, Style};
use crate::integrand::{Derivation, Overrides, Projection};
use crate::model::{Partner, ProcessClass, Running};

fn formulas<'a>(classes: impl IntoIterator<Item = (&'a ProcessClass, &'a Squared)>) -> Value {
    object(
        classes.into_iter().map(|(class, function)| (class.key(), Style::Text.squared(function))),
    )
}

/// The sections of App. E.
fn paper_layout(projection: &Projection) -> Value {
    let elements = &projection.elements;
    let mut totals: BTreeMap<ProcessClass, Squared> = BTreeMap::new();
    for (class, function) in &elements.classes {
        *totals.entry(ProcessClass { partner: Partner::Thermal, ..*class }).or_default() +=
            function;
    }
    let used = projection.used_parameters();
    let gauge: Vec<&String> = elements.gauge.iter().filter(|g| used.contains(*g)).dedup().collect();
    let noneq = elements.noneq.as_deref().unwrap_or_default();
    let others = used.iter().filter(|name| *name != noneq && !gauge.contains(name)).join(",");
    let fermions = projection.mediators.len()
        + projection.mixed.iter().map(|one| one.members.len()).sum::<usize>();
    let masses = projection.mediators.iter().map(|one| (&one.key, text(&one.mass_squared)));
    json!({
        "mat2": formulas(&totals),
        "masses": object(masses),
        "couplings": {"gauge": gauge.iter().join(","), "noneq": noneq, "others": others},
        "flags": {"fermionflag": projection.dimension() == 4 && fermions > 1},
    })
}

fn running(running: &Running) -> Value {
    let table = running.table.as_ref().map(|table| {
        let scales = ("mu".to_owned(), table.energies.clone());
        object(std::iter::once(scales).chain(table.columns.clone()))
    });
    without_empty(json!({
        "scale": running.scale,
        "minimum_temperature": running.minimum_temperature,
        "beta": object(running.betas.iter().map(|(name, beta)| (name, text(beta)))),
        "table": table,
    }))
}

fn mediators(projection: &Projection) -> Value {
    object(projection.mediators.iter().map(|mediator| {
        let a1 = object(mediator.a1.iter().map(|(class, share)| (class.key(), text(share))));
        (&mediator.key, without_empty(json!({"name": mediator.name, "a1": a1, "vacuum_squared": nonzero(&mediator.vacuum_squared)})))
    }))
}

fn mixing(projection: &Projection) -> Value {
    object(projection.mixed.iter().map(|mixed| {
        let a1 = object(mixed.a1.iter().map(|(class, shares)| (class.key(), rows(shares))));
        let masses = rows(&mixed.mass_squared);
        (&mixed.name, without_empty(json!({"members": mixed.members, "masses": masses, "a1": a1, "vacuum_squared": nonzero(&mixed.vacuum_squared)})))
    }))
}

fn coefficients(projection: &Projection) -> Value {
    object(projection.coefficients().into_iter().map(|(class, all)| {
        (class.to_string(), object(all.iter().map(|one| (&one.name, text(&one.value)))))
    }))
}

/// A result file that gives the same rates when it is read as a model.
pub fn write(derivation: &Derivation, overrides: Overrides) -> Value {
    if let Some(symmetric) = &derivation.symmetric {
        let mut result = write(symmetric, overrides);
        result["broken"] =
            of_one(&derivation.name, &derivation.projection, overrides.degeneracy, false);
        return result;
    }
    let is_collinear = derivation.is_collinear(overrides);
    let of = |projection| of_one(&derivation.name, projection, overrides.degeneracy, is_collinear);
    let mut result = of(&derivation.projection);
    if !derivation.further.is_empty() {
        result["further"] = derivation.further.iter().map(of).collect();
    }
    result
}

/// That of one ϑ.
fn of_one(
    name: &str,
    projection: &Projection,
    degeneracy: Option<u32>,
    is_collinear: bool,
) -> Value {
    let elements = &projection.elements;
    let degeneracy = degeneracy.or(elements.degeneracy);
    let has_vertices = projection.dimension() == 4;
    let dilute = elements.classes.iter().filter(|(class, _)| class.partner == Partner::Dilute);
    let defaults = elements.parameters.iter().filter_map(|one| Some((&one.name, one.default?)));
    let captions =
        elements.parameters.iter().map(|one| (&one.name, without_empty(json!(one.caption))));
    let determinants: Vec<String> = elements.mixing_determinants.iter().map(text).collect();
    let additions = without_empty(json!({
        "model": name,
        "program": concat!("thermscan ", env!("CARGO_PKG_VERSION")),
        "dimension": projection.dimension(),
        "degeneracy": degeneracy,
        "antiparticle": elements.antiparticle,
        "g_star": elements.g_star,
        "goldstino_scale_squared": elements.gravitino.as_ref().map(|one| text(&one.scale_squared)),
        "soft_terms": elements.gravitino.as_ref().map(|one| &one.soft_terms),
        "parameters": object(defaults),
        "labels": without_empty(object(captions)),
        "mediators": mediators(projection),
        "mixing": mixing(projection),
        "mixing_determinants": (!determinants.is_empty()).then_some(determinants),
        "decoupled": elements.decoupled.map(|statistics| statistics.to_string()),
        "dilute_mat2": formulas(dilute),
        "collinear": is_collinear.then_some(true),
        "vertices": degeneracy.filter(|_| has_vertices).and_then(|states| vertices::write(&elements.splittings, states)),
        "vacuum": vacuum::write(&elements.vacuum, elements.method),
        "census": vacuum::write_census(elements.census, elements.g_star),
        "estimates": elements.estimates.as_ref().map(estimates::write),
        "running": running(&elements.running),
        "quartic_beta": object(elements.running.quartic_betas.iter().map(|(name, beta)| (name, text(beta)))),
        "tree": projection.tree.as_deref().map(tree::write),
        "parents": projection.parents.as_deref().map(parents::write),
        "sommerfeld": elements.method.without_sommerfeld.then_some(false),
        "coefficients": coefficients(projection),
        "leading_log": projection.leading_log(degeneracy, Style::Text),
    }));
    let members = |value: Value| value.as_object().cloned().unwrap_or_default();
    object(members(paper_layout(projection)).into_iter().chain(members(additions)))
}
