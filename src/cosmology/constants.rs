//! Today's universe, in GeV.

use crate::model::PLANCK_MASS;

/// g_*s today, 2 + (7/8) · 6 · (4/11), for neutrinos that decoupled at once.
pub const ENTROPY_TODAY: f64 = 43.0 / 11.0;
/// g_*s when they did: photons, electrons and three neutrinos, 2 + (7/8) · 10.
pub const ENTROPY_AT_NEUTRINO_DECOUPLING: f64 = 43.0 / 4.0;
/// The temperature of the microwave background, in K, and times Boltzmann's constant.
pub const KELVIN_TODAY: f64 = 2.7255;
pub const TEMPERATURE_TODAY: f64 = KELVIN_TODAY * 8.617_333_262e-14;
/// ħ in GeV s.
pub const HBAR: f64 = 6.582_119_569e-25;
/// The age of the universe, 13.8 billion years.
pub const AGE_TODAY: f64 = 13.8e9 * 3.155_76e7 / HBAR;
/// 100 km/s/Mpc, with the megaparsec in km.
const HUBBLE_UNIT: f64 = HBAR * 100.0 / 3.085_677_581_491e19;
/// ρ_c/h² = 3 (H₀/h)² M_P², from the Friedmann equation.
pub const CRITICAL_DENSITY: f64 = 3.0 * HUBBLE_UNIT * HUBBLE_UNIT * PLANCK_MASS * PLANCK_MASS;

/// Ωh² of matter and of the cosmological constant (Planck 2018, arXiv:1807.06209).
const MATTER: f64 = 0.143;
const DARK_ENERGY: f64 = 0.311;

/// The H that these two would give alone, at some 1 + z.
pub fn late_hubble(redshift: f64) -> f64 {
    HUBBLE_UNIT * (MATTER * redshift.powi(3) + DARK_ENERGY).sqrt()
}
