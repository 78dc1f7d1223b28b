//! The two faces of DejaVu Sans that are compiled into the program, and their metrics.

use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::Metrics;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use crate::text::markup::Slant;

pub const SLANTS: [Slant; 2] = [Slant::Upright, Slant::Italic];

/// A character as a face draws it. Lengths are fractions of the font size.
pub struct Glyph {
    /// 0, an empty box, if the face lacks the character.
    pub id: u16,
    pub width: f64,
    pub height: f64,
}

pub fn data(slant: Slant) -> &'static [u8] {
    match slant {
        Slant::Upright => dejavu::sans::regular(),
        Slant::Italic => dejavu::sans::oblique(),
    }
}

fn face(slant: Slant) -> FontRef<'static> {
    FontRef::new(data(slant)).expect("the font is valid")
}

/// The metrics of a whole face at this font size.
pub fn metrics(slant: Slant, size: f32) -> Metrics {
    face(slant).metrics(Size::new(size), LocationRef::default())
}

pub fn has(character: char, slant: Slant) -> bool {
    face(slant).charmap().map(character).is_some()
}

pub fn glyph(character: char, slant: Slant) -> Glyph {
    let face = face(slant);
    let id = face.charmap().map(character).unwrap_or(GlyphId::NOTDEF);
    let measures = face.glyph_metrics(Size::unscaled(), LocationRef::default());
    let em = f64::from(metrics(slant, 1.0).units_per_em);
    Glyph {
        id: id.to_u32() as u16,
        width: f64::from(measures.advance_width(id).unwrap_or_default()) / em,
        height: f64::from(measures.bounds(id).map_or(0.0, |bounds| bounds.y_max)) / em,
    }
}
