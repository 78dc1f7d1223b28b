//! A TOML model that names a UFO model, with the choices that the format lacks.

use super::layers::Layers;
use super::symbols::update_parameter;
use crate::error::{Result, Span};
use crate::input::{self, InputNode};
use crate::model::{BrokenTheory, ParentChoices, Partner};
use crate::reader::file::ReadingOptions;
use crate::reader::ufo;

const KEYS: [&str; 10] = [
    "description",
    "extends",
    "ufo",
    "card",
    "produced",
    "exclude",
    "partner",
    "parents",
    "sommerfeld",
    "parameters",
];

/// A user's `options` take the place of the keys of the same names.
pub fn read(
    layers: &Layers,
    options: &ReadingOptions,
    texts: &mut Vec<Span>,
) -> Result<BrokenTheory> {
    layers.allow(&KEYS)?;
    let card = match (&options.card, layers.path("card")?) {
        (Some(given), _) => Some(input::read(given)?),
        (None, Some((path, place))) => Some(input::read(&path).map_err(|error| error.at(place))?),
        (None, None) => None,
    };
    let (path, place) = layers.path("ufo")?.expect("the model has this key");
    let mut theory = ufo::read(&path, card, texts).map_err(|error| error.at(place))?;
    let names = |given: &[Span], key: &str| match layers.get(key).filter(|_| given.is_empty()) {
        Some(list) => list.items().iter().map(|item| InputNode::string(item).cloned()).collect(),
        None => Ok(given.to_vec()),
    };
    theory.select(&names(&options.produced, "produced")?, &names(&options.exclude, "exclude")?)?;
    if let Some(node) = layers.get("partner") {
        theory.partner = node.keyword("partner", &Partner::NAMED)?;
    }
    theory.parents = ParentChoices::read(|key| layers.get(key))?;
    for table in layers.tables() {
        for entry in table.section("parameters")? {
            let position =
                theory.parameter(entry.key.text()).map_err(|error| error.at(&entry.key))?;
            update_parameter(&mut theory.parameters[position], &entry.node)?;
        }
    }
    Ok(theory)
}
