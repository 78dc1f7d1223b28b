//! Contours on a map: a labelled line for one scheme, and a band between all of them.

use contour::ContourBuilder;
use itertools::Itertools;

use super::frame::BOX;
use super::scale::Mapping;
use super::tag::LevelLabel;
use crate::figure::render::geometry::{Position, Rectangle, point};
use crate::figure::render::sheet::{Colour, Dashes, Mark, Ring, Sheet, Stroke};

pub const LINE_WIDTH: f64 = 1.8;
pub const BAND_OPACITY: f64 = 0.35;
/// The positions at which a label is tried, as fractions of the line's length, the best first.
const LABEL_POSITIONS: [f64; 7] = [0.5, 0.35, 0.65, 0.2, 0.8, 0.08, 0.92];
/// A long straight piece is cut into steps of this length, as positions for a label.
const LABEL_STEP: f64 = 4.0;
/// Bounds the work for a piece that reaches far outside the box.
const MAX_LABEL_STEPS: f64 = 1000.0;

/// Where the points of a map lie on the sheet. Values are given row by row.
pub struct MapGrid {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

/// The lines along which a variable equals `level`.
pub struct Contour {
    pub level: f64,
    lines: Vec<Vec<Position>>,
    /// The edges of the regions where some scheme, and where every scheme, is above the level.
    band: Vec<Ring>,
    /// The squares of the grid at each of whose corners some scheme has a value.
    known: Vec<Ring>,
}

/// Where some heights are positive.
pub struct Region {
    pub rings: Vec<Ring>,
    /// The parts of these that run between known heights.
    pub edges: Vec<Vec<Position>>,
}

/// How far each value is above the level. On a logarithmic scale that is in decades, which makes
/// the contours of a power law exact; a value that has no logarithm counts as the lowest.
pub fn heights(values: &[f64], level: f64, mapping: Mapping) -> Vec<f64> {
    if mapping != Mapping::Log || level <= 0.0 {
        return values.iter().map(|value| value - level).collect();
    }
    let lowest = values.iter().copied().filter(|value| *value > 0.0).fold(level / 10.0, f64::min);
    values.iter().map(|value| (value.clamp(lowest, f64::INFINITY) / level).log10()).collect()
}

/// The position between the points of a row or column, or beyond its ends, at a fractional index.
fn interpolate(places: &[f64], index: f64) -> f64 {
    let below = (index as usize).min(places.len() - 2);
    places[below] + (index - below as f64) * (places[below + 1] - places[below])
}

impl MapGrid {
    /// The contour of `shown`, with a band if there are several `schemes`.
    pub fn contour(
        &self,
        shown: &[f64],
        schemes: &[Vec<f64>],
        level: f64,
        mapping: Mapping,
    ) -> Contour {
        let lines = self.lines(&heights(shown, level, mapping));
        let mut contour = Contour { level, lines, band: Vec::new(), known: Vec::new() };
        if schemes.len() > 1 {
            let all = schemes.iter().map(|values| heights(values, level, mapping)).collect_vec();
            let extreme = |choose: fn(f64, f64) -> f64| {
                let at = |index: usize| all.iter().map(|one| one[index]).fold(f64::NAN, choose);
                (0..shown.len()).map(at).collect_vec()
            };
            // `min` and `max` pass over NaN, so a scheme that failed leaves no gap by itself.
            let [lowest, highest] = [extreme(f64::min), extreme(f64::max)];
            let rings = [self.rings(&lowest), self.rings(&highest)].concat();
            contour.band = rings.iter().map(|ring| self.places(ring)).collect();
            contour.known = self.known_squares(&lowest);
        }
        contour
    }

    pub fn region(&self, heights: &[f64]) -> Region {
        let rings = self.rings(heights).iter().map(|ring| self.places(ring)).collect();
        Region { rings, edges: self.lines(heights) }
    }

    /// The edges of the region of positive heights, as fractional indices, by marching squares.
    /// They close outside the grid, and around points that failed.
    fn rings(&self, heights: &[f64]) -> Vec<Ring> {
        let filled =
            heights.iter().map(|&one| if one.is_finite() { one } else { -1.0 }).collect_vec();
        let builder = ContourBuilder::new(self.x.len(), self.y.len(), true);
        let found = builder.lines(&filled, &[0.0]).expect("each point has a height");
        let rings = found.iter().flat_map(|line| line.geometry().iter());
        // The builder puts a value in the middle of its cell.
        rings.map(|ring| ring.coords().map(|at| point(at.x - 0.5, at.y - 0.5)).collect()).collect()
    }

    fn places(&self, indices: &[Position]) -> Vec<Position> {
        indices
            .iter()
            .map(|at| point(interpolate(&self.x, at.x), interpolate(&self.y, at.y)))
            .collect()
    }

    /// Whether the square above and to the right of a point has four heights.
    fn is_known(&self, heights: &[f64], column: usize, row: usize) -> bool {
        let width = self.x.len();
        let corners = [0, 1, width, width + 1].map(|step| row * width + column + step);
        column + 1 < width
            && row + 1 < self.y.len()
            && corners.iter().all(|&corner| heights[corner].is_finite())
    }

