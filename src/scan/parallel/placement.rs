//! How many threads each rank runs, and whether that suits the cores it has.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::remark::Remark;
use crate::scan::World;
use crate::store::host_name;

/// What one rank finds around it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Seat {
    host: String,
    /// The CPUs of its affinity mask.
    cpus: BTreeSet<usize>,
    /// The most threads that a CPU quota or `SLURM_CPUS_PER_TASK` allows.
    limit: usize,
    /// The CPUs that the job has on this host, if that is known.
    allocated: Option<usize>,
    requested: Option<usize>,
}

/// Reads a list such as `0-3,8`.
fn cpu_list(text: &str) -> Option<BTreeSet<usize>> {
    let ranges = text.trim().split(',').map(|part| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.parse::<usize>().ok()?..=last.parse().ok()?)
    });
    Some(ranges.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
}

impl Seat {
    fn here(requested: Option<usize>, is_launched: bool) -> Self {
        let read = |path: &str| std::fs::read_to_string(path).ok();
        let slurm =
            |name: &str| std::env::var(name).ok()?.parse::<usize>().ok().filter(|count| *count > 0);
        let available = std::thread::available_parallelism().map_or(1, usize::from);
        let status = read("/proc/self/status").unwrap_or_default();
        let mask =
            status.lines().find_map(|line| cpu_list(line.strip_prefix("Cpus_allowed_list:")?));
        let cpus = mask.unwrap_or_else(|| (0..available).collect());
        let online = || Some(cpu_list(&read("/sys/devices/system/cpu/online")?)?.len());
        // Outside Slurm, a launcher that binds ranks hides the rest of the machine from them.
        let allocated = slurm("SLURM_CPUS_ON_NODE").or_else(|| is_launched.then(online).flatten());
        Self {
            host: host_name(),
            cpus,
            limit: available.min(slurm("SLURM_CPUS_PER_TASK").unwrap_or(available)),
            allocated,
            requested,
        }
    }
}

pub struct Placement {
    /// By rank.
    seats: Vec<Seat>,
}

/// A log names this many hosts.
const NAMED_HOSTS: usize = 4;

fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

impl Placement {
    pub fn gather(world: &World, requested: Option<usize>, is_launched: bool) -> Self {
        Self { seats: world.gather(&Seat::here(requested, is_launched)) }
    }

    /// Ranks that may run on the same CPUs divide them.
    pub fn threads(&self, rank: usize) -> usize {
        let seat = &self.seats[rank];
        let shares_cpus =
            |other: &&Seat| other.host == seat.host && !other.cpus.is_disjoint(&seat.cpus);
        let sharing = self.seats.iter().filter(shares_cpus).count();
        seat.requested.unwrap_or((seat.cpus.len() / sharing).clamp(1, seat.limit))
    }

    /// By rank.
    pub fn all_threads(&self) -> Vec<usize> {
        (0..self.seats.len()).map(|rank| self.threads(rank)).collect()
    }

    /// The ranks on each host.
    fn hosts(&self) -> BTreeMap<&str, Vec<usize>> {
        let mut hosts: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (rank, seat) in self.seats.iter().enumerate() {
            hosts.entry(&seat.host).or_default().push(rank);
        }
        hosts
    }

    /// The first host that is oversubscribed, and the first with idle cores.
    fn warnings(&self) -> Vec<String> {
        let mut crowded = None;
        let mut idle = None;
        for (host, ranks) in self.hosts() {
            let threads: usize = ranks.iter().map(|&rank| self.threads(rank)).sum();
            let usable = ranks.iter().flat_map(|&rank| &self.seats[rank].cpus).unique().count();
            let first = &self.seats[ranks[0]];
            let own = first.allocated.unwrap_or(first.limit);
            if threads > usable {
                crowded.get_or_insert(format!(
                    "cores are oversubscribed on {host}: {threads} threads share {usable}; use fewer ranks or \
                     threads, or widen the binding (mpirun --bind-to none)"
                ));
            } else if threads < own {
                idle.get_or_insert(format!(
                    "cores are idle on {host}: the job uses {threads} of {own}; use more ranks or threads, or \
                     widen the binding (mpirun --bind-to none, srun --cpus-per-task)"
                ));
            }
        }
        crowded.into_iter().chain(idle).collect()
    }

    pub fn remarks(&self) -> Vec<Remark> {
        let hosts = self.hosts();
        let more = (hosts.len() > NAMED_HOSTS).then_some(&"...");
        let names = hosts.keys().take(NAMED_HOSTS).chain(more).join(", ");
        let threads = BTreeSet::from_iter(self.all_threads());
        let summary = Remark::note(format!(
            "{} on {} ({names}), {} per rank",
            counted(self.seats.len(), "rank"),
            counted(hosts.len(), "host"),
            threads.into_iter().map(|threads| counted(threads, "thread")).join(" or ")
        ));
        std::iter::once(summary).chain(self.warnings().into_iter().map(Remark::warning)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn placement(masks: &[&str], limit: usize, requested: Option<usize>) -> Placement {
        let seat = |mask: &&str| Seat {
            cpus: cpu_list(mask).unwrap(),
            limit,
            allocated: Some(8),
            requested,
            ..Seat::default()
        };
        Placement { seats: masks.iter().map(seat).collect() }
    }

    #[test]
    fn threads_fill_the_cores_that_a_rank_has_to_itself() {
        for masks in [["0-7", "0-7"], ["0-2,7", "3-6"]] {
            let placement = placement(&masks, 8, None);
            assert_eq!((placement.threads(0), placement.threads(1)), (4, 4));
            assert_eq!(placement.warnings(), Vec::<String>::new());
        }
        assert_eq!(placement(&["0-7"], 3, None).threads(0), 3);
    }

    #[test]
    fn a_poor_binding_is_pointed_out() {
        assert!(placement(&["0", "1"], 8, None).warnings()[0].contains("uses 2 of 8"));
        assert!(placement(&["0", "1"], 8, Some(4)).warnings()[0].contains("8 threads share 2"));
    }
}
