//! Curves and maps of a slice of a scan, with their axes, labels and legends.

pub mod colour_bar;
pub mod contours;
pub mod curves;
pub mod families;
pub mod frame;
pub mod hatching;
pub mod label;
pub mod legend;
pub mod map;
pub mod marks;
pub mod request;
pub mod scale;
pub mod shading;
pub mod tag;
pub mod ticks;
pub mod values;
