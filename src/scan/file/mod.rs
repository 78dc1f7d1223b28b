//! Reads a scan file and its model into a [`Plan`].

mod axes;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use enum_map::EnumMap;
use strum::IntoEnumIterator;

use super::grid::{Grid, Values};
use super::plan::Plan;
use super::provenance::LongTable;
use crate::cosmology::{
    Cosmology, CosmologyOptions, Degrees, DegreesChoice, Family, Observable, check_relic_schemes,
};
use crate::error::{Error, Result, Span};
use crate::input::{self, Node, Table, Value, parse_toml};
use crate::integrand::{Derivation, Overrides, result_file};
use crate::model::LARGEST_DEGENERACY;
use crate::point::{Choices, Knob, Misfit, Purpose, Setting};
use crate::rate::{self, DEFAULT_TOLERANCE, Scheme};
use crate::reader::{FeynRulesOptions, positive, real_value};
use crate::remark::Remark;

const KEYS: [&str; 12] = [
    "model",
    "massless",
    "collinear",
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

/// A scan file as read.
pub struct Scan {
    pub plan: Plan,
    pub derivation: Derivation,
    /// The scan file, then the tables that it refers to.
    pub texts: Vec<Span>,
    /// The tables whose text is not kept.
    pub long_tables: Vec<LongTable>,
    /// What was passed over in its tables.
    pub remarks: Vec<Remark>,
    pub output: PathBuf,
    /// Where its paths start from.
    pub folder: PathBuf,
}

impl Scan {
    /// The result file of its model.
    pub fn result(&self) -> serde_json::Value {
        let model = &self.plan.choices.model;
        let overrides =
            Overrides { degeneracy: Some(model.degeneracy), collinear: Some(model.collinear) };
        result_file::write(&self.derivation, overrides)
    }
}

struct ScanReader<'a> {
    root: Table<'a>,
    folder: &'a Path,
    choices: Choices,
    /// Where each setting is fixed or scanned.
    places: EnumMap<Setting, Option<Span>>,
    texts: Vec<Span>,
    long_tables: Vec<LongTable>,
    remarks: Vec<Remark>,
}

/// `output` takes the place of the file's own.
pub fn read(path: &Path, output: Option<&Path>) -> Result<Scan> {
    let text = input::read(path)?;
    let root = parse_toml(&text)?;
    let root = root.table()?.allow(&KEYS)?;
    let folder = path.parent().unwrap_or(Path::new(""));

    let name = root.require("model", "model = \"sm-graviton\"")?.string()?;
    let massless = root.get("massless").map_or(Ok(false), Node::boolean)?;
    let options = FeynRulesOptions { massless, lagrangian: None };
    let derivation =
        Derivation::load(name.text(), folder, &options).map_err(|error| error.at(name))?;
    let degeneracy = root.get("degeneracy").map(|node| node.count(LARGEST_DEGENERACY));
    let degeneracy = degeneracy.transpose()?.map(|count| count as u32);
    let collinear = root.get("collinear").map(Node::boolean).transpose()?;
    let model =
        derivation.compile(Overrides { degeneracy, collinear }).map_err(|error| error.at(name))?;

    let own_output = match root.get("output") {
        Some(node) => PathBuf::from(node.string()?.text()),
        None => Path::new(path.file_name().unwrap_or_default()).with_extension("h5"),
    };
    let mut reader = ScanReader {
        root,
        folder,
        choices: Choices::new(Arc::new(model)),
        places: EnumMap::default(),
        texts: vec![text],
        long_tables: Vec::new(),
        remarks: Vec::new(),
    };
    Ok(Scan {
        plan: reader.plan().map_err(|error| error.at(name))?,
        derivation,
        texts: reader.texts,
        long_tables: reader.long_tables,
        remarks: reader.remarks,
        output: output.map_or(own_output, Path::to_owned),
        folder: folder.to_owned(),
    })
}

