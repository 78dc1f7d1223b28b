//! From a model file to a [`Model`], or straight to [`MatrixElements`] if the file gives them.

mod bundled;
mod dirac;
mod elements;
mod feynrules;
mod field;
mod group;
mod layers;
mod minimal;
mod notation;
mod parameters;
mod particle;
mod reader;
mod result_file;
mod running;
mod standalone;
mod supersymmetry;
mod tensor;
mod term;
mod wolfram;

use std::path::Path;

pub use self::bundled::{BUNDLED, BUNDLED_SUFFIX, bundled, description};
pub use self::dirac::{METRIC, sigma};
pub use self::elements::{Class, MatrixElements, Mediator, Partner, Statistics};
pub use self::field::{Field, FieldKind, Spin};
pub use self::group::{Group, Representation};
pub use self::minimal::PLANCK_MASS;
pub use self::parameters::{Parameter, check_name, check_parameter_name, real_value};
pub use self::particle::Particle;
pub use self::running::{Running, Tabulated, positive};
pub use self::standalone::LARGEST_DEGENERACY;
pub use self::tensor::{Components, Factor, Index, Tensor, contract, is_odd, permutations};
pub use self::term::{FieldFactor, Identity, Operator, Term};
use crate::error::{Error, Result, Span};
use crate::input;

/// The highest dimension of an operator, up to which the rates keep their accuracy.
pub const HIGHEST_DIMENSION: usize = 16;

/// A field theory: a thermal bath, and at most one particle that it produces.
#[derive(Debug, Default)]
pub struct Model {
    pub groups: Vec<Group>,
    pub fields: Vec<Field>,
    pub parameters: Vec<Parameter>,
    /// The whole Lagrangian, kinetic terms included.
    pub operators: Vec<Operator>,
    /// ϑ, and where the file names it.
    pub produced: Option<(Particle, Span)>,
    /// How the second particle of a pair is distributed.
    pub partner: Partner,
    /// What the file says of the running; the other β functions are derived.
    pub running: Running,
    /// Parts of the file that must agree, which takes their vertices to check.
    pub identities: Vec<Identity>,
    /// Further names of particles.
    pub aliases: Vec<(String, Vec<Particle>)>,
    /// The bath–ϑ coupling, if the file names it.
    pub noneq: Option<String>,
    pub warnings: Vec<String>,
}

impl Model {
    /// How many gauge components a field has.
    pub fn components(&self, field: &Field) -> i64 {
        let sizes =
            self.groups.iter().zip(&field.representations).map(|(g, r)| i64::from(g.dimension(r)));
        sizes.product()
    }

    /// g_*: the bath's states, with 7/8 for each fermionic one.
    pub fn degrees_of_freedom(&self) -> f64 {
        let count = |particle: Particle| {
            let (field, kind) = (self.field(particle), self.field(particle).kind);
            let states = kind.spins().iter().map(|spin| spin.states()).sum::<usize>() as f64;
            let conjugates = if kind.is_self_conjugate() { 1.0 } else { 2.0 };
            states * conjugates * self.components(field) as f64 * kind.statistics().energy_weight()
        };
        self.particles().filter(|&particle| self.in_bath(particle)).map(count).sum()
    }
}

pub enum Content {
    Lagrangian(Model),
    Elements(MatrixElements),
}

/// What a MODEL argument stands for.
pub struct ModelFile {
    pub content: Content,
    /// The text of the file, then that of each file that it builds on.
    pub texts: Vec<Span>,
}

/// Choices that a FeynRules model leaves to its user.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// Whether masses and other dimensionful terms are dropped, and not refused.
    pub massless: bool,
    pub lagrangian: Option<String>,
}

/// Reads a bundled model, or a file whose path is relative to `folder`.
pub fn load(name: &str, folder: &Path, reading: &Reading) -> Result<ModelFile> {
    let (text, folder) = open(name, folder)?;
    match extension(name).as_deref() {
        Some("cfg") => feynrules::from_config(text, &folder, reading),
        Some("fr") => feynrules::from_model_file(text, reading),
        _ if reading.massless || reading.lagrangian.is_some() => Err(Error::input(format!(
            "`massless` and `lagrangian` are options for FeynRules models, and {name} is not one"
        ))
        .help("leave them out")),
        Some("json") => Ok(ModelFile {
            content: Content::Elements(result_file::read(&text)?),
            texts: vec![text],
        }),
        _ => from_toml(text, &folder),
    }
}

/// Reads the text of a TOML model; `folder` is where its `extends` starts from.
pub fn from_toml(text: Span, folder: &Path) -> Result<ModelFile> {
    let layers = layers::Layers::read(text, folder)?;
    let content = match layers.get("matrix_elements") {
        Some(_) => Content::Elements(standalone::read(&layers)?),
        None => Content::Lagrangian(reader::read(&layers)?),
    };
    Ok(ModelFile { content, texts: layers.texts() })
}

fn extension(name: &str) -> Option<String> {
    Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase())
}

/// The text of a model, and the folder that paths inside it start from.
fn open(name: &str, folder: &Path) -> Result<(Span, std::path::PathBuf)> {
    let path = folder.join(name);
    match extension(name).as_deref() {
        Some("toml" | "json" | "cfg" | "fr") => {
            Ok((input::read(&path)?, path.parent().unwrap_or(folder).to_owned()))
        }
        Some(_) => Err(Error::input(format!("{name} is not a kind of model that can be read"))
            .help("a model is a bundled name, a .toml model, an AutoTherm .cfg, a FeynRules .fr or a result .json")),
        None => Ok((bundled(name)?, folder.to_owned())),
    }
}
