//! The steps of one rank, from the agreement on a command to the finished file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rayon::ThreadPool;
use serde::{Deserialize, Serialize};

use super::agreement;
use super::leader::Leader;
use super::placement::Placement;
use super::rank_worker::RankWorker;
use super::sink::Sink;
use super::tile_queue::TileQueue;
use super::watchdog::Watchdog;
use crate::error::{Error, ErrorKind, Result};
use crate::scan::estimate::Forecast;
use crate::scan::plan::Plan;
use crate::scan::prepare::{OutputState, Preparation, PreparedOutput};
use crate::scan::schedule::passes::Schedule;
use crate::scan::verification::TileIndex;
use crate::scan::worker::Worker;
use crate::scan::{Existing, Io, Observer, Options, World, checks, estimate, file, resume};
use crate::store::{Claim, Extents, Output, Progress, RawFile, TrialFile, host_name};

/// Why a rank ends without a finished scan.
pub enum Halt {
    /// All ranks know, and the user has been told.
    Together(ErrorKind),
    /// Only this rank knows.
    Alone(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Alone(error)
    }
}

/// What rank 0 broadcasts, so that no other rank reads any input.
#[derive(Serialize, Deserialize)]
struct JobSetup {
    plan: Plan,
    schedule: Schedule,
    progress: Progress,
    /// The partial file: its path, which need not be UTF-8, its extents, and the job number in it.
    path: OsString,
    extents: Extents,
    job: i64,
}

/// The lock and the open file, which rank 0 alone holds until the file has its final name.
struct OwnedOutput {
    claim: Claim,
    file: RawFile,
}

/// The result of the preparation on rank 0.
enum PreparationResult {
    Work(Box<JobSetup>, Box<OwnedOutput>),
    /// A dry run, with a file that the other ranks must see.
    TryFolder(ScanOutcome, TrialFile),
    Done(ScanOutcome),
}

/// The part of [`PreparationResult`] that rank 0 broadcasts to the other ranks.
#[derive(Serialize, Deserialize)]
enum NextStep {
    Work(Box<JobSetup>),
    TryFolder(OsString),
    Done,
    Halt(ErrorKind),
}

pub struct Job<'a> {
    pub world: &'a World,
    pub options: &'a Options,
    pub watchdog: &'a Watchdog<'a>,
    pub is_launched: bool,
}