/// A list of keywords, each at most once, in their own order.
fn keywords<T: Copy + Ord>(node: &Node, what: &str, choices: &[(&str, T)]) -> Result<Vec<T>> {
    let mut chosen: Vec<T> =
        node.items().iter().map(|item| item.keyword(what, choices)).collect::<Result<_>>()?;
    chosen.sort();
    chosen.dedup();
    Ok(chosen)
}

impl ScanReader<'_> {
    fn plan(&mut self) -> Result<Plan> {
        let root = self.root;
        for entry in root.section("fixed")? {
            let name = entry.key.text();
            self.choices
                .fix(name, real_value(&entry.node)?)
                .map_err(|error| error.at(&entry.key))?;
            self.note_place(self.choices.find(name)?, &entry.key);
        }
        let entries = root.section("axes")?;
        let grid =
            Grid { axes: entries.iter().map(|entry| self.axis(entry)).collect::<Result<_>>()? };
        let observables = self.observables()?;
        let schemes = self.schemes()?;
        let tolerance = self.tolerance()?;
        let momenta = self.momenta(&observables)?;
        axes::check_size(entries, &grid, momenta.as_ref())?;
        let mut plan = Plan {
            choices: self.choices.clone(),
            grid,
            momenta,
            schemes,
            tolerance,
            observables,
            cosmology: None,
        };
        self.check_purpose(&plan)?;
        plan.cosmology = self.cosmology(&plan)?;
        Ok(plan)
    }

    fn note_place(&mut self, knob: Knob, place: &Span) {
        if let Knob::Setting(setting) = knob {
            self.places[setting] = Some(place.clone());
        }
    }

    fn place_of(&self, setting: Setting) -> &Span {
        self.places[setting].as_ref().expect("the setting has been chosen")
    }

    /// The value of a key that is known to be there.
    fn place_of_key(&self, key: &str) -> &Span {
        &self.root.get(key).expect("the key has been read").span
    }

    fn open(&mut self, node: &Node) -> Result<Span> {
        let name = node.string()?;
        let text = input::read(&self.folder.join(name.text())).map_err(|error| error.at(name))?;
        self.texts.push(text.clone());
        Ok(text)
    }

    fn observables(&self) -> Result<Vec<Observable>> {
        let Some(node) = self.root.get("observables") else { return Ok(Vec::new()) };
        let named: Vec<_> = Observable::iter().map(|one| (one.name(), one)).collect();
        keywords(node, "observable", &named)
    }

    fn schemes(&self) -> Result<Vec<Scheme>> {
        let Some(node) = self.root.get("schemes") else { return Ok(Scheme::TABULATED.to_vec()) };
        if node.items().is_empty() {
            let error = node.span.error("this list is empty");
            return Err(error.help("name at least one scheme, or remove the line"));
        }
        keywords(node, "scheme", &Scheme::NAMED)
    }

    fn tolerance(&self) -> Result<f64> {
        let Some(node) = self.root.get("tolerance") else { return Ok(DEFAULT_TOLERANCE) };
        rate::check_tolerance(real_value(node)?).map_err(|error| error.at(&node.span))
    }

    fn momenta(&self, observables: &[Observable]) -> Result<Option<Values>> {
        let needed = observables.is_empty()
            || observables.iter().any(|one| one.family() == Family::Spectrum);
        if !needed && self.root.get("k").is_none() {
            return Ok(None);
        }
        let example = "k = { log = [0.01, 15], points = 200 }, above the first [section]";
        let node = self.root.require("k", example)?;
        let momenta = axes::values(node)?;
        momenta.check(rate::check_momentum).map_err(|error| error.at(&node.span))?;
        Ok(Some(momenta))
    }

    /// The common checks of the choices, with their places in this file.
    fn check_purpose(&self, plan: &Plan) -> Result<()> {
        let purpose = plan.purpose();
        self.choices.check(purpose).map_err(|misfit| self.locate(misfit))?;
        if let Some(error) = plan.observables.iter().find_map(|one| one.obstacle(&self.choices)) {
            return Err(error.at(self.place_of_key("observables")));
        }
        match purpose {
            Purpose { rates: true, relic: true } if !self.choices.has(Setting::Temperature) => Err(self
                .place_of(Setting::MaximumTemperature)
                .error("this scan asks for rates beside its relics, but gives them no temperature")
                .help(
                    "add T, in GeV, or remove `k`, `number_rate` and `energy_rate`: T_max is for \
                     relics only",
                )),
            _ => Ok(()),
        }
    }

    fn locate(&self, misfit: Misfit) -> Error {
        match misfit {
            Misfit::Missing(setting) => self
                .place_of_key("observables")
                .error(format!("these observables need `{}`", setting.name()))
                .help("give it in GeV, under [fixed] or [axes]"),
            Misfit::Unused(setting) => {
                let error = unused(self.place_of(setting), setting.name());
                match setting {
                    Setting::Temperature => {
                        error.help("a relic starts from T_max; T is for rates, which need k")
                    }
                    Setting::ScaleFactor => {
                        error.help("couplings run only at a temperature: add T")
                    }
                    Setting::SwitchFactor => error.help("it acts only on a rate with masses"),
                    _ => error,
                }
            }
            Misfit::WithoutValue(_) => misfit.error(),
        }
    }

    /// The `[relic]` section, if the scan asks for a relic.
    fn cosmology(&mut self, plan: &Plan) -> Result<Option<Cosmology>> {
        let node = self.root.get("relic");
        if !plan.purpose().relic {
            return node.map_or(Ok(None), |node| Err(unused(&node.span, "[relic]")));
        }
        let place = self.place_of_key("observables").clone();
        check_relic_schemes(&plan.schemes).map_err(|error| error.at(&place))?;
        let section = node.map(|node| node.table()?.allow(&["t_min", "g_star", "loss_term"]));
        let section = section.transpose()?;
        let get = |key: &str| section.and_then(|section| section.get(key));
        let options = CosmologyOptions {
            minimum_temperature: get("t_min").map(positive).transpose()?,
            degrees: get("g_star").map(|node| self.degrees(node)).transpose()?,
            loss_term: get("loss_term").map_or(Ok(true), Node::boolean)?,
        };
        let cosmology = Cosmology::new(&self.choices.model, options)
            .map_err(|error| error.at(get("t_min").map_or(&place, |node| &node.span)))?;

        let start = Knob::Setting(Setting::MaximumTemperature);
        let verdict = match plan.grid.values(start) {
            Some(values) => values.check(|value| cosmology.check(value)),
            None => self.choices.constant(start).map_or(Ok(()), |value| cosmology.check(value)),
        };
        verdict.map_err(|error| error.at(self.place_of(Setting::MaximumTemperature)))?;
        if plan.observables.contains(&Observable::OmegaH2) && cosmology.final_degrees().is_none() {
            return Err(place
                .error("`omega_h2` needs frequencies that are the same at every point")
                .help("give g_star as a number, or t_min with a table, under [relic]"));
        }
        Ok(Some(cosmology))
    }

    fn degrees(&mut self, node: &Node) -> Result<DegreesChoice> {
        let is_keyword = |name: &Span| {
            name.text().eq_ignore_ascii_case(DegreesChoice::STANDARD_MODEL)
                && !self.folder.join(name.text()).is_file()
        };
        Ok(match &node.value {
            Value::String(name) if is_keyword(name) => DegreesChoice::StandardModel,
            Value::String(_) => DegreesChoice::Given(Degrees::read(&self.open(node)?)?),
            _ => DegreesChoice::Given(Degrees::Constant(positive(node)?)),
        })
    }
}

fn unused(place: &Span, what: &str) -> Error {
    place
        .error(format!("nothing in this scan uses {what}"))
        .help("ask for a relic, as in observables = [\"delta_neff\"], or remove it")
}
