//! From rates to cosmology: the expansion, integrated rates and relics.

mod abundance;
mod cautions;
mod columns;
mod constants;
mod evolution;
mod expansion_table;
mod free_gases;
mod goal;
mod history;
mod integrated;
mod massless;
mod observable;
mod passage;
mod reheating;
mod relic;
mod search;
mod setup;
mod solve;
mod steps;
#[cfg(test)]
mod tests;
mod timeline;

pub use self::abundance::{Abundance, Solution};
pub use self::cautions::relic_cautions;
pub use self::expansion_table::ExpansionTable;
pub use self::goal::Goal;
pub use self::history::{Counts, Degrees, History};
pub use self::integrated::{IntegratedRates, MomentumRule, NumberAndEnergy};
pub use self::observable::{Family, Formula, Observable};
pub use self::passage::{Passages, shared_scales};
pub use self::relic::{Relic, check_relic_schemes};
pub use self::setup::{Cosmology, CosmologyOptions, DegreesChoice};
pub use self::solve::{Outcome, Reached};
