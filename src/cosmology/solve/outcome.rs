//! The relic at one point, and what a search for a goal has found.

use std::sync::Arc;

use crate::cosmology::boltzmann::course::Course;
use crate::cosmology::boltzmann::samples::GroupWeights;
use crate::cosmology::observables::warmth::wdm_mass;
use crate::cosmology::parents::fates::ParentFates;
use crate::cosmology::{Abundance, DegreesOfFreedom, Formula, Observable};
use crate::point::Point;
use crate::remark::NOTABLE_EFFECT;

/// The relic of one scheme at one point.
#[derive(Clone)]
pub struct RelicResult {
    pub point: Point,
    pub abundance: Abundance,
    /// If the model has tracked parents.
    pub parents: Option<Arc<ParentFates>>,
    /// Where production ends, in GeV, and the degrees of freedom there.
    pub end: f64,
    pub degrees: DegreesOfFreedom,
    /// When it was made, and its rates over those of that course.
    pub course: Arc<Course>,
    pub factor: f64,
    /// That of each further ϑ. The other fields are those of the first alone.
    pub further: Vec<Self>,
}

impl RelicResult {
    /// Itself, then that of each further ϑ.
    pub fn of_each(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.further)
    }

    /// That of each ϑ. They are equal if nothing is made.
    pub fn shares_of_yield(&self) -> impl Iterator<Item = f64> {
        let sizes = self.of_each().map(|one| one.abundance.yield_.abs());
        let (whole, count) = (sizes.clone().sum::<f64>(), 1 + self.further.len());
        sizes.map(
            move |size| if whole > 0.0 && count > 1 { size / whole } else { 1.0 / count as f64 },
        )
    }

    /// The mean of a value over the ϑ, weighted by their yields.
    pub fn mean(&self, value: impl Fn(&Self) -> f64) -> f64 {
        self.of_each().zip(self.shares_of_yield()).map(|(one, share)| share * value(one)).sum()
    }

    /// That of an observable of the family of relics. Abundances add, a lifetime is the shortest, and
    /// a velocity is that of the whole mass.
    pub fn value(&self, observable: Observable) -> f64 {
        let values = self.of_each().map(|one| one.own_value(observable));
        match observable {
            _ if observable.is_abundance() => values.sum(),
            Observable::Lifetime => values.reduce(f64::min).expect("there is a first"),
            Observable::RmsVelocity if !self.further.is_empty() => {
                let masses =
                    self.of_each().map(|one| one.own_value(Observable::RelicDensity).abs());
                let squares: f64 = masses
                    .clone()
                    .zip(values)
                    .map(|(mass, velocity)| mass * velocity * velocity)
                    .sum();
                (squares / masses.sum::<f64>().max(f64::MIN_POSITIVE)).sqrt()
            }
            Observable::WdmMass => wdm_mass(self.value(Observable::RmsVelocity)),
            _ => self.mean(|one| one.own_value(observable)),
        }
    }

    /// The same with the abundances that it has without late decays.
    pub fn without_late_decays(&self) -> Self {
        let further = self.further.iter().map(Self::without_late_decays).collect();
        Self { abundance: self.abundance.without_late_decays(), further, ..self.clone() }
    }

    pub fn has_parents(&self) -> bool {
        self.of_each().any(|one| one.parents.is_some())
    }

    /// Whether the parents that are left today would add notably to it.
    pub fn has_undecayed_parents(&self) -> bool {
        self.of_each().any(|one| one.abundance.late.undecayed > NOTABLE_EFFECT)
    }

    /// The factors that its parents put on its rates.
    pub fn group_weights(&self) -> &GroupWeights {
        self.parents.as_ref().map_or(GroupWeights::ONES, |fates| &fates.weights)
    }

    fn own_value(&self, observable: Observable) -> f64 {
        match observable.definition().formula {
            Formula::Relic(formula) => formula(&self.abundance, &self.point),
            Formula::Share(part) => self.abundance.shares.parts[part],
            Formula::Integrated(_) | Formula::Spectrum(_) => {
                unreachable!("{observable:?} is not one number of a relic")
            }
        }
    }
}

#[derive(Clone)]
pub enum SolveOutcome {
    Solved(Box<RelicResult>),
    NoSolution,
    /// With each of the values.
    Several(Vec<f64>),
    /// Late decays alone exceed the target. They give at least this value of the observable.
    Overfilled(f64),
}

impl SolveOutcome {
    /// What each value of a file's `solve_status` means, starting from 0.
    pub const MEANINGS: [&str; 5] =
        ["solved", "no_solution", "several_solutions", "not_computed", "overfilled_by_late_decays"];

    /// The code of a point at which no value has a rate.
    pub const NOT_COMPUTED: u8 = 3;
    pub const OVERFILLED: u8 = 4;

    pub fn code(&self) -> u8 {
        match self {
            Self::Solved(_) => 0,
            Self::NoSolution => 1,
            Self::Several(_) => 2,
            Self::Overfilled(_) => Self::OVERFILLED,
        }
    }

    pub fn relic(&self) -> Option<&RelicResult> {
        match self {
            Self::Solved(relic) => Some(relic),
            Self::NoSolution | Self::Several(_) | Self::Overfilled(_) => None,
        }
    }
}
