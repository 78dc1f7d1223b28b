//! The `[axes]` of a scan file, and the lists and ranges that they are made of.

use super::{LongTable, ScanReader};
use crate::error::{Result, Span};
use crate::input::{
    self, Column, Heading, InputNode, OtherColumn, SelectedColumns, Table, TableEntry,
};
use crate::model::check_name;
use crate::point::InputVariable;
use crate::reader::real_value;
use crate::remark::Remark;
use crate::scan::grid::{Axis, AxisMember, AxisValues, Grid, SpacedRange, Spacing};

/// The most points in a grid, momenta included: 8 TB for each scheme.
const MAX_POINTS: usize = 1_000_000_000_000;
/// HDF5 allows 32 dimensions, and k is one.
const MAX_AXES: usize = 31;
/// Up to this many bytes, the text of a table of points is kept, with its comments.
const LONGEST_KEPT_TABLE: u64 = 64 << 10;

const RANGE_KEYS: [&str; 3] = ["linear", "log", "points"];
const RANGE_EXAMPLE: &str = "{ log = [0.01, 15], points = 200 }";

/// A list, a single value or a range.
pub fn values(node: &InputNode) -> Result<AxisValues> {
    if node.table().is_ok() {
        return range(node).map(AxisValues::Range);
    }
    let list: Vec<f64> = node.items().iter().map(real_value).collect::<Result<_>>()?;
    if list.is_empty() {
        return Err(node.span.error("this list is empty").help("give at least one value"));
    }
    Ok(AxisValues::List(list))
}

fn range(node: &InputNode) -> Result<SpacedRange> {
    let table = node.table()?.allow(&RANGE_KEYS)?;
    let malformed =
        |node: &InputNode, message| node.span.error(message).help(format!("write {RANGE_EXAMPLE}"));
    let (ends, spacing) = match (table.get("linear"), table.get("log")) {
        (Some(ends), None) => (ends, Spacing::Linear),
        (None, Some(ends)) => (ends, Spacing::Log),
        _ => return Err(malformed(node, "a range is either `linear` or `log`")),
    };
    let [first, last] = ends.items() else { return Err(malformed(ends, "a range has two ends")) };
    let first = real_value(first)?;
    let last = real_value(last)?;
    let count = table.require("points", RANGE_EXAMPLE)?;
    let points = count.count(MAX_POINTS)?;
    if points == 1 && first != last {
        return Err(count
            .span
            .error("one point cannot reach both ends")
            .help("use more points, or a single value"));
    }
    if spacing == Spacing::Log && (first == 0.0 || last == 0.0 || first.signum() != last.signum()) {
        return Err(ends
            .span
            .error("a log range cannot reach or cross zero")
            .help("its ends are the values themselves, not their exponents: [1e-3, 1e3]"));
    }
    Ok(SpacedRange { first, last, points, spacing })
}

/// A member of an axis, before its name has been looked up.
struct WrittenMember {
    name: Span,
    values: AxisValues,
}

