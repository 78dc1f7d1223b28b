//! Which numbers a user has chosen, and which are left to defaults or to the running.

use std::sync::Arc;

use enum_map::EnumMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use super::{InputVariable, Point, Setting};
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::integrand::{CompiledModel, Derivation};
use crate::model::{Parameter, dependent_parameter, find_parameter, unknown_parameter};
use crate::remark::Remark;

/// A rate with exact kinematics is the massless one below about this M/T.
const LIGHT: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum VariableChoice {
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
pub enum ChoiceError {
    /// Nothing would use this setting.
    Unused(Setting),
    /// The purpose needs this setting.
    Missing(Setting),
    /// These parameters matter, and have no default.
    WithoutValue(Vec<String>),
    /// A rate is asked for, and the model has several ϑ.
    SeveralProduced,
}

impl ChoiceError {
    pub fn error(self) -> Error {
        match self {
            Self::Unused(setting) => Error::input(format!("nothing here uses {}", setting.name())).help(
                "T belongs to `rate`, T_max, T_rh and mass to `relic`; w needs T_rh, scale_factor a temperature, and \
                 switch_factor a rate with masses",
            ),
            Self::Missing(setting) => Error::input(format!("a relic needs `{}`", setting.name()))
                .help(format!("give it in {}", setting.units())),
            Self::SeveralProduced => Error::input("a rate is that of one particle, and several are produced")
                .help("name one as produced, and exclude the others from the bath; only their relics add"),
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
    parameters: Vec<VariableChoice>,
    settings: EnumMap<Setting, VariableChoice>,
    /// With both phases, the same choices for the model above the crossover.
    symmetric: Option<Box<Self>>,
}

impl Choices {
    pub fn new(model: Arc<CompiledModel>) -> Self {
        let parameters = vec![VariableChoice::Free; model.parameters.len()];
        let symmetric =
            model.symmetric.as_ref().map(|one| Box::new(Self::new(Arc::clone(&one.model))));
        Self { model, parameters, settings: EnumMap::default(), symmetric }
    }

    pub fn of_symmetric_phase(&self) -> Option<&Self> {
        self.symmetric.as_deref()
    }

    /// Turns a point of a model with both phases into one of its symmetric phase. A value that the user has
    /// chosen holds in both, and any other is the default of each.
    pub fn write_symmetric_point(&self, point: &Point, symmetric: &mut Point) {
        let phase = self.model.symmetric.as_ref().expect("the model has both phases");
        let value = |(one, &own): (&Parameter, &usize)| {
            let has_own_default = !self.is_chosen(InputVariable::Parameter(own))
                && one.default != self.model.parameters[own].default;
            one.default.filter(|_| has_own_default).unwrap_or(point.parameters[own])
        };
        symmetric.parameters.clear();
        symmetric
            .parameters
            .extend(phase.model.parameters.iter().zip(&phase.parameters).map(value));
        symmetric.settings = point.settings;
    }

    /// The same choices for each further ϑ.
    pub fn of_further(&self) -> Vec<Self> {
        self.model
            .further
            .iter()
            .map(|model| Self { model: Arc::clone(model), ..self.clone() })
            .collect()
    }

    /// The parameters, then the settings.
    pub fn variables(&self) -> impl Iterator<Item = InputVariable> + use<> {
        (0..self.parameters.len())
            .map(InputVariable::Parameter)
            .chain(Setting::iter().map(InputVariable::Setting))
    }

    pub fn name(&self, variable: InputVariable) -> &str {
        match variable {
            InputVariable::Parameter(parameter) => &self.model.parameters[parameter].name,
            InputVariable::Setting(setting) => setting.name(),
        }
    }

    /// What a name stands for, as a user may spell it. A parameter goes before a setting.
    pub fn find(&self, name: &str) -> Result<InputVariable> {
        let parameters = &self.model.parameters;
        // `t` is not `T`, but longer settings can be in any letter case.
        let is_called = |setting: &Setting| match setting.name() {
            short if short.len() == 1 => short == name,
            long => long.eq_ignore_ascii_case(name),
        };
        let setting = || Setting::iter().find(is_called).map(InputVariable::Setting);
        let found = find_parameter(parameters, name).map(InputVariable::Parameter).or_else(setting);
        found.ok_or_else(|| {
            let dependent =
                self.model.broken().and_then(|broken| dependent_parameter(&broken.dependent, name));
            dependent.unwrap_or_else(|| {
                unknown_parameter(
                    parameters,
                    name,
                    &Setting::iter().map(Setting::name).collect_vec(),
                )
            })
        })
    }

    fn choice(&self, variable: InputVariable) -> VariableChoice {
        match variable {
            InputVariable::Parameter(parameter) => self.parameters[parameter],
            InputVariable::Setting(setting) => self.settings[setting],
        }
    }

    fn choose(&mut self, variable: InputVariable, choice: VariableChoice) -> Result<InputVariable> {
        if self.is_chosen(variable) {
            let name = self.name(variable);
            let error = Error::input(format!("`{name}` is given twice"));
            return Err(error.help("fix it, scan it or solve for it, once"));
        }
        match variable {
            InputVariable::Parameter(parameter) => self.parameters[parameter] = choice,
            InputVariable::Setting(setting) => self.settings[setting] = choice,
        }
        if let Some((choices, phase)) = self.symmetric.as_mut().zip(self.model.symmetric.as_ref()) {
            choices.parameters = phase.parameters.iter().map(|&own| self.parameters[own]).collect();
            choices.settings = self.settings;
        }
        Ok(variable)
    }

    pub fn fix(&mut self, name: &str, value: f64) -> Result<()> {
        self.fix_variable(self.find(name)?, value)
    }

    pub fn fix_variable(&mut self, variable: InputVariable, value: f64) -> Result<()> {
        self.choose(variable, VariableChoice::Fixed(value))?;
        self.check_value(variable, value)
    }

    /// The solver sets its value in each point. A complex parameter whose imaginary part is zero
    /// stands for its real part.
    pub fn leave_to_solver(&mut self, name: &str) -> Result<InputVariable> {
        let part = |ending: &str| self.find(&format!("{name}_{ending}")).ok();
        let is_real = part("im").is_some_and(|imaginary| self.constant(imaginary) == Some(0.0));
        let variable =
            self.find(name).or_else(|error| part("re").filter(|_| is_real).ok_or(error))?;
        self.choose(variable, VariableChoice::Solved)
    }

    /// The caller checks the values, and sets them in each point.
    pub fn scan(&mut self, name: &str) -> Result<InputVariable> {
        self.scan_variable(self.find(name)?)
    }

    pub fn scan_variable(&mut self, variable: InputVariable) -> Result<InputVariable> {
        self.choose(variable, VariableChoice::Scanned)
    }

    pub fn check_value(&self, variable: InputVariable, value: f64) -> Result<()> {
        if !value.is_finite() {
            let name = self.name(variable);
            return Err(Error::input(format!("{name} = {value} is not a finite number")));
        }
        match variable {
            InputVariable::Parameter(_) => Ok(()),
            InputVariable::Setting(setting) => setting.check(value, &self.model.flow),
        }
    }

    /// Whether it is fixed or scanned.
    pub fn is_chosen(&self, variable: InputVariable) -> bool {
        self.choice(variable) != VariableChoice::Free
    }

    pub fn has(&self, setting: Setting) -> bool {
        self.is_chosen(InputVariable::Setting(setting))
    }

    /// The fixed value, or else the default; `None` for what is scanned or solved for.
    pub fn constant(&self, variable: InputVariable) -> Option<f64> {
        match (self.choice(variable), variable) {
            (VariableChoice::Fixed(value), _) => Some(value),
            (VariableChoice::Scanned | VariableChoice::Solved, _) => None,
            (VariableChoice::Free, InputVariable::Parameter(parameter)) => {
                self.model.parameters[parameter].default
            }
            (VariableChoice::Free, InputVariable::Setting(setting)) => setting.default_value(),
        }
    }

    /// The point of fixed values and defaults. A parameter that has neither is NaN, so that no
    /// result can depend on it unnoticed.
    pub fn point(&self) -> Point {
        let parameter =
            |parameter| self.constant(InputVariable::Parameter(parameter)).unwrap_or(f64::NAN);
        Point {
            parameters: (0..self.parameters.len()).map(parameter).collect(),
            settings: EnumMap::from_fn(|setting| self.constant(InputVariable::Setting(setting))),
        }
    }

    /// Whether a setting has a default that no result depends on, or has the name of a parameter.
    pub fn is_unused(&self, setting: Setting) -> bool {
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

    /// Whether the rate can need its masses at some point, at temperatures down to `lowest` or else to the
    /// model's own limit. This only decides how the work is organised.
    pub fn may_need_masses(&self, lowest: Option<f64>) -> bool {
        let model = &self.model;
        let lowest = lowest.or(model.flow.minimum_temperature).filter(|_| self.runs());
        // A mass that is scanned is NaN here.
        let is_light = |lowest: f64| {
            model.vacuum.produced_mass(&self.point().parameters) < Some(LIGHT * lowest)
        };
        model.method.has_masses()
            && !(model.is_massless_but_for_produced() && lowest.is_some_and(is_light))
    }

    /// The couplings that vary with the temperature, if there is one.
    pub fn running(&self) -> Vec<usize> {
        let flow = &self.model.flow;
        let all = flow.betas.iter().map(|beta| beta.parameter).chain(flow.tabulated().to_vec());
        all.filter(|&parameter| !self.is_chosen(InputVariable::Parameter(parameter))).collect()
    }

    /// Whether a value matters to the rate, directly or through the running.
    pub fn matters(&self, variable: InputVariable) -> bool {
        let InputVariable::Parameter(parameter) = variable else { return true };
        self.model.used[parameter]
            || (self.runs()
                && self.model.flow.inputs.contains(&parameter)
                && !self.running().is_empty())
    }

    /// Refuses a setting that nothing would use, and a value that is needed and not there.
    pub fn check(&self, purpose: Purpose) -> Result<(), ChoiceError> {
        if purpose.relic && !self.has(Setting::MaximumTemperature) {
            return Err(ChoiceError::Missing(Setting::MaximumTemperature));
        }
        if purpose.rates && !self.model.further.is_empty() {
            return Err(ChoiceError::SeveralProduced);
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
            return Err(ChoiceError::Unused(unused));
        }
        let mut without_value = Vec::new();
        for (position, parameter) in self.model.parameters.iter().enumerate() {
            let variable = InputVariable::Parameter(position);
            let has_value = parameter.default.is_some()
                || self.is_chosen(variable)
                || (self.runs() && self.model.flow.tabulated().contains(&position));
            if !has_value && self.matters(variable) {
                without_value.push(parameter.name.clone());
            }
        }
        if without_value.is_empty() {
            Ok(())
        } else {
            Err(ChoiceError::WithoutValue(without_value))
        }
    }

    /// One line on which couplings run.
    pub fn describe_running(&self) -> String {
        if let Some((symmetric, crossover)) =
            self.symmetric.as_ref().zip(self.model.change_of_phase())
        {
            return format!(
                "the phase is broken below {crossover} GeV, where no coupling runs; above it, {}",
                symmetric.describe_running()
            );
        }
        if self.model.broken().is_some() {
            return "no coupling runs in a broken phase".into();
        }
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
        for parameter in
            (0..self.parameters.len()).filter(|&p| self.matters(InputVariable::Parameter(p)))
        {
            let variable = InputVariable::Parameter(parameter);
            if running.contains(&parameter) {
                runs.push(self.name(variable));
            } else if self.is_chosen(variable) {
                chosen.push(self.name(variable));
            } else {
                constant.push(self.name(variable));
            }
        }
        let groups = groups.iter().filter(|(_, names)| !names.is_empty());
        groups.map(|(what, names)| format!("{what}: {}", names.join(", "))).join("; ")
    }

    /// The default of a mass is meant in GeV. Without a temperature it counts as M/T.
    fn warning_on_units(&self) -> Option<Remark> {
        if let Some(symmetric) = &self.symmetric {
            return symmetric.warning_on_units();
        }
        if self.runs() || !self.model.method.has_masses() {
            return None;
        }
        let parameters = self.model.parameters.iter().enumerate();
        let in_gev = parameters.filter(|&(position, parameter)| {
            parameter.caption.unit.as_deref() == Some("GeV")
                && !self.is_chosen(InputVariable::Parameter(position))
        });
        let parameters = in_gev.map(|(_, parameter)| parameter.name.clone()).collect_vec();
        (!parameters.is_empty()).then_some(Remark::DefaultsInUnitsOfT { parameters })
    }

    /// What a user should know of the model under these choices, before any value.
    pub fn remarks(&self, derivation: &Derivation) -> Vec<Remark> {
        let mut remarks: Vec<Remark> =
            derivation.warnings_for(&self.model).into_iter().map(Remark::warning).collect();
        for variable in self.variables() {
            if self.choice(variable) == VariableChoice::Scanned && !self.matters(variable) {
                let name = self.name(variable);
                remarks.push(Remark::warning(format!(
                    "the rate does not depend on {name}, which is scanned"
                )));
            }
        }
        remarks.extend(self.warning_on_units());
        if self.runs() {
            remarks.push(Remark::note(self.describe_running()));
            let doubts = &derivation
                .symmetric
                .as_deref()
                .unwrap_or(derivation)
                .projection
                .elements
                .running
                .remarks;
            remarks.extend(doubts.iter().cloned());
        }
        remarks.extend(derivation.caveats(self.model.method));
        remarks
    }
}
