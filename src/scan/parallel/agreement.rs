//! What the ranks establish before any work: that they have one command, and see one file.
//!
//! Each check gives the same result on every rank, so that all can end in order.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::scan::World;
use crate::store::{Extents, RawFile, host_name, open_for_writing};

/// A network file system can take a moment to show a new file on other hosts.
const ATTEMPTS: u32 = 10;
const PAUSE: Duration = Duration::from_millis(300);

/// The text that one rank contributes to a check. Every release must be able to read it.
#[derive(Serialize, Deserialize)]
struct RankMessage {
    host: String,
    text: String,
}

fn exchange(world: &World, text: String) -> Vec<RankMessage> {
    world.gather(&RankMessage { host: host_name(), text })
}

/// `command` holds all that must be the same on every rank. Returns the host of each rank.
pub fn same_command(world: &World, command: &str) -> Result<Vec<String>> {
    let program = concat!(env!("CARGO_PKG_VERSION"), ", commit ", env!("THERMSCAN_COMMIT"));
    let all = exchange(world, format!("{command} (thermscan {program})"));
    let Some(rank) = all.iter().position(|other| other.text != all[0].text) else {
        return Ok(all.into_iter().map(|message| message.host).collect());
    };
    let show = |rank: usize| format!("rank {rank} on {}: {}", all[rank].host, all[rank].text);
    Err(Error::input(format!(
        "the ranks were started with different arguments or programs\n  {}\n  {}",
        show(0),
        show(rank)
    ))
    .help(
        "ranks share one scan, and need one command; to run a scan of its own in each task, add \
         --single-process",
    ))
}

/// Opens the file that rank 0 has marked with the number `job`, on every other rank.
pub fn same_file(
    world: &World,
    path: &Path,
    extents: &Extents,
    job: i64,
) -> Result<Option<RawFile>> {
    let what = format!("the file {} that rank 0 has", path.display());
    open_on_all(world, &what, || {
        let file = open_for_writing(path).map_err(|cause| format!("cannot open it: {cause}"))?;
        let file = RawFile::new(file, path, extents.clone());
        file.release_cache();
        match file.job() {
            Ok(seen) if seen == job => Ok(file),
            _ => Err("it has another file of that name".to_owned()),
        }
    })
}

/// For a dry run: all ranks can write to a file that rank 0 has made beside the output.
pub fn same_folder(world: &World, trial_file: &Path) -> Result<()> {
    let folder = trial_file.parent().unwrap_or(trial_file);
    let what = format!("the folder {} that rank 0 has", folder.display());
    let open = || {
        open_for_writing(trial_file)
            .map_err(|cause| format!("cannot open a new file in it: {cause}"))
    };
    open_on_all(world, &what, open).map(drop)
}

/// Calls `open` on every rank but 0. Its error is the cause, in words.
fn open_on_all<T>(
    world: &World,
    what: &str,
    open: impl Fn() -> Result<T, String>,
) -> Result<Option<T>> {
    let with_retries = || {
        for _ in 1..ATTEMPTS {
            if let Ok(opened) = open() {
                return Ok(opened);
            }
            std::thread::sleep(PAUSE);
        }
        open()
    };
    let opened = (!world.is_root()).then(with_retries).transpose();
    let all = exchange(world, opened.as_ref().err().cloned().unwrap_or_default());
    let failed: Vec<usize> = (0..world.size).filter(|&rank| !all[rank].text.is_empty()).collect();
    let Some(&rank) = failed.first() else { return Ok(opened.unwrap_or_default()) };
    Err(Error::input(format!(
        "{} of {} ranks do not see {what} on host {}\n  rank {rank} on host {}: {}",
        failed.len(),
        world.size,
        all[0].host,
        all[rank].host,
        all[rank].text
    ))
    .help("choose an output in a folder that all hosts share, or let rank 0 write: --io rank0"))
}