impl Job<'_> {
    pub fn run(&self, observer: &mut dyn Observer) -> Result<ScanOutcome, Halt> {
        let world = self.world;
        if world.is_root() && world.size > 1 && !world.allows_threads {
            observer.warning(
                "this MPI library lacks MPI_THREAD_MULTIPLE, so a lost host is noticed only during a \
                 write, and is not named",
            );
        }
        let placement = Placement::gather(world, self.options.threads, self.is_launched);
        let threads = placement.threads(world.rank);
        tracing::debug!("{threads} thread(s) on host {}", host_name());
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
                Error::failure(format!("cannot start threads: {cause}")).help("lower --threads")
            })?;
        let mut outcome = ScanOutcome::Elsewhere;
        let mut owned_output = None;
        let mut trial_file = None;
        let own_step =
            world.is_root().then(|| match self.prepare_on_rank_0(&pool, &placement, observer) {
                Ok(PreparationResult::Work(setup, own)) => {
                    outcome = ScanOutcome::Written(own.claim.output.path.clone());
                    owned_output = Some(*own);
                    NextStep::Work(setup)
                }
                Ok(PreparationResult::TryFolder(result, file)) => {
                    outcome = result;
                    NextStep::TryFolder(trial_file.insert(file).path.clone().into())
                }
                Ok(PreparationResult::Done(result)) => {
                    outcome = result;
                    NextStep::Done
                }
                Err(error) => {
                    observer.error(&error);
                    NextStep::Halt(error.kind())
                }
            });
        match self.broadcast(own_step) {
            NextStep::Work(setup) => {
                self.work(&setup, owned_output, &pool, &placement, observer)?
            }
            NextStep::TryFolder(path) => agreement::same_folder(world, Path::new(&path))
                .map_err(|error| self.halt_together(&error, observer))?,
            NextStep::Done => {}
            NextStep::Halt(kind) => return Err(Halt::Together(kind)),
        }
        Ok(outcome)
    }

    /// For an error that every rank has.
    fn halt_together(&self, error: &Error, observer: &mut dyn Observer) -> Halt {
        if self.world.is_root() {
            observer.error(error);
        }
        Halt::Together(error.kind())
    }

    /// What rank 0 does first: it reads and checks the input, and prepares the file.
    fn prepare_on_rank_0(
        &self,
        pool: &ThreadPool,
        placement: &Placement,
        observer: &mut dyn Observer,
    ) -> Result<PreparationResult> {
        let Options { scan, text, output, .. } = self.options;
        let read = |kinematics| file::read(scan, text.as_deref(), output.as_deref(), kinematics);
        let mut scan = read(None)?;
        if self.options.existing == Existing::Resume
            && let Some(earlier) = resume::other_kinematics(&scan)
        {
            scan = read(Some(earlier)).unwrap_or(scan);
        }
        let schedule = Schedule::new(&scan.plan);
        checks::check_names(&scan.plan, &schedule)?;
        checks::check_computable(&scan.plan)?;
        let output = Output::new(&scan.output)?;
        let prepared = {
            let worker = Worker::new(&scan.plan, pool, self.watchdog);
            let existing = self.options.existing;
            let preparation =
                Preparation { scan: &scan, output: &output, existing, worker: &worker };
            if self.options.dry_run {
                let will_write = check_dry_run(&preparation, &schedule, observer)?;
                observer.remarks(placement.remarks());
                let forecast = estimate::forecast(
                    &scan,
                    &schedule,
                    &worker,
                    &placement.all_threads(),
                    self.options.io,
                );
                let outcome = ScanOutcome::Forecast(forecast);
                return Ok(match self.options.io {
                    Io::Collective if will_write && self.world.size > 1 => {
                        PreparationResult::TryFolder(outcome, output.trial_file()?)
                    }
                    _ => PreparationResult::Done(outcome),
                });
            }
            let prepare = || preparation.run(schedule, observer);
            self.watchdog.guard_start("prepare the output", prepare)?
        };
        let Some(PreparedOutput { claim, file, schedule, progress }) = prepared else {
            return Ok(PreparationResult::Done(ScanOutcome::FinishedBefore(output.path)));
        };
        observer.remarks(checks::remarks(&scan, &schedule));
        observer.remarks(placement.remarks());
        let setup = JobSetup {
            plan: scan.plan,
            schedule,
            progress,
            path: file.path.clone().into(),
            extents: file.extents.clone(),
            job: claim.job(),
        };
        Ok(PreparationResult::Work(Box::new(setup), Box::new(OwnedOutput { claim, file })))
    }

    /// Long lists are broadcast as raw numbers, apart from the JSON, so that no rank holds a second
    /// copy.
    fn broadcast(&self, mut own: Option<NextStep>) -> NextStep {
        let mut lists = Vec::new();
        if let Some(NextStep::Work(setup)) = &mut own {
            lists.extend(setup.plan.lists().map(std::mem::take));
        }
        let mut lists = lists.into_iter();
        let mut next = self.world.broadcast(own);
        if let NextStep::Work(setup) = &mut next {
            for list in setup.plan.lists() {
                *list = lists.next().unwrap_or_default();
                self.world.broadcast_list(list);
            }
        }
        next
    }

    /// The file of a rank other than 0, if it is to write.
    fn open_elsewhere(
        &self,
        setup: &JobSetup,
        own: Option<&OwnedOutput>,
    ) -> Result<Option<RawFile>> {
        if self.options.io == Io::Rank0 {
            return Ok(None);
        }
        let path = Path::new(&setup.path);
        let open = || agreement::same_file(self.world, path, &setup.extents, setup.job);
        self.watchdog.guard_start("open the output", open).inspect_err(|_| {
            // A file without values would only be in the way. The error to report is the first.
            if let Some(own) = own.filter(|_| setup.progress.tiles_done == 0) {
                let _ = own.claim.discard(&own.file);
            }
        })
    }

    fn work(
        &self,
        setup: &JobSetup,
        owned_output: Option<OwnedOutput>,
        pool: &ThreadPool,
        placement: &Placement,
        observer: &mut dyn Observer,
    ) -> Result<(), Halt> {
        let world = self.world;
        let opened = self
            .open_elsewhere(setup, owned_output.as_ref())
            .map_err(|error| self.halt_together(&error, observer))?;
        let (claim, file) = owned_output.map(|own| (own.claim, own.file)).unzip();
        let mut sink =
            Sink::open(world, self.watchdog, file.or(opened), self.options.io, observer)?;
        let schedule = &setup.schedule;
        let index = &TileIndex::of_schedule(&setup.plan, schedule);
        let worker = &Worker::new(&setup.plan, pool, self.watchdog);
        self.watchdog.state().is_working = true;
        let is_complete = pool.in_place_scope_fifo(|scope| {
            let queue = TileQueue::new(scope, worker, schedule);
            let mut this_rank =
                RankWorker { world, schedule, index, worker, queue, sink: &mut sink };
            let Some(claim) = &claim else { return this_rank.follow() };
            Leader::new(this_rank, observer, claim, placement.all_threads(), setup.progress).run()
        })?;
        drop(claim);
        // A launcher may kill all ranks when the first one exits, so rank 0 must have finished.
        world.barrier();
        if is_complete { Ok(()) } else { Err(Halt::Together(ErrorKind::Stopped)) }
    }
}

/// The checks of a dry run. Files that are in the way may be gone by the time the job starts.
/// Returns whether the scan has anything to write.
fn check_dry_run(
    preparation: &Preparation<'_>,
    schedule: &Schedule,
    observer: &mut dyn Observer,
) -> Result<bool> {
    let inspected = preparation.inspect_output();
    let will_write = !matches!(inspected, Ok(OutputState::Finished(_)));
    if will_write {
        preparation.output.check_path()?;
    }
    let state = inspected.unwrap_or_else(|error| {
        observer.warning(&format!("the scan itself would be refused: {error}"));
        OutputState::Fresh
    });
    preparation.check_disk_space(&state, schedule)?;
    observer.remarks(checks::remarks(preparation.scan, schedule));
    Ok(will_write)
}

/// The result of a scan that has ended without an error.
pub enum ScanOutcome {
    Written(PathBuf),
    /// `--resume` has found this file complete.
    FinishedBefore(PathBuf),
    Forecast(Forecast),
    /// This is not rank 0, which has the result.
    Elsewhere,
}
