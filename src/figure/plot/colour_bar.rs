//! Values as colours, and the bar that explains them.

use super::frame::{BOX, LABEL_GAP, LARGE_FONT, PlotAxis, SMALL_FONT, THIN_LINE, tick_length};
use super::ticks::ticks;
use crate::figure::render::geometry::{Rectangle, point};
use crate::figure::render::sheet::{Anchor, Colour, Sheet, Stroke};

/// The number of colours: enough to look smooth, and few enough for neighbouring cells to merge.
const SHADES: usize = 128;
const FAILED_COLOUR: Colour = Colour(0x808080);
const OVERFILLED_COLOUR: Colour = Colour(0xd9d4c7);
/// Far from every colour of the gradient.
const EXCLUDED_COLOUR: Colour = Colour(0xf4b6c2);
/// The fraction of the gradient that is dark enough for a line on white.
const DARK_SHARE: f64 = 0.9;

const BAR: Rectangle = Rectangle { left: BOX.right + 16.0, right: BOX.right + 34.0, ..BOX };
/// The patch that shows the colour of values ≤ 0 on a logarithmic scale.
const SWATCH: Rectangle = Rectangle { top: BAR.bottom + 14.0, bottom: BAR.bottom + 32.0, ..BAR };
const TICK_LABELS_AT: f64 = BAR.right + 9.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shade {
    Failed,
    /// There is no solution, since late decays alone exceed the target.
    Overfilled,
    /// Negative or zero, on a logarithmic scale.
    Excluded,
    /// Counted from the low end of the scale.
    Level(usize),
}

#[derive(Clone, Copy)]
pub enum Palette {
    ForAreas,
    /// It has no pale colours.
    ForLines,
}

pub struct ColourBar {
    pub axis: PlotAxis,
    pub palette: Palette,
}

impl ColourBar {
    /// A value beyond the limits has the shade of the nearer one.
    pub fn shade(&self, value: f64) -> Shade {
        if !value.is_finite() {
            return Shade::Failed;
        }
        if self.axis.scale.excludes(value) {
            return Shade::Excluded;
        }
        let level = (self.axis.scale.position(value) * SHADES as f64) as usize;
        Shade::Level(level.min(SHADES - 1))
    }

    /// With both signs on the scale of a map, blue is negative and red positive.
    pub fn colour(&self, shade: Shade) -> Colour {
        let level = match shade {
            Shade::Failed => return FAILED_COLOUR,
            Shade::Overfilled => return OVERFILLED_COLOUR,
            Shade::Excluded => return EXCLUDED_COLOUR,
            Shade::Level(level) => level,
        };
        let position = (level as f64 + 0.5) / SHADES as f64;
        let colour = match (self.palette, self.axis.scale.zero()) {
            (Palette::ForLines, _) => colorous::VIRIDIS.eval_continuous(DARK_SHARE * position),
            (Palette::ForAreas, Some(zero)) => {
                let longer_side = zero.max(1.0 - zero);
                colorous::RED_BLUE.eval_continuous(0.5 - (position - zero) / (2.0 * longer_side))
            }
            (Palette::ForAreas, None) => colorous::VIRIDIS.eval_continuous(position),
        };
        Colour(u32::from_be_bytes([0, colour.r, colour.g, colour.b]))
    }

    pub fn draw_excluded(sheet: &mut Sheet) {
        sheet.cells(&[SWATCH], EXCLUDED_COLOUR);
        sheet.line(&SWATCH.outline(), THIN_LINE);
        sheet.text(point(TICK_LABELS_AT, SWATCH.y_at(0.5)), "≤ 0", Anchor::Start, SMALL_FONT);
    }

    pub fn draw(&self, sheet: &mut Sheet) {
        for level in 0..SHADES {
            let bottom = BAR.y_at(level as f64 / SHADES as f64);
            let top = BAR.y_at((level + 1) as f64 / SHADES as f64);
            sheet.cells(&[Rectangle { top, bottom, ..BAR }], self.colour(Shade::Level(level)));
        }
        sheet.line(&BAR.outline(), THIN_LINE);
        for tick in ticks(&self.axis.scale) {
            let y = BAR.y_at(tick.position);
            sheet.line(&[point(BAR.right, y), point(BAR.right + tick_length(&tick), y)], THIN_LINE);
            let label = tick.label.unwrap_or_default();
            sheet.text(point(TICK_LABELS_AT, y), &label, Anchor::Start, SMALL_FONT);
        }
        let x = TICK_LABELS_AT + self.axis.widest_tick_label() + LABEL_GAP;
        sheet.vertical_text(point(x, BAR.y_at(0.5)), &self.axis.label, LARGE_FONT);
        sheet.extend_to(point(x + LARGE_FONT, BAR.bottom));
    }

    /// A line across the bar, at the value of a contour.
    pub fn draw_level(&self, sheet: &mut Sheet, value: f64, stroke: Stroke) {
        if self.axis.scale.holds(value) {
            let y = BAR.y_at(self.axis.scale.position(value));
            sheet.line(&[point(BAR.left, y), point(BAR.right, y)], stroke);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::plot::scale::AxisScale;

    #[test]
    fn negative_values_are_blue_positive_ones_red_and_failed_ones_grey() {
        let scale = AxisScale::of_values(&[-1.0, 3.0], None, 0.0);
        let bar = ColourBar {
            axis: PlotAxis { scale, label: String::new() },
            palette: Palette::ForAreas,
        };
        let red_less_blue = |value| {
            let [red, _, blue] = bar.colour(bar.shade(value)).channels();
            red - blue
        };
        assert!(red_less_blue(-0.5) < 0.0);
        assert!(red_less_blue(0.5) > 0.0);
        assert_eq!(red_less_blue(f64::NAN), 0.0);
        assert_eq!(bar.shade(3.0), Shade::Level(SHADES - 1));
    }
}
