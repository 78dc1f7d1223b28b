//! `thermscan process`

use std::io::Write;

use serde_json::json;

use super::console::{self, CommandResult};
use super::formulas::{self, FormulaFormat};
use super::options::ModelArgument;
use crate::api::formulas::{Labelled, process};

#[derive(clap::Args)]
pub struct ProcessArguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Such as "uR[3] uRbar[3] -> G G"; a field without a generation is summed over all of them
    #[arg(value_name = "a b -> c d", allow_hyphen_values = true)]
    process: String,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: FormulaFormat,
}

pub fn run(arguments: &ProcessArguments, out: &mut dyn Write) -> CommandResult {
    let style = arguments.format.style();
    let derived = process(&arguments.model.source(), &arguments.process, style)?;
    console::remarks(&derived.remarks);
    let Labelled { label, formula } = &derived.value;
    match arguments.format {
        FormulaFormat::Json => console::json(out, &json!({"process": label, "mat2": formula}))?,
        FormulaFormat::Latex => formulas::print(out, style, "", &[derived.value])?,
        FormulaFormat::Text | FormulaFormat::Mathematica => {
            console::info(&format!(
                "|M|^2 of {label}, summed over all states, with t = (p_a - p_c)^2"
            ));
            writeln!(out, "{formula}")?;
        }
    }
    Ok(())
}
