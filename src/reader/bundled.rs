//! The models in `models/`, compiled into the program.

use crate::error::{Error, Result, Span};
use crate::input::parse_toml;

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../models/", $name, ".toml")))),*]
    };
}

/// The name and the text of each bundled model.
pub const BUNDLED: &[(&str, &str)] = bundle![
    "sm",
    "sm-flavour",
    "2hdm",
    "rhn",
    "rhn-massive",
    "chi-dm",
    "chi-dm-massive",
    "lepton-portal",
    "qgp-photon",
    "b-minus-l",
    "axion",
    "sm-graviton",
    "smash-graviton",
    "mssm",
    "mssm-graviton",
    "mssm-gravitino",
    "dark-photon",
    "dark-photon-pair",
    "qed",
    "alp",
    "millicharge",
    "dark-photon-massive",
    "z-prime",
    "higgs-portal",
    "dirac-neutrino",
];

/// The name and the text of the file that `includeSM` loads.
pub const STANDARD_MODEL: (&str, &str) = ("sm.fr", include_str!("../../models/feynrules/sm.fr"));

/// Appended to the name of a bundled model in messages, to tell it from the path of a file.
pub const BUNDLED_SUFFIX: &str = " (bundled)";

/// The text of the bundled model of this name, in any letter case.
pub fn bundled(name: &str) -> Result<Span> {
    let mut models = BUNDLED.iter().chain([&STANDARD_MODEL]);
    let Some((name, text)) = models.find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
        return Err(Error::unknown("bundled model", name, BUNDLED.iter().map(|(known, _)| known)));
    };
    Ok(Span::whole(format!("{name}{BUNDLED_SUFFIX}"), *text))
}

/// The `description` of a model's text.
pub fn description(text: &str) -> Option<String> {
    let root = parse_toml(&Span::whole("model", text)).ok()?;
    let description = root.table().ok()?.get("description")?;
    Some(description.string().ok()?.text().to_owned())
}
