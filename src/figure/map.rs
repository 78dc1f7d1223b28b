//! One scheme over two axes, in colour.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::colour_bar::{self, ColourBar, Shade};
use super::frame::{self, BOX, Frame};
use super::geometry::Rectangle;
use super::plot::{Fixed, Plot};
use super::scale::Scale;
use super::svg::Sheet;
use crate::analysis::split_scheme;
use crate::error::{Error, Result};
use crate::rate::Scheme;

/// Along each axis; a cell is then about two pixels wide.
const MOST_CELLS: usize = 250;

pub fn draw(plot: &mut Plot<'_>, x: &str, y: &str) -> Result<Sheet> {
    let x = plot.samples(x, MOST_CELLS)?;
    let y = plot.samples(y, MOST_CELLS)?;
    if x.axis == y.axis {
        return Err(Error::input("a map needs two axes that vary apart from each other")
            .help("choose another --x or --y"));
    }
    let loose = plot.loose_axes(&[x.axis, y.axis]);
    if !loose.is_empty() {
        return Err(plot.too_many(&loose, ""));
    }
    let variable = tuned_or_first(&plot.variables).to_owned();
    let mut rows = Vec::new();
    for &index in &y.indices {
        rows.push(plot.line(&variable, &x, &[Fixed { axis: y.axis, index }])?);
    }
    let values = plot.finite_values(rows.concat(), "failed points are grey")?;
    let bar = ColourBar {
        scale: Scale::of_values(&values, plot.request.spacing, 0.0),
        label: label_with_scheme(plot, &variable),
    };
    let frame = Frame {
        title: plot.title()?,
        x: x.frame_axis(plot.request.x_spacing),
        y: y.frame_axis(None),
    };
    let grid =
        Grid { across: edges(&frame.x.scale, &x.values), up: edges(&frame.y.scale, &y.values) };
    let mut sheet = frame::sheet(colour_bar::WIDTH);
    for (shade, cells) in grid.cells(&rows, &bar) {
        sheet.cells(&cells, &bar.colour(shade));
    }
    bar.draw(&mut sheet);
    if values.iter().any(|&value| bar.scale.excludes(value)) {
        ColourBar::draw_excluded(&mut sheet);
        let remark = "negative values and zeros are pink; --scale linear shows their size";
        plot.remarks.push(remark.to_owned());
    }
    frame.draw(&mut sheet);
    Ok(sheet)
}

fn tuned_or_first(variables: &[String]) -> &str {
    let tuned = variables.iter().find(|name| split_scheme(name).scheme == Some(Scheme::Tuned));
    tuned.unwrap_or(&variables[0])
}

fn label_with_scheme(plot: &Plot<'_>, variable: &str) -> String {
    let label = plot.label(variable);
    match split_scheme(variable).scheme {
        Some(scheme) => format!("{label} ({})", scheme.name()),
        None => label,
    }
}

/// The positions of the edges of cells: half way between their values, and at the ends.
fn edges(scale: &Scale, values: &[f64]) -> Vec<f64> {
    let mut edges = vec![0.0];
    for (&below, &above) in values.iter().tuple_windows() {
        edges.push((scale.position(below) + scale.position(above)) / 2.0);
    }
    edges.push(1.0);
    edges
}

/// The edges of the cells, as positions from 0 to 1.
struct Grid {
    across: Vec<f64>,
    up: Vec<f64>,
}

impl Grid {
    /// The rectangles of each shade. Neighbours in a row merge, which keeps the file small.
    fn cells(&self, rows: &[Vec<f64>], bar: &ColourBar) -> BTreeMap<Shade, Vec<Rectangle>> {
        let mut cells: BTreeMap<Shade, Vec<Rectangle>> = BTreeMap::new();
        for (row, values) in rows.iter().enumerate() {
            let mut column = 0;
            for (count, shade) in values.iter().map(|&value| bar.shade(value)).dedup_with_count() {
                cells.entry(shade).or_default().push(Rectangle {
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
        assert_eq!(edges(&Scale::of_axis(&values, None), &values), [0.0, 0.25, 0.75, 1.0]);
    }

    #[test]
    fn the_first_row_is_at_the_bottom_and_equal_neighbours_merge() {
        let grid = Grid { across: vec![0.0, 0.5, 1.0], up: vec![0.0, 0.5, 1.0] };
        let scale = Scale::of_values(&[1.0, 2.0], None, 0.0);
        let rows = [vec![f64::NAN, f64::NAN], vec![1.0, 2.0]];
        let cells = grid.cells(&rows, &ColourBar { scale, label: String::new() });
        assert_eq!(cells.len(), 3);
        assert_eq!(cells[&Shade::Failed], [Rectangle { top: BOX.y_at(0.5), ..BOX }]);
    }
}
