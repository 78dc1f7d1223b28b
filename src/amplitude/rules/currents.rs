//! Turns ∂_μϑ times a current of fermions into Yukawa couplings.
//!
//! In undotted Weyl fields the coupling is ∂_μϑ χ†σ̄^μ C χ. The rotation χ → (1 + iϑC) χ cancels it
//! against the kinetic terms. If only the mass terms change besides, they leave Yukawa couplings with
//! the same tree amplitudes for one ϑ. Those have dimension 4, so their vertices get the LPM rate and
//! their scatterings a massless form. The anomaly of the rotation is a loop effect, and is left out.

use itertools::{Itertools, iproduct};

use crate::algebra::{Poly, contract, dirac};
use crate::amplitude::checks::lagrangian::nonzero_vertices;
use crate::error::{Result, Span};
use crate::model::terms::builder::Builder;
use crate::model::{FieldFactor, FieldKind, FieldTheory, Operator, Partner, Spin, Term};

/// A Lagrangian with Yukawa couplings in place of the derivative ones.
pub struct YukawaForm {
    pub model: FieldTheory,
    pub note: String,
}

/// `None` unless ϑ is a real scalar, and all that it couples to is a current of fermions which the
/// mass terms, and only they, fail to conserve.
pub fn yukawa_form(model: &FieldTheory) -> Result<Option<YukawaForm>> {
    let Some((produced, name)) = &model.produced else { return Ok(None) };
    // A dilute partner brings diagrams with two vertices of ϑ, which need the rotation's second order.
    if model.field(*produced).kind != FieldKind::RealScalar
        || model.partner == Partner::Dilute
        || !model.cubic_terms.is_empty()
    {
        return Ok(None);
    }
    let is_feeble = |operator: &&Operator| operator.terms.iter().any(|term| term.order > 0);
    let (couplings, bath): (Vec<_>, Vec<_>) = model.operators.iter().partition(is_feeble);
    if !terms_of(couplings.iter().copied()).all(|term| is_current_coupling(model, term)) {
        return Ok(None);
    }
    // The kinetic terms, which alone have derivatives of fermions, change by minus the coupling.
    let interactions = terms_of(bath.iter().copied()).filter(|term| {
        term.fields.iter().all(|one| !one.spin.is_fermion() || one.derivatives.is_empty())
    });
    let interactions = interactions.collect_vec();
    let masses = terms_of(&model.mass_terms).collect_vec();
    if change_of(model, &interactions, &couplings, name)?.is_some()
        || change_of(model, &masses, &couplings, name)?.is_none()
    {
        return Ok(None);
    }

    let mut rotated =
        FieldTheory { operators: bath.into_iter().cloned().collect(), ..model.clone() };
    for coupling in couplings {
        match change_of(model, &masses, &[coupling], &coupling.span)? {
            Some(yukawa) => rotated.operators.push(yukawa),
            None => rotated.warnings.push(format!(
                "{}: `{}` contributes nothing, since its current is conserved",
                coupling.span.location(),
                coupling.span.text()
            )),
        }
    }
    let note = format!(
        "{} couples to a current that only the fermions' masses fail to conserve: the rate is that \
         of the equivalent Yukawa couplings, without the couplings to gauge bosons that loops give",
        name.text()
    );
    Ok(Some(YukawaForm { model: rotated, note }))
}

fn terms_of<'m>(
    operators: impl IntoIterator<Item = &'m Operator>,
) -> impl Iterator<Item = &'m Term> {
    operators.into_iter().flat_map(|operator| &operator.terms)
}

/// Whether a term is ∂_μϑ times two fermions.
fn is_current_coupling(model: &FieldTheory, term: &Term) -> bool {
    let is_gradient =
        |one: &FieldFactor| model.fields[one.field].feeble && one.derivatives.len() == 1;
    let is_fermion = |one: &&FieldFactor| one.spin.is_fermion() && one.derivatives.is_empty();
    term.fields.len() == 3
        && term.fields.iter().any(is_gradient)
        && term.fields.iter().filter(is_fermion).count() == 2
}

