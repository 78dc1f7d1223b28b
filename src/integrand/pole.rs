//! The t pole of one mediator, as numbers.

use super::ByStatistics;

/// One mediator at one choice of the parameters.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    /// m²/T², which screens it: the thermal mass squared, plus the vacuum mass squared.
    pub mass_squared: f64,
    pub thermal_squared: f64,
    /// a₁/d_ϑ, by the statistics of c.
    pub a1: ByStatistics<f64>,
}

impl Pole {
    pub fn new(thermal_squared: f64, vacuum_squared: f64, a1: ByStatistics<f64>) -> Self {
        Self { mass_squared: thermal_squared + vacuum_squared, thermal_squared, a1 }
    }

    /// Without a coupling there is no pole, whatever the mass.
    pub fn is_active(&self) -> bool {
        self.a1 != ByStatistics::both(0.0)
    }
}
