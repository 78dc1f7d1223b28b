//! The relic at one point, and what a search for a goal has found.

use std::sync::Arc;

use crate::cosmology::boltzmann::course::Course;
use crate::cosmology::{Abundance, DegreesOfFreedom, Formula, Observable};
use crate::point::Point;

/// The relic of one scheme at one point.
#[derive(Clone, Debug)]
pub struct RelicResult {
    pub point: Point,
    pub abundance: Abundance,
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

    /// That of an observable of the family of relics. Abundances add, and a lifetime is the shortest.
    pub fn value(&self, observable: Observable) -> f64 {
        let values = self.of_each().map(|one| one.own_value(observable));
        match observable {
            Observable::Yield | Observable::DeltaNeff | Observable::RelicDensity => values.sum(),
            Observable::Lifetime => values.reduce(f64::min).expect("there is a first"),
            _ => self.mean(|one| one.own_value(observable)),
        }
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

#[derive(Clone, Debug)]
pub enum SolveOutcome {
    Solved(Box<RelicResult>),
    NoSolution,
    /// With each of the values.
    Several(Vec<f64>),
}

impl SolveOutcome {
    /// What each value of a file's `solve_status` means, starting from 0.
    pub const MEANINGS: [&str; 4] = ["solved", "no_solution", "several_solutions", "not_computed"];

    /// The code of a point at which no value has a rate.
    pub const NOT_COMPUTED: u8 = 3;

    pub fn code(&self) -> u8 {
        match self {
            Self::Solved(_) => 0,
            Self::NoSolution => 1,
            Self::Several(_) => 2,
        }
    }

    pub fn relic(&self) -> Option<&RelicResult> {
        match self {
            Self::Solved(relic) => Some(relic),
            Self::NoSolution | Self::Several(_) => None,
        }
    }
}
