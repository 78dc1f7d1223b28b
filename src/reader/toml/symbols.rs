//! The `[parameters]` and `[definitions]` of a TOML model.

use super::layers::{Declaration, Layers};
use crate::error::Result;
use crate::input::{Entry, Node, Value};
use crate::model::{Parameter, check_name, check_parameter_name};
use crate::reader::notation::Symbols;
use crate::reader::values::real_value;

pub fn read(layers: &Layers) -> Result<Symbols<'_>> {
    let mut symbols = Symbols::default();
    // A definition may replace a parameter of the model that it extends, and the reverse.
    for Declaration { section, entry } in layers.merged(&["parameters", "definitions"])? {
        let name = check_name(&entry.key)?;
        check_parameter_name(&name).map_err(|error| error.at(&entry.key))?;
        if section == "definitions" {
            symbols.definitions.push(entry);
        } else if matches!(entry.node.value, Value::Table(_)) {
            add_complex(&mut symbols, entry)?;
        } else {
            add_real(&mut symbols, name, &entry.node)?;
        }
    }
    Ok(symbols)
}

fn add_real(symbols: &mut Symbols<'_>, name: String, value: &Node) -> Result<()> {
    if symbols.is_parameter(&name) {
        return Err(value.span.error(format!("the parameter `{name}` is declared twice")));
    }
    let default = real_value(value).map_err(|error| {
        error.help("a default is a number; a formula in other parameters goes under [definitions]")
    })?;
    symbols.parameters.push(Parameter { name, default: Some(default) });
    Ok(())
}

fn add_complex(symbols: &mut Symbols<'_>, entry: &Entry) -> Result<()> {
    let name = entry.key.text();
    let table = entry.node.table()?.allow(&["re", "im"])?;
    for part in ["re", "im"] {
        let value = table.require(part, "y = { re = 0.1, im = 0.2 }")?;
        add_real(symbols, format!("{name}_{part}"), value)?;
    }
    symbols.complex.push(name.to_owned());
    Ok(())
}
