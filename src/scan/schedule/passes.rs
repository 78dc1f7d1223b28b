//! The order in which a scan's values are computed: passes over the grid, each cut into tiles.
//!
//! The file stores its schedule, and a resumed scan follows that. So the count of finished tiles
//! keeps its meaning when a later release would tile the same scan differently.

use serde::{Deserialize, Serialize};

use super::scheduler::PassTiles;
use super::tile_sizes::{TilingRule, Workload, first_rule, present_rule};
use super::tiles::{Tile, Tiling};
use crate::scan::grid::AxisValues;
use crate::scan::plan::Plan;
use crate::scan::quantity::{Quantity, Work};
use crate::store::checksum;

/// Up to this many numbers, couplings and masses are stored even if they outweigh the results.
const FEW_NUMBERS: usize = 1 << 17;

/// So many further values of a feeble coupling cost as much as the rate history that they share.
const MAX_SHARING_HISTORY: usize = 256;

/// One kind of work, over the whole grid.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pass {
    pub work: Work,
    pub quantities: Vec<Quantity>,
    pub tiling: Tiling,
    /// A thread takes a multiple of so many points, since they share much of their cost.
    pub min_rows: usize,
    /// A rough time on one core, which weights the passes in the progress, and sizes the reserves.
    seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Schedule {
    pub passes: Vec<Pass>,
}

/// A pass as the file's attribute `schedule` has it. The names are part of the format.
#[derive(Serialize, Deserialize)]
pub struct StoredPass {
    pub variables: Vec<String>,
    pub tile: Vec<usize>,
}

fn momenta(plan: &Plan, work: Work) -> usize {
    plan.momenta.as_ref().filter(|_| work.has_momenta()).map_or(1, AxisValues::len)
}

/// Rough times from the benchmark.
fn seconds(work: Work, Workload { points, momenta, .. }: Workload) -> f64 {
    let momenta_count = momenta as f64;
    let each_point = match work {
        Work::Points => 2e-7,
        Work::Resummed => 4e-7 + 2e-8 * momenta_count,
        Work::Fallback => {
            // The start of a cubature costs as much as 200 points.
            let sharing = if momenta <= KEPT_CUBATURES { points } else { points.min(1024) };
            1e-5 * (1.0 + 200.0 / sharing as f64) * momenta_count
        }
        Work::Integrated => 2e-6,
        Work::IntegratedFallback => 5e-4,
        Work::Relic => 3e-4,
        Work::Spectrum => 1e-4 + 3e-6 * momenta_count,
    };
    points as f64 * each_point
}

/// What the 1 ↔ 2 part of one vertex adds to them, if each point has masses of its own.
fn collinear_seconds(work: Work, Workload { points, momenta, .. }: Workload) -> f64 {
    let each_point = match work {
        Work::Points => 0.0,
        Work::Resummed => 5e-4 + 2e-7 * momenta as f64,
        Work::Fallback => 2e-5 * momenta as f64,
        Work::Integrated | Work::IntegratedFallback => 2e-3,
        Work::Relic | Work::Spectrum => 2e-2,
    };
    points as f64 * each_point
}

/// What one process with exact masses adds to them, if the masses leave it an exact rate.
fn exact_seconds(work: Work, Workload { points, momenta, .. }: Workload) -> f64 {
    let each_point = match work {
        Work::Points => 0.0,
        Work::Resummed => 5e-4 + 3e-5 * momenta as f64,
        Work::Fallback => 0.1 * momenta as f64,
        Work::Integrated => 3e-3,
        Work::IntegratedFallback => 6.0,
        Work::Relic | Work::Spectrum => 5e-3,
    };
    points as f64 * each_point
}

/// Each thread sets up its own rows of rates, at the cost of about so many plain points.
fn min_rows(work: Work, workload: Workload) -> usize {
    match work {
        _ if workload.is_costly => workload.sharing_history,
        Work::Points | Work::Resummed => 64,
        Work::Integrated => 16,
        Work::Relic | Work::Spectrum => 4,
        Work::Fallback | Work::IntegratedFallback => 1,
    }
}

