//! Every number at a point, with its doubts. Commands, the library, Python and scans all get their
//! numbers here, so they cannot disagree.
//!
//! Threads share an [`Evaluator`]. Each makes from it an evaluator of rates, of integrals or of
//! relics, which takes one point after another and keeps what they have in common.

mod evaluator;
mod integrals;
mod rates;
mod relics;

pub use self::evaluator::{Computation, Evaluator};
pub use self::integrals::IntegralEvaluator;
pub use self::rates::{FallbackEvaluator, RateEvaluator};
pub use self::relics::{RelicEvaluator, RelicsAtPoint};