/// What the rotation that removes `couplings` adds to `terms`; `None` if that vanishes.
fn change_of(
    model: &FieldTheory,
    terms: &[&Term],
    couplings: &[&Operator],
    span: &Span,
) -> Result<Option<Operator>> {
    let mut shifts = Vec::new();
    for coupling in terms_of(couplings.iter().copied()) {
        shifts.extend(FermionShift::pair(model, coupling)?.into_iter().flatten());
    }
    let mut added = Vec::new();
    for (term, shift) in iproduct!(terms, &shifts) {
        added.extend((0..term.fields.len()).filter_map(|position| shift.applied(term, position)));
    }
    let change = Operator { written: true, ..Operator::implied(span, added) };
    Ok((!nonzero_vertices(model, &change)?.is_empty()).then_some(change))
}

/// The change of one Weyl field, by ϑ times another.
struct FermionShift {
    /// The coefficient and the tensors, with the fields ϑ, the one that changes, and its replacement.
    term: Term,
}

impl FermionShift {
    /// For c ∂_μϑ η†σ̄^μχ, these are δη = icϑχ and δχ† = −icϑη†. A term whose fermions have the wrong
    /// chiralities for a current is zero, and has none.
    fn pair(model: &FieldTheory, coupling: &Term) -> Result<Option<[Self; 2]>> {
        let position = |spin| coupling.fields.iter().position(|one| one.spin == spin);
        let [Some(scalar), Some(left), Some(right)] =
            [Spin::Scalar, Spin::Dotted, Spin::Undotted].map(position)
        else {
            return Ok(None);
        };
        let [gradient, dotted, undotted] = [scalar, left, right].map(|at| &coupling.fields[at]);

        // Lorentz invariance makes the term's tensor a multiple of σ̄^μ, whose entries are phases.
        let mu = gradient.derivatives[0];
        let indices = [mu, dotted.lorentz[0], undotted.lorentz[0]];
        let current = Builder::beside(model, coupling)
            .bilinear(dotted.clone(), &dirac::gamma(), &[mu], undotted.clone())
            .lowering(&[mu]);
        let [own, sigma] =
            [contract(&coupling.lorentz, &indices)?, contract(&current.lorentz, &indices)?];
        let Some((place, value)) = own.entries().first() else { return Ok(None) };
        let (_, phase) =
            sigma.entries().iter().find(|(known, _)| known == place).expect("the term is a scalar");
        let multiple = Poly::from(*value * phase.conj());
        let reordering = Poly::from(if left < right { 1 } else { -1 });
        let angle = &(&multiple * &reordering) * &Poly::i();

        let shift = |changed: &FieldFactor, replacement: &FieldFactor, angle: &Poly| {
            let produced = FieldFactor { derivatives: Vec::new(), ..gradient.clone() };
            let fields = vec![produced, changed.conjugated(model), replacement.clone()];
            Self { term: Term { fields, lorentz: Vec::new(), ..coupling.clone() }.scaled(angle) }
        };
        Ok(Some([shift(dotted, undotted, &angle), shift(undotted, dotted, &-angle.clone())]))
    }

    /// The change of a term, if the field that changes stands at this position.
    fn applied(&self, term: &Term, position: usize) -> Option<Term> {
        let old = &term.fields[position];
        let kind = |one: &FieldFactor| (one.field, one.conjugate, one.spin);
        if kind(old) != kind(&self.term.fields[1]) {
            return None;
        }
        let mut shift = self.term.clone();
        shift.shift(term.clone().unused_id());
        let changed = shift.fields.remove(1);
        for (own, of_term) in changed.internal_indices().zip(old.internal_indices()) {
            shift.rename(own, of_term);
        }
        let replacement = shift.fields.remove(1);
        let mut new = term.times(&shift);
        new.fields[position] = FieldFactor { lorentz: old.lorentz.clone(), ..replacement };
        Some(new)
    }
}
