//! Pictures: plots of a scan, and Feynman diagrams.
//!
//! `plot` reads the values, `curves` and `map` draw them within a `frame`, and everything goes
//! onto a `sheet`, which is written as `svg`, `png` or `pdf`. Text comes from `label` as markup,
//! and `typeset` places it.

mod colour_bar;
mod contours;
mod curves;
mod diagram;
mod families;
mod font;
mod frame;
mod geometry;
mod hatching;
mod label;
mod legend;
mod map;
mod pdf;
mod plot;
mod png;
mod request;
mod scale;
mod sheet;
mod svg;
mod tag;
mod ticks;
mod typeset;

pub use self::diagram::Drawing;
use self::plot::Plot;
pub use self::request::{AxisRequest, Request};
pub use self::scale::{Limits, Spacing};
use self::sheet::Sheet;
use crate::analysis::Slice;
use crate::error::Result;

pub struct Figure {
    sheet: Sheet,
    /// What a user should know about it.
    pub remarks: Vec<String>,
}

impl Figure {
    pub fn svg(&self) -> String {
        svg::svg(&self.sheet)
    }

    pub fn png(&self) -> Vec<u8> {
        png::png(&self.svg())
    }

    pub fn pdf(&self) -> Vec<u8> {
        pdf::pdf(&self.sheet)
    }
}

pub fn plot(slice: &Slice, request: &Request<'_>) -> Result<Figure> {
    request.check()?;
    let mut plot = Plot::new(slice, request)?;
    let x = plot.horizontal_coordinate()?;
    if request.parts {
        plot.check_parts()?;
    }
    let sheet = match request.y {
        Some(y) => map::draw(&mut plot, x, y)?,
        None => curves::draw(&mut plot, x)?,
    };
    Ok(Figure { sheet, remarks: plot.remarks })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Choice, released_scan};

    #[test]
    fn each_choice_of_the_other_axes_gets_a_band_and_a_legend() {
        let svg = plot(&released_scan(), &Request::default()).unwrap().svg();
        assert_eq!(svg.matches("<polygon").count(), 2 * 2);
        for text in ["T = 108 GeV, fa = 109, ct = 0", "subtracted", "k / T", "Γ / T"] {
            assert!(svg.contains(&format!("aria-label=\"{text}\"")), "no {text}");
        }
    }

    #[test]
    fn a_map_needs_every_other_axis_fixed_and_names_it_in_the_title() {
        let mut slice = released_scan();
        let request = Request { y: Some("fa"), ..Request::default() };
        let refusal = plot(&slice, &request).err().unwrap().to_string();
        assert!(refusal.starts_with("T still has too many values"), "{refusal}");
        slice.narrow("T", Choice::Nearest(1e4)).unwrap();
        let svg = plot(&slice, &request).unwrap().svg();
        assert!(svg.contains("\"axion, T = 104 GeV\"") && svg.contains("\"Γ / T (tuned)\""));
    }
}
