//! `thermscan masses`

use std::io::Write;

use serde_json::json;

use super::console::{self, Outcome};
use super::derive::{formulas, mass_label};
use super::options::{FormulaFormat, ModelArgument};
use crate::algebra::Poly;
use crate::amplitude::Rules;
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Mediator, Particle};
use crate::reader::Content;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Such as G, uR, uR[3] or F[4] [default: the whole bath]
    #[arg(value_name = "PARTICLE")]
    particles: Vec<String>,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: FormulaFormat,
}

fn derived(model: &FieldTheory, names: &[String]) -> Result<Vec<(String, Poly)>> {
    let mut particles: Vec<Particle> =
        model.particles().filter(|&p| names.is_empty() && model.in_bath(p)).collect();
    for name in names.iter().map(|name| Span::whole("PARTICLE", name)) {
        let found = model.find(&name)?;
        if model.field(found[0]).feeble {
            return Err(name.error(format!(
                "`{}` is feebly coupled, so it has no thermal mass at this order",
                name.text()
            )));
        }
        particles.extend(found);
    }
    let mut rules = Rules::derive(model)?;
    rules.warnings.iter().for_each(|warning| console::warning(warning));
    Ok(particles
        .into_iter()
        .map(|particle| rules.masses(particle))
        .collect::<Result<Vec<_>>>()?
        .concat())
}

fn given(mediators: &[Mediator], names: &[String]) -> Result<Vec<(String, Poly)>> {
    let find = |name: &String| {
        let found =
            mediators.iter().find(|mediator| mediator.key == *name || mediator.name() == *name);
        found.ok_or_else(|| {
            Error::unknown("mediator", name, mediators.iter().map(|mediator| &mediator.key))
        })
    };
    let chosen: Vec<&Mediator> = if names.is_empty() {
        mediators.iter().collect()
    } else {
        names.iter().map(find).collect::<Result<_>>()?
    };
    Ok(chosen
        .into_iter()
        .map(|mediator| (mediator.key.clone(), mediator.mass_squared.clone()))
        .collect())
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let masses = match arguments.model.content()? {
        Content::Lagrangian(model) => derived(&model, &arguments.particles)?,
        Content::Elements(elements) => given(&elements.mediators, &arguments.particles)?,
        Content::ResultFile(text) => {
            given(&crate::integrand::result_file::read(&text)?.mediators, &arguments.particles)?
        }
    };
    let style = arguments.format.style();
    if arguments.format == FormulaFormat::Json {
        return Ok(console::json(
            out,
            &masses.into_iter().map(|(name, mass)| (name, json!(style.poly(&mass)))).collect(),
        )?);
    }
    console::info("m^2/T^2: the Debye mass of a vector, and the asymptotic mass of anything else");
    Ok(formulas(
        out,
        style,
        "",
        masses.iter().map(|(name, mass)| (mass_label(style, name), style.poly(mass))).collect(),
    )?)
}
