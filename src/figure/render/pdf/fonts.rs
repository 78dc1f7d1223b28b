//! Embeds the glyphs that a page uses, as a composite font (ISO 32000-1, section 9.7).

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;

use crate::figure::render::font;
use crate::text::markup::Slant;

/// PDF gives font metrics in thousandths of the font size.
const EM: f32 = 1000.0;
/// The thickness of a vertical stem. It is required, but serves only to choose a substitute font.
const STEM: f32 = 90.0;
/// The default of zlib.
const COMPRESSION_LEVEL: u8 = 6;
/// The code of a character is the number of its glyph.
const IDENTITY: SystemInfo<'_> =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// The part of one face that is in use.
pub struct Subset {
    slant: Slant,
    glyphs: GlyphRemapper,
    /// By the number of their glyph in the subset.
    characters: BTreeMap<u16, char>,
}

impl Subset {
    pub fn new(slant: Slant) -> Self {
        Self { slant, glyphs: GlyphRemapper::new(), characters: BTreeMap::new() }
    }

    pub fn is_used(&self) -> bool {
        !self.characters.is_empty()
    }

    /// Its name among the resources of the page.
    pub fn name(&self) -> Name<'static> {
        match self.slant {
            Slant::Upright => Name(b"DejaVuSans"),
            Slant::Italic => Name(b"DejaVuSans-Oblique"),
        }
    }

    /// Returns the character codes of a text, and adds its glyphs to the subset.
    pub fn encode(&mut self, text: &str) -> Vec<u8> {
        let mut codes = Vec::new();
        for character in text.chars() {
            let code = self.glyphs.remap(font::glyph(character, self.slant).id);
            self.characters.insert(code, character);
            codes.extend(code.to_be_bytes());
        }
        codes
    }

    /// The font's name, prefixed with six capitals that depend on the glyphs. They keep the subsets
    /// of two figures distinct in one paper.
    fn unique_name(&self, program: &[u8]) -> Vec<u8> {
        let hash = crc32fast::hash(program);
        let tag = (0..6).map(|place| b'A' + (hash / 26u32.pow(place) % 26) as u8);
        tag.chain([b'+']).chain(self.name().0.iter().copied()).collect()
    }

    /// Writes the font as new objects, and returns the one that a page refers to.
    pub fn embed(&self, file: &mut Pdf, next: &mut Ref) -> Ref {
        let [whole, glyphs, descriptor, outlines, unicode] = std::array::from_fn(|_| next.bump());
        let program =
            subsetter::subset(font::data(self.slant), 0, &self.glyphs).expect("the font is valid");
        let name = self.unique_name(&program);
        let name = Name(&name);
        file.type0_font(whole)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(unicode);

        let mut writer = file.cid_font(glyphs);
        writer.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY);
        writer.font_descriptor(descriptor).cid_to_gid_map_predefined(Name(b"Identity"));
        let mut widths = writer.widths();
        let mut meanings = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        for (&code, &character) in &self.characters {
            widths.consecutive(code, [EM * font::glyph(character, self.slant).width as f32]);
            meanings.pair(code, character);
        }
        widths.finish();
        writer.finish();
        file.cmap(unicode, &meanings.finish());

        self.describe(file, descriptor, name, outlines);
        file.stream(outlines, &compress(&program))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), program.len() as i32);
        whole
    }

    fn describe(&self, file: &mut Pdf, descriptor: Ref, name: Name<'_>, outlines: Ref) {
        let metrics = font::metrics(self.slant, EM);
        let bounds = metrics.bounds.unwrap_or_default();
        let mut flags = FontFlags::SYMBOLIC;
        flags.set(FontFlags::ITALIC, self.slant == Slant::Italic);
        file.font_descriptor(descriptor)
            .name(name)
            .flags(flags)
            .bbox(Rect::new(bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max))
            .italic_angle(metrics.italic_angle)
            .ascent(metrics.ascent)
            .descent(metrics.descent)
            .cap_height(EM * font::glyph('H', self.slant).height as f32)
            .stem_v(STEM)
            .font_file2(outlines);
    }
}

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, COMPRESSION_LEVEL)
}
