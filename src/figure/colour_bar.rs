//! Values as colours, and the bar that explains them.

use super::frame::{BOX, LARGE_FONT, RULE, SMALL_FONT};
use super::geometry::{Rectangle, point};
use super::scale::Scale;
use super::svg::{Anchor, Sheet};
use super::ticks::ticks;

/// Enough for a gradient to look smooth, and few enough for neighbouring cells to merge.
const SHADES: usize = 128;
const FAILED_COLOUR: &str = "#808080";
/// Far from every colour of the gradient.
const EXCLUDED_COLOUR: &str = "#f4b6c2";

/// The room that the bar and its labels take to the right of the box.
pub const WIDTH: f64 = 140.0;
const BAR: Rectangle = Rectangle { left: BOX.right + 16.0, right: BOX.right + 34.0, ..BOX };
/// The sample of the colour of values that a logarithmic scale does not hold.
const SWATCH: Rectangle = Rectangle { top: BAR.bottom + 14.0, bottom: BAR.bottom + 32.0, ..BAR };
const TICK_END: f64 = BAR.right + 4.0;
const TICK_LABELS_AT: f64 = BAR.right + 7.0;
const LABEL_AT: f64 = BOX.right + 124.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shade {
    Failed,
    /// Negative or zero, on a logarithmic scale.
    Excluded,
    /// Counted from the low end of the scale.
    Level(usize),
}

pub struct ColourBar {
    pub scale: Scale,
    pub label: String,
}

impl ColourBar {
    pub fn shade(&self, value: f64) -> Shade {
        if !value.is_finite() {
            return Shade::Failed;
        }
        if self.scale.excludes(value) {
            return Shade::Excluded;
        }
        let level = (self.scale.position(value) * SHADES as f64) as usize;
        Shade::Level(level.min(SHADES - 1))
    }

    /// With both signs on the scale, blue is negative and red positive.
    pub fn colour(&self, shade: Shade) -> String {
        let level = match shade {
            Shade::Failed => return FAILED_COLOUR.to_owned(),
            Shade::Excluded => return EXCLUDED_COLOUR.to_owned(),
            Shade::Level(level) => level,
        };
        let position = (level as f64 + 0.5) / SHADES as f64;
        let colour = match self.scale.zero() {
            Some(zero) => {
                let longer_side = zero.max(1.0 - zero);
                colorous::RED_BLUE.eval_continuous(0.5 - (position - zero) / (2.0 * longer_side))
            }
            None => colorous::VIRIDIS.eval_continuous(position),
        };
        format!("#{colour:x}")
    }

    pub fn draw_excluded(sheet: &mut Sheet) {
        sheet.cells(&[SWATCH], EXCLUDED_COLOUR);
        sheet.line(&SWATCH.outline(), RULE);
        sheet.text(point(TICK_LABELS_AT, SWATCH.y_at(0.5)), "≤ 0", Anchor::Start, SMALL_FONT);
    }

    pub fn draw(&self, sheet: &mut Sheet) {
        for level in 0..SHADES {
            let bottom = BAR.y_at(level as f64 / SHADES as f64);
            let top = BAR.y_at((level + 1) as f64 / SHADES as f64);
            sheet.cells(&[Rectangle { top, bottom, ..BAR }], &self.colour(Shade::Level(level)));
        }
        sheet.line(&BAR.outline(), RULE);
        for tick in ticks(&self.scale) {
            let Some(label) = tick.label else { continue };
            let y = BAR.y_at(tick.position);
            sheet.line(&[point(BAR.right, y), point(TICK_END, y)], RULE);
            sheet.text(point(TICK_LABELS_AT, y), &label, Anchor::Start, SMALL_FONT);
        }
        sheet.upright_text(point(LABEL_AT, BAR.y_at(0.5)), &self.label, LARGE_FONT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn negative_values_are_blue_positive_ones_red_and_failed_ones_grey() {
        let scale = Scale::of_values(&[-1.0, 3.0], None, 0.0);
        let bar = ColourBar { scale, label: String::new() };
        let red_less_blue = |value| {
            let colour = bar.colour(bar.shade(value));
            let channel = |digits| i32::from_str_radix(digits, 16).unwrap();
            channel(&colour[1..3]) - channel(&colour[5..7])
        };
        assert!(red_less_blue(-0.5) < 0);
        assert!(red_less_blue(0.5) > 0);
        assert_eq!(red_less_blue(f64::NAN), 0);
        assert_eq!(bar.shade(3.0), Shade::Level(SHADES - 1));
    }
}
