//! Columns that hold a function of a quantity, as `log10(T/MeV)` and `Sqrt[g_eff]` do.

/// A bare `log` is none of these, since programs differ on its base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnFunction {
    SquareRoot,
    Log10,
    NaturalLog,
}

const PREFIXES: [(&str, ColumnFunction); 6] = [
    ("sqrt", ColumnFunction::SquareRoot),
    ("log10", ColumnFunction::Log10),
    ("log_10", ColumnFunction::Log10),
    ("log_{10}", ColumnFunction::Log10),
    ("lg", ColumnFunction::Log10),
    ("ln", ColumnFunction::NaturalLog),
];
const ROOT_SUFFIXES: [&str; 4] = ["^(1/2)", "^{1/2}", "^1/2", "^0.5"];

impl ColumnFunction {
    /// The function in a heading, if there is one, and the heading of its argument.
    pub fn split(heading: &str) -> (Option<Self>, &str) {
        if let Some(argument) = ROOT_SUFFIXES.iter().find_map(|root| heading.strip_suffix(root)) {
            return (Some(Self::SquareRoot), argument);
        }
        let called = |&(name, function): &(&str, Self)| {
            let (start, rest) = heading.trim_start_matches('\\').split_at_checked(name.len())?;
            let argument = rest.trim_start().strip_prefix(['(', '[', '{'])?;
            let argument = argument.strip_suffix([')', ']', '}'])?;
            start.eq_ignore_ascii_case(name).then_some((Some(function), argument.trim()))
        };
        PREFIXES.iter().find_map(called).unwrap_or((None, heading))
    }

    /// The quantity that gives this value. A negative root stays negative, so that it is refused.
    pub fn invert(self, value: f64) -> f64 {
        match self {
            Self::SquareRoot => value * value.abs(),
            Self::Log10 => 10f64.powf(value),
            Self::NaturalLog => value.exp(),
        }
    }
}
