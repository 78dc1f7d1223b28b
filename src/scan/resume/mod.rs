//! Opens a file that this or an earlier release has written.

mod accuracy;
mod carry_over;
mod first_release;
mod identity;
mod spot_check;

use std::path::Path;

pub use self::carry_over::carry_over;
use super::file::Scan;
use super::plan::METHOD_VERSION;
use super::provenance::Release;
use super::schedule::passes::{Schedule, StoredPass};
use super::verification::{TileIndex, damaged_tiles};
use super::worker::Worker;
use crate::error::{Error, Result};
use crate::front_end::{Control, FrontEnd};
use crate::model::Kinematics;
use crate::store::{Output, Reader};

/// A file that holds the very scan that is asked for, whole or in part.
pub struct EarlierFile {
    pub file: Reader,
    pub schedule: Schedule,
    /// Those that have worked on it, the latest last.
    pub programs: Vec<Release>,
    /// `None` if it has no checksums, so that a lost write can have left zeros unseen.
    pub checksums: Option<TileIndex>,
}

/// A remedy for a file that cannot be resumed: the one given, or else a new start.
fn remedy(first: &'static str) -> impl Fn(FrontEnd) -> String {
    move |front_end| {
        let [output, overwrite] =
            [Control::Output, Control::Overwrite].map(|one| front_end.spell(one));
        format!("{first}, choose another output with {output}, or start again with {overwrite}")
    }
}

impl EarlierFile {
    /// Refuses a file of another scan, and one whose values `worker` does not reproduce.
    pub fn open(path: &Path, scan: &Scan, worker: &Worker<'_>) -> Result<Self> {
        let file = Reader::open_uncached(path)?;
        let is_first_release = first_release::wrote(&file);
        let definition = match is_first_release {
            true => first_release::definition(&file)?,
            false => file.json("definition")?,
        };
        let differences = identity::differences(&file, &definition, scan)?;
        if !differences.is_empty() {
            return Err(Error::input(format!(
                "cannot resume {}: the scan differs from it in\n  {}",
                path.display(),
                differences.join("\n  ")
            ))
            .help_with(remedy("undo the change")));
        }
        let schedule = match is_first_release {
            true => Some(first_release::schedule(&file, &scan.plan)),
            false => Schedule::from_stored(&scan.plan, &file.json::<Vec<StoredPass>>("schedule")?),
        };
        let schedule = schedule.filter(|schedule| schedule.tiles() == file.progress.tiles);
        let schedule = schedule.ok_or_else(|| {
            Error::input(format!(
                "cannot resume {}: its tiles do not fit this scan",
                path.display()
            ))
            .help_with(remedy("use the release that wrote it"))
        })?;
        let checksums = TileIndex::of_file(&file)?;
        let earlier = Self { programs: programs(&file)?, checksums, file, schedule };
        if earlier.programs.last().is_none_or(|program| program.method != METHOD_VERSION) {
            spot_check::compare(&earlier, worker)?;
        }
        Ok(earlier)
    }

    /// Whether this program has worked on the file last. Another must add its own name.
    pub fn is_of_this_program(&self) -> bool {
        !first_release::wrote(&self.file) && self.programs.last().is_some_and(Release::is_this)
    }

    /// Whether the scan can go on in the file as it is.
    pub fn can_be_written_on(&self) -> bool {
        self.is_of_this_program() && self.checksums.is_some() && self.file.check_inputs().is_ok()
    }

    /// Whether a tile is known not to hold what was computed.
    fn is_damaged(&self, tile: u64) -> Result<bool> {
        let Some(index) = &self.checksums else { return Ok(false) };
        Ok(!damaged_tiles(index, tile..tile + 1, &mut self.file.stored_bytes())?.is_empty())
    }
}

/// The kinematics with which the output of a scan was begun, if that is not the one that it has now.
pub fn other_kinematics(scan: &Scan) -> Option<Kinematics> {
    let output = Output::new(&scan.output).ok()?;
    let file = Reader::open_uncached(&output.stopped().unwrap_or(output.path)).ok()?;
    let earlier = identity::method_of(&file, &file.json("result").ok()?).ok()?.kinematics();
    (earlier != scan.plan.choices.model.method.kinematics()).then_some(earlier)
}

/// The programs that have worked on a file, the latest last.
pub fn programs(file: &Reader) -> Result<Vec<Release>> {
    match first_release::wrote(file) {
        true => Ok(vec![first_release::program(file)?]),
        false => file.json("programs"),
    }
}
