//! Options that several commands share.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueEnum};
use itertools::Itertools;

use crate::api::{
    self, Calculator, Kinematics, LARGEST_DEGENERACY, MethodChoices, ModelSource, Overrides,
    ParentChoices, Parents, Phase, Points, ReadingOptions, Scheme, Setting,
};
use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum NumberFormat {
    Table,
    Csv,
    Json,
}

/// A number, or a formula such as `2/3`.
pub fn number(text: &str) -> Result<f64, String> {
    api::number(text).map_err(|_| "expected a finite number, such as 0.5 or 1e-3".into())
}

/// `name=value`.
pub fn assignment(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in g3=1.2")?;
    Ok((name.trim().to_owned(), number(value)?))
}

pub fn scheme(text: &str) -> Result<Scheme, String> {
    Scheme::named(text).map_err(|error| error.to_string())
}

#[derive(Args)]
pub struct ModelArgument {
    /// A bundled name, a .toml model, an AutoTherm .cfg, a result .json, or a UFO folder or archive
    model: String,
    /// For a FeynRules model: set masses, vacuum expectation values and cubic couplings to zero
    #[arg(long)]
    massless: bool,
    /// For a FeynRules model: the name of the Lagrangian
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    lagrangian: Option<String>,
    /// For a UFO model: the feeble particle; the abundances of several add
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    produced: Vec<String>,
    /// For a UFO model: particles that are not in the bath
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    exclude: Vec<String>,
    /// For a UFO model: take the parameters from a param_card.dat or an SLHA file
    #[arg(long, value_name = "FILE")]
    card: Option<PathBuf>,
}

impl ModelArgument {
    pub fn source(&self) -> ModelSource {
        let reading = ReadingOptions {
            massless: self.massless,
            lagrangian: self.lagrangian.clone(),
            produced: ReadingOptions::particles(&self.produced),
            exclude: ReadingOptions::particles(&self.exclude),
            card: self.card.clone(),
        };
        ModelSource {
            name: self.model.clone(),
            text: None,
            reading,
            choices: MethodChoices::default(),
        }
    }
}

/// The choices of physics.
#[derive(Args)]
pub struct MethodArguments {
    /// Include the collinear 1 <-> 2 processes (LPM), which complete the leading order at dimension 4
    #[arg(long)]
    collinear: bool,
    /// How scattering treats the masses [default: exact]
    #[arg(long, value_name = "exact|massless", value_parser = |text: &str| Kinematics::named(text).map_err(|error| error.to_string()))]
    kinematics: Option<Kinematics>,
    #[command(flatten)]
    phase: PhaseArgument,
    /// Whether a relic follows the number of each massive particle that makes it, with its late decays
    /// [default: equilibrium]
    #[arg(long, value_name = "equilibrium|tracked", value_parser = |text: &str| Parents::named(text).map_err(|error| error.to_string()))]
    parents: Option<Parents>,
    /// Leave the Sommerfeld factor out of the annihilation of tracked parents
    #[arg(long)]
    no_sommerfeld: bool,
    /// Take all the physics that applies: --collinear, --phase both and --parents tracked
    #[arg(long)]
    complete: bool,
}

#[derive(Args)]
pub struct PhaseArgument {
    /// The phase of the bath; both changes over at the model's crossover [default: symmetric]
    #[arg(long, value_name = "symmetric|broken|both", value_parser = |text: &str| Phase::named(text).map_err(|error| error.to_string()))]
    phase: Option<Phase>,
}

impl PhaseArgument {
    pub fn is_given(&self) -> bool {
        self.phase.is_some()
    }

    pub fn source(&self, model: &ModelArgument) -> ModelSource {
        ModelSource {
            choices: MethodChoices { phase: self.phase, ..MethodChoices::default() },
            ..model.source()
        }
    }
}

impl MethodArguments {
    /// Without a flag, the model decides.
    pub fn overrides(&self, degeneracy: Option<u32>) -> Overrides {
        Overrides { degeneracy, collinear: self.collinear.then_some(true) }
    }

    pub fn source(&self, model: &ModelArgument) -> ModelSource {
        let choices = MethodChoices {
            kinematics: self.kinematics,
            phase: self.phase.phase,
            parents: ParentChoices {
                parents: self.parents,
                sommerfeld: self.no_sommerfeld.then_some(false),
            },
            complete: self.complete.then_some(true),
        };
        ModelSource { choices, ..model.source() }
    }
}

/// A model at one choice of its parameters.
#[derive(Args)]
pub struct PointArguments {
    #[command(flatten)]
    model: ModelArgument,
    #[command(flatten)]
    method: MethodArguments,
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
    /// Each once, in their own order.
    pub fn schemes(&self) -> Vec<Scheme> {
        self.scheme.iter().copied().sorted().dedup().collect()
    }

    pub fn calculator(&self) -> Result<Calculator> {
        self.calculator_of(&self.method.source(&self.model))
    }

    pub fn calculator_with_both_phases(&self) -> Result<Calculator> {
        let mut source = self.method.source(&self.model);
        source.choices.phase = Some(Phase::Both);
        self.calculator_of(&source)
    }

    fn calculator_of(&self, source: &ModelSource) -> Result<Calculator> {
        Calculator::new(Arc::new(source.derive()?), self.method.overrides(self.degeneracy))
    }

    /// The values of `--set`, and the command's own settings.
    pub fn values(&self, settings: &[(Setting, Option<f64>)]) -> Points {
        Points::single(&self.set, settings)
    }
}
