//! `thermscan process`

use std::io::Write;

use serde_json::json;

use super::console::{self, Outcome};
use super::derive::{formulas, process_label};
use super::options::{FormulaFormat, ModelArgument};
use crate::algebra::Squared;
use crate::amplitude::Rules;
use crate::error::{Error, Result, Span};
use crate::model::Particle;
use crate::reader::Content;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Such as "uR[3] uRbar[3] -> G G"; a field without a generation is summed over all of them
    #[arg(value_name = "a b -> c d", allow_hyphen_values = true)]
    process: String,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: FormulaFormat,
}

/// The names of a, b, c and d.
fn names(process: &Span) -> Result<[Span; 4]> {
    let side = |text: &str| {
        let words = text
            .split(|c: char| c.is_whitespace() || "+,{}".contains(c))
            .filter(|word| !word.is_empty());
        <[Span; 2]>::try_from(words.map(|word| process.around(word)).collect::<Vec<_>>()).ok()
    };
    let sides = ["->", "→", ">"].into_iter().find_map(|arrow| process.text().split_once(arrow));
    let found = sides.and_then(|(incoming, outgoing)| Some((side(incoming)?, side(outgoing)?)));
    found.map(|([a, b], [c, d])| [a, b, c, d]).ok_or_else(|| {
        process
            .error("a process has two particles on each side of `->`")
            .help("put it in quotes, as in \"G G -> G G\"")
    })
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let names = names(&Span::whole("the process", &arguments.process))?;
    let Content::Lagrangian(model) = arguments.model.content()? else {
        let message = format!(
            "{} gives summed matrix elements, so it has no single processes",
            arguments.model.model
        );
        return Err(Error::input(message).help("use a model with a Lagrangian").into());
    };
    let [a, b, c, d] = [
        model.find(&names[0])?,
        model.find(&names[1])?,
        model.find(&names[2])?,
        model.find(&names[3])?,
    ];
    let (mut rules, mut total) = (Rules::derive(&model)?, Squared::default());
    rules.warnings.iter().for_each(|warning| console::warning(warning));
    for (&a, &b) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
        for (&c, &d) in c.iter().flat_map(|c| d.iter().map(move |d| (c, d))) {
            total += &rules.process([a, b, c, d])?.squared;
        }
    }
    let (style, formula) = (arguments.format.style(), arguments.format.style().squared(&total));
    // A name that stands for several fields, such as a Dirac fermion of two Weyl ones, is kept.
    let label = |(all, name): (&Vec<Particle>, &Span)| match all
        .iter()
        .all(|particle| particle.field == all[0].field)
    {
        true => model.label(all[0], all.len() == 1, style),
        false => style.name(name.text()),
    };
    let labels = [(&a, &names[0]), (&b, &names[1]), (&c, &names[2]), (&d, &names[3])].map(label);
    let name = style.process(labels);
    match arguments.format {
        FormulaFormat::Json => console::json(out, &json!({"process": name, "mat2": formula}))?,
        FormulaFormat::Latex => {
            formulas(out, style, "", vec![(process_label(style, name), formula)])?
        }
        FormulaFormat::Text | FormulaFormat::Mathematica => {
            console::info(&format!(
                "|M|^2 of {name}, summed over all states, with t = (p_a - p_c)^2"
            ));
            writeln!(out, "{formula}")?;
        }
    }
    Ok(())
}
