//! The record of how far a scan has come, which its file carries.

use enum_map::EnumMap;
use serde::{Deserialize, Serialize};

use super::checksums::{INPUT_CHECKSUMS, TILE_CHECKSUMS};
use super::{Layout, RawFile};
use crate::error::Result;
use crate::remark::{Caution, NEGATIVE_ADVICE, Remark};

/// What a user should hear about the values.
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
    pub const COUNTS: usize = 11;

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
        let mut remarks = Vec::new();
        let mut warn = |count: u64, what: &str| {
            if count > 0 {
                remarks.push(Remark::warning(format!("{count} {what}")));
            }
        };
        warn(self.failed_points, "points could not be computed; `status` gives the cause of each");
        warn(
            self.failed_values,
            "values are NaN: at failed points, where the fallback missed its tolerance, or where there \
             is no solution or more than one",
        );
        warn(self.negative_values, &format!("values are negative; {NEGATIVE_ADVICE}"));
        for (caution, points) in self.cautions.into_iter().filter(|(_, points)| *points > 0) {
            remarks.push(caution.warning_of_scan(points));
        }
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

const FURTHER_FIELDS: usize = 6;

/// The counts that follow those of the record, whose length is fixed by the format.
pub(super) const FURTHER: Record = Record {
    name: "cautions",
    length: FURTHER_FIELDS,
    fields: "near_equilibrium negative_yield neglected_mass other_mass no_decay unstable",
};

/// Those counts as they were. They are in force together with [`UNDO`].
pub(super) const FURTHER_UNDO: Record = Record { name: "cautions_undo", ..FURTHER };

/// The number of the job that has the file open, which tells that file from any copy of it.
const JOB: Record = Record { name: "job", length: 1, fields: "job" };

/// A dataset of [`GROUP`], as a file is made with it.
pub(super) struct CountList {
    pub path: String,
    pub length: usize,
    /// What its counts are, for a reader of the file.
    pub fields: String,
}

impl CountList {
    /// Its name within the group.
    pub fn name(&self) -> &str {
        &self.path[GROUP.len() + 1..]
    }
}

/// All datasets of [`GROUP`].
pub(super) fn lists(layout: &Layout) -> Vec<CountList> {
    let list = |path: &str, length, fields: &str| CountList {
        path: path.to_owned(),
        length,
        fields: fields.to_owned(),
    };
    let records = [RECORD, UNDO, JOB, FURTHER, FURTHER_UNDO];
    let mut lists = Vec::from(records.map(|one| list(&one.path(), one.length, one.fields)));
    let inputs = layout.input_names();
    lists.push(list(INPUT_CHECKSUMS, inputs.len(), &inputs.join(" ")));
    lists.push(list(TILE_CHECKSUMS, layout.tile_checksums, "crc32"));
    lists
}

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

    /// From the counts that are in force. A file of an earlier release can lack further ones.
    pub(super) fn from_counts(record: &[i64], further: &[i64]) -> Option<Self> {
        let mut counts = [0; FIELDS + FURTHER_FIELDS];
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

/// The datasets that hold the record and the further counts, given the contents of [`UNDO`].
pub(super) fn in_force(undo: &[i64]) -> [Record; 2] {
    if undo.last() == Some(&1) { [UNDO, FURTHER_UNDO] } else { [RECORD, FURTHER] }
}

impl RawFile {
    /// Replaces the record, which shows `before`. Whatever fails, the file then shows one of the two.
    pub fn record(&mut self, before: Progress, progress: Progress) -> Result<()> {
        let counts = before.to_counts();
        self.set_counts(&UNDO.path(), 0, &counts[..FIELDS])?;
        self.set_counts(&FURTHER_UNDO.path(), 0, &counts[FIELDS..])?;
        self.set_counts(&UNDO.path(), FIELDS, &[1])?;
        let counts = progress.to_counts();
        self.set_counts(&RECORD.path(), 0, &counts[..FIELDS])?;
        self.set_counts(&FURTHER.path(), 0, &counts[FIELDS..])?;
        self.set_counts(&UNDO.path(), FIELDS, &[0])?;
        self.set_counts(&UNDO.path(), 0, &[0; FIELDS])?;
        self.set_counts(&FURTHER_UNDO.path(), 0, &[0; FURTHER_FIELDS])
    }

    /// The number of the job that last opened the file; 0 if that job ended in order.
    pub fn job(&self) -> Result<i64> {
        Ok(self.counts(&JOB.path())?[0])
    }

    pub(super) fn set_job(&mut self, job: i64) -> Result<()> {
        self.set_counts(&JOB.path(), 0, &[job])?;
        self.own_mark = job;
        self.sync()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        assert_eq!(progress.to_counts()[FIELDS..], [7, 0, 8, 0, 0, 0]);
    }

    #[test]
    fn a_record_of_zeros_is_not_a_finished_scan() {
        assert_eq!(Progress::from_counts(&[0; 8], &[]), None);
    }
}
