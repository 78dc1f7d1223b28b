//! From rates to cosmology: the expansion, integrated rates and relics.

mod abundance;
mod cautions;
mod constants;
mod degrees_table;
mod history;
mod integrated;
mod observable;
mod relic;
#[cfg(test)]
mod tests;

pub use self::abundance::{Abundance, Solution};
pub use self::cautions::relic_cautions;
pub use self::history::{Degrees, History, HistoryOptions};
pub use self::integrated::{IntegratedRates, MomentumRule, NumberAndEnergy};
pub use self::observable::{Family, Formula, Observable};
pub use self::relic::{Relic, check_relic_schemes};
