//! A picture as a list of marks, the typesetting of its text, and its output as SVG, PNG or PDF.

pub mod font;
pub mod geometry;
pub mod pdf;
pub mod png;
pub mod sheet;
pub mod svg;
pub mod typeset;