    /// The parts of the rings that run between known heights.
    fn lines(&self, heights: &[f64]) -> Vec<Vec<Position>> {
        let mut lines = Vec::new();
        for ring in self.rings(heights) {
            let mut pieces: Vec<Vec<Position>> = vec![Vec::new()];
            for (&from, &to) in ring.iter().tuple_windows() {
                let Position { x, y } = from.towards(to, 0.5);
                let piece = pieces.last_mut().expect("there is always a piece");
                if x >= 0.0 && y >= 0.0 && self.is_known(heights, x as usize, y as usize) {
                    piece.extend(piece.is_empty().then_some(from));
                    piece.push(to);
                } else {
                    pieces.push(Vec::new());
                }
            }
            // A ring starts anywhere, so its last piece continues in its first.
            if pieces.len() > 1 {
                let first = pieces.remove(0);
                pieces.last_mut().expect("there were two pieces").extend(first);
            }
            lines.extend(pieces.iter().filter(|one| !one.is_empty()).map(|one| self.places(one)));
        }
        lines
    }

    /// Neighbours in a row merge, which keeps the file small.
    fn known_squares(&self, heights: &[f64]) -> Vec<Ring> {
        let mut squares = Vec::new();
        for (row, (&bottom, &top)) in self.y.iter().tuple_windows().enumerate() {
            let known = (0..self.x.len() - 1).map(|column| self.is_known(heights, column, row));
            let mut column = 0;
            for (count, is_known) in known.dedup_with_count() {
                let run =
                    Rectangle { left: self.x[column], right: self.x[column + count], top, bottom };
                squares.extend(is_known.then(|| run.outline().to_vec()));
                column += count;
            }
        }
        squares
    }
}

impl Contour {
    /// Evenly spaced points of the longest line, as far as they are in the box.
    fn label_candidates(&self) -> Vec<Position> {
        let steps = |(&from, &to): (&Position, &Position)| {
            let count =
                ((to - from).length() / LABEL_STEP).ceil().clamp(1.0, MAX_LABEL_STEPS) as u32;
            (0..count).map(move |step| from.towards(to, f64::from(step) / f64::from(count)))
        };
        let visible = |line: &Vec<Position>| {
            line.iter().tuple_windows().flat_map(steps).filter(|&at| BOX.holds(at)).collect_vec()
        };
        self.lines.iter().map(visible).max_by_key(Vec::len).unwrap_or_default()
    }

    pub fn is_visible(&self) -> bool {
        !self.label_candidates().is_empty()
    }

    pub fn draw(&self, sheet: &mut Sheet, colour: Colour) {
        if !self.band.is_empty() {
            let band = Mark::Area { rings: self.band.clone(), colour, opacity: BAND_OPACITY };
            sheet.clipped(self.known.clone(), |sheet| sheet.marks.push(band));
        }
        for line in &self.lines {
            sheet.line(line, Stroke { colour, width: LINE_WIDTH, dashes: Dashes::Solid });
        }
    }

    /// Writes the level on the line, if possible without overlapping the labels in `taken`.
    pub fn draw_label(&self, sheet: &mut Sheet, taken: &mut Vec<Rectangle>) {
        let places = self.label_candidates();
        if places.is_empty() {
            return;
        }
        let tag = LevelLabel::of(self.level);
        let candidates =
            LABEL_POSITIONS.map(|share| tag.bounds(places[(share * places.len() as f64) as usize]));
        let is_free = |bounds: &Rectangle| !taken.iter().any(|other| bounds.overlaps(*other));
        let bounds = candidates.into_iter().find(is_free).unwrap_or(candidates[0]);
        tag.draw(sheet, bounds);
        taken.push(bounds);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Uneven, with x and y the logarithms of the coordinates.
    fn grid() -> MapGrid {
        MapGrid { x: vec![0.0, 1.0, 3.0, 4.0], y: vec![0.0, 2.0, 3.0, 4.0] }
    }

    fn values(formula: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let MapGrid { x, y } = grid();
        y.iter().cartesian_product(&x).map(|(&y, &x)| formula(x, y)).collect()
    }

    #[test]
    fn the_contour_of_a_power_law_is_exact_and_ends_at_the_edges() {
        let values = values(|x, y| 10f64.powf(x + 2.0 * y));
        let contour = grid().contour(&values, &[], 10f64.powf(5.5), Mapping::Log);
        let [line] = &contour.lines[..] else { panic!("{:?}", contour.lines) };
        assert!(line.iter().all(|at| (at.x + 2.0 * at.y - 5.5).abs() < 1e-12), "{line:?}");
        assert_eq!((line[0].x - line[line.len() - 1].x).abs(), 4.0);
    }

    #[test]
    fn a_failed_point_leaves_a_gap_and_no_contour_of_its_own() {
        let values = values(|x, y| if (x, y) == (3.0, 2.0) { f64::NAN } else { x });
        let contour = grid().contour(&values, &[], 2.0, Mapping::Linear);
        let points = contour.lines.concat();
        assert!(!points.is_empty() && points.iter().all(|at| at.x == 2.0 && at.y >= 3.0));
    }

    #[test]
    fn the_band_runs_between_the_contours_of_the_outer_schemes() {
        let schemes = [0.0, 0.5, -0.25].map(|shift| values(|x, _| x + shift));
        let contour = grid().contour(&schemes[0], &schemes, 2.0, Mapping::Linear);
        let left_edge = |ring: &Ring| ring.iter().map(|at| at.x).fold(f64::NAN, f64::min);
        assert_eq!(contour.band.iter().map(left_edge).collect_vec(), [2.25, 1.5]);
    }
}
