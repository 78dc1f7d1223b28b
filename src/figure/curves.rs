//! Curves against one axis, with a band between the schemes.

use itertools::Itertools;

use super::frame::{self, Axis, BOX, Frame, RULE, SMALL_FONT};
use super::geometry::{Point, point};
use super::plot::{COLLINEAR, Fixed, Plot, Samples};
use super::scale::{Scale, Spacing};
use super::svg::{Anchor, Dashes, Sheet, Stroke};
use crate::analysis::split_scheme;
use crate::error::Result;
use crate::rate::Scheme;

/// The palette of Okabe and Ito, which stays distinct for colour-blind readers.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const PARTS: [&str; 3] = ["sum", "2 ↔ 2", "1 ↔ 2"];
/// Several for each pixel of the box.
const MOST_POINTS: usize = 2000;
/// The share of the vertical axis that keeps the curves clear of the box.
const MARGIN: f64 = 0.04;
const CURVE: Stroke = Stroke { colour: "black", width: 1.6, dashes: Dashes::Solid };
/// That of the absolute value of a negative stretch, on a logarithmic axis.
const NEGATIVE_WIDTH: f64 = 0.5;
const ZERO_LINE: Stroke = Stroke { colour: "#bbbbbb", ..RULE };
const BAND_OPACITY: f64 = 0.18;
/// Half of the dash that stands for a point between two gaps, which would have no length.
const HALF_STUB: Point = point(2.0, 0.0);

const LEGEND_LINE_START: f64 = BOX.right + 14.0;
const LEGEND_LINE_END: f64 = BOX.right + 42.0;
const LEGEND_TEXT_START: f64 = BOX.right + 49.0;
const LEGEND_TOP: f64 = BOX.top + 10.0;
const LEGEND_ROW_HEIGHT: f64 = 21.0;
/// The room of a legend apart from its text.
const LEGEND_PADDING: f64 = 64.0;
/// That of an average character of the small font.
const CHARACTER_WIDTH: f64 = 7.4;

/// One choice of the other axes, in every scheme.
struct Family {
    label: String,
    colour: &'static str,
    /// One for each variable of the plot.
    lines: Vec<Vec<f64>>,
}

struct LegendEntry<'a> {
    label: &'a str,
    stroke: Stroke,
}

pub fn draw(plot: &mut Plot<'_>, x: &str) -> Result<Sheet> {
    let x = plot.samples(x, MOST_POINTS)?;
    let families = families(plot, &x)?;
    let values = families.iter().flat_map(|family| family.lines.concat()).collect();
    let values = plot.finite_values(values, "failed points leave gaps in the curves")?;
    let scale = vertical_scale(&values, plot.request.spacing);
    let has_excluded = values.iter().any(|&value| scale.excludes(value));
    if has_excluded {
        plot.remarks.push(
            "negative values are drawn as thin lines at their absolute value, and zeros leave \
             gaps; --scale linear shows the signs"
                .to_owned(),
        );
    }
    let frame = Frame {
        title: plot.title()?,
        x: x.frame_axis(plot.request.x_spacing),
        y: Axis { scale, label: plot.label(&plot.variables[0]) },
    };
    let mut legend = legend(&plot.variables, &families);
    if has_excluded && values.iter().any(|value| *value < 0.0) {
        let stroke = Stroke { width: NEGATIVE_WIDTH, ..CURVE };
        legend.push(LegendEntry { label: "negative", stroke });
    }
    let mut sheet = frame::sheet(legend_width(&legend));
    if let Some(zero) = frame.y.scale.zero() {
        let y = BOX.y_at(zero);
        sheet.line(&[point(BOX.left, y), point(BOX.right, y)], ZERO_LINE);
    }
    for family in &families {
        if family.lines.len() > 1 {
            draw_band(&mut sheet, &frame, &x.values, family);
        }
        for (line, variable) in family.lines.iter().zip(&plot.variables) {
            let dashes = split_scheme(variable).scheme.map_or(Dashes::Solid, dashes);
            let stroke = Stroke { colour: family.colour, dashes, ..CURVE };
            draw_both_signs(&mut sheet, &frame, &x.values, line, stroke);
        }
    }
    draw_legend(&mut sheet, &legend);
    frame.draw(&mut sheet);
    Ok(sheet)
}

/// A logarithmic axis has room for the absolute values of the negative ones.
fn vertical_scale(values: &[f64], spacing: Option<Spacing>) -> Scale {
    match spacing.unwrap_or_else(|| Spacing::of_values(values)) {
        Spacing::Linear => Scale::fit(values, Spacing::Linear, MARGIN),
        Spacing::Log => {
            let sizes = values.iter().map(|value| value.abs()).collect_vec();
            Scale::of_values(&sizes, Some(Spacing::Log), MARGIN)
        }
    }
}

