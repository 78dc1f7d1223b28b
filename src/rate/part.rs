//! The named parts of a rate, and their values along a row of momenta.

use enum_map::{Enum, EnumMap};
use serde::{Deserialize, Serialize};
use strum::{EnumCount, EnumIter, IntoEnumIterator};

use super::failure::Failure;
use super::{PerResummation, Resummation};

/// A part of the rate. A sum takes the parts in this order, which
/// decides its last bit.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Enum,
    EnumCount,
    EnumIter,
    Serialize,
    Deserialize,
)]
pub enum Part {
    Decay,
    Induced,
    Scattering,
}

pub struct PartDefinition {
    /// In files and in Python.
    pub name: &'static str,
    /// In the legend of a plot.
    pub label: &'static str,
    /// Of the observable that is its share of a relic.
    pub share_name: &'static str,
    pub share_description: &'static str,
    pub varies_with_scheme: bool,
    /// Whether κ suppresses it as a mass passes T, unless it has exact masses, so that `interpolated_fraction` counts it.
    pub is_interpolated: bool,
    /// The column in which `rate` and a scan show it beside the whole rate.
    pub shown_in: Option<Selection>,
}

impl Part {
    pub fn definition(self) -> PartDefinition {
        match self {
            Self::Decay => PartDefinition {
                name: "decay",
                label: "decay",
                share_name: "decay_fraction",
                share_description: "share of the yield that comes from decays and inverse decays",
                varies_with_scheme: false,
                is_interpolated: false,
                shown_in: Some(Selection::Collinear),
            },
            Self::Induced => PartDefinition {
                name: "induced",
                label: "induced",
                share_name: "induced_fraction",
                share_description: "share of the yield that soft scattering adds to the decays",
                varies_with_scheme: false,
                is_interpolated: true,
                shown_in: Some(Selection::Collinear),
            },
            Self::Scattering => PartDefinition {
                name: "scattering",
                label: "2 ↔ 2",
                share_name: "scattering_fraction",
                share_description: "share of the yield that comes from 2 <-> 2 processes",
                varies_with_scheme: true,
                is_interpolated: true,
                shown_in: None,
            },
        }
    }
}

/// The parts that a sum includes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Selection {
    Whole,
    /// The 1 ↔ 2 rate.
    Collinear,
    Only(Part),
}

impl Selection {
    pub fn contains(self, part: Part) -> bool {
        match self {
            Self::Whole => true,
            Self::Collinear => matches!(part, Part::Decay | Part::Induced),
            Self::Only(own) => own == part,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Whole => "sum",
            Self::Collinear => "collinear",
            Self::Only(part) => part.definition().name,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Whole => "sum",
            Self::Collinear => "1 ↔ 2",
            Self::Only(part) => part.definition().label,
        }
    }

    pub fn varies_with_scheme(self) -> bool {
        Part::iter().any(|part| self.contains(part) && part.definition().varies_with_scheme)
    }
}

/// Where to write Γ/T in each resummation that is wanted: one value for each momentum.
pub type Outputs<'a> = PerResummation<Option<&'a mut [f64]>>;

/// Γ/T of each part that a model has, at each momentum of a row.
#[derive(Clone, Debug)]
pub struct PartRates {
    /// In order.
    parts: Vec<Part>,
    momenta: usize,
    values: EnumMap<Part, PartValues>,
    /// What scattering has from processes with exact masses. It is empty without them.
    pub exact_scattering: Vec<f64>,
    /// What the whole rate has from processes with such legs. Each is empty if there are none.
    pub doubtful: EnumMap<DoubtfulLegs, Vec<f64>>,
    /// With one, every value is NaN.
    pub failure: Option<Failure>,
}

/// Legs of a process in a broken phase, whose share of a yield decides whether it is warned of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum, EnumIter)]
pub enum DoubtfulLegs {
    /// Below 1 GeV.
    Coloured,
    /// Below 2 MeV.
    Neutrinos,
    /// A second particle outside the bath, at any temperature.
    Partner,
}

#[derive(Clone, Debug, Default)]
enum PartValues {
    #[default]
    Absent,
    InEveryScheme(Vec<f64>),
    /// `None` for a resummation that is not wanted.
    ByScheme(PerResummation<Option<Vec<f64>>>),
}

impl PartRates {
    pub(super) fn new(parts: &[Part], wanted: &[Resummation], momenta: usize) -> Self {
        let zeros = || vec![0.0; momenta];
        let values = EnumMap::from_fn(|part: Part| match part.definition().varies_with_scheme {
            _ if !parts.contains(&part) => PartValues::Absent,
            false => PartValues::InEveryScheme(zeros()),
            true => PartValues::ByScheme(EnumMap::from_fn(|one| wanted.contains(&one).then(zeros))),
        });
        Self {
            parts: parts.to_vec(),
            momenta,
            values,
            exact_scattering: Vec::new(),
            doubtful: EnumMap::default(),
            failure: None,
        }
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Where a contribution writes a part that is the same in every scheme.
    pub(super) fn output(&mut self, part: Part) -> &mut [f64] {
        match &mut self.values[part] {
            PartValues::InEveryScheme(values) => values,
            _ => panic!("{part:?} is not listed by its contribution, or varies with the scheme"),
        }
    }

    /// The same for a part that varies with the scheme.
    pub(super) fn outputs(&mut self, part: Part) -> Outputs<'_> {
        match &mut self.values[part] {
            PartValues::ByScheme(lists) => {
                Outputs::from_array(lists.as_mut_array().each_mut().map(Option::as_deref_mut))
            }
            _ => {
                panic!("{part:?} is not listed by its contribution, or is the same in every scheme")
            }
        }
    }

