//! Formulas with their labels and remarks, as every command of derivation returns them.

use crate::algebra::Style;
use crate::api::ModelSource;
use crate::error::{Error, Result};
use crate::model::FieldTheory;
use crate::reader::ModelContent;
use crate::remark::Remark;

/// A formula and its label, both in one [`Style`].
#[derive(Clone, Debug)]
pub struct Labelled {
    pub label: String,
    pub formula: String,
}

/// Formulas, with the notes and warnings about the model that they come from.
pub struct Derived<T> {
    pub value: T,
    pub remarks: Vec<Remark>,
}

pub fn mass_label(style: Style, name: &str) -> String {
    match style {
        Style::Latex => format!("m^2(\\text{{{}}})/T^2", Style::escape(name)),
        Style::Text | Style::Mathematica => name.to_owned(),
    }
}

pub fn process_label(style: Style, name: &str) -> String {
    match style {
        Style::Latex => format!("|\\mathcal{{M}}({name})|^2"),
        Style::Text | Style::Mathematica => name.to_owned(),
    }
}

/// Refuses a model of any other kind.
pub fn lagrangian(source: &ModelSource) -> Result<FieldTheory> {
    match source.read()?.content {
        ModelContent::Lagrangian(theory) => Ok(theory),
        ModelContent::Broken(_) => Err(no_formulas(&source.name)),
        ModelContent::Elements(_) | ModelContent::ResultFile(_) => Err(no_processes(&source.name)),
    }
}

pub fn no_formulas(model: &str) -> Error {
    Error::input(format!("{model} is in a broken phase, whose amplitudes and thermal masses are numbers, not formulas"))
        .help("`process` with --at gives |M|² at one point, and `derive` lists the processes")
}

pub fn no_processes(model: &str) -> Error {
    Error::input(format!("{model} gives summed matrix elements, so it has no single processes"))
        .help("use a model with a Lagrangian")
}
