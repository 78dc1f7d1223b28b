//! One scheme over two axes, in colour.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::colour_bar::{ColourBar, Palette, Shade};
use super::contours::{BAND_OPACITY, LINE_WIDTH, MapGrid};
use super::frame::{self, BOX, Frame, PlotAxis, THIN_LINE};
use super::hatching::hatch;
use super::legend::{self, LegendEntry, LegendSample};
use super::marks::{Marks, jumps_along, overfilled_along};
use super::scale::AxisScale;
use super::shading::{self, ShadedGrid};
use super::values::{DrawnCoordinate, Fixed, Plot, leading};
use crate::analysis::split_scheme;
use crate::error::{Error, Result};
use crate::figure::render::geometry::Rectangle;
use crate::figure::render::sheet::{BLACK, Sheet, Stroke};
use crate::text::digits::short;

/// The most cells along each axis; a cell is then about two pixels wide.
const MAX_CELLS: usize = 250;

pub fn draw(plot: &mut Plot<'_>, x: &str, y: &str) -> Result<Sheet> {
    let x = plot.samples(x, MAX_CELLS)?;
    let y = plot.samples(y, MAX_CELLS)?;
    if x.axis == y.axis {
        return Err(Error::input("a map needs two axes that vary apart from each other")
            .help("choose another --x or --y"));
    }
    let free = plot.free_axes(&[x.axis, y.axis]);
    if !free.is_empty() {
        return Err(plot.too_many(&free, ""));
    }
    let frame = Frame {
        title: plot.title()?,
        x: x.frame_axis(plot.request.x_spacing, plot.request.horizontal)?,
        y: y.frame_axis(None, plot.request.vertical)?,
    };
    let variable = plot.variables[leading(&plot.variables)].clone();
    let values = read(plot, &variable, &x, &y)?;
    let overfilled = rows(&y, |fixed| overfilled_along(plot, &variable, &x, fixed))?;
    let others = values.iter().zip(&overfilled).filter(|(_, is_overfilled)| !**is_overfilled);
    let bar = colour_bar(plot, &variable, others.map(|(value, _)| *value).collect())?;
    let mut marks = Marks::without_overfilled(plot);
    let marked = rows(&y, |fixed| marks.along(plot, &x, fixed))?;
    let map = Map { x, y, frame, bar, values, overfilled };

    let mut sheet = frame::sheet();
    map.bar.draw(&mut sheet);
    sheet.clipped(vec![BOX.outline().to_vec()], |sheet| map.draw_cells(sheet, &marked));
    if map.values.iter().any(|&value| map.bar.axis.scale.excludes(value)) {
        ColourBar::draw_excluded(&mut sheet);
        let remark = "negative values and zeros are pink; --scale linear shows their size";
        plot.remarks.push(remark.to_owned());
    }
    let of_rows = map.y.indices.iter().map(|&index| vec![Fixed { axis: map.y.axis, index }]);
    let grid = ShadedGrid { x: &map.x, rows: of_rows.collect(), places: map.grid() };
    let mut entries = shading::draw(&mut sheet, plot, &grid)?;
    if map.overfilled.contains(&true) {
        let sample = LegendSample::Area { colour: map.bar.colour(Shade::Overfilled), opacity: 1.0 };
        entries.push(LegendEntry::new(sample, "overfilled by late decays"));
    }
    entries.extend(map.draw_contours(&mut sheet, plot)?);
    entries.extend(marks.legend(plot));
    map.frame.draw(&mut sheet);
    legend::draw_below(&mut sheet, &entries);
    Ok(sheet)
}

/// Calls `row` for each row of the map, from the bottom up, and joins the results.
fn rows<T>(y: &DrawnCoordinate, mut row: impl FnMut(&[Fixed]) -> Result<Vec<T>>) -> Result<Vec<T>> {
    y.indices.iter().map(|&index| row(&[Fixed { axis: y.axis, index }])).flatten_ok().collect()
}

fn read(
    plot: &Plot<'_>,
    variable: &str,
    x: &DrawnCoordinate,
    y: &DrawnCoordinate,
) -> Result<Vec<f64>> {
    rows(y, |fixed| plot.line(variable, x, fixed))
}

fn colour_bar(plot: &mut Plot<'_>, variable: &str, values: Vec<f64>) -> Result<ColourBar> {
    let values = plot.finite_values(values, "failed points are grey")?;
    let scale = AxisScale::of_values(&values, plot.spacing(&values), 0.0);
    let axis = PlotAxis { scale, label: label_with_scheme(plot, variable) };
    Ok(ColourBar { axis: axis.amended(plot.request.colour_bar)?, palette: Palette::ForAreas })
}

struct Map {
    x: DrawnCoordinate,
    y: DrawnCoordinate,
    frame: Frame,
    bar: ColourBar,
    /// The values of the scheme that is shown, row by row.
    values: Vec<f64>,
    /// Whether each is missing since late decays alone exceed the target.
    overfilled: Vec<bool>,
}

impl Map {
    fn grid(&self) -> MapGrid {
        MapGrid {
            x: self.x.values.iter().map(|&x| BOX.x_at(self.frame.x.scale.position(x))).collect(),
            y: self.y.values.iter().map(|&y| BOX.y_at(self.frame.y.scale.position(y))).collect(),
        }
    }