    /// Takes rows of another length.
    pub(super) fn resize(&mut self, momenta: usize) {
        self.momenta = momenta;
        Part::iter().for_each(|part| self.lists(part).for_each(|list| list.resize(momenta, 0.0)));
    }

    /// Those of a part, in each scheme that it has.
    fn lists(&mut self, part: Part) -> impl Iterator<Item = &mut Vec<f64>> {
        let (single, by_scheme) = match &mut self.values[part] {
            PartValues::Absent => (None, None),
            PartValues::InEveryScheme(values) => (Some(values), None),
            PartValues::ByScheme(lists) => (None, Some(lists)),
        };
        single
            .into_iter()
            .chain(by_scheme.into_iter().flat_map(|lists| lists.values_mut().flatten()))
    }

    /// Sets every part to zero.
    pub(super) fn clear(&mut self) {
        Part::iter().for_each(|part| self.lists(part).for_each(|list| list.fill(0.0)));
        self.exact_scattering.clear();
        self.doubtful.values_mut().for_each(Vec::clear);
        self.failure = None;
    }

    /// Adds the rates of other processes of the same model, at the same momenta.
    pub fn add(&mut self, other: &Self) {
        let add = |sums: &mut Vec<f64>, rates: &[f64]| {
            sums.resize(sums.len().max(rates.len()), 0.0);
            sums.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate);
        };
        for (part, values) in &mut self.values {
            match values {
                PartValues::Absent => {}
                PartValues::InEveryScheme(sums) => add(sums, other.of(part, Resummation::Tuned)),
                PartValues::ByScheme(lists) => {
                    for (resummation, sums) in lists {
                        sums.iter_mut().for_each(|sums| add(sums, other.of(part, resummation)));
                    }
                }
            }
        }
        add(&mut self.exact_scattering, &other.exact_scattering);
        self.doubtful.iter_mut().for_each(|(legs, sums)| add(sums, &other.doubtful[legs]));
    }

    /// Prepares for [`Self::add_exact`]. The decays start from zero if no other contribution writes them.
    pub(super) fn start_exact_rates(&mut self, has_all_decays: bool) {
        self.exact_scattering.clear();
        self.exact_scattering.resize(self.momenta, 0.0);
        self.doubtful.values_mut().for_each(Vec::clear);
        self.failure = None;
        self.lists(Part::Decay).filter(|_| has_all_decays).for_each(|list| list.fill(0.0));
    }

    /// Adds a rate with exact masses to a part, in every scheme.
    pub(super) fn add_exact(&mut self, part: Part, rates: &[f64]) {
        let add =
            |sums: &mut Vec<f64>| sums.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate);
        self.lists(part).for_each(add);
        if part == Part::Scattering {
            add(&mut self.exact_scattering);
        }
    }

    /// Notes that a rate which has been added has such legs.
    pub(super) fn add_doubtful(&mut self, legs: DoubtfulLegs, rates: &[f64]) {
        self.doubtful[legs].resize(self.momenta, 0.0);
        self.doubtful[legs].iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate);
    }

    pub(super) fn fail(&mut self, failure: Failure) {
        self.failure = Some(failure);
        Part::iter().for_each(|part| self.lists(part).for_each(|list| list.fill(f64::NAN)));
    }

    /// One of the model's parts, in one of the resummations that are wanted.
    pub fn of(&self, part: Part, resummation: Resummation) -> &[f64] {
        match &self.values[part] {
            PartValues::Absent => panic!("the model has no part {part:?}"),
            PartValues::InEveryScheme(values) => values,
            PartValues::ByScheme(lists) => {
                lists[resummation].as_deref().expect("the resummation was asked for")
            }
        }
    }

    /// The sum of the selected parts.
    pub fn sum(&self, selection: Selection, resummation: Resummation) -> Vec<f64> {
        let mut sums = vec![0.0; self.momenta];
        self.write_sum(selection, resummation, &mut sums);
        sums
    }

    /// Writes the sum of the selected parts.
    pub fn write_sum(&self, selection: Selection, resummation: Resummation, sums: &mut [f64]) {
        let selected = self.parts.iter().filter(|&&part| selection.contains(part));
        let mut terms = selected.map(|&part| self.of(part, resummation));
        match terms.next() {
            Some(first) => sums.copy_from_slice(first),
            None => sums.fill(0.0),
        }
        for term in terms {
            sums.iter_mut().zip(term).for_each(|(sum, rate)| *sum += rate);
        }
    }
}
