//! `thermscan relic`

use std::io::{self, Write};
use std::path::PathBuf;

use super::class::ClassOutput;
use super::console::{self, CommandResult, TableStyle};
use super::options::{NumberFormat, PointArguments, assignment, number};
use crate::api::{
    Calculator, CosmologyOptions, Named, RelicInputs, RelicOptions, RelicReport, Scheme, Setting,
    SolveRequest, read_degrees, read_expansion,
};
use crate::error::Error;
use crate::remark::Remark;

/// A table leaves out the processes with a smaller share of the yield.
const LEAST_SHOWN_SHARE: f64 = 0.01;

#[derive(clap::Args)]
pub struct RelicArguments {
    #[command(flatten)]
    point: PointArguments,
    /// The highest temperature; without --t-rh, production starts there at once
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true, required_unless_present_any = ["history", "solve"])]
    t_max: Option<f64>,
    /// Reheat by a decaying inflaton, which radiation overtakes at this temperature
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    t_rh: Option<f64>,
    /// The inflaton's equation of state, from 0 to 1 [default: 0]
    #[arg(long, value_parser = number, allow_hyphen_values = true)]
    w: Option<f64>,
    /// A history of your own: a table with the columns a, T and H that ends in radiation; FILE:a,T,H
    /// names the columns of one without a header
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// Find the value of this parameter or setting that meets --target
    #[arg(long, value_name = "NAME", requires = "target")]
    solve: Option<String>,
    /// An observable and its value, such as relic_density=0.12
    #[arg(long, value_name = "OBSERVABLE=VALUE", value_parser = assignment, requires = "solve")]
    target: Option<(String, f64)>,
    /// Where to look for the solution
    #[arg(long, value_name = "LOW:HIGH", value_parser = bounds, allow_hyphen_values = true, requires = "solve")]
    bounds: Option<[f64; 2]>,
    /// The temperature at which it ends [default: where masses end production, or else the lowest
    /// at which the model is valid]
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    t_min: Option<f64>,
    /// The relic's mass, for its Ωh² [default: the model's own]
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    mass: Option<f64>,
    /// A number, sm for the Standard Model's with the model's other fields, or a table with the
    /// columns T, g_star and g_star_s, which FILE:T,g_star can name
    /// [default: sm if a model with masses holds it, else from the bath]
    #[arg(long, value_name = "NUMBER|sm|FILE")]
    g_star: Option<String>,
    /// Leave out the loss term: solve df/dt = Γ f_eq
    #[arg(long)]
    no_loss: bool,
    /// The momenta of the spectrum, as k/T when production ends [default: 0.03 to 30]
    #[arg(long, value_delimiter = ',', value_parser = number, allow_hyphen_values = true)]
    k: Vec<f64>,
    /// Write the input of CLASS: its lines to PREFIX.ini, and the spectrum to PREFIX.dat
    #[arg(long, value_name = "PREFIX")]
    class: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long, requires = "class")]
    overwrite: bool,
}

fn bounds(text: &str) -> Result<[f64; 2], String> {
    let (low, high) = text.split_once([':', ',']).ok_or("expected LOW:HIGH, as in 1e-14:1e-9")?;
    Ok([number(low)?, number(high)?])
}

