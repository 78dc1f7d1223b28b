//! Which numbers a user has chosen, and which are left to defaults or to the running.

use serde::{Deserialize, Serialize};

use crate::algebra::spell_greek;
use crate::error::{Error, Result};
use crate::integrand::CompiledModel;

/// A number that can be set or scanned, and is not a parameter of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// In GeV. Without it T = 1, and nothing runs.
    Temperature,
    /// Where a relic's production starts, in GeV.
    MaximumTemperature,
    /// The relic's mass in GeV.
    Mass,
    /// μ/(2πT).
    ScaleFactor,
}

impl Setting {
    pub const ALL: [Self; 4] =
        [Self::Temperature, Self::MaximumTemperature, Self::Mass, Self::ScaleFactor];

    pub fn name(self) -> &'static str {
        ["T", "T_max", "mass", "scale_factor"][self as usize]
    }
}

/// An integrand with the user's choices. A point is one value for each slot: the parameters of
/// the integrand, then the settings.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setup {
    pub integrand: CompiledModel,
    /// The point of defaults and fixed values; 0 in a slot that has neither.
    pub point: Vec<f64>,
    /// The slots that are fixed or scanned. These couplings do not run.
    pub chosen: Vec<bool>,
}

impl Setup {
    pub fn new(integrand: CompiledModel) -> Self {
        let defaults =
            integrand.parameters.iter().map(|parameter| parameter.default.unwrap_or(0.0));
        let point: Vec<f64> =
            defaults.chain(Setting::ALL.map(|s| f64::from(s == Setting::ScaleFactor))).collect();
        Self { integrand, chosen: vec![false; point.len()], point }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let parameters = self.integrand.parameters.iter().map(|parameter| parameter.name.as_str());
        parameters.chain(Setting::ALL.map(|setting| -> &str { setting.name() }))
    }

    pub fn name(&self, slot: usize) -> &str {
        self.names().nth(slot).expect("the slot exists")
    }

    pub fn slot(&self, setting: Setting) -> usize {
        self.integrand.parameters.len() + setting as usize
    }

    pub fn setting(&self, slot: usize) -> Option<Setting> {
        Setting::ALL.get(slot.checked_sub(self.integrand.parameters.len())?).copied()
    }

    pub fn has(&self, setting: Setting) -> bool {
        self.chosen[self.slot(setting)]
    }

    /// The value of a setting at a point, if it has been chosen.
    pub fn get(&self, point: &[f64], setting: Setting) -> Option<f64> {
        self.has(setting).then(|| point[self.slot(setting)])
    }

    /// The slot of a name, as a user may spell it.
    pub fn find(&self, name: &str) -> Result<usize> {
        let setting = Setting::ALL
            .into_iter()
            .find(|s| s.name().len() > 1 && s.name().eq_ignore_ascii_case(name));
        let slot = self
            .names()
            .position(|known| known == name)
            .or(self.names().position(|known| spell_greek(known) == name))
            .or(setting.map(|setting| self.slot(setting)));
        slot.ok_or_else(|| match self.names().any(|known| known == format!("{name}_re")) {
            true => Error::input(format!("`{name}` is complex"))
                .help(format!("set {name}_re and {name}_im")),
            false => Error::unknown("parameter", name, self.names()),
        })
    }

    /// Marks a name as fixed or scanned, and returns its slot.
    pub fn choose(&mut self, name: &str) -> Result<usize> {
        let slot = self.find(name)?;
        if std::mem::replace(&mut self.chosen[slot], true) {
            return Err(
                Error::input(format!("`{name}` is given twice")).help("fix it or scan it, once")
            );
        }
        Ok(slot)
    }

    /// Refuses a value that a slot cannot take.
    pub fn check(&self, slot: usize, value: f64) -> Result<()> {
        let (name, lowest) =
            (self.name(slot), self.integrand.flow.minimum_temperature.unwrap_or(0.0));
        match self.setting(slot) {
            _ if !value.is_finite() => {
                Err(Error::input(format!("{name} = {value} is not a finite number")))
            }
            Some(_) if value <= 0.0 => {
                Err(Error::input(format!("{name} = {value} must be positive")))
            }
            Some(Setting::Temperature | Setting::MaximumTemperature) if value < lowest => {
                Err(too_cold(name, value, lowest))
            }
            _ => Ok(()),
        }
    }

    pub fn fix(&mut self, name: &str, value: f64) -> Result<()> {
        let slot = self.choose(name)?;
        self.point[slot] = value;
        self.check(slot, value)
    }

    /// The couplings that vary with the temperature.
    pub fn running(&self) -> Vec<usize> {
        let flow = &self.integrand.flow;
        let all = flow
            .betas
            .iter()
            .map(|beta| beta.0)
            .chain(flow.table.iter().flat_map(|table| table.1.clone()));
        all.filter(|&slot| !self.chosen[slot]).collect()
    }

    /// Whether a slot's value matters to the rate, when the couplings run or when they do not.
    pub fn matters(&self, slot: usize, runs: bool) -> bool {
        let through_running =
            runs && self.integrand.flow.inputs.contains(&slot) && !self.running().is_empty();
        self.integrand.used.get(slot).is_none_or(|&used| used || through_running)
    }

    /// Refuses to go on without a parameter that has no default.
    pub fn check_complete(&self, runs: bool) -> Result<()> {
        let tabulated =
            |slot| runs && self.integrand.flow.table.iter().any(|table| table.1.contains(&slot));
        let parameters = self.integrand.parameters.iter().enumerate();
        let missing = parameters.filter(|&(slot, p)| {
            p.default.is_none()
                && !self.chosen[slot]
                && self.matters(slot, runs)
                && !tabulated(slot)
        });
        let missing: Vec<&str> = missing.map(|(_, parameter)| parameter.name.as_str()).collect();
        match missing.first() {
            None => Ok(()),
            Some(first) => Err(Error::input(format!("no value is given for {}", missing.join(", "))).help(format!(
                "this model has no defaults: use --set {first}=1, or [fixed] or [axes] in a scan file"
            ))),
        }
    }

    /// One line on which couplings run, for a run at physical temperatures.
    pub fn describe_running(&self) -> String {
        let running = self.running();
        let list = |test: &dyn Fn(usize) -> bool| {
            let slots = (0..self.integrand.parameters.len())
                .filter(|&slot| self.matters(slot, true) && test(slot));
            slots.map(|slot| self.name(slot)).collect::<Vec<_>>().join(", ")
        };
        let how = if self.integrand.flow.table.is_some() {
            "from the table"
        } else {
            "by their β functions"
        };
        let parts = [
            (
                list(&|slot| running.contains(&slot)),
                format!("running {how}, at μ = 2πT × scale_factor"),
            ),
            (list(&|slot| self.chosen[slot]), "fixed or scanned, so not running".into()),
            (
                list(&|slot| !self.chosen[slot] && !running.contains(&slot)),
                "constant at their defaults".into(),
            ),
        ];
        let parts = parts.iter().filter(|(names, _)| !names.is_empty());
        parts.map(|(names, what)| format!("{what}: {names}")).collect::<Vec<_>>().join("; ")
    }
}

pub fn too_cold(name: &str, value: f64, lowest: f64) -> Error {
    Error::input(format!(
        "{name} = {value} GeV is below {lowest} GeV, where this model stops being valid"
    ))
    .help("stay above it, or extend the model with a lower minimum_temperature under [running]")
}
