//! `thermscan derive`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::console::{self, CommandResult};
use super::files;
use super::formulas::{self, FormulaFormat, association, quoted};
use super::options::{MethodArguments, ModelArgument};
use crate::api::Derivation;
use crate::api::formulas::{
    DerivationSummary, Formulas, Labelled, Style, diagrams, note_on_switches,
};

#[derive(clap::Args)]
pub struct DeriveArguments {
    #[command(flatten)]
    model: ModelArgument,
    #[command(flatten)]
    method: MethodArguments,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: FormulaFormat,
    /// Also print the matrix element of each process
    #[arg(long)]
    processes: bool,
    /// Draw the diagrams of each process into this folder, as SVG and TikZ
    #[arg(long, value_name = "DIR")]
    diagrams: Option<PathBuf>,
}

pub fn run(arguments: &DeriveArguments, out: &mut dyn Write) -> CommandResult {
    let formulas = Formulas::new(&arguments.method.source(&arguments.model))?;
    let derivation = formulas.shown();
    let overrides = arguments.method.overrides(None);
    let method = derivation.method(overrides)?;
    formulas.of_rate.warnings.iter().for_each(|warning| console::warning(warning));
    derivation.notes.iter().for_each(|note| console::info(note));
    if let Some(note) = derivation.note_on_collinear(method).filter(|_| method.collinear) {
        console::remarks(&[note]);
    }
    if let Some(note) = note_on_switches(&derivation.projection.elements.vacuum, Style::Text) {
        console::remarks(&[note]);
    }
    console::remarks(formulas.note_on_kinematics().as_slice());
    if let Some(folder) = &arguments.diagrams {
        draw(derivation, folder)?;
    }
    if arguments.format == FormulaFormat::Json {
        return Ok(console::json(out, &formulas.result(overrides, arguments.processes)?)?);
    }
    let style = arguments.format.style();
    let mut summary = DerivationSummary::new(derivation, style, method.collinear);
    if arguments.processes {
        summary = summary.with_processes(derivation, style)?;
    }
    if let Some(names) = &summary.names_of_processes {
        console::info(
            "the processes that some masses would allow, of which `process --at` gives |M|^2",
        );
        return Ok(names.iter().try_for_each(|name| writeln!(out, "{name}"))?);
    }
    match style {
        Style::Mathematica => writeln!(out, "{}", as_association(summary))?,
        Style::Text | Style::Latex => print_sections(out, &summary, style)?,
    }
    Ok(())
}

fn print_sections(
    out: &mut dyn Write,
    summary: &DerivationSummary,
    style: Style,
) -> io::Result<()> {
    let comment = if style == Style::Latex { "% " } else { "" };
    let degeneracy = summary.degeneracy.map(|count| format!(", degeneracy {count}"));
    let degeneracy = degeneracy.unwrap_or_default();
    writeln!(out, "{comment}{}: dimension {}{degeneracy}", summary.model, summary.dimension)?;
    let mut section = |title: &str, rows: &[Labelled]| {
        if rows.is_empty() {
            return Ok(());
        }
        writeln!(out, "\n{comment}{title}")?;
        formulas::print(out, style, "  ", rows)
    };
    section(
        "|M|^2 of a b -> c and the produced particle, summed over all states and both orders of a and b",
        &summary.matrix_elements,
    )?;
    section(
        "Thermal masses m^2/T^2 of the mediators: Debye for gauge bosons, asymptotic for fermions",
        &summary.masses,
    )?;
    section(&format!("Coefficients of {}", summary.basis), &summary.coefficients)?;
    section("Leading logarithm, with k in units of T", summary.leading_log.as_slice())?;
    section(
        "Vertices of the 1 <-> 2 rate: the strength G, the thermal masses of a and b, and each gauge boson",
        &summary.vertices,
    )?;
    section(
        "|M|^2 of each process a b -> c d, summed over all states, with t = (p_a - p_c)^2",
        &summary.processes,
    )
}

fn as_association(summary: DerivationSummary) -> String {
    let member = |key: &str, formula: String| Labelled { label: key.to_owned(), formula };
    let mut members = vec![
        member("model", quoted(&summary.model)),
        member("dimension", summary.dimension.to_string()),
    ];
    members.extend(summary.degeneracy.map(|count| member("degeneracy", count.to_string())));
    members.push(member("mat2", association(&summary.matrix_elements)));
    members.push(member("masses", association(&summary.masses)));
    members.push(member("coefficients", association(&summary.coefficients)));
    members.extend(summary.leading_log.map(|rate| member("leading_log", rate.formula)));
    if !summary.vertices.is_empty() {
        members.push(member("vertices", association(&summary.vertices)));
    }
    if !summary.processes.is_empty() {
        members.push(member("processes", association(&summary.processes)));
    }
    association(&members)
}

fn draw(derivation: &Derivation, folder: &Path) -> CommandResult {
    let all = diagrams(derivation)?;
    let count = all.len();
    let mut texts = Vec::new();
    for process in all {
        texts.push((folder.join(format!("{}.svg", process.name)), process.svg));
        texts.push((folder.join(format!("{}.tex", process.name)), process.tikz));
    }
    files::save_all(&texts)?;
    console::info(&format!("drew {count} processes in {}", folder.display()));
    Ok(())
}
