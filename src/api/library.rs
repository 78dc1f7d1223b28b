//! The public interface: model, integrand, rate.

use std::sync::Arc;

use super::{Calculator, DEFAULT_TOLERANCE, Derivation, ModelSource, Overrides, Points, Scheme};
use crate::error::Error;
use crate::rate::{Resummation, Selection};

/// A model with its matrix elements and thermal masses derived.
pub struct Model {
    derivation: Arc<Derivation>,
    /// With those of the last integrand.
    warnings: Vec<String>,
    collinear: Option<bool>,
}

impl Model {
    /// Reads and derives a model: a bundled name, or the path of a `.toml`, `.cfg` or `.json` file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or the model has no rate that this method can compute.
    ///
    /// ```
    /// let error = thermscan::Model::load("axoin").err().unwrap();
    /// assert!(error.to_string().contains("did you mean `axion`?"));
    /// ```
    pub fn load(name: &str) -> Result<Self, Error> {
        let derivation =
            ModelSource { name: name.to_owned(), ..ModelSource::default() }.derive()?;
        Ok(Self {
            warnings: derivation.warnings.clone(),
            derivation: Arc::new(derivation),
            collinear: None,
        })
    }

    /// Makes the rates of later integrands include their 1 ↔ 2 part, as `--collinear` does.
    ///
    /// ```
    /// use thermscan::{Model, Scheme};
    ///
    /// let photon = Model::load("qgp-photon")?.with_collinear().integrand(None)?;
    /// let whole = photon.rates(&[], &[3.0], &[Scheme::Tuned])?[0][0];
    /// let part = photon.collinear_rates(&[], &[3.0])?[0];
    /// assert!(0.0 < part && part < whole);
    /// # Ok::<(), thermscan::Error>(())
    /// ```
    #[must_use]
    pub fn with_collinear(self) -> Self {
        Self { collinear: Some(true), ..self }
    }

    /// Doubts about the model that do not stop the computation.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Compiles the model. `degeneracy` is needed only for a result file that lacks it.
    ///
    /// # Errors
    ///
    /// If the degeneracy is zero, or is neither given nor known, or if the model lacks the vertices
    /// of a 1 ↔ 2 rate that is asked for.
    pub fn integrand(&mut self, degeneracy: Option<u32>) -> Result<Integrand, Error> {
        let overrides = Overrides { degeneracy, collinear: self.collinear };
        let calculator = Calculator::new(Arc::clone(&self.derivation), overrides)?;
        self.warnings = calculator.warnings();
        Ok(Integrand { calculator })
    }
}

/// A compiled model. It keeps the integrals that it has computed, and threads can share it.
pub struct Integrand {
    calculator: Calculator,
}

impl Integrand {
    /// Γ/T for each scheme, at each k/T.
    ///
    /// A parameter that is not listed has its default. The name `T` sets a temperature in GeV,
    /// at which the couplings that are not listed run; without it, T = 1.
    ///
    /// # Errors
    ///
    /// For an unknown name, a setting that a rate does not use, a value outside the supported
    /// range, or a fallback that does not reach a relative error of 1e-6.
    ///
    /// ```
    /// use thermscan::{Model, Scheme};
    ///
    /// let graviton = Model::load("sm-graviton")?.integrand(None)?;
    /// let rate = |gev| graviton.rates(&[("T", gev)], &[3.0], &[Scheme::Tuned]);
    /// assert!(rate(1e15)?[0][0] > rate(1e10)?[0][0]);
    /// assert!(rate(100.0).is_err()); // below the electroweak crossover
    /// # Ok::<(), thermscan::Error>(())
    /// ```
    pub fn rates(
        &self,
        parameters: &[(&str, f64)],
        momenta: &[f64],
        schemes: &[Scheme],
    ) -> Result<Vec<Vec<f64>>, Error> {
        let point = Points::single(parameters, &[]);
        let prepared = self.calculator.prepare_rates(&point)?;
        let report = prepared.rates(momenta, schemes, DEFAULT_TOLERANCE)?;
        report.check_converged()?;
        Ok(report.rates.into_iter().map(|rates| rates.value).collect())
    }

    /// The 1 ↔ 2 part of Γ/T at each k/T. It is the same in every scheme.
    ///
    /// # Errors
    ///
    /// As [`Self::rates`], and if the rates do not include that part.
    pub fn collinear_rates(
        &self,
        parameters: &[(&str, f64)],
        momenta: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let point = Points::single(parameters, &[]);
        let prepared = self.calculator.prepare_rates(&point)?;
        let report = prepared.rates(momenta, &[], DEFAULT_TOLERANCE)?;
        if !prepared.choices.model.method.collinear {
            return Err(Error::input("this integrand has no 1 <-> 2 part")
                .help("use Model::with_collinear"));
        }
        Ok(report.sum(Selection::Collinear, Resummation::Tuned))
    }
}
