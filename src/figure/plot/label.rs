//! Names and numbers as a figure shows them, in the markup of labels.

use crate::analysis::split_scheme;
use crate::store::Reader;
use crate::text::digits::short;
use crate::text::markup::{literal, mathematics};
use crate::text::symbol::TypesetSymbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberNotation {
    /// With a power of ten only where the number is far from one.
    Shortest,
    /// With a power of ten unless it is zero.
    Scientific,
}

/// The symbol and the unit of a variable.
pub struct AxisLabel {
    symbol: String,
    unit: Unit,
}

enum Unit {
    None,
    /// A power of the temperature, by which the symbol is divided.
    Temperature(String),
    Named(String),
}

impl Unit {
    fn of(text: &str) -> Self {
        match text {
            "" | "1" | "T^n" | "GeV^n" => Self::None,
            _ if text.starts_with("T^-") => Self::Temperature(format!("$T^{{{}}}$", &text[2..])),
            _ if text == "T" || text.starts_with("T^") => Self::Temperature(mathematics(text)),
            _ => Self::Named(text.to_owned()),
        }
    }
}

impl AxisLabel {
    /// From the attributes of a variable, or else from its name.
    pub fn of(file: &Reader, variable: &str) -> Self {
        let note = |name| Some(file.note(variable, name)).filter(|text| !text.is_empty());
        // A coordinate has no scheme, whatever its name ends in.
        let family =
            if file.is_coordinate(variable) { variable } else { split_scheme(variable).family };
        let symbol = match note("label") {
            Some(label) => mathematics(&label),
            None => default_symbol(note("parameter").as_deref().unwrap_or(family)),
        };
        let unit = note("label_units").or_else(|| note("units")).unwrap_or_default();
        Self { symbol, unit: Unit::of(&unit) }
    }

    pub fn on_axis(&self) -> String {
        let symbol = &self.symbol;
        match &self.unit {
            Unit::None => symbol.clone(),
            Unit::Temperature(power) => format!("{symbol} / {power}"),
            Unit::Named(unit) => format!("{symbol} [{unit}]"),
        }
    }

    /// `T = 10⁸ GeV`.
    pub fn with_value(&self, value: f64) -> String {
        self.compared('=', value)
    }

    /// The same with another sign, such as `<`.
    pub fn compared(&self, sign: char, value: f64) -> String {
        let equation =
            format!("{} {sign} {}", self.symbol, number(value, NumberNotation::Shortest));
        match &self.unit {
            Unit::None => equation,
            Unit::Temperature(unit) | Unit::Named(unit) => format!("{equation} {unit}"),
        }
    }
}

fn default_symbol(name: &str) -> String {
    let label = match name {
        "rate" => r"$\Gamma$",
        "rate_collinear" => r"$\Gamma_{1↔2}$",
        "rate_fallback_error" => r"error of $\Gamma$",
        "delta_neff" => r"$\Delta N_{\rm eff}$",
        "omega_h2" => r"$h^2\Omega(f)$",
        "relic_density" => r"$\Omega h^2$",
        "mean_momentum" => r"$\langle p \rangle / T_\gamma$",
        "rms_velocity" => r"$v_\mathrm{rms}$",
        "wdm_mass" => r"$m_\mathrm{WDM}$",
        "yield" => "yield $n/s$",
        "distribution" => "$f(k)$",
        "frequency_hz" => "frequency $f$",
        "T_max" => r"$T_{\rm max}$",
        "T_rh" => r"$T_{\rm rh}$",
        "mass" => "mass $m$",
        "scale_factor" => r"$\mu / (2\pi T)$",
        _ => {
            if let Some(mediator) = name.strip_prefix("mass_squared_") {
                return format!("$m^2$({})", words(mediator));
            }
            return parameter(name);
        }
    };
    label.to_owned()
}

fn parameter(name: &str) -> String {
    for (ending, part) in [("_re", "Re"), ("_im", "Im")] {
        if let Some(whole) = name.strip_suffix(ending) {
            return format!("{part} {}", parameter(whole));
        }
    }
    TypesetSymbol::of(name).map_or_else(|| words(name), |symbol| mathematics(&symbol.markup()))
}

fn words(name: &str) -> String {
    literal(&name.replace('_', " "))
}

/// `2.5×10^{−7}` for 2.5e-7.
pub fn number(value: f64, notation: NumberNotation) -> String {
    let mut text = short(value);
    if notation == NumberNotation::Scientific
        && let Ok(rounded) = text.parse::<f64>()
        && rounded != 0.0
    {
        text = format!("{rounded:e}");
    }
    let typeset = match text.split_once('e') {
        Some(("1", power)) => format!("10^{{{power}}}"),
        Some(("-1", power)) => format!("-10^{{{power}}}"),
        Some((mantissa, power)) => format!("{mantissa}×10^{{{power}}}"),
        None => text,
    };
    typeset.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::markup;

    #[test]
    fn numbers_are_set_as_in_print() {
        let shortest = [2.5e-7, -1e10, -0.5].map(|value| number(value, NumberNotation::Shortest));
        assert_eq!(shortest, ["2.5×10^{−7}", "−10^{10}", "−0.5"]);
        let scientific = [0.0, 1.0, 20.0].map(|value| number(value, NumberNotation::Scientific));
        assert_eq!(scientific, ["0", "10^{0}", "2×10^{1}"]);
    }

    #[test]
    fn powers_of_the_temperature_divide_and_other_units_are_bracketed() {
        let axis =
            |name, unit| AxisLabel { symbol: default_symbol(name), unit: Unit::of(unit) }.on_axis();
        assert_eq!(axis("number_rate", "T^4"), "number rate / $T^4$");
        assert_eq!(axis("T_max", "GeV"), r"$T_{\rm max}$ [GeV]");
        assert_eq!(axis("M", "TeV"), "$M$ [TeV]");
        assert_eq!(axis("fa", "GeV^n"), "$f_{a}$");
    }

    #[test]
    fn a_plain_name_becomes_a_symbol_unless_it_is_a_word() {
        for (name, expected) in [
            ("g1", "$g_{1}$"),
            ("lam", r"$\lambda$"),
            ("λ2", r"$\lambda_{2}$"),
            ("Meta", r"$M_{\eta}$"),
            ("ynuR", r"$y_{{\nu}R}$"),
            ("y_top", r"$y_{\mathrm{top}}$"),
            ("y_re", "Re $y$"),
            ("gauge", "gauge"),
            ("soft_fraction", "soft fraction"),
            ("a$b", r"a\$b"),
        ] {
            assert_eq!(default_symbol(name), expected);
            assert!(markup::parse(expected).is_ok(), "{expected}");
        }
    }
}
