//! The numbers that can be set or scanned beside a model's parameters.

use std::ops::RangeInclusive;

use enum_map::Enum;
use serde::{Deserialize, Serialize};
use strum::{EnumIter, IntoStaticStr};

use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::integrand::CouplingFlow;
use crate::text::digits::short;

/// Below these, scattering would still count at masses beyond the range of its tables.
const SWITCH_FACTORS: RangeInclusive<f64> = 0.2..=100.0;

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
    /// Multiplies the mass in κ.
    #[strum(serialize = "switch_factor")]
    SwitchFactor,
    /// Where the inflaton and the radiation have one energy density, in GeV.
    #[strum(serialize = "T_rh")]
    ReheatingTemperature,
    /// The inflaton's pressure over its energy density.
    #[strum(serialize = "w")]
    EquationOfState,
}

impl Setting {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn default_value(self) -> Option<f64> {
        match self {
            Self::ScaleFactor | Self::SwitchFactor => Some(1.0),
            Self::EquationOfState => Some(0.0),
            _ => None,
        }
    }

    /// Whether the rates along the history of a relic depend on it.
    pub fn shapes_history(self) -> bool {
        !matches!(self, Self::Temperature | Self::Mass)
    }

    pub fn units(self) -> &'static str {
        match self {
            Self::Temperature
            | Self::MaximumTemperature
            | Self::Mass
            | Self::ReheatingTemperature => "GeV",
            Self::ScaleFactor | Self::SwitchFactor | Self::EquationOfState => "1",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Temperature => "temperature",
            Self::MaximumTemperature => "temperature at which production starts",
            Self::Mass => "mass of the relic",
            Self::ScaleFactor => "renormalisation scale over 2 pi T",
            Self::SwitchFactor => "factor of the mass in kappa, which switches scattering off",
            Self::ReheatingTemperature => "temperature at which radiation overtakes the inflaton",
            Self::EquationOfState => "equation of state of the inflaton",
        }
    }

    /// Refuses a finite value that this setting cannot take.
    pub(super) fn check(self, value: f64, flow: &CouplingFlow) -> Result<()> {
        match self {
            Self::EquationOfState if (0.0..=1.0).contains(&value) => Ok(()),
            Self::EquationOfState => {
                Err(Error::input(format!("w = {} must be from 0 to 1", short(value))))
            }
            _ if value <= 0.0 => {
                Err(Error::input(format!("{} = {} must be positive", self.name(), short(value))))
            }
            Self::Temperature | Self::MaximumTemperature => {
                check_temperature(self.name(), value, flow)
            }
            Self::SwitchFactor if !SWITCH_FACTORS.contains(&value) => Err(Error::input(format!(
                "switch_factor = {} is outside the supported range",
                short(value)
            ))
            .help(format!(
                "use a factor from {} to {}",
                SWITCH_FACTORS.start(),
                SWITCH_FACTORS.end()
            ))),
            Self::Mass | Self::ScaleFactor | Self::SwitchFactor | Self::ReheatingTemperature => {
                Ok(())
            }
        }
    }
}

/// Refuses a temperature in GeV at which the model does not describe the plasma.
pub fn check_temperature(name: &str, value: f64, flow: &CouplingFlow) -> Result<()> {
    match flow.minimum_temperature {
        Some(lowest) if value < lowest => Err(Error::input(format!(
            "{name} = {} GeV is below {} GeV, where this model stops being valid",
            short(value),
            short(lowest)
        ))
        .help_with(|front_end| format!(
            "use {} if the model has a [vacuum]; or else stay above it, or extend the model with a lower minimum_temperature under [running]",
            front_end.spell(Control::BothPhases)
        ))),
        _ => Ok(()),
    }
}
