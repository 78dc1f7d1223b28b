//! The part of a plot in which another variable of the file passes a limit.

use itertools::Itertools;

use super::contours::{MapGrid, heights};
use super::frame::{BOX, THIN_LINE};
use super::label::AxisLabel;
use super::legend::{LegendEntry, LegendSample};
use super::request::{Limit, Side};
use super::scale::Mapping;
use super::values::{DrawnCoordinate, Fixed, Plot, leading};
use crate::analysis::split_scheme;
use crate::error::{Error, Result};
use crate::figure::render::sheet::{Colour, Mark, Sheet, Stroke};
use crate::text::digits::short;

/// One for each limit, in turn. None is in the gradient of a map.
const COLOURS: [Colour; 3] = [Colour(0xd62728), Colour(0x6b3e26), Colour(0xe377c2)];
const OPACITY: f64 = 0.75;
const EDGE_WIDTH: f64 = 1.8;

/// The rows of a plot, from the bottom up.
pub struct ShadedGrid<'g> {
    pub x: &'g DrawnCoordinate,
    /// What each row holds fixed. Curves have the same row at the bottom and at the top.
    pub rows: Vec<Vec<Fixed>>,
    pub places: MapGrid,
}

/// Returns the entries of the legend.
pub fn draw(
    sheet: &mut Sheet,
    plot: &mut Plot<'_>,
    grid: &ShadedGrid<'_>,
) -> Result<Vec<LegendEntry>> {
    let mut entries = Vec::new();
    for (limit, &colour) in plot.request.shaded.iter().zip(COLOURS.iter().cycle()) {
        let variable = variable_of(plot, limit, grid)?;
        let values: Vec<f64> = grid
            .rows
            .iter()
            .map(|fixed| plot.line(&variable, grid.x, fixed))
            .flatten_ok()
            .try_collect()?;
        let is_positive = values.iter().all(|&value| value.is_nan() || value > 0.0);
        let (sign, symbol) = if limit.side == Side::Above { (1.0, '>') } else { (-1.0, '<') };
        let mapping = if is_positive { Mapping::Log } else { Mapping::Linear };
        let beyond = heights(&values, limit.value, mapping)
            .into_iter()
            .map(|height| sign * height.clamp(-1e30, 1e30))
            .collect_vec();
        if !beyond.iter().any(|&height| height > 0.0) {
            plot.remarks.push(format!(
                "no point has {} {symbol} {}",
                limit.variable,
                short(limit.value)
            ));
            continue;
        }
        let region = grid.places.region(&beyond);
        sheet.clipped(vec![BOX.outline().to_vec()], |sheet| {
            sheet.marks.push(Mark::Area { rings: region.rings, colour, opacity: OPACITY });
            region.edges.iter().for_each(|edge| {
                sheet.line(edge, Stroke { colour, width: EDGE_WIDTH, ..THIN_LINE })
            });
        });
        let label = AxisLabel::of(&plot.slice.file, &variable).compared(symbol, limit.value);
        entries.push(LegendEntry::new(LegendSample::Area { colour, opacity: OPACITY }, label));
    }
    Ok(entries)
}

/// That of a limit, in the scheme that leads the plot. It must have one value at each point that is drawn.
fn variable_of(plot: &Plot<'_>, limit: &Limit, grid: &ShadedGrid<'_>) -> Result<String> {
    let mut family = plot.slice.family(&limit.variable)?;
    let shown = split_scheme(&plot.variables[leading(&plot.variables)]).scheme;
    let own = family.iter().position(|name| split_scheme(name).scheme == shown);
    let variable = family.swap_remove(own.unwrap_or(leading(&family)));
    let is_drawn =
        |axis: usize| axis == grid.x.axis || grid.rows[0].iter().any(|held| held.axis == axis);
    let mut free = plot.slice.axes_of(&variable)?;
    free.retain(|&axis| !is_drawn(axis) && plot.slice.kept(axis).len() > 1);
    match free.first().map(|&axis| &plot.slice.dimensions[axis].name) {
        Some(name) => Err(Error::input(format!(
            "`{}` also varies along {name}, so it shades no single region",
            limit.variable
        ))
        .help(format!("choose one value with --at {name}=VALUE, or draw a map with -y {name}"))),
        None => Ok(variable),
    }
}
