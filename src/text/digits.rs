//! Numbers as labels and messages show them.

use std::ops::Range;

/// The magnitudes that are easier to read without an exponent.
const WITHOUT_EXPONENT: Range<f64> = 1e-3..1e4;

/// A number with six digits at most.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || WITHOUT_EXPONENT.contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_has_six_digits_and_an_exponent_only_far_from_one() {
        let labels = [0.0, 0.1 + 0.2, -1.234_567_89, 1e-3, 9.9e-4, 9_999.999].map(short);
        assert_eq!(labels, ["0", "0.3", "-1.23457", "0.001", "9.9e-4", "1e4"]);
    }
}
