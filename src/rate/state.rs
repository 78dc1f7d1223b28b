//! The coefficients of a rate at one point, with the couplings run to its temperature.

use std::f64::consts::PI;

use crate::cosmology::{Setting, Setup};
use crate::error::Error;
use crate::integrand::Coefficients;
use crate::point::running::Trajectory;
use crate::rate::Defect;

/// Why a point has no rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    Defect(Defect),
    LandauPole { coupling: usize, scale: f64 },
    OutsideTable { scale: f64 },
}

impl Failure {
    /// What each value of a file's `status` means, starting from 0.
    pub const MEANINGS: &str = "computed singular_coupling mass_out_of_range running_failed";

    pub fn code(self) -> u8 {
        match self {
            Self::Defect(Defect::Singular) => 1,
            Self::Defect(Defect::Mass { .. }) => 2,
            Self::LandauPole { .. } | Self::OutsideTable { .. } => 3,
        }
    }

    pub fn error(self, setup: &Setup) -> Error {
        match self {
            Self::Defect(defect) => defect.error(&setup.integrand),
            Self::LandauPole { coupling, scale } => {
                let name = setup.name(coupling);
                Error::input(format!("{name} meets a Landau pole near μ = {scale:.3e} GeV, T = {:.3e} GeV", scale / (2.0 * PI)))
                    .help(format!("keep the temperatures short of it, fix {name}, or change its value at the model's scale"))
            }
            Self::OutsideTable { scale } => Error::input(format!(
                "μ = {scale:.4e} GeV is outside the model's table of couplings"
            ))
            .help("extend the table: it must cover μ = 2πT × scale_factor for every temperature"),
        }
    }
}

/// A larger T^(2n) would hide that the coefficient it multiplies has underflowed.
const LARGEST_SCALING: f64 = 1e200;

/// Evaluates points one after another, and keeps the running between them.
pub struct Couplings<'s> {
    pub setup: &'s Setup,
    trajectory: Trajectory<'s>,
    /// The parameters as last used, after the running.
    pub parameters: Vec<f64>,
    pub coefficients: Coefficients,
}

impl<'s> Couplings<'s> {
    pub fn new(setup: &'s Setup) -> Self {
        Self {
            setup,
            trajectory: Trajectory::new(setup),
            parameters: Vec::new(),
            coefficients: Coefficients::default(),
        }
    }

    /// The coefficients of Γ/T at the point's own temperature, or at T = 1 if it has none.
    pub fn at(&mut self, point: &[f64]) -> Result<&Coefficients, Failure> {
        self.at_temperature(point, self.setup.get(point, Setting::Temperature))
    }

    pub fn at_temperature(
        &mut self,
        point: &[f64],
        temperature: Option<f64>,
    ) -> Result<&Coefficients, Failure> {
        let integrand = &self.setup.integrand;
        self.parameters.clear();
        self.parameters.extend_from_slice(&point[..integrand.parameters.len()]);
        if let Some(temperature) = temperature {
            let scale = 2.0 * PI * temperature * point[self.setup.slot(Setting::ScaleFactor)];
            self.trajectory.apply(&mut self.parameters, scale)?;
        }
        // |M|² is homogeneous of degree n, so Γ/T goes as T^(2n).
        let scaling =
            temperature.map_or(1.0, |temperature| temperature.powi(2 * integrand.basis.degree));
        integrand.evaluate(&self.parameters, scaling, &mut self.coefficients);
        match Defect::of(&self.coefficients)
            .or((scaling > LARGEST_SCALING).then_some(Defect::Singular))
        {
            Some(defect) => Err(Failure::Defect(defect)),
            None => Ok(&self.coefficients),
        }
    }
}
