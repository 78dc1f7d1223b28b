//! `thermscan inspect`

use std::io::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::console::{self, CommandResult};
use super::files::{self, Replacing};
use super::rows::write_rows;
use crate::api::results::{FileSummary, ScanFile, StoredTable, VariableSummary, Verified, short};
use crate::remark::{Severity, StoredRemark};

#[derive(clap::Args)]
pub struct InspectArguments {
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
    /// Read the whole file, and compare it with the checksums that it holds
    #[arg(long, group = "action")]
    verify: bool,
}

pub fn run(arguments: &InspectArguments, out: &mut dyn Write) -> CommandResult {
    if arguments.verify {
        return verify(&arguments.file, out);
    }
    let file = ScanFile::open(&arguments.file)?;
    match arguments {
        InspectArguments { scan: true, .. } => out.write_all(file.scan_text()?.as_bytes())?,
        InspectArguments { model: true, .. } => out.write_all(file.model_text()?.as_bytes())?,
        InspectArguments { result: true, .. } => console::json(out, &file.derived_result()?)?,
        InspectArguments { extract: Some(folder), .. } => extract(&file, folder)?,
        _ => describe(&file.summary()?, out)?,
    }
    Ok(())
}

fn verify(path: &Path, out: &mut dyn Write) -> CommandResult {
    let Verified { progress, unproven_tiles } = ScanFile::verify(path)?;
    if unproven_tiles > 0 {
        console::warning(&format!(
            "the first {unproven_tiles} tiles are from a release without checksums: they have not \
             changed since the scan was resumed, but a write that was lost before would not show"
        ));
    }
    let tiles = match progress.is_complete() {
        true => format!("all {} tiles", progress.tiles),
        false => format!("the {} finished tiles of {}", progress.tiles_done, progress.tiles),
    };
    Ok(writeln!(out, "{}: the inputs and {tiles} match their checksums", path.display())?)
}

fn describe(summary: &FileSummary, out: &mut dyn Write) -> CommandResult {
    console::table(out, "", &overview(summary))?;

    let mut axes = Vec::new();
    for coordinate in &summary.coordinates {
        let values = match coordinate.last {
            Some(last) => format!("{} to {}", short(coordinate.first), short(last)),
            None => short(coordinate.first),
        };
        axes.push(variable_row(&coordinate.variable, &values));
    }
    writeln!(out, "\naxes")?;
    console::table(out, "  ", &axes)?;

    let variables =
        summary.variables.iter().map(|variable| variable_row(variable, &variable.description));
    writeln!(out, "\nvariables")?;
    console::table(out, "  ", &variables.collect_vec())?;

    if !summary.additions.is_empty() {
        writeln!(out, "\nadded since the scan\n  {}", summary.additions.join("\n  "))?;
    }
    Ok(())
}

/// Rows of a heading and its value.
fn overview(summary: &FileSummary) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    let mut add = |heading: &str, value: String| rows.push(vec![heading.to_owned(), value]);
    add("file", summary.path.display().to_string());
    add("state", state(summary));
    for (position, program) in summary.programs.iter().enumerate() {
        let name = format!("thermscan {}, commit {}", program.version, program.commit);
        if position == 0 {
            add("program", name);
        } else {
            add("resumed by", format!("{name}, after {} tiles", program.first_tile));
        }
    }
    add("model", summary.model.clone());
    let mut parameters = summary.parameters.iter().map(|(name, value)| format!("{name} = {value}"));
    add("parameters", parameters.join(", "));
    if let Some(running) = &summary.running {
        add("couplings", running.clone());
    }
    let tally = summary.progress.tally;
    add("negative values", tally.negative_values.to_string());
    add("failed points", tally.failed_points.to_string());
    for remark in
        summary.remarks.iter().cloned().chain(tally.remarks().iter().map(StoredRemark::from))
    {
        match remark.severity {
            Severity::Warning => add("warning", remark.text),
            Severity::Note if summary.running.as_ref() == Some(&remark.text) => {}
            Severity::Note => add("note", remark.text),
        }
    }
    rows
}

fn state(summary: &FileSummary) -> String {
    let progress = summary.progress;
    if progress.is_complete() && summary.is_partial {
        return "unfinished: all tiles are written, and --resume will prove them".to_owned();
    }
    if progress.is_complete() {
        return "complete".to_owned();
    }
    let percent = 100 * progress.tiles_done / progress.tiles.max(1);
    format!("unfinished: {} of {} tiles done ({percent}%)", progress.tiles_done, progress.tiles)
}

fn variable_row(variable: &VariableSummary, comment: &str) -> Vec<String> {
    let shape =
        variable.dimensions.iter().map(|axis| format!("{}: {}", axis.name, axis.size)).join(", ");
    vec![
        variable.name.clone(),
        format!("({shape})"),
        if variable.units.is_empty() { String::new() } else { format!("[{}]", variable.units) },
        comment.to_owned(),
    ]
}

fn extract(file: &ScanFile, folder: &Path) -> CommandResult {
    let inputs = file.inputs(folder)?;
    for warning in &inputs.warnings {
        console::warning(warning);
    }
    for table in &inputs.tables {
        files::check_free(&table.path, Replacing::Never)?;
    }
    let texts = inputs.texts.into_iter().map(|input| (input.path, input.text)).collect_vec();
    files::save_all(&texts)?;
    for table in &inputs.tables {
        if let Some(parent) = table.path.parent() {
            std::fs::create_dir_all(parent)?;
        }
        files::save(&table.path, |out| write_table(table, out))?;
    }
    if let Some((scan, _)) = texts.first() {
        console::info(&format!("to repeat the run: thermscan scan {}", scan.display()));
    }
    Ok(())
}

fn write_table(table: &StoredTable<'_>, out: &mut dyn Write) -> CommandResult {
    writeln!(out, "{}", table.columns.join(","))?;
    for batch in table.batches()? {
        write_rows(out, &batch?, b',')?;
    }
    Ok(())
}
