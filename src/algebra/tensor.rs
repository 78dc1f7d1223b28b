//! Sparse tensors with explicit components, and their contraction.

use std::collections::BTreeMap;
use std::rc::Rc;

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
pub struct Tensor<T>(Rc<[(Components, T)]>);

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
        Self::new(permutations(size.into()).into_iter().map(|order| {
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

/// All orders of `0..size`.
pub fn permutations(size: usize) -> Vec<Vec<usize>> {
    (0..size).fold(vec![Vec::new()], |orders, next| {
        let insertions = orders.iter().flat_map(|order| {
            (0..=next).map(move |at| [&order[..at], &[next], &order[at..]].concat())
        });
        insertions.collect()
    })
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

#[derive(Clone, Debug)]
pub struct Factor<T> {
    pub tensor: Tensor<T>,
    pub indices: Vec<Index>,
}

const MOST_ENTRIES: usize = 4_000_000;

/// The product of `factors`, summed over every index that is not in `outputs`.
pub fn contract<T: Number>(factors: &[Factor<T>], outputs: &[Index]) -> Result<Tensor<T>> {
    // An output that no factor carries runs over its whole range.
    let carried = |index: &&Index| factors.iter().any(|factor| factor.indices.contains(index));
    let ones =
        |index: &Index| Tensor::new((0..index.range).map(|i| ([i], T::unit()))).at(&[*index]);
    let free: Vec<Factor<T>> = outputs.iter().filter(|index| !carried(index)).map(ones).collect();
    let mut pending: Vec<&Factor<T>> = factors.iter().chain(&free).collect();
    let mut bound: Vec<Index> = Vec::new();
    let mut rows = vec![(Components::new(), T::unit())];
    // The factor that brings the fewest new values goes next, which keeps the rows few.
    while let Some(next) = (0..pending.len()).min_by_key(|&i| growth(pending[i], &bound)) {
        rows = join(&rows, &mut bound, pending.swap_remove(next))?;
    }
    let position = |index| bound.iter().position(|other| other == index).expect("all are bound");
    let positions: Vec<usize> = outputs.iter().map(position).collect();
    Ok(Tensor::new(rows.into_iter().map(|(values, number)| {
        (positions.iter().map(|&at| values[at]).collect::<Components>(), number)
    })))
}

fn growth<T: Number>(factor: &Factor<T>, bound: &[Index]) -> usize {
    let known = factor.indices.iter().filter(|index| bound.contains(index));
    known.fold(factor.tensor.entries().len(), |size, index| size / usize::from(index.range))
}

/// Multiplies each row by the entries of `factor` that agree with it, and binds its indices.
fn join<T: Number>(
    rows: &[(Components, T)],
    bound: &mut Vec<Index>,
    factor: &Factor<T>,
) -> Result<Vec<(Components, T)>> {
    let first_use = |slot: usize| factor.indices.iter().position(|i| *i == factor.indices[slot]);
    let (mut known, mut new) = (Vec::new(), Vec::new());
    for (slot, index) in factor.indices.iter().enumerate() {
        match bound.iter().position(|other| other == index) {
            Some(at) => known.push((slot, at)),
            None if first_use(slot) == Some(slot) => new.push(slot),
            None => {}
        }
    }
    bound.extend(new.iter().map(|&slot| factor.indices[slot]));
    let on_diagonals = |(place, _): &&(Components, T)| {
        (0..place.len()).all(|slot| first_use(slot).is_some_and(|f| place[f] == place[slot]))
    };
    let key = |place: &Components| known.iter().map(|&(slot, _)| place[slot]).collect();
    let mut keyed: Vec<(Components, _)> = factor
        .tensor
        .entries()
        .iter()
        .filter(on_diagonals)
        .map(|entry| (key(&entry.0), entry))
        .collect();
    keyed.sort_by(|a, b| a.0.cmp(&b.0));
    let mut joined = Vec::new();
    for (values, number) in rows {
        let key: Components = known.iter().map(|&(_, at)| values[at]).collect();
        let from = &keyed[keyed.partition_point(|other| other.0 < key)..];
        for (_, (place, value)) in from.iter().take_while(|other| other.0 == key) {
            let values = values.iter().copied().chain(new.iter().map(|&slot| place[slot]));
            joined.push((values.collect(), number.times(value)));
        }
        if joined.len() > MOST_ENTRIES {
            return Err(Error::input(format!("this term has more than {MOST_ENTRIES} components"))
                .help("use smaller groups or representations"));
        }
    }
    Ok(joined)
}