impl RelicArguments {
    /// The relic in these schemes. `show` gets what a user should know before the work starts.
    fn report(
        &self,
        calculator: &Calculator,
        schemes: &[Scheme],
        needs_class: bool,
        show: impl FnOnce(&[Remark]),
    ) -> Result<RelicReport, Error> {
        let settings = [
            (Setting::MaximumTemperature, self.t_max),
            (Setting::Mass, self.mass),
            (Setting::ReheatingTemperature, self.t_rh),
            (Setting::EquationOfState, self.w),
        ];
        let request = self.solve.clone().zip(self.target.clone());
        let request = request.map(|(parameter, (observable, target))| SolveRequest {
            parameter,
            observable,
            target,
            bounds: self.bounds,
        });
        let expansion = self.history.as_deref().map(read_expansion).transpose()?;
        let inputs = RelicInputs { solve: request.as_ref(), expansion: expansion.as_ref() };
        let point = self.point.values(&settings);
        let prepared = calculator.prepare_relics(&point, inputs)?;
        show(&prepared.remarks());
        let has_momenta = !self.k.is_empty();
        prepared.relic(RelicOptions {
            schemes: schemes.to_vec(),
            momenta: has_momenta.then(|| self.k.clone()),
            needs_spectra: has_momenta || self.point.format != NumberFormat::Table,
            needs_class,
            cosmology: CosmologyOptions {
                minimum_temperature: self.t_min,
                degrees: self.g_star.as_deref().map(read_degrees).transpose()?,
                expansion,
                loss_term: !self.no_loss,
            },
        })
    }

    /// How a relic that reaches the end of its symmetric phase changes with both phases, if it can have them.
    fn with_both_phases(&self, report: &RelicReport, scheme: Scheme) -> Option<Remark> {
        if !report.may_need_broken_phase() || self.t_min.is_some() {
            return None;
        }
        let calculator = self.point.calculator_with_both_phases().ok()?;
        report.compared_with_both_phases(
            &self.report(&calculator, &[scheme], false, |_| {}).ok()?,
            self.solve.as_deref(),
        )
    }
}

pub fn run(arguments: &RelicArguments, out: &mut dyn Write) -> CommandResult {
    let schemes = arguments.point.schemes();
    let has_momenta = !arguments.k.is_empty();
    let class = arguments
        .class
        .as_deref()
        .map(|prefix| ClassOutput::new(prefix, arguments.overwrite))
        .transpose()?;
    let mut report = arguments.report(
        &arguments.point.calculator()?,
        &schemes,
        class.is_some(),
        console::remarks,
    )?;
    let last = Scheme::tabulated_among(&schemes).last();
    report.remarks.extend(last.and_then(|scheme| arguments.with_both_phases(&report, scheme)));
    console::remarks(&report.remarks);
    match arguments.point.format {
        NumberFormat::Json => console::json(out, &report.entries().to_json())?,
        NumberFormat::Csv => {
            console::columns(
                out,
                TableStyle::Csv,
                &[spectra(&report), repeated_totals(&report)].concat(),
            )?;
        }
        NumberFormat::Table if has_momenta => {
            print_totals(out, &schemes, &report, &[])?;
            writeln!(out)?;
            console::columns(out, TableStyle::Aligned, &spectra(&report))?;
        }
        NumberFormat::Table => print_totals(out, &schemes, &report, &report.peaks())?,
    }
    if let Some((output, input)) = class.zip(report.class.as_ref()) {
        output.write(input)?;
    }
    Ok(report.check_solved()?)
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

fn print_totals(
    out: &mut dyn Write,
    schemes: &[Scheme],
    report: &RelicReport,
    peaks: &[Named<f64>],
) -> io::Result<()> {
    console::remarks(report.note_on_delta_neff().as_slice());
    let mut header = vec![String::new()];
    header.extend(schemes.iter().map(|scheme| scheme.name().to_owned()));
    let mut rows = vec![header];
    for total in report.totals.iter().chain(peaks).filter(|total| report.has_meaning(total)) {
        let mut row = vec![total.name.to_owned()];
        row.extend(total.values.iter().map(|one| format!("{:.5e}", one.value)));
        rows.push(row);
    }
    console::table(out, "", &rows)?;
    let shown = report.channels.iter().filter(|(_, share)| share.abs() >= LEAST_SHOWN_SHARE);
    let rows: Vec<_> =
        shown.map(|(name, share)| vec![name.clone(), format!("{share:.3}")]).collect();
    if rows.len() > 1 {
        writeln!(out, "\nchannels")?;
        console::table(out, "  ", &rows)?;
    }
    Ok(())
}
