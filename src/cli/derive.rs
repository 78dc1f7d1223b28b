//! `thermscan derive`

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::console::{self, Outcome};
use super::files;
use super::options::{FormulaFormat, ModelArgument};
use crate::algebra::Style;
use crate::amplitude::Process;
use crate::error::{Error, Result};
use crate::figure::Drawing;
use crate::integrand::Derivation;
use crate::model::{FieldTheory, ProcessClass};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: FormulaFormat,
    /// Also print the matrix element of each process
    #[arg(long)]
    processes: bool,
    /// Draw the diagrams of each process into this folder, as SVG and TikZ
    #[arg(long, value_name = "DIR")]
    diagrams: Option<PathBuf>,
}

/// The model and its processes, with one order of a and b for each.
fn processes(theory: &Derivation) -> Result<(&FieldTheory, &[Process])> {
    let (model, all) = theory.derivation.as_ref().ok_or_else(|| {
        Error::input(format!(
            "{} gives summed matrix elements, so it has no single processes",
            theory.name
        ))
        .help("use a model with a Lagrangian")
    })?;
    Ok((model, all))
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let (theory, style) = (arguments.model.theory()?, arguments.format.style());
    theory.warnings.iter().for_each(|warning| console::warning(warning));
    let mut listed = Vec::new();
    if arguments.processes {
        let (model, processes) = processes(&theory)?;
        listed =
            processes.iter().map(|p| (p.name(model, style), style.squared(&p.squared))).collect();
    }
    if let Some(folder) = &arguments.diagrams {
        draw(&theory, folder)?;
    }
    if arguments.format == FormulaFormat::Json {
        let mut result = theory.to_json();
        if arguments.processes {
            result["processes"] =
                listed.into_iter().map(|(name, formula)| (name, json!(formula))).collect();
        }
        return Ok(console::json(out, &result)?);
    }
    let (projection, elements) = (&theory.projection, &theory.projection.elements);
    let degeneracy =
        elements.degeneracy.map(|count| format!(", degeneracy {count}")).unwrap_or_default();
    let comment = if style == Style::Latex { "% " } else { "" };
    writeln!(out, "{comment}{}: dimension {}{degeneracy}", theory.name, projection.dimension())?;
    let statistics = |class: ProcessClass| {
        format!("({:+};{:+},{:+})", class.c.sign(), class.a.sign(), class.b.sign()).replace('1', "")
    };
    let label = |symbol: &str, class: ProcessClass| match style {
        Style::Text | Style::Mathematica => format!("{class}{symbol}"),
        Style::Latex => format!("{symbol}{}", statistics(class)),
    };
    let squared = if style == Style::Latex { "|\\mathcal{M}|^2" } else { "" };
    let totals = elements
        .classes
        .iter()
        .map(|(class, function)| (label(squared, *class), style.squared(function)));
    section(
        out,
        style,
        "|M|^2 of a b -> c and the produced particle, summed over all states and both orders of a and b",
        totals,
    )?;
    let masses = projection
        .mediators
        .iter()
        .map(|mediator| (mass_label(style, &mediator.name), style.poly(&mediator.mass_squared)));
    section(
        out,
        style,
        "Thermal masses m^2/T^2 of the mediators: Debye for gauge bosons, asymptotic for fermions",
        masses,
    )?;
    let coefficients = projection.coefficients().into_iter().flat_map(|(class, named)| {
        let symbol = move |name: &str| {
            if style == Style::Latex { style.name(name) } else { format!(": {name}") }
        };
        named
            .into_iter()
            .map(move |(name, value)| (label(&symbol(&name), class), style.poly(&value)))
    });
    section(
        out,
        style,
        &format!("Coefficients of {}", projection.basis_description()),
        coefficients,
    )?;
    let rate = if style == Style::Latex { "\\Gamma_\\mathrm{LL}/T" } else { "Gamma/T" };
    section(
        out,
        style,
        "Leading logarithm, with k in units of T",
        projection.leading_log(style).map(|formula| (rate.to_owned(), formula)),
    )?;
    let title = "|M|^2 of each process a b -> c d, summed over all states, with t = (p_a - p_c)^2";
    Ok(section(
        out,
        style,
        title,
        listed.into_iter().map(|(name, formula)| (process_label(style, name), formula)),
    )?)
}

pub fn mass_label(style: Style, name: &str) -> String {
    if style == Style::Latex {
        format!("m^2(\\text{{{}}})/T^2", Style::escape(name))
    } else {
        name.to_owned()
    }
}

pub fn process_label(style: Style, name: String) -> String {
    if style == Style::Latex { format!("|\\mathcal{{M}}({name})|^2") } else { name }
}

/// Labelled formulas: an aligned table, or an `align*` environment.
pub fn formulas(
    out: &mut dyn Write,
    style: Style,
    indent: &str,
    rows: Vec<(String, String)>,
) -> std::io::Result<()> {
    if style == Style::Text {
        return console::table(
            out,
            indent,
            &rows.into_iter().map(|(label, formula)| vec![label, formula]).collect::<Vec<_>>(),
        );
    }
    let lines: Vec<String> =
        rows.iter().map(|(label, formula)| format!("  {label} &= {formula}")).collect();
    writeln!(out, "\\begin{{align*}}\n{}\n\\end{{align*}}", lines.join(" \\\\\n"))
}

fn section(
    out: &mut dyn Write,
    style: Style,
    title: &str,
    rows: impl IntoIterator<Item = (String, String)>,
) -> std::io::Result<()> {
    let rows: Vec<_> = rows.into_iter().collect();
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n{}{title}", if style == Style::Latex { "% " } else { "" })?;
    formulas(out, style, "  ", rows)
}

fn draw(theory: &Derivation, folder: &Path) -> Outcome {
    let (model, processes) = processes(theory)?;
    let mut files = Vec::new();
    for process in processes {
        let name = process
            .particles
            .map(|particle| model.particle_name(particle).replace('[', ".").replace(']', ""))
            .join("-");
        let drawing = Drawing::of(model, process);
        files.extend([
            (folder.join(format!("{name}.svg")), drawing.svg()),
            (folder.join(format!("{name}.tex")), drawing.tikz()),
        ]);
    }
    files::save_all(&files)?;
    console::info(&format!("drew {} processes in {}", processes.len(), folder.display()));
    Ok(())
}