impl ScanReader<'_> {
    pub(super) fn axis(&mut self, entry: &TableEntry) -> Result<Axis> {
        let is_variable = self
            .choices
            .variables()
            .any(|variable| self.choices.name(variable) == entry.key.text());
        let is_group = |table: &Table<'_>| {
            let is_range = RANGE_KEYS.iter().any(|key| table.get(key).is_some());
            !is_range && (!is_variable || table.get("file").is_some())
        };
        let Some(group) = entry.node.table().ok().filter(is_group) else {
            let member = self
                .member(WrittenMember { name: entry.key.clone(), values: values(&entry.node)? })?;
            let name = self.choices.name(member.variable).to_owned();
            return Ok(Axis { name, zipped: false, members: vec![member] });
        };
        let written = self.group(group)?;
        let name = check_name(&entry.key)?;
        check_lengths(&entry.node, &written)?;
        let zipped = !matches!(&written[..], [only] if only.name.text() == name);
        if (zipped && is_variable) || name == "k" {
            return Err(entry
                .key
                .error(format!("`{name}` is taken"))
                .help("give this group of parameters a name of its own"));
        }
        let members = written.into_iter().map(|written| self.member(written));
        Ok(Axis { name, zipped, members: members.collect::<Result<_>>()? })
    }

    /// The members that are varied together: written out, or the columns of a file.
    fn group(&mut self, group: Table<'_>) -> Result<Vec<WrittenMember>> {
        let Some(file) = group.get("file") else {
            let written = |entry: &TableEntry| {
                Ok(WrittenMember { name: entry.key.clone(), values: values(&entry.node)? })
            };
            return group.entries.iter().map(written).collect();
        };
        group.allow(&["file"])?;
        let written = |column: Column| WrittenMember {
            name: column.name,
            values: AxisValues::List(column.values),
        };
        Ok(self.table_of_points(file)?.into_iter().map(written).collect())
    }

    fn table_of_points(&mut self, node: &InputNode) -> Result<Vec<Column>> {
        let name = node.string()?;
        let path = self.folder.join(name.text());
        let is_short =
            path.metadata().is_ok_and(|file| file.is_file() && file.len() <= LONGEST_KEPT_TABLE);
        let kept_text = is_short.then(|| self.open(node)).transpose()?;
        let is_variable = |name: &str| self.choices.find(name).is_ok();
        let SelectedColumns { columns, others } = match &kept_text {
            Some(text) => input::parse_selection(text, &is_variable)?,
            None => input::read_selection(&path, &is_variable).map_err(|error| error.at(name))?,
        };
        for other in &others {
            self.skip_text(name.text(), other)?;
        }
        if kept_text.is_none() {
            let mut table = LongTable { file: name.text().to_owned(), columns: Vec::new() };
            for column in &columns {
                let variable = self.choices.find(column.name.text())?;
                table.columns.push(self.choices.name(variable).to_owned());
            }
            self.long_tables.push(table);
        }
        Ok(columns)
    }

    /// A column that names no parameter can hold only text: numbers there were meant to be used.
    fn skip_text(&mut self, file: &str, column: &OtherColumn) -> Result<()> {
        let name = column.name.text();
        match &column.first_number {
            None => {
                self.remarks.push(Remark::note(format!(
                    "the column `{name}` of {file} is skipped: it names no parameter, \
                     and holds no numbers"
                )));
                Ok(())
            }
            Some(cell) if column.has_text => Err(cell
                .error(format!(
                    "`{}` looks like a number, but its column `{name}` names no parameter",
                    cell.text()
                ))
                .help("correct the name or the row; in a column of text, begin with a letter")),
            // The name is not known, so this gives the error with the nearest one that is.
            Some(_) => self.scanned_variable(&column.name).map(drop),
        }
    }

    fn scanned_variable(&mut self, name: &Span) -> Result<InputVariable> {
        let Heading { name: bare, unit } = Heading::of(name.text());
        if !unit.is_empty()
            && self.choices.find(name.text()).is_err()
            && self.choices.find(bare).is_ok()
        {
            return Err(name.error(format!("`{bare}` cannot have the unit `{unit}` here")).help(format!(
                "write `{bare}` alone, with its values in GeV, or in units of T if the scan has no \
                 temperature"
            )));
        }
        check_name(name).map_err(|error| input::lookalike_error(name).unwrap_or(error))?;
        self.choices.scan(name.text()).map_err(|error| match name.text() {
            "k" => name
                .error("k is not a parameter")
                .help("give it above the first [section], as in k = [1, 2]"),
            _ => error.at(name),
        })
    }

    fn member(&mut self, WrittenMember { name, values }: WrittenMember) -> Result<AxisMember> {
        let variable = self.scanned_variable(&name)?;
        values
            .check(|value| self.choices.check_value(variable, value))
            .map_err(|error| error.at(&name))?;
        self.note_place(variable, &name);
        Ok(AxisMember { variable, values })
    }
}

fn check_lengths(axis: &InputNode, members: &[WrittenMember]) -> Result<()> {
    let Some(first) = members.first() else {
        return Err(axis
            .span
            .error("this axis is empty")
            .help("write { g1 = [0.36, 0.40], g2 = [0.63, 0.57] }"));
    };
    let length = first.values.len();
    match members.iter().find(|other| other.values.len() != length) {
        None => Ok(()),
        Some(other) => Err(other
            .name
            .error(format!(
                "`{}` has {} values, but `{}` has {length}",
                other.name.text(),
                other.values.len(),
                first.name.text()
            ))
            .help("parameters that are varied together need as many values each")),
    }
}

pub fn check_size(entries: &[TableEntry], grid: &Grid, momenta: Option<&AxisValues>) -> Result<()> {
    // Without axes, k alone is within the limit.
    let Some(last) = entries.last() else { return Ok(()) };
    if grid.axes.len() > MAX_AXES {
        return Err(last
            .key
            .error(format!("a scan can have {MAX_AXES} axes, and this has {}", grid.axes.len()))
            .help("vary some parameters together"));
    }
    let sizes = grid.shape().into_iter().chain(momenta.map(AxisValues::len));
    let points: f64 = sizes.map(|size| size as f64).product();
    let limit = MAX_POINTS as f64;
    if points > limit {
        return Err(last
            .key
            .error(format!("this grid has {points:.2e} points, and the limit is {limit:e}"))
            .help("use fewer points, or split the scan"));
    }
    Ok(())
}
