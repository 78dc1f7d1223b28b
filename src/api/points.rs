//! The values that a user gives: for one point, or for the many of an array in Python.

use itertools::Itertools;

use crate::error::Error;
use crate::point::Setting;
use crate::text::digits::short;

/// A parameter or a setting, as a user names it.
pub enum ColumnName {
    /// A parameter goes before a setting of its name.
    Written(String),
    Setting(Setting),
}

pub struct PointColumn {
    pub name: ColumnName,
    /// One for all points, or one for each.
    pub values: Vec<f64>,
}

pub struct Points {
    pub count: usize,
    pub columns: Vec<PointColumn>,
}

impl Points {
    /// A setting without a value is left out.
    pub fn single<S: AsRef<str>>(values: &[(S, f64)], settings: &[(Setting, Option<f64>)]) -> Self {
        let written =
            values.iter().map(|(name, value)| (ColumnName::Written(name.as_ref().into()), *value));
        let settings = settings
            .iter()
            .filter_map(|&(setting, value)| Some((ColumnName::Setting(setting), value?)));
        let columns =
            written.chain(settings).map(|(name, value)| PointColumn { name, values: vec![value] });
        Self { count: 1, columns: columns.collect() }
    }

    /// Says at which point an error was met, if there are several.
    pub(super) fn locate(&self, point: usize, error: Error) -> Error {
        if self.count == 1 {
            return error;
        }
        let assignment = |column: &PointColumn| {
            let name = match &column.name {
                ColumnName::Written(name) => name,
                ColumnName::Setting(setting) => setting.name(),
            };
            format!("{name} = {}", short(column.values[point]))
        };
        let varying = self.columns.iter().filter(|column| column.values.len() > 1);
        error.within(&format!("at {}", varying.map(assignment).join(", ")))
    }
}
