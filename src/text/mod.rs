//! How names and numbers are typeset, in formulas and figures alike, and the TeX markup of labels.

pub mod digits;
pub mod greek;
pub mod list;
pub mod markup;
pub mod symbol;
