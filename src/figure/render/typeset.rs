//! Typesets a line of markup: the position and the size of each run of characters.

use super::font;
use super::geometry::{Position, point};
use crate::text::markup;
use crate::text::markup::{Accent, MarkupPiece, Slant};

// These are fractions of the font size.
const SCRIPT_SIZE: f64 = 0.72;
const SUBSCRIPT_DROP: f64 = 0.22;
const SUPERSCRIPT_RISE: f64 = 0.40;
const ACCENT_GAP: f64 = 0.14;
const ACCENT_HEIGHT: f64 = 0.12;
/// An accent is shifted to the right by this much, to follow the slant of italic letters.
const ACCENT_SHIFT: f64 = 0.06;

/// Characters of one face and size on one baseline.
#[derive(Clone, Debug)]
pub struct TextRun {
    pub text: String,
    pub slant: Slant,
    pub size: f64,
    pub start: Position,
    pub width: f64,
}

/// A typeset line. Positions are measured from the start of its baseline.
#[derive(Clone, Debug, Default)]
pub struct TextLine {
    pub runs: Vec<TextRun>,
    /// Each is drawn as a thin line through its points.
    pub accents: Vec<Vec<Position>>,
    pub width: f64,
}

/// Text that is not valid markup, as an edited file may hold, is shown literally.
pub fn typeset(text: &str, size: f64) -> TextLine {
    let as_typed = || text.chars().map(|c| MarkupPiece::Character(c, Slant::Upright)).collect();
    let pieces = markup::parse(text).unwrap_or_else(|_| as_typed());
    let mut line = TextLine::default();
    line.width = line.set(&pieces, point(0.0, 0.0), size);
    line
}

impl TextLine {
    /// The text without its formatting.
    pub fn plain(&self) -> String {
        self.runs.iter().map(|run| run.text.as_str()).collect()
    }

    /// Returns the x at which the pieces end.
    fn set(&mut self, pieces: &[MarkupPiece], start: Position, size: f64) -> f64 {
        let mut end = start.x;
        // A subscript and a superscript of one symbol both start where it ends.
        let mut end_of_symbol = start.x;
        for piece in pieces {
            let here = point(end, start.y);
            let (script, drop) = match piece {
                MarkupPiece::Subscript(script) => (script, SUBSCRIPT_DROP),
                MarkupPiece::Superscript(script) => (script, -SUPERSCRIPT_RISE),
                MarkupPiece::Character(character, slant) => {
                    end += self.add(*character, *slant, here, size);
                    end_of_symbol = end;
                    continue;
                }
                MarkupPiece::Accented(accent, below) => {
                    end = self.set_accented(*accent, below, here, size);
                    end_of_symbol = end;
                    continue;
                }
            };
            let script_start = point(end_of_symbol, start.y + drop * size);
            end = end.max(self.set(script, script_start, SCRIPT_SIZE * size));
        }
        end
    }

    /// Returns the width of the character. XML has no way to hold a control character.
    fn add(&mut self, character: char, slant: Slant, at: Position, size: f64) -> f64 {
        if character.is_control() {
            return 0.0;
        }
        // The upright face has more characters.
        let slant = if font::has(character, slant) { slant } else { Slant::Upright };
        let width = size * font::glyph(character, slant).width;
        let continues = |run: &&mut TextRun| {
            let gap = at - run.start - point(run.width, 0.0);
            run.slant == slant && run.size == size && gap.length() < 1e-6
        };
        match self.runs.last_mut().filter(continues) {
            Some(run) => {
                run.text.push(character);
                run.width += width;
            }
            None => {
                self.runs.push(TextRun { text: character.into(), slant, size, start: at, width })
            }
        }
        width
    }

    fn set_accented(
        &mut self,
        accent: Accent,
        below: &[MarkupPiece],
        start: Position,
        size: f64,
    ) -> f64 {
        let end = self.set(below, start, size);
        let heights = below.iter().filter_map(|piece| match piece {
            MarkupPiece::Character(character, slant) => {
                Some(font::glyph(*character, *slant).height)
            }
            _ => None,
        });
        let y = start.y - size * (heights.reduce(f64::max).unwrap_or(1.0) + ACCENT_GAP);
        // Points as fractions of the width of the letters and of the accent's height.
        let shape: &[(f64, f64)] = match accent {
            Accent::Bar => &[(0.1, 0.0), (0.9, 0.0)],
            Accent::Hat => &[(0.2, 0.0), (0.5, 1.2), (0.8, 0.0)],
            Accent::Tilde => &[(0.15, 0.0), (0.35, 0.9), (0.65, 0.0), (0.85, 0.9)],
        };
        let left = start.x + ACCENT_SHIFT * size;
        let place = |&(along, up): &(f64, f64)| {
            point(left + along * (end - start.x), y - up * ACCENT_HEIGHT * size)
        };
        self.accents.push(shape.iter().map(place).collect());
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scripts_are_small_and_stand_above_each_other() {
        let line = typeset("$M_{12}^2$ x", 10.0);
        let [symbol, below, above, rest] = &line.runs[..] else { panic!("{line:?}") };
        assert_eq!([below.start.x, above.start.x], [symbol.width; 2]);
        assert!(below.start.y > 0.0 && above.start.y < 0.0 && below.size < symbol.size);
        assert!((rest.start.x - below.start.x - below.width).abs() < 1e-9);
        assert_eq!(line.plain(), "M122 x");
    }

    #[test]
    fn a_bar_clears_its_letter() {
        let height = |text| -typeset(text, 10.0).accents[0][0].y;
        assert!(5.0 < height(r"\bar u") && height(r"\bar u") < height(r"\bar Q"));
    }
}
