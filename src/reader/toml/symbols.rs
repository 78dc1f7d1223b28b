//! The `[parameters]` and `[definitions]` of a TOML model.

use super::layers::{Layers, SectionEntry};
use crate::error::{Result, Span};
use crate::input::{InputNode, Value};
use crate::model::{Caption, Parameter, check_name, check_parameter_name};
use crate::reader::notation::Symbols;
use crate::reader::values::real_value;
use crate::text::markup;

pub fn read(layers: &Layers) -> Result<Symbols<'_>> {
    let mut symbols = Symbols::default();
    // A definition may replace a parameter of the model that it extends, and the reverse.
    for SectionEntry { section, entry } in layers.merged(&["parameters", "definitions"])? {
        let name = check_name(&entry.key)?;
        check_parameter_name(&name).map_err(|error| error.at(&entry.key))?;
        if section == "definitions" {
            symbols.definitions.push(entry);
            continue;
        }
        let (default, caption) = default_and_caption(layers, &entry.key)?;
        match default {
            DefaultValue::Real(value) => add_real(&mut symbols, name, value, caption)?,
            DefaultValue::Complex { re, im } => {
                add_real(&mut symbols, format!("{name}_re"), re, caption_of_part("Re", &caption))?;
                add_real(&mut symbols, format!("{name}_im"), im, caption_of_part("Im", &caption))?;
                symbols.complex.push(name);
            }
        }
    }
    Ok(symbols)
}

fn add_real(
    symbols: &mut Symbols<'_>,
    name: String,
    value: &InputNode,
    caption: Caption,
) -> Result<()> {
    if symbols.is_parameter(&name) {
        return Err(value.span.error(format!("the parameter `{name}` is declared twice")));
    }
    let default = real_value(value).map_err(|error| {
        error.help("a default is a number; a formula in other parameters goes under [definitions]")
    })?;
    symbols.parameters.push(Parameter { name, default: Some(default), caption });
    Ok(())
}

enum DefaultValue<'a> {
    Real(&'a InputNode),
    Complex { re: &'a InputNode, im: &'a InputNode },
}

/// The default, the label and the unit, each from the last file that gives it.
fn default_and_caption<'a>(layers: &'a Layers, name: &Span) -> Result<(DefaultValue<'a>, Caption)> {
    let mut default = None;
    let mut caption = Caption::default();
    for file in layers.tables() {
        let entries = file.section("parameters")?;
        let Some(entry) = entries.iter().find(|entry| entry.key.text() == name.text()) else {
            continue;
        };
        if !matches!(entry.node.value, Value::Table(_)) {
            default = Some(DefaultValue::Real(&entry.node));
            continue;
        }
        let table = entry.node.table()?.allow(&["value", "re", "im", "label", "unit"])?;
        caption.update(table)?;
        match (table.get("value"), table.get("re").or(table.get("im"))) {
            (Some(value), None) => default = Some(DefaultValue::Real(value)),
            (None, Some(_)) => {
                let part = |key| table.require(key, "y = { re = 0.1, im = 0.2 }");
                default = Some(DefaultValue::Complex { re: part("re")?, im: part("im")? });
            }
            (Some(value), Some(_)) => {
                return Err(value
                    .span
                    .error("a parameter is either real or complex")
                    .help("give `value`, or else `re` and `im`"));
            }
            (None, None) => {}
        }
    }
    let default = default.ok_or_else(|| {
        name.error(format!("the parameter `{}` has no default", name.text()))
            .help("add value = 1, or re = 1 and im = 0")
    })?;
    Ok((default, caption))
}

/// The label and unit of Re y or Im y, from those of the complex parameter y.
fn caption_of_part(part: &str, whole: &Caption) -> Caption {
    let label = whole.label.as_ref().map(|label| format!("{part} {}", markup::mathematics(label)));
    Caption { label, unit: whole.unit.clone() }
}

/// Gives a real parameter that is declared elsewhere another default, label or unit.
pub fn update_parameter(parameter: &mut Parameter, node: &InputNode) -> Result<()> {
    let mut value = Some(node);
    if matches!(node.value, Value::Table(_)) {
        let table = node.table()?.allow(&["value", "label", "unit"])?;
        parameter.caption.update(table)?;
        value = table.get("value");
    }
    parameter.default = value.map(real_value).transpose()?.or(parameter.default);
    Ok(())
}
