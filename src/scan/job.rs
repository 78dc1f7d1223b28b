//! The steps of one rank, from the agreement on a command to the finished file.

use std::ffi::OsString;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use rayon::ThreadPool;
use serde::{Deserialize, Serialize};

use super::compute::Worker;
use super::file::Scan;
use super::placement::Placement;
use super::plan::Plan;
use super::prepare::{Preparation, Prepared, Situation};
use super::rounds::Rounds;
use super::schedule::Schedule;
use super::sink::Sink;
use super::{Io, Options, Reporter, World, agreement, checks, estimate, file};
use crate::error::{Error, ErrorKind, Result};
use crate::store::{Claim, Extents, Output, Progress, RawFile};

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
struct Orders {
    plan: Plan,
    schedule: Schedule,
    progress: Progress,
    /// The partial file: its path, which need not be UTF-8, its extents, and the number in it.
    path: OsString,
    extents: Extents,
    job: i64,
}

/// What rank 0 alone holds, until the file has its final name.
struct Ownership {
    claim: Claim,
    file: RawFile,
}

pub struct Job<'a> {
    pub world: &'a World,
    pub options: &'a Options,
    pub stop: &'a AtomicBool,
    pub is_launched: bool,
}

impl Job<'_> {
    pub fn run(&self, reporter: &mut dyn Reporter) -> Result<(), Halt> {
        let world = self.world;
        agreement::same_command(world, &self.options.shared())
            .map_err(|error| self.halt_together(&error, reporter))?;
        let placement = Placement::gather(world, self.options.threads, self.is_launched);
        let threads = placement.threads(world.rank);
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
                Error::failure(format!("cannot start threads: {cause}")).help("lower --threads")
            })?;
        let mut ownership = None;
        let orders = world.is_root().then(|| match self.lead(&pool, &placement, reporter) {
            Ok(work) => Ok(work.map(|(orders, own)| {
                ownership = Some(own);
                orders
            })),
            Err(error) => {
                reporter.error(&error);
                Err(error.kind())
            }
        });
        match self.broadcast(orders).map_err(Halt::Together)? {
            Some(orders) => self.work(&orders, ownership, &pool, reporter),
            None => Ok(()),
        }
    }

    /// For an error that every rank has.
    fn halt_together(&self, error: &Error, reporter: &mut dyn Reporter) -> Halt {
        if self.world.is_root() {
            reporter.error(error);
        }
        Halt::Together(error.kind())
    }

    /// What rank 0 does first. `None` if that leaves no work.
    fn lead(
        &self,
        pool: &ThreadPool,
        placement: &Placement,
        reporter: &mut dyn Reporter,
    ) -> Result<Option<(Orders, Ownership)>> {
        let scan = file::read(&self.options.scan, self.options.output.as_deref())?;
        let schedule = Schedule::new(&scan.plan);
        checks::check_names(&scan.plan, &schedule)?;
        checks::check_computable(&scan.plan)?;
        let Some(prepared) = self.prepare(&scan, schedule, pool, placement, reporter)? else {
            return Ok(None);
        };
        let Prepared { claim, file, schedule, progress } = prepared;
        checks::describe(&scan, &schedule, reporter);
        placement.report(reporter);
        let path = file.path.clone().into();
        let extents = file.extents.clone();
        let orders =
            Orders { plan: scan.plan, schedule, progress, path, extents, job: claim.job() };
        Ok(Some((orders, Ownership { claim, file })))
    }

    /// `None` after a dry run, and for a scan that is finished already.
    fn prepare(
        &self,
        scan: &Scan,
        schedule: Schedule,
        pool: &ThreadPool,
        placement: &Placement,
        reporter: &mut dyn Reporter,
    ) -> Result<Option<Prepared>> {
        let output = Output::new(&scan.output)?;
        let worker = Worker::new(&scan.plan, pool, self.stop);
        let existing = self.options.existing;
        let preparation = Preparation { scan, output: &output, existing, worker: &worker };
        if self.options.dry_run {
            rehearse(&preparation, &schedule, reporter)?;
            placement.report(reporter);
            reporter.forecast(&estimate::forecast(scan, &schedule, &worker, self));
            return Ok(None);
        }
        let prepared = preparation.run(schedule, reporter)?;
        if prepared.is_none() {
            reporter.info(&format!("{} is finished already", output.path.display()));
        }
        Ok(prepared)
    }

    /// Long lists travel as they are, beside the rest, so that no rank holds a second copy.
    fn broadcast(
        &self,
        mut own: Option<Result<Option<Orders>, ErrorKind>>,
    ) -> Result<Option<Orders>, ErrorKind> {
        let mut lists = match &mut own {
            Some(Ok(Some(orders))) => orders.plan.lists().map(std::mem::take).collect(),
            _ => Vec::new(),
        }
        .into_iter();
        let Some(mut orders) = self.world.broadcast(own)? else { return Ok(None) };
        for list in orders.plan.lists() {
            *list = lists.next().unwrap_or_default();
            self.world.broadcast_list(list);
        }
        Ok(Some(orders))
    }

    /// The file of a rank other than 0, if it is to write.
    fn open_elsewhere(&self, orders: &Orders, own: Option<&Ownership>) -> Result<Option<RawFile>> {
        if self.options.io == Io::Rank0 {
            return Ok(None);
        }
        let path = Path::new(&orders.path);
        agreement::same_file(self.world, path, &orders.extents, orders.job).inspect_err(|_| {
            // A file without values would only be in the way. The error to report is the first.
            if let Some(own) = own.filter(|_| orders.progress.tiles_done == 0) {
                let _ = own.claim.discard(&own.file);
            }
        })
    }

    fn work(
        &self,
        orders: &Orders,
        ownership: Option<Ownership>,
        pool: &ThreadPool,
        reporter: &mut dyn Reporter,
    ) -> Result<(), Halt> {
        let world = self.world;
        let opened = self
            .open_elsewhere(orders, ownership.as_ref())
            .map_err(|error| self.halt_together(&error, reporter))?;
        let (claim, file) = ownership.map(|own| (own.claim, own.file)).unzip();
        let mut sink = Sink::open(world, file.or(opened), self.options, reporter)?;
        let mut rounds = Rounds {
            world,
            schedule: &orders.schedule,
            worker: &Worker::new(&orders.plan, pool, self.stop),
            sink: &mut sink,
            claim: claim.as_ref(),
        };
        let progress = rounds.run(orders.progress, reporter)?;
        sink.close(reporter)?;
        if let Some((claim, file)) = claim.zip(sink.file.as_mut()) {
            conclude(&claim, file, progress, reporter)?;
        }
        // A launcher may kill all ranks when the first one exits, so rank 0 must have finished.
        world.barrier();
        if progress.is_complete() { Ok(()) } else { Err(Halt::Together(ErrorKind::Stopped)) }
    }
}

/// The checks of a dry run. Files that are in the way may be gone by the time the job starts.
fn rehearse(
    preparation: &Preparation<'_>,
    schedule: &Schedule,
    reporter: &mut dyn Reporter,
) -> Result<()> {
    let surveyed = preparation.survey();
    if !matches!(surveyed, Ok(Situation::Finished)) {
        preparation.output.check_place()?;
    }
    let situation = surveyed.unwrap_or_else(|error| {
        reporter.warning(&format!("the scan itself would be refused: {error}"));
        Situation::Fresh
    });
    preparation.check_room(&situation, schedule)?;
    checks::describe(preparation.scan, schedule, reporter);
    Ok(())
}

fn conclude(
    claim: &Claim,
    file: &mut RawFile,
    progress: Progress,
    reporter: &mut dyn Reporter,
) -> Result<()> {
    if progress.is_complete() {
        claim.publish(file)?;
        reporter.finished(&claim.output.path, progress.tally);
    } else {
        claim.release(file)?;
        reporter.info(&format!(
            "stopped by a signal, with {} of {} tiles safe in {}; --resume continues",
            progress.tiles_done,
            progress.tiles,
            file.path.display()
        ));
    }
    Ok(())
}
