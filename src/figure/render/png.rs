//! A sheet as PNG.

use resvg::{tiny_skia, usvg};

use super::font;

/// PNG pixels per pixel of the sheet, so that text is sharp on a high-resolution screen.
const ZOOM: u16 = 2;

/// Renders a sheet with the font that is compiled into the program.
pub fn png(svg: &str) -> Vec<u8> {
    let font = usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        for slant in font::SLANTS {
            fonts.load_font_data(font::data(slant).to_vec());
        }
        fonts
    });
    let resolvers = usvg::Resolvers { font: &font, ..Default::default() };
    let tree =
        usvg::Tree::from_str(svg, &Default::default(), &resolvers).expect("a sheet is valid SVG");
    let size = tree.size().to_int_size();
    let width = u32::from(ZOOM) * size.width();
    let height = u32::from(ZOOM) * size.height();
    let mut pixels = tiny_skia::Pixmap::new(width, height).expect("a sheet is not empty");
    let zoom = tiny_skia::Transform::from_scale(ZOOM.into(), ZOOM.into());
    resvg::render(&tree, zoom, &mut pixels.as_mut());
    pixels.encode_png().expect("it is written to memory")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::render::geometry::{Size, point};
    use crate::figure::render::sheet::{Anchor, Sheet};
    use crate::figure::render::svg::svg;

    #[test]
    fn any_text_is_rendered_at_twice_the_size_of_the_sheet() {
        let mut sheet = Sheet::new(Size { width: 40.0, height: 20.0 });
        sheet.text(point(2.0, 10.0), "Γ<\u{1}&", Anchor::Start, 13.0);
        let picture = tiny_skia::Pixmap::decode_png(&png(&svg(&sheet))).unwrap();
        assert_eq!([picture.width(), picture.height()], [80, 40]);
        assert!(picture.pixels().iter().any(|pixel| pixel.red() < 128), "no ink");
    }
}
