//! A compiled model, and the checked choices from which its numbers are computed.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::cosmology::{ExpansionTable, Goal, Observable};
use crate::error::{Error, Result};
use crate::integrand::{CompiledModel, Derivation, Overrides};
use crate::point::{Choices, Knob, Misfit, Purpose, Setting};
use crate::rate::{Rates, Scheme};
use crate::remark::Remark;

/// A compiled model. It keeps the integrals that it has computed, and threads can share it.
pub struct Calculator {
    pub(super) derivation: Arc<Derivation>,
    pub(super) model: Arc<CompiledModel>,
    pub(super) rates: Rates,
}

/// What a user gives for one point.
#[derive(Clone, Copy, Default)]
pub struct Inputs<'a> {
    /// By name. A parameter goes before a setting of its name.
    pub values: &'a [(&'a str, f64)],
    pub settings: &'a [(Setting, Option<f64>)],
    pub solve: Option<&'a SolveRequest>,
    /// Unless T_max is given, production starts with this history.
    pub expansion: Option<&'a ExpansionTable>,
}

/// A [`Goal`] in a user's words.
#[derive(Clone, Debug)]
pub struct SolveRequest {
    pub parameter: String,
    pub observable: String,
    pub target: f64,
    pub bounds: Option<[f64; 2]>,
}

impl SolveRequest {
    fn goal(&self, choices: &mut Choices) -> Result<Goal> {
        let observable =
            Observable::all().find(|one| one.name().eq_ignore_ascii_case(&self.observable));
        let observable = observable.ok_or_else(|| {
            Error::unknown("observable", &self.observable, Observable::all().map(Observable::name))
        })?;
        let knob = choices.leave_to_solver(&self.parameter)?;
        Ok(Goal { knob, observable, target: self.target, bounds: self.bounds })
    }
}

impl Calculator {
    pub fn new(derivation: Arc<Derivation>, overrides: Overrides) -> Result<Self> {
        let model = Arc::new(derivation.compile(overrides)?);
        Ok(Self { derivation, rates: Rates::new(&model), model })
    }

    /// Doubts about the model that do not stop the computation.
    pub fn warnings(&self) -> Vec<String> {
        self.derivation.warnings_for(&self.model)
    }

    /// Fixes parameters and settings by name, and checks that they suit the purpose.
    pub fn prepare(&self, values: &[(&str, f64)], purpose: Purpose) -> Result<Prepared<'_>> {
        self.prepare_all(&Inputs { values, ..Inputs::default() }, purpose)
    }

    pub fn prepare_all(&self, inputs: &Inputs<'_>, purpose: Purpose) -> Result<Prepared<'_>> {
        let mut choices = Choices::new(Arc::clone(&self.model));
        for &(name, value) in inputs.values {
            choices.fix(name, value)?;
        }
        for &(setting, value) in inputs.settings {
            value.map_or(Ok(()), |value| choices.fix_knob(Knob::Setting(setting), value))?;
        }
        let goal = inputs.solve.map(|request| request.goal(&mut choices)).transpose()?;
        if let Some(start) = inputs.expansion.map(ExpansionTable::highest_temperature)
            && !choices.has(Setting::MaximumTemperature)
        {
            choices.fix_knob(Knob::Setting(Setting::MaximumTemperature), start)?;
        }
        choices.check(purpose).map_err(Misfit::error)?;
        goal.map_or(Ok(()), |goal| goal.check(&choices))?;
        Ok(Prepared { derivation: &self.derivation, rates: &self.rates, choices, goal })
    }
}

/// A model at one checked choice of its parameters and settings.
pub struct Prepared<'c> {
    derivation: &'c Derivation,
    pub(super) rates: &'c Rates,
    pub(super) choices: Choices,
    pub(super) goal: Option<Goal>,
}

impl Prepared<'_> {
    /// What a user should know before any value. Each result has further remarks of its own.
    pub fn remarks(&self) -> Vec<Remark> {
        self.choices.remarks(self.derivation)
    }
}

/// A result in one scheme.
#[derive(Clone, Debug)]
pub struct InScheme<T> {
    pub scheme: Scheme,
    pub value: T,
}

impl<T> InScheme<T> {
    pub(super) fn each(schemes: &[Scheme], mut value: impl FnMut(Scheme) -> T) -> Vec<Self> {
        schemes.iter().map(|&scheme| Self { scheme, value: value(scheme) }).collect()
    }

    pub(super) fn map<U>(&self, change: impl FnOnce(&T) -> U) -> InScheme<U> {
        InScheme { scheme: self.scheme, value: change(&self.value) }
    }

    /// `{scheme: part}`.
    pub(super) fn json<U: serde::Serialize>(all: &[Self], part: impl Fn(&T) -> U) -> Value {
        all.iter().map(|one| (one.scheme.name(), json!(part(&one.value)))).collect()
    }
}
