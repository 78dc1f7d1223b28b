//! How fast a relic moves today.

use crate::cosmology::constants::TEMPERATURE_TODAY;

/// √⟨p²⟩/T of a Fermi–Dirac distribution, which is √(15 ζ(5)/ζ(3)).
const RMS_MOMENTUM: f64 = 3.597;
/// Fermions with two states and the temperature of the neutrinos have Ωh² = m/(94.1 eV). This is that mass
/// for Ωh² = 0.12, in GeV.
const MASS_OF_NEUTRINOS: f64 = 0.12 * 94.1e-9;

/// The mass, in GeV, of a thermal relic that has Ωh² = 0.12 and this √⟨p²⟩/m today.
///
/// It has (T_x/T_ν)³ = 0.12 × 94.1 eV/m, with T_ν³ = (4/11) T_γ³ (Viel et al., astro-ph/0501562).
pub fn wdm_mass(rms_velocity: f64) -> f64 {
    let neutrinos = TEMPERATURE_TODAY * (4.0f64 / 11.0).cbrt();
    (RMS_MOMENTUM * neutrinos * MASS_OF_NEUTRINOS.cbrt() / rms_velocity).powf(0.75)
}
