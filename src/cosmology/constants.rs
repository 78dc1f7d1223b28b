//! Today's universe, in GeV.

use crate::model::PLANCK_MASS;

/// g_*s today, 2 + (7/8) · 6 · (4/11), for neutrinos that decoupled at once.
pub const ENTROPY_TODAY: f64 = 43.0 / 11.0;
/// g_*s when they did: photons, electrons and three neutrinos, 2 + (7/8) · 10.
pub const ENTROPY_AT_NEUTRINO_DECOUPLING: f64 = 43.0 / 4.0;
/// The 2.7255 K of the microwave background, times Boltzmann's constant.
pub const TEMPERATURE_TODAY: f64 = 2.7255 * 8.617_333_262e-14;
/// ħ in GeV s.
pub const HBAR: f64 = 6.582_119_569e-25;
/// The age of the universe, 13.8 billion years.
pub const AGE_TODAY: f64 = 13.8e9 * 3.155_76e7 / HBAR;
/// 100 km/s/Mpc, with the megaparsec in km.
const HUBBLE_UNIT: f64 = HBAR * 100.0 / 3.085_677_581_491e19;
/// ρ_c/h² = 3 (H₀/h)² M_P², from the Friedmann equation.
pub const CRITICAL_DENSITY: f64 = 3.0 * HUBBLE_UNIT * HUBBLE_UNIT * PLANCK_MASS * PLANCK_MASS;
