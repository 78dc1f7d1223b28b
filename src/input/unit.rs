//! Units as users write them. Energies are computed in GeV, so no other unit may pass unseen.

/// Units of energy, mass and temperature that are not named after the electronvolt.
const OTHER_ENERGIES: [&str; 14] = [
    "k", "kelvin", "j", "joule", "erg", "kg", "gram", "m_p", "m_pl", "mpl", "m_planck", "planck",
    "amu", "hartree",
];

const PURE_NUMBERS: [&str; 5] = ["", "1", "-", "rad", "dimensionless"];

/// What the `unit` of a parameter says of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitKind {
    /// A power of GeV, or a pure number: formulas take the values as they are meant.
    Natural,
    /// Another unit of energy, or a multiple of GeV.
    OtherEnergy,
    Unknown,
}

impl UnitKind {
    /// The text may have TeX markup, as in `\mathrm{GeV}^{-1}`.
    pub fn of(text: &str) -> Self {
        let plain = without_markup(text);
        let compact = plain.replace(' ', "");
        let unit = without_c(&compact);
        let power = unit.strip_prefix("1/").unwrap_or(unit).strip_prefix("gev");
        if power.is_some_and(is_exponent) || PURE_NUMBERS.contains(&unit) {
            return Self::Natural;
        }
        let mut words = compact.split(|c: char| !c.is_ascii_alphabetic() && c != '_');
        let is_energy = |word: &str| {
            word.contains("ev") && word.len() <= 4
                || word.contains("electronvolt")
                || OTHER_ENERGIES.contains(&word)
        };
        if words.any(is_energy) || plain.split(' ').any(is_energy) {
            Self::OtherEnergy
        } else {
            Self::Unknown
        }
    }
}

/// A unit in small letters.
fn without_markup(text: &str) -> String {
    let mut plain = text.to_lowercase();
    for markup in ["\\mathrm", "\\mathit", "\\text", "\\rm", "\\,"] {
        plain = plain.replace(markup, " ");
    }
    plain.replace(['{', '}', '$', '(', ')', '[', ']'], "")
}

fn without_c(unit: &str) -> &str {
    ["/c^2", "/c²", "/c"].iter().find_map(|c| unit.strip_suffix(c)).unwrap_or(unit)
}

/// The n of a unit GeVⁿ, if it is whole; 0 for a pure number.
pub fn power_of_gev(text: &str) -> Option<i32> {
    let compact = without_markup(text).replace(' ', "");
    let unit = without_c(&compact);
    if PURE_NUMBERS.contains(&unit) {
        return Some(0);
    }
    let (sign, unit) = unit.strip_prefix("1/").map_or((1, unit), |inverse| (-1, inverse));
    let exponent = unit.strip_prefix("gev")?.trim_start_matches(['^', '*']);
    let plain = |c| "⁻⁰¹²³⁴".chars().zip("-01234".chars()).find(|(raised, _)| *raised == c);
    let exponent: String = exponent.chars().map(|c| plain(c).map_or(c, |(_, low)| low)).collect();
    Some(sign * if exponent.is_empty() { 1 } else { i32::from(exponent.parse::<i8>().ok()?) })
}

/// Whether a text is empty, or an exponent such as `^-2`, `**2`, `²` or `^1/2`, and no factor.
fn is_exponent(text: &str) -> bool {
    let size = text.trim_start_matches(['^', '*']).trim_start_matches(['-', '−', '⁻', '+']);
    let whole = size.strip_suffix("/2").or(size.strip_suffix(".5")).filter(|_| size != text);
    let whole = whole.unwrap_or(size);
    whole.chars().count() <= 1 && whole.chars().all(|c| c.is_numeric() || c == 'n')
}

/// Whether a word is eV or one of its multiples, other than GeV.
pub fn is_other_electronvolt(word: &str) -> bool {
    let prefix = word.strip_suffix("eV").or_else(|| word.strip_suffix("ev"));
    prefix.is_some_and(|prefix| ["", "u", "µ", "μ", "m", "k", "K", "M", "T", "P"].contains(&prefix))
}

/// A unit other than GeV that a title or a comment gives to the numbers of a table: `T in MeV`,
/// `T [MeV]`, `unit: MeV`, or a row of units. That of a number, as in `above 10 keV`, is none.
pub fn stated_unit(line: &str) -> Option<&str> {
    let words: Vec<&str> =
        line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_row_of_units =
        words.iter().all(|word| is_other_electronvolt(word) || ["GeV", "1"].contains(word));
    let names_units = words.iter().any(|word| word.to_lowercase().starts_with("unit"));
    let is_stated = |word: &&str| {
        let (before, rest) = line.split_at(word.as_ptr().addr() - line.as_ptr().addr());
        let before = before.trim_end();
        let after = rest[word.len()..].trim_start_matches([' ', '-']);
        let follows_number = before.ends_with(|c: char| c.is_ascii_digit());
        let follows_in = before.rsplit(|c: char| !c.is_alphabetic()).next() == Some("in");
        let is_prose = after.starts_with("scale") || after.starts_with("range");
        is_row_of_units
            || before.ends_with(['[', '(', '/', '_', ':', '='])
            || (!is_prose && (follows_in || (names_units && !follows_number)))
    };
    words.iter().copied().filter(|word| is_other_electronvolt(word)).find(is_stated)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_powers_of_gev_need_no_conversion() {
        let natural =
            ["GeV", "GeV^{-1}", "1/GeV^2", r"$\mathrm{GeV}^2$", "GeV/c^2", "GeV⁻¹", "rad"];
        let other = ["TeV", "keV^2", r"\rm MeV", "1/TeV", "eV", "10^{9} GeV", "K", r"M_{\rm Pl}"];
        for (kind, units) in [
            (UnitKind::Natural, &natural[..]),
            (UnitKind::OtherEnergy, &other),
            (UnitKind::OtherEnergy, &["GeV/1000", "GeV TeV", r"\mu eV", "μeV", "tev"]),
            (UnitKind::Unknown, &["deg", "s", "cm^2"]),
        ] {
            for unit in units {
                assert_eq!(UnitKind::of(unit), kind, "{unit}");
            }
        }
    }

    #[test]
    fn a_power_of_gev_is_found_in_any_spelling() {
        let units = ["rad", "GeV/c^2", r"\mathrm{GeV}^{-1}", "1/GeV^2", "GeV⁻³"];
        assert_eq!(units.map(power_of_gev), [0, 1, -1, -2, -3].map(Some));
        assert_eq!(["GeV^{1/2}", "GeV^n", "deg"].map(power_of_gev), [None; 3]);
    }

    #[test]
    fn the_unit_of_a_number_in_a_title_is_not_that_of_the_table() {
        for line in
            ["# T in MeV", "# MeV - -", "T (in MeV)", "T/MeV against g", "# - {name: T, unit: MeV}"]
        {
            assert_eq!(stated_unit(line), Some("MeV"), "{line}");
        }
        for line in
            ["# from 10 keV to 1 TeV", "# T in GeV", "# in TeV-scale models", "units: 1 MeV up"]
        {
            assert_eq!(stated_unit(line), None, "{line}");
        }
    }
}
