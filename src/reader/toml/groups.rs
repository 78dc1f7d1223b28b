//! The `[groups]` of a TOML model.

use super::fields;
use crate::error::{Result, Span};
use crate::input::TableEntry;
use crate::model::{FieldKind, FieldTheory, Group, LARGEST_GROUP, Representation, check_name};
use crate::reader::notation::Symbols;

const EXAMPLE: &str = "color = { type = \"SU(3)\", coupling = \"g3\", boson = \"G\" }";

/// A gaugino that a group names, and that is still to be added to the fields.
pub struct PendingGaugino<'a> {
    pub group: usize,
    pub name: &'a Span,
}

/// Adds the group of one entry, and its boson.
pub fn declare<'a>(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    entry: &'a TableEntry,
) -> Result<Option<PendingGaugino<'a>>> {
    let table = entry.node.table()?.allow(&["type", "coupling", "boson", "gaugino"])?;
    let name = unused_name(model, &entry.key)?;
    let size = size(table.require("type", EXAMPLE)?.string()?)?;
    let coupling = coupling(symbols, table.require("coupling", EXAMPLE)?.string()?)?;
    let boson_name = table.require("boson", EXAMPLE)?.string()?;
    let boson = fields::add_singlet(model, symbols, boson_name, FieldKind::Vector, 1)?;

    let position = model.groups.len();
    let group = Group::new(name, size, coupling, boson);
    for field in &mut model.fields {
        field.representations.push(Representation::Singlet);
    }
    model.fields[boson].representations[position] = group.adjoint();
    model.groups.push(group);

    let Some(gaugino) = table.get("gaugino") else { return Ok(None) };
    Ok(Some(PendingGaugino { group: position, name: gaugino.string()? }))
}

/// The name of a group is a key of the fields, so it must differ from their other keys.
fn unused_name(model: &FieldTheory, written: &Span) -> Result<String> {
    let name = check_name(written)?;
    let groups = model.groups.iter().map(|group| group.name.as_str());
    let mut taken = groups.chain(fields::KEYS).chain(fields::CHIRAL_KEYS);
    if taken.any(|other| other.eq_ignore_ascii_case(&name)) {
        return Err(written
            .error(format!("`{name}` is taken"))
            .help("choose another name for this group"));
    }
    Ok(name)
}

/// N of `SU(N)`, and 1 for `U(1)`.
fn size(written: &Span) -> Result<u16> {
    let text = written.text().to_uppercase().replace([' ', '(', ')'], "");
    if text == "U1" {
        return Ok(1);
    }
    match text.strip_prefix("SU").map(str::parse) {
        Some(Ok(size @ 2..=LARGEST_GROUP)) => Ok(size),
        _ => Err(written
            .error(format!("`{}` is not a supported group", written.text()))
            .help(format!("use U(1), or SU(2) to SU({LARGEST_GROUP})"))),
    }
}

fn coupling(symbols: &Symbols<'_>, written: &Span) -> Result<String> {
    let name = written.text();
    if !symbols.is_parameter(name) {
        return Err(written
            .error(format!("the gauge coupling `{name}` is not a real parameter"))
            .help(format!("declare it under [parameters], as in {name} = 0.5")));
    }
    Ok(name.to_owned())
}
