//! The values at which a model is evaluated: parameters and settings, their checks, and the running.
//!
//! A user's [`Choices`] are made name by name. [`Choices::check`] then decides, for a command, a
//! scan and the library alike, whether they suit their [`Purpose`]. They give a [`Point`].

mod choices;
mod running;
mod setting;
#[cfg(test)]
mod tests;

use enum_map::EnumMap;
use serde::{Deserialize, Serialize};

pub use self::choices::{ChoiceError, Choices, Purpose};
pub use self::running::{RunningFailure, Trajectory};
pub use self::setting::{Setting, check_temperature};

/// A number that can be fixed or scanned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum InputVariable {
    /// By its position in the model.
    Parameter(usize),
    Setting(Setting),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// In the model's order. A coupling that runs has its value at the model's scale.
    pub parameters: Vec<f64>,
    pub settings: EnumMap<Setting, Option<f64>>,
}

impl Point {
    pub fn set(&mut self, variable: InputVariable, value: f64) {
        match variable {
            InputVariable::Parameter(parameter) => self.parameters[parameter] = value,
            InputVariable::Setting(setting) => self.settings[setting] = Some(value),
        }
    }

    pub fn get(&self, variable: InputVariable) -> f64 {
        match variable {
            InputVariable::Parameter(parameter) => self.parameters[parameter],
            InputVariable::Setting(setting) => self.required(setting),
        }
    }

    /// A setting that has a default, or that the purpose of this point requires.
    pub fn required(&self, setting: Setting) -> f64 {
        self.settings[setting].expect("the choices have been checked")
    }
}
