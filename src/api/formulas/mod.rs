//! Derived formulas as text: matrix elements, thermal masses and single processes.

mod labelled;
mod masses;
mod process;
mod summary;
mod vertices;

pub(super) use self::labelled::no_processes;
pub use self::labelled::{Derived, Labelled};
pub use self::masses::masses;
pub use self::process::process;
pub(super) use self::process::{SEPARATORS, WrittenProcess, names_in_process};
pub use self::summary::{DerivationSummary, Formulas, diagrams};
pub use crate::algebra::Style;
use crate::model::{Switch, VacuumMasses};
use crate::remark::Remark;

/// Says what each κ and each weight in the formulas stands for, if they hold any.
pub fn note_on_switches(vacuum: &VacuumMasses, style: Style) -> Option<Remark> {
    let describe = |switch: &Switch| {
        let squares: Vec<String> =
            switch.masses_squared.iter().map(|one| style.poly(one)).collect();
        match &squares[..] {
            [] => None,
            [single] => Some(format!("{} has z² T² = {single}", switch.name)),
            several => Some(format!("{} has z² T² = max({})", switch.name, several.join(", "))),
        }
    };
    let kappas: Vec<String> = vacuum.switches.iter().filter_map(describe).collect();
    let mut parts = Vec::new();
    if !kappas.is_empty() {
        parts.push(format!(
            "each kappa is κ(z), which falls from 1 to 0 as a mass passes T: {}",
            kappas.join("; ")
        ));
    }
    if kappas.len() < vacuum.switches.len() {
        parts.push(
            "each weight is 1 far above the masses, and falls as its process takes them on".into(),
        );
    }
    (!parts.is_empty()).then(|| Remark::note(parts.join("; ")))
}
