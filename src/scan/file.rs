//! Reads a scan file and its model into a [`Plan`].

use std::path::{Path, PathBuf};

use super::grid::{Axis, Grid, Values};
use super::observable::{Family, Observable};
use super::plan::Plan;
use super::provenance::LongTable;
use crate::cosmology::{Degrees, History, Setting, Setup};
use crate::error::{Error, Result, Span};
use crate::input::{self, Column, Entry, Node, Table, Value, parse_table, parse_toml};
use crate::integrand::Derivation;
use crate::model::{LARGEST_DEGENERACY, check_name};
use crate::rate::{self, DEFAULT_TOLERANCE, Scheme};
use crate::reader::{FeynRulesOptions, positive, real_value};

const KEYS: [&str; 11] = [
    "model",
    "massless",
    "output",
    "schemes",
    "k",
    "degeneracy",
    "tolerance",
    "observables",
    "fixed",
    "axes",
    "relic",
];
/// The most points in a grid, momenta included: 8 TB for each scheme.
const MOST_POINTS: usize = 1_000_000_000_000;
/// HDF5 allows 32 dimensions, and k is one.
const MOST_AXES: usize = 31;
/// Up to this many bytes, the text of a table of points is kept, with its comments.
const LONGEST_KEPT_TABLE: u64 = 64 << 10;

/// A scan file as read.
pub struct Scan {
    pub plan: Plan,
    pub theory: Derivation,
    /// The scan file, then the tables that it refers to.
    pub texts: Vec<Span>,
    /// The tables whose text is not kept.
    pub long_tables: Vec<LongTable>,
    pub output: PathBuf,
    /// Where its paths start from.
    pub folder: PathBuf,
}

struct ScanReader<'a> {
    root: Table<'a>,
    folder: &'a Path,
    setup: Setup,
    texts: Vec<Span>,
    long_tables: Vec<LongTable>,
}

/// `output` takes the place of the file's own.
pub fn read(path: &Path, output: Option<&Path>) -> Result<Scan> {
    let text = input::read(path)?;
    let root = parse_toml(&text)?;
    let (root, folder) = (root.table()?.allow(&KEYS)?, path.parent().unwrap_or(Path::new("")));
    let model = root.require("model", "model = \"sm-graviton\"")?.string()?;
    let reading = FeynRulesOptions {
        massless: root.get("massless").map_or(Ok(false), Node::boolean)?,
        lagrangian: None,
    };
    let mut theory =
        Derivation::load(model.text(), folder, &reading).map_err(|error| error.at(model))?;
    let degeneracy =
        root.get("degeneracy").map(|node| node.count(LARGEST_DEGENERACY)).transpose()?;
    let integrand =
        theory.compile(degeneracy.map(|count| count as u32)).map_err(|error| error.at(model))?;
    let own_output =
        root.get("output").map(|node| Ok(PathBuf::from(node.string()?.text()))).transpose()?;
    let default_output = || Path::new(path.file_name().unwrap_or_default()).with_extension("h5");
    let output = output.map(Path::to_owned).or(own_output).unwrap_or_else(default_output);
    let setup = Setup::new(integrand);
    let mut reader = ScanReader { root, folder, setup, texts: vec![text], long_tables: Vec::new() };
    let plan = reader.plan()?;
    plan.setup.check_complete(plan.runs()).map_err(|error| error.at(model))?;
    let ScanReader { texts, long_tables, .. } = reader;
    Ok(Scan { plan, theory, texts, long_tables, output, folder: folder.to_owned() })
}

/// A list of keywords, each at most once, in their own order.
fn keywords<T: Copy + Ord>(node: &Node, what: &str, choices: &[(&str, T)]) -> Result<Vec<T>> {
    let mut chosen: Vec<T> =
        node.items().iter().map(|item| item.keyword(what, choices)).collect::<Result<_>>()?;
    chosen.sort();
    chosen.dedup();
    Ok(chosen)
}

fn is_range(table: Table<'_>) -> bool {
    ["linear", "log", "points"].iter().any(|key| table.get(key).is_some())
}

