//! The record of how far a scan has come, which its file carries.

use serde::{Deserialize, Serialize};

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
    pub fn to_array(self) -> [u64; 5] {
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

impl Progress {
    pub const PATH: &str = "progress/record";
    pub const FIELDS: [&str; 8] = [
        "tiles_done",
        "tiles",
        "overwrite",
        "failed_points",
        "failed_values",
        "negative_values",
        "soft_points",
        "unfinished_relics",
    ];

    pub fn to_values(self) -> Vec<f64> {
        let counts = [self.tiles_done, self.tiles, self.overwrite.into()]
            .into_iter()
            .chain(self.tally.to_array());
        counts.map(|count| count as f64).collect()
    }

    pub(super) fn from_counts(counts: &[i64]) -> Option<Self> {
        let [tiles_done, tiles, overwrite, tally @ ..] =
            counts.first_chunk::<8>()?.map(i64::unsigned_abs);
        Some(Self { tiles_done, tiles, overwrite: overwrite != 0, tally: Tally::from_array(tally) })
    }
}
