//! `thermscan rate`

use std::io::Write;

use serde_json::{Map, Value, json};

use super::console::{self, NEGATIVE_ADVICE, Outcome, SOFT_ADVICE};
use super::options::{NumberFormat, PointArguments, number};
use crate::cosmology::{Couplings, Integrated, Setting};
use crate::error::Error;
use crate::rate::{self, DEFAULT_TOLERANCE, Row, Scheme, Table};

#[derive(clap::Args)]
pub struct Arguments {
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

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    arguments.k.iter().copied().try_for_each(rate::check_momentum)?;
    rate::check_tolerance(arguments.tolerance)?;
    let setup = arguments.point.setup(&[(Setting::Temperature, arguments.temperature)])?;
    let mut couplings = Couplings::new(&setup);
    couplings.at(&setup.point).map_err(|failure| failure.error(&setup))?;
    let table = Table::new(setup.integrand.basis.clone());
    if arguments.integrated {
        integrated(arguments, &couplings, &table, out)
    } else {
        spectrum(arguments, &couplings, &table, out)
    }
}

/// The parameters and masses that went into the numbers.
fn context(couplings: &Couplings<'_>) -> Map<String, Value> {
    let (setup, integrand) = (couplings.setup, &couplings.setup.integrand);
    let used = (0..integrand.parameters.len()).filter(|&slot| integrand.used[slot]);
    let parameters: Map<_, _> =
        used.map(|slot| (setup.name(slot).to_owned(), json!(couplings.parameters[slot]))).collect();
    let masses = integrand.mediators().into_iter().zip(&couplings.coefficients.poles);
    let masses: Map<_, _> =
        masses.map(|(name, pole)| (name.to_owned(), json!(pole.mass_squared))).collect();
    let temperature =
        setup.get(&setup.point, Setting::Temperature).map(|gev| ("temperature", json!(gev)));
    let members = [("parameters", parameters.into()), ("masses_squared", masses.into())]
        .into_iter()
        .chain(temperature);
    members.map(|(key, value)| (key.to_owned(), value)).collect()
}

fn spectrum(
    arguments: &Arguments,
    couplings: &Couplings<'_>,
    table: &Table,
    out: &mut dyn Write,
) -> Outcome {
    let (momenta, schemes) = (&arguments.k, arguments.point.schemes());
    let row = Row::compute(table, &couplings.coefficients, momenta, &schemes, arguments.tolerance);
    let mut columns = vec![("k".to_owned(), momenta.clone())];
    columns.extend(
        schemes.iter().map(|&scheme| (scheme.name().to_owned(), row.rates(scheme).to_vec())),
    );
    let negative = columns.iter().flat_map(|column| &column.1).filter(|rate| **rate < 0.0).count();
    if negative > 0 {
        console::warning(&format!("{negative} of these rates are negative; {NEGATIVE_ADVICE}"));
    }
    let mass = couplings.coefficients.largest_mass();
    if momenta.iter().any(|&k| k < mass) {
        console::warning(&format!(
            "some k are below the thermal mass, m/T = {mass:.3}; {SOFT_ADVICE}"
        ));
    }
    if schemes.contains(&Scheme::Fallback) {
        columns.push(("fallback_error".into(), row.fallback_errors.clone()));
    }
    match arguments.point.format {
        NumberFormat::Json => {
            let lists = columns.into_iter().map(|(name, values)| (name, json!(values)));
            console::json(out, &Value::Object(lists.chain(context(couplings)).collect()))?;
        }
        format => console::columns(out, &columns, format == NumberFormat::Csv)?,
    }
    Ok(row.check_converged(momenta)?)
}

fn integrated(
    arguments: &Arguments,
    couplings: &Couplings<'_>,
    table: &Table,
    out: &mut dyn Write,
) -> Outcome {
    let (integrand, coefficients) = (&couplings.setup.integrand, &couplings.coefficients);
    let mut integrated = Integrated::new(integrand, table);
    let resummed = integrated.resummed(coefficients);
    let of_scheme = |scheme: Scheme| match scheme {
        Scheme::Fallback => integrated.fallback(
            &Integrated::cubatures(integrand),
            coefficients,
            arguments.tolerance,
        ),
        _ => resummed[scheme as usize],
    };
    let results: Vec<(&str, [f64; 2])> =
        arguments.point.schemes().into_iter().map(|s| (s.name(), of_scheme(s))).collect();
    if results.iter().flat_map(|result| result.1).any(f64::is_nan) {
        return Err(Error::failure("the fallback missed its tolerance")
            .help("use a larger one, or the tuned scheme")
            .into());
    }
    if results.iter().flat_map(|result| result.1).any(|rate| rate < 0.0) {
        console::warning(&format!("some of these rates are negative; {NEGATIVE_ADVICE}"));
    }
    let names = ["number_rate", "energy_rate"];
    if arguments.point.format == NumberFormat::Json {
        let by_scheme = |i: usize| {
            Value::Object(
                results.iter().map(|(name, rates)| ((*name).to_owned(), json!(rates[i]))).collect(),
            )
        };
        let members = [0, 1].map(|i| (names[i].to_owned(), by_scheme(i)));
        return Ok(console::json(
            out,
            &Value::Object(members.into_iter().chain(context(couplings)).collect()),
        )?);
    }
    let csv = arguments.point.format == NumberFormat::Csv;
    let rows = results.iter().map(|(name, rates)| {
        [vec![(*name).to_owned()], rates.map(|rate| console::cell(rate, csv)).to_vec()].concat()
    });
    let header = ["scheme", names[0], names[1]].map(str::to_owned).to_vec();
    Ok(console::rows(out, &std::iter::once(header).chain(rows).collect::<Vec<_>>(), csv)?)
}
