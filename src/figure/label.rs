//! Names and numbers as a plot shows them.

use crate::analysis::{short, split_scheme};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// With a power of ten only where the number is far from one.
    Shortest,
    /// With a power of ten unless it is zero.
    Scientific,
}

/// The name of a variable with its units, as an axis shows it.
pub fn variable(name: &str, units: &str) -> String {
    let symbol = match split_scheme(name).family {
        "rate" => "Γ",
        "rate_collinear" => "Γ(1 ↔ 2)",
        "delta_neff" => "ΔN_eff",
        "omega_h2" => "h²Ω(f)",
        "relic_density" => "Ωh²",
        "yield" => "yield n/s",
        "distribution" => "f(k)",
        "frequency_hz" => "frequency",
        "number_rate" => "number rate",
        "energy_rate" => "energy rate",
        other => other,
    };
    match units {
        "" | "1" | "T^n" | "GeV^n" => symbol.to_owned(),
        "GeV" | "Hz" => format!("{symbol} [{units}]"),
        _ => {
            let units = units.replace("^2", "²").replace("^4", "⁴").replace("^5", "⁵");
            format!("{symbol} / {units}")
        }
    }
}

/// `2.5×10⁻⁷` for 2.5e-7.
pub fn number(value: f64, notation: Notation) -> String {
    let mut text = short(value);
    if notation == Notation::Scientific
        && let Ok(rounded) = text.parse::<f64>()
        && rounded != 0.0
    {
        text = format!("{rounded:e}");
    }
    let typeset = match text.split_once('e') {
        Some(("1", power)) => format!("10{}", superscript(power)),
        Some(("-1", power)) => format!("-10{}", superscript(power)),
        Some((mantissa, power)) => format!("{mantissa}×10{}", superscript(power)),
        None => text,
    };
    typeset.replace('-', "−")
}

fn superscript(integer: &str) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    integer.chars().map(|c| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_set_as_in_print() {
        let shortest = [2.5e-7, -1e10, -0.5].map(|value| number(value, Notation::Shortest));
        assert_eq!(shortest, ["2.5×10⁻⁷", "−10¹⁰", "−0.5"]);
        let scientific = [0.0, 1.0, 20.0].map(|value| number(value, Notation::Scientific));
        assert_eq!(scientific, ["0", "10⁰", "2×10¹"]);
    }

    #[test]
    fn powers_of_the_temperature_divide_and_other_units_are_bracketed() {
        assert_eq!(variable("number_rate_tuned", "T^4"), "number rate / T⁴");
        assert_eq!(variable("T_max", "GeV"), "T_max [GeV]");
        assert_eq!(variable("fa", "GeV^n"), "fa");
    }
}