impl Pass {
    /// `quantities` are all of this kind of work.
    pub fn new(plan: &Plan, work: Work, quantities: Vec<Quantity>) -> Self {
        Self::by_rule(TilingRule::Present, plan, work, quantities)
    }

    /// The checksum of each quantity of a tile, from its values.
    pub fn checksums(&self, values: &[Vec<f64>]) -> Vec<i64> {
        let kinds = self.quantities.iter().map(|quantity| quantity.kind());
        kinds.zip(values).map(|(kind, values)| checksum(kind, values)).collect()
    }

    fn by_rule(rule: TilingRule, plan: &Plan, work: Work, quantities: Vec<Quantity>) -> Self {
        let shape = plan.grid.shape();
        let shared_axes = match rule {
            TilingRule::Present if work.has_relics() => plan.axes_of_one_rate_history(),
            _ => Vec::new(),
        };
        let sharing_history =
            shared_axes.iter().map(|&axis| shape[axis]).product::<usize>().min(MAX_SHARING_HISTORY);
        let workload = Workload {
            points: plan.grid.points(),
            momenta: momenta(plan, work),
            variables: quantities.len(),
            is_costly: plan.is_costly(),
            sharing_history,
            has_exact_masses: plan.exact_processes() > 0,
        };
        let limits = match rule {
            TilingRule::First => first_rule(work, workload),
            TilingRule::Present => present_rule(work, workload),
        };
        let mut tiling = Tiling::along(&shared_axes, &shape, limits.points);
        if work.has_momenta() {
            tiling = tiling.with_momenta(workload.momenta, limits.momenta);
        }
        // A relic that is costly for another reason takes about as long as one with a vertex.
        let is_costly_relic = workload.is_costly && work.has_relics();
        let vertices = plan.choices.model.splittings.len().max(is_costly_relic.into());
        let seconds = seconds(work, workload)
            + vertices as f64 * collinear_seconds(work, workload)
            + plan.exact_processes() as f64 * exact_seconds(work, workload);
        Self { work, quantities, tiling, min_rows: min_rows(work, workload), seconds }
    }
}

impl Schedule {
    /// The schedule of a new scan.
    pub fn new(plan: &Plan) -> Self {
        let mut quantities = plan.quantities();
        let is_extra = |quantity: &Quantity| {
            matches!(quantity, Quantity::Coupling(_) | Quantity::MassSquared(_))
        };
        let extras = quantities.iter().copied().filter(is_extra).count();
        let results = quantities.iter().filter(|quantity| !quantity.describes_relic());
        let works = results.map(|quantity| quantity.work());
        let results: usize =
            works.filter(|&work| work != Work::Points).map(|work| momenta(plan, work)).sum();
        if extras > results && extras * plan.grid.points() > FEW_NUMBERS {
            quantities.retain(|quantity| !is_extra(quantity));
        }
        Self::by_rule(TilingRule::Present, plan, &quantities)
    }

    /// With the tiles of the first release.
    pub fn by_first_rule(plan: &Plan, quantities: &[Quantity]) -> Self {
        Self::by_rule(TilingRule::First, plan, quantities)
    }

    /// One pass for each kind of work, in the order of the first release.
    fn by_rule(rule: TilingRule, plan: &Plan, quantities: &[Quantity]) -> Self {
        let order = [
            Work::Points,
            Work::Resummed,
            Work::Integrated,
            Work::Relic,
            Work::Spectrum,
            Work::Fallback,
            Work::IntegratedFallback,
        ];
        let mut passes = Vec::new();
        for work in order {
            let own: Vec<Quantity> =
                quantities.iter().copied().filter(|quantity| quantity.work() == work).collect();
            if !own.is_empty() {
                passes.push(Pass::by_rule(rule, plan, work, own));
            }
        }
        Self { passes }
    }

    pub fn to_stored(&self, plan: &Plan) -> Vec<StoredPass> {
        let store = |pass: &Pass| StoredPass {
            variables: pass.quantities.iter().map(|&quantity| plan.name(quantity)).collect(),
            tile: pass.tiling.tile_shape(),
        };
        self.passes.iter().map(store).collect()
    }

