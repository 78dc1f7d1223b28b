//! Comparisons to the digits that a label shows.

/// The largest relative gap between numbers with six digits. A value that a user copies from a
/// label is at most this far from its point of the grid.
pub(super) const LABEL_PRECISION: f64 = 1e-5;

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
    use crate::text::digits::short;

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
