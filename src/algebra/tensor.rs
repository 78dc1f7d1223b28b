//! Sparse tensors with explicit components, and their contraction.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Gaussian, Poly};
use crate::error::{Error, Result};

/// The value of each index of a tensor.
pub type Components = SmallVec<[u16; 8]>;

/// An exact number that a tensor can hold.
pub trait Number: Clone {
    fn unit() -> Self;
    fn times(&self, other: &Self) -> Self;
    fn increase(&mut self, other: &Self);
    fn vanishes(&self) -> bool;
    fn conjugated(&self) -> Self;
}

impl Number for Poly {
    fn unit() -> Self {
        Self::one()
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn increase(&mut self, other: &Self) {
        *self += other;
    }
    fn vanishes(&self) -> bool {
        self.is_zero()
    }
    fn conjugated(&self) -> Self {
        self.conjugate()
    }
}

impl Number for Gaussian {
    fn unit() -> Self {
        Self::ONE
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn increase(&mut self, other: &Self) {
        *self += other;
    }
    fn vanishes(&self) -> bool {
        *self == Self::ZERO
    }
    fn conjugated(&self) -> Self {
        self.conj()
    }
}

/// The nonzero entries of a tensor, in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tensor<T>(Arc<[(Components, T)]>);

impl<T: Number> Tensor<T> {
    /// Sums entries that stand at the same place.
    pub fn new<C: AsRef<[u16]>>(entries: impl IntoIterator<Item = (C, T)>) -> Self {
        let mut sums: BTreeMap<Components, T> = BTreeMap::new();
        for (place, value) in entries {
            sums.entry(place.as_ref().into())
                .and_modify(|sum| sum.increase(&value))
                .or_insert(value);
        }
        Self(sums.into_iter().filter(|(_, value)| !value.vanishes()).collect())
    }

    pub fn identity(size: u16) -> Self {
        Self::new((0..size).map(|i| ([i, i], T::unit())))
    }

    /// The Levi-Civita symbol, which is +1 for indices in order.
    pub fn levi_civita(size: u16, minus_one: &T) -> Self {
        Self::new((0..usize::from(size)).permutations(size.into()).map(|order| {
            let value = if is_odd(order.iter().copied()) { minus_one.clone() } else { T::unit() };
            (order.into_iter().map(|i| i as u16).collect::<Components>(), value)
        }))
    }

    pub fn entries(&self) -> &[(Components, T)] {
        &self.0
    }

    pub fn map(&self, change: impl Fn(&T) -> T) -> Self {
        let entries = self.0.iter().map(|(place, value)| (place.clone(), change(value)));
        Self(entries.filter(|(_, value)| !value.vanishes()).collect())
    }

    /// This tensor as a factor of a term.
    pub fn at(&self, indices: &[Index]) -> Factor<T> {
        Factor { tensor: self.clone(), indices: indices.to_vec() }
    }
}

/// Whether sorting `order` takes an odd number of exchanges.
pub fn is_odd(order: impl Iterator<Item = usize> + Clone) -> bool {
    let smaller_after = |(i, first)| order.clone().skip(i + 1).filter(|&next| next < first).count();
    order.clone().enumerate().map(smaller_after).sum::<usize>() % 2 == 1
}

/// A summation index. It is summed over `0..range` wherever in a term it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index {
    pub id: u32,
    pub range: u16,
}

/// A tensor with an index in each of its slots.
#[derive(Clone, Debug)]
pub struct Factor<T> {
    pub tensor: Tensor<T>,
    pub indices: Vec<Index>,
}

/// Keeps a contraction from filling the memory.
const MAX_ENTRIES: usize = 4_000_000;

/// The product of `factors`, summed over every index that is not in `outputs`.
pub fn contract<T: Number>(factors: &[Factor<T>], outputs: &[Index]) -> Result<Tensor<T>> {
    // An output that no factor carries runs over its whole range.
    let mut free = Vec::new();
    for index in outputs {
        if !factors.iter().any(|factor| factor.indices.contains(index)) {
            free.push(Tensor::new((0..index.range).map(|i| ([i], T::unit()))).at(&[*index]));
        }
    }
    let mut pending: Vec<&Factor<T>> = factors.iter().chain(&free).collect();
    let mut product =
        TensorProduct { bound: Vec::new(), rows: vec![(Components::new(), T::unit())] };
    // The factor that brings the fewest new values goes next, which keeps the rows few.
    while let Some(next) = pending.iter().position_min_by_key(|factor| product.growth(factor)) {
        product.multiply(pending.swap_remove(next))?;
    }
    let column = |index| product.column(index).expect("every index is bound");
    let columns: Vec<usize> = outputs.iter().map(column).collect();
    Ok(Tensor::new(product.rows.into_iter().map(|(values, number)| {
        (columns.iter().map(|&column| values[column]).collect::<Components>(), number)
    })))
}

/// A product of factors with no index summed yet, as a table of its nonzero entries.
struct TensorProduct<T> {
    /// The index of each column.
    bound: Vec<Index>,
    rows: Vec<(Components, T)>,
}

/// A slot of a factor whose index is a column of the product already.
struct Shared {
    slot: usize,
    column: usize,
}

impl<T: Number> TensorProduct<T> {
    fn column(&self, index: &Index) -> Option<usize> {
        self.bound.iter().position(|other| other == index)
    }

