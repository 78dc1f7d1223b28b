//! One choice of the parameters at which a formula is zero only if it always is.

use std::cell::RefCell;

use num_complex::Complex64;

use crate::algebra::{Poly, PrecisePoint};
use crate::amplitude::tree::generic_value;
use crate::model::Parameter;

/// A longer sum becomes one symbol, so that products of mixing matrices stay short.
const LONGEST_SUM: usize = 4;

/// Each is near its default, where the vacuum is likely to be a minimum.
pub struct GenericValues {
    names: Vec<String>,
    values: Vec<f64>,
}

impl GenericValues {
    pub fn new(parameters: &[Parameter]) -> Self {
        let value = |(number, one)| generic_value(one, 2 * number, true);
        Self {
            names: parameters.iter().map(|one| one.name.clone()).collect(),
            values: parameters.iter().enumerate().map(value).collect(),
        }
    }
}

pub struct Probe<'p>(RefCell<PrecisePoint<'p>>);

impl<'p> Probe<'p> {
    pub fn new(point: &'p GenericValues) -> Self {
        Self(RefCell::new(PrecisePoint::new(&point.names, &point.values)))
    }

    pub fn value(&self, formula: &Poly) -> Complex64 {
        self.0.borrow_mut().value(formula)
    }

    pub fn is_zero(&self, formula: &Poly) -> bool {
        self.value(formula) == Complex64::ZERO
    }

    /// The same formula, without a real or an imaginary part that is always zero.
    pub fn simplified(&self, formula: Poly) -> Poly {
        let value = self.value(&formula);
        let formula = match (value.re == 0.0, value.im == 0.0) {
            (true, true) => Poly::ZERO,
            (false, true) => formula.real_part(),
            (true, false) => &formula - &formula.real_part(),
            (false, false) => formula,
        };
        formula.shortened(LONGEST_SUM)
    }
}
