//! The vertices of a Lagrangian after each scalar field is shifted by its expectation value.

use itertools::Itertools;

use crate::algebra::{Factor, Poly, Tensor};
use crate::amplitude::rules::covariant::expand_up_to;
use crate::amplitude::rules::vertex::Vertices;
use crate::error::Result;
use crate::model::terms::minimal;
use crate::model::{FieldFactor, MAX_LEGS, Operator, Term, VacuumState};

/// Those of one to four legs, up to first order in the feeble coupling.
///
/// The kinetic and the mass terms of the feeble fields count as of order 0. What the expectation values add
/// to them is of order 1, and is later left out, since the `mass` of ϑ is its physical mass.
pub fn vertices(vacuum: &VacuumState) -> Result<Vertices> {
    let model = &vacuum.theory;
    let singlets = model.fields.iter().positions(|field| field.is_singlet());
    let mut operators = singlets.map(|field| minimal::kinetic(model, field)).collect_vec();
    operators.extend(model.all_operators().cloned());
    let is_feeble = |factor: &FieldFactor| model.fields[factor.field].feeble;
    for Operator { terms, .. } in &mut operators {
        for term in terms.iter_mut() {
            if term.fields.len() == 2 && term.fields.iter().all(is_feeble) {
                term.order = 0;
            }
        }
        *terms = terms.iter().flat_map(|term| shifted(vacuum, term)).collect();
    }
    Vertices::collect(model, &operators, 1)
}

fn shifted(vacuum: &VacuumState, term: &Term) -> Vec<Term> {
    let has_value = |factor: &&FieldFactor| value(vacuum, factor).is_some();
    let most_fields = MAX_LEGS + term.fields.iter().filter(has_value).count();
    let mut all = Vec::new();
    for term in expand_up_to(&vacuum.theory, term, most_fields).iter().filter(|one| one.order <= 1)
    {
        let plain = term.fields.iter().enumerate().filter(|(_, one)| one.derivatives.is_empty());
        let values = plain.filter_map(|(place, factor)| Some((place, value(vacuum, factor)?)));
        for replaced in values.powerset() {
            let mut part = Term { expanded: true, ..term.clone() };
            for (place, value) in replaced.into_iter().rev() {
                part.fields.remove(place);
                part.internal.push(value);
            }
            if (1..=MAX_LEGS).contains(&part.fields.len()) {
                all.push(part);
            }
        }
    }
    all
}

/// The expectation value of a field, as a tensor in its gauge indices and its generation.
fn value(vacuum: &VacuumState, factor: &FieldFactor) -> Option<Factor<Poly>> {
    let mut entries = Vec::new();
    for own in vacuum.values.iter().filter(|one| one.particle.field == factor.field) {
        let places = factor.gauge.iter().map(|index| 0..index.range).multi_cartesian_product();
        for (mut place, value) in places.zip(&own.components).filter(|(_, one)| !one.is_zero()) {
            place.push(own.particle.generation);
            entries.push((place, if factor.conjugate { value.conjugate() } else { value.clone() }));
        }
    }
    let indices = factor.internal_indices().collect_vec();
    (!entries.is_empty()).then(|| Tensor::new(entries).at(&indices))
}
