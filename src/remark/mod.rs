//! What a user should know beside a result, as values.

use enum_map::Enum;
use serde::{Deserialize, Serialize};
use strum::{EnumCount, EnumIter, IntoStaticStr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// What was done or assumed.
    Note,
    /// A reason to doubt the result.
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remark {
    pub severity: Severity,
    pub text: String,
}

impl Remark {
    pub fn note(text: impl Into<String>) -> Self {
        Self { severity: Severity::Note, text: text.into() }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, text: text.into() }
    }
}

/// What follows from a negative rate, in a command and in a scan alike.
pub const NEGATIVE_ADVICE: &str = "they are kept as computed: the schemes hold for k ≳ T and m ≪ T";

/// A reason to doubt the results at one point. A command warns of it; a scan marks and counts it.
///
/// The order and the names, in snake case, are part of the file format: add a new one at the end.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Enum,
    EnumCount,
    EnumIter,
    IntoStaticStr,
    Serialize,
    Deserialize,
)]
#[strum(serialize_all = "snake_case")]
pub enum Caution {
    SoftMomenta,
    Unfinished,
    NearEquilibrium,
    NegativeYield,
    NeglectedMass,
    OtherMass,
    NoDecay,
    Unstable,
}

const _: () = assert!(Caution::COUNT <= u32::BITS as usize, "a file has 32 bits for cautions");

impl Caution {
    /// Its bit among the marks of a point.
    pub fn mask(self) -> u32 {
        1 << self as u32
    }

    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What has been found at one point.
    fn finding(self) -> &'static str {
        match self {
            Self::SoftMomenta => "some k are below the thermal mass",
            Self::Unfinished => "production has not ended",
            Self::NearEquilibrium => "f is not far below equilibrium",
            Self::NegativeYield => "a yield is negative",
            Self::NeglectedMass => "the mass is above the temperature",
            Self::OtherMass => "the mass that is given contradicts the model's own",
            Self::NoDecay => "no decay is open at these masses",
            Self::Unstable => "a per cent or more of the relic decays before today",
        }
    }

    /// The same, after a number of points.
    fn finding_in_scan(self) -> &'static str {
        match self {
            Self::SoftMomenta => "points have some k below the thermal mass",
            Self::Unfinished => "relics are still being produced at t_min",
            Self::NearEquilibrium => "relics have an f that is not far below equilibrium",
            Self::NegativeYield => "relics have a negative yield",
            Self::NeglectedMass => "points have a mass above the temperature",
            Self::OtherMass => "relics have a mass that contradicts the model's own",
            Self::NoDecay => "relics have no open decay",
            Self::Unstable => "relics decay before today, by a per cent or more",
        }
    }

    fn advice(self) -> &'static str {
        match self {
            Self::SoftMomenta => "leading order does not hold for such soft momenta",
            Self::Unfinished => "the result depends on t_min, where this calculation stops",
            Self::NearEquilibrium => {
                "the result is too large: leave out --no-loss, or loss_term = false in a scan file"
            }
            Self::NegativeYield => "its scheme has a negative rate at most momenta",
            Self::NeglectedMass => "the rate takes the particle as massless throughout",
            Self::OtherMass => {
                "it enters only Ωh², so set the model's parameters instead; a gravitino has F = √3 m M_P"
            }
            Self::NoDecay => "at T below the masses, the rate is then only an estimate",
            Self::Unstable => {
                "the yield is that at t_min, and with the loss term relic_density is what is left today"
            }
        }
    }

    /// The warning of a command. `detail` follows the finding as it is.
    pub fn warning(self, detail: &str) -> Remark {
        Remark::warning(format!("{}{detail}; {}", self.finding(), self.advice()))
    }

    /// The warning of a scan in which it applies to so many points.
    pub fn warning_of_scan(self, points: u64) -> Remark {
        Remark::warning(format!("{points} {}; {}", self.finding_in_scan(), self.advice()))
    }
}