fn values(node: &Node) -> Result<Values> {
    let Ok(table) = node.table() else {
        let list: Vec<f64> = node.items().iter().map(real_value).collect::<Result<_>>()?;
        return if list.is_empty() {
            Err(node.span.error("this list is empty").help("give at least one value"))
        } else {
            Ok(Values::List(list))
        };
    };
    let (table, example) =
        (table.allow(&["linear", "log", "points"])?, "{ log = [0.01, 15], points = 200 }");
    let (range, logarithmic) = match (table.get("linear"), table.get("log")) {
        (Some(range), None) => (range, false),
        (None, Some(range)) => (range, true),
        _ => {
            return Err(node
                .span
                .error("a range is either `linear` or `log`")
                .help(format!("write {example}")));
        }
    };
    let [first, last] = range.items() else {
        return Err(range.span.error("a range has two ends").help(format!("write {example}")));
    };
    let (ends, count) =
        ([real_value(first)?, real_value(last)?], table.require("points", example)?);
    let points = count.count(MOST_POINTS)?;
    if points == 1 && ends[0] != ends[1] {
        return Err(count
            .span
            .error("one point cannot reach both ends")
            .help("use more points, or a single value"));
    }
    if logarithmic && (ends.contains(&0.0) || ends[0].signum() != ends[1].signum()) {
        return Err(range
            .span
            .error("a log range cannot reach or cross zero")
            .help("its ends are the values themselves, not their exponents: [1e-3, 1e3]"));
    }
    Ok(if logarithmic { Values::Log { ends, points } } else { Values::Linear { ends, points } })
}

