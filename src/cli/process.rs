//! `thermscan process`

use std::io::Write;

use serde_json::json;

use super::console::{self, CommandResult};
use super::formulas::{self, FormulaFormat};
use super::options::{ModelArgument, PhaseArgument, assignment};
use crate::api::formulas::{Labelled, process};
use crate::api::vacuum::{Invariants, process_at};
use crate::error::Error;

#[derive(clap::Args)]
pub struct ProcessArguments {
    #[command(flatten)]
    model: ModelArgument,
    #[command(flatten)]
    phase: PhaseArgument,
    /// Such as "uR[3] uRbar[3] -> G G"; a field without a generation is summed over all of them
    #[arg(value_name = "a b -> c d", allow_hyphen_values = true)]
    process: String,
    /// Print a number, with exact masses, at these invariants in GeV^2
    #[arg(long, value_name = "s=S,t=T", value_parser = invariants)]
    at: Option<Invariants>,
    /// With --at, fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = assignment, requires = "at")]
    set: Vec<(String, f64)>,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: FormulaFormat,
}

fn invariants(text: &str) -> Result<Invariants, String> {
    let given: Vec<(String, f64)> = text.split(',').map(assignment).collect::<Result<_, _>>()?;
    let value =
        |wanted: &str| given.iter().find(|(name, _)| name == wanted).map(|(_, value)| *value);
    match (value("s"), value("t"), given.len()) {
        (Some(s), Some(t), 2) => Ok(Invariants { s, t }),
        _ => Err("expected s and t once each, as in s=100,t=-30".into()),
    }
}

pub fn run(arguments: &ProcessArguments, out: &mut dyn Write) -> CommandResult {
    match arguments.at {
        Some(at) => number(arguments, at, out),
        None if arguments.phase.is_given() => Err(Error::input("--phase goes with --at")
            .help("formulas are those of the symmetric phase; for a number, add --at s=…,t=…")
            .into()),
        None => formula(arguments, out),
    }
}

fn describe(label: &str) {
    console::info(&format!("|M|^2 of {label}, summed over all states, with t = (p_a - p_c)^2"));
}

fn number(arguments: &ProcessArguments, at: Invariants, out: &mut dyn Write) -> CommandResult {
    if matches!(arguments.format, FormulaFormat::Latex | FormulaFormat::Mathematica) {
        return Err(Error::input("--at gives a number, not a formula")
            .help("use --format text or json")
            .into());
    }
    let derived = process_at(
        &arguments.phase.source(&arguments.model),
        &arguments.process,
        at,
        &arguments.set,
    )?;
    console::remarks(&derived.remarks);
    let (process, squared) = (derived.value.process, derived.value.squared);
    if arguments.format == FormulaFormat::Json {
        return Ok(console::json(
            out,
            &json!({"process": process, "s": at.s, "t": at.t, "squared": squared}),
        )?);
    }
    describe(&process);
    Ok(writeln!(out, "{squared:.12e}")?)
}

fn formula(arguments: &ProcessArguments, out: &mut dyn Write) -> CommandResult {
    let style = arguments.format.style();
    let derived = process(&arguments.model.source(), &arguments.process, style)?;
    console::remarks(&derived.remarks);
    let Labelled { label, formula } = &derived.value;
    match arguments.format {
        FormulaFormat::Json => console::json(out, &json!({"process": label, "mat2": formula}))?,
        FormulaFormat::Latex => formulas::print(out, style, "", &[derived.value])?,
        FormulaFormat::Text | FormulaFormat::Mathematica => {
            describe(label);
            writeln!(out, "{formula}")?;
        }
    }
    Ok(())
}
