//! How large the tiles of each kind of work are.
//!
//! Tiles take under a second and a few megabytes, and are smaller in a small scan so that ranks
//! can share it. They do not depend on the ranks, so any count of them can resume.
//!
//! A file records its tiles, except for one of the first release, whose tiles follow from
//! [`first_rule`]. So that rule must stay as it is.

use crate::scan::quantity::Work;

/// The size of the work of one pass.
#[derive(Clone, Copy)]
pub struct Workload {
    pub points: usize,
    /// 1 for work that has no momenta.
    pub momenta: usize,
    pub variables: usize,
    /// Whether a point solves equations of its own, at up to a thousand times the cost.
    pub is_costly: bool,
    /// So many points share that cost.
    pub sharing_history: usize,
    /// Whether each momentum of a rate can need integrals of its own.
    pub has_exact_masses: bool,
}

#[derive(Clone, Copy)]
pub enum TilingRule {
    /// That of the first release.
    First,
    Present,
}

/// The most points and momenta in a tile.
#[derive(Debug, PartialEq, Eq)]
pub struct TileLimits {
    pub points: usize,
    pub momenta: usize,
}

/// A scan that is not too small for it has this many tiles in each pass, or more.
const MIN_TILES: usize = 32;

/// The most values of a tile in all its variables. A rank holds three tiles. Smaller ones would
/// need more rounds, in each of which the ranks wait for each other.
const MAX_VALUES: usize = 1 << 21;

/// So many rates with exact masses take about a second.
const MAX_EXACT_RATES: usize = 1 << 12;

pub fn first_rule(work: Work, workload: Workload) -> TileLimits {
    let Workload { points, momenta, variables, .. } = workload;
    let share = |total: usize, fewest, most| (total / MIN_TILES).clamp(fewest, most);
    match work {
        Work::Points => {
            TileLimits { points: share(points, 256, (1 << 20) / variables), momenta: 1 }
        }
        Work::Resummed => {
            let values = share(points * momenta, 1024, 1 << 20);
            TileLimits { points: (values / momenta).max(1), momenta: values }
        }
        // A rank keeps the cubatures of so few momenta from tile to tile.
        Work::Fallback if momenta <= 16 => {
            TileLimits { points: share(points, 256, (1 << 14) / momenta.min(4)), momenta: 4 }
        }
        // Each tile starts the cubature of its momenta anew, which costs as much as 200 points.
        Work::Fallback => {
            let most = 64 / points.min(1024).div_ceil(256);
            TileLimits { points: 1024, momenta: share(momenta / 3, 4, most) }
        }
        Work::Integrated => TileLimits { points: share(points, 64, 1 << 16), momenta: 1 },
        Work::IntegratedFallback => TileLimits { points: share(points, 4, 256), momenta: 1 },
        Work::Relic => TileLimits { points: share(points, 8, 1024), momenta: 1 },
        Work::Spectrum => TileLimits { points: share(points, 4, 512), momenta: 256 },
    }
}

/// The rule for a new scan.
pub fn present_rule(work: Work, workload: Workload) -> TileLimits {
    let Workload { points, momenta, variables, is_costly, sharing_history, has_exact_masses } =
        workload;
    let mut first = first_rule(work, workload);
    match work {
        Work::Resummed if has_exact_masses => {
            first =
                TileLimits { points: (MAX_EXACT_RATES / momenta).max(1), momenta: MAX_EXACT_RATES };
        }
        Work::Fallback | Work::IntegratedFallback if has_exact_masses => {
            first = TileLimits { points: 2, momenta: 1 }
        }
        _ => {}
    }
    let share = |tiles: usize, most| (points / sharing_history / tiles).clamp(1, most);
    let points = match work {
        _ if !is_costly => first.points,
        Work::Points => first.points,
        Work::Resummed => share(MIN_TILES, 512).min(first.points),
        Work::Fallback | Work::Integrated | Work::IntegratedFallback => {
            share(MIN_TILES, 128).min(first.points)
        }
        // Relics differ most in cost, and finer tiles let the ranks end closer together.
        Work::Relic | Work::Spectrum => share(4 * MIN_TILES, 16) * sharing_history,
    };
    let most_values = (MAX_VALUES / variables).max(1);
    let momenta = momenta.min(first.momenta).min(most_values);
    TileLimits { points: points.min(most_values / momenta), momenta }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Regression values. A stopped scan of the first release cannot be read without them.
    #[test]
    fn the_first_rule_never_changes() {
        let sizes = [(3, 2), (3000, 16), (700, 9000), (100_000_000, 200)];
        for (work, expected) in [
            (Work::Points, [(256, 1), (256, 1), (256, 1), (262_144, 1)]),
            (Work::Resummed, [(512, 1024), (93, 1500), (21, 196_875), (5242, 1 << 20)]),
            (Work::Fallback, [(256, 4), (256, 4), (1024, 21), (1024, 4)]),
            (Work::Integrated, [(64, 1), (93, 1), (64, 1), (65_536, 1)]),
            (Work::IntegratedFallback, [(4, 1), (93, 1), (21, 1), (256, 1)]),
            (Work::Relic, [(8, 1), (93, 1), (21, 1), (1024, 1)]),
            (Work::Spectrum, [(4, 256), (93, 256), (21, 256), (512, 256)]),
        ] {
            let limits = sizes.map(|(points, momenta)| {
                let limits = first_rule(
                    work,
                    Workload {
                        points,
                        momenta,
                        variables: 4,
                        is_costly: false,
                        sharing_history: 1,
                        has_exact_masses: false,
                    },
                );
                (limits.points, limits.momenta)
            });
            assert_eq!(limits, expected, "{work:?}");
        }
    }
}
