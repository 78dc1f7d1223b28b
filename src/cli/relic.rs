//! `thermscan relic`

use std::io::Write;
use std::path::Path;

use serde_json::{Map, Value, json};

use super::console::{self, Outcome, UNFINISHED_ADVICE};
use super::options::{NumberFormat, PointArguments, number};
use crate::cosmology::{Abundance, Degrees, History, Moments, Relic, Setting};
use crate::error::{Error, Result};
use crate::input;
use crate::rate::{self, Scheme, Table};
use crate::scan::Values;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    point: PointArguments,
    /// The temperature at which production starts
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    t_max: f64,
    /// The temperature at which it ends [default: the lowest at which the model is valid]
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    t_min: Option<f64>,
    /// The relic's mass, for its Ωh²
    #[arg(long, value_name = "GEV", value_parser = number, allow_hyphen_values = true)]
    mass: Option<f64>,
    /// A number, or a table with the columns T, g_star and g_star_s [default: from the bath]
    #[arg(long, value_name = "NUMBER|FILE")]
    g_star: Option<String>,
    /// Leave out the loss term: solve df/dt = Γ f_eq
    #[arg(long)]
    no_loss: bool,
    /// The momenta of the spectrum, as k/T when production ends [default: 0.03 to 30]
    #[arg(long, value_delimiter = ',', value_parser = number, allow_hyphen_values = true)]
    k: Vec<f64>,
}

