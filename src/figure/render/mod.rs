//! A picture as a list of marks, with its text set, and as SVG, PNG or PDF.

pub mod font;
pub mod geometry;
pub mod pdf;
pub mod png;
pub mod sheet;
pub mod svg;
pub mod typeset;
