//! Contracts the indices that a term leaves unwritten, where there is one way to do it.
//!
//! Every rule commutes with Hermitian conjugation, so `h.c.` may come before the contraction.

use itertools::Itertools;

use super::slot::IndexSlot;
use crate::algebra::{Factor, Index, Poly, Tensor};
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Group, Representation};

/// The largest N for which the ε tensor of SU(N) is built, since it has N! entries.
pub const LARGEST_EPSILON: u16 = 7;

/// The ε of SU(N), unless it is too large.
pub fn epsilon(group: &Group) -> Option<Tensor<Poly>> {
    (group.size <= LARGEST_EPSILON).then(|| Tensor::levi_civita(group.size, &Poly::from(-1)))
}

/// The tensors that contract `slots`: those of each group, then those of the generations.
pub fn contract_all(
    model: &FieldTheory,
    slots: &[IndexSlot],
    span: &Span,
) -> Result<Vec<Factor<Poly>>> {
    let of_group = |group| slots.iter().filter(|slot| slot.space.group() == group).collect();
    let mut factors = Vec::new();
    for (position, group) in model.groups.iter().enumerate() {
        let singlets = contract_scopes(of_group(Some(position)), |slots| singlet(group, slots));
        factors.extend(singlets.map_err(|left| no_singlet(group, &left, span))?);
    }
    let sums = contract_scopes(of_group(None), delta);
    factors.extend(sums.map_err(|left| unclear_generation(&left, span))?);
    Ok(factors)
}

/// Contracts the `open` indices with tensors from `invariant`. The error holds those left over.
///
/// It first tries all open indices at once, then those within each pair of parentheses, innermost
/// first. So parentheses matter only if the contraction is not unique.
fn contract_scopes(
    mut open: Vec<&IndexSlot>,
    invariant: impl Fn(&[&IndexSlot]) -> Option<Factor<Poly>>,
) -> Result<Vec<Factor<Poly>>, Vec<&IndexSlot>> {
    let mut factors = Vec::new();
    'next: while !open.is_empty() {
        if let Some(factor) = invariant(&open) {
            factors.push(factor);
            break;
        }
        let scopes = open.iter().flat_map(|slot| slot.scopes.iter().copied()).sorted().dedup();
        for scope in scopes {
            let (inside, outside): (Vec<&IndexSlot>, Vec<&IndexSlot>) =
                open.iter().partition(|slot| slot.scopes.contains(&scope));
            if let Some(factor) = invariant(&inside) {
                factors.push(factor);
                open = outside;
                continue 'next;
            }
        }
        return Err(open);
    }
    Ok(factors)
}

fn indices(slots: &[&IndexSlot]) -> Vec<Index> {
    slots.iter().map(|slot| slot.index).collect()
}

fn is_fundamental(slot: &IndexSlot) -> bool {
    matches!(slot.representation(), Representation::Tensor { rank: 1, .. })
}

/// The invariant tensor of these gauge indices, if it is unique.
fn singlet(group: &Group, slots: &[&IndexSlot]) -> Option<Factor<Poly>> {
    if slots.len() == 2 {
        return delta(slots).or_else(|| pairing(group, slots));
    }
    let all_alike = slots.iter().map(|slot| slot.representation()).all_equal();
    if all_alike && is_fundamental(slots[0]) {
        if slots.len() != usize::from(group.size) {
            return None;
        }
        return Some(epsilon(group)?.at(&indices(slots)));
    }
    generator(group, slots).or_else(|| tensor_with_fundamentals(group, slots))
}

/// δᵢⱼ between a multiplet and its conjugate, or between two sets of generations.
fn delta(slots: &[&IndexSlot]) -> Option<Factor<Poly>> {
    let [first, second] = slots else { return None };
    let range = first.index.range;
    let conjugates = *first.representation() == second.representation().conjugate();
    (conjugates && range == second.index.range).then(|| Tensor::identity(range).at(&indices(slots)))
}

/// εᵢⱼ between two SU(2) doublets, or its analogue for two multiplets of higher half-integer spin.
fn pairing(group: &Group, slots: &[&IndexSlot]) -> Option<Factor<Poly>> {
    let representation = slots[0].representation();
    if representation != slots[1].representation() {
        return None;
    }
    Some(group.pairing(representation)?.at(&indices(slots)))
}

