//! Options that several commands share.

use std::path::Path;

use clap::{Args, ValueEnum};

use super::console;
use crate::algebra::{Style, real_number};
use crate::cosmology::{Setting, Setup};
use crate::error::{Error, Result, Span};
use crate::integrand::Derivation;
use crate::model::LARGEST_DEGENERACY;
use crate::rate::Scheme;
use crate::reader::{self, Content, FeynRulesOptions};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum NumberFormat {
    Table,
    Csv,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum FormulaFormat {
    Text,
    Json,
    Latex,
    Mathematica,
}

impl FormulaFormat {
    pub fn style(self) -> Style {
        match self {
            Self::Text | Self::Json => Style::Text,
            Self::Latex => Style::Latex,
            Self::Mathematica => Style::Mathematica,
        }
    }
}

/// A number, or a formula such as `2/3`.
pub fn number(text: &str) -> std::result::Result<f64, String> {
    real_number(&Span::whole("the argument", text))
        .map_err(|_| "expected a finite number, such as 0.5 or 1e-3".into())
}

/// `name=value`.
fn assignment(text: &str) -> std::result::Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in g3=1.2")?;
    Ok((name.trim().to_owned(), number(value)?))
}

pub fn scheme(text: &str) -> std::result::Result<Scheme, String> {
    let found = Scheme::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|found| found.1).ok_or_else(|| {
        Error::unknown("scheme", text, Scheme::NAMED.map(|named| named.0)).to_string()
    })
}

#[derive(Args)]
pub struct ModelArgument {
    /// A bundled name, a .toml model, an AutoTherm .cfg or a result .json
    pub model: String,
    /// For a FeynRules model: set masses, vacuum expectation values and cubic couplings to zero
    #[arg(long)]
    massless: bool,
    /// For a FeynRules model: the name of the Lagrangian
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    lagrangian: Option<String>,
}

impl ModelArgument {
    fn reading(&self) -> FeynRulesOptions {
        FeynRulesOptions { massless: self.massless, lagrangian: self.lagrangian.clone() }
    }

    pub fn content(&self) -> Result<Content> {
        Ok(reader::load(&self.model, Path::new(""), &self.reading())?.content)
    }

    pub fn theory(&self) -> Result<Derivation> {
        Derivation::load(&self.model, Path::new(""), &self.reading())
    }
}

/// A model at one choice of its parameters.
#[derive(Args)]
pub struct PointArguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = assignment)]
    set: Vec<(String, f64)>,
    /// Schemes: strict, subtracted, tuned, fallback
    #[arg(long, value_delimiter = ',', value_parser = scheme, default_value = "strict,subtracted,tuned")]
    scheme: Vec<Scheme>,
    /// The number of states of the produced particle, for a result .json that lacks it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=LARGEST_DEGENERACY as i64))]
    degeneracy: Option<u32>,
    #[arg(long, value_enum, default_value = "table", ignore_case = true)]
    pub format: NumberFormat,
}

impl PointArguments {
    pub fn schemes(&self) -> Vec<Scheme> {
        Scheme::NAMED
            .map(|named| named.1)
            .into_iter()
            .filter(|scheme| self.scheme.contains(scheme))
            .collect()
    }

    /// Derives the model, applies `--set` and the command's own `settings`, and logs what a user
    /// should know. Other settings than those listed are refused.
    pub fn setup(&self, settings: &[(Setting, Option<f64>)]) -> Result<Setup> {
        let mut theory = self.model.theory()?;
        let mut setup = Setup::new(theory.compile(self.degeneracy)?);
        self.set.iter().try_for_each(|(name, value)| setup.fix(name, *value))?;
        settings
            .iter()
            .filter_map(|&(setting, value)| Some((setting, value?)))
            .try_for_each(|(s, value)| setup.fix(s.name(), value))?;
        let runs = setup.has(Setting::Temperature) || setup.has(Setting::MaximumTemperature);
        let listed = |setting: Setting| {
            settings.iter().any(|own| own.0 == setting) || (runs && setting == Setting::ScaleFactor)
        };
        if let Some(unused) =
            Setting::ALL.into_iter().find(|&setting| setup.has(setting) && !listed(setting))
        {
            return Err(Error::input(format!("nothing here uses {}", unused.name())).help("T belongs to `rate`, T_max and mass to `relic`, and scale_factor needs a temperature"));
        }
        setup.check_complete(runs)?;
        theory.warnings.iter().for_each(|warning| console::warning(warning));
        if runs {
            console::info(&setup.describe_running());
            theory
                .projection
                .elements
                .running
                .remarks
                .iter()
                .for_each(|remark| console::warning(remark));
        }
        theory.caveats().into_iter().for_each(console::info);
        Ok(setup)
    }
}
