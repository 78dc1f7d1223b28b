//! `thermscan inspect`

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use serde_json::{Map, Value};

use super::console::{self, Outcome};
use super::files;
use super::scan::remarks;
use crate::analysis::short;
use crate::error::Result;
use crate::reader::{BUNDLED_SUFFIX, bundled};
use crate::scan::{LongTable, programs};
use crate::store::{Output, Reader};

#[derive(clap::Args)]
pub struct Arguments {
    /// The file of a scan, finished or not
    file: PathBuf,
    /// Print the scan file that made it
    #[arg(long, group = "action")]
    scan: bool,
    /// Print its model file
    #[arg(long, group = "action")]
    model: bool,
    /// Print its derived result, which is a model in its own right
    #[arg(long, group = "action")]
    result: bool,
    /// Write the scan file and every file that it read into this folder, ready to run again
    #[arg(long, value_name = "DIR", group = "action")]
    extract: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let stopped = Output::new(&arguments.file)?.stopped().filter(|_| !arguments.file.exists());
    let file = Reader::open(stopped.as_ref().unwrap_or(&arguments.file))?;
    match arguments {
        Arguments { scan: true, .. } => out.write_all(file.text("scan_text")?.as_bytes())?,
        Arguments { model: true, .. } => out.write_all(file.text("model_text")?.as_bytes())?,
        Arguments { result: true, .. } => console::json(out, &file.json("result")?)?,
        Arguments { extract: Some(folder), .. } => extract(&file, folder)?,
        _ => describe(&file, out)?,
    }
    Ok(())
}

/// The first and the last value of a coordinate.
fn ends(file: &Reader, name: &str, size: usize) -> Result<String> {
    let value =
        |index: usize| Ok(short(file.read(name, std::slice::from_ref(&(index..index + 1)))?[0]));
    Ok(if size == 1 { value(0)? } else { format!("{} to {}", value(0)?, value(size - 1)?) })
}

fn describe(file: &Reader, out: &mut dyn Write) -> Outcome {
    let (progress, tally) = (file.progress, file.progress.tally);
    let state = match progress.is_complete() {
        true => "complete".to_owned(),
        false => format!(
            "unfinished: {} of {} tiles done ({}%)",
            progress.tiles_done,
            progress.tiles,
            100 * progress.tiles_done / progress.tiles.max(1)
        ),
    };
    let parameters: Map<String, Value> = file.json("parameters")?;
    let parameters: Vec<String> =
        parameters.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let mut rows = vec![("file", file.path.display().to_string()), ("state", state)];
    for (position, program) in programs(file)?.iter().enumerate() {
        let name = format!("thermscan {}, commit {}", program.version, program.commit);
        rows.push(match position {
            0 => ("program", name),
            _ => ("resumed by", format!("{name}, after {} tiles", program.first_tile)),
        });
    }
    rows.extend([("model", file.text("model")?), ("parameters", parameters.join(", "))]);
    rows.extend(file.text("running").ok().map(|running| ("couplings", running)));
    rows.extend([
        ("negative values", tally.negative_values.to_string()),
        ("failed points", tally.failed_points.to_string()),
    ]);
    rows.extend(remarks(tally).into_iter().map(|remark| ("note", remark)));
    console::table(
        out,
        "",
        &rows.into_iter().map(|(name, value)| vec![name.to_owned(), value]).collect::<Vec<_>>(),
    )?;
    let (mut axes, mut variables) = (Vec::new(), Vec::new());
    for name in file.variables() {
        let (dimensions, units) = (file.dimensions(name)?, file.note(name, "units"));
        let shape: Vec<String> =
            dimensions.iter().map(|(name, size)| format!("{name}: {size}")).collect();
        let mut row = vec![name.clone(), format!("({})", shape.join(", ")), format!("[{units}]")];
        if file.is_coordinate(name) {
            row.push(ends(file, name, dimensions.first().map_or(1, |dimension| dimension.1))?);
            axes.push(row);
        } else {
            row.push(file.note(name, "description"));
            variables.push(row);
        }
    }
    for (title, rows) in [("axes", axes), ("variables", variables)] {
        writeln!(out, "\n{title}")?;
        console::table(out, "  ", &rows)?;
    }
    let additions = file.additions();
    if !additions.is_empty() {
        writeln!(out, "\nadded since the scan\n  {}", additions.join("\n  "))?;
    }
    Ok(())
}

fn extract(file: &Reader, folder: &Path) -> Outcome {
    let inputs: Vec<(String, String)> = file.json("inputs")?;
    let tables: Vec<LongTable> =
        if file.has_attribute("tables") { file.json("tables")? } else { Vec::new() };
    // The scan goes deep enough into the folder that no `..` leads out of it.
    let ups = |name: &String| {
        Path::new(name).components().filter(|part| *part == Component::ParentDir).count()
    };
    let names = inputs.iter().map(|(name, _)| name).chain(tables.iter().map(|table| &table.file));
    let depth = names.map(ups).max().unwrap_or(0);
    let home = (0..depth).fold(folder.to_owned(), |path, _| path.join("scan"));
    let mut texts = Vec::new();
    for (name, text) in inputs {
        let name = match name.strip_suffix(BUNDLED_SUFFIX) {
            Some(model) if bundled(model).is_ok_and(|own| own.text() == text) => continue,
            Some(model) => {
                console::warning(&format!(
                    "the bundled model {model} has changed since; use the extracted {model}.toml in its place"
                ));
                format!("{model}.toml")
            }
            None => name,
        };
        texts.push((place_below(&home, &name), text));
    }
    let places: Vec<PathBuf> = tables.iter().map(|table| place_below(&home, &table.file)).collect();
    places.iter().try_for_each(|place| files::check_free(place, None))?;
    files::save_all(&texts)?;
    for (table, place) in tables.iter().zip(&places) {
        place.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        files::save(place, |out| write_table(file, table, out))?;
    }
    if let Some((scan, _)) = texts.first() {
        console::info(&format!("to repeat the run: thermscan scan {}", scan.display()));
    }
    Ok(())
}

fn place_below(home: &Path, name: &str) -> PathBuf {
    let path = Path::new(name);
    if path.has_root() {
        console::warning(&format!(
            "the scan names {name} by its full path; point it at the extracted copy"
        ));
    }
    home.join(path.components().filter(|part| *part != Component::RootDir).collect::<PathBuf>())
}

/// Writes a table again from the coordinates that hold its numbers.
fn write_table(file: &Reader, table: &LongTable, out: &mut dyn Write) -> Outcome {
    const BATCH: usize = 1 << 16;
    writeln!(out, "{}", table.columns.join(","))?;
    let Some(first) = table.columns.first() else { return Ok(()) };
    let rows: usize = file.dimensions(first)?.iter().map(|(_, size)| size).product();
    for start in (0..rows).step_by(BATCH) {
        let batch = start..rows.min(start + BATCH);
        let read = |name: &String| file.read(name, std::slice::from_ref(&batch));
        let columns = table.columns.iter().map(read).collect::<Result<Vec<_>>>()?;
        super::export::write_rows(out, &columns, ",")?;
    }
    Ok(())
}
