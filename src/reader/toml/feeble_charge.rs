//! A U(1) charge of the produced field, which is its feeble coupling to that gauge boson.

use crate::algebra::Poly;
use crate::error::{Result, Span};
use crate::input::TableEntry;
use crate::model::terms::minimal;
use crate::model::{FieldTheory, Operator, Term};
use crate::reader::notation::Symbols;
use crate::reader::values::real;

/// A massless boson would bring a particle of a larger charge into equilibrium.
const LARGEST_CHARGE: f64 = 0.1;

pub struct FeebleCharge {
    group: usize,
    value: Poly,
    span: Span,
}

/// Whether a particle, such as `N[1]`, is of the field with this name.
pub fn is_field_of(particle: &Span, field: &Span) -> bool {
    let name = particle.text().split('[').next().unwrap_or_default().trim();
    name == field.text()
}

/// Those that are not zero.
pub fn read(
    model: &FieldTheory,
    symbols: &Symbols<'_>,
    entry: &TableEntry,
) -> Result<Vec<FeebleCharge>> {
    let table = entry.node.table()?;
    let mut charges = Vec::new();
    for (group, declared) in model.groups.iter().enumerate().filter(|(_, group)| group.is_abelian())
    {
        if let Some(node) = table.get(&declared.name) {
            charges.push(FeebleCharge {
                group,
                value: real(symbols.value(node)?, node)?,
                span: node.span.clone(),
            });
        }
    }
    charges.retain(|charge| !charge.value.is_zero());
    Ok(charges)
}

/// Adds the terms of the covariant derivative to the rest of the Lagrangian. `masses` are the declared ones.
pub fn add_terms(
    model: &mut FieldTheory,
    charges: &[FeebleCharge],
    operators: &mut Vec<Operator>,
    masses: &[Operator],
) -> Result<()> {
    let (Some(FeebleCharge { span, group, .. }), Some((produced, place))) =
        (charges.first(), &model.produced)
    else {
        return Ok(());
    };
    let [name, group] = [place.text(), &model.groups[*group].name];
    if model.field(*produced).kind.is_self_conjugate() {
        return Err(span
            .error(format!(
                "`{name}` is its own antiparticle, so it cannot be charged under `{group}`"
            ))
            .help("declare it as a complex scalar or a Dirac fermion"));
    }
    for charge in charges {
        let boson = model.groups[charge.group].boson;
        let is_mass = |term: &Term| {
            term.fields.len() == 2 && term.fields.iter().all(|factor| factor.field == boson)
        };
        let is_large =
            charge.value.as_rational().is_some_and(|value| value.to_f64().abs() > LARGEST_CHARGE);
        if is_large && !operators.iter().chain(masses).flat_map(|one| &one.terms).any(is_mass) {
            let group = &model.groups[charge.group].name;
            return Err(place
                .error(format!("`{name}` has a charge of order one under `{group}`, so it is not feebly coupled"))
                .help("produce a neutral particle, or give this one a small charge as a parameter"));
        }
    }
    let changes_charge = |term: &Term| {
        let own = term.fields.iter().filter(|factor| factor.field == produced.field);
        own.map(|factor| if factor.conjugate { 1 } else { -1 }).sum::<i32>() != 0
    };
    if let Some(operator) =
        operators.iter().find(|operator| operator.terms.iter().any(changes_charge))
    {
        return Err(operator
            .span
            .error(format!("`{name}` is charged under `{group}`, so it can be made only with its antiparticle, and this term makes it otherwise"))
            .help("a charge of the produced particle is a feeble coupling, which no particle of the bath shares: remove the charge or the term"));
    }
    let couplings =
        charges.iter().map(|charge| (charge.group, charge.value.clone())).collect::<Vec<_>>();
    operators.push(minimal::feeble_charge(model, produced.field, &couplings, span));
    model.feeble_charge = Some(span.clone());
    Ok(())
}
