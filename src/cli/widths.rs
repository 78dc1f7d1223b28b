//! `thermscan widths`

use std::io::Write;

use serde_json::{Map, Value, json};

use super::console::{self, CommandResult, TableStyle};
use super::options::{ModelArgument, NumberFormat, PhaseArgument, assignment};
use crate::api::vacuum::{Decays, widths};

#[derive(clap::Args)]
pub struct WidthsArguments {
    #[command(flatten)]
    model: ModelArgument,
    #[command(flatten)]
    phase: PhaseArgument,
    /// Such as eta or N[2] [default: all that have a mass]
    #[arg(value_name = "PARTICLE")]
    particles: Vec<String>,
    /// Fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = assignment)]
    set: Vec<(String, f64)>,
    #[arg(long, value_enum, default_value = "table", ignore_case = true)]
    format: NumberFormat,
}

pub fn run(arguments: &WidthsArguments, out: &mut dyn Write) -> CommandResult {
    let derived =
        widths(&arguments.phase.source(&arguments.model), &arguments.particles, &arguments.set)?;
    console::remarks(&derived.remarks);
    let layout = match arguments.format {
        NumberFormat::Json => {
            let members = derived.value.iter().map(|one| (one.particle.clone(), to_json(one)));
            return Ok(console::json(out, &members.collect())?);
        }
        NumberFormat::Table => TableStyle::Aligned,
        NumberFormat::Csv => TableStyle::Csv,
    };
    console::info("tree-level decays in the vacuum; widths are in GeV, and lifetimes in seconds");
    let mut rows =
        vec![["particle", "into", "width", "share", "lifetime"].map(str::to_owned).to_vec()];
    for decays in &derived.value {
        let whole = decays.width();
        let row = |into: &str, width, share: Option<f64>, lifetime: Option<f64>| {
            let cells =
                [Some(width), share, lifetime].map(|one| one.map(|value| layout.cell(value)));
            let names = [decays.particle.clone(), into.to_owned()];
            names.into_iter().chain(cells.map(Option::unwrap_or_default)).collect()
        };
        rows.push(row("anything", whole, (whole > 0.0).then_some(1.0), Some(decays.lifetime())));
        rows.extend(
            decays
                .channels
                .iter()
                .map(|(into, width)| row(into, *width, Some(width / whole), None)),
        );
    }
    Ok(layout.print(out, &rows)?)
}

/// The lifetime of a stable particle is null.
fn to_json(decays: &Decays) -> Value {
    let channels = decays.channels.iter().map(|(into, width)| (into.clone(), json!(width)));
    json!({
        "mass": decays.mass,
        "width": decays.width(),
        "lifetime": decays.lifetime(),
        "channels": channels.collect::<Map<_, _>>(),
        "skipped": decays.skipped,
    })
}
