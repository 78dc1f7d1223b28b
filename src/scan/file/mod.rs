//! Reads a scan file and its model into a [`Plan`].

mod axes;
mod relic;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use enum_map::EnumMap;
use serde::{Deserialize, Serialize};

use super::grid::{AxisValues, Grid};
use super::plan::Plan;
use crate::cosmology::{Family, Observable};
use crate::error::{Error, Result, Span};
use crate::input::{self, InputNode, Table, parse_toml};
use crate::integrand::{Derivation, Overrides, result_file};
use crate::model::{Kinematics, LARGEST_DEGENERACY, MethodChoices, ParentChoices, Phase};
use crate::point::{ChoiceError, Choices, InputVariable, Purpose, Setting};
use crate::rate::{self, DEFAULT_TOLERANCE, Scheme};
use crate::reader::{ReadingOptions, real_value};
use crate::remark::Remark;

const KEYS: [&str; 21] = [
    "model",
    "massless",
    "produced",
    "exclude",
    "card",
    "collinear",
    "kinematics",
    "phase",
    "parents",
    "sommerfeld",
    "complete",
    "output",
    "schemes",
    "k",
    "degeneracy",
    "tolerance",
    "observables",
    "fixed",
    "axes",
    "relic",
    "solve",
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
        let overrides = Overrides {
            degeneracy: Some(model.degeneracy),
            collinear: Some(model.method.collinear),
        };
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

/// `text` takes the place of the file, and `output` that of the file's own. `kinematics` holds
/// unless the file chooses.
pub fn read(
    path: &Path,
    text: Option<&str>,
    output: Option<&Path>,
    kinematics: Option<Kinematics>,
) -> Result<Scan> {
    let text = match text {
        Some(text) => Span::whole(path.display().to_string(), text),
        None => input::read(path)?,
    };
    let root = parse_toml(&text)?;
    let root = root.table()?.allow(&KEYS)?;
    let folder = path.parent().unwrap_or(Path::new(""));

    let name = root.require("model", "model = \"sm-graviton\"")?.string()?;
    let massless = root.get("massless").map_or(Ok(false), InputNode::boolean)?;
    let names = |key: &str| -> Result<Vec<Span>> {
        root.get(key)
            .map_or(&[][..], InputNode::items)
            .iter()
            .map(|item| item.string().cloned())
            .collect()
    };
    let options = ReadingOptions {
        massless,
        lagrangian: None,
        produced: names("produced")?,
        exclude: names("exclude")?,
        card: root
            .get("card")
            .map(InputNode::string)
            .transpose()?
            .map(|card| folder.join(card.text())),
    };
    let chosen = root
        .get("kinematics")
        .map(|node| node.keyword("kinematics", &Kinematics::NAMED))
        .transpose()?;
    let choices = MethodChoices {
        kinematics: chosen.or(kinematics),
        phase: root.get("phase").map(|node| node.keyword("phase", &Phase::NAMED)).transpose()?,
        parents: ParentChoices::read(|key| root.get(key))?,
        complete: root.get("complete").map(InputNode::boolean).transpose()?,
    };
    let derivation =
        Derivation::load(name.text(), folder, &options, choices).map_err(|error| error.at(name))?;
    let degeneracy = root.get("degeneracy").map(|node| node.count(LARGEST_DEGENERACY));
    let degeneracy = degeneracy.transpose()?.map(|count| count as u32);
    let collinear = root.get("collinear").map(InputNode::boolean).transpose()?;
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
fn keywords<T: Copy + Ord>(node: &InputNode, what: &str, choices: &[(&str, T)]) -> Result<Vec<T>> {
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
        let goal = self.goal()?;
        let expansion = self.expansion()?;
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
            goal,
        };
        self.check_goal(&plan)?;
        self.check_purpose(&plan)?;
        plan.cosmology = self.cosmology(&plan, expansion)?;
        Ok(plan)
    }

    fn note_place(&mut self, variable: InputVariable, place: &Span) {
        if let InputVariable::Setting(setting) = variable {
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

    /// What asks for a relic.
    fn place_of_relic(&self) -> &Span {
        self.place_of_key(if self.root.get("observables").is_some() {
            "observables"
        } else {
            "solve"
        })
    }

    fn open(&mut self, node: &InputNode) -> Result<Span> {
        let name = node.string()?;
        let text = input::read(&self.folder.join(name.text())).map_err(|error| error.at(name))?;
        self.texts.push(text.clone());
        Ok(text)
    }

    fn observables(&self) -> Result<Vec<Observable>> {
        let Some(node) = self.root.get("observables") else { return Ok(Vec::new()) };
        let named: Vec<_> = Observable::all().map(|one| (one.name(), one)).collect();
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

    fn momenta(&self, observables: &[Observable]) -> Result<Option<AxisValues>> {
        let needed = (observables.is_empty() && self.root.get("solve").is_none())
            || observables.iter().any(|one| one.family() == Family::Spectrum);
        if !needed && self.root.get("k").is_none() {
            return Ok(None);
        }
        let example = "k = { log = [0.01, 15], points = 200 }, above the first [section]";
        let node = self.root.require("k", example)?;
        let momenta = axes::values(node)?;
        let is_of_spectra = observables.iter().any(|one| one.family() == Family::Spectrum)
            && !self.choices.has(Setting::Temperature);
        let check = |k: f64| match is_of_spectra {
            true => rate::check_momentum_of_spectrum(k, self.choices.model.method),
            false => rate::check_momentum(k),
        };
        momenta.check(check).map_err(|error| error.at(&node.span))?;
        Ok(Some(momenta))
    }

    /// The common checks of the choices, with their places in this file.
    fn check_purpose(&self, plan: &Plan) -> Result<()> {
        let purpose = plan.purpose();
        self.choices.check(purpose).map_err(|choice_error| self.locate(choice_error))?;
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

    fn locate(&self, choice_error: ChoiceError) -> Error {
        match choice_error {
            ChoiceError::Missing(setting) => self
                .place_of_relic()
                .error(format!("these observables need `{}`", setting.name()))
                .help("give it in GeV, under [fixed] or [axes]"),
            ChoiceError::Unused(setting) => {
                let error = unused(self.place_of(setting), setting.name());
                match setting {
                    Setting::Temperature => {
                        error.help("a relic starts from T_max; T is for rates, which need k")
                    }
                    Setting::ScaleFactor => {
                        error.help("couplings run only at a temperature: add T")
                    }
                    Setting::EquationOfState => error.help("it is that of the inflaton: add T_rh"),
                    Setting::SwitchFactor => error.help("it acts only on a rate with masses"),
                    _ => error,
                }
            }
            ChoiceError::WithoutValue(_) | ChoiceError::SeveralProduced => choice_error.error(),
        }
    }
}

fn unused(place: &Span, what: &str) -> Error {
    place
        .error(format!("nothing in this scan uses {what}"))
        .help("ask for a relic, as in observables = [\"delta_neff\"], or remove it")
}

/// A table whose numbers are the file's coordinates, and whose text is too long to keep beside
/// them. The names are part of the format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LongTable {
    /// As the scan file names it.
    pub file: String,
    pub columns: Vec<String>,
}
