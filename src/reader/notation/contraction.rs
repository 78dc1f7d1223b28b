//! Contracts the indices that a term leaves unwritten, where there is one way to do it.
//!
//! Every rule commutes with Hermitian conjugation, so `h.c.` may come before the contraction.

use super::piece::{Slot, Space};
use crate::algebra::{Factor, Index, Poly, Tensor};
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Group, Representation};

/// ε has N! entries.
pub const LARGEST_EPSILON: u16 = 7;

pub fn contract_all(
    model: &FieldTheory,
    slots: Vec<Slot>,
    span: &Span,
) -> Result<Vec<Factor<Poly>>> {
    let mut factors = Vec::new();
    for group in (0..model.groups.len()).map(Some).chain([None]) {
        let mut open: Vec<&Slot> =
            slots.iter().filter(|slot| slot.space.group() == group).collect();
        let group = group.map(|group| &model.groups[group]);
        while !open.is_empty() {
            // The whole term is tried first: parentheses only choose among several ways.
            let mut scopes: Vec<u32> = open.iter().flat_map(|slot| slot.scopes.clone()).collect();
            scopes.sort_unstable();
            let inside =
                |scope: Option<u32>, slot: &Slot| scope.is_none_or(|s| slot.scopes.contains(&s));
            let found = [None].into_iter().chain(scopes.into_iter().map(Some)).find_map(|scope| {
                let members: Vec<&Slot> =
                    open.iter().copied().filter(|s| inside(scope, s)).collect();
                Some((scope, invariant(group, &members)?))
            });
            let (scope, factor) = found.ok_or_else(|| failure(group, &open, span))?;
            open.retain(|slot| !inside(scope, slot));
            factors.push(factor);
        }
    }
    Ok(factors)
}

fn representation(slot: &Slot) -> (&Representation, bool) {
    match &slot.space {
        Space::Gauge { representation, conjugated, .. } => (representation, *conjugated),
        _ => (&Representation::Singlet, false),
    }
}

/// The invariant tensor of these indices, if it is unique. No group means generations.
fn invariant(group: Option<&Group>, slots: &[&Slot]) -> Option<Factor<Poly>> {
    let indices: Vec<Index> = slots.iter().map(|slot| slot.index).collect();
    let kinds: Vec<&Representation> = slots.iter().map(|slot| representation(slot).0).collect();
    if let [first, second] = kinds[..] {
        if indices[0].range != indices[1].range {
            return None;
        }
        return match *first == second.conjugate() {
            true => Some(Tensor::identity(indices[0].range).at(&indices)),
            false => Some(group?.pairing(first).filter(|_| first == second)?.at(&indices)),
        };
    }
    let group = group?;
    let is_fundamental =
        |kind: &Representation| matches!(kind, Representation::Tensor { rank: 1, .. });
    if kinds.iter().all(|kind| is_fundamental(kind) && *kind == kinds[0]) {
        let fits = kinds.len() == usize::from(group.size) && group.size <= LARGEST_EPSILON;
        return fits.then(|| Tensor::levi_civita(group.size, &Poly::from(-1)).at(&indices));
    }
    generator(group, slots).or_else(|| {
        // A tensor of rank n with n indices of the opposite kind.
        let at = kinds.iter().position(|kind| !is_fundamental(kind))?;
        let &Representation::Tensor { rank, conjugate, .. } = kinds[at] else { return None };
        let opposite = Representation::FUNDAMENTAL.conjugate_if(!conjugate);
        let small: Vec<Index> =
            (0..kinds.len()).filter(|&i| *kinds[i] == opposite).map(|i| indices[i]).collect();
        let fits = small.len() == usize::from(rank) && kinds.len() == small.len() + 1;
        Some(
            group.embedding(kinds[at]).filter(|_| fits)?.at(&[&[indices[at]], &small[..]].concat()),
        )
    })
}

/// X† Tᵃ Y Aᵃ; and i Tᵃ between real multiplets, which is εᵃᵇᶜ for three SU(2) triplets.
fn generator(group: &Group, slots: &[&Slot]) -> Option<Factor<Poly>> {
    let at = slots.iter().rposition(|slot| *representation(slot).0 == Representation::Adjoint)?;
    let others: Vec<&Slot> = [&slots[..at], &slots[at + 1..]].concat();
    let [mut row, mut column] = others[..] else { return None };
    let ((first, first_conjugated), (second, second_conjugated)) =
        (representation(row), representation(column));
    if *first != second.conjugate() || (*first == Representation::Adjoint && group.size > 2) {
        return None;
    }
    let generators = if first.is_real() {
        group.generators(first).map(|value| value * &Poly::i())
    } else {
        let second_is_row = match first_conjugated == second_conjugated {
            true => matches!(second, Representation::Tensor { conjugate: true, .. }),
            false => second_conjugated,
        };
        if second_is_row {
            (row, column) = (column, row);
        }
        group.generators(representation(column).0)
    };
    Some(generators.at(&[slots[at].index, row.index, column.index]))
}

fn failure(group: Option<&Group>, open: &[&Slot], span: &Span) -> Error {
    let owners: Vec<&str> = open.iter().map(|slot| slot.span.text()).collect();
    let owners = owners.join(", ");
    let Some(group) = group else {
        return span
            .error(format!(
                "unbalanced indices: it is unclear which generation of {owners} is meant"
            ))
            .help("pick one, as in uR[3], or name the indices, as in Y[i,j] bar(QL[i]) uR[j]");
    };
    let boxes = open.iter().map(|slot| match *representation(slot).0 {
        Representation::Tensor { rank, conjugate, .. } => {
            i32::from(rank) * if conjugate { -1 } else { 1 }
        }
        _ => 0,
    });
    let name = &group.name;
    if open.len() <= 2 || boxes.sum::<i32>() % i32::from(group.size) != 0 {
        return span
            .error(format!("this term is not gauge invariant: the `{name}` indices of {owners} do not make a singlet"))
            .help("check the representations, and look for a missing bar(...), conj(...) or field");
    }
    span.error(format!("the `{name}` indices of {owners} do not contract in one obvious way")).help(
        format!("put parentheses around each singlet, or write the indices out, with T[{name},a], eps[{name},i,j] or f[{name},a,b,c]"),
    )
}