fn families(plot: &Plot<'_>, x: &Samples) -> Result<Vec<Family>> {
    let loose = plot.loose_axes(&[x.axis]);
    let count: usize = loose.iter().map(|&axis| plot.slice.kept(axis).len()).product();
    let parts = if plot.request.parts { PARTS.len() } else { 1 };
    if count * parts > COLOURS.len() {
        let alternative = format!(", or draw a map with --y {}", plot.axis_name(loose[0]));
        return Err(plot.too_many(&loose, &alternative));
    }
    // With no loose axis, the product has one element, which fixes nothing.
    let choices = loose
        .iter()
        .map(|&axis| plot.slice.kept(axis).map(move |index| Fixed { axis, index }))
        .multi_cartesian_product();
    let mut families = Vec::new();
    let mut add = |labels: &[String], lines| {
        families.push(Family { label: labels.join(", "), colour: COLOURS[families.len()], lines });
    };
    for fixed in choices {
        let labels: Vec<String> = fixed.iter().map(|&held| plot.describe(held)).try_collect()?;
        let lines = plot.variables.iter().map(|name| plot.line(name, x, &fixed)).try_collect()?;
        if !plot.request.parts {
            add(&labels, lines);
            continue;
        }
        for (part, lines) in
            PARTS.into_iter().zip(in_parts(lines, &plot.line(COLLINEAR, x, &fixed)?))
        {
            add(&[&labels[..], &[part.to_owned()]].concat(), lines);
        }
    }
    Ok(families)
}

/// The lines of each of [`PARTS`], from those of the whole rate.
fn in_parts(sums: Vec<Vec<f64>>, collinear: &[f64]) -> [Vec<Vec<f64>>; 3] {
    let rest = |line: &Vec<f64>| line.iter().zip(collinear).map(|(sum, part)| sum - part).collect();
    let scattering = sums.iter().map(rest).collect();
    let collinear = vec![collinear.to_vec(); sums.len()];
    [sums, scattering, collinear]
}

fn dashes(scheme: Scheme) -> Dashes {
    match scheme {
        Scheme::Strict => Dashes::Dotted,
        Scheme::Subtracted => Dashes::Long,
        Scheme::Tuned => Dashes::Solid,
        Scheme::Fallback => Dashes::DashDotted,
    }
}

/// The logarithm of the other sign is not finite, so each of the two lines has a gap there.
fn draw_both_signs(sheet: &mut Sheet, frame: &Frame, x: &[f64], y: &[f64], stroke: Stroke) {
    let points = |sign: f64| x.iter().zip(y).map(|(&x, &y)| frame.at(x, sign * y)).collect_vec();
    draw_curve(sheet, &points(1.0), stroke);
    if y.iter().any(|&value| frame.y.scale.excludes(value)) {
        draw_curve(sheet, &points(-1.0), Stroke { width: NEGATIVE_WIDTH, ..stroke });
    }
}

/// A line with a gap at each failed point.
fn draw_curve(sheet: &mut Sheet, points: &[Point], stroke: Stroke) {
    for run in points.split(|point| !point.y.is_finite()) {
        if let &[alone] = run {
            let stub = [alone - HALF_STUB, alone + HALF_STUB];
            sheet.line(&stub, Stroke { dashes: Dashes::Solid, ..stroke });
        } else {
            sheet.line(run, stroke);
        }
    }
}

/// The area between the lowest and the highest scheme, where both are on the axis.
fn draw_band(sheet: &mut Sheet, frame: &Frame, x_values: &[f64], family: &Family) {
    struct Edges {
        low: Point,
        high: Point,
    }
    let mut band = Vec::new();
    for (index, &x) in x_values.iter().enumerate() {
        // `min` and `max` pass over NaN, so a scheme that failed leaves no gap by itself.
        let values = family.lines.iter().map(|line| line[index]);
        let low = values.clone().fold(f64::NAN, f64::min);
        let high = values.fold(f64::NAN, f64::max);
        band.push(Edges { low: frame.at(x, low), high: frame.at(x, high) });
    }
    for run in band.split(|edges| !edges.low.y.is_finite()) {
        let there = run.iter().map(|edges| edges.low);
        let back = run.iter().rev().map(|edges| edges.high);
        sheet.area(&there.chain(back).collect_vec(), family.colour, BAND_OPACITY);
    }
}

/// The schemes by their dashes, then the families by their colours.
fn legend<'a>(variables: &[String], families: &'a [Family]) -> Vec<LegendEntry<'a>> {
    let mut entries = Vec::new();
    for scheme in variables.iter().filter_map(|variable| split_scheme(variable).scheme) {
        let stroke = Stroke { dashes: dashes(scheme), ..CURVE };
        entries.push(LegendEntry { label: scheme.name(), stroke });
    }
    for family in families.iter().filter(|family| !family.label.is_empty()) {
        let stroke = Stroke { colour: family.colour, ..CURVE };
        entries.push(LegendEntry { label: &family.label, stroke });
    }
    entries
}

fn legend_width(legend: &[LegendEntry<'_>]) -> f64 {
    let longest = legend.iter().map(|entry| entry.label.chars().count()).max().unwrap_or(0);
    LEGEND_PADDING + CHARACTER_WIDTH * longest as f64
}

fn draw_legend(sheet: &mut Sheet, legend: &[LegendEntry<'_>]) {
    for (row, entry) in legend.iter().enumerate() {
        let y = LEGEND_TOP + LEGEND_ROW_HEIGHT * row as f64;
        sheet.line(&[point(LEGEND_LINE_START, y), point(LEGEND_LINE_END, y)], entry.stroke);
        sheet.text(point(LEGEND_TEXT_START, y), entry.label, Anchor::Start, SMALL_FONT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_point_breaks_a_curve_and_a_lone_point_stays_visible() {
        let mut sheet = frame::sheet(0.0);
        let points = [point(1.0, 1.0), point(2.0, 1.0), point(3.0, f64::NAN), point(9.0, 5.0)];
        draw_curve(&mut sheet, &points, CURVE);
        let svg = sheet.finish();
        assert!(svg.contains("\"1.00,1.00 2.00,1.00\""), "{svg}");
        assert!(svg.contains("\"7.00,5.00 11.00,5.00\""), "{svg}");
    }
}
