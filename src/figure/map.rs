//! One scheme over two axes, in colour.

use std::collections::BTreeMap;

use super::Plot;
use super::frame::{self, BOTTOM, FONT, Frame, RIGHT, TOP};
use super::scale::{Scale, Spacing};
use super::svg::{Anchor, Point, Sheet};
use crate::analysis::split_scheme;
use crate::error::{Error, Result};
use crate::rate::Scheme;

const MOST_CELLS: usize = 250;
const SHADES: usize = 128;
const FAILED: &str = "#808080";

/// The colour at a position of the scale. With both signs, blue is negative and red positive.
fn colour(scale: &Scale, shade: usize) -> String {
    let position = (shade as f64 + 0.5) / SHADES as f64;
    let colour = match scale.zero() {
        Some(zero) => colorous::RED_BLUE
            .eval_continuous(0.5 - (position - zero) / (2.0 * zero.max(1.0 - zero))),
        None => colorous::VIRIDIS.eval_continuous(position),
    };
    format!("#{colour:x}")
}

/// The positions of the edges between cells: half way between their values.
fn edges(scale: &Scale, values: &[f64]) -> Vec<f64> {
    let inner =
        values.windows(2).map(|pair| (scale.position(pair[0]) + scale.position(pair[1])) / 2.0);
    [0.0].into_iter().chain(inner).chain([1.0]).collect()
}

pub fn draw(plot: &mut Plot<'_>, x: &str, y: &str) -> Result<String> {
    let (x, y) = (plot.samples(x, MOST_CELLS)?, plot.samples(y, MOST_CELLS)?);
    if x.axis == y.axis {
        return Err(Error::input("a map needs two axes that vary apart from each other")
            .help("choose another --x or --y"));
    }
    let loose = plot.loose_axes(&[x.axis, y.axis]);
    if !loose.is_empty() {
        return Err(plot.too_many(&loose, ""));
    }
    let tuned =
        plot.variables.iter().find(|variable| split_scheme(variable).scheme == Some(Scheme::Tuned));
    let variable = tuned.unwrap_or(&plot.variables[0]).clone();
    let rows = y
        .indices
        .iter()
        .map(|&index| plot.line(&variable, &x, &[(y.axis, index)]))
        .collect::<Result<Vec<_>>>()?;
    let values: Vec<f64> = rows.concat().into_iter().filter(|value| value.is_finite()).collect();
    if values.is_empty() {
        return Err(Error::input("no point of this slice could be computed")
            .help("`thermscan inspect` tells how many failed"));
    }
    if values.len() < x.values.len() * y.values.len() {
        plot.remarks.push("failed points are grey".into());
    }
    let scale = Scale::fit(
        &values,
        plot.request.spacing.unwrap_or_else(|| Spacing::of_values(&values)),
        0.0,
    );
    let frame = Frame {
        x: Scale::fit(
            &x.values,
            plot.request.x_spacing.unwrap_or_else(|| Spacing::of_axis(&x.values)),
            0.0,
        ),
        y: Scale::fit(&y.values, Spacing::of_axis(&y.values), 0.0),
    };
    let (across, up) = (edges(&frame.x, &x.values), edges(&frame.y, &y.values));
    let mut cells: BTreeMap<Option<usize>, Vec<[Point; 2]>> = BTreeMap::new();
    for (j, row) in rows.iter().enumerate() {
        let shade = |value: &f64| {
            value
                .is_finite()
                .then(|| ((scale.position(*value) * SHADES as f64) as usize).min(SHADES - 1))
        };
        let mut i = 0;
        for run in row.chunk_by(|a, b| shade(a) == shade(b)) {
            cells.entry(shade(&run[0])).or_default().push([
                frame::place(across[i], up[j + 1]),
                frame::place(across[i + run.len()], up[j]),
            ]);
            i += run.len();
        }
    }
    let mut sheet = frame::sheet(140.0);
    for (shade, corners) in &cells {
        sheet.cells(corners, &shade.map_or(FAILED.into(), |shade| colour(&scale, shade)));
    }
    let scheme =
        split_scheme(&variable).scheme.map(|scheme| format!(" ({})", scheme.name())).unwrap_or_default();
    draw_key(&mut sheet, &scale, &(plot.label(&variable) + &scheme));
    frame.draw(&mut sheet, &plot.title()?, &x.label, &y.label);
    Ok(sheet.finish())
}

fn draw_key(sheet: &mut Sheet, scale: &Scale, label: &str) {
    let (left, right, height) =
        (RIGHT + 16.0, RIGHT + 34.0, |position: f64| frame::place(0.0, position).1);
    for shade in 0..SHADES {
        let [low, high] = [shade, shade + 1].map(|edge| height(edge as f64 / SHADES as f64));
        sheet.cells(&[[(left, high), (right, low)]], &colour(scale, shade));
    }
    sheet.line(
        &[(left, TOP), (right, TOP), (right, BOTTOM), (left, BOTTOM), (left, TOP)],
        "black",
        1.0,
        "none",
    );
    for (position, text) in scale.ticks().into_iter().filter(|tick| !tick.1.is_empty()) {
        sheet.line(
            &[(right, height(position)), (right + 4.0, height(position))],
            "black",
            1.0,
            "none",
        );
        sheet.text((right + 7.0, height(position)), &text, Anchor::Start, FONT);
    }
    sheet.upright_text((RIGHT + 124.0, height(0.5)), label, 15.0);
}
