//! A compiled model, and the checked choices from which its numbers are computed.

use std::sync::Arc;

use super::points::{ColumnName, PointColumn, Points};
use crate::cosmology::{Cosmology, ExpansionTable, Goal, Observable};
use crate::error::{Error, Result};
use crate::evaluate::{Computation, Evaluator};
use crate::integrand::{CompiledModel, Derivation, Overrides};
use crate::point::{ChoiceError, Choices, InputVariable, Point, Purpose, Setting};
use crate::rate::{Rates, Scheme};
use crate::remark::Remark;

/// A compiled model. It keeps the integrals that it has computed, and threads can share it.
pub struct Calculator {
    derivation: Arc<Derivation>,
    model: Arc<CompiledModel>,
    rates: Rates,
}

/// What a user gives for a relic, beside the values of its points.
#[derive(Clone, Copy, Default)]
pub struct RelicInputs<'a> {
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
        let variable = choices.leave_to_solver(&self.parameter)?;
        Ok(Goal { variable, observable, target: self.target, bounds: self.bounds })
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

    /// Those of a user who has chosen no value yet.
    pub(super) fn choices(&self) -> Choices {
        Choices::new(Arc::clone(&self.model))
    }

    /// Checks that the points suit a rate.
    pub fn prepare_rates<'c>(&'c self, points: &'c Points) -> Result<Prepared<'c>> {
        self.prepare(points, Purpose::RATES, RelicInputs::default())
    }

    /// Checks that the points suit a relic.
    pub fn prepare_relics<'c>(
        &'c self,
        points: &'c Points,
        inputs: RelicInputs<'_>,
    ) -> Result<Prepared<'c>> {
        self.prepare(points, Purpose::RELIC, inputs)
    }

    fn prepare<'c>(
        &'c self,
        points: &'c Points,
        purpose: Purpose,
        inputs: RelicInputs<'_>,
    ) -> Result<Prepared<'c>> {
        let mut choices = self.choices();
        let mut varying = Vec::new();
        for PointColumn { name, values } in &points.columns {
            let variable = match name {
                ColumnName::Written(name) => choices.find(name)?,
                ColumnName::Setting(setting) => InputVariable::Setting(*setting),
            };
            if let [value] = values[..] {
                choices.fix_variable(variable, value)?;
                continue;
            }
            for (point, &value) in values.iter().enumerate() {
                choices
                    .check_value(variable, value)
                    .map_err(|error| points.locate(point, error))?;
            }
            varying.push((choices.scan_variable(variable)?, &values[..]));
        }
        let goal = inputs.solve.map(|request| request.goal(&mut choices)).transpose()?;
        if let Some(start) = inputs.expansion.map(ExpansionTable::highest_temperature)
            && !choices.has(Setting::MaximumTemperature)
        {
            choices.fix_variable(InputVariable::Setting(Setting::MaximumTemperature), start)?;
        }
        choices.check(purpose).map_err(ChoiceError::error)?;
        goal.map_or(Ok(()), |goal| goal.check(&choices))?;
        Ok(Prepared { calculator: self, points, varying, choices, goal })
    }
}

/// A model at checked values of its parameters and settings, for one point or for many.
pub struct Prepared<'c> {
    calculator: &'c Calculator,
    pub(super) points: &'c Points,
    /// What differs among the points.
    varying: Vec<(InputVariable, &'c [f64])>,
    pub(super) choices: Choices,
    pub(super) goal: Option<Goal>,
}

impl Prepared<'_> {
    /// What a user should know before any value. Each result has further remarks of its own.
    pub fn remarks(&self) -> Vec<Remark> {
        self.choices.remarks(&self.calculator.derivation)
    }

    /// Sets what differs among the points to its values at the point with this number.
    pub(super) fn fill(&self, number: usize, point: &mut Point) {
        self.varying.iter().for_each(|&(variable, values)| point.set(variable, values[number]));
    }

    pub(super) fn point(&self, number: usize) -> Point {
        let mut point = self.choices.point();
        self.fill(number, &mut point);
        point
    }

    pub(super) fn evaluator<'e>(
        &'e self,
        schemes: &'e [Scheme],
        tolerance: f64,
        cosmology: Option<&'e Cosmology>,
    ) -> Evaluator<'e> {
        let computation =
            Computation { choices: &self.choices, schemes, tolerance, cosmology, goal: self.goal };
        Evaluator::new(computation, self.calculator.rates.clone())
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
}
