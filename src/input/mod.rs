//! Reading the files that users write: text decoding, and TOML or JSON with source positions.

mod json;
mod lookalike;
mod node;
mod table;
mod text;
mod toml;
mod unit;

pub use self::json::parse_json;
pub use self::lookalike::lookalike_error;
pub use self::node::{InputNode, Table, TableEntry, Value};
pub use self::table::{
    Column, ColumnFunction, Heading, OtherColumn, SelectedColumns, TableFile, parse_selection,
    parse_with_advice, read_selection,
};
pub use self::text::{decode, read};
pub use self::toml::parse_toml;
pub use self::unit::{UnitKind, power_of_gev};

/// A finite decimal number, also with a Unicode minus or a Fortran exponent.
fn plain_number(text: &str) -> Option<f64> {
    let respelled = || text.replace('−', "-").replace(['d', 'D'], "e").parse();
    text.parse().or_else(|_| respelled()).ok().filter(|value: &f64| value.is_finite())
}
