//! How many threads each rank runs, and whether that suits the cores it has.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::remark::Remark;
use crate::scan::World;
use crate::store::host_name;

/// The host of one rank, and the CPUs that it may use.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct RankResources {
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

impl RankResources {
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
    resources: Vec<RankResources>,
}

/// The most hosts that the log names.
const NAMED_HOSTS: usize = 4;

fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

impl Placement {
    pub fn gather(world: &World, requested: Option<usize>, is_launched: bool) -> Self {
        Self { resources: world.gather(&RankResources::here(requested, is_launched)) }
    }

    /// The thread count of a rank. Ranks that may run on the same CPUs divide them.
    pub fn threads(&self, rank: usize) -> usize {
        let own_resources = &self.resources[rank];
        let shares_cpus = |other: &&RankResources| {
            other.host == own_resources.host && !other.cpus.is_disjoint(&own_resources.cpus)
        };
        let sharing = self.resources.iter().filter(shares_cpus).count();
        own_resources
            .requested
            .unwrap_or((own_resources.cpus.len() / sharing).clamp(1, own_resources.limit))
    }

    /// By rank.
    pub fn all_threads(&self) -> Vec<usize> {
        (0..self.resources.len()).map(|rank| self.threads(rank)).collect()
    }

    /// The ranks on each host.
    fn hosts(&self) -> BTreeMap<&str, Vec<usize>> {
        let mut hosts: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (rank, own_resources) in self.resources.iter().enumerate() {
            hosts.entry(&own_resources.host).or_default().push(rank);
        }
        hosts
    }

    /// The first host that is oversubscribed, and the first with idle cores.
    fn warnings(&self) -> Vec<String> {
        let mut oversubscribed = None;
        let mut idle = None;
        for (host, ranks) in self.hosts() {
            let threads: usize = ranks.iter().map(|&rank| self.threads(rank)).sum();
            let usable = ranks.iter().flat_map(|&rank| &self.resources[rank].cpus).unique().count();
            let first = &self.resources[ranks[0]];
            let own = first.allocated.unwrap_or(first.limit);
            if threads > usable {
                oversubscribed.get_or_insert(format!(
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
        oversubscribed.into_iter().chain(idle).collect()
    }

    pub fn remarks(&self) -> Vec<Remark> {
        let hosts = self.hosts();
        let more = (hosts.len() > NAMED_HOSTS).then_some(&"...");
        let names = hosts.keys().take(NAMED_HOSTS).chain(more).join(", ");
        let threads = BTreeSet::from_iter(self.all_threads());
        let summary = Remark::note(format!(
            "{} on {} ({names}), {} per rank",
            counted(self.resources.len(), "rank"),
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
        let own_resources = |mask: &&str| RankResources {
            cpus: cpu_list(mask).unwrap(),
            limit,
            allocated: Some(8),
            requested,
            ..RankResources::default()
        };
        Placement { resources: masks.iter().map(own_resources).collect() }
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
