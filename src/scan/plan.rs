//! All that a rank needs to know, and the passes over the grid that follow from it.

use serde::{Deserialize, Serialize};

use super::grid::{Grid, Values};
use super::observable::{Family, Observable};
use super::tiles::Tiling;
use crate::cosmology::{History, Setting, Setup};
use crate::rate::Scheme;
use crate::store::{Kind, Output, Progress};

/// Raise this whenever a change alters any bit of a value, or the order or shape of the tiles:
/// a scan is resumed only by the method that began it.
pub const METHOD_VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub setup: Setup,
    pub grid: Grid,
    /// k/T.
    pub momenta: Option<Values>,
    pub schemes: Vec<Scheme>,
    pub tolerance: f64,
    pub observables: Vec<Observable>,
    /// The cosmology, if a relic is asked for.
    pub history: Option<History>,
    pub output: Output,
    /// Where the work starts.
    pub progress: Progress,
}

/// One variable of the file that tiles fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Status,
    /// A coupling that runs, by its slot.
    Coupling(usize),
    /// m²/T², by the number of its pole.
    MassSquared(usize),
    Rate(Scheme),
    FallbackError,
    Observable(Observable, Scheme),
}

impl Quantity {
    pub fn kind(self) -> Kind {
        if self == Self::Status { Kind::Flag } else { Kind::Float }
    }
}

/// Work whose tiles all cost about the same, so that the ranks of a round finish together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Points,
    Resummed,
    Fallback,
    Integrated,
    IntegratedFallback,
    Relic,
    Spectrum,
}

impl Work {
    pub fn has_momenta(self) -> bool {
        matches!(self, Self::Resummed | Self::Fallback | Self::Spectrum)
    }
}

/// Up to this many momenta, a rank keeps the fallback's sums for each, and its threads share them.
pub const KEPT_CUBATURES: usize = 16;

pub struct Pass {
    pub work: Work,
    pub quantities: Vec<Quantity>,
    pub tiling: Tiling,
    /// A rough time in seconds on one core, which weights the passes in the progress.
    pub cost: f64,
}

impl Plan {
    pub fn wants(&self, family: Family) -> bool {
        self.observables.iter().any(|observable| observable.family() == family)
    }

    /// Whether couplings run.
    pub fn runs(&self) -> bool {
        self.setup.has(Setting::Temperature) || self.history.is_some()
    }

    /// In a relic scan without T, the momenta are those of the spectrum alone.
    pub fn has_rates(&self) -> bool {
        self.momenta.is_some()
            && (self.setup.has(Setting::Temperature) || !self.wants(Family::Spectrum))
    }

