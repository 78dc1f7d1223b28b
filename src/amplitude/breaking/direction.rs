//! Modes, and their linear combinations.

use std::collections::BTreeMap;

use crate::algebra::Poly;
use crate::amplitude::rules::vertex::Leg;
use crate::model::FieldPart;

/// One component of a leg under the broken groups, with all its colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mode {
    pub leg: Leg,
    pub component: u16,
}

/// A new field f, given by the coefficient of f in each mode.
#[derive(Clone, Debug)]
pub struct Direction {
    pub coefficients: BTreeMap<Mode, Poly>,
    /// What it is named after.
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub mode: Mode,
    pub part: FieldPart,
}

impl Direction {
    pub fn unit(mode: Mode) -> Self {
        Self {
            coefficients: [(mode, Poly::one())].into(),
            origin: Origin { mode, part: FieldPart::Whole },
        }
    }

    pub fn scaled(&self, factor: &Poly) -> Self {
        Self { coefficients: BTreeMap::new(), origin: self.origin }.plus(self, factor)
    }

    /// This direction plus a multiple of another.
    pub fn plus(mut self, other: &Self, factor: &Poly) -> Self {
        for (&mode, coefficient) in &other.coefficients {
            self.coefficients.entry(mode).or_default().add_product(coefficient, factor);
        }
        self.coefficients.retain(|_, coefficient| !coefficient.is_zero());
        self
    }
}
