//! The kinds of remark. `wording.rs` has their texts.

use serde::{Deserialize, Serialize};

use super::{Caution, Doubt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// What was done or assumed.
    Note,
    /// A reason to doubt the result.
    Warning,
}

/// Temperatures are in GeV. A scan's file stores the names of the variants and of their fields.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", content = "figures", rename_all = "snake_case")]
pub enum Remark {
    /// About one point.
    Doubt(Doubt),
    NegativeRates {
        count: usize,
    },
    /// So many points of an array have no single solution. `first` says why the first has none.
    #[cfg(feature = "python")]
    Unsolved {
        points: usize,
        first: String,
    },

    // The counts of a scan.
    MarkedPoints {
        caution: Caution,
        points: u64,
    },
    FailedPoints {
        count: u64,
    },
    FailedValues {
        count: u64,
    },
    NegativeValues {
        count: u64,
    },

    // The assumptions of a rate.
    CollinearLeftOut,
    /// The defaults of these parameters are meant in GeV, and there is no temperature.
    DefaultsInUnitsOfT {
        parameters: Vec<String>,
    },

    // The assumptions of a relic.
    ConstantDegrees {
        g_star: f64,
    },
    DegreesAtEnd {
        t_min: f64,
        g_star: f64,
        g_star_s: f64,
    },
    DegreesOfBathAlone,
    FrozenCouplings {
        below: f64,
    },
    /// A result file lacks what the check of its parents needs.
    ParentsInEquilibrium,
    /// The yield, or a parameter that is solved for, is this many times as large with both phases.
    BothPhases {
        quantity: String,
        factor: f64,
    },
    /// What is solved for. Without a `range`, the search starts in freeze-in.
    Search {
        parameter: String,
        range: Option<[f64; 2]>,
        observable: &'static str,
        target: f64,
    },

    /// About the text of a model, a file or the job. It is the same at every point.
    Text {
        #[serde(skip)]
        severity: Severity,
        #[serde(skip)]
        text: String,
    },
}

impl Remark {
    pub fn note(text: impl Into<String>) -> Self {
        Self::Text { severity: Severity::Note, text: text.into() }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self::Text { severity: Severity::Warning, text: text.into() }
    }

    pub fn severity(&self) -> Severity {
        match self {
            Self::Text { severity, .. } => *severity,
            Self::CollinearLeftOut
            | Self::ConstantDegrees { .. }
            | Self::DegreesAtEnd { .. }
            | Self::DegreesOfBathAlone
            | Self::FrozenCouplings { .. }
            | Self::Search { .. } => Severity::Note,
            _ => Severity::Warning,
        }
    }

    /// Whether two remarks differ in their figures at most.
    #[cfg(any(feature = "python", test))]
    fn has_kind_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Doubt(own), Self::Doubt(other)) => own.caution() == other.caution(),
            (Self::Text { .. } | Self::MarkedPoints { .. }, _) => self == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// The first remark of each kind, as for the points of an array.
    #[cfg(any(feature = "python", test))]
    pub fn one_of_each_kind(remarks: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut kept: Vec<Self> = Vec::new();
        for remark in remarks {
            if !kept.iter().any(|known| known.has_kind_of(&remark)) {
                kept.push(remark);
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remarks_are_merged_only_if_their_figures_alone_differ() {
        let distinct = [
            Remark::Doubt(Doubt::NoDecay { share: 1.0 }),
            Remark::Doubt(Doubt::Unstable { lifetime: 1.0 }),
            Remark::ConstantDegrees { g_star: 10.0 },
            Remark::warning("the rate does not depend on g1"),
            Remark::warning("the rate does not depend on g2"),
        ];
        let repeated = [
            Remark::Doubt(Doubt::NoDecay { share: 0.5 }),
            Remark::ConstantDegrees { g_star: 20.0 },
            Remark::warning("the rate does not depend on g1"),
        ];
        assert_eq!(
            Remark::one_of_each_kind(distinct.clone().into_iter().chain(repeated)),
            distinct
        );
    }
}
