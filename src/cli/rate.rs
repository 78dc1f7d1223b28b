//! `thermscan rate`

use std::io::Write;

use super::console::{self, CommandResult, TableStyle};
use super::options::{NumberFormat, PointArguments, number};
use crate::api::{DEFAULT_TOLERANCE, Prepared, Setting};

#[derive(clap::Args)]
pub struct RateArguments {
    #[command(flatten)]
    point: PointArguments,
    /// The momenta k/T
    #[arg(long, value_delimiter = ',', value_parser = number, allow_hyphen_values = true, default_value = "0.5,1,2,3,5,10")]
    k: Vec<f64>,
    /// The temperature, at which the couplings run; without it, parameters are in units of T
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    temperature: Option<f64>,
    /// Print the number and energy rates, integrated over k
    #[arg(long)]
    integrated: bool,
    /// The relative tolerance of the fallback
    #[arg(long, value_parser = number, default_value_t = DEFAULT_TOLERANCE)]
    tolerance: f64,
}

pub fn run(arguments: &RateArguments, out: &mut dyn Write) -> CommandResult {
    let calculator = arguments.point.calculator()?;
    let point = arguments.point.values(&[(Setting::Temperature, arguments.temperature)]);
    let prepared = calculator.prepare_rates(&point)?;
    console::remarks(&prepared.remarks());
    if arguments.integrated {
        integrated(arguments, &prepared, out)
    } else {
        along_k(arguments, &prepared, out)
    }
}

fn along_k(
    arguments: &RateArguments,
    prepared: &Prepared<'_>,
    out: &mut dyn Write,
) -> CommandResult {
    let report = prepared.rates(&arguments.k, &arguments.point.schemes(), arguments.tolerance)?;
    console::remarks(&report.remarks());
    match arguments.point.format {
        NumberFormat::Json => console::json(out, &report.entries().to_json())?,
        NumberFormat::Table => console::columns(out, TableStyle::Aligned, &report.columns())?,
        NumberFormat::Csv => console::columns(out, TableStyle::Csv, &report.columns())?,
    }
    Ok(report.check_converged()?)
}

fn integrated(
    arguments: &RateArguments,
    prepared: &Prepared<'_>,
    out: &mut dyn Write,
) -> CommandResult {
    let report = prepared.integrated(&arguments.point.schemes(), arguments.tolerance)?;
    console::remarks(&report.remarks());
    let layout = match arguments.point.format {
        NumberFormat::Json => return Ok(console::json(out, &report.entries().to_json())?),
        NumberFormat::Table => TableStyle::Aligned,
        NumberFormat::Csv => TableStyle::Csv,
    };
    let mut rows = vec![["scheme", "number_rate", "energy_rate"].map(str::to_owned).to_vec()];
    let schemes = report.rates.iter().map(|rates| (rates.scheme.name().to_owned(), rates.value));
    let parts = report.partial_rates.iter().map(|(partial, rates)| (partial.name(), *rates));
    for (name, rates) in schemes.chain(parts) {
        rows.push(vec![name, layout.cell(rates.number), layout.cell(rates.energy)]);
    }
    Ok(layout.print(out, &rows)?)
}
