//! How names are typeset, in formulas and in figures alike, and the TeX markup of labels.

pub mod greek;
pub mod markup;
pub mod symbol;
