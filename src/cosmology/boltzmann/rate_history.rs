//! The rates that each comoving momentum meets between the start of production and its end.

use std::sync::Arc;

use super::course::Course;
use super::samples::RateSamples;
use crate::cosmology::expansion::history::DegreesOfFreedom;
use crate::cosmology::observables::integrated::MomentumRule;
use crate::cosmology::parents::history::ParentHistory;
use crate::rate::Accuracy;

/// This is the costly part of a relic. The evolution of f along it is cheap.
pub struct RateHistory {
    /// Its momenta are k/T when production ends.
    pub rule: MomentumRule,
    pub samples: RateSamples,
    pub course: Arc<Course>,
    /// If the model has tracked parents, and the momenta make an integral.
    pub parents: Option<Arc<ParentHistory>>,
    /// Where production ends, in GeV, and the degrees of freedom there.
    pub end: f64,
    pub final_degrees: DegreesOfFreedom,
    /// The width of ϑ in the vacuum, in GeV.
    pub width: f64,
    /// Whether the vacuum masses allow a decay in a channel that makes the yield, if all have a mass.
    pub has_decay: Option<bool>,
    pub accuracy: Accuracy,
}
