//! The record of how far a scan has come, which its file carries.

use serde::{Deserialize, Serialize};

use super::RawFile;
use crate::error::Result;
use crate::remark::{NEGATIVE_ADVICE, Remark, SOFT_ADVICE, UNFINISHED_ADVICE};

/// What a user should hear about the values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// Points whose `status` is not 0.
    pub failed_points: u64,
    /// Values that are NaN: at failed points, and where the fallback did not converge.
    pub failed_values: u64,
    pub negative_values: u64,
    /// Points at which some k is below a mediator's thermal mass.
    pub soft_points: u64,
    /// Relics that are still coupled, or still being made, when the evolution ends.
    pub unfinished_relics: u64,
}

impl Tally {
    pub const COUNTS: usize = 5;

    pub fn to_array(self) -> [u64; Self::COUNTS] {
        [
            self.failed_points,
            self.failed_values,
            self.negative_values,
            self.soft_points,
            self.unfinished_relics,
        ]
    }

    pub fn from_array(
        [failed_points, failed_values, negative_values, soft_points, unfinished_relics]: [u64; 5],
    ) -> Self {
        Self { failed_points, failed_values, negative_values, soft_points, unfinished_relics }
    }

    /// One warning for each count that is not zero.
    pub fn remarks(self) -> Vec<Remark> {
        let mut remarks = Vec::new();
        let mut warn = |count: u64, what: &str| {
            if count > 0 {
                remarks.push(Remark::warning(format!("{count} {what}")));
            }
        };
        warn(self.failed_points, "points could not be computed; `status` gives the cause of each");
        warn(
            self.failed_values,
            "values are NaN: at failed points, or where the fallback missed its tolerance",
        );
        warn(self.negative_values, &format!("values are negative; {NEGATIVE_ADVICE}"));
        warn(
            self.soft_points,
            &format!("points have some k below the thermal mass; {SOFT_ADVICE}"),
        );
        warn(
            self.unfinished_relics,
            &format!("relics are still being produced at t_min; {UNFINISHED_ADVICE}"),
        );
        remarks
    }

    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        Self::from_array(std::array::from_fn(|i| self.to_array()[i] + other.to_array()[i]))
    }
}

/// Tiles are done in one fixed order, so a count says which of them are safe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Progress {
    pub tiles_done: u64,
    pub tiles: u64,
    /// Whether the scan was started with leave to replace an existing file.
    pub overwrite: bool,
    /// Of the tiles that are done.
    pub tally: Tally,
}

/// The group of the datasets below.
pub(super) const GROUP: &str = "progress";

/// A short dataset of counts.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub name: &'static str,
    pub length: usize,
    /// The names of the counts, for a reader of the file.
    pub fields: &'static str,
}

const FIELDS: usize = 8;

pub(super) const RECORD: Record = Record {
    name: "record",
    length: FIELDS,
    fields: "tiles_done tiles overwrite failed_points failed_values negative_values soft_points \
             unfinished_relics",
};

/// The record as it was, while it is being replaced: a write that fails may leave half of it.
pub(super) const UNDO: Record = Record {
    name: "undo",
    length: FIELDS + 1,
    fields: "tiles_done tiles overwrite failed_points failed_values negative_values soft_points \
             unfinished_relics in_force",
};

/// The number of the job that has the file open, which tells that file from any copy of it.
const JOB: Record = Record { name: "job", length: 1, fields: "job" };

pub(super) const RECORDS: [Record; 3] = [RECORD, UNDO, JOB];

impl Record {
    pub fn path(self) -> String {
        format!("{GROUP}/{}", self.name)
    }
}

impl Progress {
    pub fn is_complete(self) -> bool {
        self.tiles_done == self.tiles
    }

    fn to_counts(self) -> Vec<i64> {
        let first = [self.tiles_done, self.tiles, self.overwrite.into()];
        first.into_iter().chain(self.tally.to_array()).map(u64::cast_signed).collect()
    }

    /// From the record, or from its earlier state if that is in force.
    pub(super) fn from_counts(record: &[i64], undo: &[i64]) -> Option<Self> {
        let [tiles_done, tiles, overwrite, tally @ ..] =
            in_force(record, undo).first_chunk::<FIELDS>()?.map(i64::cast_unsigned);
        let tally = Tally::from_array(tally);
        (tiles_done <= tiles && tiles > 0).then_some(Self {
            tiles_done,
            tiles,
            overwrite: overwrite != 0,
            tally,
        })
    }
}

fn in_force<'a>(record: &'a [i64], undo: &'a [i64]) -> &'a [i64] {
    match undo.split_last() {
        Some((1, earlier)) => earlier,
        _ => record,
    }
}

impl RawFile {
    /// Replaces the record. Whatever fails, the file then shows the old one or the new one.
    pub fn record(&mut self, progress: Progress) -> Result<()> {
        let record = self.counts(&RECORD.path())?;
        let undo = self.counts(&UNDO.path())?;
        self.set_counts(&UNDO.path(), 0, in_force(&record, &undo))?;
        self.set_counts(&UNDO.path(), FIELDS, &[1])?;
        self.set_counts(&RECORD.path(), 0, &progress.to_counts())?;
        self.set_counts(&UNDO.path(), FIELDS, &[0])?;
        self.set_counts(&UNDO.path(), 0, &[0; FIELDS])
    }

    /// The number of the job that last opened the file; 0 if that job ended in order.
    pub fn job(&self) -> Result<i64> {
        Ok(self.counts(&JOB.path())?[0])
    }

    pub(super) fn set_job(&mut self, job: i64) -> Result<()> {
        self.set_counts(&JOB.path(), 0, &[job])?;
        self.sync()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_torn_record_gives_way_to_the_one_before() {
        let torn = [9, 10, 0, 0, 0, 3, 0, 0];
        let progress = |undo: &[i64]| Progress::from_counts(&torn, undo).unwrap();
        assert_eq!(progress(&[4, 10, 0, 0, 0, 3, 0, 0, 1]).tiles_done, 4);
        assert_eq!(progress(&[4, 10, 0, 0, 0, 3, 0, 0, 0]).tiles_done, 9);
        assert_eq!(progress(&[]).tiles_done, 9);
    }

    #[test]
    fn a_record_of_zeros_is_not_a_finished_scan() {
        assert_eq!(Progress::from_counts(&[0; 8], &[]), None);
    }
}