    pub fn name(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Status => "status".into(),
            Quantity::Coupling(slot) => self.setup.name(slot).into(),
            Quantity::MassSquared(pole) => {
                let name = self.setup.integrand.mediators()[pole];
                let words =
                    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
                words.fold("mass_squared".into(), |name: String, word| name + "_" + word)
            }
            Quantity::Rate(scheme) => format!("rate_{}", scheme.name()),
            Quantity::FallbackError => "rate_fallback_error".into(),
            Quantity::Observable(observable, scheme) => {
                format!("{}_{}", observable.name(), scheme.name())
            }
        }
    }

    /// The status, and the couplings and masses of each point unless they outweigh the results.
    fn point_quantities(&self, results: usize) -> Vec<Quantity> {
        let mut extras = Vec::new();
        if self.setup.has(Setting::Temperature) {
            extras.extend(self.setup.running().into_iter().map(Quantity::Coupling));
        }
        if self.has_rates() || self.wants(Family::Integrated) {
            extras.extend((0..self.setup.integrand.mediators().len()).map(Quantity::MassSquared));
        }
        // A small file keeps them in any case.
        if extras.len() > results && extras.len() * self.grid.points() > 1 << 17 {
            extras.clear();
        }
        [vec![Quantity::Status], extras].concat()
    }

    pub fn passes(&self) -> Vec<Pass> {
        let (fallback, resummed): (Vec<Scheme>, Vec<Scheme>) =
            self.schemes.iter().partition(|&&s| s == Scheme::Fallback);
        let rates = |schemes: &[Scheme]| {
            schemes
                .iter()
                .filter(|_| self.has_rates())
                .map(|&s| Quantity::Rate(s))
                .collect::<Vec<_>>()
        };
        let observables = |family: Family, schemes: &[Scheme]| {
            let wanted = self.observables.iter().filter(|observable| observable.family() == family);
            wanted
                .flat_map(|&o| schemes.iter().map(move |&s| Quantity::Observable(o, s)))
                .collect::<Vec<_>>()
        };
        let mut lists = vec![
            (Work::Resummed, rates(&resummed)),
            (Work::Integrated, observables(Family::Integrated, &resummed)),
            (Work::Relic, observables(Family::Relic, &resummed)),
            (Work::Spectrum, observables(Family::Spectrum, &resummed)),
            (
                Work::Fallback,
                rates(&fallback)
                    .into_iter()
                    .flat_map(|rate| [rate, Quantity::FallbackError])
                    .collect(),
            ),
            (Work::IntegratedFallback, observables(Family::Integrated, &fallback)),
        ];
        lists.retain(|(_, quantities)| !quantities.is_empty());
        let results =
            lists.iter().map(|(work, quantities)| quantities.len() * self.columns(*work)).sum();
        lists.insert(0, (Work::Points, self.point_quantities(results)));
        lists.into_iter().map(|(work, quantities)| self.pass(work, quantities)).collect()
    }

    fn columns(&self, work: Work) -> usize {
        self.momenta.as_ref().filter(|_| work.has_momenta()).map_or(1, Values::len)
    }

    /// Tiles take under a second and a few megabytes, and are smaller in a small scan so that
    /// ranks can share it. They do not depend on the ranks, so any count of them can resume.
    fn pass(&self, work: Work, quantities: Vec<Quantity>) -> Pass {
        let (rows, columns) = (self.grid.points(), self.columns(work));
        let share = |total: usize, fewest: usize, most: usize| (total / 32).clamp(fewest, most);
        // The seconds for each row and for each value, and a tile's most rows and columns.
        let (row_cost, value_cost, tile_rows, tile_columns) = match work {
            Work::Points => (2e-7, 0.0, share(rows, 256, (1 << 20) / quantities.len()), 1),
            Work::Resummed => {
                let values = share(rows * columns, 1024, 1 << 20);
                (4e-7, 3e-8, (values / columns).max(1), values)
            }
            Work::Fallback if columns <= KEPT_CUBATURES => (
                0.0,
                4e-5 * (1.0 + 200.0 / rows as f64),
                share(rows, 256, (1 << 14) / columns.min(4)),
                4,
            ),
            // Each tile starts the cubature of its momenta anew, which costs as much as 200 rows.
            // That cost varies with k, so the tiles of a round are kept close in k.
            Work::Fallback => (
                0.0,
                4e-5 * (1.0 + 200.0 / rows.min(1024) as f64),
                1024,
                share(columns / 3, 4, 64 / rows.min(1024).div_ceil(256)),
            ),
            Work::Integrated => (2e-6, 0.0, share(rows, 64, 1 << 16), 1),
            Work::IntegratedFallback => (2e-3, 0.0, share(rows, 4, 256), 1),
            Work::Relic => (3e-4, 0.0, share(rows, 8, 1024), 1),
            Work::Spectrum => (1e-4, 3e-6, share(rows, 4, 512), 256),
        };
        let tiling = Tiling::new(
            self.grid.shape(),
            tile_rows,
            work.has_momenta().then_some((columns, tile_columns)),
        );
        Pass {
            work,
            quantities,
            tiling,
            cost: rows as f64 * (row_cost + value_cost * columns as f64),
        }
    }
}
