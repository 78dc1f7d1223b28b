//! The public interface: model, integrand, rate.

use std::path::Path;

use crate::cosmology::{Couplings, Setting, Setup};
use crate::error::Error;
use crate::integrand::Derivation;
use crate::rate::{self, DEFAULT_TOLERANCE, Scheme, Table};
use crate::reader::FeynRulesOptions;

/// A model with its matrix elements and thermal masses derived.
pub struct Model(Derivation);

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
        Derivation::load(name, Path::new(""), &FeynRulesOptions::default()).map(Self)
    }

    /// Doubts about the model that do not stop the computation.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Compiles the model. `degeneracy` is needed only for a result file that lacks it.
    ///
    /// # Errors
    ///
    /// If the degeneracy is zero, or is neither given nor known.
    pub fn integrand(&mut self, degeneracy: Option<u32>) -> Result<Integrand, Error> {
        let integrand = self.0.compile(degeneracy)?;
        Ok(Integrand { table: Table::new(integrand.basis.clone()), setup: Setup::new(integrand) })
    }
}

/// A compiled model. It keeps the integrals that it has computed, and threads can share it.
pub struct Integrand {
    setup: Setup,
    table: Table,
}

impl Integrand {
    /// Γ/T for each scheme, at each k/T.
    ///
    /// A parameter that is not listed has its default. The name `T` sets a temperature in GeV,
    /// at which the couplings that are not listed run; without it, T = 1.
    ///
    /// # Errors
    ///
    /// For an unknown name, a value outside the supported range, or a fallback that does not
    /// reach a relative error of 1e-6.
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
        let mut setup = self.setup.clone();
        parameters.iter().try_for_each(|&(name, value)| setup.fix(name, value))?;
        setup.check_complete(setup.has(Setting::Temperature))?;
        momenta.iter().copied().try_for_each(rate::check_momentum)?;
        let mut couplings = Couplings::new(&setup);
        let coefficients = couplings.at(&setup.point).map_err(|failure| failure.error(&setup))?;
        let row =
            rate::Row::compute(&self.table, coefficients, momenta, schemes, DEFAULT_TOLERANCE);
        row.check_converged(momenta)?;
        Ok(schemes.iter().map(|&scheme| row.rates(scheme).to_vec()).collect())
    }
}
