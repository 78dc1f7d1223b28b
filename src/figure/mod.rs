//! Pictures: plots of a scan, and Feynman diagrams.
//!
//! `plot` reads the values, `curves` and `map` draw them within a `frame`, and everything goes
//! onto an `svg` sheet, from which other formats are rendered. Their text comes from `label`.

mod colour_bar;
mod curves;
mod diagram;
mod frame;
mod geometry;
mod label;
mod map;
mod plot;
mod png;
mod scale;
mod svg;
mod ticks;

pub use self::diagram::Drawing;
use self::plot::Plot;
pub use self::png::png;
pub use self::scale::Spacing;
use crate::analysis::Slice;
use crate::error::Result;
use crate::rate::Scheme;

/// What a user asks of a plot. What is `None` is chosen from the file.
#[derive(Default)]
pub struct Request<'a> {
    pub variable: Option<&'a str>,
    pub x: Option<&'a str>,
    /// A second axis, which makes the picture a map.
    pub y: Option<&'a str>,
    pub scheme: Option<Scheme>,
    /// Whether to draw the 2 ↔ 2 and the 1 ↔ 2 part of the rate beside their sum.
    pub parts: bool,
    pub x_spacing: Option<Spacing>,
    /// That of the variable's values.
    pub spacing: Option<Spacing>,
    pub title: Option<&'a str>,
}

pub struct Figure {
    pub svg: String,
    /// What a user should know about it.
    pub remarks: Vec<String>,
}

pub fn plot(slice: &Slice, request: &Request<'_>) -> Result<Figure> {
    let mut plot = Plot::new(slice, request)?;
    let x = plot.horizontal_coordinate()?;
    if request.parts {
        plot.check_parts()?;
    }
    let sheet = match request.y {
        Some(y) => map::draw(&mut plot, x, y)?,
        None => curves::draw(&mut plot, x)?,
    };
    Ok(Figure { svg: sheet.finish(), remarks: plot.remarks })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Choice, released_scan};

    #[test]
    fn each_choice_of_the_other_axes_gets_a_band_and_a_legend() {
        let svg = plot(&released_scan(), &Request::default()).unwrap().svg;
        assert_eq!(svg.matches("<polygon").count(), 2 * 2);
        for text in [">T = 1e8 GeV, fa = 1e9, ct = 0<", ">subtracted<", ">k / T<", ">Γ / T<"] {
            assert!(svg.contains(text), "no {text}");
        }
    }

    #[test]
    fn a_map_needs_every_other_axis_fixed_and_names_it_in_the_title() {
        let mut slice = released_scan();
        let request = Request { y: Some("fa"), ..Request::default() };
        let refusal = plot(&slice, &request).err().unwrap().to_string();
        assert!(refusal.starts_with("T still has too many values"), "{refusal}");
        slice.narrow("T", Choice::Nearest(1e4)).unwrap();
        let svg = plot(&slice, &request).unwrap().svg;
        assert!(svg.contains(">axion, T = 1e4 GeV<") && svg.contains(">Γ / T (tuned)<"));
    }
}
