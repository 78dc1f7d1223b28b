//! The record of how far a scan has come, which its file carries.

use enum_map::EnumMap;
use serde::{Deserialize, Serialize};
use strum::EnumCount;

use super::RawFile;
use super::records::{
    CAUTION_COUNTS, CAUTION_COUNTS_UNDO, CAUTION_FIELDS, FIELDS, JOB, RECORD, UNDO,
};
use crate::error::Result;
use crate::remark::{Caution, Remark};

/// The counts of failed, negative and doubtful values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// Points whose `status` is not 0.
    pub failed_points: u64,
    /// Values that are NaN: at failed points, and where the fallback did not converge.
    pub failed_values: u64,
    pub negative_values: u64,
    /// The points to which each caution applies.
    pub cautions: EnumMap<Caution, u64>,
}

impl Tally {
    pub const COUNTS: usize = 3 + Caution::COUNT;

    pub fn to_array(self) -> [u64; Self::COUNTS] {
        let mut counts = [0; Self::COUNTS];
        counts[..3].copy_from_slice(&[
            self.failed_points,
            self.failed_values,
            self.negative_values,
        ]);
        counts[3..].copy_from_slice(self.cautions.as_slice());
        counts
    }

    pub fn from_array(counts: [u64; Self::COUNTS]) -> Self {
        let [failed_points, failed_values, negative_values, cautions @ ..] = counts;
        let cautions = EnumMap::from_array(cautions);
        Self { failed_points, failed_values, negative_values, cautions }
    }

    /// One warning for each count that is not zero.
    pub fn remarks(self) -> Vec<Remark> {
        let counts = [
            (self.failed_points, Remark::FailedPoints { count: self.failed_points }),
            (self.failed_values, Remark::FailedValues { count: self.failed_values }),
            (self.negative_values, Remark::NegativeValues { count: self.negative_values }),
        ];
        let marked = self
            .cautions
            .into_iter()
            .map(|(caution, points)| (points, Remark::MarkedPoints { caution, points }));
        counts
            .into_iter()
            .chain(marked)
            .filter(|(count, _)| *count > 0)
            .map(|(_, remark)| remark)
            .collect()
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
    /// Whether the scan was started with `--overwrite`, so that it may replace an existing file.
    pub overwrite: bool,
    /// Of the tiles that are done.
    pub tally: Tally,
}

impl Progress {
    pub fn is_complete(self) -> bool {
        self.tiles_done == self.tiles
    }

    fn to_counts(self) -> Vec<i64> {
        let first = [self.tiles_done, self.tiles, self.overwrite.into()];
        first.into_iter().chain(self.tally.to_array()).map(u64::cast_signed).collect()
    }

    /// From the counts that are in force. A file of an earlier release can lack further ones.
    pub(super) fn from_counts(record: &[i64], further: &[i64]) -> Option<Self> {
        let mut counts = [0; FIELDS + CAUTION_FIELDS];
        counts[..FIELDS].copy_from_slice(record.get(..FIELDS)?);
        counts[FIELDS..].iter_mut().zip(further).for_each(|(count, stored)| *count = *stored);
        let [tiles_done, tiles, overwrite, tally @ ..] = counts.map(i64::cast_unsigned);
        let tally = Tally::from_array(tally);
        (tiles_done <= tiles && tiles > 0).then_some(Self {
            tiles_done,
            tiles,
            overwrite: overwrite != 0,
            tally,
        })
    }
}

impl RawFile {
    /// Replaces the record, which shows `before`. Whatever fails, the file then shows one of the two.
    pub fn record(&mut self, before: Progress, progress: Progress) -> Result<()> {
        let counts = before.to_counts();
        self.set_counts(&UNDO.path(), 0, &counts[..FIELDS])?;
        self.set_counts(&CAUTION_COUNTS_UNDO.path(), 0, &counts[FIELDS..])?;
        self.set_counts(&UNDO.path(), FIELDS, &[1])?;
        let counts = progress.to_counts();
        self.set_counts(&RECORD.path(), 0, &counts[..FIELDS])?;
        self.set_counts(&CAUTION_COUNTS.path(), 0, &counts[FIELDS..])?;
        self.set_counts(&UNDO.path(), FIELDS, &[0])?;
        self.set_counts(&UNDO.path(), 0, &[0; FIELDS])?;
        self.set_counts(&CAUTION_COUNTS_UNDO.path(), 0, &[0; CAUTION_FIELDS])
    }

    /// The number of the job that last opened the file; 0 if that job ended in order.
    pub fn job(&self) -> Result<i64> {
        Ok(self.counts(&JOB.path())?[0])
    }

    pub(super) fn set_job(&mut self, job: i64) -> Result<()> {
        self.set_counts(&JOB.path(), 0, &[job])?;
        self.own_job = job;
        self.sync()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::records::in_force;

    #[test]
    fn a_torn_record_gives_way_to_the_one_before() {
        let names = |undo: &[i64]| in_force(undo).map(|record| record.name);
        assert_eq!(names(&[4, 10, 0, 0, 0, 3, 0, 0, 1]), ["undo", "cautions_undo"]);
        assert_eq!(names(&[4, 10, 0, 0, 0, 3, 0, 0, 0]), ["record", "cautions"]);
        assert_eq!(names(&[]), ["record", "cautions"]);
    }

    #[test]
    fn the_further_counts_follow_the_record() {
        let undo = [4, 10, 0, 0, 0, 3, 5, 6, 1];
        let progress = Progress::from_counts(&undo, &[7, 0, 8, 0]).unwrap();
        assert_eq!(progress.tiles_done, 4);
        assert_eq!(progress.tally.cautions[Caution::Unfinished], 6);
        assert_eq!(progress.tally.cautions[Caution::NeglectedMass], 8);
        assert_eq!(progress.to_counts()[FIELDS..][..6], [7, 0, 8, 0, 0, 0]);
    }

    #[test]
    fn a_record_of_zeros_is_not_a_finished_scan() {
        assert_eq!(Progress::from_counts(&[0; 8], &[]), None);
    }
}
