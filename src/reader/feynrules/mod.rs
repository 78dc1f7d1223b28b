//! Reads a FeynRules model, with AutoTherm's configuration file if there is one.
//!
//! The file is evaluated, and its Lagrangian is multiplied out with ordinary derivatives, as
//! FeynRules does. Its kinetic and gauge terms are then compared with those that follow from the
//! declared fields, and the other terms become the model's operators.

mod assemble;
mod config;
mod declarations;
mod expand;
mod parameters;
mod product;
mod terms;

use std::path::Path;

use self::config::Config;
use self::declarations::{Declaration, Declarations};
use self::expand::{Expander, Sum};
use self::parameters::Parameters;
use super::wolfram::{Evaluator, Expr, parse};
use super::{BUNDLED_SUFFIX, Content, FeynRulesOptions, ModelFile};
use crate::error::{Error, Result, Span};
use crate::input;

pub const STANDARD_MODEL: (&str, &str) = ("sm.fr", include_str!("../../../models/feynrules/sm.fr"));

const STANDARD_PARTS: [&str; 5] = ["LGauge", "LFermion", "LHiggs", "LYukawa", "LSM"];

/// Reads a `.cfg`, whose paths start from `folder`.
pub fn from_config(text: Span, folder: &Path, reading: &FeynRulesOptions) -> Result<ModelFile> {
    let (config, mut warnings) = (Config::read(&text)?, Vec::new());
    let mut files = Vec::new();
    for name in config.list("modelpath", ",\n") {
        // A configuration from another machine names a path that is not on this one.
        let (given, beside) = (
            folder.join(name.text()),
            folder.join(name.text().rsplit(['/', '\\']).next().unwrap_or_default()),
        );
        let path = if !given.exists() && beside.is_file() { &beside } else { &given };
        if *path != given {
            warnings.push(format!(
                "{} does not exist, so {} is read",
                given.display(),
                path.display()
            ));
        }
        files.push(input::read(path).map_err(|error| error.at(&name))?);
    }
    if files.is_empty() && !config.flag("includeSM")? {
        return Err(text
            .slice(0..0)
            .error("`modelpath` is missing")
            .help("add it under [Model], as in: modelpath = model.fr"));
    }
    let mut model = read(&config, files, reading)?;
    model.texts.insert(0, text);
    if let Content::Lagrangian(model) = &mut model.content {
        model.warnings.extend(warnings);
    }
    Ok(model)
}

/// Reads a bare `.fr`, which has no produced particle.
pub fn from_model_file(text: Span, reading: &FeynRulesOptions) -> Result<ModelFile> {
    read(&Config::default(), vec![text], reading)
}

fn read(config: &Config, files: Vec<Span>, reading: &FeynRulesOptions) -> Result<ModelFile> {
    let standard = config
        .flag("includeSM")?
        .then(|| Span::whole(format!("{}{BUNDLED_SUFFIX}", STANDARD_MODEL.0), STANDARD_MODEL.1));
    let mut evaluator = Evaluator::default();
    evaluator.run(&parse(&Span::whole("", include_str!("prelude.wl")))?)?;
    let [mut groups, mut classes, mut declared] = [(); 3].map(|()| Vec::new());
    let mut standard_parts = None;
    for file in standard.iter().chain(&files) {
        evaluator.run(&parse(file)?)?;
        let parts = STANDARD_PARTS.map(|name| evaluator.stored(name).cloned());
        let first = standard_parts.get_or_insert_with(|| parts.clone());
        if let Some(changed) =
            (0..parts.len()).find(|&i| standard.is_some() && parts[i] != first[i])
        {
            let name = STANDARD_PARTS[changed];
            let place = file.text().find(name).map_or(0..0, |at| at..at + name.len());
            return Err(file
                .slice(place)
                .error(format!(
                    "{name} belongs to the Standard Model of includeSM, and would be lost"
                ))
                .help("give your own terms another name"));
        }
        if let Some(at) = file.text().find("FR$CT") {
            evaluator.warn(
                &file.slice(at..at),
                "the terms with FR$CT are counterterms, and are left out",
            );
        }
        gather(&mut evaluator, "M$GaugeGroups", &mut groups)?;
        gather(&mut evaluator, "M$ClassesDescription", &mut classes)?;
        gather(&mut evaluator, "M$Superfields", &mut classes)?;
        gather(&mut evaluator, "M$Parameters", &mut declared)?;
    }
    let declarations = Declarations::read(&mut evaluator, &groups, &classes)?;
    let sign = define_derivatives(&mut evaluator, &declarations)?;
    let mut parameters = Parameters::new(declared);
    config.get("assumptions").map_or(Ok(()), |text| parameters.assume(&text))?;
    for left in
        config.get("replacements").map_or(Ok(Vec::new()), |text| parameters.replace(&text))?
    {
        evaluator.warn(
            &left,
            &format!("`{}` is not abbreviated: set the parameters in it", left.text()),
        );
    }
    let name = match reading
        .lagrangian
        .as_ref()
        .map(|name| Span::whole("--lagrangian", name))
        .or(config.get("lagrangian"))
    {
        Some(name) => name,
        None => only_lagrangian(&evaluator, &declarations)?,
    };
    let produced = config
        .get("produced")
        .map(|name| assemble::fields::produced_class(&declarations, &name))
        .transpose()?;
    let feeble_group = declarations
        .groups
        .iter()
        .position(|group| Some(group.group.boson) == produced && group.group.is_abelian());
    let mut expander = Expander {
        evaluator: &mut evaluator,
        declarations: &declarations,
        parameters,
        feeble_group,
        depth: 0,
    };
    let mut products = lagrangian(&mut expander, &name)?;
    // With includeSM, the Lagrangian that is named may hold LSM or only what is added to it.
    if let Some(standard) = &standard {
        let is_standard = |origin: &Span| origin.source.name == standard.source.name;
        if !products.iter().any(|product| product.origin.as_ref().is_some_and(is_standard))
            && !has_gauge_kinetic_term(&products, &declarations)
        {
            products.extend(lagrangian(&mut expander, &Span::whole("includeSM", "LSM"))?);
        }
    }
    let model = assemble::model(
        expander,
        products,
        &assemble::Choices { config, reading, produced, sign, lagrangian: name },
    )?;
    Ok(ModelFile {
        content: Content::Lagrangian(model),
        texts: files.into_iter().chain(standard).collect(),
    })
}

