//! `thermscan relic`

use std::io::{self, Write};

use super::console::{self, Layout, Outcome};
use super::options::{NumberFormat, PointArguments, number};
use crate::api::{
    CosmologyOptions, Named, Purpose, RelicOptions, RelicReport, Scheme, Setting, read_degrees,
};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    point: PointArguments,
    /// The temperature at which production starts
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    t_max: f64,
    /// The temperature at which it ends [default: where masses end production, or else the lowest
    /// at which the model is valid]
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    t_min: Option<f64>,
    /// The relic's mass, for its Ωh² [default: the model's own]
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    mass: Option<f64>,
    /// A number, sm for the Standard Model's with the model's other fields, or a table with the
    /// columns T, g_star and g_star_s [default: sm if a model with masses holds it, else from the bath]
    #[arg(long, value_name = "NUMBER|sm|FILE")]
    g_star: Option<String>,
    /// Leave out the loss term: solve df/dt = Γ f_eq
    #[arg(long)]
    no_loss: bool,
    /// The momenta of the spectrum, as k/T when production ends [default: 0.03 to 30]
    #[arg(long, value_delimiter = ',', value_parser = number, allow_hyphen_values = true)]
    k: Vec<f64>,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let calculator = arguments.point.calculator()?;
    let settings =
        [(Setting::MaximumTemperature, Some(arguments.t_max)), (Setting::Mass, arguments.mass)];
    let prepared = arguments.point.prepare(&calculator, Purpose::RELIC, &settings)?;
    let schemes = arguments.point.schemes();
    let has_momenta = !arguments.k.is_empty();
    let report = prepared.relic(RelicOptions {
        schemes: schemes.clone(),
        momenta: has_momenta.then(|| arguments.k.clone()),
        cosmology: CosmologyOptions {
            minimum_temperature: arguments.t_min,
            degrees: arguments.g_star.as_deref().map(read_degrees).transpose()?,
            loss_term: !arguments.no_loss,
        },
    })?;
    console::remarks(&report.remarks);
    match arguments.point.format {
        NumberFormat::Json => console::json(out, &report.to_json())?,
        NumberFormat::Csv => {
            console::columns(
                out,
                Layout::Csv,
                &[spectra(&report), repeated_totals(&report)].concat(),
            )?;
        }
        NumberFormat::Table if has_momenta => {
            print_totals(out, &schemes, &report.totals)?;
            writeln!(out)?;
            console::columns(out, Layout::Aligned, &spectra(&report))?;
        }
        NumberFormat::Table => {
            print_totals(out, &schemes, report.totals.iter().chain(&report.peaks()))?
        }
    }
    Ok(())
}

/// One column for each spectrum and scheme, after the momenta and frequencies.
fn spectra(report: &RelicReport) -> Vec<(String, Vec<f64>)> {
    let mut columns = vec![("k".to_owned(), report.momenta.clone())];
    columns.extend(report.frequencies.clone().map(|values| ("frequency_hz".to_owned(), values)));
    for spectrum in &report.spectra {
        for one in &spectrum.values {
            columns.push((format!("{}_{}", spectrum.name, one.scheme.name()), one.value.clone()));
        }
    }
    columns
}

/// One column for each total and scheme, with the same value at every momentum.
fn repeated_totals(report: &RelicReport) -> Vec<(String, Vec<f64>)> {
    let mut columns = Vec::new();
    for total in &report.totals {
        for one in &total.values {
            let name = format!("{}_{}", total.name, one.scheme.name());
            columns.push((name, vec![one.value; report.momenta.len()]));
        }
    }
    columns
}

fn print_totals<'a>(
    out: &mut dyn Write,
    schemes: &[Scheme],
    totals: impl IntoIterator<Item = &'a Named<f64>>,
) -> io::Result<()> {
    let mut header = vec![String::new()];
    header.extend(schemes.iter().map(|scheme| scheme.name().to_owned()));
    let mut rows = vec![header];
    for total in totals {
        let mut row = vec![total.name.to_owned()];
        row.extend(total.values.iter().map(|one| format!("{:.5e}", one.value)));
        rows.push(row);
    }
    console::table(out, "", &rows)
}