    fn draw_cells(&self, sheet: &mut Sheet, marked: &[bool]) {
        let grid = CellEdges {
            across: edges(&self.frame.x.scale, &self.x.values),
            up: edges(&self.frame.y.scale, &self.y.values),
        };
        let shade = |(&value, &is_overfilled)| {
            if is_overfilled { Shade::Overfilled } else { self.bar.shade(value) }
        };
        let shades: Vec<Shade> = self.values.iter().zip(&self.overfilled).map(shade).collect();
        for (shade, cells) in grid.cells(&shades) {
            sheet.cells(&cells, self.bar.colour(shade));
        }
        let hatch_colour = |(&shade, &is_marked): (&Shade, &bool)| {
            is_marked.then(|| self.bar.colour(shade).contrast())
        };
        for (hatch_colour, cells) in
            grid.cells(&shades.iter().zip(marked).map(hatch_colour).collect_vec())
        {
            let Some(hatch_colour) = hatch_colour else { continue };
            hatch(sheet, cells.iter().map(|cell| cell.outline().to_vec()).collect(), hatch_colour);
        }
    }

    /// Returns the legend entries for the contours.
    fn draw_contours(&self, sheet: &mut Sheet, plot: &mut Plot<'_>) -> Result<Vec<LegendEntry>> {
        if plot.request.contours.is_empty() {
            return Ok(Vec::new());
        }
        let jumps = rows(&self.y, |fixed| jumps_along(plot, &self.x, fixed))?;
        let mut schemes = Vec::new();
        for name in &plot.variables {
            let values = read(plot, name, &self.x, &self.y)?.into_iter().zip(&jumps);
            schemes.push(
                values.map(|(value, &jumps)| if jumps { f64::NAN } else { value }).collect_vec(),
            );
        }
        let shown = &schemes[leading(&plot.variables)];
        let grid = self.grid();
        let mut contours = Vec::new();
        for &level in plot.request.contours {
            let contour = grid.contour(shown, &schemes, level, self.bar.axis.scale.mapping);
            // A contour runs over the colour of its own level.
            let colour = self.bar.colour(self.bar.shade(level)).contrast();
            if contour.is_visible() {
                sheet.clipped(vec![BOX.outline().to_vec()], |sheet| contour.draw(sheet, colour));
                self.bar.draw_level(
                    sheet,
                    level,
                    Stroke { colour, width: LINE_WIDTH, ..THIN_LINE },
                );
                contours.push(contour);
            } else {
                plot.remarks.push(format!("the map has no contour at {}", short(level)));
            }
        }
        let mut taken = Vec::new();
        for contour in &contours {
            contour.draw_label(sheet, &mut taken);
        }
        let band = LegendSample::Area { colour: BLACK, opacity: BAND_OPACITY };
        let has_band = schemes.len() > 1 && !contours.is_empty();
        Ok(has_band.then(|| LegendEntry::new(band, "range of the schemes")).into_iter().collect())
    }
}

fn label_with_scheme(plot: &Plot<'_>, variable: &str) -> String {
    let label = plot.label(variable);
    match split_scheme(variable).scheme {
        Some(scheme) => format!("{label} ({})", scheme.name()),
        None => label,
    }
}

/// The positions of the edges of cells: half way between their values, and at the ends.
fn edges(scale: &AxisScale, values: &[f64]) -> Vec<f64> {
    let mut edges = vec![scale.position(values[0])];
    for (&below, &above) in values.iter().tuple_windows() {
        edges.push((scale.position(below) + scale.position(above)) / 2.0);
    }
    edges.push(scale.position(values[values.len() - 1]));
    edges
}

/// The edges of the cells, as positions on the axes.
struct CellEdges {
    across: Vec<f64>,
    up: Vec<f64>,
}

impl CellEdges {
    /// The rectangles of each kind. Neighbours in a row merge, which keeps the file small.
    fn cells<Kind: Copy + Ord>(&self, kinds: &[Kind]) -> BTreeMap<Kind, Vec<Rectangle>> {
        let mut cells: BTreeMap<Kind, Vec<Rectangle>> = BTreeMap::new();
        for (row, kinds) in kinds.chunks(self.across.len() - 1).enumerate() {
            let mut column = 0;
            for (count, &kind) in kinds.iter().dedup_with_count() {
                cells.entry(kind).or_default().push(Rectangle {
                    left: BOX.x_at(self.across[column]),
                    right: BOX.x_at(self.across[column + count]),
                    top: BOX.y_at(self.up[row + 1]),
                    bottom: BOX.y_at(self.up[row]),
                });
                column += count;
            }
        }
        cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_meet_half_way_on_the_scale_of_their_axis() {
        let values = [1.0, 10.0, 100.0];
        assert_eq!(edges(&AxisScale::of_axis(&values, None), &values), [0.0, 0.25, 0.75, 1.0]);
    }

    #[test]
    fn the_first_row_is_at_the_bottom_and_equal_neighbours_merge() {
        let grid = CellEdges { across: vec![0.0, 0.5, 1.0], up: vec![0.0, 0.5, 1.0] };
        let cells = grid.cells(&[Shade::Failed, Shade::Failed, Shade::Level(0), Shade::Level(1)]);
        assert_eq!(cells.len(), 3);
        assert_eq!(cells[&Shade::Failed], [Rectangle { top: BOX.y_at(0.5), ..BOX }]);
    }
}
