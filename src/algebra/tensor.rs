//! Sparse tensors with explicit components, and their contraction.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use num_complex::Complex64;
use smallvec::SmallVec;

use super::{Gaussian, Poly};
use crate::error::{Error, Result};

/// The value of each index of a tensor.
pub type Components = SmallVec<[u16; 8]>;

/// A number that a tensor can hold.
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

impl Number for Complex64 {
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
#[derive(Clone, Debug)]
pub struct Tensor<T>(Arc<Entries<T>>);

/// Positions among the indices of a tensor.
type Slots = SmallVec<[usize; 4]>;

#[derive(Debug)]
struct Entries<T> {
    sorted: Vec<(Components, T)>,
    /// A cache of other orders of the entries, each sorted by the values in some slots. With it, a
    /// contraction that needs a few entries of a large tensor reads only those.
    orders: Mutex<Vec<(Slots, Arc<[usize]>)>>,
}

impl<T: PartialEq> PartialEq for Tensor<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.sorted == other.0.sorted
    }
}

impl<T: Number> Tensor<T> {
    /// Sums entries that stand at the same place.
    pub fn new<C: AsRef<[u16]>>(entries: impl IntoIterator<Item = (C, T)>) -> Self {
        let owned = |(place, value): (C, T)| (Components::from_slice(place.as_ref()), value);
        let mut entries: Vec<(Components, T)> = entries.into_iter().map(owned).collect();
        entries.sort_unstable_by(|(left, _), (right, _)| left[..].cmp(&right[..]));
        entries.dedup_by(|(place, value), (earlier, sum)| {
            let is_same = place == earlier;
            if is_same {
                sum.increase(value);
            }
            is_same
        });
        Self::from_sorted(entries)
    }

    fn from_sorted(mut sorted: Vec<(Components, T)>) -> Self {
        sorted.retain(|(_, value)| !value.vanishes());
        Self(Arc::new(Entries { sorted, orders: Mutex::default() }))
    }

    /// The vector that picks one value of an index.
    pub fn unit_vector(value: u16) -> Self {
        Self::new([([value], T::unit())])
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
        &self.0.sorted
    }

    /// The positions of the entries, sorted by the values in these slots.
    fn order_by(&self, slots: &Slots) -> Arc<[usize]> {
        let mut orders = self.0.orders.lock().expect("nothing panics while it holds the lock");
        if let Some((_, known)) = orders.iter().find(|(known, _)| known == slots) {
            return known.clone();
        }
        let mut order: Vec<usize> = (0..self.entries().len()).collect();
        order.sort_by_cached_key(|&entry| pick(&self.entries()[entry].0, slots));
        let order: Arc<[usize]> = order.into();
        orders.push((slots.clone(), order.clone()));
        order
    }

    pub fn map(&self, change: impl Fn(&T) -> T) -> Self {
        let entries = self.entries().iter().map(|(place, value)| (place.clone(), change(value)));
        Self::from_sorted(entries.collect())
    }

    /// This tensor as a factor of a term.
    pub fn at(&self, indices: &[Index]) -> Factor<T> {
        Factor { tensor: self.clone(), indices: indices.to_vec() }
    }
}

impl Tensor<Poly> {
    /// The sum over all components of this tensor times the conjugate of the other.
    pub fn overlap(&self, other: &Self) -> Poly {
        let mut sum = Poly::ZERO;
        let entries = self.entries().iter();
        for both in entries.merge_join_by(other.entries(), |(a, _), (b, _)| a[..].cmp(&b[..])) {
            if let Some(((_, value), (_, partner))) = both.both() {
                sum.add_product(value, &partner.conjugate());
            }
        }
        sum
    }
}

/// The values at some positions.
fn pick(values: &[u16], positions: &[usize]) -> Components {
    positions.iter().map(|&position| values[position]).collect()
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
    Ok(Tensor::new(
        product.rows.into_iter().map(|(values, number)| (pick(&values, &columns), number)),
    ))
}

/// A product of factors with no index summed yet, as a table of its nonzero entries.
struct TensorProduct<T> {
    /// The index of each column.
    bound: Vec<Index>,
    rows: Vec<(Components, T)>,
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
        // The slots whose index is a column of the product already, and those columns.
        let mut shared = Slots::new();
        let mut columns = Slots::new();
        let mut new_slots = Vec::new();
        for (slot, index) in factor.indices.iter().enumerate() {
            match self.column(index) {
                Some(column) => {
                    shared.push(slot);
                    columns.push(column);
                }
                None if factor.first_slot(slot) == slot => new_slots.push(slot),
                None => {}
            }
        }
        self.bound.extend(new_slots.iter().map(|&slot| factor.indices[slot]));

        // Sorted by the values of the shared indices, the entries that fit a row stand together.
        let order = factor.tensor.order_by(&shared);
        let entries = factor.tensor.entries();
        let has_trace = shared.len() + new_slots.len() < factor.indices.len();

        let mut rows = Vec::new();
        for (values, number) in &self.rows {
            let wanted = columns.iter().map(|&column| values[column]);
            let compare = |&entry: &usize| {
                let (place, _) = &entries[entry];
                shared.iter().map(|&slot| place[slot]).cmp(wanted.clone())
            };
            let start = order.partition_point(|entry| compare(entry).is_lt());
            for &entry in order[start..].iter().take_while(|entry| compare(entry).is_eq()) {
                let (place, value) = &entries[entry];
                if has_trace && !factor.is_diagonal(place) {
                    continue;
                }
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
