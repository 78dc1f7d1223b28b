//! Reads a FeynRules model, with AutoTherm's configuration file if there is one.
//!
//! The file is evaluated, and its Lagrangian is multiplied out with ordinary derivatives, as
//! FeynRules does. Its kinetic and gauge terms are then compared with those that follow from the
//! declared fields, and the other terms become the model's operators.
//!
//! Each step uses only those before it:
//!
//! 1. `config` reads the `.cfg`.
//! 2. `declarations` and `parameters` hold the groups, classes and parameters, which `files`
//!    gathers as it evaluates each `.fr`. `derivatives` then defines `DC` and `FS`.
//! 3. `expand` multiplies out the expression that `lagrangian` finds, into `product`s.
//!    `group_definitions` and `unapplied` refuse the remaining declarations if they would change those.
//! 4. `summation` checks their indices, and `terms` turns them into the model's terms.
//! 5. `assemble` sorts those into a field theory.

mod assemble;
mod config;
mod declarations;
mod derivatives;
mod expand;
mod files;
#[cfg(test)]
mod fixture;
mod group_definitions;
mod lagrangian;
mod parameters;
mod product;
mod summation;
mod terms;
mod unapplied;

use std::path::Path;

use self::assemble::AssemblyChoices;
use self::config::Config;
use self::declarations::Declarations;
use self::expand::Expander;
use self::parameters::Parameters;
use super::bundled::STANDARD_MODEL;
use super::wolfram::WolframEvaluator;
use super::{BUNDLED_SUFFIX, ModelContent, ModelFile, ReadingOptions};
use crate::error::{Result, Span};
use crate::input;

/// Reads a `.cfg`, whose paths start from `folder`.
pub fn from_config(text: Span, folder: &Path, options: &ReadingOptions) -> Result<ModelFile> {
    let config = Config::read(&text)?;
    let mut warnings = config.warnings.clone();
    let mut files = Vec::new();
    for name in config.list("modelpath", ",\n") {
        files.push(open_model_file(&name, folder, &mut warnings)?);
    }
    if files.is_empty() && !config.flag("includeSM")? {
        return Err(text
            .slice(0..0)
            .error("`modelpath` is missing")
            .help("add it under [Model], as in: modelpath = model.fr"));
    }
    let mut model = read(&config, files, options)?;
    model.texts.insert(0, text);
    if let ModelContent::Lagrangian(theory) = &mut model.content {
        theory.warnings.extend(warnings);
    }
    Ok(model)
}

/// Reads a bare `.fr`, which has no produced particle.
pub fn from_model_file(text: Span, options: &ReadingOptions) -> Result<ModelFile> {
    read(&Config::default(), vec![text], options)
}

/// Opens one file of `modelpath`. A `.cfg` may come from another computer, so if the path does not
/// exist, a file of the same name in `folder` is read instead.
fn open_model_file(name: &Span, folder: &Path, warnings: &mut Vec<String>) -> Result<Span> {
    let mut path = folder.join(name.text());
    let beside = folder.join(name.text().rsplit(['/', '\\']).next().unwrap_or_default());
    if !path.exists() && beside.is_file() {
        warnings.push(format!(
            "{} does not exist, so {} is read",
            path.display(),
            beside.display()
        ));
        path = beside;
    }
    input::read(&path).map_err(|error| error.at(name))
}

fn read(config: &Config, files: Vec<Span>, options: &ReadingOptions) -> Result<ModelFile> {
    let standard_model = config.flag("includeSM")?.then(standard_model);
    let mut evaluator = WolframEvaluator::default();
    let mut lists = files::evaluate(&mut evaluator, standard_model.as_ref(), &files)?;
    let mut declarations = Declarations::read(&mut evaluator, &lists.groups, &lists.classes)?;
    declarations.add_vevs(&lists.vevs)?;
    declarations.add_mixings(&lists.mixings)?;
    let sign = derivatives::define(&mut evaluator, &declarations)?;
    let mut parameters = Parameters::new(lists.parameters);
    configure_parameters(&mut parameters, config, &mut evaluator)?;

    let given = options.lagrangian.as_ref().map(|name| Span::whole("--lagrangian", name));
    let lagrangian = match given.or(config.get("lagrangian")) {
        Some(name) => name,
        None => lagrangian::guess_name(&evaluator, &declarations)?,
    };
    let produced = match config.get("produced") {
        Some(name) => Some(assemble::produced_class(&declarations, &name)?),
        None => None,
    };
    declarations.keep_charged_fields(produced);
    let mut expander = Expander::new(&mut evaluator, &declarations, parameters, produced);
    let products = lagrangian::expand(&mut expander, &lagrangian, standard_model.as_ref())?;
    lists.unapplied.extend(group_definitions::check(&mut expander)?);
    unapplied::check(&lists.unapplied, &mut expander, &products)?;

    let choices = AssemblyChoices { config, options, produced, sign, lagrangian };
    let content = ModelContent::Lagrangian(assemble::model(expander, products, &choices)?);
    let mut included = evaluator.includes.texts;
    included.retain(|text| files.iter().all(|file| file.source.name != text.source.name));
    let texts = files.into_iter().chain(included).chain(standard_model).collect();
    Ok(ModelFile { content, texts, vacuum: None })
}

fn standard_model() -> Span {
    let (name, text) = STANDARD_MODEL;
    Span::whole(format!("{name}{BUNDLED_SUFFIX}"), text)
}

fn configure_parameters(
    parameters: &mut Parameters,
    config: &Config,
    evaluator: &mut WolframEvaluator,
) -> Result<()> {
    if let Some(assumptions) = config.get("assumptions") {
        parameters.assume(&assumptions)?;
    }
    if let Some(replacements) = config.get("replacements") {
        for left in parameters.replace(&replacements)? {
            let warning = format!("`{}` is not abbreviated: set the parameters in it", left.text());
            evaluator.warn(&left, &warning);
        }
    }
    Ok(())
}
