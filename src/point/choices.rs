//! Which numbers a user has chosen, and which are left to defaults or to the running.

use std::sync::Arc;

use enum_map::EnumMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use super::{Knob, Point, Setting};
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::integrand::{CompiledModel, Derivation};
use crate::remark::Remark;
use crate::text::greek::spell_greek;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum KnobChoice {
    /// Left to its default, or to the running.
    #[default]
    Free,
    Fixed(f64),
    Scanned,
    Solved,
}

/// What is to be computed, as far as that decides which settings have a use.
#[derive(Clone, Copy, Debug)]
pub struct Purpose {
    /// Rates at a temperature, or integrals of them over k.
    pub rates: bool,
    pub relic: bool,
}

impl Purpose {
    pub const RATES: Self = Self { rates: true, relic: false };
    pub const RELIC: Self = Self { rates: false, relic: true };
}

/// How choices can fail to suit their purpose.
pub enum Misfit {
    /// Nothing would use this setting.
    Unused(Setting),
    /// The purpose needs this setting.
    Missing(Setting),
    /// These parameters matter, and have no default.
    WithoutValue(Vec<String>),
}

impl Misfit {
    pub fn error(self) -> Error {
        match self {
            Self::Unused(setting) => Error::input(format!("nothing here uses {}", setting.name())).help(
                "T belongs to `rate`, T_max, T_rh and mass to `relic`; w needs T_rh, scale_factor a temperature, and \
                 switch_factor a rate with masses",
            ),
            Self::Missing(setting) => Error::input(format!("a relic needs `{}`", setting.name()))
                .help(format!("give it in {}", setting.units())),
            Self::WithoutValue(names) => {
                Error::input(format!("no value is given for {}", names.join(", "))).help_with(|front_end| format!("this model has no defaults: use {}", front_end.spell(Control::Parameter(&names[0]))))
            }
        }
    }
}

/// A model with the user's choices. A coupling that is fixed or scanned does not run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Choices {
    pub model: Arc<CompiledModel>,
    parameters: Vec<KnobChoice>,
    settings: EnumMap<Setting, KnobChoice>,
}

impl Choices {
    pub fn new(model: Arc<CompiledModel>) -> Self {
        let parameters = vec![KnobChoice::Free; model.parameters.len()];
        Self { model, parameters, settings: EnumMap::default() }
    }

    /// The parameters, then the settings.
    pub fn knobs(&self) -> impl Iterator<Item = Knob> + use<> {
        (0..self.parameters.len()).map(Knob::Parameter).chain(Setting::iter().map(Knob::Setting))
    }

    pub fn name(&self, knob: Knob) -> &str {
        match knob {
            Knob::Parameter(parameter) => &self.model.parameters[parameter].name,
            Knob::Setting(setting) => setting.name(),
        }
    }

    /// What a name stands for, as a user may spell it. A parameter goes before a setting.
    pub fn find(&self, name: &str) -> Result<Knob> {
        let by = |test: &dyn Fn(&str) -> bool| self.knobs().find(|&knob| test(self.name(knob)));
        // `t` is not `T`, but longer settings can be in any letter case.
        let setting = || {
            let mut settings = Setting::iter().filter(|setting| setting.name().len() > 1);
            settings.find(|setting| setting.name().eq_ignore_ascii_case(name)).map(Knob::Setting)
        };
        let found = by(&|known| known == name)
            .or_else(|| by(&|known| spell_greek(known) == name))
            .or_else(setting);
        found.ok_or_else(|| match by(&|known| known.strip_suffix("_re") == Some(name)) {
            Some(_) => Error::input(format!("`{name}` is complex"))
                .help(format!("set {name}_re and {name}_im")),
            None => Error::unknown("parameter", name, self.knobs().map(|knob| self.name(knob))),
        })
    }

    fn choice(&self, knob: Knob) -> KnobChoice {
        match knob {
            Knob::Parameter(parameter) => self.parameters[parameter],
            Knob::Setting(setting) => self.settings[setting],
        }
    }

