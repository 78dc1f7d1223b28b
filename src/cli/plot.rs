//! `thermscan plot`

use std::path::PathBuf;

use super::console::{self, Outcome};
use super::export::SliceArguments;
use super::files;
use super::options::scheme;
use crate::api::results::{PictureFormat, PlotRequest, Scheme, Spacing};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    slice: SliceArguments,
    /// The picture, .svg or .png [default: the file's name with .svg]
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
    x_scale: Option<Spacing>,
    /// The scale of the values; a log scale marks negative ones apart [default: by their range]
    #[arg(long, value_enum, ignore_case = true)]
    scale: Option<Spacing>,
    /// [default: the model]
    #[arg(long)]
    title: Option<String>,
}

pub fn run(arguments: &Arguments) -> Outcome {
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
    };
    let picture = arguments.slice.open()?.picture(&request, format)?;
    for remark in &picture.remarks {
        console::warning(remark);
    }
    files::save(&path, |out| Ok(out.write_all(&picture.bytes)?))?;
    console::info(&format!("wrote {}", path.display()));
    Ok(())
}
