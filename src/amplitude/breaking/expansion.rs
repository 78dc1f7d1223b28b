//! What each step of the expansion about a vacuum works with.

use super::forms::QuadraticForms;
use super::modes::Modes;
use super::probe::Probe;

pub struct Expansion<'e> {
    pub modes: Modes<'e>,
    pub probe: Probe<'e>,
    pub forms: QuadraticForms,
}