    fn choose(&mut self, knob: Knob, choice: KnobChoice) -> Result<Knob> {
        if self.is_chosen(knob) {
            let name = self.name(knob);
            let error = Error::input(format!("`{name}` is given twice"));
            return Err(error.help("fix it, scan it or solve for it, once"));
        }
        match knob {
            Knob::Parameter(parameter) => self.parameters[parameter] = choice,
            Knob::Setting(setting) => self.settings[setting] = choice,
        }
        Ok(knob)
    }

    pub fn fix(&mut self, name: &str, value: f64) -> Result<()> {
        self.fix_knob(self.find(name)?, value)
    }

    pub fn fix_knob(&mut self, knob: Knob, value: f64) -> Result<()> {
        self.choose(knob, KnobChoice::Fixed(value))?;
        self.check_value(knob, value)
    }

    /// The solver sets its value in each point.
    pub fn leave_to_solver(&mut self, name: &str) -> Result<Knob> {
        self.choose(self.find(name)?, KnobChoice::Solved)
    }

    /// The caller checks the values, and sets them in each point.
    pub fn scan(&mut self, name: &str) -> Result<Knob> {
        self.scan_knob(self.find(name)?)
    }

    pub fn scan_knob(&mut self, knob: Knob) -> Result<Knob> {
        self.choose(knob, KnobChoice::Scanned)
    }

    pub fn check_value(&self, knob: Knob, value: f64) -> Result<()> {
        if !value.is_finite() {
            let name = self.name(knob);
            return Err(Error::input(format!("{name} = {value} is not a finite number")));
        }
        match knob {
            Knob::Parameter(_) => Ok(()),
            Knob::Setting(setting) => setting.check(value, &self.model.flow),
        }
    }

    /// Whether it is fixed or scanned.
    pub fn is_chosen(&self, knob: Knob) -> bool {
        self.choice(knob) != KnobChoice::Free
    }

    pub fn has(&self, setting: Setting) -> bool {
        self.is_chosen(Knob::Setting(setting))
    }

    /// The fixed value, or else the default; `None` for what is scanned or solved for.
    pub fn constant(&self, knob: Knob) -> Option<f64> {
        match (self.choice(knob), knob) {
            (KnobChoice::Fixed(value), _) => Some(value),
            (KnobChoice::Scanned | KnobChoice::Solved, _) => None,
            (KnobChoice::Free, Knob::Parameter(parameter)) => {
                self.model.parameters[parameter].default
            }
            (KnobChoice::Free, Knob::Setting(setting)) => setting.default_value(),
        }
    }

    /// The point of fixed values and defaults. A parameter that has neither is NaN, so that no
    /// result can depend on it unnoticed.
    pub fn point(&self) -> Point {
        let parameter = |parameter| self.constant(Knob::Parameter(parameter)).unwrap_or(f64::NAN);
        Point {
            parameters: (0..self.parameters.len()).map(parameter).collect(),
            settings: EnumMap::from_fn(|setting| self.constant(Knob::Setting(setting))),
        }
    }

    /// Whether a setting has a default that nothing reads, or that a parameter of its name hides.
    pub fn is_idle(&self, setting: Setting) -> bool {
        let is_read = match setting {
            Setting::ScaleFactor => self.runs(),
            Setting::SwitchFactor => self.model.method.has_masses(),
            Setting::EquationOfState => self.has(Setting::ReheatingTemperature),
            _ => true,
        };
        !is_read || self.model.parameters.iter().any(|parameter| parameter.name == setting.name())
    }

    /// Whether there is a temperature in GeV, so that couplings run.
    pub fn runs(&self) -> bool {
        self.has(Setting::Temperature) || self.has(Setting::MaximumTemperature)
    }

    /// The couplings that vary with the temperature, if there is one.
    pub fn running(&self) -> Vec<usize> {
        let flow = &self.model.flow;
        let all = flow.betas.iter().map(|beta| beta.parameter).chain(flow.tabulated().to_vec());
        all.filter(|&parameter| !self.is_chosen(Knob::Parameter(parameter))).collect()
    }

    /// Whether a value matters to the rate, directly or through the running.
    pub fn matters(&self, knob: Knob) -> bool {
        let Knob::Parameter(parameter) = knob else { return true };
        self.model.used[parameter]
            || (self.runs()
                && self.model.flow.inputs.contains(&parameter)
                && !self.running().is_empty())
    }

