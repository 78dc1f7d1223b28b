//! The numbers that can be set or scanned beside a model's parameters.

use enum_map::Enum;
use serde::{Deserialize, Serialize};
use strum::{EnumIter, IntoStaticStr};

use crate::error::{Error, Result};
use crate::integrand::Flow;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Enum, EnumIter, IntoStaticStr, Serialize, Deserialize,
)]
pub enum Setting {
    /// In GeV. Without it T = 1, and nothing runs.
    #[strum(serialize = "T")]
    Temperature,
    /// Where a relic's production starts, in GeV.
    #[strum(serialize = "T_max")]
    MaximumTemperature,
    /// The relic's mass in GeV.
    #[strum(serialize = "mass")]
    Mass,
    /// μ/(2πT).
    #[strum(serialize = "scale_factor")]
    ScaleFactor,
}

impl Setting {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn default_value(self) -> Option<f64> {
        (self == Self::ScaleFactor).then_some(1.0)
    }

    pub fn units(self) -> &'static str {
        match self {
            Self::Temperature | Self::MaximumTemperature | Self::Mass => "GeV",
            Self::ScaleFactor => "1",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Temperature => "temperature",
            Self::MaximumTemperature => "temperature at which production starts",
            Self::Mass => "mass of the relic",
            Self::ScaleFactor => "renormalisation scale over 2 pi T",
        }
    }

    /// Refuses a finite value that this setting cannot take.
    pub(super) fn check(self, value: f64, flow: &Flow) -> Result<()> {
        match self {
            _ if value <= 0.0 => {
                Err(Error::input(format!("{} = {value} must be positive", self.name())))
            }
            Self::Temperature | Self::MaximumTemperature => {
                check_temperature(self.name(), value, flow)
            }
            Self::Mass | Self::ScaleFactor => Ok(()),
        }
    }
}

/// Refuses a temperature in GeV at which the model does not describe the plasma.
pub fn check_temperature(name: &str, value: f64, flow: &Flow) -> Result<()> {
    match flow.minimum_temperature {
        Some(lowest) if value < lowest => Err(Error::input(format!(
            "{name} = {value} GeV is below {lowest} GeV, where this model stops being valid"
        ))
        .help(
            "stay above it, or extend the model with a lower minimum_temperature under [running]",
        )),
        _ => Ok(()),
    }
}
