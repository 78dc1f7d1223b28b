//! Derived formulas as text: matrix elements, thermal masses and single processes.

mod masses;
mod process;
mod summary;
mod vertices;

pub use self::masses::masses;
pub use self::process::process;
pub use self::summary::{Summary, diagrams, result};
pub use crate::algebra::Style;
use crate::error::Error;
use crate::model::{Switch, VacuumMasses};
use crate::remark::Remark;

/// A formula, and what it is the formula of, both in one [`Style`].
#[derive(Clone, Debug)]
pub struct Labelled {
    pub label: String,
    pub formula: String,
}

/// Formulas, with the doubts about the model that they come from.
pub struct Derived<T> {
    pub value: T,
    pub remarks: Vec<Remark>,
}

/// Says what each κ in the formulas stands for, if they hold any.
pub fn note_on_switches(vacuum: &VacuumMasses, style: Style) -> Option<Remark> {
    let describe = |switch: &Switch| {
        let squares: Vec<String> =
            switch.masses_squared.iter().map(|one| style.poly(one)).collect();
        match &squares[..] {
            [single] => format!("{} has z² T² = {single}", switch.name),
            several => format!("{} has z² T² = max({})", switch.name, several.join(", ")),
        }
    };
    let all: Vec<String> = vacuum.switches.iter().map(describe).collect();
    (!all.is_empty()).then(|| {
        Remark::note(format!(
            "each kappa is κ(z), which falls from 1 to 0 as a mass passes T: {}",
            all.join("; ")
        ))
    })
}

fn mass_label(style: Style, name: &str) -> String {
    match style {
        Style::Latex => format!("m^2(\\text{{{}}})/T^2", Style::escape(name)),
        Style::Text | Style::Mathematica => name.to_owned(),
    }
}

fn process_label(style: Style, name: &str) -> String {
    match style {
        Style::Latex => format!("|\\mathcal{{M}}({name})|^2"),
        Style::Text | Style::Mathematica => name.to_owned(),
    }
}

fn no_processes(model: &str) -> Error {
    Error::input(format!("{model} gives summed matrix elements, so it has no single processes"))
        .help("use a model with a Lagrangian")
}
