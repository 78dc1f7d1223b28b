//! The datasets of the group `progress`: their names, lengths and fields.

use itertools::Itertools;
use strum::{EnumCount, IntoEnumIterator};

use super::FileLayout;
use crate::remark::Caution;

/// One checksum for each variable of each tile, in the order of the tiles.
pub const TILE_CHECKSUMS: &str = "progress/tile_checksums";

/// One for each text attribute of the file and each coordinate. Its attribute `fields` names them,
/// with `@` before the name of an attribute.
pub const INPUT_CHECKSUMS: &str = "progress/input_checksums";

/// The group of the datasets below.
pub(super) const GROUP: &str = "progress";

/// A short dataset of counts.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub name: &'static str,
    pub length: usize,
    /// The names of the counts, for a reader of the file.
    pub fields: fn() -> String,
}

const RECORD_FIELDS: &str = "tiles_done tiles overwrite failed_points failed_values negative_values \
                             soft_points unfinished_relics";
/// The number of cautions whose counts are in [`RECORD`]. The others are in [`CAUTION_COUNTS`].
const CAUTIONS_IN_RECORD: usize = 2;

pub const FIELDS: usize = 8;

pub const RECORD: Record =
    Record { name: "record", length: FIELDS, fields: || RECORD_FIELDS.to_owned() };

/// A backup of the record while it is being replaced: a write that fails may leave half of it.
pub const UNDO: Record =
    Record { name: "undo", length: FIELDS + 1, fields: || format!("{RECORD_FIELDS} in_force") };

pub const CAUTION_FIELDS: usize = Caution::COUNT - CAUTIONS_IN_RECORD;

/// The counts that follow those of the record, whose length is fixed by the format. This list grows
/// with each new caution, and is shorter in a file of an earlier release.
pub const CAUTION_COUNTS: Record = Record {
    name: "cautions",
    length: CAUTION_FIELDS,
    fields: || Caution::iter().skip(CAUTIONS_IN_RECORD).map(Caution::name).join(" "),
};

/// The backup of [`CAUTION_COUNTS`]. It is valid whenever [`UNDO`] is.
pub const CAUTION_COUNTS_UNDO: Record = Record { name: "cautions_undo", ..CAUTION_COUNTS };

/// The number of the job that has the file open, which distinguishes that file from any copy of it.
pub const JOB: Record = Record { name: "job", length: 1, fields: || "job".to_owned() };

/// A dataset of [`GROUP`], as a file is made with it.
pub(super) struct ProgressDataset {
    pub path: String,
    pub length: usize,
    /// What its counts are, for a reader of the file.
    pub fields: String,
}

impl ProgressDataset {
    /// Its name within the group.
    pub fn name(&self) -> &str {
        &self.path[GROUP.len() + 1..]
    }
}

/// All datasets of [`GROUP`].
pub(super) fn lists(layout: &FileLayout) -> Vec<ProgressDataset> {
    let list = |path: &str, length, fields: &str| ProgressDataset {
        path: path.to_owned(),
        length,
        fields: fields.to_owned(),
    };
    let records = [RECORD, UNDO, JOB, CAUTION_COUNTS, CAUTION_COUNTS_UNDO];
    let mut lists = Vec::from(records.map(|one| list(&one.path(), one.length, &(one.fields)())));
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

/// The datasets that hold the record and the further counts, given the contents of [`UNDO`].
pub fn in_force(undo: &[i64]) -> [Record; 2] {
    if undo.last() == Some(&1) { [UNDO, CAUTION_COUNTS_UNDO] } else { [RECORD, CAUTION_COUNTS] }
}
