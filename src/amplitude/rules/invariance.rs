//! Whether couplings are invariant under a gauge group.

use itertools::Itertools;

use crate::algebra::{Factor, Index, Poly, Rational, Tensor, contract};
use crate::error::Result;
use crate::model::{FieldFactor, FieldTheory, Group, Particle, Representation, Term};

/// An index of a tensor on which a group acts.
struct ChargedIndex {
    representation: Representation,
    /// The value in its slot of the tensor is this times its own, plus the indices of other groups.
    stride: u16,
}

/// Whether the couplings of some particles, one for each of their gauge components, are invariant.
pub fn is_invariant(
    model: &FieldTheory,
    group: usize,
    particles: &[Particle],
    couplings: &Tensor<Poly>,
) -> bool {
    let index_of = |particle: &Particle| {
        let representations = &model.field(*particle).representations;
        let size = |group: usize| model.groups[group].dimension(&representations[group]);
        ChargedIndex {
            representation: representations[group].conjugate_if(particle.anti),
            // A component holds the indices of all groups, and those of later groups vary faster.
            stride: (group + 1..model.groups.len()).map(size).product(),
        }
    };
    is_annihilated(&model.groups[group], &particles.iter().map(index_of).collect_vec(), couplings)
}

/// Whether Σ V_{…i…} Tᵃᵢⱼ = 0 for every generator, with the sum over the first indices of V.
fn is_annihilated(group: &Group, indices: &[ChargedIndex], tensor: &Tensor<Poly>) -> bool {
    let generators = indices.iter().map(|one| group.generators(&one.representation)).collect_vec();
    group.generating_set().all(|a| {
        let mut variation = Vec::new();
        for (slot, (index, generators)) in indices.iter().zip(&generators).enumerate() {
            let size = group.dimension(&index.representation);
            let entries = generators.entries();
            let start = entries.partition_point(|(at, _)| at[0] < a);
            let mut rows = vec![Vec::new(); size.into()];
            for (at, entry) in entries[start..].iter().take_while(|(at, _)| at[0] == a) {
                rows[usize::from(at[1])].push((at[2], entry));
            }
            for (place, value) in tensor.entries() {
                let row = place[slot] / index.stride % size;
                for &(column, entry) in &rows[usize::from(row)] {
                    let mut moved = place.clone();
                    moved[slot] = place[slot] - row * index.stride + column * index.stride;
                    variation.push((moved, value * entry));
                }
            }
        }
        Tensor::new(variation).entries().is_empty()
    })
}

/// Whether the tensors of a term join its fields into singlets. Each cluster of fields is tested
/// apart, such as each φ†φ of (φ†φ)², since all together have far more components.
pub fn is_made_of_singlets(model: &FieldTheory, term: &Term) -> Result<bool> {
    for (number, group) in model.groups.iter().enumerate() {
        let representation = |field: &FieldFactor| {
            model.fields[field.field].representations[number].conjugate_if(field.conjugate)
        };
        let mut rest =
            term.fields.iter().filter(|field| field.gauge[number].range > 1).collect_vec();
        while let Some(first) = rest.first() {
            let (factors, joined) = joined_to(term, first.gauge[number]);
            let cluster =
                rest.extract_if(.., |field| joined.contains(&field.gauge[number])).collect_vec();
            let own = cluster.iter().map(|field| field.gauge[number]).collect_vec();
            let open = term.fields.iter().flat_map(FieldFactor::internal_indices);
            let others = open.filter(|index| joined.contains(index) && !own.contains(index));
            let tensor = contract(&factors, &own.iter().copied().chain(others).collect_vec())?;
            let index_of =
                |field| ChargedIndex { representation: representation(field), stride: 1 };
            if !is_annihilated(group, &cluster.into_iter().map(index_of).collect_vec(), &tensor) {
                return Ok(false);
            }
        }
        let charges = term.fields.iter().filter_map(|field| match representation(field) {
            Representation::Charge(charge) => Some(charge),
            _ => None,
        });
        if !charges.fold(Rational::zero(), |sum, charge| sum + charge).is_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The factors of a term that an index leads to, directly or through others, and all their indices.
fn joined_to(term: &Term, index: Index) -> (Vec<Factor<Poly>>, Vec<Index>) {
    let mut rest = term.internal.clone();
    let mut factors = Vec::new();
    let mut joined = vec![index];
    while let Some(next) =
        rest.iter().position(|one| one.indices.iter().any(|i| joined.contains(i)))
    {
        joined.extend(&rest[next].indices);
        factors.push(rest.swap_remove(next));
    }
    (factors, joined)
}