impl ScanReader<'_> {
    fn plan(&mut self) -> Result<Plan> {
        let root = self.root;
        for entry in root.section("fixed")? {
            self.setup
                .fix(entry.key.text(), real_value(&entry.node)?)
                .map_err(|error| error.at(&entry.key))?;
        }
        let grid = Grid {
            axes: root
                .section("axes")?
                .iter()
                .map(|entry| self.axis(entry))
                .collect::<Result<_>>()?,
        };
        let observables = root
            .get("observables")
            .map_or(Ok(Vec::new()), |n| keywords(n, "observable", &Observable::NAMED))?;
        let schemes = root
            .get("schemes")
            .map_or(Ok(Scheme::RESUMMED.to_vec()), |n| keywords(n, "scheme", &Scheme::NAMED))?;
        if let Some(node) = root.get("schemes").filter(|_| schemes.is_empty()) {
            return Err(node
                .span
                .error("this list is empty")
                .help("name at least one scheme, or remove the line"));
        }
        let tolerance = match root.get("tolerance") {
            Some(node) => {
                rate::check_tolerance(real_value(node)?).map_err(|error| error.at(&node.span))?
            }
            None => DEFAULT_TOLERANCE,
        };
        let momenta = self.momenta(&observables)?;
        check_size(root, &grid, momenta.as_ref())?;
        let history = self.history(&grid, &observables, &schemes)?;
        let plan = Plan {
            setup: self.setup.clone(),
            grid,
            momenta,
            schemes,
            tolerance,
            observables,
            history,
        };
        self.check_settings(&plan)?;
        Ok(plan)
    }

    fn open(&mut self, node: &Node) -> Result<Span> {
        let name = node.string()?;
        let text = input::read(&self.folder.join(name.text())).map_err(|error| error.at(name))?;
        self.texts.push(text.clone());
        Ok(text)
    }

    fn table_of_points(&mut self, node: &Node) -> Result<Vec<Column>> {
        let name = node.string()?;
        let path = self.folder.join(name.text());
        if path.metadata().is_ok_and(|file| file.is_file() && file.len() <= LONGEST_KEPT_TABLE) {
            return parse_table(&self.open(node)?);
        }
        let columns = input::read_table(&path).map_err(|error| error.at(name))?;
        let mut table = LongTable { file: name.text().to_owned(), columns: Vec::new() };
        for column in &columns {
            // A name that is not known is refused with the other members of the axis.
            if let Ok(slot) = self.setup.find(column.name.text()) {
                table.columns.push(self.setup.name(slot).to_owned());
            }
        }
        self.long_tables.push(table);
        Ok(columns)
    }

    fn member(&mut self, name: &Span, values: Values) -> Result<(usize, Values)> {
        check_name(name)?;
        let slot = self.setup.choose(name.text()).map_err(|error| match name.text() {
            "k" => name
                .error("k is not a parameter")
                .help("give it above the first [section], as in k = [1, 2]"),
            _ => error.at(name),
        })?;
        values
            .extremes()
            .into_iter()
            .try_for_each(|value| self.setup.check(slot, value))
            .map_err(|error| error.at(name))?;
        Ok((slot, values))
    }

    fn axis(&mut self, entry: &Entry) -> Result<Axis> {
        let named = self.setup.names().any(|name| name == entry.key.text());
        let group = entry
            .node
            .table()
            .ok()
            .filter(|table| !is_range(*table) && (!named || table.get("file").is_some()));
        let Some(group) = group else {
            let member = self.member(&entry.key, values(&entry.node)?)?;
            return Ok(Axis {
                name: self.setup.name(member.0).to_owned(),
                zipped: false,
                members: vec![member],
            });
        };
        let mut columns: Vec<(Span, Values)> = match group.get("file") {
            Some(file) => {
                group.allow(&["file"])?;
                self.table_of_points(file)?
                    .into_iter()
                    .map(|c| (c.name, Values::List(c.values)))
                    .collect()
            }
            None => group
                .entries
                .iter()
                .map(|e| Ok((e.key.clone(), values(&e.node)?)))
                .collect::<Result<_>>()?,
        };
        let name = check_name(&entry.key)?;
        let Some(length) = columns.first().map(|column| column.1.len()) else {
            return Err(entry
                .node
                .span
                .error("this axis is empty")
                .help("write { g1 = [0.36, 0.40], g2 = [0.63, 0.57] }"));
        };
        if let Some((other, values)) = columns.iter().find(|column| column.1.len() != length) {
            return Err(other
                .error(format!(
                    "`{}` has {} values, but `{}` has {length}",
                    other.text(),
                    values.len(),
                    columns[0].0.text()
                ))
                .help("parameters that are varied together need as many values each"));
        }
        let zipped = !matches!(&columns[..], [(only, _)] if only.text() == name);
        if (zipped && named) || name == "k" {
            return Err(entry
                .key
                .error(format!("`{name}` is taken"))
                .help("give this group of parameters a name of its own"));
        }
        let members = columns.drain(..).map(|(name, values)| self.member(&name, values));
        Ok(Axis { name, zipped, members: members.collect::<Result<_>>()? })
    }

    fn momenta(&mut self, observables: &[Observable]) -> Result<Option<Values>> {
        let needed =
            observables.is_empty() || observables.iter().any(|o| o.family() == Family::Spectrum);
        if !needed && self.root.get("k").is_none() {
            return Ok(None);
        }
        let node = self
            .root
            .require("k", "k = { log = [0.01, 15], points = 200 }, above the first [section]")?;
        let momenta = values(node)?;
        momenta
            .extremes()
            .into_iter()
            .try_for_each(rate::check_momentum)
            .map_err(|error| error.at(&node.span))?;
        Ok(Some(momenta))
    }

    fn history(
        &mut self,
        grid: &Grid,
        observables: &[Observable],
        schemes: &[Scheme],
    ) -> Result<Option<History>> {
        let wanted = observables.iter().any(|observable| observable.family() != Family::Integrated);
        let Some(place) = self.root.get("observables").map(|node| &node.span).filter(|_| wanted)
        else {
            return match self.root.get("relic") {
                Some(node) => Err(unused(&node.span, "[relic]")),
                None => Ok(None),
            };
        };
        let missing = |setting: Setting| {
            place
                .error(format!("these observables need `{}`", setting.name()))
                .help("give it in GeV, under [fixed] or [axes]")
        };
        if !self.setup.has(Setting::MaximumTemperature) {
            return Err(missing(Setting::MaximumTemperature));
        }
        if observables.contains(&Observable::RelicDensity) && !self.setup.has(Setting::Mass) {
            return Err(missing(Setting::Mass));
        }
        if schemes == [Scheme::Fallback] {
            return Err(place
                .error("relics are not computed by the fallback")
                .help("add \"tuned\" to the schemes: it is the same rate"));
        }
        let section = self
            .root
            .get("relic")
            .map(|node| node.table()?.allow(&["t_min", "g_star", "loss_term"]))
            .transpose()?;
        let get = |key: &str| section.and_then(|section| section.get(key));
        let degrees = get("g_star").map(|node| match node.value {
            Value::String(_) => Degrees::read(&self.open(node)?),
            _ => positive(node).map(Degrees::Constant),
        });
        let loss_term = get("loss_term").map_or(Ok(true), Node::boolean)?;
        let history = History::new(
            &self.setup.integrand,
            get("t_min").map(positive).transpose()?,
            degrees.transpose()?,
            loss_term,
        );
        let history =
            history.map_err(|error| error.at(get("t_min").map_or(place, |node| &node.span)))?;
        let slot = self.setup.slot(Setting::MaximumTemperature);
        let starts = grid.values(slot).map_or([self.setup.point[slot]; 2], Values::extremes);
        starts
            .into_iter()
            .try_for_each(|start| history.check(start))
            .map_err(|error| error.at(self.place_of(Setting::MaximumTemperature)))?;
        Ok(Some(history))
    }

    /// Where the file fixes or scans a setting that has been chosen.
    fn place_of(&self, setting: Setting) -> &Span {
        let entries = ["fixed", "axes"]
            .into_iter()
            .flat_map(|key| self.root.section(key).unwrap_or_default());
        let all = entries.flat_map(|entry| {
            std::iter::once(entry).chain(entry.node.table().map_or(&[][..], |table| table.entries))
        });
        let mut keys = all.map(|entry| &entry.key);
        keys.find(|key| key.text().eq_ignore_ascii_case(setting.name()))
            .unwrap_or(&self.root.entries[0].key)
    }

    /// Refuses a setting that nothing in the scan would use.
    fn check_settings(&self, plan: &Plan) -> Result<()> {
        let has_rates = plan.has_rates() || plan.wants(Family::Integrated);
        if has_rates && plan.history.is_some() && !self.setup.has(Setting::Temperature) {
            return Err(self.place_of(Setting::MaximumTemperature).error("this scan asks for rates beside its relics, but gives them no temperature")
                .help("add T, in GeV, or remove `k`, `number_rate` and `energy_rate`: T_max is for relics only"));
        }
        for (setting, used) in [
            (Setting::Temperature, has_rates),
            (Setting::MaximumTemperature, plan.history.is_some()),
            (Setting::Mass, plan.history.is_some()),
            (Setting::ScaleFactor, plan.runs()),
        ] {
            if self.setup.has(setting) && !used {
                let error = unused(self.place_of(setting), setting.name());
                return Err(match setting {
                    Setting::Temperature => {
                        error.help("a relic starts from T_max; T is for rates, which need k")
                    }
                    Setting::ScaleFactor => {
                        error.help("couplings run only at a temperature: add T")
                    }
                    _ => error,
                });
            }
        }
        Ok(())
    }
}

fn unused(place: &Span, what: &str) -> Error {
    place
        .error(format!("nothing in this scan uses {what}"))
        .help("ask for a relic, as in observables = [\"delta_neff\"], or remove it")
}

fn check_size(root: Table<'_>, grid: &Grid, momenta: Option<&Values>) -> Result<()> {
    let points = grid.shape().iter().map(|&size| size as f64).product::<f64>()
        * momenta.map_or(1, Values::len) as f64;
    let (message, help) = match grid.axes.len() {
        count if count > MOST_AXES => (
            format!("a scan can have {MOST_AXES} axes, and this has {count}"),
            "vary some parameters together",
        ),
        _ if points > MOST_POINTS as f64 => (
            format!("this grid has {points:.2e} points, and the limit is {:e}", MOST_POINTS as f64),
            "use fewer points, or split the scan",
        ),
        _ => return Ok(()),
    };
    Err(root
        .section("axes")?
        .last()
        .expect("k alone is within the limit")
        .key
        .error(message)
        .help(help))
}
