//! Numbers as labels show them, and comparisons to those digits.

use std::ops::Range;

/// The largest relative gap between numbers with six digits. A value that a user copies from a
/// label is at most this far from its point of the grid.
pub(super) const LABEL_PRECISION: f64 = 1e-5;

/// The magnitudes that are easier to read without an exponent.
const WITHOUT_EXPONENT: Range<f64> = 1e-3..1e4;

/// A number with six digits at most, for a label.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || WITHOUT_EXPONENT.contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Whether `low` ≤ `value` ≤ `high`, up to the digits that a label shows.
pub(super) fn is_between(low: f64, value: f64, high: f64) -> bool {
    close_or_below(low, value) && close_or_below(value, high)
}

fn close_or_below(low: f64, high: f64) -> bool {
    low <= high || low - high <= LABEL_PRECISION * low.abs().min(high.abs())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_label_has_six_digits_and_an_exponent_only_far_from_one() {
        let labels = [0.0, 0.1 + 0.2, -1.234_567_89, 1e-3, 9.9e-4, 9_999.999].map(short);
        assert_eq!(labels, ["0", "0.3", "-1.23457", "0.001", "9.9e-4", "1e4"]);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn a_label_selects_the_value_that_it_shows(mantissa in 1.0..10.0, power in -30..30) {
            let value: f64 = mantissa * 10f64.powi(power);
            let shown: f64 = short(value).parse().unwrap();
            prop_assert!(is_between(shown, value, shown));
            prop_assert!(!is_between(shown, 1.0001 * value, shown));
        }
    }
}