/// Contracts an adjoint with two multiplets, as in X† Tᵃ Y Aᵃ. Real multiplets get i Tᵃ, which is
/// εᵃᵇᶜ for three SU(2) triplets.
fn generator(group: &Group, slots: &[&IndexSlot]) -> Option<Factor<Poly>> {
    let last_adjoint =
        slots.iter().rposition(|slot| *slot.representation() == Representation::Adjoint)?;
    let mut others = slots.to_vec();
    let a = others.remove(last_adjoint).index;
    let [first, second] = others[..] else { return None };
    let representation = first.representation();
    // Three adjoints of a larger group have two invariants, f and d.
    let ambiguous = *representation == Representation::Adjoint && group.size > 2;
    if ambiguous || *representation != second.representation().conjugate() {
        return None;
    }
    if representation.is_real() {
        let generators = group.generators(representation).map(|value| value * &Poly::i());
        return Some(generators.at(&[a, first.index, second.index]));
    }
    // The row is the conjugated field, or else the one in the conjugate representation.
    let second_is_row = if first.is_conjugated() == second.is_conjugated() {
        matches!(second.representation(), Representation::Tensor { conjugate: true, .. })
    } else {
        second.is_conjugated()
    };
    let (row, column) = if second_is_row { (second, first) } else { (first, second) };
    Some(group.generators(column.representation()).at(&[a, row.index, column.index]))
}

/// Contracts a multiplet of rank n with n (anti)fundamentals, as in S^{ij} qᵢ qⱼ.
fn tensor_with_fundamentals(group: &Group, slots: &[&IndexSlot]) -> Option<Factor<Poly>> {
    let mut others = slots.to_vec();
    let tensor = others.remove(slots.iter().position(|slot| !is_fundamental(slot))?);
    let (rank, conjugate) = match *tensor.representation() {
        Representation::Tensor { rank, conjugate, .. } => (rank, conjugate),
        // It is its own conjugate, so it takes two indices of either kind.
        Representation::RealSix => {
            (2, *others.first()?.representation() == Representation::FUNDAMENTAL)
        }
        _ => return None,
    };
    let opposite = Representation::FUNDAMENTAL.conjugate_if(!conjugate);
    let all_opposite = others.iter().all(|slot| *slot.representation() == opposite);
    if !all_opposite || others.len() != usize::from(rank) {
        return None;
    }
    let mut embedding = group.embedding(tensor.representation())?;
    if conjugate {
        embedding = embedding.map(Poly::conjugate);
    }
    Some(embedding.at(&[vec![tensor.index], indices(&others)].concat()))
}

/// The source text of these indices, for an error message.
fn owners(slots: &[&IndexSlot]) -> String {
    slots.iter().map(|slot| slot.span.text()).join(", ")
}

fn unclear_generation(open: &[&IndexSlot], span: &Span) -> Error {
    let owners = owners(open);
    span.error(format!("unbalanced indices: it is unclear which generation of {owners} is meant"))
        .help("pick one, as in uR[3], or name the indices, as in Y[i,j] bar(QL[i]) uR[j]")
}

/// The N-ality: the number of fundamental minus antifundamental indices of a multiplet. For a
/// singlet of SU(N), the total must be a multiple of N.
fn n_ality(slot: &IndexSlot) -> i32 {
    match *slot.representation() {
        Representation::Tensor { rank, conjugate: false, .. } => i32::from(rank),
        Representation::Tensor { rank, conjugate: true, .. } => -i32::from(rank),
        _ => 0,
    }
}

fn no_singlet(group: &Group, open: &[&IndexSlot], span: &Span) -> Error {
    let name = &group.name;
    let subject = format!("the `{name}` indices of {}", owners(open));
    let total: i32 = open.iter().map(|slot| n_ality(slot)).sum();
    if open.len() <= 2 || total % i32::from(group.size) != 0 {
        return span
            .error(format!("this term is not gauge invariant: {subject} do not make a singlet"))
            .help(
                "check the representations, and look for a missing bar(...), conj(...) or field",
            );
    }
    span.error(format!("{subject} do not contract in one obvious way")).help(format!(
        "put parentheses around each singlet, or write the indices out, with T[{name},a], \
         eps[{name},i,j] or f[{name},a,b,c]"
    ))
}
