//! Pictures: plots of a scan, and Feynman diagrams.
//!
//! `plot` and `diagram` draw onto a `Sheet`, which `render` writes as SVG, PNG or PDF.

mod diagram;
mod plot;
mod render;

use itertools::Itertools;

pub use self::diagram::Drawing;
pub use self::plot::request::{AxisRequest, Limit, Request, Side};
pub use self::plot::scale::{AxisLimits, AxisSpacing};
use self::plot::values::Plot;
use self::plot::{curves, map};
use self::render::sheet::Sheet;
use self::render::{pdf, png, svg};
use crate::analysis::Slice;
use crate::error::Result;

pub struct Figure {
    sheet: Sheet,
    /// Warnings for the user, such as that some points failed.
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
    plot.remarks.extend(remark_on_font(&sheet));
    Ok(Figure { sheet, remarks: plot.remarks })
}

fn remark_on_font(sheet: &Sheet) -> Option<String> {
    let named = |character: char| format!("{character} (U+{:04X})", u32::from(character));
    let missing = sheet.missing_characters().into_iter().map(named).join(", ");
    (!missing.is_empty()).then(|| {
        format!(
            "the font lacks {missing}, which PNG and PDF show as a box: choose another title or \
             label, or write SVG, whose viewer can use its own fonts"
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{AxisRestriction, released_scan};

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
        slice.narrow("T", AxisRestriction::Nearest(1e4)).unwrap();
        let svg = plot(&slice, &request).unwrap().svg();
        assert!(svg.contains("\"axion, T = 104 GeV\"") && svg.contains("\"Γ / T (tuned)\""));
    }
}