    /// An estimate of how many rows `factor` makes of each one.
    fn growth(&self, factor: &Factor<T>) -> usize {
        let known = factor.indices.iter().filter(|index| self.bound.contains(index));
        known.fold(factor.tensor.entries().len(), |size, index| size / usize::from(index.range))
    }

    /// Multiplies each row by the entries of `factor` that agree with it, and binds its indices.
    fn multiply(&mut self, factor: &Factor<T>) -> Result<()> {
        let mut shared = Vec::new();
        let mut new_slots = Vec::new();
        for (slot, index) in factor.indices.iter().enumerate() {
            match self.column(index) {
                Some(column) => shared.push(Shared { slot, column }),
                None if factor.first_slot(slot) == slot => new_slots.push(slot),
                None => {}
            }
        }
        self.bound.extend(new_slots.iter().map(|&slot| factor.indices[slot]));

        // Sorted by the values of the shared indices, the entries that fit a row stand together.
        let mut keyed: Vec<(Components, _)> = Vec::new();
        for entry @ (place, _) in factor.tensor.entries() {
            if factor.is_diagonal(place) {
                keyed.push((shared.iter().map(|index| place[index.slot]).collect(), entry));
            }
        }
        keyed.sort_by(|(left, _), (right, _)| left.cmp(right));

        let mut rows = Vec::new();
        for (values, number) in &self.rows {
            let wanted: Components = shared.iter().map(|index| values[index.column]).collect();
            let start = keyed.partition_point(|(key, _)| *key < wanted);
            for (_, (place, value)) in keyed[start..].iter().take_while(|(key, _)| *key == wanted) {
                let new_values = new_slots.iter().map(|&slot| place[slot]);
                rows.push((
                    values.iter().copied().chain(new_values).collect(),
                    number.times(value),
                ));
            }
            if rows.len() > MAX_ENTRIES {
                return Err(Error::input(format!(
                    "this term has more than {MAX_ENTRIES} components"
                ))
                .help("use smaller groups or representations"));
            }
        }
        self.rows = rows;
        Ok(())
    }
}

impl<T> Factor<T> {
    /// The first slot that has the same index as `slot`.
    fn first_slot(&self, slot: usize) -> usize {
        self.indices[..slot].iter().position(|index| *index == self.indices[slot]).unwrap_or(slot)
    }

    /// Whether an index that stands in several slots has one value in all of them.
    fn is_diagonal(&self, place: &Components) -> bool {
        (0..place.len()).all(|slot| place[self.first_slot(slot)] == place[slot])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ε_{ijk} ε_{ijl} = 2 δ_{kl}.
    #[test]
    fn two_epsilons_contract_to_a_delta() {
        let [i, j, k, l] = [0, 1, 2, 3].map(|id| Index { id, range: 3 });
        let epsilon = Tensor::levi_civita(3, &-Gaussian::ONE);
        let product = contract(&[epsilon.at(&[i, j, k]), epsilon.at(&[i, j, l])], &[k, l]);
        assert_eq!(product.unwrap(), Tensor::<Gaussian>::identity(3).map(|value| value * 2));
    }

    #[test]
    fn a_repeated_index_is_traced_and_a_free_output_is_constant() {
        let traced = Index { id: 0, range: 2 };
        let free = Index { id: 1, range: 2 };
        let matrix = Tensor::new([([0, 0], Poly::from(2)), ([0, 1], 7.into()), ([1, 1], 3.into())]);
        let trace = contract(&[matrix.at(&[traced, traced])], &[free]).unwrap();
        assert_eq!(trace, Tensor::new([([0], Poly::from(5)), ([1], Poly::from(5))]));
    }
}
