//! How labelled formulas are printed, in each format.

use std::io::{self, Write};

use clap::ValueEnum;
use itertools::Itertools;

use super::console;
use crate::api::formulas::{Labelled, Style};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum FormulaFormat {
    Text,
    Json,
    Latex,
    Mathematica,
}

impl FormulaFormat {
    pub fn style(self) -> Style {
        match self {
            Self::Text | Self::Json => Style::Text,
            Self::Latex => Style::Latex,
            Self::Mathematica => Style::Mathematica,
        }
    }
}

/// A string of the Wolfram Language.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// An association of the Wolfram Language, with one member on each line.
pub fn association(members: &[Labelled]) -> String {
    if members.is_empty() {
        return "<||>".into();
    }
    let mut lines = members.iter().map(|one| format!("{} -> {}", quoted(&one.label), one.formula));
    format!("<|\n  {}\n|>", lines.join(",\n").replace('\n', "\n  "))
}

/// An aligned table, an `align*` environment or an association.
pub fn print(out: &mut dyn Write, style: Style, indent: &str, rows: &[Labelled]) -> io::Result<()> {
    match style {
        Style::Text => {
            let cells = rows.iter().map(|row| vec![row.label.clone(), row.formula.clone()]);
            console::table(out, indent, &cells.collect::<Vec<_>>())
        }
        Style::Latex => {
            let mut lines = rows.iter().map(|row| format!("  {} &= {}", row.label, row.formula));
            writeln!(out, "\\begin{{align*}}\n{}\n\\end{{align*}}", lines.join(" \\\\\n"))
        }
        Style::Mathematica => writeln!(out, "{}", association(rows)),
    }
}
