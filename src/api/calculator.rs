//! A compiled model, and the checked choices from which its numbers are computed.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::error::Result;
use crate::integrand::{CompiledModel, Derivation, Overrides};
use crate::point::{Choices, Misfit, Purpose};
use crate::rate::{Rates, Scheme};
use crate::remark::Remark;

/// A compiled model. It keeps the integrals that it has computed, and threads can share it.
pub struct Calculator {
    derivation: Arc<Derivation>,
    model: Arc<CompiledModel>,
    rates: Rates,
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
        let mut choices = Choices::new(Arc::clone(&self.model));
        for &(name, value) in values {
            choices.fix(name, value)?;
        }
        choices.check(purpose).map_err(Misfit::error)?;
        Ok(Prepared { derivation: &self.derivation, rates: &self.rates, choices })
    }
}

/// A model at one checked choice of its parameters and settings.
pub struct Prepared<'c> {
    derivation: &'c Derivation,
    pub(super) rates: &'c Rates,
    pub(super) choices: Choices,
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
