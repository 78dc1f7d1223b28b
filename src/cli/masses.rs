//! `thermscan masses`

use std::io::Write;

use super::console::{self, CommandResult};
use super::formulas::{self, FormulaFormat};
use super::options::ModelArgument;
use crate::api::formulas::masses;

#[derive(clap::Args)]
pub struct MassesArguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Such as G, uR, uR[3] or F[4] [default: the whole bath]
    #[arg(value_name = "PARTICLE")]
    particles: Vec<String>,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: FormulaFormat,
}

pub fn run(arguments: &MassesArguments, out: &mut dyn Write) -> CommandResult {
    let style = arguments.format.style();
    let masses = masses(&arguments.model.source(), &arguments.particles, style)?;
    console::remarks(&masses.remarks);
    if arguments.format == FormulaFormat::Json {
        let members = masses.value.into_iter().map(|mass| (mass.label, mass.formula));
        return Ok(console::json(out, &members.collect())?);
    }
    console::info("m^2/T^2: the Debye mass of a vector, and the asymptotic mass of anything else");
    Ok(formulas::print(out, style, "", &masses.value)?)
}