/// A name, and its value in each scheme.
type Results<T> = Vec<(&'static str, Vec<T>)>;

fn degrees(argument: &str) -> Result<Degrees> {
    match argument.parse::<f64>() {
        Ok(count) if count > 0.0 && count.is_finite() => Ok(Degrees::Constant(count)),
        Ok(_) => Err(Error::input(format!("g_star = {argument} must be positive"))),
        Err(_) => Degrees::read(&input::read(Path::new(argument))?),
    }
}

fn summary(abundances: &[Abundance], mass: Option<f64>) -> Results<f64> {
    let each = |value: &dyn Fn(&Abundance) -> f64| abundances.iter().map(value).collect();
    let mut results = vec![("yield", each(&|a| a.yield_)), ("delta_neff", each(&|a| a.delta_neff))];
    results.extend(mass.map(|mass| ("relic_density", each(&|a| a.density(mass)))));
    results.extend([
        ("negative_fraction", each(&|a| a.negative_fractions[0])),
        ("soft_fraction", each(&|a| a.soft_fractions[0])),
        ("delta_neff_negative_fraction", each(&|a| a.negative_fractions[1])),
        ("delta_neff_soft_fraction", each(&|a| a.soft_fractions[1])),
        ("final_rate_over_hubble", each(&|a| a.final_rate)),
    ]);
    results
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let schemes = arguments.point.schemes();
    if schemes.contains(&Scheme::Fallback) {
        return Err(Error::input("relics are not computed by the fallback")
            .help("use the tuned scheme: it is the same rate")
            .into());
    }
    arguments.k.iter().copied().try_for_each(rate::check_momentum)?;
    let setup = arguments.point.setup(&[
        (Setting::MaximumTemperature, Some(arguments.t_max)),
        (Setting::Mass, arguments.mass),
    ])?;
    let degrees = arguments.g_star.as_deref().map(degrees).transpose()?;
    let history = History::new(&setup.integrand, arguments.t_min, degrees, !arguments.no_loss)?;
    history.check(arguments.t_max)?;
    let (table, moments) =
        (Table::new(setup.integrand.basis.clone()), Moments::new(&setup.integrand));
    let default = Values::Log { ends: [0.03, 30.0], points: 181 };
    let momenta = if arguments.k.is_empty() {
        (0..default.len()).map(|i| default.get(i)).collect()
    } else {
        arguments.k.clone()
    };
    let [mut totals, mut spectrum] =
        [&moments.momenta, &momenta].map(|k| Relic::new(&setup, &history, &table, k));
    let totals = totals.solve(&setup.point).map_err(|failure| failure.error(&setup))?;
    let spectrum = spectrum.solve(&setup.point).map_err(|failure| failure.error(&setup))?;

    let abundances: Vec<Abundance> =
        schemes.iter().map(|&s| totals[s as usize].abundance(&moments)).collect();
    let mass = setup.get(&setup.point, Setting::Mass);
    if abundances.iter().any(Abundance::is_unfinished) {
        console::warning(&format!(
            "production has not ended at {} GeV; {UNFINISHED_ADVICE}",
            history.minimum_temperature
        ));
    }
    if arguments.no_loss && abundances.iter().all(Abundance::needs_loss_term) {
        console::warning(
            "f is not far below equilibrium, so the result is too large: leave out --no-loss",
        );
    }
    if abundances.iter().any(|abundance| abundance.yield_ < 0.0) {
        console::warning("a yield is negative: its scheme has a negative rate at most momenta");
    }
    if mass.is_some_and(|mass| mass > history.minimum_temperature) {
        console::warning(
            "the mass is above t_min, but the rate takes the particle as massless throughout",
        );
    }
    let report = Report {
        schemes: schemes.iter().map(|scheme| scheme.name()).collect(),
        summary: summary(&abundances, mass),
        frequencies: momenta.iter().map(|&k| history.frequency(k)).collect(),
        spectra: vec![
            (
                "distribution",
                schemes.iter().map(|&s| spectrum[s as usize].distribution().collect()).collect(),
            ),
            (
                "omega_h2",
                schemes.iter().map(|&s| spectrum[s as usize].spectrum().collect()).collect(),
            ),
        ],
        momenta,
    };
    match arguments.point.format {
        NumberFormat::Json => console::json(out, &report.json(arguments.t_max, &history))?,
        NumberFormat::Csv => console::columns(out, &report.columns(true), true)?,
        NumberFormat::Table => {
            report.print_summary(out, arguments.k.is_empty())?;
            if !arguments.k.is_empty() {
                writeln!(out)?;
                console::columns(out, &report.columns(false), false)?;
            }
        }
    }
    Ok(())
}

struct Report {
    schemes: Vec<&'static str>,
    summary: Results<f64>,
    momenta: Vec<f64>,
    frequencies: Vec<f64>,
    /// The distribution, then the spectrum.
    spectra: Results<Vec<f64>>,
}

impl Report {
    fn by_scheme<T: serde::Serialize>(&self, results: &Results<T>) -> Vec<(String, Value)> {
        let object = |values: &[T]| {
            self.schemes
                .iter()
                .zip(values)
                .map(|(name, value)| ((*name).to_owned(), json!(value)))
                .collect()
        };
        results
            .iter()
            .map(|(name, values)| ((*name).to_owned(), Value::Object(object(values))))
            .collect()
    }

    fn json(&self, t_max: f64, history: &History) -> Value {
        let plain = [
            ("t_max", json!(t_max)),
            ("t_min", json!(history.minimum_temperature)),
            ("g_star_s", json!(history.final_entropy())),
            ("k", json!(self.momenta)),
            ("frequency_hz", json!(self.frequencies)),
        ];
        let members = self
            .by_scheme(&self.summary)
            .into_iter()
            .chain(plain.map(|(key, value)| (key.to_owned(), value)));
        members.chain(self.by_scheme(&self.spectra)).collect::<Map<_, _>>().into()
    }

    /// One row for each momentum; `with_summary` repeats the totals on every row.
    fn columns(&self, with_summary: bool) -> Vec<(String, Vec<f64>)> {
        let constants = self.summary.iter().filter(|_| with_summary);
        let constants = constants.map(|(name, values)| {
            (*name, values.iter().map(|&value| vec![value; self.momenta.len()]).collect())
        });
        let named = self.spectra.iter().cloned().chain(constants).flat_map(
            |(name, lists): (&str, Vec<Vec<f64>>)| {
                self.schemes
                    .iter()
                    .zip(lists)
                    .map(move |(scheme, list)| (format!("{name}_{scheme}"), list))
            },
        );
        [
            ("k".to_owned(), self.momenta.clone()),
            ("frequency_hz".to_owned(), self.frequencies.clone()),
        ]
        .into_iter()
        .chain(named)
        .collect()
    }

    fn print_summary(&self, out: &mut dyn Write, with_peak: bool) -> std::io::Result<()> {
        let peak = |spectrum: &Vec<f64>| {
            (0..spectrum.len()).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b])).unwrap_or(0)
        };
        let spectra = &self.spectra[1].1;
        let peaks = [
            ("peak_omega_h2", spectra.iter().map(|spectrum| spectrum[peak(spectrum)]).collect()),
            (
                "peak_frequency_hz",
                spectra.iter().map(|spectrum| self.frequencies[peak(spectrum)]).collect(),
            ),
        ];
        let row = |first: &str, rest: Vec<String>| [vec![first.to_owned()], rest].concat();
        let header = row("", self.schemes.iter().map(|&name| name.to_owned()).collect());
        let body =
            self.summary.iter().chain(peaks.iter().filter(|_| with_peak)).map(|(name, values)| {
                row(name, values.iter().map(|v| format!("{v:.5e}")).collect())
            });
        console::table(out, "", &std::iter::once(header).chain(body).collect::<Vec<_>>())
    }
}
