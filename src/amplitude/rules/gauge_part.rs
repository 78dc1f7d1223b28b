//! From the gauge and generation indices of a term to a [`GaugeTensor`] for each choice of generations.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::gauge_tensor::{FIRST_SUMMED_ID, GaugeTensor, fixed, largest, leg_indices};
use super::invariance::is_made_of_singlets;
use super::leg::{Leg, Legs};
use crate::algebra::{Components, Factor, Index, Poly, Tensor, contract};
use crate::error::Result;
use crate::model::{FieldFactor, FieldTheory, Particle, Term};

/// A tensor with up to so many components is written out, which is faster. Four gluons of SU(3) are.
const MAX_EXPLICIT: u64 = 4096;

/// The entries of a term for each choice of generations, with the legs in the order of its fields.
type EntriesByLegs = BTreeMap<Legs, Vec<(Components, Poly)>>;

/// Whether a term is gauge invariant by itself, found out when it is first asked. The parts that its
/// covariant derivatives and field strengths multiply out to are then invariant tensors too.
pub struct LazyInvariance<'t> {
    model: &'t FieldTheory,
    term: &'t Term,
    known: OnceCell<Result<bool>>,
}

impl<'t> LazyInvariance<'t> {
    pub fn new(model: &'t FieldTheory, term: &'t Term) -> Self {
        Self { model, term, known: OnceCell::new() }
    }

    fn holds(&self) -> Result<bool> {
        self.known.get_or_init(|| is_made_of_singlets(self.model, self.term)).clone()
    }
}

/// The gauge and generation indices of a term in which every derivative is an ordinary one.
pub struct GaugePart<'t> {
    term: &'t Term,
    entries: KnownEntries,
}

enum KnownEntries {
    All(EntriesByLegs),
    /// Those at component 0 of each of the largest fields, by the position of that field.
    Samples(BTreeMap<usize, EntriesByLegs>),
}

impl<'t> GaugePart<'t> {
    pub fn new(term: &'t Term, invariance: &LazyInvariance<'_>) -> Result<Self> {
        let sizes = term.fields.iter().map(size);
        let is_large = sizes.clone().map(u64::from).product::<u64>() > MAX_EXPLICIT;
        let entries = if is_large && invariance.holds()? {
            let most = sizes.clone().max();
            let fields = sizes.positions(|size| Some(size) == most);
            let samples = fields.map(|field| Ok((field, entries(term, Some(field))?)));
            KnownEntries::Samples(samples.collect::<Result<_>>()?)
        } else {
            KnownEntries::All(entries(term, None)?)
        };
        Ok(Self { term, entries })
    }

    /// The legs, in the order of the fields, for each choice of generations that is not zero.
    pub fn legs(&self) -> impl Iterator<Item = &Legs> {
        match &self.entries {
            KnownEntries::All(all) => all.keys(),
            KnownEntries::Samples(by_field) => {
                by_field.values().next().expect("one is largest").keys()
            }
        }
    }

    /// The tensor of one of [`Self::legs`], with the fields in the given order.
    pub fn tensor(&self, legs: &Legs, order: &[usize]) -> GaugeTensor {
        let indices = leg_indices(order.iter().map(|&field| size(&self.term.fields[field])));
        let reordered = |entries: &EntriesByLegs| {
            Tensor::new(entries[legs].iter().map(|(place, value)| {
                (order.iter().map(|&field| place[field]).collect::<Components>(), value.clone())
            }))
        };
        let scale = &self.term.coefficient;
        match &self.entries {
            KnownEntries::All(all) => GaugeTensor::explicit(scale, &reordered(all), indices),
            KnownEntries::Samples(by_field) => {
                let sample = reordered(&by_field[&order[largest(&indices)]]);
                GaugeTensor::invariant(scale, self.factors(legs, order, &indices), &sample, indices)
            }
        }
    }

    /// The term's own factors at the generations of `legs`, joined to the indices of the legs.
    fn factors(&self, legs: &Legs, order: &[usize], indices: &[Index]) -> Vec<Factor<Poly>> {
        let mut term = self.term.clone();
        term.shift(FIRST_SUMMED_ID);
        for (&position, &leg) in order.iter().zip(indices) {
            let field = term.fields[position].clone();
            if field.generation.range > 1 {
                term.internal.push(fixed(field.generation, legs[position].particle.generation));
            }
            let charged = field.gauge.iter().copied().filter(|index| index.range > 1).collect_vec();
            match charged[..] {
                [] => {}
                [only] if only.id >= FIRST_SUMMED_ID => term.rename(only, leg),
                _ => term.internal.push(numbering(&charged, leg)),
            }
        }
        term.internal
    }
}

/// How many gauge components a field has.
fn size(field: &FieldFactor) -> u16 {
    field.gauge.iter().map(|index| index.range).product()
}

/// The factor that is 1 where `leg` is the number of the values of the `gauge` indices.
fn numbering(gauge: &[Index], leg: Index) -> Factor<Poly> {
    let values = gauge.iter().map(|index| 0..index.range).multi_cartesian_product();
    let entries =
        values.zip(0..).map(|(values, number)| ([values, vec![number]].concat(), Poly::one()));
    Tensor::new(entries).at(&[gauge, &[leg]].concat())
}

/// The entries without the coefficient: all, or those at component 0 of the field at one position.
fn entries(term: &Term, fixed_field: Option<usize>) -> Result<EntriesByLegs> {
    let indices =
        term.fields.iter().flat_map(|field| [&field.generation].into_iter().chain(&field.gauge));
    let outputs: Vec<Index> = indices.copied().filter(|index| index.range > 1).collect();
    let mut factors = term.internal.clone();
    let fixed_indices = fixed_field.iter().flat_map(|&field| &term.fields[field].gauge);
    factors.extend(fixed_indices.filter(|index| index.range > 1).map(|&index| fixed(index, 0)));
    let mut by_legs = EntriesByLegs::new();
    for (place, value) in contract(&factors, &outputs)?.entries() {
        let mut values = place.iter().copied();
        let mut next = |index: &Index| if index.range > 1 { values.next().unwrap_or(0) } else { 0 };
        let mut legs = Legs::new();
        let mut components = Components::new();
        for field in &term.fields {
            let generation = next(&field.generation);
            let particle = Particle { field: field.field, generation, anti: field.conjugate };
            legs.push(Leg { particle, spin: field.spin });
            // One number for the indices of all groups; that of the last group varies fastest.
            components
                .push(field.gauge.iter().fold(0, |sum, index| sum * index.range + next(index)));
        }
        by_legs.entry(legs).or_default().push((components, value.clone()));
    }
    Ok(by_legs)
}
