//! Derived formulas as text: matrix elements, thermal masses and single processes.

mod labelled;
mod masses;
mod process;
mod summary;
mod vertices;

pub(super) use self::labelled::no_processes;
pub use self::labelled::{Derived, Labelled};
pub use self::masses::masses;
pub(super) use self::process::WrittenProcess;
pub use self::process::process;
pub use self::summary::{DerivationSummary, Formulas, diagrams};
pub use crate::algebra::Style;
use crate::model::{Switch, VacuumMasses};
use crate::remark::Remark;

/// Says what each κ in the formulas stands for, if they hold any.
pub fn note_on_switches(vacuum: &VacuumMasses, style: Style) -> Option<Remark> {
    let describe = |switch: &Switch| {
        let squares: Vec<String> =
            switch.masses_squared.iter().map(|one| style.poly(one)).collect();
        match &squares[..] {
            [] => format!(
                "{} is no κ, but the weight of a massless process beside its rate with exact masses",
                switch.name
            ),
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
