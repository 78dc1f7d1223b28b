//! From a Lagrangian and its expectation values to the Feynman rules of its broken phase.
//!
//! The fields are shifted, the quadratic terms are fixed by the condition for a minimum, and the mass
//! eigenstates are found in unitary gauge. The mixing of a feeble field with the bath is of first order.

mod bosons;
mod direction;
mod expansion;
mod fermions;
mod forms;
mod linear;
mod minimum;
mod mixing;
mod modes;
mod names;
mod probe;
mod shift;
mod spectrum;
mod vertices;

use self::expansion::Expansion;
use self::forms::QuadraticForms;
pub(super) use self::forms::kinetic_coefficient;
use self::modes::Modes;
use self::probe::{GenericValues, Probe};
use self::spectrum::Spectrum;
use super::checks::lagrangian;
use crate::error::{Error, Result};
use crate::model::{BrokenTheory, VacuumState};

/// Why a Lagrangian gives no rules for its broken phase.
pub enum BreakingError {
    /// The model has a fault.
    Invalid(Error),
    /// The model is sound, but the mixing of its feeble field is not small, or not supported.
    Mixing(Error),
}

impl From<Error> for BreakingError {
    fn from(error: Error) -> Self {
        Self::Invalid(error)
    }
}

impl From<BreakingError> for Error {
    fn from(error: BreakingError) -> Self {
        match error {
            BreakingError::Invalid(error) | BreakingError::Mixing(error) => error,
        }
    }
}

pub fn broken_theory(vacuum: &VacuumState) -> Result<BrokenTheory, BreakingError> {
    let model = &vacuum.theory;
    if model.has_gravity() {
        return Err(Error::input("a graviton or a goldstino has no rate in a broken phase")
            .help("leave out the choice of the phase: they are made at the highest temperatures")
            .into());
    }
    let mut warnings = model.warnings.clone();
    lagrangian::identities(model)?;
    lagrangian::symmetries(model, &mut warnings)?;
    let values = GenericValues::new(&model.parameters);
    let probe = Probe::new(&values);
    let modes = Modes::new(vacuum);
    let shifted = shift::vertices(vacuum)?;
    let forms = QuadraticForms::new(&modes, &shifted)?;
    let mut expansion = Expansion { modes, probe, forms };
    let notes = expansion.fix_minimum(&vacuum.values)?;
    let mut spectrum = Spectrum::default();
    for is_feeble in [false, true] {
        expansion.add_bosons(is_feeble, &mut spectrum)?;
        expansion.add_fermions(is_feeble, &mut spectrum);
    }
    let mut theory = names::particles(vacuum, &expansion.modes, &mut spectrum)?;
    let images = expansion.images(&spectrum).map_err(BreakingError::Mixing)?;
    theory.rules = expansion.rules(&shifted, &spectrum, &images)?;
    Ok(BrokenTheory { warnings, notes, ..theory })
}
