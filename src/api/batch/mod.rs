//! Many points in one call, on the threads of the current pool. Any point that fails ends the call.

mod rates;
mod reports;

use std::sync::atomic::{AtomicBool, Ordering};

use itertools::Itertools;
use strum::IntoEnumIterator;

pub use self::rates::RateRequest;
pub use self::reports::{RelicRequest, Series};
use super::Setting;
use crate::error::{Error, ErrorKind, Result};

/// The values of one parameter or setting.
pub struct PointColumn {
    pub name: String,
    /// Otherwise a parameter goes before a setting of its name.
    pub is_setting: bool,
    /// One for all points, or one for each.
    pub values: Vec<f64>,
}

impl PointColumn {
    fn setting(&self) -> Option<Setting> {
        Setting::iter().find(|setting| self.is_setting && setting.name() == self.name)
    }

    fn at(&self, point: usize) -> f64 {
        self.values[if self.values.len() == 1 { 0 } else { point }]
    }
}

pub struct Points {
    pub count: usize,
    pub columns: Vec<PointColumn>,
}

impl Points {
    /// Says at which point an error was met, if there are several.
    fn locate(&self, point: usize, error: Error) -> Error {
        if self.count == 1 {
            return error;
        }
        let varying = self.columns.iter().filter(|column| column.values.len() > 1);
        let values =
            varying.map(|column| format!("{} = {:e}", column.name, column.at(point))).join(", ");
        error.within(&format!("at {values}"))
    }
}

fn check_stop(stop: &AtomicBool) -> Result<()> {
    match stop.load(Ordering::Relaxed) {
        true => Err(Error::new(ErrorKind::Stopped, "stopped")),
        false => Ok(()),
    }
}