    /// Refuses a setting that nothing would use, and a value that is needed and not there.
    pub fn check(&self, purpose: Purpose) -> Result<(), Misfit> {
        if purpose.relic && !self.has(Setting::MaximumTemperature) {
            return Err(Misfit::Missing(Setting::MaximumTemperature));
        }
        let has_use = |setting| match setting {
            Setting::SwitchFactor => self.model.method.has_masses(),
            Setting::Temperature => purpose.rates,
            Setting::MaximumTemperature | Setting::Mass | Setting::ReheatingTemperature => {
                purpose.relic
            }
            Setting::EquationOfState => self.has(Setting::ReheatingTemperature),
            Setting::ScaleFactor => self.runs(),
        };
        if let Some(unused) =
            Setting::iter().find(|&setting| self.has(setting) && !has_use(setting))
        {
            return Err(Misfit::Unused(unused));
        }
        let mut without_value = Vec::new();
        for (position, parameter) in self.model.parameters.iter().enumerate() {
            let knob = Knob::Parameter(position);
            let has_value = parameter.default.is_some()
                || self.is_chosen(knob)
                || (self.runs() && self.model.flow.tabulated().contains(&position));
            if !has_value && self.matters(knob) {
                without_value.push(parameter.name.clone());
            }
        }
        if without_value.is_empty() { Ok(()) } else { Err(Misfit::WithoutValue(without_value)) }
    }

    /// One line on which couplings run.
    pub fn describe_running(&self) -> String {
        let running = self.running();
        let how = match self.model.flow.table {
            Some(_) => "from the table",
            None => "by their β functions",
        };
        let mut groups = [
            (format!("running {how}, at μ = 2πT × scale_factor"), Vec::new()),
            ("fixed or scanned, so not running".into(), Vec::new()),
            ("constant at their defaults".into(), Vec::new()),
        ];
        let [(_, runs), (_, chosen), (_, constant)] = &mut groups;
        for parameter in (0..self.parameters.len()).filter(|&p| self.matters(Knob::Parameter(p))) {
            let knob = Knob::Parameter(parameter);
            if running.contains(&parameter) {
                runs.push(self.name(knob));
            } else if self.is_chosen(knob) {
                chosen.push(self.name(knob));
            } else {
                constant.push(self.name(knob));
            }
        }
        let groups = groups.iter().filter(|(_, names)| !names.is_empty());
        groups.map(|(what, names)| format!("{what}: {}", names.join(", "))).join("; ")
    }

    /// The default of a mass is meant in GeV. Without a temperature it counts as M/T.
    fn warning_on_units(&self) -> Option<Remark> {
        if self.runs() || !self.model.method.has_masses() {
            return None;
        }
        let parameters = self.model.parameters.iter().enumerate();
        let in_gev = parameters.filter(|&(position, parameter)| {
            parameter.caption.unit.as_deref() == Some("GeV")
                && !self.is_chosen(Knob::Parameter(position))
        });
        let parameters = in_gev.map(|(_, parameter)| parameter.name.clone()).collect_vec();
        (!parameters.is_empty()).then_some(Remark::DefaultsInUnitsOfT { parameters })
    }

    /// What a user should know of the model under these choices, before any value.
    pub fn remarks(&self, derivation: &Derivation) -> Vec<Remark> {
        let mut remarks: Vec<Remark> =
            derivation.warnings_for(&self.model).into_iter().map(Remark::warning).collect();
        for knob in self.knobs() {
            if self.choice(knob) == KnobChoice::Scanned && !self.matters(knob) {
                let name = self.name(knob);
                remarks.push(Remark::warning(format!(
                    "the rate does not depend on {name}, which is scanned"
                )));
            }
        }
        remarks.extend(self.warning_on_units());
        if self.runs() {
            remarks.push(Remark::note(self.describe_running()));
            let doubts = &derivation.projection.elements.running.remarks;
            remarks.extend(doubts.iter().cloned());
        }
        remarks.extend(derivation.caveats(self.model.method));
        remarks
    }
}
