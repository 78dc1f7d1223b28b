//! `thermscan plot`

use std::path::PathBuf;

use super::console::{self, CommandResult};
use super::export::{SliceArguments, range_end};
use super::files;
use super::options::{number, scheme};
use crate::api::results::{
    AxisLimits, AxisRequest, AxisSpacing, Limit, PictureFormat, PlotRequest, Scheme, Side,
};

#[derive(clap::Args)]
pub struct PlotArguments {
    #[command(flatten)]
    slice: SliceArguments,
    /// The picture, .svg, .png or .pdf [default: the file's name with .svg]
    #[arg(short, long)]
    output: Option<PathBuf>,
    /// What to draw: a variable, or its name without the scheme [default: the first result]
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// The horizontal axis [default: the variable's last]
    #[arg(long, short, value_name = "AXIS")]
    x: Option<String>,
    /// A second axis, which makes the picture a map
    #[arg(long, short, value_name = "AXIS")]
    y: Option<String>,
    /// Draw this scheme alone [default: all of them; for a map, tuned]
    #[arg(long, value_parser = scheme)]
    scheme: Option<Scheme>,
    /// Draw the 2 <-> 2 and the 1 <-> 2 part of the rate beside their sum
    #[arg(long)]
    parts: bool,
    /// The scale of the horizontal axis [default: as the scan spaced it]
    #[arg(long, value_enum, ignore_case = true)]
    x_scale: Option<AxisSpacing>,
    /// The scale of the values; a log scale marks negative ones apart [default: by their range]
    #[arg(long, value_enum, ignore_case = true)]
    scale: Option<AxisSpacing>,
    /// Draw contours on a map at these values, with a band between the schemes; may be repeated
    #[arg(long, value_name = "VALUE", value_delimiter = ',', value_parser = number, allow_hyphen_values = true)]
    contour: Vec<f64>,
    /// Draw horizontal lines among curves at these values; may be repeated
    #[arg(long, value_name = "VALUE", value_delimiter = ',', value_parser = number, allow_hyphen_values = true)]
    line: Vec<f64>,
    /// Shade where a variable of the file passes a limit, in its own units: 'wdm_mass<5e-6'; may be repeated
    #[arg(long, value_name = "NAME<VALUE|NAME>VALUE", value_delimiter = ',', value_parser = limit)]
    shade: Vec<Limit>,
    /// Like a label, it may hold TeX such as '$M_\chi$'; '' leaves it out [default: the model]
    #[arg(long)]
    title: Option<String>,
    /// The label of the horizontal axis
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    x_label: Option<String>,
    /// The ends of the horizontal axis; either may be left out
    #[arg(long, value_name = "LOW:HIGH", value_parser = limits, allow_hyphen_values = true)]
    x_limits: Option<AxisLimits>,
    /// The label of the vertical axis
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    y_label: Option<String>,
    /// The ends of the vertical axis; either may be left out
    #[arg(long, value_name = "LOW:HIGH", value_parser = limits, allow_hyphen_values = true)]
    y_limits: Option<AxisLimits>,
    /// The label of the colour bar
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, alias = "color-label")]
    colour_label: Option<String>,
    /// The ends of the colour bar; either may be left out
    #[arg(long, value_name = "LOW:HIGH", value_parser = limits, allow_hyphen_values = true, alias = "color-limits")]
    colour_limits: Option<AxisLimits>,
}

fn limits(text: &str) -> Result<AxisLimits, String> {
    let (low, high) = text.split_once(':').ok_or("expected LOW:HIGH, as in 1e2:1e4 or 0:")?;
    Ok(AxisLimits { low: range_end(low)?, high: range_end(high)? })
}

fn limit(text: &str) -> Result<Limit, String> {
    let (name, value) = text
        .split_once(['<', '>'])
        .ok_or("expected NAME<VALUE or NAME>VALUE in quotes, as in 'wdm_mass<5e-6'")?;
    let side = if text.contains('<') { Side::Below } else { Side::Above };
    let value = number(value.trim_start_matches('='))
        .map_err(|cause| format!("{cause}, without a unit: a mass is in GeV"))?;
    Ok(Limit { variable: name.trim().to_owned(), side, value })
}

fn axis(label: Option<&str>, limits: Option<AxisLimits>) -> AxisRequest<'_> {
    AxisRequest { label, limits: limits.unwrap_or_default() }
}

pub fn run(arguments: &PlotArguments) -> CommandResult {
    let path =
        arguments.output.clone().unwrap_or_else(|| arguments.slice.file().with_extension("svg"));
    let format = PictureFormat::of(&path)?;
    arguments.slice.check_output(&path)?;
    let request = PlotRequest {
        variable: arguments.variable.as_deref(),
        x: arguments.x.as_deref(),
        y: arguments.y.as_deref(),
        scheme: arguments.scheme,
        parts: arguments.parts,
        x_spacing: arguments.x_scale,
        spacing: arguments.scale,
        title: arguments.title.as_deref(),
        contours: &arguments.contour,
        lines: &arguments.line,
        shaded: &arguments.shade,
        horizontal: axis(arguments.x_label.as_deref(), arguments.x_limits),
        vertical: axis(arguments.y_label.as_deref(), arguments.y_limits),
        colour_bar: axis(arguments.colour_label.as_deref(), arguments.colour_limits),
    };
    let picture = arguments.slice.open()?.picture(&request, format)?;
    for remark in &picture.remarks {
        console::warning(remark);
    }
    files::save(&path, |out| Ok(out.write_all(&picture.bytes)?))?;
    console::info(&format!("wrote {}", path.display()));
    Ok(())
}
