//! How the figures of a remark are written.

/// To four digits, without trailing zeros.
pub fn rounded(value: f64) -> String {
    to_digits(value, 4)
}

/// An estimate, to two digits.
pub fn roughly(value: f64) -> String {
    to_digits(value, 2)
}

fn to_digits(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

pub fn per_cent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// A share of something: "20% of", or "15 times".
pub fn multiple(ratio: f64) -> String {
    match ratio {
        f64::INFINITY => "far more than".into(),
        _ if ratio.abs() < 2.0 => format!("{} of", per_cent(ratio)),
        _ => format!("{} times", roughly(ratio)),
    }
}

/// What a factor does: "20% lower", or "15 times higher".
pub fn change(factor: f64) -> String {
    match factor {
        ..1e-300 => "far lower".into(),
        ..0.5 => format!("{} times lower", roughly(1.0 / factor)),
        ..1.0 => format!("{} lower", per_cent(1.0 - factor)),
        ..2.0 => format!("{} higher", per_cent(factor - 1.0)),
        _ => format!("{} times higher", roughly(factor)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_change_is_in_per_cent_and_a_large_one_a_factor() {
        assert_eq!(
            [0.731, 1.2, 0.0219, 1.234e9].map(change),
            ["27% lower", "20% higher", "46 times lower", "1.2e9 times higher"]
        );
        assert_eq!([0.05, 25.6].map(multiple), ["5% of", "26 times"]);
    }
}