/// Whether the file writes the kinetic term of the first gauge boson itself.
fn has_gauge_kinetic_term(products: &Sum, declarations: &Declarations) -> bool {
    let boson = declarations.groups[0].group.boson;
    products.iter().any(|product| product.fields().map(|field| field.1).eq([boson, boson]))
}

/// Adds the declarations of the file that has just been read to those of the files before it.
fn gather(evaluator: &mut Evaluator, list: &str, all: &mut Vec<Declaration>) -> Result<()> {
    let Some(value) = evaluator.take(list)? else { return Ok(()) };
    let earlier = all.len();
    for item in value.items().iter().flat_map(Expr::items) {
        let declaration = Declaration::read(&item)?;
        evaluator.spend(all.len(), item.span())?;
        match all.iter().position(|known| known.key == declaration.key) {
            // A later file may give a parameter another value.
            Some(position) if position < earlier && list == "M$Parameters" => {
                all[position] = declaration
            }
            Some(position) => {
                let first = all[position].key.span().location();
                return Err(declaration
                    .key
                    .span()
                    .error(format!("this is declared already, at {first}"))
                    .help("choose another name or class number"));
            }
            None => all.push(declaration),
        }
    }
    Ok(())
}

/// Defines `DC` and `FS` for the declared groups. Returns `FR$DSign`, the s of D = ∂ − i s g A.
fn define_derivatives(evaluator: &mut Evaluator, declarations: &Declarations) -> Result<i64> {
    let sign = evaluator.take("FR$DSign")?.unwrap_or_else(|| Expr::number(1, &Span::whole("", "")));
    let sign = sign
        .integer()
        .filter(|sign| sign.abs() == 1)
        .ok_or_else(|| sign.span().error("FR$DSign is 1 or -1"))?;
    // The names end in $, so that none is that of a field or a coupling.
    let (mut connection, mut strengths) = (String::new(), String::new());
    for (position, declared) in declarations.groups.iter().enumerate() {
        let (g, boson) =
            (&declared.group.coupling, &declarations.classes[declared.group.boson].name);
        let index = if declared.group.is_abelian() { "" } else { ", a$" };
        connection += &format!(
            " - ({sign}) I {g} {boson}[mu${index}] Thermscan$Generator[{position}, a$, x$]"
        );
        if !declared.group.is_abelian() {
            strengths += &format!(
                "FS[{boson}, mu$_, nu$_, a$_] := Module[{{b$, c$}}, del[{boson}[nu$, a$], mu$] - del[{boson}[mu$, a$], nu$] + \
                 ({sign}) {g} Thermscan$f{position}[a$, b$, c$] {boson}[mu$, b$] {boson}[nu$, c$]];\n"
            );
        }
    }
    let text = format!(
        "FR$DSign = {sign};\n{strengths}FS[v$_, mu$_, nu$_, a$___] := del[v$[nu$, a$], mu$] - del[v$[mu$, a$], nu$] /; \
         Length[{{a$}}] == 0;\nDC[x$_, mu$_] := Module[{{a$}}, del[x$, mu$]{connection}];"
    );
    evaluator.run(&parse(&Span::whole("", text))?)?;
    Ok(sign)
}

/// The name that holds fields and is used by no other.
fn only_lagrangian(evaluator: &Evaluator, declarations: &Declarations) -> Result<Span> {
    let mut names = evaluator.defined_names();
    names.retain(|name| name.starts_with('L'));
    let used: Vec<&str> =
        evaluator.stored_values().flat_map(|(_, value)| value.symbols()).collect();
    let outermost: Vec<&&str> = names.iter().filter(|name| !used.contains(name)).collect();
    match outermost[..] {
        [only] if !declarations.classes.is_empty() => Ok(Span::whole("the Lagrangian", *only)),
        _ if names.is_empty() => Err(Error::input("no name that starts with L holds a Lagrangian")
            .help("give its name, or write it out, with --lagrangian or `lagrangian` in a .cfg")),
        _ => Err(Error::input("it is unclear which expression is the Lagrangian").help(format!(
            "name it with --lagrangian, or `lagrangian` in a .cfg; the file defines: {}",
            names.join(", ")
        ))),
    }
}

fn lagrangian(expander: &mut Expander<'_>, name: &Span) -> Result<Sum> {
    let [expression] = &parse(name)?[..] else {
        return Err(name.error("expected the name of a Lagrangian"));
    };
    let mut symbols = expression
        .items()
        .into_iter()
        .chain(expression.arguments_of("Plus").unwrap_or_default().iter().cloned());
    if let Some(missing) = symbols
        .find(|symbol| symbol.name().is_some_and(|name| expander.evaluator.stored(name).is_none()))
    {
        let known = expander.evaluator.defined_names();
        return Err(Error::unknown("Lagrangian", missing.span().text(), known).at(missing.span()));
    }
    let value = expander.evaluator.evaluate(expression)?;
    expander.expand(&value)
}
