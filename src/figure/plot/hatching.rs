//! The diagonal lines that show marked points.

use itertools::Itertools;

use crate::figure::render::geometry::point;
use crate::figure::render::sheet::{Colour, Dashes, Ring, Sheet, Stroke};

/// The distance between two lines, along x.
const SPACING: f64 = 8.0;
const WIDTH: f64 = 0.7;
/// The lines reach this far below the sheet, which grows only after a legend entry is hatched.
const BOTTOM_MARGIN: f64 = 100.0;

/// Diagonal lines within the rings. All belong to one pattern, so they join across neighbouring
/// areas.
pub fn hatch(sheet: &mut Sheet, rings: Vec<Ring>, colour: Colour) {
    let bottom = sheet.size.height + BOTTOM_MARGIN;
    // The line with this number has x + y = number × spacing.
    let numbers = rings.iter().flatten().map(|corner| ((corner.x + corner.y) / SPACING) as i32);
    let Some((first, last)) = numbers.minmax().into_option() else { return };
    let last_on_sheet = ((sheet.size.width + bottom) / SPACING) as i32;
    sheet.clipped(rings, |sheet| {
        for number in first.max(0)..=last.min(last_on_sheet) {
            let x = f64::from(number) * SPACING;
            let stroke = Stroke { colour, width: WIDTH, dashes: Dashes::Solid };
            sheet.line(&[point(x, 0.0), point(x - bottom, bottom)], stroke);
        }
    });
}
