//! The summation convention: every index of a product must be contracted with one of its kind.

use super::product::{
    ImplicitContraction, ImplicitIndex, IndexLabel, IndexSort, Object, Product, Slot,
};
use crate::algebra::Poly;
use crate::error::{Error, Result, Span};

pub fn unbalanced(span: &Span, fault: &str) -> Error {
    span.error(format!("unbalanced indices: {fault}"))
}

/// Joins the indices that are not written, and checks that every index is summed properly.
pub fn close_indices(product: &mut Product, span: &Span) -> Result<()> {
    join_unwritten(product, span)?;
    resolve_deltas(product, span)?;
    product.slots().try_for_each(|slot| check_partners(product, slot, span))
}

/// Removes each `IndexDelta` by renaming one of its indices.
pub fn resolve_deltas(product: &mut Product, span: &Span) -> Result<()> {
    while let Some(position) =
        product.atoms.iter().position(|atom| matches!(atom.object, Object::Delta))
    {
        let delta = product.atoms.remove(position);
        match (&delta.slots[0].label, &delta.slots[1].label) {
            (IndexLabel::Fixed(first), IndexLabel::Fixed(second)) => {
                if first != second {
                    product.coefficient = Poly::ZERO;
                }
            }
            (name @ IndexLabel::Name(_), other) | (other, name)
                if name != other && product.uses(name) > 0 =>
            {
                product.rename(name, other);
            }
            _ => return Err(unbalanced(span, "an index of IndexDelta has no partner")),
        }
    }
    Ok(())
}

/// Outside a dot product, unwritten indices of one type join only if at most two fields have them.
fn join_unwritten(product: &mut Product, span: &Span) -> Result<()> {
    let is_ambiguous = |implicit: &&ImplicitIndex| {
        let alike = product.implicit.iter().filter(|other| other.type_name == implicit.type_name);
        alike.filter(|other| other.contraction == ImplicitContraction::Field).count() > 2
    };
    let ambiguous = product.implicit.iter().find(is_ambiguous).cloned();
    product.contract_implicit_indices();
    let Some(implicit) = ambiguous.as_ref().or(product.implicit.first()) else { return Ok(()) };
    let fault = format!("the unwritten {} indices do not join in one way", implicit.type_name);
    Err(unbalanced(span, &fault).help("write the indices out"))
}

fn check_partners(product: &Product, slot: &Slot, span: &Span) -> Result<()> {
    let IndexLabel::Name(unique_name) = &slot.label else { return Ok(()) };
    let name = unique_name.split('$').next().unwrap_or(unique_name);
    let same_label = product.slots().filter(|other| other.label == slot.label);
    let sorts: Vec<&IndexSort> = same_label.map(|other| &other.sort).collect();
    if sorts.len() == 1 {
        return Err(unbalanced(span, &format!("`{name}` appears only once"))
            .help("every index must appear twice in each term"));
    }
    // FeynRules sums a generation index however often it appears.
    let counts_generations = sorts
        .iter()
        .any(|sort| matches!(sort, IndexSort::Internal(space) if space.counts_generations()));
    if sorts.len() > 2 && !counts_generations {
        return Err(unbalanced(span, &format!("`{name}` appears more than twice"))
            .help("give each pair a name of its own, or use Module"));
    }
    let lacks_row_or_column =
        matches!(slot.sort, IndexSort::Spinor(_)) && sorts.first() == sorts.last();
    if lacks_row_or_column || !sorts.iter().all(|other| can_contract(&slot.sort, other)) {
        return Err(unbalanced(span, &format!("the two `{name}` do not fit each other"))
            .help("check the order of the indices, and that a fermion line starts with a bar"));
    }
    Ok(())
}

/// Whether an index of one sort can be summed with one of the other.
fn can_contract(own: &IndexSort, other: &IndexSort) -> bool {
    match (own, other) {
        (IndexSort::Internal(own), IndexSort::Internal(other)) => {
            own.range == other.range && own.group() == other.group()
        }
        (IndexSort::Spinor(_), other) => matches!(other, IndexSort::Spinor(_)),
        (IndexSort::Unknown, _)
        | (_, IndexSort::Unknown)
        | (IndexSort::Lorentz, IndexSort::Lorentz) => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reader::feynrules::fixture::expanded;

    fn closed(text: &str) -> Result<Product> {
        let mut product = expanded(text)?.remove(0);
        close_indices(&mut product, &Span::whole("test", text))?;
        Ok(product)
    }

    #[test]
    fn unwritten_indices_join_as_in_a_matrix_product() {
        let product = closed("qbar.Ga[mu].T[a].q G[mu, a]").unwrap();
        assert!(product.implicit.is_empty());
        assert!(product.slots().all(|slot| product.uses(&slot.label) == 2));
    }

    #[test]
    fn a_delta_fixes_its_partner() {
        let product = closed("phibar[i] IndexDelta[i, 2] phi[1]").unwrap();
        assert!(product.slots().map(|slot| slot.label.component()).eq([Some(1), Some(0)]));
    }

    #[test]
    fn unbalanced_indices_are_refused() {
        for (text, phrase) in [
            ("phibar[i] phi[j]", "`i` appears only once"),
            ("phibar[i] phi[i] phibar[i] phi[i]", "more than twice"),
            ("phibar phi phibar phi", "do not join in one way"),
            ("B[mu] phi[mu]", "do not fit"),
            ("q[r, f, c] q[r, f, c]", "do not fit"),
            ("IndexDelta[i, j] s", "no partner"),
        ] {
            let error = closed(text).unwrap_err().to_string();
            assert!(error.contains(phrase), "{text}: {error}");
        }
    }
}