    /// `None` if the plan cannot follow the stored schedule.
    pub fn from_stored(plan: &Plan, stored: &[StoredPass]) -> Option<Self> {
        let mut passes = Vec::new();
        for StoredPass { variables, tile } in stored {
            let stored_among = |mut all: Vec<Quantity>| {
                all.retain(|&quantity| variables.contains(&plan.name(quantity)));
                all
            };
            let mut quantities = stored_among(plan.quantities_with(Quantity::Status));
            if quantities.iter().any(|quantity| quantity.work() == Work::Relic) {
                quantities = stored_among(plan.quantities());
            }
            let work = quantities.first()?.work();
            if quantities.len() != variables.len() || quantities.iter().any(|q| q.work() != work) {
                return None;
            }
            let pass = Pass::new(plan, work, quantities);
            passes.push(Pass { tiling: pass.tiling.with_tile_shape(tile)?, ..pass });
        }
        Some(Self { passes })
    }

    pub fn tiles(&self) -> u64 {
        self.passes.iter().map(|pass| pass.tiling.count() as u64).sum()
    }

    /// Each pass, with how many of its tiles are among the first `tiles_done` of the scan.
    pub fn done(&self, tiles_done: u64) -> impl Iterator<Item = (&Pass, usize)> {
        let mut left = tiles_done as usize;
        self.passes.iter().map(move |pass| {
            let own = left.min(pass.tiling.count());
            left -= own;
            (pass, own)
        })
    }

    /// About the size of the first `tiles_done` tiles.
    pub fn bytes(&self, tiles_done: u64) -> u64 {
        let of_pass = |(pass, done): (&Pass, usize)| {
            let size: usize = pass.quantities.iter().map(|quantity| quantity.kind().size()).sum();
            (pass.tiling.values() * size) as f64 * done as f64 / pass.tiling.count() as f64
        };
        self.done(tiles_done).map(of_pass).sum::<f64>() as u64
    }

    /// The share of the work that the first `tiles_done` tiles make up.
    pub fn fraction(&self, tiles_done: u64) -> f64 {
        let spent = self
            .done(tiles_done)
            .map(|(pass, done)| pass.seconds * (done as f64 / pass.tiling.count() as f64));
        spent.sum::<f64>() / self.passes.iter().map(|pass| pass.seconds).sum::<f64>()
    }

    /// The tile with this number in the whole scan, and its pass.
    pub fn tile(&self, number: u64) -> (&Pass, Tile) {
        let found = self.done(number).find(|(pass, before)| *before < pass.tiling.count());
        let (pass, before) = found.expect("the scan has this tile");
        (pass, pass.tiling.tile(before))
    }

    /// What the scheduler needs to know of each pass.
    pub fn pass_tiles(&self) -> Vec<PassTiles> {
        let mut pass_tiles = Vec::new();
        let mut first = 0;
        for pass in &self.passes {
            let largest = pass.tiling.tile(0);
            let values = largest.values() * pass.quantities.len();
            let end = first + pass.tiling.count() as u64;
            pass_tiles.push(PassTiles {
                numbers: first..end,
                tile_bytes: (values * size_of::<f64>()) as u64,
                threads_per_tile: most_parts(pass, &largest),
                tile_seconds: pass.seconds / pass.tiling.count() as f64,
            });
            first = end;
        }
        pass_tiles
    }
}

/// The momenta that one row of rates takes: its tables should stay in the cache.
const ROW_WIDTH: usize = 256;

/// Up to this many momenta, a rank keeps the fallback's sums for each, and its threads share them.
pub const KEPT_CUBATURES: usize = 16;

pub fn part_width(pass: &Pass) -> usize {
    if pass.work == Work::Fallback { 1 } else { ROW_WIDTH }
}

/// The most threads that one tile keeps busy.
pub fn most_parts(pass: &Pass, tile: &Tile) -> usize {
    tile.points().div_ceil(pass.min_rows) * tile.columns.len().div_ceil(part_width(pass))
}
